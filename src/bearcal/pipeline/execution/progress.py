"""The progress line, with the time remaining."""

import json
import shutil
import sys
import time
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

from bearcal.pipeline.store.folder import Store

QUEUE = "queue.json"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    minutes = round(seconds / 60)
    return f"{minutes} min" if minutes < 90 else f"{minutes // 60:,} h {minutes % 60:02} min"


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


class Progress:
    """Watches results appear in the store, which works the same under every executor.

    `seconds` holds the estimate for each awaited job. They serve as weights: the pace is measured.
    `folder` is that of the run, and the files of the `damaged` jobs are there already.
    """

    def __init__(
        self, store: Store, seconds: Mapping[str, float], folder: Path, damaged: Collection[str] = ()
    ) -> None:
        self._folder, self._damaged, self._queue = folder, set(damaged), Queue()
        self._store, self._waiting = store, dict(seconds)
        self._jobs, self._work = len(seconds), sum(seconds.values())
        self._started = self._shown = self._last_finish = time.monotonic()
        self._next_look = 0.0
        self._is_terminal = sys.stderr.isatty()

    def update(self) -> None:
        now = time.monotonic()
        if now < self._next_look or not self._waiting:
            return
        for stage in {address.partition("/")[0] for address in self._waiting}:
            for address in self._store.addresses(stage) & self._waiting.keys():
                if address not in self._damaged or self._store.is_whole(address):
                    del self._waiting[address]
                    self._last_finish = now
        before, self._queue = self._queue, Queue.read(self._folder)
        is_news = self._is_held_up(self._queue) and not self._is_held_up(before)
        # Listing a large store is slow, and must not take a core from the jobs.
        self._next_look = now + max(1.0, 50 * (time.monotonic() - now))
        if self._is_terminal:
            line = self.line(now)[: shutil.get_terminal_size().columns - 1]  # a wrapped line would pile up
            print(f"\r{line}\x1b[K", end="", file=sys.stderr, flush=True)
        elif (
            is_news or not self._waiting or now - self._shown > min(max(10, (now - self._started) / 10), 300)
        ):
            self._shown = now
            print(self.line(now), file=sys.stderr, flush=True)

    def line(self, now: float) -> str:
        done = self._jobs - len(self._waiting)
        share = 1 - sum(self._waiting.values()) / self._work if self._work else done / self._jobs
        text = (
            f"{done:,}/{self._jobs:,} jobs, {share:.0%} of the work, {duration(now - self._started)} so far"
        )
        if not self._waiting:
            return f"{text}, writing the report"
        queue = f"; {self._queue}" if str(self._queue) else ""
        is_early = share < (0.1 if now - self._started < 120 else 0.01)  # start-up would dominate the pace
        if is_early or self._is_held_up(self._queue):
            return text + queue
        # From the pace up to the latest finish, so that the estimate counts down between finishes.
        left = (self._last_finish - self._started) / share - (now - self._started)
        return f"{text}, about {duration(max(left, (now - self._started) * (1 - share)))} left{queue}"

    @staticmethod
    def _is_held_up(queue: Queue) -> bool:
        return queue.is_silent or (queue.waiting > 0 and not queue.running)

    def close(self) -> None:
        if self._is_terminal and self._jobs:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
