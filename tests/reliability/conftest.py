"""Limit states in closed form, with no soil and no footing."""

import math
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.special import log_ndtr, ndtri

from bearcal.numerics.seeds import stream
from bearcal.reliability.model import Analysis, Ladder, Level
from bearcal.reliability.sampler import Sampler


@dataclass(frozen=True)
class LognormalDemand:
    deviation: float
    ln_median, dimension = 0.0, 0

    def given(self, normals):
        return self

    def index(self, ln_resistance):
        return np.divide(ln_resistance, self.deviation)

    def ln_exceedance(self, ln_resistance):
        return log_ndtr(-self.index(ln_resistance))

    def ln_level(self, p):
        return -ndtri(p) * self.deviation

    def draw(self, random):
        return self.deviation * random.standard_normal()


class Formula:
    """ln R = `function(u, level)` + `elasticity` × ln size, where the size is 1 / factor.

    `function` takes a row for each u. Each entry is a source of uncertainty.
    """

    def __init__(self, function, dimension, elasticity, unresolved, weaknesses):
        self.function, self.dimension, self.elasticity = function, dimension, elasticity
        self.loads, self.guides, self.unresolved = slice(dimension, None), [self.evaluate], unresolved
        self.evaluations, self.weaknesses = 0, weaknesses

    def draw(self, random):
        return random.standard_normal(self.dimension)

    def covariance_times(self, weights):
        return weights

    def by_source(self, values):
        return values

    def _gradient(self, u, level):
        steps = 1e-5 * np.eye(self.dimension)
        return (self.function(u + steps, level) - self.function(u - steps, level)) / 2e-5

    def evaluate(self, points, level):
        for u, factor, _, oversize, _ in points:
            self.evaluations += 1
            size = oversize / factor
            yield SimpleNamespace(
                resistance=math.exp(self.function(u[None], level)[0]) * size**self.elasticity,
                size=size,
                cell_error=0.0,
                per_ln_load=0.0,
                unresolved=self.unresolved[level],
                attempts=1,
                is_unattainable=False,
                size_per_factor=lambda: -1.0,
                gradient=lambda per_ln_size, u=u: self._gradient(u, level),
                asymmetries=list,
            )


@pytest.fixture(scope="session")
def sampler_for():
    def make(
        function,
        seed=1,
        dimension=8,
        elasticity=1.0,
        load=0.13,
        levels=1,
        proposal=None,
        weaknesses=(),
        **asked,
    ):
        costs = [Level(mesh, cost) for mesh, cost in enumerate((1, 4, 35))]
        ladder = Ladder(tuple(costs[:levels] if levels > 1 else costs[-1:]), (0.5, 0.75))
        analysis = Analysis(LognormalDemand(load), ladder, lambda *labels: stream(seed, *labels), **asked)
        return Sampler(
            analysis, Formula(function, dimension, elasticity, (0.0, 0.25, 0.15), weaknesses), proposal
        )

    return make
