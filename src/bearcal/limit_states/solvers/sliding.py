"""Sliding in closed form, H = cA + V tan φ, plus the thrust on buried sides.

It only guides the sampling: the solver decides what fails. On sand the resistance drops to nothing where the
footing slides, so no gradient leads there.
"""

import math
from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from bearcal.design.punching import passive_coefficient
from bearcal.footings.outcomes import Bare, Gradient, Trial
from bearcal.limit_states.solvers import BaseSolver
from bearcal.numerics.dilation import davis_factor
from bearcal.numerics.fields.correlation import Rectangle
from bearcal.soil.profile import Profile


class Solver(BaseSolver):
    """The resistance is the trial's load times its factor of safety against sliding."""

    def solve(self, trials: Iterable[Trial], level: int) -> Iterator[Bare]:
        soils, shape, top = self.soil, self.problem.shape, self.problem.profile.layers[0]
        thin, passive = soils.cells.row_depths[soils.cells.base_row + 1], _passive_force(self.problem.profile)
        reduction = float(davis_factor(top.friction.mean, top.dilation_ratio * top.friction.mean))
        for trial in trials:
            base = Rectangle(0.0, thin / 2, trial.width, thin, 0.0, shape.length(trial.width) or trial.width)
            cells, shares = soils.cells.under(base)
            means = trial.soil.reshape(len(soils.names), -1)[:, cells] @ shares
            phi = top.friction.mean + float(soils.named(means, "phi"))
            adhesion = (
                top.mean_c * math.exp(soils.named(means, "ln_c")) * shape.area(trial.width) / trial.load
            )
            weight = self.state.footing_weight(trial.width) / trial.load
            sides = passive * (shape.length(trial.width) or 1.0) / trial.load
            shear_strength = adhesion + (1 + weight) * math.tan(phi) + sides + 1e-9
            slopes = {
                "ln_c": adhesion / shear_strength,
                "phi": (1 + weight) / (shear_strength * math.cos(phi) ** 2),
            }
            per_cell = np.bincount(cells, shares, trial.soil[0].size).reshape(trial.soil.shape[1:])
            per_property = np.array([slopes.get(name, 0.0) * per_cell for name in soils.names])
            shear = max(math.hypot(trial.shear_ratio, trial.across.shear_ratio), 1e-6)
            per_x, per_y = (-one / shear**2 for one in (trial.shear_ratio, trial.across.shear_ratio))
            per_ln_load = 1 - (adhesion + weight * math.tan(phi) + sides) / shear_strength
            gradient = partial(Gradient, per_property, per_x, 0.0, per_ln_load, (per_y, 0.0))
            yield Bare(trial.load * reduction * shear_strength / shear, trial.width, gradient)


def _passive_force(profile: Profile) -> float:
    """Rankine's passive less his active thrust on each metre of a buried side, in the mean soil."""
    middle = np.array([-profile.burial / 2])
    k_p = passive_coefficient(math.tan((profile.cover or profile.layers[0]).friction.mean))
    stress, c = profile.side_pressure(middle)[0], profile.mean_c(middle)[0]
    active = max(stress / k_p - 2 * c / math.sqrt(k_p), 0.0)
    return float(profile.burial * (stress * k_p + 2 * c * math.sqrt(k_p) - active))
