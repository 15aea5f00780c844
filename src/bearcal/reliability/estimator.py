"""From a sample to a failure probability, or to the factor that gives one, with its standard error.

Each realisation contributes the probability that the demand exceeds its resistance, times its likelihood
ratio. That resistance is the first level's, corrected by the finer ones, whose errors join the sample's own.
"""

import math
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri_exp

from bearcal.arrays import Flags, Integers
from bearcal.reliability.constants import Factor, Levels
from bearcal.reliability.control_variate import FailureCurve
from bearcal.reliability.model import Analysis, Ladder
from bearcal.reliability.multilevel import Corrected, corrected
from bearcal.reliability.sample import numbered
from bearcal.reliability.weighted_mean import Mean, weighted_mean


class Probability(NamedTuple):
    p_f: float
    p_f_se: float
    beta: float
    beta_se: float

    @classmethod
    def of(cls, ln_p: float, error: float) -> "Probability":
        """From ln p_f and its standard error, by the delta method."""
        ln_p = min(ln_p, -1e-15)
        beta = -float(ndtri_exp(ln_p))
        per_ln_p = math.exp(ln_p + beta**2 / 2) * math.sqrt(2 * math.pi)
        return cls(math.exp(ln_p), math.exp(ln_p) * error, beta, error * per_ln_p)


def _elasticity(table: pd.DataFrame, found: Corrected) -> Mean:
    """−∂ ln R / ∂ ln factor. Another factor means another size, whose effect is measured."""
    slopes = (table.oversized_ln_resistance.to_numpy() - table.ln_resistance_0.to_numpy()) / Factor.size_step
    return weighted_mean(slopes, found.influence() / table.oversized_inclusion.to_numpy())


def systematic_errors(ladder: Ladder, table: pd.DataFrame, found: Corrected) -> dict[str, float]:
    """In ln R, on the realisations that fail. One that is measured but not removed counts in full."""
    influence = found.influence()

    def probed(column: str) -> float:
        if column not in table:
            return 0.0
        change = weighted_mean(table[column].to_numpy(), influence / table.inclusion.to_numpy())
        return math.hypot(change.value, change.error)

    mesh = probed("mesh_change")
    if found.changes:
        # With no fine level, the production one is as far from the limit as from the coarse one.
        first, last = found.changes[0], found.changes[-1]
        # Changes that go opposite ways are not converging yet.
        share = Levels.extrapolation_error if first.mean * last.mean > 0 else 1.0
        mesh = share * last.extrapolated if ladder.extrapolates else last.mean
    cell = float(np.average(table.cell_error, weights=influence))
    cell *= math.hypot(1 - ladder.cell_share, ladder.cell_share)  # the correction is as doubtful as the rest
    return {"mesh": math.hypot(mesh, ladder.least_error), "cell": cell, "domain": probed("domain_change")}


