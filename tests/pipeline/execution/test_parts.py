"""Batches, progress, the lock and the compile cache, each alone."""

import errno
import graphlib
import json
import os
import socket
import sys
import threading
import time
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bearcal.errors import RunError
from bearcal.numerics.effort import count_solves
from bearcal.pipeline.execution import lock, tally, workers
from bearcal.pipeline.execution.batches import pack
from bearcal.pipeline.execution.progress import Progress, showing_solves
from bearcal.pipeline.execution.snakefile import work
from bearcal.pipeline.execution.survey import Survey
from bearcal.pipeline.graph import Node
from bearcal.pipeline.store.folder import Store
from bearcal.pipeline.store.source import Code, code_of


def node(number, seconds, needs=(), stage="s"):
    depth = 1 + max((need.depth for need in needs), default=-1)
    return Node(
        f"{stage}/{number}", "f", {}, tuple(n.address for n in needs), Code((), ""), 0, seconds, depth
    )


@given(st.data(), st.sampled_from([None, 1, 2, 64]))
def test_batches_hold_every_job_once_and_after_its_needs(data, cores):
    nodes = []
    for number in range(data.draw(st.integers(1, 15))):
        needs = (
            [nodes[i] for i in data.draw(st.sets(st.integers(0, number - 1), max_size=2))] if nodes else []
        )
        nodes.append(node(number, data.draw(st.sampled_from([0, 0.1, 7, 500])), needs, "ab"[number % 2]))
    done = {}
    for batch in pack(nodes, 60, cores):
        assert {done[need] for job in batch.nodes for need in job.needs} == set(batch.after)
        assert not any(job.address in done for job in batch.nodes)
        done |= {job.address: batch.name for job in batch.nodes}
    assert len(done) == len(nodes)


@given(st.data())
def test_the_picture_of_a_study_has_every_stage_and_no_cycle_whatever_is_stored(data):
    nodes = []
    for number in range(data.draw(st.integers(1, 10))):
        needs = data.draw(st.sets(st.integers(0, number - 1), max_size=2)) if nodes else ()
        nodes.append(node(number, 1, [nodes[i] for i in needs], data.draw(st.sampled_from("abc"))))
    by_address = {job.address: job for job in nodes}
    graph = SimpleNamespace(
        nodes=by_address, tables={"t": nodes[-1].address}, exhibits={}, publication={}, plugins=[]
    )
    found = Survey(graph, {job.address: job for job in nodes if data.draw(st.booleans())}, [], False)
    specs = work.with_stored(work.remaining(found, (), cores=2), found)
    order = list(
        graphlib.TopologicalSorter({name: spec["after"] for name, spec in specs.items()}).static_order()
    )
    assert order[-1] == work.PUBLISH
    assert {name.partition("/")[0] for name in order[:-1]} == {job.stage for job in nodes}


def test_a_batch_knows_the_longest_chain_that_waits_for_it():
    pilot, theory = node(0, 2, stage="pilot"), node(1, 20, stage="theory")
    batches = pack([pilot, theory, node(2, 30, [pilot], "chunk")], 60, cores=None)
    assert {batch.name: batch.chain_seconds for batch in batches} == {
        "pilot/1": 32,
        "theory/2": 20,
        "chunk/3": 30,
    }


def test_batches_last_minutes_on_a_cluster_and_fill_local_cores():
    nodes = [node(number, 5) for number in range(600)]
    assert [batch.seconds for batch in pack(nodes, 300, cores=None)] == [300] * 10
    assert len(pack(nodes[:8], 60, cores=8)) == 8


def test_the_time_remaining_follows_the_measured_pace(tmp_path, monkeypatch):
    now = [0.0]
    monkeypatch.setattr(
        "bearcal.pipeline.execution.progress.time", type("Clock", (), {"monotonic": lambda: now[0]})
    )
    progress = Progress(Store(tmp_path), {"s/a": (1, 0), "s/b": (3, 0)}, tmp_path)
    (tmp_path / "s").mkdir()
    (tmp_path / "s" / "a.parquet").touch()
    now[0] = 20
    progress.update()
    assert progress.line(30) == "1/2 jobs, 25% of the work, 30 s so far, about 50 s left"

    (tmp_path / "queue.json").write_text(json.dumps({"waiting": 2, "reason": "Priority"}))
    now[0] = 40
    progress.update()
    assert progress.line(40).endswith("40 s so far; 2 batches waiting in the queue (Priority)")


def test_a_long_job_advances_by_its_solves(tmp_path, monkeypatch):
    monkeypatch.setattr(tally, "_SHORTEST_SECONDS", 0.01)
    (tmp_path / "s").mkdir()
    told = threading.Event()

    def tell(solves, seconds):
        tally.Tally(solves, "s/a", solves, 60).write(tmp_path / "s" / f"1{tally.SUFFIX}")
        if solves:
            told.set()

    with tally.counting(tell):
        count_solves(30)
        assert told.wait(60)
        progress = Progress(Store(tmp_path), {"s/a": (100, 120)}, tmp_path)
        progress.update()
    assert progress.line(time.monotonic()).startswith("0/1 jobs, 30 solves, 25% of the work")


