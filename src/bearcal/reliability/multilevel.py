"""Multilevel Monte Carlo (Giles 2008): what the finer levels add to ln R, with its error.

The change is averaged over the few realisations that were evaluated again, weighted by their influence, and
goes into every resistance.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from bearcal.arrays import Array
from bearcal.numerics.extrapolation import richardson_factor
from bearcal.reliability.constants import Levels
from bearcal.reliability.model import Analysis, Ladder
from bearcal.reliability.sample import EquivalentNormal, Sample, numbered
from bearcal.reliability.weighted_mean import Mean, weighted_mean


class Change(NamedTuple):
    """From one level to the next. Its `error` is all that it adds to the estimate's."""

    mean: float
    error: float
    solves: int
    extrapolated: float = 0.0  # the part of `mean` that lies beyond the level

    @property
    def deviation(self) -> float:
        return self.error * math.sqrt(self.solves)


class Corrected(NamedTuple):
    """A `sample` as the finest level would give it. `shift` takes it to the target, if there is one."""

    sample: Sample
    shift: float
    load: EquivalentNormal
    changes: list[Change]

    @classmethod
    def of(cls, analysis: Analysis, sample: Sample, changes: list[Change]) -> "Corrected":
        shift = sample.shift_for(analysis.target) if analysis.target else 0.0
        return cls(sample, shift, sample.equivalent_load(shift), changes)

    def influence(self, offset: float | Array = 0.0) -> Array:
        return self.sample.influence(self.load, self.shift + offset)


def corrected(analysis: Analysis, table: pd.DataFrame) -> Corrected:
    first = Sample.of(analysis.demand, table)
    found, residuals = Corrected.of(analysis, first, []), np.zeros(len(table))
    # One level may carry a load that the next cannot carry at all.
    steps = np.clip(
        np.diff(numbered(table, "ln_resistance")).T, -Levels.greatest_change, Levels.greatest_change
    )
    unresolved = numbered(table, "unresolved")
    for _ in range(Levels.passes if len(steps) else 0):
        # Halfway through the residuals, so that their scatter counts as well as their mean.
        weights = found.influence(-residuals / 2) / table.inclusion.to_numpy()
        changes, residuals = _changes(analysis.ladder, steps, unresolved, weights)
        whole = sum(change.mean for change in changes)
        found = Corrected.of(analysis, replace(first, ln_resistance=first.ln_resistance + whole), changes)
    return found


def _changes(ladder: Ladder, steps: Array, unresolved: Array, weights: Array) -> tuple[list[Change], Array]:
    """One change of level or two, and each realisation's residual where it is known."""
    factor = 1.0
    if ladder.extrapolates and len(steps) == len(ladder.levels) - 1:
        known = ~np.isnan(steps[-1])
        rows = np.column_stack([steps[-1], unresolved[:, -2:]])[known]
        change, before, after = np.average(rows, axis=0, weights=weights[known] + 1e-100)
        factor = richardson_factor(change, before, after, ladder.remaining)

    def last(mean: float, noise: Mean) -> Change:
        return Change(factor * mean, factor * noise.error, noise.solves, (factor - 1) * mean)

    one = weighted_mean(steps[0], weights)
    residuals = np.nan_to_num(steps[0] - one.value)
    if len(steps) == 1:
        return [last(one.value, one)], factor * residuals
    # Each refinement leaves a share of the error, so the second change is about that share of the first.
    share = ladder.remaining[0]
    rest, gain = weighted_mean(steps[1] - share * steps[0], weights, share * one.scatter), 1 + factor * share
    changes = [Change(one.value, gain * one.error, one.solves), last(rest.value + share * one.value, rest)]
    return changes, gain * residuals
