"""The interior-point iteration for the collapse load of Mohr-Coulomb soil in three dimensions.

The load is maximised subject to equilibrium and to the criterion, unrounded, at every point. With tension
positive, a Mohr circle of centre p has at most the radius R = c cos φ - p sin φ, and the criterion says
that (p + R) I - σ and σ - (p - R) I are positive semidefinite for some p (Krabbenhøft, Lyamin and Sloan
2008). That is a semidefinite programme, solved here by a primal-dual interior-point method with the HKM
direction (Helmberg, Rendl, Vanderbei and Wolkowicz 1996) and Mehrotra's (1992) predictor-corrector. Its dual
variables are the mechanism. Stresses should be in units of a typical c.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np

from bearcal.arrays import Array
from bearcal.numerics import lanes
from bearcal.numerics.lanes import LANES
from bearcal.numerics.solid import newton

# Clay's bulk modulus is the reciprocal of this, in shear moduli. Much more damping would cost iterations.
_SINGLE_REGULARISATION = 0.05
_DIVERGED = 1e12  # times the first gap
_FEASIBLE = 1e-6  # of the first error in the flow rule: the mechanism then bounds the load
_LEAST_EXCESS = 1e-3  # of the whole load


class SolveError(RuntimeError):
    """A finite element solve did not converge."""


class Equations(Protocol):
    """A mesh's equilibrium. Stresses and strains are Mandel vectors, with shape (6, points)."""

    direction: Array  # the load that grows

    def forces(self, stress: Array) -> Array: ...

    def work(self, velocity: Array) -> Array:
        """Volume × strain rate: the transpose of `forces`."""

    def factorise(self, roots: Array, single: bool = False) -> bool:
        """The stiffness K takes `work` to stress through Rᵀ R, for the triangles R of (6, 6, points).

        False if rounding has cost a pivot, which in `single` precision spoils the factor.
        """

    def solve(self, force: Array, advance: float) -> tuple[Array, float]:
        """The u and λ for which K u - λ `direction` = `force` and `direction` · u = `advance`."""


class StepControl(NamedTuple):
    fraction_to_boundary: float  # of the longest step that stays in the cones
    iteration_limit: int
    regularisation: float = 1e-5
    least_centring: float = 0.02  # floor on Mehrotra's centring parameter σ
    single_above: float = (
        math.inf
    )  # the gap, over the load, down to which steps are found in single precision


class CentralPath:
    """The load is `start` + `factor` × the equations' direction. Points must fill whole vectors."""

    def __init__(
        self,
        equations: Equations,
        start: Array,
        cohesion: Array,
        friction: Array,
        pressure: Array,
        gap: float,
    ) -> None:
        """Begins under an all-round `pressure`, with this duality gap shared equally between the points."""
        self._equations, self._start, self._count = equations, start, len(cohesion)
        self._state = lanes.zeros(self._count // LANES, newton.RECORD)
        self._stress, self._roots = np.zeros((6, self._count)), np.zeros((6, 6, self._count))
        self._sums, self._scratch = lanes.zeros(6), lanes.zeros(newton.SCRATCH)
        sine, strength = np.sin(friction), cohesion * np.cos(friction)
        flow = gap / (6 * self._count) / (strength + pressure * sine)
        for places, values in (
            ([newton.SINE], sine),
            ([newton.STRENGTH], strength),
            (newton.UNKNOWNS + np.arange(4), -pressure),
            (newton.FLOWS + np.array([0, 1, 2, 6, 7, 8]), flow),
        ):
            self._state[:, places] = values.reshape(-1, 1, LANES)
        self.factor, self.velocity = 0.0, np.zeros(len(start))
        self._advance(0.0, 0.0)

    @property
    def centre(self) -> Array:
        """Of each point's largest Mohr circle."""
        return self._state[:, newton.UNKNOWNS].ravel()

    @property
    def flow(self) -> Array:
        """The derivative of `factor` in each point's c cos φ, by the envelope theorem."""
        return self._state[:, newton.FLOWS + np.array([0, 1, 2, 6, 7, 8])].sum(axis=1).ravel()

    @property
    def upper_factor(self) -> float:
        """By the mechanism's work equation. The optimum lies between `factor` and this."""
        return self._dissipation - float(self._start @ self.velocity)

    def follow(self, control: StepControl, tolerance: float, origin: float | None = None) -> int:
        """Counts iterations until the gap and the out-of-balance forces are this share of the load.

        With an `origin`, that load is at most the factor's excess over it, and it stops if there can be none.
        """
        equations, infeasibility, single = self._equations, 1.0, control.single_above < math.inf
        ceiling = _DIVERGED * self._gap
        for iteration in range(control.iteration_limit):
            gap, load = self._gap, self._start + self.factor * equations.direction
            if not gap > 0:
                raise SolveError("the iteration left the yield surface's interior")
            if max(gap, abs(self.factor)) > ceiling:
                raise SolveError("the load grows without bound, as if the mesh had no way to collapse")
            size = float(np.linalg.norm(load))
            if origin is not None:
                if infeasibility < _FEASIBLE and self.upper_factor < origin:
                    return iteration
                size = min(size, max(self.factor - origin, _LEAST_EXCESS * size))
            allowed = tolerance * size
            if (
                gap < allowed
                and infeasibility < tolerance
                and np.linalg.norm(load - equations.forces(self._stress)) < allowed
            ):
                return iteration
            # Residuals are always in double precision, so a later step mends what rounding does to this one.
            single = single and gap > max(tolerance, control.single_above) * size
            single = single and self._factorise(_SINGLE_REGULARISATION, single=True)
            if not single:
                self._factorise(control.regularisation, single=False)

            self._step(load, 0.0, 0.0)
            primal, dual = self._step_lengths(1.0)
            left = 1 + self._sums[2:5].sum(axis=1) @ (primal, dual, primal * dual) / gap
            target = max(left**2, control.least_centring) * gap / (6 * self._count)
            velocity, factor = self._step(load, target, 1.0)
            primal, dual = self._step_lengths(control.fraction_to_boundary)
            self._advance(primal, dual)
            self.factor += primal * factor
            self.velocity += dual * velocity
            infeasibility *= 1 - dual
        raise SolveError(f"the duality gap is still {gap / np.linalg.norm(load):.1e} of the load")

    def _factorise(self, regularisation: float, single: bool) -> bool:
        damping = regularisation * self._gap / (2 * self._count)
        newton.linearise(self._state, damping, self._roots, self._scratch)
        return self._equations.factorise(self._roots, single)

    def _step(self, load: Array, target: float, corrector: float) -> tuple[Array, float]:
        equations = self._equations
        newton.right_side(self._state, target, corrector, self._stress, self._scratch)
        advance = 1 - float(equations.direction @ self.velocity)
        velocity, factor = equations.solve(load - equations.forces(self._stress), advance)
        newton.direction(self._state, equations.work(velocity), self._sums, self._scratch)
        return velocity, factor

    def _step_lengths(self, fraction_to_boundary: float) -> list[float]:
        """The primal and dual step lengths, at most 1."""
        reciprocals = self._sums[:2].max(axis=1).tolist()  # of the steps to the boundary
        return [fraction_to_boundary / max(fraction_to_boundary, one) for one in reciprocals]

    def _advance(self, primal: float, dual: float) -> None:
        newton.advance(self._state, primal, dual, self._stress, self._sums)
        self._gap, self._dissipation = self._sums[:2].sum(axis=1).tolist()
