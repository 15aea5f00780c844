"""Multilevel Monte Carlo (Giles 2008): what the finer levels add to ln R, with its error.

The change is averaged over the few realisations that were evaluated again, weighted by their influence, and
goes into every resistance. Each way to fail has its own, as a mesh suits one mechanism better than another.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from bearcal.arrays import Array, Integers
from bearcal.numerics.extrapolation import richardson_factor
from bearcal.reliability.constants import Levels
from bearcal.reliability.model import Analysis, Ladder
from bearcal.reliability.sample import EquivalentNormal, Sample, numbered
from bearcal.reliability.weighted_mean import Mean, stratified_mean


class Change(NamedTuple):
    """From one level to the next. Its `error` is all that it adds to the estimate's."""

    mean: float
    error: float
    solves: int
    extrapolated: float = 0.0  # the size of the part that lies beyond the level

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
    def of(
        cls, analysis: Analysis, sample: Sample, changes: list[Change], guess: float | None = None
    ) -> "Corrected":
        shift = sample.shift_for(analysis.target, guess) if analysis.target else 0.0
        return cls(sample, shift, sample.equivalent_load(shift), changes)

    def influence(self, offset: float | Array = 0.0) -> Array:
        return self.sample.influence(self.load, self.shift + offset)


def level_steps(table: pd.DataFrame) -> Array:
    """The changes in ln R, with a row for each finer level. One may carry a load that the next cannot."""
    steps = np.diff(numbered(table, "ln_resistance")).T
    return np.clip(steps, -Levels.greatest_change, Levels.greatest_change)


def last_change_factor(ladder: Ladder, steps: Array, unresolved: Array, weights: Array) -> float:
    """It carries the last change on to a level without error."""
    if not (ladder.extrapolates and len(steps) == len(ladder.levels) - 1):
        return 1.0
    known = ~np.isnan(steps[-1])
    rows = np.column_stack([steps[-1], unresolved[:, -2:]])[known]
    change, before, after = np.average(rows, axis=0, weights=weights[known] + 1e-100)
    return richardson_factor(change, before, after, ladder.remaining)


def corrected(analysis: Analysis, table: pd.DataFrame) -> Corrected:
    first = Sample.of(analysis.demand, table)
    for_cells = analysis.ladder.cell_share * table.cell_error.to_numpy()
    first = replace(first, ln_resistance=first.ln_resistance - for_cells)
    found, residuals = Corrected.of(analysis, first, []), np.zeros(len(table))
    steps, unresolved = level_steps(table), numbered(table, "unresolved")
    for _ in range(Levels.passes if len(steps) else 0):
        # Halfway through the residuals, so that their scatter counts as well as their mean.
        weights = found.influence(-residuals / 2) / table.inclusion.to_numpy()
        whole, residuals, changes = _changes(
            analysis.ladder, steps, unresolved, weights, table.way.to_numpy(), found.influence()
        )
        found = Corrected.of(
            analysis, replace(first, ln_resistance=first.ln_resistance + whole), changes, found.shift
        )
    return found


def _changes(
    ladder: Ladder, steps: Array, unresolved: Array, weights: Array, ways: Integers, influence: Array
) -> tuple[Array, Array, list[Change]]:
    """The whole change for each realisation, its residual where known, and the one or two parts."""
    factor = last_change_factor(ladder, steps, unresolved, weights)

    def last(predicted: Array, noise: Mean) -> Change:
        mean = float(np.average(predicted, weights=influence))
        beyond = (factor - 1) * float(np.average(np.abs(predicted), weights=influence))
        return Change(factor * mean, factor * noise.error, noise.solves, beyond)

    # The changes are skewed, so a few that miss the large ones have too small a mean and too small a scatter.
    usual = Levels.usual_scatter * float(np.average(unresolved[:, 0], weights=influence))
    one, first = stratified_mean(steps[0], weights, ways, usual)
    residuals = np.nan_to_num(steps[0] - first)
    if len(steps) == 1:
        return factor * first, factor * residuals, [last(first, one)]
    # A soil whose first change is large has a large second one too.
    share = Levels.carried_over
    two, rest = stratified_mean(steps[1] - share * steps[0], weights, ways, share * one.scatter)
    second, gain = rest + share * first, 1 + factor * share
    parts = [
        Change(float(np.average(first, weights=influence)), gain * one.error, one.solves),
        last(second, two),
    ]
    return first + factor * second, gain * residuals, parts
