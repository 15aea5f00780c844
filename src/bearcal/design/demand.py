"""The demand: the total vertical load over the model factor, and the chance that it exceeds a resistance."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, logsumexp, ndtr, ndtri

from bearcal.arrays import Array
from bearcal.design.load_sum import LN_ROOT_TWO_PI, Law, envelope, ln_sum, quantile, score_from_tails
from bearcal.design.loads import Load, Loading, in_each_turn, in_full

# Given to a total that has none, so that probabilities stay smooth in the resistance.
LEAST_VARIATION = 0.001

_STEP = 0.1
_NODES = np.arange(-10, 13, _STEP)
_LN_WEIGHTS = math.log(_STEP) - _NODES**2 / 2 - LN_ROOT_TWO_PI
_FRACTIONS = np.linspace(0, 1, 81)


def lognormal_fit(loads: Sequence[Load]) -> tuple[float, float]:
    """Mean and variance of ln(sum), by Fenton, Zhang and Griffiths (2007), eqs. 34-35."""
    mean = sum(load.mean for load in loads)
    deviation = math.sqrt(sum((load.mean * load.total_variation) ** 2 for load in loads))
    variance = math.log1p((deviation / mean or LEAST_VARIATION) ** 2)
    return math.log(mean) - variance / 2, variance


def ln_total(loads: Sequence[Load], total: str) -> Law:
    """By Turkstra's (1970) rule: at each probability, the turn with the greatest total governs."""
    return envelope([_ln_total(turn, total) for turn in in_each_turn(tuple(loads))])


def _ln_total(loads: Sequence[Load], total: str) -> Law:
    if not _is_lognormal(loads, total):
        return ln_sum(loads)
    mean, variance = lognormal_fit(loads)
    return Law(mean + math.sqrt(variance) * _NODES, _NODES)


def _is_lognormal(loads: Sequence[Load], total: str) -> bool:
    alone = len(loads) == 1 and loads[0].distribution == "lognormal"
    return total == "lognormal" or alone or not any(load.total_variation for load in loads)


def _takes_turns(loading: Loading) -> bool:
    return any(load.companion for load in loading.components)


class Demand(ABC):
    """`ln_median` and `ln_deviation` are those of the papers' lognormal fit, whatever the kind.

    The model's mean and variance take in the error of the load effect.
    `dimension` standard normal variables set the direction of the load; none do if it has one line of action.
    """

    dimension = 0
    ln_median: Any
    ln_deviation: Any

    def __init__(self, loading: Loading) -> None:
        self.loading = loading
        self.vertical = [load.scaled(load.line[0]) for load in loading.components]
        self.pressing = [load for load in self.vertical if load.mean > 0]
        if not self.pressing:
            raise ValueError("no load presses on the footing")
        of_model, of_effect = math.log1p(loading.model_variation**2), math.log1p(loading.effect_error**2)
        self.model_variance = of_model + of_effect
        self.ln_model = math.log(loading.model_bias) - of_model / 2 + of_effect / 2
        mean, variance = max(map(lognormal_fit, in_each_turn(tuple(self.pressing))))
        self.ln_median, self.ln_deviation = mean - self.ln_model, math.sqrt(variance + self.model_variance)

    @abstractmethod
    def index(self, ln_resistance: ArrayLike, residual: ArrayLike = 0.0) -> Array:
        """The reliability index β of a resistance whose logarithm has this `residual` standard deviation."""

    def ln_exceedance(self, ln_resistance: ArrayLike, residual: ArrayLike = 0.0) -> Array:
        """ln P(demand > resistance)."""
        return log_ndtr(-self.index(ln_resistance, residual))

    def ln_level(self, p: ArrayLike, residual: ArrayLike = 0.0) -> Array:
        """The ln resistance that is exceeded with probability `p`."""
        from scipy.optimize.elementwise import bracket_root, find_root

        if np.ndim(residual) == 0:
            return self._level(-ndtri(p), float(np.asarray(residual)))
        beta, residual = np.broadcast_arrays(-ndtri(p), residual)
        guess = self.ln_median + beta * np.hypot(self.ln_deviation, residual)

        def excess(level: Array, beta: Array, residual: Array) -> Array:
            return self.index(level, residual) - beta

        bracket = bracket_root(excess, guess - 0.1, guess + 0.1, args=(beta, residual)).bracket
        return find_root(excess, bracket, args=(beta, residual), tolerances={"xatol": 1e-11}).x

    @abstractmethod
    def _level(self, beta: Array, residual: float) -> Array: ...

    def direction(self, normals: ArrayLike = ()) -> tuple[Any, ...]:
        """H/V and M/V, then along y if any load is. The last axis of `normals` has `dimension` entries."""
        down, *others = self.loading.components[0].line
        return tuple(part / down * np.ones(np.shape(normals)[:-1]) for part in others)

    def ln_vertical(self, normals: ArrayLike = ()) -> Any:
        """Of the load alone, without the model factor."""
        return np.full(np.shape(normals)[:-1], self.ln_median + self.ln_model)[()]

    def given(self, normals: ArrayLike) -> "Demand":
        """The demand, given the direction that each row of `normals` sets."""
        return self

    def draw(self, random: np.random.Generator) -> Any:
        """ln demand, from a draw of every true component and of the model factor."""
        *scores, model = random.standard_normal(len(self.vertical) + 1)
        total = sum(float(quantile(load, score)) for load, score in zip(self.vertical, scores, strict=True))
        return math.log(max(total, 1e-9)) - self.ln_model - math.sqrt(self.model_variance) * model


