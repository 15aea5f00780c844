"""Steps of a stream of work, taken a block at a time."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TypeVar

Item = TypeVar("Item")

BLOCK = 16


def ahead(items: Iterable[Item], count: int = BLOCK) -> Iterator[Item]:
    """The same items, made `count` at a time: a solver that ran between them would empty the caches."""
    source = iter(items)
    while block := list(islice(source, count)):
        yield from block
