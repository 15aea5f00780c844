"""Runs one batch: `python -m bearcal.pipeline.execution.worker OUT/store/.runs/NAME/STAGE/N.done CORES`.

It reads the spec beside that receipt and nothing else, so no edit to the study can reach it. With no
arguments it serves one batch after another for `workers.Pool`.
"""

import contextlib
import functools
import gc
import importlib
import json
import os
import resource
import sys
import time
import traceback
from pathlib import Path
from typing import Any

from bearcal.errors import InputError, RunError
from bearcal.numerics.effort import solves_so_far
from bearcal.numerics.failures import RealisationFailed
from bearcal.pipeline.execution import environment, tally
from bearcal.pipeline.execution.turns import in_turn
from bearcal.pipeline.execution.workers import COMPILE_AGAIN, HEAVY, LIGHT
from bearcal.pipeline.files import write_atomically, write_json
from bearcal.pipeline.parameters import received, stage_function
from bearcal.pipeline.results.failures import failure_of
from bearcal.pipeline.store.folder import Store
from bearcal.pipeline.store.provisional import RunStore
from bearcal.pipeline.store.source import Code
from bearcal.plugins import registry

_LATENCY_SECONDS = 20


def compute(job: dict[str, Any], inputs: list[Any]) -> Any:
    return stage_function(job["function"])(received(job["function"], job["params"]), inputs)


def _check(code: Code) -> None:
    if not code.is_current():
        raise RunError("bearcal's code has changed since this run was planned, or differs on this machine")


def _await(results: RunStore, addresses: list[str]) -> None:
    """A network file system can take a while to show what another node wrote."""
    deadline = time.monotonic() + _LATENCY_SECONDS
    for address in addresses:
        while not results.has(address) and time.monotonic() < deadline:
            time.sleep(0.5)


def _is_the_cases_own(error: Exception, job: dict[str, Any]) -> bool:
    """Whether the other cases can go on. They cannot if the machine or the installation is at fault."""
    of_the_run = InputError | RunError | OSError | MemoryError | ImportError
    return "point" in job["params"] and not isinstance(error, of_the_run)


def _cause(error: Exception) -> str:
    if isinstance(error, RealisationFailed):
        return error.message
    traceback.print_exception(error)
    return str(error) if isinstance(error, InputError | RunError) else f"{type(error).__name__}: {error}"


def _outcome(job: dict[str, Any], results: RunStore, is_illustration: bool) -> tuple[Any, bool]:
    """The job's result, and whether it is whole. An illustration that is not has none."""
    address, cause, failure = job["address"], "", None
    is_tainted = any(map(results.is_provisional, job["needs"]))
    inputs = [] if is_tainted and is_illustration else [results.read(need) for need in job["needs"]]
    try:
        if not is_tainted:
            return compute(job, inputs), True
    except Exception as error:
        if _was_loading_kernels(error) or not (is_illustration or _is_the_cases_own(error, job)):
            raise
        cause, index = _cause(error), error.index if isinstance(error, RealisationFailed) else None
        failure = None if is_illustration else failure_of(job, cause, index)
    if is_illustration:
        results.fail({"job": address, "cause": cause or "its case is unsolved", "illustration": True})
        return None, False
    from bearcal.pipeline.results.unsolved import stand_in

    if failure:
        results.fail(failure)
    params = received(job["function"], job["params"])
    return stand_in(job, params, inputs, failure["cause"] if failure else ""), False


def _peak_megabytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // (10**6 if sys.platform == "darwin" else 977)


def _run_job(job: dict[str, Any], results: RunStore, code: Code, is_illustration: bool) -> None:
    _await(results, job["needs"])
    started, solved, peak = time.process_time(), solves_so_far(), _peak_megabytes()
    frame, is_whole = _outcome(job, results, is_illustration)
    _check(code)  # again, because the job may have imported an edited file
    seconds = round(time.process_time() - started, 3)
    if frame is not None:
        spent = {"solves": solves_so_far() - solved, "cpu_seconds": seconds}
        (results.store if is_whole else results.provisional).write(job["address"], frame, job, spent)
    notes = [f"a new peak of {_peak_megabytes()} MB"] * (_peak_megabytes() > peak) + ["incomplete"] * (
        not is_whole
    )
    print(f"{job['address']}: {seconds:.2f} s of CPU", *notes, sep=", ", flush=True)