class LognormalTotal(Demand):
    def index(self, ln_resistance: ArrayLike, residual: ArrayLike = 0.0) -> Array:
        return np.subtract(ln_resistance, self.ln_median) / np.hypot(self.ln_deviation, residual)

    def ln_level(self, p: ArrayLike, residual: ArrayLike = 0.0) -> Array:
        return self._level(-ndtri(p), residual)

    def _level(self, beta: Array, residual: ArrayLike) -> Array:
        return self.ln_median + beta * np.hypot(self.ln_deviation, residual)


class TrueSum(Demand):
    """One residual deviation is tabulated, once; an array of them is integrated point by point."""

    def __init__(self, loading: Loading) -> None:
        super().__init__(loading)
        self._law = ln_total(self.pressing, loading.total)
        self._at_nodes = self._law.value(_NODES)
        self._tabulated = lru_cache(64)(self._tabulate)

    def index(self, ln_resistance: ArrayLike, residual: ArrayLike = 0.0) -> Array:
        ln_load = np.add(ln_resistance, self.ln_model)
        if np.ndim(residual) == 0:
            return self._tabulated(float(np.asarray(residual))).score(ln_load)
        return self._convolved(
            *np.broadcast_arrays(ln_load, np.sqrt(np.square(residual) + self.model_variance))
        )

    def _level(self, beta: Array, residual: float) -> Array:
        return self._tabulated(residual).value(beta) - self.ln_model

    def draw(self, random: np.random.Generator) -> Any:
        """Turns have no joint distribution, so their envelope is drawn."""
        if not _takes_turns(self.loading):
            return super().draw(random)
        score, model = random.standard_normal(2)
        return float(self._law.value(score)) - self.ln_model - math.sqrt(self.model_variance) * model

    def _tabulate(self, residual: float) -> Law:
        residual = math.sqrt(residual**2 + self.model_variance)
        if not residual:
            return self._law
        scores = np.linspace(-6, 9, 201)
        levels = self._law.value(scores) + residual * scores
        return Law(levels, self._convolved(levels, np.full(levels.shape, residual)))

    def _convolved(self, ln_load: Array, residual: Array) -> Array:
        """Integrates over the load's score wherever its steps resolve the residual, and else over that."""
        slope = self._law.score.slope(np.maximum(ln_load, self._law.value(0.0)))
        wide = residual * slope > 2 * _STEP
        scores = np.empty((*ln_load.shape, _NODES.size))
        scores[wide] = (ln_load[wide, None] - self._at_nodes) / residual[wide, None]
        scores[~wide] = self._law.score(ln_load[~wide, None] - residual[~wide, None] * _NODES)
        ln_above = logsumexp(_LN_WEIGHTS + log_ndtr(-scores), axis=-1)
        ln_below, low = np.zeros(ln_load.shape), ln_above > -0.7
        if low.any():
            ln_below[low] = logsumexp(_LN_WEIGHTS + log_ndtr(scores[low]), axis=-1)
        return score_from_tails(ln_below, ln_above)


