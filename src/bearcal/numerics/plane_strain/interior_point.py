"""The interior-point iteration for the collapse load, on one problem in each vector lane.

The load is the greatest footing reaction that stresses within the yield criterion can carry in
equilibrium: a second-order cone programme. The method is a primal-dual interior-point one, with the scaling
of Nesterov and Todd (1997) and the predictor-corrector of Mehrotra (1992). It starts from zero stress, so
under a held footing every iterate is feasible. A free footing starts pressed on the soil, and so infeasible.
"""

from typing import NamedTuple

import numpy as np

from bearcal.arrays import Array, Integers
from bearcal.numerics import lanes
from bearcal.numerics.bearing import n_c
from bearcal.numerics.lanes import LANES, Indices
from bearcal.numerics.plane_strain import cholesky, contact, element, free_base, newton, stiffness
from bearcal.numerics.plane_strain.dissection import analyse
from bearcal.numerics.plane_strain.ground import Collapse, Ground
from bearcal.numerics.plane_strain.mesh import Topology

# A free footing's load is resolved down to this share of the guess at a central, vertical one.
_NEGLIGIBLE = 1e-6


class StepControl(NamedTuple):
    fraction_to_boundary: float  # of the longest step that stays in the cones
    corrector: float  # weight of the second-order term
    regularisation: float  # floor on sin²φ in the modulus
    iteration_limit: int


