"""A run from start to finish, for `bearcal run` and `run_study`."""

import contextlib
import dataclasses
import json
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from bearcal.errors import InputError, RunError
from bearcal.pipeline.execution import memory
from bearcal.pipeline.execution.launch import WOULD_RUN, Options, run_snakemake
from bearcal.pipeline.execution.lock import run_folder
from bearcal.pipeline.execution.preparation import prepared
from bearcal.pipeline.execution.progress import Progress, duration
from bearcal.pipeline.execution.survey import Survey, survey
from bearcal.pipeline.graph import Graph
from bearcal.pipeline.results import manifest
from bearcal.pipeline.results.failures import check_solved
from bearcal.pipeline.store.folder import Store

_KEPT = "Finished jobs are kept"
_RESUME = f"{_KEPT}, and the same command continues from them."
_USAGE_ERROR = 2


@contextlib.contextmanager
def finished(graph: Graph, out: Path, options: Options) -> Iterator[Path]:
    """Runs the study, and yields its folder while no other run can replace it."""
    with prepared(graph, out) as (found, lock):
        if not (options.slurm or options.flags):  # flags may name an executor, which the Snakefile finds out
            memory.check(found.graph, found.missing.values())
        options.say(found.headline())
        if options.flags or not found.is_finished:
            _execute(found, out, options, lock)
        yield out / graph.study.name


def run(graph: Graph, out: Path, options: Options) -> None:
    if options.flags and _looked(survey(graph, out), out, options):
        return
    with finished(graph, out, options) as folder:
        if graph.is_published_in(out):
            result = manifest.read(folder)
            for line in result.get("answer", ()):
                options.say(line)
            for warning in result["warnings"]:
                print(f"Warning: {warning}", file=sys.stderr)
            options.say(f"Report: {folder / 'report.html'}\nTables: {folder / 'tables'}")
            check_solved(folder, result)


def rehearse(graph: Graph, out: Path, options: Options) -> None:
    found = survey(graph, out)
    options.say(found.table())
    if options.flags or options.verbose:
        _looked(found, out, dataclasses.replace(options, flags=["--dry-run", *options.flags]))


def _looked(found: Survey, out: Path, options: Options) -> bool:
    """Lets Snakemake answer flags that run no job, such as --summary. False if these would run some.

    It writes wherever it works, so it works in a folder of links to the store and the result.
    """
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryFile() as log:
        for path in (Store.under(out).root, out / found.graph.study.name):
            if path.exists():
                Path(scratch, path.name).symlink_to(path.absolute())
        status = run_snakemake(found, Path(scratch), options, log)
        log.seek(0)
        messages = log.read().decode(errors="replace")
    if status == WOULD_RUN:
        return False
    if status == _USAGE_ERROR:
        raise _refusal(messages)
    print(messages, end="", file=sys.stderr)
    if status:
        raise RunError(f"Snakemake exited with status {status}")
    return True


def _refusal(messages: str) -> InputError:
    lines = messages.splitlines() or ["bad Snakemake flags"]
    own = [line.removeprefix("bearcal: ") for line in lines if line.startswith("bearcal: ")]
    return InputError((own or lines)[-1])


def _execute(found: Survey, out: Path, options: Options, lock: int) -> None:
    started, store = time.monotonic(), Store.under(out)
    folder = run_folder(store, found.graph.study.name)
    if found.is_finished:  # flags may force jobs, and an earlier run's errors are not theirs
        shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True, exist_ok=True)
    log = folder / "snakemake.log"
    watched = {} if options.quiet or options.verbose else found.missing
    planned = {address: (node.seconds, node.solves) for address, node in watched.items()}
    progress = Progress(store, planned, folder, found.damaged)
    try:
        with log.open("wb") as file, contextlib.closing(progress):
            status = run_snakemake(
                found, out, options, None if options.verbose else file, progress.update, lock
            )
    except KeyboardInterrupt:
        options.say(_RESUME)
        raise
    if status == 0 and found.graph.is_published_in(out):
        options.say(f"Finished in {duration(time.monotonic() - started)}.")
    elif status == _USAGE_ERROR and not options.verbose:  # the Snakefile refused the run, and said why
        raise _refusal(log.read_text(errors="replace"))
    elif status or not options.flags:  # flags such as --until make Snakemake stop early
        raise _failure(store, log)


def _failure(store: Store, log: Path) -> Exception:
    reports = {path: json.loads(path.read_bytes()) for path in sorted(log.parent.glob("*/*.error"))}
    logs = {
        report["message"]: report.get("log", path.with_suffix(".log")) for path, report in reports.items()
    }
    causes = [f"{message}\nLog: {path}" for message, path in logs.items()][:5]
    if not causes and shutil.disk_usage(store.root).free < 1_000_000:
        causes = [f"{store.root}: No space left on device"]
    elif not causes:
        causes = [*log.read_text(errors="replace").splitlines()[-20:], f"Log: {log}"]
    kind = InputError if any(report["is_input"] for report in reports.values()) else RunError
    recurs = any(report.get("recurs") for report in reports.values())
    advice = f"{_KEPT}, but the run will fail again until that is put right." if recurs else _RESUME
    return kind("\n".join(["the run did not finish.", *causes, advice]))