class SeveralDirections(TrueSum):
    """Each line of action has one normal variable, the normal score of its total.

    A line's total is never negative, so the whole never lifts. Without `given`, the probabilities are
    those of the vertical load in any direction.
    """

    def __init__(self, loading: Loading) -> None:
        if _takes_turns(loading):
            raise ValueError("loads in several directions are taken with one of them leading at a time")
        super().__init__(loading)
        self.laws = [ln_total(loads, loading.total) for loads in loading.lines.values()]
        self.dimension = len(self.laws)
        self._lines = np.array([in_full(line) if loading.is_biaxial else line for line in loading.lines])

    def ln_magnitudes(self, normals: ArrayLike) -> Array:
        scores = np.clip(normals, -8.0, 9.0)
        return np.stack([law.value(scores[..., line]) for line, law in enumerate(self.laws)], axis=-1)

    def resultant(self, normals: ArrayLike) -> Array:
        """The parts of a `Line`, along the last axis."""
        return np.exp(np.maximum(self.ln_magnitudes(normals), -30)) @ self._lines

    def direction(self, normals: ArrayLike = ()) -> tuple[Any, ...]:
        vertical, *others = np.moveaxis(self.resultant(normals), -1, 0)
        return tuple(part / vertical for part in others)

    def ln_vertical(self, normals: ArrayLike = ()) -> Any:
        return np.log(self.resultant(normals)[..., 0])

    def given(self, normals: ArrayLike) -> Demand:
        return AlongRays(self, np.atleast_2d(np.asarray(normals, float)))


class _RowLaws:
    """One distribution to a row: its normal scores at even steps from `start`, joined by cubics."""

    def __init__(self, start: Array, step: Array, scores: Array) -> None:
        self.start, self.step, self.scores = start, step, scores
        self._slopes = np.gradient(scores, axis=1)
        self._rows = np.arange(len(start))

    def score(self, value: Array) -> Array:
        """The last axis of `value` runs over the rows."""
        last = self.scores.shape[1] - 1
        place = (value - self.start) / self.step
        cell = np.clip(place, 0, last - 1).astype(int)
        t = np.clip(place - cell, 0, 1)
        low, high = self.scores[self._rows, cell], self.scores[self._rows, cell + 1]
        out, into = self._slopes[self._rows, cell], self._slopes[self._rows, cell + 1]
        rise = high - low
        bend = (1 - t) * (out - rise) - t * (into - rise)
        return low + t * rise + t * (1 - t) * bend + (place - cell - t) * rise

    def value(self, score: ArrayLike) -> Array:
        target = np.asarray(score) + np.zeros(len(self.start))
        cell = np.clip((self.scores < target[..., None]).sum(axis=-1) - 1, 0, self.scores.shape[1] - 2)
        slope = (self.scores[self._rows, cell + 1] - self.scores[self._rows, cell]) / self.step
        value = self.start + cell * self.step
        for _ in range(6):
            value = value + (target - self.score(value)) / slope
        return value


