"""The progress line, with the time remaining."""

import sys
import time
from collections.abc import Mapping

from bearcal.pipeline.store.folder import Store


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    minutes = round(seconds / 60)
    return f"{minutes} min" if minutes < 90 else f"{minutes // 60:,} h {minutes % 60:02} min"


class Progress:
    """Watches results appear in the store, which works the same under every executor.

    `seconds` holds the estimate for each awaited job. They serve as weights: the pace is measured.
    """

    def __init__(self, store: Store, seconds: Mapping[str, float]) -> None:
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
                del self._waiting[address]
                self._last_finish = now
        # Listing a large store is slow, and must not take a core from the jobs.
        self._next_look = now + max(1.0, 50 * (time.monotonic() - now))
        if self._is_terminal:
            print(f"\r{self.line(now)}\x1b[K", end="", file=sys.stderr, flush=True)
        elif not self._waiting or now - self._shown > min(max(10, (now - self._started) / 10), 300):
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
        if share < (0.1 if now - self._started < 120 else 0.01):  # start-up would dominate the pace
            return text
        # From the pace up to the latest finish, so that the estimate counts down between finishes.
        left = (self._last_finish - self._started) / share - (now - self._started)
        return f"{text}, about {duration(max(left, (now - self._started) * (1 - share)))} left"

    def close(self) -> None:
        if self._is_terminal and self._jobs:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
