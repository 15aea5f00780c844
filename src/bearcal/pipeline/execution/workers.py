"""Worker processes that serve one batch after another, so that libraries and kernels load once a core."""

import contextlib
import json
import math
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path

import psutil

from bearcal.pipeline.files import write_json
from bearcal.pipeline.store.provisional import abandon_illustrations

MODULE = "bearcal.pipeline.execution.worker"
COMMAND = [sys.executable, "-P", "-m", MODULE]
COMPILE_AGAIN = 75
_MOST_HELD = 0.85  # of a batch's forecast, in a worker that is to serve it
LIGHT, HEAVY = "done", "done, holding solvers"  # what a worker answers after a batch


class Pool:
    """Snakemake decides how many batches run at once, and calls `run` from a thread for each."""

    def __init__(self) -> None:
        self._idle: list[subprocess.Popen[str]] = []
        self._lock = threading.Lock()
        self._is_heavy = False
        self.megabytes: Callable[[Path], float] = lambda _: math.inf  # the forecast of a batch
        self.is_memory_short = False

    def warm_up(self) -> None:
        """Starts a worker before it is needed."""
        self._idle.append(_start())

    def run(self, receipt: str, cores: int) -> None:
        path = Path(receipt).absolute()
        if path.parent.name == "publish" and self._is_heavy:
            self.close()  # the solvers and the figures together would make the largest process of a run
        status = self._serve(path, cores)
        if status == COMPILE_AGAIN:
            status = self._serve(path, cores)
        with contextlib.suppress(OSError):
            sys.stderr.write(path.with_suffix(".log").read_text(errors="replace"))
        if status and not abandon_illustrations(path, _cause(path, status)):
            from snakemake.exceptions import WorkflowError

            raise WorkflowError(_cause(path, status))

    def close(self) -> None:
        with self._lock:
            idle, self._idle, self._is_heavy = self._idle, [], False
        _stop(idle)

    def _serve(self, receipt: Path, cores: int) -> int:
        with self._lock:
            self._idle = [worker for worker in self._idle if worker.poll() is None]
            # Snakemake counts neither what a batch leaves behind in its worker, nor idle workers.
            most = _MOST_HELD * self.megabytes(receipt)
            self._idle.sort(key=lambda one: _held(one) <= most)
            worker = self._idle.pop() if self._idle else _start()
            if _held(worker) > most:
                _stop([worker])
                worker = _start()
            if self.is_memory_short:
                _stop(self._idle)
                self._idle = []
        assert worker.stdin and worker.stdout
        with contextlib.suppress(BrokenPipeError):
            print(json.dumps([str(receipt), cores]), file=worker.stdin, flush=True)
        if answer := worker.stdout.readline().strip():
            with self._lock:
                self._is_heavy |= answer == HEAVY
                self._idle.append(worker)
            return 0
        worker.communicate()  # a worker ends after any failure, so none serves on in a doubtful state
        return worker.returncode or 1


def _start() -> subprocess.Popen[str]:
    return subprocess.Popen(COMMAND, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def _stop(workers: list[subprocess.Popen[str]]) -> None:
    for worker in workers:
        worker.kill()  # quicker than Python's own farewell
        worker.communicate()


def _held(worker: subprocess.Popen[str]) -> float:
    try:
        return float(psutil.Process(worker.pid).memory_info().rss / 1e6)
    except psutil.Error:
        return math.inf


def _cause(receipt: Path, status: int) -> str:
    error_file = receipt.with_suffix(".error")
    with contextlib.suppress(OSError, ValueError):
        return str(json.loads(error_file.read_bytes())["message"])
    message = f"a worker of {receipt.parent.name} ended with status {status}"
    if status < 0:
        message = (
            f"a worker of {receipt.parent.name} was stopped by signal {-status}, perhaps for lack of memory"
        )
        with contextlib.suppress(OSError):
            write_json(error_file, {"message": message, "is_input": False})
    return message


POOL = Pool()
