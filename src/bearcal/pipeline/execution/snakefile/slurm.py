"""Snakemake's Slurm executor, made to notice every way in which a job can end.

By itself it waits for ever for a job that was pre-empted and not requeued, for one that `sacct` reports as
"CANCELLED by 1000", for one that Slurm has forgotten, and for any job if `sacct` is installed but has no
database. This one asks `squeue` first, which works with and without accounting.
"""

import collections
import contextlib
import dataclasses
import json
import os
import subprocess
from collections.abc import AsyncIterator, Iterable
from pathlib import Path
from typing import Any

from snakemake_executor_plugin_slurm import Executor

from bearcal.pipeline.execution.progress import QUEUE, Queue
from bearcal.pipeline.files import write_json
from bearcal.pipeline.store.provisional import abandon_illustrations

FREE_PREEMPTIONS = 10
FORGOTTEN = "FORGOTTEN"
_CAUSES = {
    "PREEMPTED": "was pre-empted; use a partition that does not pre-empt, or more --retries",
    "TIMEOUT": "ran out of time; allow more minutes with --set-resources {rule}:runtime=N",
    "OUT_OF_MEMORY": "ran out of memory; allow more with --set-resources {rule}:mem_mb=N",
    "NODE_FAIL": "lost its node",
    "BOOT_FAIL": "lost its node",
    "DEADLINE": "missed its deadline",
    "CANCELLED": "was cancelled",
    "FAILED": "failed",
    FORGOTTEN: "left the queue without its result, and Slurm no longer knows why",
}
_ENDED = {*_CAUSES, "COMPLETED"}
_IDLE_SECONDS = 2


def watch(keywords: dict[str, Any], folder: Path) -> None:
    """Changes the arguments of Snakemake's `execute`. `folder` is that of a study's run."""
    plugin, settings = keywords["executor_plugin"], keywords["executor_settings"]
    folders = [*getattr(plugin.executor, "folders", ()), folder]
    executor = type("Executor", (WatchfulExecutor,), {"folders": folders})
    keywords["executor_plugin"] = dataclasses.replace(plugin, executor=executor)
    # A run that ends removes the empty log folders, which another's queued jobs would still need.
    settings.logdir = settings.logdir or Path(".snakemake", "slurm_logs", folder.name)


def ask(*command: str) -> list[list[str]] | None:
    """The rows of an answer, or None if there was none."""
    unfiltered = {name: value for name, value in os.environ.items() if not name.startswith("SQUEUE_")}
    try:
        answer = subprocess.run(
            command, capture_output=True, text=True, timeout=60, env=unfiltered, check=True
        )
    except (OSError, subprocess.SubprocessError):
        return None
    return [line.strip().split("|") for line in answer.stdout.splitlines() if "|" in line]


