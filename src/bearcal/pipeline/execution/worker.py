"""Runs one batch: `python -m bearcal.pipeline.execution.worker OUT/store/.runs/RUN/STAGE/N.done CORES`.

It reads the spec beside that receipt and nothing else, so no edit to the study can reach it.
"""

import contextlib
import gc
import json
import os
import shlex
import sys
import time
import traceback
from pathlib import Path
from typing import Any

from bearcal.errors import InputError, RunError
from bearcal.numerics.effort import solves_so_far
from bearcal.numerics.failures import RealisationFailed
from bearcal.pipeline.execution import environment
from bearcal.pipeline.files import write_atomically, write_json
from bearcal.pipeline.parameters import received, stage_function
from bearcal.pipeline.store.folder import Store
from bearcal.pipeline.store.source import Code

_LATENCY_SECONDS = 20


def compute(job: dict[str, Any], inputs: list[Any]) -> Any:
    return stage_function(job["function"])(received(job["function"], job["params"]), inputs)


def _check(code: Code) -> None:
    if not code.is_current():
        raise RunError("bearcal's code has changed since this run was planned, or differs on this machine")


def _await(store: Store, addresses: list[str]) -> None:
    """A network file system can take a while to show what another node wrote."""
    deadline = time.monotonic() + _LATENCY_SECONDS
    for address in addresses:
        while not store.path(address).exists() and time.monotonic() < deadline:
            time.sleep(0.5)


def _run_job(job: dict[str, Any], store: Store, code: Code) -> None:
    _await(store, job["needs"])
    started, solved = time.process_time(), solves_so_far()
    try:
        frame = compute(job, [store.read(need) for need in job["needs"]])
    except RealisationFailed as failure:
        spec = store.failed / f"{job['address'].partition('/')[2]}.json"
        write_json(spec, job)
        command = shlex.join(["bearcal", "replay", str(spec), "--index", str(failure.index)])
        raise RunError(f"job {job['address']} failed at {failure}\nTo look at it: {command}") from None
    _check(code)  # again, because the job may have imported an edited file
    seconds = round(time.process_time() - started, 3)
    store.write(job["address"], frame, job, {"solves": solves_so_far() - solved, "cpu_seconds": seconds})
    print(f"{job['address']}: {seconds:.2f} s of CPU", flush=True)


def _run_batch(receipt: Path, cores: int) -> None:
    spec = json.loads(receipt.with_suffix(".json").read_bytes())
    store = Store(receipt.absolute().parents[3])
    code = Code(spec["files"], spec["code"])
    _check(code)
    environment.configure()
    if receipt.parent.name == "publish":
        gc.set_threshold(100_000)  # figures make many small objects and little garbage
        from bearcal.pipeline.results.publish import publish

        _await(store, spec["jobs"])
        publish(spec, store, cores, before_writing=lambda: _check(code))
    else:
        for job in spec["jobs"]:
            if job["address"] in spec["again"] or not store.is_whole(job["address"]):
                _run_job(job, store, code)
    write_atomically(receipt, b"")


def _retry_if_cache_is_damaged(error: Exception) -> None:
    """Starts again, once, without the compiled kernels that could not be loaded."""
    was_loading = any(frame.name == "load_overload" for frame in traceback.extract_tb(error.__traceback__))
    if (
        was_loading
        and "bearcal.pipeline.execution.compile_cache" in sys.modules
        and "BEARCAL_RECOMPILING" not in os.environ
    ):
        sys.modules["bearcal.pipeline.execution.compile_cache"].discard_used()
        print("The compile cache is damaged; compiling again.", flush=True)
        os.environ["BEARCAL_RECOMPILING"] = "1"
        os.execv(sys.executable, sys.orig_argv)


def main(receipt: Path, cores: int) -> int:
    error_file = receipt.with_suffix(".error")
    error_file.unlink(missing_ok=True)
    try:
        _run_batch(receipt, cores)
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        _retry_if_cache_is_damaged(error)
        message = str(error)
        if isinstance(error, OSError) and error.filename:
            message = f"{error.filename}: {error.strerror}"
        elif not isinstance(error, InputError | RunError):
            traceback.print_exc()
            message = f"{type(error).__name__}: {error}"
        with contextlib.suppress(OSError):
            write_json(error_file, {"message": message, "is_input": isinstance(error, InputError)})
        print(f"bearcal: {message}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), int(sys.argv[2])))