class Estimate:
    """Of the first `count` realisations of a sampler's `table`. All its finer evaluations count.

    `error` is the estimate's standard error as one in ln R, and `factor_se` as one in the factor. For each
    level, `solves` counts the evaluations and `deviations` has the error of one. `extrapolation` is ln of the
    estimated factor over that of the design. `terms` are the realisations' parts in p_f, over their mean.
    """

    def __init__(self, analysis: Analysis, table: pd.DataFrame, count: int | None = None) -> None:
        self._target, self._designed_with, self.rows = (
            analysis.target,
            float(table.factor.iloc[0]),
            table[:count],
        )
        whole, rows = corrected(analysis, table), self.rows
        self.changes = whole.changes
        self._sample = whole.sample if len(rows) == len(table) else whole.sample.first(analysis.demand, rows)
        own, weight = rows.component.to_numpy() == 0, float(table.first_weight.iloc[0])
        # A control fitted across a kink gains nothing, and now and then misleads without showing it.
        coordinates = numbered(rows, "coordinate")[:, : None if analysis.is_smooth else 0]
        curve = FailureCurve(self._sample, whole.load, coordinates, own, weight, whole.shift)
        shift = curve.shift_for(analysis.target, whole.shift) if analysis.target else 0.0
        self._ln_p, error, self.terms = curve.at(shift)
        own_slope = curve.slope(shift)
        self._levels_error = own_slope * math.hypot(*(change.error for change in self.changes))
        self._ln_p_error = math.hypot(error, self._levels_error)

        # A p_f that the resistance hardly moves still needs a precision to stop at.
        slope = own_slope if analysis.target else max(own_slope, Factor.least_slope)
        self.deviations = [error / slope * math.sqrt(len(rows))]
        self.deviations += [change.deviation * own_slope / slope for change in self.changes]
        self.solves = [len(rows), *(change.solves for change in self.changes)]
        self.error = self._ln_p_error / slope
        self.extrapolation, self.factor_se = 0.0, self._designed_with * self.error
        self._systematic = partial(systematic_errors, analysis.ladder, table, whole)
        self._per_ln_resistance = own_slope
        if analysis.target:
            elasticity = _elasticity(table, whole)
            self.extrapolation = shift / max(elasticity.value, Factor.least_elasticity)
            error = math.hypot(self.error, self.extrapolation * elasticity.error)
            self._per_ln_resistance = self.factor / max(elasticity.value, Factor.least_elasticity / 10)
            self.factor_se = self._per_ln_resistance * error

    @property
    def budget(self) -> dict[str, float]:
        """The errors that no more realisations would lower: in the factor, or without a target in β."""
        scale = self._per_ln_resistance
        if not self._target:
            scale = Probability.of(self._ln_p, scale).beta_se
        return {source: scale * error for source, error in self._systematic().items()}

    def shares(self, groups: Integers) -> list[tuple[float, float]]:
        """Of p_f, with their standard errors, given the number of each realisation's group."""
        own = groups == np.arange(groups.max() + 1)[:, None]
        shares = (own * self.terms).mean(axis=1)
        errors = ((own - shares[:, None]) * self.terms).std(axis=1) / math.sqrt(len(self.terms))
        return list(zip(shares.tolist(), errors.tolist(), strict=True))

    @cached_property
    def unattainable(self) -> float:
        """The share of p_f that no greater size would remove."""
        return float(np.mean(self.terms * self.rows.unattainable.to_numpy()))

    @cached_property
    def is_beyond_any_size(self) -> bool:
        """Whether the failures that no size prevents are already well above the target."""
        terms = np.exp(self._sample.ln_terms(0.0)) * self.rows.unattainable.to_numpy()
        return bool(terms.mean() - 2 * terms.std() / math.sqrt(len(terms)) > (self._target or 1.0))

    @property
    def factor(self) -> float:
        """NaN if none meets the target."""
        too_far = abs(self.extrapolation) > Factor.greatest_extrapolation
        hopeless = self.unattainable > Factor.most_unattainable or self.is_beyond_any_size or too_far
        return math.nan if hopeless else self._designed_with * math.exp(self.extrapolation)

    @cached_property
    def _failed(self) -> Flags | None:
        """Where the demand was drawn."""
        if "ln_demand" not in self.rows:
            return None
        return np.asarray(self.rows.ln_demand.to_numpy() > self._sample.ln_resistance)

    @property
    def probability(self) -> Probability:
        """A count with no failure has the error of one."""
        if self._failed is None:
            return Probability.of(self._ln_p, self._ln_p_error)
        count, failures = len(self._failed), int(self._failed.sum())
        if not failures:
            return Probability(0.0, 1 / count, math.inf, math.inf)
        binomial = math.sqrt(max(count - failures, 1) / count / failures)
        return Probability.of(math.log(failures / count), math.hypot(binomial, self._levels_error))

    @property
    def effective_size(self) -> float:
        """Kish's (1965) effective sample size, of the terms of p_f."""
        if self._failed is None:
            return len(self.terms) / float(np.mean(self.terms**2))
        return float(self._failed.sum())

    @property
    def largest_share(self) -> float:
        """Of p_f, from one realisation."""
        if self._failed is None:
            return float(self.terms.max()) / len(self.terms)
        return 1 / max(self.effective_size, 1)
