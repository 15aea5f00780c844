"""The progress line, with the time remaining."""

import contextlib
import json
import shutil
import sys
import time
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from bearcal.pipeline.execution.tally import Tally, counting
from bearcal.pipeline.store.folder import Store
from bearcal.pipeline.store.provisional import RunStore

QUEUE = "queue.json"
_NEARLY_DONE = 0.95  # the most of a job that counts before its result is there


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    minutes = round(seconds / 60)
    return f"{minutes} min" if minutes < 90 else f"{minutes // 60:,} h {minutes % 60:02} min"


def size(megabytes: float) -> str:
    return f"{megabytes:,.0f} MB" if megabytes < 1000 else f"{megabytes / 1000:,.1f} GB"


@dataclass(frozen=True)
class Queue:
    """What a cluster last said of a run's batches. The executor keeps it in the run's folder, as `QUEUE`."""

    waiting: int = 0
    running: int = 0
    reason: str = ""
    interrupted: int = 0
    is_silent: bool = False

    @classmethod
    def read(cls, folder: Path) -> "Queue":
        try:
            return cls(**json.loads((folder / QUEUE).read_bytes()))
        except FileNotFoundError:
            return cls()

    def __str__(self) -> str:
        parts = ["Slurm does not answer"] * self.is_silent
        if self.waiting:
            why = f" ({self.reason})" if self.reason else ""
            parts.append(
                f"{self.waiting:,} {'batch' if self.waiting == 1 else 'batches'} waiting in the queue{why}"
            )
        parts += [f"{self.running:,} running"] * bool(self.running)
        parts += [f"{self.interrupted:,} interrupted"] * bool(self.interrupted)
        return ", ".join(parts)


class StatusLine:
    """Rewritten in place on a terminal. A log gets a line less and less often."""

    def __init__(self) -> None:
        self._started = self._shown = time.monotonic()
        self._is_terminal, self._is_showing = sys.stderr.isatty(), False

    def show(self, text: str, is_news: bool = False) -> None:
        now = time.monotonic()
        if self._is_terminal:
            line = text[: shutil.get_terminal_size().columns - 1]  # a wrapped line would pile up
            print(f"\r{line}\x1b[K", end="", file=sys.stderr, flush=True)
            self._is_showing = True
        elif is_news or now - self._shown > min(max(10, (now - self._started) / 10), 300):
            self._shown = now
            print(text, file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._is_showing:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


@contextlib.contextmanager
def showing_solves() -> Iterator[None]:
    """For work in this process, whose length is unknown."""
    with contextlib.closing(StatusLine()) as status:

        def show(solves: int, seconds: float) -> None:
            status.show(f"{counted(solves, 'solve')}, {duration(seconds)} so far")

        with counting(show):
            yield


class Progress:
    """Watches results appear in the store, and workers count their solves. That works under any executor.

    `planned` holds the seconds and the solves of each awaited job. They are weights: the pace is measured.
    `folder` is that of the run, and the files of the `damaged` jobs are there already.
    """

    def __init__(
        self,
        store: Store,
        planned: Mapping[str, tuple[float, int]],
        folder: Path,
        damaged: Collection[str] = (),
    ) -> None:
        self._folder, self._damaged, self._queue = folder, set(damaged), Queue()
        self._store, self._waiting = store, dict(planned)
        self._jobs, self._work = len(planned), sum(seconds for seconds, _ in planned.values())
        self._started = self._last_advance = time.monotonic()
        self._next_look, self._share, self._solves = 0.0, 0.0, 0
        self._status = StatusLine()

    def update(self) -> None:
        now = time.monotonic()
        if now < self._next_look or not self._waiting:
            return
        done = RunStore(self._store, self._folder).provisional_addresses()
        for stage in {address.partition("/")[0] for address in self._waiting}:
            stored = self._store.addresses(stage) & self._waiting.keys()
            done |= {one for one in stored if one not in self._damaged or self._store.is_whole(one)}
        self._waiting = {address: plan for address, plan in self._waiting.items() if address not in done}
        tallies = list(Tally.all_in(self._folder))
        self._solves = sum(tally.solves for tally in tallies)
        left = sum(seconds for seconds, _ in self._waiting.values()) - sum(map(self._done_of_job, tallies))
        share = 1 - (left / self._work if self._work else len(self._waiting) / self._jobs)
        if share > self._share:
            self._share, self._last_advance = share, now
        before, self._queue = self._queue, Queue.read(self._folder)
        is_news = self._is_held_up(self._queue) and not self._is_held_up(before)
        # Listing a large store is slow, and must not take a core from the jobs.
        self._next_look = now + max(1.0, 50 * (time.monotonic() - now))
        self._status.show(self.line(now), is_news or not self._waiting)

    def _done_of_job(self, tally: Tally) -> float:
        """In planned seconds. A job's cheapest solves come first, so they count only as time passes."""
        seconds, solves = self._waiting.get(tally.job, (0.0, 0))
        return min(seconds * min(tally.job_solves / max(solves, 1), _NEARLY_DONE), tally.job_seconds)

    def line(self, now: float) -> str:
        share, elapsed = self._share, now - self._started
        text = f"{self._jobs - len(self._waiting):,}/{self._jobs:,} jobs, "
        text += f"{counted(self._solves, 'solve')}, " * bool(self._solves)
        text += f"{share:.0%} of the work, {duration(elapsed)} so far"
        if not self._waiting:
            return f"{text}, writing the report"
        queue = f"; {self._queue}" if str(self._queue) else ""
        is_early = share < (0.1 if elapsed < 120 else 0.01)  # start-up would dominate the pace
        if is_early or self._is_held_up(self._queue):
            return text + queue
        # From the pace up to the latest advance, so that the estimate counts down between advances.
        left = (self._last_advance - self._started) / share - elapsed
        return f"{text}, about {duration(max(left, elapsed * (1 - share)))} left{queue}"

    @staticmethod
    def _is_held_up(queue: Queue) -> bool:
        return queue.is_silent or (queue.waiting > 0 and not queue.running)

    def close(self) -> None:
        self._status.close()
