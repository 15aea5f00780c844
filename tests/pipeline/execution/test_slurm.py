"""What the executor makes of Slurm's answers. `make test-cluster` tries it on a real Slurm."""

import asyncio
import json
import logging
import os
import sys
from types import SimpleNamespace

import matplotlib
import pytest
import snakemake_executor_plugin_slurm as plugin

from bearcal.pipeline.execution.progress import Queue
from bearcal.pipeline.execution.snakefile import slurm

# Slurm's commands, for jobs that end at once. The first is pre-empted, and the others run their batch.
SBATCH = """
import pathlib, re, subprocess, sys
jobs = pathlib.Path(sys.argv[0]).with_name("jobs")
number = len(jobs.read_text().splitlines()) + 1
study, batch = (re.search(name + r"=([\\w-]+)", sys.argv[-1])[1] for name in ("study", "batch"))
if number > 1:
    receipt = f"store/.runs/{study}/toy_theory/{batch}.done"
    subprocess.run([sys.executable, "-m", "bearcal.pipeline.execution.worker", receipt, "1"], stdout=2)
with jobs.open("a") as file:
    print(number, "COMPLETED" if number > 1 else "PREEMPTED", " ".join(sys.argv[1:-1]), sep="|", file=file)
print(number)
"""


def test_a_study_runs_through_the_real_plugin_and_asks_for_the_memory_of_its_forecast(lab, finished):
    (commands := lab.folder.parent / "slurm").mkdir()
    scripts = {"sbatch": f"#!{sys.executable}{SBATCH}", "squeue": '#!/bin/sh\ncat "${0%/*}/jobs"', "jobs": ""}
    scripts |= dict.fromkeys(("sacct", "sacctmgr", "scancel", "scontrol", "sinfo"), "#!/bin/sh")
    for name, text in scripts.items():
        (commands / name).write_text(text)
        (commands / name).chmod(0o755)
    lab.environment |= {"PATH": f"{commands}:{os.environ['PATH']}", "BEARCAL_MEMORY_MB": "1000"}
    lab.environment["MPLCONFIGDIR"] = matplotlib.get_cachedir()  # or it would list the fonts again
    lab.edit("studies/toy/plan.py", "study.grid.v_c})", "study.grid.v_c}, megabytes=7000)")
    next(lab.store.glob("toy_theory/*")).unlink()
    flags = ["--slurm-no-account", "--slurm-init-seconds-before-status-checks", "1"]
    lab("run", "s.yaml", "--slurm", "--", *flags, "--seconds-between-status-checks", "1")
    submitted = (commands / "jobs").read_text().splitlines()
    assert len(submitted) == 2 and all("--mem 7000" in line for line in submitted)
    assert lab.tables() == finished.tables()


class Cluster:
    """One batch, as Slurm job 7, and the answers of squeue and sacct. None is no answer."""

    def __init__(self, folder, monkeypatch):
        self.folder, self.answers, self.verdicts = folder, {"squeue": None, "sacct": None}, []
        self.receipt = folder / "stage" / "1.done"
        self.receipt.parent.mkdir()
        self.job = SimpleNamespace(name="stage", jobid=1, attempt=1, restart_times=2, output=[self.receipt])
        monkeypatch.setattr(slurm, "ask", lambda command, *_: self.answers[command])
        monkeypatch.setattr(plugin.Executor, "__init__", lambda *_: None)
        self.executor = slurm.WatchfulExecutor()
        settings = SimpleNamespace(init_seconds_before_status_checks=40, keep_successful_logs=False)
        scheduler = SimpleNamespace(error_callback=lambda _: self.verdicts.append("retry"))
        vars(self.executor).update(
            workflow=SimpleNamespace(executor_settings=settings, scheduler=scheduler),
            folders=[folder],
            run_uuid="run",
            logger=logging.getLogger(),
            _submitted_job_clusters=set(),
            print_job_error=lambda *_, **__: None,
            report_job_success=lambda _: self.verdicts.append("done"),
        )

    def check(self, **answers):
        async def going_on():
            info = SimpleNamespace(job=self.job, external_jobid="7", aux={"slurm_logfile": self.folder / "7"})
            return ["wait" async for _ in self.executor.check_active_jobs([info])]

        self.answers |= {name: [row.split("|") for row in rows] for name, rows in answers.items()}
        self.verdicts.clear()
        (verdict,) = asyncio.run(going_on()) + self.verdicts
        return verdict

    def cause(self):
        return json.loads(self.receipt.with_suffix(".error").read_bytes())["message"]


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    return Cluster(tmp_path, monkeypatch)


@pytest.mark.parametrize("source", ["squeue", "sacct"])
@pytest.mark.parametrize(
    ("state", "cause"),
    [("PREEMPTED", "pre-empted"), ("TIMEOUT", "stage:runtime=N"), ("NODE_FAIL", "lost its node")],
)
def test_an_interrupted_job_is_retried_and_its_cause_kept(cluster, source, state, cause):
    assert cluster.check(**{"squeue": [], source: [f"7|{state}|None"]}) == "retry"
    assert cause in cluster.cause()
    assert cluster.job.attempt == (0 if state == "PREEMPTED" else 1)


def test_pre_emptions_are_not_free_for_ever(cluster):
    for _ in range(slurm.FREE_PREEMPTIONS + 2):
        cluster.check(squeue=["7|PREEMPTED|None"])
        cluster.job.attempt += 1  # as Snakemake does
    assert cluster.job.attempt == 3


def test_sacct_names_who_cancelled(cluster):
    assert cluster.check(squeue=[], sacct=["7|CANCELLED by 1000"]) == "retry"


@pytest.mark.parametrize(("has_receipt", "verdict"), [(True, "done"), (False, "retry")])
def test_a_forgotten_job_is_judged_by_its_receipt(cluster, has_receipt, verdict):
    if has_receipt:
        cluster.receipt.touch()
    assert [cluster.check(squeue=[]), cluster.check()] == ["wait", verdict]


def test_a_workers_own_message_outranks_slurms(cluster):
    cluster.receipt.with_suffix(".error").write_text('{"message": "no convergence"}')
    assert cluster.check(squeue=["7|FAILED|NonZeroExitCode"]) == "retry"
    assert cluster.cause() == "no convergence"


def test_silence_the_queue_and_suspension_are_waited_out_and_shown(cluster):
    assert [cluster.check() for _ in range(3)] == ["wait"] * 3
    assert str(Queue.read(cluster.folder)) == "Slurm does not answer"
    for row, shown in {"PENDING|Priority": " (Priority)", "SUSPENDED|None": ""}.items():
        assert cluster.check(squeue=[f"7|{row}"]) == "wait"
        assert str(Queue.read(cluster.folder)) == f"1 batch waiting in the queue{shown}"
    assert cluster.check(squeue=["7|COMPLETED|None"]) == "done"
