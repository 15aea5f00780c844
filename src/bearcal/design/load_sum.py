"""The distribution of a sum of independent loads, by quadrature, far into its tails.

A distribution is held as its normal score u(x) = Φ⁻¹(F(x)), which is smooth and nearly straight where
the probabilities themselves span hundreds of decades.
"""

import math
from collections.abc import Sequence
from functools import lru_cache, reduce

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, logsumexp, ndtri_exp

from bearcal.arrays import Array
from bearcal.design.loads import Load
from bearcal.numerics.marginals import Lognormal, named_marginal

LN_ROOT_TWO_PI = math.log(2 * math.pi) / 2
_SCORES = np.linspace(-7.5, 10.5, 361)


class _Rising:
    """A monotone cubic through points, continued along its end chords."""

    def __init__(self, x: Array, y: Array) -> None:
        from scipy.interpolate import PchipInterpolator

        self._inside, self._ends = PchipInterpolator(x, y), (x[0], x[-1])
        self._chords = (y[1] - y[0]) / (x[1] - x[0]), (y[-1] - y[-2]) / (x[-1] - x[-2])

    def __call__(self, x: ArrayLike) -> Array:
        within = np.clip(x, *self._ends)
        beyond = x - within
        return self._inside(within) + beyond * np.where(beyond < 0, *self._chords)

    def slope(self, x: Array) -> Array:
        low, high = self._ends
        return np.select([x <= low, x >= high], self._chords, self._inside(np.clip(x, low, high), 1))


class Law:
    """A continuous distribution: `score` of a value, and its inverse, `value` at a score."""

    def __init__(self, values: Array, scores: Array) -> None:
        # Near a bound of the support, values crowd together until only rounding parts them.
        apart = np.diff(values) > 1e-11 * np.abs(values[1:]) + 1e-30
        usable = np.append(apart & (np.diff(scores) > 1e-9), True)
        usable[: np.flatnonzero(~usable).max(initial=0)] = False
        usable[0] = usable[1]
        self.values, self.scores = values[usable], scores[usable]
        self.score, self.value = _Rising(self.values, self.scores), _Rising(self.scores, self.values)

    def ln_density(self, value: Array) -> Array:
        slope = np.maximum(self.score.slope(value), 1e-300)
        return np.log(slope) - self.score(value) ** 2 / 2 - LN_ROOT_TWO_PI


def quantile(load: Load, score: ArrayLike) -> Array:
    """The magnitude at a normal score."""
    if not load.error:
        return named_marginal(load.distribution, load.mean, load.variation).from_normal(score)
    if load.distribution == "lognormal" or not load.variation:
        return Lognormal(load.mean, load.total_variation).from_normal(score)
    return load.mean * np.exp(_ln_product(load.distribution, load.variation, load.error).value(score))


@lru_cache(64)
def _ln_product(distribution: str, variation: float, error: float) -> Law:
    """Of a load of mean 1 and its model error."""
    return _added(
        ln_sum([Load(1.0, variation, distribution)]), Law(Lognormal(1, error).ln_ratio(_SCORES), _SCORES)
    )


def score_from_tails(ln_below: Array, ln_above: Array) -> Array:
    """From whichever tail is the smaller, and so has all its digits."""
    return np.where(ln_below < ln_above, 1, -1) * ndtri_exp(np.minimum(ln_below, ln_above))


def gauss_panels(edges: Array, order: int) -> tuple[Array, Array]:
    """Nodes and weights of Gauss's rule on each interval."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + nodes)).ravel(), (half * weights).ravel()


def _added(first: Law, second: Law) -> Law:
    """At the total where both have the score w, each tail is the corner beyond (w, w) and two strips.

    Integrating each strip over the load that is short of w keeps the integrand smooth whatever the two
    scales, but for a layer at w, towards which the panels shrink.
    """
    distances, weights = gauss_panels(np.r_[0, np.geomspace(1e-4, 1, 9), 2:11, 12:19:2], 5)
    totals = first.value(_SCORES) + second.value(_SCORES)

    def ln_tail(side: int) -> Array:
        scores = _SCORES[:, None] - side * distances
        ln_weights = np.log(weights) - scores**2 / 2 - LN_ROOT_TWO_PI
        strips = [
            ln_weights + log_ndtr(-side * one.score(totals[:, None] - other.value(scores)))
            for one, other in ((first, second), (second, first))
        ]
        return logsumexp(np.column_stack([*strips, 2 * log_ndtr(-side * _SCORES)]), axis=1)

    scores = score_from_tails(ln_tail(-1), ln_tail(1))
    kept = (scores > -8) & (scores < 11)
    return Law(totals[kept], scores[kept])


def ln_sum(loads: Sequence[Load]) -> Law:
    """The law of the logarithm of the sum. One load at least must be random.

    A normal or Gumbel load can take the sum below zero. That counts as next to no load.
    """
    random = [Law(quantile(load, _SCORES), _SCORES) for load in loads if load.total_variation]
    total = reduce(_added, random)
    fixed = math.fsum(load.mean for load in loads if not load.total_variation)
    values, scores = total.values + fixed, total.scores
    if values[0] <= 0:
        # The logarithm stretches the last step above zero, so it needs points of its own.
        first = np.flatnonzero(values > 0)[0] + 8
        near_zero = values[first] * np.geomspace(1e-4, 1, 60)[:-1]
        values = np.append(near_zero, values[first:])
        scores = np.append(total.score(near_zero - fixed), scores[first:])
    return Law(np.log(values), scores)


def envelope(laws: Sequence[Law]) -> Law:
    """At each probability, the greatest of their values."""
    return laws[0] if len(laws) == 1 else Law(np.max([law.value(_SCORES) for law in laws], axis=0), _SCORES)
