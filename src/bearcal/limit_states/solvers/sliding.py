"""Sliding in closed form, H = cA + V tan φ. It only guides the sampling: the solver decides what fails.

On sand the resistance drops to nothing where the footing slides, so no gradient leads there.
"""

import math
from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from bearcal.footings.outcomes import Bare, Gradient, Trial
from bearcal.limit_states.solvers import BaseSolver
from bearcal.numerics.dilation import davis_factor
from bearcal.numerics.fields.correlation import Rectangle


class Solver(BaseSolver):
    """The resistance is the trial's load times its factor of safety against sliding."""

    def solve(self, trials: Iterable[Trial], level: int) -> Iterator[Bare]:
        soils, shape, top = self.soil, self.problem.shape, self.problem.profile.layers[0]
        thin = soils.cells.row_depths[1]
        reduction = float(davis_factor(top.friction.mean, top.dilation_ratio * top.friction.mean))
        for trial in trials:
            base = Rectangle(0.0, thin / 2, trial.width, thin, 0.0, shape.length(trial.width) or trial.width)
            cells, shares = soils.cells.under(base)
            means = trial.soil.reshape(len(soils.names), -1)[:, cells] @ shares
            phi = top.friction.mean + float(soils.named(means, "phi"))
            adhesion = (
                top.mean_c * math.exp(soils.named(means, "ln_c")) * shape.area(trial.width) / trial.load
            )
            shear_strength = adhesion + math.tan(phi) + 1e-9
            slopes = {"ln_c": adhesion / shear_strength, "phi": 1 / (shear_strength * math.cos(phi) ** 2)}
            per_cell = np.bincount(cells, shares, trial.soil[0].size).reshape(trial.soil.shape[1:])
            per_property = np.array([slopes.get(name, 0.0) * per_cell for name in soils.names])
            shear = math.copysign(max(abs(trial.shear_ratio), 1e-6), trial.shear_ratio)
            safety = reduction * shear_strength / abs(shear)
            gradient = partial(Gradient, per_property, -1 / shear, 0.0, 1 - slopes["ln_c"])
            yield Bare(trial.load * safety, trial.width, gradient)
