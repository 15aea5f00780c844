"""Each way to pass a limit on tilt or settlement, taken alone. It only guides the sampling.

A footing may tilt either way, and on the mean soil it may not tilt at all, so no gradient leads there.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from functools import partial
from typing import cast

import numpy as np

from bearcal.arrays import Array
from bearcal.design.settlement_rule import SettlementRule
from bearcal.footings.outcomes import Bare, Gradient, Settled, Trial
from bearcal.footings.service_limits import ServiceLimits
from bearcal.limit_states.solvers import BaseSolver
from bearcal.numerics.movement import CENTRAL, TILTS

_MOST_SHARE = 6.0  # of a limit, either way


class Solver(BaseSolver):
    """The resistance is the trial's load times exp(1 − u), where u is the share of the limit that it uses."""

    _towards: Array | None = None  # the unit movement whose tilt it follows; None for the settlement

    @property
    def guides(self) -> Sequence[BaseSolver]:
        axes = np.eye(5)[TILTS[: self.problem.shape.dimensions - 1]]
        found = [copy(self) for _ in range(2 * len(axes))]
        for one, towards in zip(found, [*axes, *-axes], strict=True):
            one._towards = towards
        return [self, *found]

    def solve(self, trials: Iterable[Trial], level: int) -> Iterator[Bare]:
        rule, footing, trials = cast(SettlementRule, self.state.rule), self.problem.footing, list(trials)
        limits = ServiceLimits(rule.limit, rule.at_edge)
        for trial, settled in zip(
            trials, self.model.settle(trials, level, rule.poisson, limits), strict=True
        ):
            pressure, result = trial.load / footing.shape.area(trial.width), settled.result
            load = pressure * result.load + footing.weight * CENTRAL
            moves = result.flexibility @ load
            if self._towards is None:
                measure = limits.measure(moves, footing.shape, trial.width)
            else:
                measure = self._towards / cast(float, rule.tilt)
            share = float(np.clip(measure @ moves, -_MOST_SHARE, _MOST_SHARE))
            gradient = partial(_gradient, settled, measure, load, pressure)
            yield Bare(trial.load * math.exp(1 - share), trial.width, gradient)


def _gradient(settled: Settled, measure: Array, load: Array, pressure: float) -> Gradient:
    result, per_load = settled.result, pressure * measure @ settled.result.flexibility
    return Gradient.of(
        settled.to_cells(result.parts(measure, load)), -per_load[1:], 1 - per_load @ result.load
    )