class InteriorPoint:
    """The working memory for one topology. A subclass supplies the footing."""

    def __init__(self, topology: Topology, unknowns: Integers) -> None:
        count = len(topology.elements)
        self.pattern = analyse(unknowns, topology.sweeps)
        self._by_node = np.empty((len(topology.base), 2), np.int64)
        self._by_node[topology.elements] = self.pattern.element_unknowns[:, :16].reshape(count, 8, 2)
        self._cones = 4 * count
        self._state = lanes.zeros(4 * count, newton.RECORD)
        self._factor = lanes.zeros(self.pattern.entries + 1)
        self._vector, self._velocity = lanes.zeros(self.pattern.size + 1), lanes.zeros(self.pattern.size + 1)
        self._padding = [self._factor[entry] for entry in self.pattern.padding]
        self._compliances, self._scratch = lanes.zeros(count), lanes.zeros(stiffness.SCRATCH)
        self._settings, self._sums = np.ones((newton.SETTINGS, LANES)), np.zeros((5, LANES))
        self._gap, self._regularisation = self._settings[newton.GAP], self._settings[newton.REGULARISATION]
        self._no_barrier, self._barrier, self._lengths = np.zeros((3, 2, LANES))
        self._base: free_base.FreeBase | None = None
        self._before = [(0.0, 0.0)] * LANES  # the gap and the reaction, one step earlier

    def start(self, lane: int, ground: Ground, control: StepControl) -> bool:
        """Puts a problem in one lane. False if it needs no iteration, because no load can be carried."""
        raise NotImplementedError

    def converged(self, lane: int, gap: float, work: float, error: float, tolerance: float) -> bool:
        raise NotImplementedError

    def result(self, lane: int, ground: Ground, iterations: int, attempts: int) -> Collapse:
        """The middle of the remaining gap, and its derivatives by the envelope theorem."""
        raise NotImplementedError

    def _reaction(self, lane: int) -> float:
        """The force on the footing. It equals the work of the stresses as long as they are in equilibrium."""
        raise NotImplementedError

    def _midpoint_bias(self, lane: int) -> float:
        """The middle of the duality gap, less the reaction extrapolated linearly to zero gap."""
        (wider, lower), gap = self._before[lane], float(self._gap[lane])
        share = (self._reaction(lane) - lower) / (wider - gap) if wider > gap else 0.5
        return (0.5 - min(max(share, 0.0), 1.0)) * gap

    def _reset(self, lane: int, ground: Ground, control: StepControl, near: Indices) -> float:
        """Returns the first gap: a guess at the load, from the friction at the `near` points."""
        mesh, cohesion, friction = ground[:3]
        mean_c, mean_phi = float(cohesion.sum()) / len(cohesion), float(friction[near].sum()) / len(near)
        gap = mesh.width * mean_c * float(n_c(mean_phi))
        newton.reset(self._state, lane, mesh.jacobians, np.sin(friction), cohesion, gap / self._cones)
        self._velocity[:, lane] = 0
        fraction_to_boundary, corrector, regularisation, _ = control
        self._settings[:, lane] = gap, fraction_to_boundary, corrector, regularisation, 1, 1
        return gap

    def _direction(self, barrier: Array) -> None:
        pattern, base, sums = self.pattern, self._base, self._sums
        shared = self._state, self._compliances, pattern.element_unknowns
        newton.right_side(*shared, barrier, self._vector, self._scratch)
        if base:
            contact.right_side(base.state, base.unknowns, barrier, self._vector)
        cholesky.substitute(self._factor, pattern.supernodes, pattern.rows, self._vector)
        newton.direction(*shared, self._vector, sums)
        if base:
            contact.direction(base.state, base.unknowns, self._vector, sums)

    def iterate(self) -> Array:
        """One step in every lane. Returns the duality gap, the stresses' work and the flow rule's error."""
        pattern, state, base, sums = self.pattern, self._state, self._base, self._sums
        self._before = [(gap, self._reaction(lane)) for lane, gap in enumerate(self._gap.tolist())]
        self._factor.fill(0)
        for entry in self._padding:
            entry.fill(1)
        targets = pattern.element_targets
        newton.assemble(state, self._compliances, self._regularisation, targets, self._factor, self._scratch)
        if base:
            contact.assemble(base.state, base.targets, self._factor)
        cholesky.factorise(self._factor, pattern.supernodes, pattern.update_targets)

        self._direction(self._no_barrier)
        newton.choose_barrier(sums, self._settings, self._cones, self._barrier)
        self._direction(self._barrier)
        newton.choose_step_lengths(sums, self._settings, self._lengths)
        newton.advance(state, self._lengths, self._vector, self._velocity, sums)
        if base:
            contact.advance(base.state, base.unknowns, self._lengths, self._velocity, sums)
        self._gap[:] = sums[0]
        return sums[:3]

    def _mechanism(self, lane: int, ground: Ground) -> tuple[Array, Array, Array]:
        """The nodes' velocities, and the derivatives of the pressure in the soil's cohesion and friction."""
        per_cohesion, per_friction = np.empty(len(self._state)), np.empty(len(self._state))
        newton.derivatives(self._state, lane, ground.mesh.width, per_cohesion, per_friction)
        return self._velocity[:, lane].take(self._by_node), per_cohesion, per_friction

    def _not_carried(self, pressure: float, iterations: int, attempts: int) -> Collapse:
        still, none = np.zeros(self._by_node.shape), np.zeros((2, len(self._state)))
        return Collapse(pressure, iterations, attempts, still, none[0], none[1], (0, 0, 0), carried=False)


def _pushed(topology: Topology) -> tuple[Indices, Array]:
    """The points that strain when only the footing moves, and the local gradients of its velocity there."""
    local = np.einsum("pdn,en->epd", element.GRADIENTS, topology.footing[topology.elements]).reshape(-1, 2)
    points = np.flatnonzero(local.any(axis=1))
    return points.astype(np.int32), local[points]


