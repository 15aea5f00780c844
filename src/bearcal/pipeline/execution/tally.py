"""The solves of a process, told to whoever waits for it while a job is still running."""

import contextlib
import json
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from bearcal.numerics.effort import solves_so_far
from bearcal.pipeline.files import PARTIAL

SUFFIX = ".solves"
_SHORTEST_SECONDS, _LONGEST_SECONDS = 1.0, 20.0  # between two counts


class Tally(NamedTuple):
    """Of a batch so far, and of the job that it is at."""

    solves: int
    job: str
    job_solves: int
    job_seconds: float

    def write(self, path: Path) -> None:
        """It is only news, so it may be lost, and is not worth waiting for the disk."""
        with contextlib.suppress(OSError):
            path.with_suffix(PARTIAL).write_text(json.dumps(self))
            path.with_suffix(PARTIAL).replace(path)

    @classmethod
    def all_in(cls, folder: Path) -> Iterator["Tally"]:
        for path in folder.glob(f"*/*{SUFFIX}"):
            with contextlib.suppress(OSError, ValueError):
                yield cls(*json.loads(path.read_bytes()))


@contextlib.contextmanager
def counting(tell: Callable[[int, float], None]) -> Iterator[None]:
    """Tells the solves and the seconds since the start now and then, and at the end if there were any."""
    solved, started, ended = solves_so_far(), time.monotonic(), threading.Event()

    def count() -> None:
        seconds = 0.0
        while not ended.wait(min(max(seconds / 20, _SHORTEST_SECONDS), _LONGEST_SECONDS)):
            tell(solves_so_far() - solved, seconds := time.monotonic() - started)
        if solves_so_far() > solved:
            tell(solves_so_far() - solved, time.monotonic() - started)

    thread = threading.Thread(target=count, daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()