def test_a_replay_shows_its_solves(monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with showing_solves():
        count_solves(7)
    assert "7 solves, 1 s so far" in capsys.readouterr().err


@pytest.mark.parametrize("has_locks", [True, False])
def test_a_live_lock_is_kept_and_a_dead_one_cleared(tmp_path, monkeypatch, has_locks):
    def unsupported(*_):
        raise OSError(errno.ENOSYS, "no locks here")

    def is_free():
        try:
            with lock.name_locked(tmp_path, "a"):
                return True
        except RunError:
            return False

    if not has_locks:
        monkeypatch.setattr(lock.fcntl, "flock", unsupported)
    with lock.name_locked(tmp_path, "a"), lock.name_locked(tmp_path, "b"):
        assert not is_free() and not is_free()
        assert lock.running(Store.under(tmp_path)) == {"a", "b"}
    assert not lock.running(Store.under(tmp_path))
    assert is_free()

    path = tmp_path / "store" / ".locks" / "a.lock"
    path.write_text(json.dumps({"host": socket.gethostname(), "pid": os.getpid(), "started": 1}))
    assert is_free()  # the number has passed to another process
    path.write_text(json.dumps({"host": "another-node", "pid": 1, "started": 1}))
    assert not is_free()
    os.utime(path, (time.time() - 2 * lock.STALE_SECONDS,) * 2)
    assert is_free()


def test_compiled_code_follows_its_callees_and_survives_damage(lab):
    toy = lab.checkout / "src/bearcal/studies/toy"
    kernel = "@numba.njit(cache=True)\ndef {}():\n    return {}\n"
    (toy / "callee.py").write_text("import numba\n" + kernel.format("callee", 1))
    (toy / "caller.py").write_text(
        "import numba\nfrom .callee import callee\n" + kernel.format("caller", "callee()")
    )
    (toy / "theory.py").write_text(
        "import pandas\nfrom .caller import caller\n"
        "def theory(*_):\n    return pandas.DataFrame({'x': [caller()]})\n"
    )
    receipt = lab.store / ".runs/1/toy_theory/1.done"
    receipt.parent.mkdir(parents=True)
    job = {
        "address": "toy_theory/x",
        "function": "bearcal.studies.toy.theory:theory",
        "params": {},
        "needs": [],
    }
    spec = {"jobs": [job], "again": [job["address"]], "files": [], "code": code_of().digest}
    receipt.with_suffix(".json").write_text(json.dumps(spec))

    def result():
        output = lab(receipt, 1, module="bearcal.pipeline.execution.worker")
        return Store(lab.store).read(job["address"]).x[0], "compiling again" in output

    assert result() == (1, False)
    lab.edit("studies/toy/callee.py", "return 1", "return 22")
    assert result() == (22, False)
    compiled = {path: path.stat().st_mtime_ns for path in (lab.folder / "cache").rglob("*.nb?")}
    for file in ("callee", "caller"):
        lab.edit(f"studies/toy/{file}.py", "import numba", "# A comment\n\nimport numba")
    assert result() == (22, False)
    assert compiled == {path: path.stat().st_mtime_ns for path in (lab.folder / "cache").rglob("*.nb?")}
    for path in (lab.folder / "cache").rglob("*.nbc"):
        path.write_bytes(path.read_bytes()[:100])
    assert result() == (22, True)

    for path in (lab.folder / "cache").rglob("*.nbc"):
        path.write_bytes(path.read_bytes()[:100])
    script = (
        f"from bearcal.pipeline.execution.workers import POOL\nPOOL.run({str(receipt)!r}, 1)\nPOOL.close()"
    )
    (lab.folder / "pooled.py").write_text(script)
    assert "compiling again" in lab(module="pooled")


@pytest.mark.parametrize(("answer", "processes"), [(workers.LIGHT, 1), (workers.HEAVY, 2)])
def test_a_worker_that_holds_solvers_does_not_draw_the_report(tmp_path, monkeypatch, answer, processes):
    note_pid = f"print(os.getpid(), file=open({str(tmp_path / 'pids')!r}, 'a'), flush=True)"
    script = f"import os, sys\nfor _ in sys.stdin: {note_pid}; print({answer!r}, flush=True)"
    monkeypatch.setattr(workers, "COMMAND", [sys.executable, "-c", script])
    pool = workers.Pool()
    for stage in ("lrfd_chunk", "lrfd_table", "publish"):
        pool.run(str(tmp_path / stage / "1.done"), 1)
    pool.close()
    pids = (tmp_path / "pids").read_text().split()
    assert pids[0] == pids[1] and len(set(pids)) == processes