class AlongRays(Demand):
    """Row by row, the demand given its direction. `ln_median` and `ln_deviation` have one entry a row.

    Scaling every line's total by exp(t) keeps the direction, so t has the density Π f(ln total + t),
    where f is each line's density of ln total.
    """

    def __init__(self, whole: SeveralDirections, normals: Array) -> None:
        super().__init__(whole.loading)
        self._whole, self._normals = whole, normals
        self._ln_vertical = whole.ln_vertical(normals)
        t, ln_density = self._density(whole.ln_magnitudes(normals))
        self._values = t + (self._ln_vertical - self.ln_model)[:, None]
        self._weights = np.exp(ln_density) / np.exp(ln_density).sum(axis=1, keepdims=True)
        self._sharp = self._integrated(ln_density)
        self._tabulated = lru_cache(8)(self._tabulate)
        low, self.ln_median, high = self._sharp.value(np.array([[-1.0], [0.0], [1.0]]))
        self._spread = (high - low) / 2
        self.ln_deviation = np.sqrt(self._spread**2 + self.model_variance)

    def _density(self, ln_totals: Array) -> tuple[Array, Array]:
        """On an even grid in t, which closes in on the part that has any probability."""
        laws, rows = self._whole.laws, np.arange(len(ln_totals))
        low = (np.array([law.value(-10.0) for law in laws]) - ln_totals).max(axis=1)
        high = (np.array([law.value(11.0) for law in laws]) - ln_totals).min(axis=1)
        for fractions in (_FRACTIONS[::2], _FRACTIONS[::2], _FRACTIONS):
            t = low[:, None] + (high - low)[:, None] * fractions
            ln_density = np.sum([law.ln_density(ln_totals[:, [i]] + t) for i, law in enumerate(laws)], axis=0)
            ln_density -= ln_density.max(axis=1, keepdims=True)
            low = t[rows, np.maximum((ln_density > -14).argmax(axis=1) - 1, 0)]
            high = t[rows, -1 - np.maximum((ln_density[:, ::-1] > -42).argmax(axis=1) - 1, 0)]
        return t, np.maximum(ln_density, -600)

    def _integrated(self, ln_density: Array) -> _RowLaws:
        """Each step is integrated as an exponential, corrected for its curvature."""
        change = np.maximum(np.abs(np.diff(ln_density)), 1e-9)
        curvature = np.clip(np.gradient(np.diff(ln_density), axis=1), -1, 1)
        peak = np.maximum(ln_density[:, 1:], ln_density[:, :-1])
        masses = np.exp(peak - curvature / 12) * -np.expm1(-change) / change
        masses /= masses.sum(axis=1, keepdims=True)
        below, above = masses.cumsum(axis=1)[:, :-1], masses[:, ::-1].cumsum(axis=1)[:, -2::-1]
        # The last few steps lack the tail beyond the grid.
        scores = score_from_tails(np.log(below), np.log(above))[:, 3:-3]
        return _RowLaws(self._values[:, 4], self._values[:, 1] - self._values[:, 0], scores)

    def _tabulate(self, residual: float) -> _RowLaws:
        residual, sharp = math.sqrt(residual**2 + self.model_variance), self._sharp
        if not residual:
            return sharp
        start = self.ln_median - 4 * np.hypot(self._spread, residual)
        end = self.ln_median + np.hypot(sharp.value(7.5) - self.ln_median, 7.5 * residual)
        levels = np.linspace(start, end, 24)
        above = np.empty(levels.shape)
        # A residual narrower than the grid's step is integrated over itself, and a wider one over the grid.
        wide = residual > 1.5 * sharp.step
        if not wide.all():
            nodes, weights = np.polynomial.hermite_e.hermegauss(12)
            tails = ndtr(-sharp.score(levels - residual * nodes[:, None, None]))
            above[:] = np.tensordot(weights / weights.sum(), tails, 1)
        values, weights = self._values[wide], self._weights[wide]
        for level, result in zip(levels, above, strict=True):
            result[wide] = (weights * ndtr((values - level[wide, None]) / residual)).sum(axis=1)
        above = np.clip(above.T, 1e-300, 1 - 1e-15)
        return _RowLaws(start, levels[1] - start, score_from_tails(np.log1p(-above), np.log(above)))

    def index(self, ln_resistance: ArrayLike, residual: ArrayLike = 0.0) -> Array:
        """The last axis of `ln_resistance` runs over the rows, which share one residual deviation."""
        return self._tabulated(float(np.asarray(residual))).score(np.asarray(ln_resistance, float))

    def _level(self, beta: Array, residual: float) -> Array:
        return self._tabulated(residual).value(beta)

    def direction(self, normals: ArrayLike = ()) -> tuple[Any, ...]:
        return self._whole.direction(self._normals)

    def ln_vertical(self, normals: ArrayLike = ()) -> Any:
        return self._ln_vertical

    def draw(self, random: np.random.Generator) -> Any:
        """Each row's own load, over a draw of the model factor."""
        model = math.sqrt(self.model_variance) * random.standard_normal(len(self._normals))
        return self._ln_vertical - self.ln_model - model


@lru_cache(64)
def demand_of(loading: Loading) -> Demand:
    """Kept, since it takes a moment to tabulate."""
    if len(loading.lines) > 1:
        return SeveralDirections(loading)
    is_lognormal = _is_lognormal(loading.components, loading.total) and not _takes_turns(loading)
    return (LognormalTotal if is_lognormal else TrueSum)(loading)
