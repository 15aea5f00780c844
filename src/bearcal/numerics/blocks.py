"""Steps of a stream of work, taken a block at a time."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TypeVar

Item = TypeVar("Item")
Kept = TypeVar("Kept")
Result = TypeVar("Result")

BLOCK = 16


def ahead(items: Iterable[Item], count: int = BLOCK) -> Iterator[Item]:
    """The same items, made `count` at a time: a solver that ran between them would empty the caches."""
    source = iter(items)
    while block := list(islice(source, count)):
        yield from block


def with_results(
    pairs: Iterable[tuple[Item, Kept]], solve: Callable[[Iterator[Item]], Iterable[Result]]
) -> Iterator[tuple[Item, Kept, Result]]:
    """Each pair with the result for its first part, from a solver that reads ahead but answers in order."""
    waiting: deque[tuple[Item, Kept]] = deque()

    def items() -> Iterator[Item]:
        for pair in pairs:
            waiting.append(pair)
            yield pair[0]

    for result in solve(items()):
        yield *waiting.popleft(), result
