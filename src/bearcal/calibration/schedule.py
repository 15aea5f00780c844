"""How the realisations of an estimate are cut into chunks, and shared out between the meshes."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from bearcal.calibration.method import Level

OPENING = 50
# Stopping on a variance from fewer realisations would favour samples that understate it.
LEAST_TO_STOP = 100
PILOT_ROUNDS = (1, 4, 4, 8, 12, 12)  # realisations; the first is the mean soil
_BOUNDS, _LARGEST_CHUNK = (0, OPENING, 200, 500), 500

# Solved again on each later mesh in the opening, to measure its variance. The changes are skewed, so that
# fewer now and then give both too small a mean and too small a variance. Solvers take four at a time.
OPENING_SOLVES = (24, 4)
_AT_ONCE = 4
_USUAL_SHARES = (0.15, 0.025)

WIDTH_STEP = 0.1  # in ln φ_g or ln width, over which the resistance's dependence on the width is measured
LEAST_GAIN = 0.3  # of −∂ ln resistance / ∂ ln φ_g


def chunks(realisations: int) -> Iterator[tuple[int, int]]:
    """The first index and the size of each chunk. They are fixed, so more realisations only add chunks."""
    bounds = [*_BOUNDS, *range(_BOUNDS[-1] + _LARGEST_CHUNK, realisations + _LARGEST_CHUNK, _LARGEST_CHUNK)]
    return ((first, end - first) for first, end in pairwise(bounds) if first < realisations)


def rates(levels: Sequence[Level], deviations: Sequence[float]) -> list[float]:
    """The share of realisations to solve on each later mesh, for the least error at a given cost.

    It is in proportion to the deviation of a level's terms over the root of their cost (Giles 2008).
    """
    worth = [
        deviation / math.sqrt(level.seconds) for level, deviation in zip(levels, deviations, strict=True)
    ]
    return [min(one / max(worth[0], 1e-9), 0.5) for one in worth[1:]]


def finer_solves(shares: Sequence[float], first: int, count: int) -> list[int]:
    """How many realisations of a chunk go on to each later mesh. Each mesh's are among those before it."""

    def by(end: int, share: float, least: int) -> int:
        return max(least, _AT_ONCE * round(share * end / _AT_ONCE)) if end > OPENING else least * bool(end)

    pairs = zip(shares, OPENING_SOLVES[-len(shares) :] if len(shares) > 1 else OPENING_SOLVES, strict=False)
    counts = [min(by(first + count, *pair) - by(first, *pair), count) for pair in pairs]
    return [max(counts[place:]) for place in range(len(counts))]


def next_chunk(
    levels: Sequence[Level], deviations: Sequence[float], done: Sequence[int], goal: float, most: int
) -> list[int]:
    """The further solves on each level that should bring the error down to `goal` most cheaply.

    A sample at most triples at a time, since its variances are only estimates.
    """

    def cheapest(first: int, variance: float) -> list[float]:
        pairs = [(one, math.sqrt(level.seconds)) for level, one in zip(levels, deviations, strict=True)][
            first:
        ]
        return [one / root * sum(a * b for a, b in pairs) / variance for one, root in pairs]

    variance = goal**2 / 1.1
    wanted = min(max(cheapest(0, variance)[0], done[0] + 1, LEAST_TO_STOP), 3 * done[0])
    count = min(math.ceil(wanted / OPENING) * OPENING, most)
    left = max(variance - deviations[0] ** 2 / count, variance / 3)
    more = [
        min(max(_AT_ONCE * math.ceil(min(total, 3 * so_far) / _AT_ONCE - 0.25) - so_far, 0), count - done[0])
        for total, so_far in zip(cheapest(1, left), done[1:], strict=True)
    ]
    return [count - done[0], *(max(more[place:]) for place in range(len(more)))]


def expected_solves(levels: int, first: int, count: int, pilots: int) -> list[int]:
    """A guess at a chunk's solves on each level, for the user and the scheduler."""
    finer = finer_solves(_USUAL_SHARES[: levels - 1], first, count)
    return [count + pilots * (sum(PILOT_ROUNDS) + 12) * (first == 0), *finer]


def wider_solves(count: int) -> int:
    """Of a chunk, solved again with a wider footing."""
    return _AT_ONCE * math.ceil(count / 80) + _AT_ONCE


def drawn_by_chance(
    chance: np.ndarray, count: int, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """`count` different rows, by systematic sampling, and each row's chance of it over the mean chance."""
    count = min(count, len(chance))
    if not count:
        return np.empty(0, int), np.ones(len(chance))
    certain = np.zeros(len(chance), bool)
    while True:
        chances = np.where(
            certain, 1.0, chance * (count - certain.sum()) / max(chance[~certain].sum(), 1e-300)
        )
        if chances.max() <= 1:
            break
        certain |= chances > 1
    rows = np.searchsorted(np.cumsum(chances), random.random() + np.arange(count))
    return np.minimum(rows, len(chance) - 1), chances / chances.mean()
