"""Jobs are given the memory that is forecast for them, and no more start than fit."""

import json
import sys
from itertools import pairwise

import pytest

from bearcal.errors import InputError
from bearcal.pipeline.execution import memory, workers

# Each chunk notes when it ran.
TIMED = """    started = time.time()
    time.sleep(0.3)
    with open(Path(__file__).with_name("spans"), "a") as file:
        print([started, time.time()], file=file)
    indices ="""


def test_a_local_run_starts_no_more_jobs_than_fit_and_refuses_one_that_cannot(lab):
    lab.edit("studies/toy/plan.py", "seconds=3", "seconds=3, megabytes=1500")
    lab.edit("studies/toy/simulation.py", "    indices =", TIMED)
    lab.environment[memory.VARIABLE] = "1400"
    assert "needs 1.5 GB of memory for one job" in lab("run", "s.yaml", status=2)
    assert "needs 1.5 GB of memory for one job" in lab("run", "s.yaml", "--", "--keep-going", status=2)

    lab.environment[memory.VARIABLE] = "2900"
    output = lab("run", "s.yaml", "--cores", "2", "--verbose")
    assert "up to 1.5 GB for a job" in output and "mem_mb=1500" in output
    spans = sorted(map(json.loads, (lab.checkout / "src/bearcal/studies/toy/spans").read_text().splitlines()))
    assert len(spans) == 4 and all(a[1] <= b[0] for a, b in pairwise(spans))


@pytest.mark.parametrize(("megabytes", "processes"), [(1000, 1), (1, 2)])
def test_a_worker_that_holds_more_than_a_batchs_forecast_is_replaced(
    tmp_path, monkeypatch, megabytes, processes
):
    note_pid = f"print(os.getpid(), file=open({str(tmp_path / 'pids')!r}, 'a'), flush=True)"
    script = f"import os, sys\nfor _ in sys.stdin: {note_pid}; print('done', flush=True)"
    monkeypatch.setattr(workers, "COMMAND", [sys.executable, "-c", script])
    pool = workers.Pool()
    pool.megabytes = lambda _: megabytes
    for batch in "12":
        pool.run(str(tmp_path / "stage" / f"{batch}.done"), 1)
    pool.close()
    assert len(set((tmp_path / "pids").read_text().split())) == processes


@pytest.mark.skipif(sys.platform != "linux", reason="control groups are Linux's")
def test_a_containers_limit_counts_and_a_bad_setting_is_named(tmp_path, monkeypatch):
    (tmp_path / "memory").mkdir()
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        (tmp_path / name).write_text("123000000\n")
    monkeypatch.setattr(memory, "_GROUPS", tmp_path)
    monkeypatch.delenv(memory.VARIABLE, raising=False)
    assert memory.installed() == 123
    monkeypatch.setenv(memory.VARIABLE, "4 GB")
    with pytest.raises(InputError, match="whole number of megabytes"):
        memory.installed()