class HeldFooting(InteriorPoint):
    """It moves straight down, and the soil can neither leave its base nor, if that is rough, slip on it."""

    def __init__(self, topology: Topology, rough: bool) -> None:
        super().__init__(topology, topology.unknowns(topology.prescribed(rough)))
        self._footing = np.flatnonzero(topology.footing)
        self._near, self._pushed = _pushed(topology)

    def start(self, lane: int, ground: Ground, control: StepControl) -> bool:
        if ground.shear_ratio or ground.eccentricity:
            raise ValueError("an inclined or eccentric load needs a free footing")
        self._reset(lane, ground, control, self._near)
        newton.push(self._state, lane, self._near, self._pushed)
        return True

    def _reaction(self, lane: int) -> float:
        return float(newton.reaction(self._state, lane, self._near, self._pushed))

    def converged(self, lane: int, gap: float, work: float, error: float, tolerance: float) -> bool:
        allowed = tolerance * work
        return 0 < gap <= allowed and error <= allowed and abs(self._reaction(lane) - work) <= allowed

    def result(self, lane: int, ground: Ground, iterations: int, attempts: int) -> Collapse:
        velocity, per_cohesion, per_friction = self._mechanism(lane, ground)
        velocity[self._footing, 1] = 1
        pressure = float(self._reaction(lane) + self._gap[lane] / 2) / ground.mesh.width + ground.surcharge
        if pressure - ground.weight <= _NEGLIGIBLE * pressure:
            return self._not_carried(_NEGLIGIBLE * pressure, iterations, attempts)
        pressure -= ground.weight
        overshoot = min(self._midpoint_bias(lane) / ground.mesh.width, pressure / 2)
        return Collapse(
            pressure, iterations, attempts, velocity, per_cohesion, per_friction, overshoot=overshoot
        )


class FreeFooting(InteriorPoint):
    """It may tilt, slide and lift off, by the law in `free_base`.

    A buried footing needs that law for its sides. Unless it is `free`, it still moves straight down.
    """

    _base: free_base.FreeBase

    def __init__(self, topology: Topology, rough: bool, free: bool = True) -> None:
        super().__init__(topology, free_base.element_unknowns(topology, rough, free))
        self._free = free
        self._base = free_base.FreeBase(topology, rough, self.pattern)
        self._cones += self._base.faces
        self._near = _pushed(topology)[0]
        self._guess, self._carried = [0.0] * LANES, [True] * LANES

    def start(self, lane: int, ground: Ground, control: StepControl) -> bool:
        if (ground.shear_ratio or ground.eccentricity) and not self._free:
            raise ValueError("an inclined or eccentric load needs a free footing")
        self._guess[lane] = guess = self._reset(lane, ground, control, self._near)
        self._carried[lane] = self._base.start(lane, ground, guess, guess / self._cones)
        return self._carried[lane]

    def _reaction(self, lane: int) -> float:
        return float(self._base.reaction(lane))

    def converged(self, lane: int, gap: float, work: float, error: float, tolerance: float) -> bool:
        negligible = _NEGLIGIBLE * self._guess[lane]
        infeasibility = self._settings[newton.INFEASIBILITY :, lane].tolist()
        # The mechanism bounds the load from above. Where surcharge heaves the soil, the bound diverges.
        if gap > 0 and work + gap + error + 100 * infeasibility[1] * self._guess[lane] <= negligible:
            self._carried[lane] = False
            return True
        allowed = max(tolerance * work, negligible / 2)
        if not (0 < gap <= allowed and error <= allowed):
            return False
        balanced = abs(self._reaction(lane) - work) <= allowed
        return balanced and max(infeasibility) * self._guess[lane] <= 10 * allowed

    def result(self, lane: int, ground: Ground, iterations: int, attempts: int) -> Collapse:
        width, negligible = ground.mesh.width, _NEGLIGIBLE * self._guess[lane]
        load = float(self._reaction(lane) + self._gap[lane] / 2)
        if not self._carried[lane] or load <= negligible:
            return self._not_carried(negligible / width, iterations, attempts)
        velocity, per_cohesion, per_friction = self._mechanism(lane, ground)
        self._base.add_derivatives(lane, width, per_cohesion, per_friction)
        sliding, rotation = self._velocity[self._base.unknowns[0, 2:], lane].tolist()
        footing = 1 - ground.shear_ratio * sliding - ground.eccentricity * rotation, sliding, rotation
        found = load / width, iterations, attempts, velocity, per_cohesion, per_friction, footing
        return Collapse(*found, overshoot=min(self._midpoint_bias(lane), load / 2) / width)
