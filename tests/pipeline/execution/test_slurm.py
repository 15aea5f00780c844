"""What the executor makes of Slurm's answers. `make test-cluster` tries it on a real Slurm."""

import asyncio
import json
import logging
from types import SimpleNamespace

import pytest

from bearcal.pipeline.execution.progress import Queue

plugin = pytest.importorskip("snakemake_executor_plugin_slurm")

from bearcal.pipeline.execution.snakefile import slurm  # noqa: E402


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