class WatchfulExecutor(Executor):
    folders: list[Path]

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        self._absent: set[str] = set()
        self._preemptions: collections.Counter[int] = collections.Counter()
        self._interruptions = 0
        self._queue = Queue()
        super().__init__(*arguments, **keywords)  # last, because it starts the thread that checks

    async def check_active_jobs(self, active_jobs: list[Any]) -> AsyncIterator[Any]:
        states = self._states(active_jobs) if active_jobs else {}
        going_on = []
        for info in active_jobs:
            state = states[info.external_jobid][0] if states else "UNKNOWN"
            if state in _ENDED:
                await self._settle(info, state)
            else:
                going_on.append(info)
        self._show(None if states is None else [states[info.external_jobid] for info in going_on])
        # With no job in the queue, a look costs Slurm nothing.
        interval = self.workflow.executor_settings.init_seconds_before_status_checks
        self.next_seconds_between_status_checks = interval if going_on else min(interval, _IDLE_SECONDS)
        for info in going_on:
            yield info

    def cancel_jobs(self, active_jobs: list[Any]) -> None:
        """By name as well, because Snakemake's list is empty during each look at the queue."""
        super().cancel_jobs(active_jobs)
        ask("scancel", f"--name={self.run_uuid}", *self._clusters())

    def _clusters(self) -> list[str]:
        names = ",".join(sorted(map(str, self._submitted_job_clusters)))
        return [f"--clusters={names}"] if names else []

    def _states(self, jobs: list[Any]) -> dict[str, list[str]] | None:
        """Each job's state and, if it waits, the reason. None if Slurm does not answer."""
        ours = ["--noheader", f"--name={self.run_uuid}", *self._clusters()]
        rows = ask("squeue", *ours, "--all", "--array", "--states=all", "--format=%i|%T|%r")
        if rows is None:
            return None
        states = {row[0]: row[1:] for row in rows}
        absent = {info.external_jobid for info in jobs} - states.keys()
        if absent:  # squeue forgets a job some minutes after its end
            columns = ["--allocations", "--parsable2", "--format=JobID,State"]
            for row in ask("sacct", *ours, *columns, f"--jobs={','.join(sorted(absent))}") or ():
                if row[0] in absent and (state := row[1].partition(" ")[0]) in _ENDED:
                    states[row[0]] = [state]
        # The second time only: accounting lags, and so may the file system.
        states |= {
            job: [FORGOTTEN if job in self._absent else "COMPLETING"] for job in absent - states.keys()
        }
        self._absent = absent
        return states

    async def _settle(self, info: Any, state: str) -> None:
        job, receipts = info.job, self._receipts(info.job)
        if state == "COMPLETED" or (state == FORGOTTEN and receipts and all(map(Path.exists, receipts))):
            if not self.workflow.executor_settings.keep_successful_logs:
                with contextlib.suppress(OSError):
                    Path(info.aux["slurm_logfile"]).unlink()
            self.report_job_success(info)
            return

        log = str(info.aux["slurm_logfile"])
        message = f"Slurm job {info.external_jobid} ({job.name}) {_CAUSES[state].format(rule=job.name)}"
        is_last_try = job.attempt > job.restart_times
        if is_last_try and receipts and all(abandon_illustrations(one, message) for one in receipts):
            self.report_job_success(info)
            return
        for path in (receipt.with_suffix(".error") for receipt in receipts):
            if not _is_workers_own(path) or state not in ("FAILED", FORGOTTEN):
                with contextlib.suppress(OSError):
                    write_json(path, {"message": message, "is_input": False, "log": log})
        self._interruptions += 1
        self._preemptions[job.jobid] += state == "PREEMPTED"
        self.print_job_error(info, f"{message}. ", aux_logs=[log])
        if state == "PREEMPTED" and job.restart_times and self._preemptions[job.jobid] <= FREE_PREEMPTIONS:
            job.attempt -= 1  # no fault of the job's, so it costs no retry and asks for nothing more
        self.workflow.scheduler.error_callback(job)

    def _receipts(self, job: Any) -> list[Path]:
        """Empty for a job of the user's own."""
        return [path for path in map(Path, job.output) if path.parent.parent in self.folders]

    def _show(self, states: Iterable[list[str]] | None) -> None:
        queue = Queue(interrupted=self._interruptions, is_silent=True)
        if states is not None:
            states = list(states)
            reasons = [
                state[1] for state in states if state[0] not in ("RUNNING", "COMPLETING", "CONFIGURING")
            ]
            known = collections.Counter(reason for reason in reasons if reason != "None")
            reason = max(known, key=known.__getitem__, default="")
            queue = Queue(len(reasons), len(states) - len(reasons), reason, self._interruptions)
        if queue != self._queue:
            self._queue = queue
            if str(queue):
                self.logger.info(f"Slurm: {queue}.")
            for folder in self.folders:
                with contextlib.suppress(OSError):
                    write_json(folder / QUEUE, dataclasses.asdict(queue))


def _is_workers_own(error_file: Path) -> bool:
    try:
        return "log" not in json.loads(error_file.read_bytes())
    except (OSError, ValueError):
        return False
