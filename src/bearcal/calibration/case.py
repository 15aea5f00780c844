"""One estimate to be simulated."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bearcal.footings.shapes import CELLS_UNDER_PAD
from bearcal.limit_states.base import LimitState
from bearcal.limit_states.kinds import DEFAULT, limit_state
from bearcal.limit_states.problem import Method, Problem
from bearcal.numerics.seeds import stream
from bearcal.reliability.model import Analysis, Purpose

_CELLS_PER_THETA = 40  # they then hide half as much as the rows do


@dataclass(frozen=True)
class Case:
    """A grid point and a question about one limit state.

    It asks for the factor that gives `p_m`, or else for the failure probability of footings designed with
    `phi_g`, or of a footing of this `width`. With `other_phi_g` the rule of the limit state's companion, with
    that factor, may ask for a wider footing.
    """

    problem: Problem
    method: Method
    seed: int
    v_c: float
    theta: float
    r: float = 0.0
    p_m: float | None = None
    phi_g: float | None = None
    width: float | None = None
    state: str = DEFAULT
    other_phi_g: float | None = None

    @cached_property
    def limit_state(self) -> LimitState:
        return limit_state(self.state, self.problem)

    @cached_property
    def _companion(self) -> LimitState:
        return limit_state(str(self.limit_state.companion), self.problem)

    @cached_property
    def cell(self) -> float:
        """Their side. Under a given pad on thin beds they grow with the horizontal θ, which saves memory."""
        method, layers = self.method, self.problem.profile.layers
        if not (self.width and self.problem.shape.dimensions == 3 and all(method.row_heights or [0])):
            return method.cell
        theta = min(float(layer.scales(self.theta)[0]) for layer in layers)
        widest = min(theta / _CELLS_PER_THETA, self.width / CELLS_UNDER_PAD)
        return max(method.cell, widest)

    def designs(self, phi_g: float) -> list[tuple[LimitState, float]]:
        """The limit states whose rules size the footing, each with its factor."""
        return [
            (self.limit_state, phi_g),
            *([(self._companion, self.other_phi_g)] if self.other_phi_g else []),
        ]

    @cached_property
    def analysis(self) -> Analysis:
        state, method = self.limit_state, self.method
        return Analysis(
            state.demand,
            state.ladder(method),
            self.random,
            self.p_m,
            self.phi_g,
            importance_sampling=method.sampling == "importance",
            counts_failures=method.loads == "sampled",
            is_smooth=state.is_smooth and not self.other_phi_g,
        )

    def random(self, purpose: Purpose, number: int, index: int) -> np.random.Generator:
        """Other settings stay out of the seed, so that a swept setting is compared on the same noise."""
        given, value = ("p_m", self.p_m) if self.p_m else ("phi_g", self.phi_g or 0.0)
        # Either may be an earlier job's result, whose last digits depend on the processor.
        theta, value = (float(f"{one:.4g}") for one in (self.theta, value))
        return stream(self.seed, "lrfd", self.v_c, theta, self.r, given, value, purpose, number, index)