def _run_jobs(spec: dict[str, Any], results: RunStore, code: Code, tally_file: Path) -> None:
    jobs, store, solved = spec["jobs"], results.store, solves_so_far()

    def tell(address: str, solves: int, seconds: float) -> None:
        tally.Tally(solves_so_far() - solved, address, solves, seconds).write(tally_file)

    for index in in_turn(store, [job["address"] for job in jobs], spec.get("seconds", 0)):
        if (address := jobs[index]["address"]) in spec["again"] or not store.is_whole(address):
            with tally.counting(functools.partial(tell, address)):
                _run_job(jobs[index], results, code, spec.get("is_illustration", False))


def _run_batch(receipt: Path, cores: int) -> None:
    spec_file = receipt.with_suffix(".json")
    spec = json.loads(text := spec_file.read_bytes())
    results = RunStore(Store(receipt.absolute().parents[3]), receipt.absolute().parents[1])
    code = Code(spec["files"], spec["code"])
    _check(code)
    environment.configure()
    with registry.as_planned(spec.get("plugins", ())):
        if receipt.parent.name == "publish":
            gc.set_threshold(100_000)  # figures make many small objects and little garbage
            from bearcal.pipeline.results.publish import publish

            def check_still_wanted() -> None:
                _check(code)
                if spec_file.read_bytes() != text:  # this process has outlived a killed Snakemake
                    raise RunError("a later run has taken over this study")

            _await(results, spec["jobs"])
            publish(spec, results, cores, before_writing=check_still_wanted)
        else:
            _run_jobs(spec, results, code, receipt.with_suffix(tally.SUFFIX))
    write_atomically(receipt, b"")


def _was_loading_kernels(error: Exception) -> bool:
    return any(frame.name == "load_overload" for frame in traceback.extract_tb(error.__traceback__))


def _discard_damaged_kernels(error: Exception) -> bool:
    """True if the error came from loading a compiled kernel, so that a new process may succeed."""
    if _was_loading_kernels(error) and (cache := sys.modules.get("bearcal.pipeline.execution.compile_cache")):
        cache.discard_used()
        print("The compile cache is damaged; compiling again.", flush=True)
        return True
    return False


def run(receipt: Path, cores: int) -> int:
    error_file = receipt.with_suffix(".error")
    error_file.unlink(missing_ok=True)
    try:
        _run_batch(receipt, cores)
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        is_cache_damaged = _discard_damaged_kernels(error)
        message = str(error)
        if isinstance(error, OSError) and error.filename:
            message = f"{error.filename}: {error.strerror}"
        elif not isinstance(error, InputError | RunError):
            if not is_cache_damaged:
                traceback.print_exc()
            message = f"{type(error).__name__}: {error}"
        with contextlib.suppress(OSError):
            may_pass = is_cache_damaged or isinstance(error, OSError | RunError | MemoryError)
            report = {"message": message, "is_input": isinstance(error, InputError), "recurs": not may_pass}
            write_json(error_file, report)
        print(f"bearcal: {message}", file=sys.stderr)
        return COMPILE_AGAIN if is_cache_damaged else 1
    return 0


def serve() -> int:
    """Answers each line of its input once that batch is done, and ends at the first failure."""
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    environment.configure()
    gc.disable()
    for library in ("pandas", "pyarrow.parquet"):  # which every batch needs
        importlib.import_module(library)
    gc.freeze()
    gc.enable()
    for line in sys.stdin:
        receipt, cores = json.loads(line)
        with Path(receipt).with_suffix(".log").open("ab") as log:
            for stream in (sys.stdout, sys.stderr):
                os.dup2(log.fileno(), stream.fileno())
        if status := run(Path(receipt), cores):
            return status
        sys.stdout.flush()
        print(HEAVY if "numba" in sys.modules else LIGHT, file=answers, flush=True)
    return 0


def main(arguments: list[str]) -> int:
    if not arguments:
        with contextlib.suppress(KeyboardInterrupt):
            return serve()
        return 130
    status = run(Path(arguments[0]), int(arguments[1]))
    if status == COMPILE_AGAIN and "BEARCAL_RECOMPILING" not in os.environ:
        os.environ["BEARCAL_RECOMPILING"] = "1"
        os.execv(sys.executable, sys.orig_argv)
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
