"""Measured over calculated resistance: its mean and variation, and whether it drifts."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import optimize, stats

from bearcal.arrays import Array
from bearcal.design.rule import Characteristic, CollapseRule
from bearcal.load_tests.reading import LoadTests, effective_sides

FEWEST_TESTS = 5
_TAIL = 0.05  # on each side of an interval
_WIDEST_SIGMA = 3.0
_STEP = 1e-4


class Interval(NamedTuple):
    value: float
    low: float
    high: float


class Drift(NamedTuple):
    """ln(ratio) = intercept + slope × x."""

    slope: Interval
    intercept: float
    evident: bool  # at the level of 5 %


@dataclass(frozen=True)
class Bias:
    mean: Interval
    variation: Interval
    lognormal: bool  # unless Shapiro and Wilk's test rejects it at 5 %


def equation_pressures(tests: LoadTests, equation: str, changed: Mapping[str, Array] | None = None) -> Array:
    """By the rule that sizes a study's footings, with some columns `changed`. Real footings are rough.

    An eccentric load acts centrally on the effective area.
    """
    pressures, columns = [], {**tests.columns, **(changed or {})}
    for *values, across, along in zip(*columns.values(), *effective_sides(columns), strict=True):
        test = dict(zip(columns, map(float, values), strict=True))
        width, length = sorted((float(across), float(along)))
        share = across / test["B"] * (1 - 2 * test["eL"] / (test["B"] * test["aspect"]))
        rule = CollapseRule(
            (),
            equation,
            rough=True,
            unit_weight=test["gamma"],
            embedment=test["D"],
            aspect=length / width if np.isfinite(length) else None,
            undrained=not test["phi"],
        )
        soil = Characteristic(test["c"], float(np.radians(test["phi"])))
        slope = float(np.tan(np.radians(test["inclination"])))
        if test["circle"]:
            offset = math.hypot(test["e"], test["eL"])
            pressures.append(
                float(replace(rule, aspect=1.0, is_round=True).pressure(soil, test["B"], slope, offset))
            )
        else:
            pressures.append(share * float(rule.pressure(soil, width, slope)))
    return np.array(pressures)


def resistance_ratios(tests: LoadTests, equation: str) -> Array:
    """Measured over calculated."""
    return tests.columns["qu"] / equation_pressures(tests, equation)


def variance_from_soil(tests: LoadTests, equation: str, of_c: float, of_phi: float) -> float:
    """Of ln(ratio), in the mean over the tests, to first order.

    It comes from a coefficient of variation `of_c`, and a deviation `of_phi` in degrees, between the
    strengths that the table gives and those that the footings felt.
    """
    c, phi, variance = tests.columns["c"], tests.columns["phi"], np.zeros(len(tests.rows))
    usual = equation_pressures(tests, equation)
    for name, moved, steps in (
        ("c", c * math.exp(_STEP), math.sqrt(math.log1p(of_c**2))),
        ("phi", phi + _STEP * (phi > 0), of_phi),
    ):
        variance += (steps / _STEP * np.log(equation_pressures(tests, equation, {name: moved}) / usual)) ** 2
    return float(variance.mean())


def net_of(bias: Bias, variance: float) -> Bias:
    """Without an independent lognormal factor of median 1, whose logarithm has this variance."""
    variations = (math.sqrt(max((1 + one**2) / math.exp(variance) - 1, 0.0)) for one in bias.variation)
    return replace(
        bias,
        mean=Interval(*(one / math.exp(variance / 2) for one in bias.mean)),
        variation=Interval(*variations),
    )


def estimate_bias(ratios: Array, draws: int = 4000) -> Bias:
    """The sample's mean and coefficient of variation, with 90 % intervals for a lognormal ratio.

    Samples of the same size are simulated. The variation's limits are those at which the observed one is a
    5 % tail, and the mean's come from the simulated distribution of its t statistic.
    """
    count, mean, deviation = len(ratios), float(ratios.mean()), float(ratios.std(ddof=1))
    normal = np.random.default_rng(0).normal(size=(max(min(draws, 1_000_000 // count), 200), count))

    def limit(tail: float) -> float:
        def excess(sigma: float) -> float:
            samples = np.exp(sigma * normal)
            variations = samples.std(axis=1, ddof=1) / samples.mean(axis=1)
            return float(np.quantile(variations, tail)) - deviation / mean

        if excess(_WIDEST_SIGMA) < 0:
            return np.inf
        return float(np.sqrt(np.expm1(optimize.brentq(excess, 0, _WIDEST_SIGMA, rtol=1e-3) ** 2)))

    sigma = np.log(ratios).std(ddof=1)
    samples = np.exp(sigma * normal - sigma**2 / 2)
    t = (samples.mean(axis=1) - 1) / samples.std(axis=1, ddof=1)
    low, high = mean - deviation * np.quantile(t, [1 - _TAIL, _TAIL])
    return Bias(
        Interval(mean, max(float(low), 0), float(high)),
        Interval(deviation / mean, limit(1 - _TAIL), limit(_TAIL)),
        bool(stats.shapiro(np.log(ratios[:: count // 5000 + 1])).pvalue > 0.05),
    )


def estimate_drift(ratios: Array, against: Array) -> Drift | None:
    """By least squares. None if the tests do not differ in that respect."""
    if np.ptp(against) < 1e-9:
        return None
    line = stats.linregress(against, np.log(ratios))
    margin = stats.t.isf(_TAIL, len(ratios) - 2) * line.stderr
    slope = Interval(line.slope, line.slope - margin, line.slope + margin)
    return Drift(slope, line.intercept, bool(line.pvalue < 0.05))
