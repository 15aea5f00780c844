"""A weighted sample of resistances. The demand is integrated for each: conditional Monte Carlo."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import ndtr

from bearcal.arrays import Array
from bearcal.reliability.constants import Levels, Pilot, Ways
from bearcal.reliability.model import Demand


class EquivalentNormal(NamedTuple):
    """The normal that stands for ln(S / its median) near one point of its tail (Rackwitz and Fiessler 1978).

    It only steers and weights the sampling.
    """

    mean: float
    deviation: float

    @classmethod
    def of(cls, demand: Demand, index: float) -> Self:
        """Matched where the demand's own reliability index is `index`."""
        index, half = float(np.clip(index, 0.0, Ways.radii[1])), Pilot.difference
        low, high = (
            float(np.median(demand.ln_level(ndtr(-index - step)) - demand.ln_median))
            for step in (-half, half)
        )
        deviation = max((high - low) / (2 * half), 1e-4)
        return cls((low + high) / 2 - index * deviation, deviation)


def normalised(ln_terms: Array) -> tuple[float, Array]:
    """The logarithm of the mean, and the terms over that mean, without underflow."""
    terms = np.exp(ln_terms - ln_terms.max())
    return float(ln_terms.max() + np.log(terms.mean())), terms / terms.mean()


def numbered(table: pd.DataFrame, stem: str) -> Array:
    """The columns stem_0, stem_1 and so on, as (rows, columns). Those that are empty are left out."""
    columns: list[Array] = []
    while (name := f"{stem}_{len(columns)}") in table and table[name].notna().any():
        columns.append(table[name].to_numpy(float))
    return np.reshape(columns, (len(columns), len(table))).T


@dataclass(frozen=True)
class Sample:
    """A `shift` lowers every ln R by that much, as a greater factor would."""

    demand: Demand  # given each realisation's direction of load
    ln_resistance: Array
    ln_weight: Array

    @classmethod
    def of(cls, demand: Demand, table: pd.DataFrame) -> Self:
        """On the first level, from a table of the sampler's."""
        given = demand.given(numbered(table, "load"))
        return cls(given, table.ln_resistance_0.to_numpy(), table.ln_weight.to_numpy())

    def first(self, demand: Demand, rows: pd.DataFrame) -> Self:
        """The realisations in `rows`, which head this sample's table."""
        return replace(self.of(demand, rows), ln_resistance=self.ln_resistance[: len(rows)])

    @cached_property
    def margin(self) -> Array:
        """The limit-state function at the median demand."""
        return np.asarray(self.ln_resistance - self.demand.ln_median)

    def ln_terms(self, shift: float) -> Array:
        """Each realisation's weighted probability of failure."""
        return self.ln_weight + self.demand.ln_exceedance(self.ln_resistance - shift)

    def shift_for(self, target: float, guess: float | None = None) -> float:
        """At which the plain weighted mean is `target`."""
        return self.root(lambda shift: normalised(self.ln_terms(shift))[0] - math.log(target), guess)

    def root(self, rising: Callable[[float], float], guess: float | None = None) -> float:
        """The shift at which `rising` is zero, or the end of the widest bracket if it never is."""
        centre, rising = float(np.median(self.margin)) if guess is None else guess, cache(rising)
        for half_bracket in (0.1, 1.0, 30.0):
            if rising(centre - half_bracket) < 0 < rising(centre + half_bracket):
                return float(brentq(rising, centre - half_bracket, centre + half_bracket, xtol=1e-7))
        return centre - math.copysign(half_bracket, rising(centre))

    def equivalent_load(self, shift: float) -> EquivalentNormal:
        """Matched where the loads that cause failure lie."""
        index = np.clip(self.demand.index(self.ln_resistance - shift), -6, 9)
        return EquivalentNormal.of(self.demand, float(np.mean(normalised(self.ln_terms(shift))[1] * index)))

    def influence(self, load: EquivalentNormal, shift: float | Array) -> Array:
        """Each realisation's part in the slope of p_f, and so in what an error in its resistance does."""
        distance = (load.mean - self.margin + shift) / max(load.deviation, Levels.least_bandwidth)
        return normalised(self.ln_weight - distance**2 / 2)[1]
