"""How the realisations of an estimate are cut into chunks, and allocated to the levels."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from bearcal.arrays import Array, Integers
from bearcal.reliability.constants import Draws, Factor, Levels, Pilot
from bearcal.reliability.model import Level

FIRST_CHUNK = Levels.chunks[0]
_USUAL_SHARES = (0.15, 0.025)  # only for a forecast


def chunks(realisations: int) -> Iterator[tuple[int, int]]:
    """The first index and the size of each chunk. They are fixed, so more realisations only add chunks."""
    largest = Levels.chunks[-1]
    bounds = [0, *Levels.chunks, *range(2 * largest, realisations + largest, largest)]
    return ((first, end - first) for first, end in pairwise(bounds) if first < realisations)


def optimal_shares(levels: Sequence[Level], deviations: Sequence[float]) -> list[float]:
    """The share of realisations to solve on each later level, for the least error at a given cost.

    It is in proportion to the deviation of a level's terms over the root of their cost (Giles 2008).
    """
    worth = [
        deviation / math.sqrt(level.seconds) for level, deviation in zip(levels, deviations, strict=True)
    ]
    return [min(one / max(worth[0], 1e-9), Levels.greatest_share) for one in worth[1:]]


def finer_solves(shares: Sequence[float], first: int, count: int) -> list[int]:
    """How many realisations of a chunk go on to each later level. Each level's are among those before it."""

    def by(end: int, share: float, least: int) -> int:
        # The first chunk's variances may be too low, so a longer sample at least doubles their solves.
        wanted = max(2 * least, Levels.at_once * round(share * end / Levels.at_once))
        return wanted if end > FIRST_CHUNK else least * bool(end)

    pairs = zip(shares, Levels.first_solves, strict=False)
    counts = [min(by(first + count, *pair) - by(first, *pair), count) for pair in pairs]
    return [max(counts[place:]) for place in range(len(counts))]


def next_chunk(
    levels: Sequence[Level], deviations: Sequence[float], done: Sequence[int], goal: float, most: int
) -> list[int]:
    """The further solves on each level that should bring the error down to `goal` most cheaply.

    A sample at most triples at a time, since its variances are only estimates.
    """

    def choices(least: int, greatest: int, step: int) -> np.ndarray:
        return np.unique(
            step * np.rint(np.geomspace(least + step, greatest + step, Levels.choices) / step - 1)
        )

    first = choices(
        max(Levels.least_to_stop - done[0], FIRST_CHUNK), max(2 * done[0], FIRST_CHUNK), FIRST_CHUNK
    )
    later = (choices(0, 2 * so_far, Levels.at_once) for so_far in done[1:])
    grid = np.meshgrid(np.minimum(first, most - done[0]), *later)
    more = np.reshape(grid, (len(levels), -1)).T
    more = more[(np.diff(more) <= 0).all(axis=1)]  # each level's are among those before it
    variances = (np.square(deviations) / (more + done)).sum(axis=1)
    enough = more[
        ~(variances > max(goal**2 / Levels.stopping_margin, Levels.stopping_margin * variances.min()))
    ]
    return enough[(enough @ [level.seconds for level in levels]).argmin()].astype(int).tolist()


def expected_solves(levels: int, first: int, count: int, pilots: int) -> list[int]:
    """A guess at a chunk's solves on each level, for the user and the scheduler."""
    finer = finer_solves(_USUAL_SHARES[: levels - 1], first, count)
    return [
        count
        + pilots * (sum(Pilot.rounds) + 3 * Pilot.few) * (first == 0)
        + Draws.trial * bool(pilots) * (first == 0),
        *finer,
    ]


def oversized_solves(first: int, count: int) -> int:
    """Of a chunk, solved again with a greater size."""
    return Levels.at_once * (math.ceil(count / Factor.oversized / Levels.at_once) + (first == 0))


def pps_sample(sizes: Array, count: int, random: np.random.Generator) -> tuple[Integers, Array]:
    """`count` different rows, and each row's inclusion probability over the mean one.

    It is systematic sampling with probability proportional to size (Madow 1949).
    """
    count = min(count, len(sizes))
    if not count:
        return np.empty(0, int), np.ones(len(sizes))
    certain = np.zeros(len(sizes), bool)
    while True:
        inclusion = np.where(
            certain, 1.0, sizes * (count - certain.sum()) / max(sizes[~certain].sum(), 1e-300)
        )
        if inclusion.max() <= 1:
            break
        certain |= inclusion > 1
    rows = np.searchsorted(np.cumsum(inclusion), random.random() + np.arange(count))
    return np.minimum(rows, len(sizes) - 1), inclusion / inclusion.mean()
