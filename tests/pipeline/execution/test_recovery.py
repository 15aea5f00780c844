"""Runs that are killed, disturbed or damaged."""

import os
import resource
import shlex
import signal
from pathlib import Path

import matplotlib
import pandas as pd
import psutil


def heed_interrupts():
    """A shell's background job ignores Ctrl-C, and so would the runs that it starts."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def start_and_hold(lab):
    """Starts a run whose first chunk finishes, and whose second waits for the file it returns."""
    gate = lab.folder.parent / "gate"
    lab.write(f"simulation: {{gate: '{gate}'}}\n")
    before = set(lab.stored())
    process = lab.start("run", "s.yaml", "--cores", "1", preexec_fn=heed_interrupts)
    lab.wait_for(lambda: set(lab.stored()) - before or process.poll() is not None)
    assert process.poll() is None, process.stdout.read()
    return process, gate


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_live_run_refuses_others_and_ignores_edits(lab, finished):
    process, gate = start_and_hold(lab)
    lab.write("seed: 2\n")
    assert f"another run (process {process.pid} on" in lab("run", "s.yaml", status=1)
    gate.touch()
    assert process.wait(120) == 0
    assert lab.manifest()["seed"] == 1
    assert lab.tables() == finished.tables()


def test_the_same_command_finishes_after_any_kind_of_kill(lab, finished):
    process, gate = start_and_hold(lab)
    stops = [
        (lambda pid: os.killpg(pid, signal.SIGINT), 130),
        (lambda pid: os.kill(pid, signal.SIGKILL), -signal.SIGKILL),
        (lambda pid: os.killpg(pid, signal.SIGKILL), -signal.SIGKILL),
    ]
    kept = lab.stored()
    for stop, status in stops:
        parent = psutil.Process(process.pid)
        lab.wait_for(lambda parent=parent: len(parent.children(recursive=True)) >= 2)  # down to a worker
        family = parent.children(recursive=True)
        stop(process.pid)
        assert process.wait(60) == status
        lab.wait_for(lambda family=family: not any(map(is_alive, family)))
        assert lab.manifest() == finished.manifest()
        process = lab.start("run", "s.yaml", "--cores", "1")
    gate.touch()
    assert process.wait(120) == 0
    assert lab.stored().items() >= kept.items()
    assert lab.tables() == finished.tables()


def test_only_damaged_files_are_computed_again(lab, finished):
    cut, flipped, swapped, whole = sorted(lab.store.glob("toy_chunk/*"))
    before = lab.stored()
    cut.write_bytes(cut.read_bytes()[:-9])
    data = bytearray(flipped.read_bytes())
    data[40] ^= 1
    flipped.write_bytes(data)
    swapped.write_bytes(whole.read_bytes())
    (lab.result / "tables" / "means.csv").write_text("edited")

    assert lab("run", "s.yaml").count("is damaged") == 3
    assert {path for path, now in lab.stored().items() if now != before[path]} == {cut, flipped, swapped}
    # Not their bytes, since a footer holds the CPU time spent.
    assert pd.read_parquet(cut).equals(pd.read_parquet(finished.store / "toy_chunk" / cut.name))
    assert lab.tables() == finished.tables()


def test_a_failed_write_leaves_the_previous_result_whole(lab, finished):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

    size = (lab.result / "report.html").stat().st_size - 1000
    lab.edit("studies/toy/present.py", "A toy", "A new title")
    output = lab("run", "s.yaml", status=1, preexec_fn=limit_file_size)
    assert "report.html: File too large" in output and "Traceback" not in output
    assert lab.manifest() == finished.manifest() and lab.tables() == finished.tables()
    assert {path.name for path in lab.out.iterdir()} == {".snakemake", "store", "toy"}


def test_a_worker_refuses_code_that_changed_under_it(lab, finished):
    process, gate = start_and_hold(lab)
    before = lab.stored()
    lab.edit("studies/toy/solver.py")
    gate.touch()
    assert "code has changed" in process.communicate(timeout=120)[0]
    assert process.returncode == 1
    assert lab.stored() == before and lab.manifest() == finished.manifest()


def test_a_failed_realisation_is_published_with_the_command_that_replays_it(lab):
    before = set(lab.stored())
    lab.write("simulation: {fail_at: 13}\n")
    output = lab("run", "s.yaml", "--cores", "1", status=3)
    assert "realisation 13: no convergence" in output and "Traceback" not in output
    assert "same command" not in output and "2 cases unsolved" in (lab.result / "report.html").read_text()
    # Neither the chunks that failed nor the means over them may pass for results.
    assert [path.parent.name for path in set(lab.stored()) - before] == ["toy_chunk"] * 2
    assert list(pd.read_csv(lab.result / "tables" / "means.csv")) == ["unsolved"]

    command = next(line for line in output.splitlines() if line.startswith("To look at it: bearcal replay"))
    assert "Realisation 13" in lab(*shlex.split(command.partition("bearcal")[2]))
    flags = "--snakefile", lab.checkout / "Snakefile", "--configfile", "s.yaml", "--cores", "1", "--nolock"
    assert "2 cases could not be solved" in lab(*flags, module="snakemake", status=3)


def test_a_fault_that_must_recur_brings_no_advice_to_repeat_the_run(in_process, command, monkeypatch):
    monkeypatch.setattr("bearcal.studies.lrfd.tables.with_gamma", lambda _: 1 / 0)
    Path("s.yaml").write_text("grid: {v_c: 0.3, theta: 2, r: 0, p_m: 0.001}")
    output = command("run", "s.yaml", status=1)
    assert "ZeroDivisionError" in output and "will fail again" in output and "same command" not in output
    assert "jobs of the unfinished run of s" in command("clean").replace("job of", "jobs of")
    assert "lrfd_theory: 1 file" in command("clean", "--unfinished")


def test_an_illustration_that_fails_or_is_killed_or_too_large_stops_nothing(lab, finished):
    (lab.checkout / "src/bearcal/studies/toy/drawing.py").write_text(
        "import os\ndef draw(params, inputs):\n    os.kill(os.getpid(), 9) if params['dies'] else [][0]\n"
    )
    job = "Job(Stage('toy_{0}', 'bearcal.studies.toy.drawing:draw'), {{'dies': {1}}}, megabytes={2})"
    jobs = {"error": (False, 300), "killed": (True, 300), "huge": (True, 1e9)}
    exhibits = ", ".join(f"{name!r}: {job.format(name, *how)}" for name, how in jobs.items())
    lab.edit("studies/toy/plan.py", "tuple(chunks))})", f"tuple(chunks))}}, {{{exhibits}}})")
    output = lab("run", "s.yaml", "--cores", "1")
    assert output.count("An illustration is left out") == 3 and lab.tables() == finished.tables()
    assert all(cause in output for cause in ("IndexError", "signal 9", "needs 1,000,000.0 GB"))


def test_a_home_folder_that_cannot_be_written_stops_nothing(lab, finished):
    (lab.folder / "home").touch()  # not even root can make a folder in a file
    lab.environment = {name: value for name, value in lab.environment.items() if not name.startswith("XDG_")}
    lab.environment["HOME"] = str(lab.folder / "home")
    lab.environment["MPLCONFIGDIR"] = matplotlib.get_cachedir()  # or it would list the fonts again
    (lab.result / "report.html").unlink()
    assert "Traceback" not in lab("run", "s.yaml")
    assert (lab.result / "report.html").exists()
