"""Several runs, and `clean`, in one output folder."""

import os
import signal
import subprocess
import sys

from bearcal.pipeline.execution import lock, turns
from bearcal.pipeline.results import replacing
from bearcal.pipeline.store.cleaning import find_litter, remove_litter
from bearcal.pipeline.store.folder import Store


def test_two_studies_share_jobs_and_only_one_name_excludes(lab, finished):
    lab.move_to(lab.folder.with_name("no braces"))
    gate = lab.folder / "gate"
    for name in "ab":
        text = f"study: toy\nname: {name}\ngrid: {{v_c: [0.1, 0.3]}}\nsimulation: {{gate: '{gate}'}}\n"
        lab.write(text=text, name=f"{name}.yaml")

    def start(name):
        flags = ["-s", lab.checkout / "Snakefile", "--cores", "1", "--configfile", f"{name}.yaml"]
        return lab.start(*flags, module="snakemake")

    killed, second = start("a"), start("b")
    lab.wait_for(lambda: all(list(lab.store.glob(f".runs/{name}/toy_chunk/*.log")) for name in "ab"))
    refused = start("a")
    assert f"another run (process {killed.pid} on" in refused.communicate(timeout=120)[0]
    stored = lab.stored()
    assert "of the live run of b" in lab("clean", "--yes", "--unfinished")
    assert lab.stored().items() >= stored.items()

    os.killpg(killed.pid, signal.SIGKILL)  # which leaves Snakemake's own lock behind
    killed.wait()
    gate.touch()
    first = start("a")
    assert (first.wait(120), second.wait(120)) == (0, 0)
    for name in "ab":
        assert {
            path.name: path.read_bytes() for path in lab.out.glob(f"{name}/tables/*")
        } == finished.tables()
    computed = [line.split(":")[0] for log in lab.store.glob(".runs/[ab]/toy*/*.log") for line in log.open()]
    assert len(computed) == len(set(computed)) > 0


def test_clean_spares_what_a_run_claims_while_it_waits_for_an_answer(tmp_path):
    store = Store.under(tmp_path)
    claimed, stray = (store.path(f"stage/{digit * 32}") for digit in "12")
    claimed.parent.mkdir(parents=True)
    partial = claimed.with_name(".1.partial")
    for path in (claimed, stray, partial):
        path.touch()
    listed = find_litter(tmp_path, {}, drop_unfinished=True)
    assert listed.paths == {claimed, stray, partial}

    with lock.name_locked(tmp_path, "late"):
        store.claims.mkdir()
        (store.claims / "late.json").write_text(f'["stage/{claimed.stem}"]')
        (half_written := tmp_path / ".bearcal-new-1a-late").mkdir()
        assert remove_litter(listed, tmp_path, {}, drop_unfinished=True) == 1
        assert claimed.exists() and partial.exists() and half_written.exists() and not stray.exists()
    replacing.recover(tmp_path, lambda name: lock.is_running(store, name))
    assert not half_written.exists()


def test_a_job_that_another_process_holds_comes_last_and_is_not_awaited_for_ever(tmp_path, monkeypatch):
    script = (
        "import pathlib, sys\nfrom bearcal.pipeline.execution.turns import Store, in_turn\n"
        "for _ in in_turn(Store(pathlib.Path(sys.argv[1])), ['s/a'], 0):\n    print(flush=True); input()"
    )
    monkeypatch.setattr(turns, "_SHORTEST_PATIENCE_SECONDS", 0.1)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, tmp_path], **pipes) as other:
        other.stdout.readline()
        assert list(turns.in_turn(Store(tmp_path), ["s/a", "s/b"], 0)) == [1, 0]
        other.communicate(b"\n")
    assert list(turns.in_turn(Store(tmp_path), ["s/a", "s/b"], 0)) == [0, 1]
