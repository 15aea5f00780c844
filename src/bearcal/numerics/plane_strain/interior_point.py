"""The interior-point iteration for the collapse load, on one problem in each vector lane.

The load is the greatest footing reaction that stresses within the yield criterion can carry in
equilibrium: a second-order cone programme. The method is primal-dual, with Nesterov-Todd scaling and
Mehrotra's corrector. It starts from zero stress, so every iterate is in equilibrium and within yield.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bearcal.numerics.bearing import n_c
from bearcal.numerics.plane_strain import cholesky, element, lanes, newton
from bearcal.numerics.plane_strain.dissection import analyse
from bearcal.numerics.plane_strain.element import Array
from bearcal.numerics.plane_strain.lanes import LANES
from bearcal.numerics.plane_strain.mesh import Mesh, Topology


class Ground(NamedTuple):
    """Weightless soil, by Gauss point. Cohesion is positive and friction is in radians."""

    mesh: Mesh
    cohesion: Array
    friction: Array


class Tactics(NamedTuple):
    step: float  # share of the way to the cone's boundary
    corrector: float  # weight of the second-order term
    softening: float  # floor on sin²φ in the modulus
    iterations: int


@dataclass(frozen=True)
class Collapse:
    pressure: float
    iterations: int
    attempts: int
    velocity: Array  # (nodes, 2), with the footing moving down at 1
    per_cohesion: Array  # ∂ pressure / ∂c at each Gauss point
    per_friction: Array  # ∂ pressure / ∂φ


class InteriorPoint:
    """The working memory for one topology."""

    def __init__(self, topology: Topology, rough: bool) -> None:
        count = len(topology.elements)
        free = ~topology.prescribed(rough)
        numbers = np.where(free, np.cumsum(free).reshape(-1, 2) - 1, -1)
        self.pattern = analyse(numbers[topology.elements].reshape(count, 16), topology.sweeps)
        self._footing = topology.footing
        self._by_node = np.empty_like(numbers)
        self._by_node[topology.elements] = self.pattern.element_unknowns.reshape(count, 8, 2)
        # Local gradients of the velocity field in which only the footing moves.
        pushed = np.einsum("pdn,en->epd", element.GRADIENTS, topology.footing[topology.elements]).reshape(
            -1, 2
        )
        self._pushed_points = np.flatnonzero(pushed.any(axis=1))
        self._pushed = pushed[self._pushed_points].T

        self._state = lanes.zeros(4 * count, newton.RECORD)
        self._factor = lanes.zeros(self.pattern.entries + 1)
        self._vector, self._velocity = lanes.zeros(self.pattern.size + 1), lanes.zeros(self.pattern.size + 1)
        self._compliances, self._scratch = lanes.zeros(count), lanes.zeros(newton.SCRATCH)
        self._gap, self._step, self._corrector, self._softening = np.ones((4, LANES))
        self._footing_strain = np.zeros((LANES, len(self._pushed_points), 3))

    def start(self, lane: int, ground: Ground, tactics: Tactics) -> None:
        mesh, cohesion, friction = ground
        near, strain = self._pushed_points, self._footing_strain[lane]
        (x_xi, z_xi), (x_eta, z_eta) = mesh.jacobians[near].transpose(1, 2, 0)
        strain[:, 0] = x_xi * self._pushed[1] - x_eta * self._pushed[0]
        strain[:, 1] = -strain[:, 0]
        strain[:, 2] = z_eta * self._pushed[0] - z_xi * self._pushed[1]

        # The first gap is a guess at the load, shared equally between the points.
        gap = mesh.width * cohesion.mean() * float(n_c(friction[near].mean()))
        strength = cohesion * np.cos(friction)
        newton.reset(self._state, lane, mesh.jacobians, np.sin(friction), strength, gap / len(strength))
        self._state[near, newton.STRAIN : newton.STRAIN + 3, lane] = strain
        self._velocity[:, lane] = 0
        self._gap[lane] = gap
        self._step[lane], self._corrector[lane], self._softening[lane], _ = tactics

    def _direction(self, aim: Array) -> Array:
        pattern, sums = self.pattern, np.empty((5, LANES))
        shared = self._state, self._compliances, pattern.element_unknowns
        newton.right_side(*shared, aim, self._vector, self._scratch)
        cholesky.substitute(self._factor, pattern.supernodes, pattern.rows, self._vector)
        newton.direction(*shared, self._vector, sums)
        return sums

    def iterate(self) -> Array:
        """One step in every lane. Returns the duality gap, the stresses' work and the flow rule's error."""
        pattern, state = self.pattern, self._state
        self._factor.fill(0)
        self._factor[pattern.padding] = 1
        newton.assemble(
            state, self._compliances, self._softening, pattern.element_targets, self._factor, self._scratch
        )
        cholesky.factorise(self._factor, pattern.supernodes, pattern.update_targets)

        aim = np.zeros((2, LANES))
        sums = self._direction(aim)
        primal, dual = 1 / np.maximum(sums[:2], 1)
        left = 1 + (primal * sums[2] + dual * sums[3] + primal * dual * sums[4]) / self._gap
        aim[0], aim[1] = self._gap / len(state) * left * left * np.abs(left), self._corrector
        sums = self._direction(aim)
        steps = 1 / np.maximum(sums[:2] / self._step, 1)
        newton.advance(state, steps, self._vector, self._velocity, sums)
        self._gap[:] = sums[0]
        return sums[:3]

    def reaction(self, lane: int) -> float:
        """The force on the footing. It equals the work of the stresses as long as they are in equilibrium."""
        stress = self._state[self._pushed_points, newton.STRESS : newton.STRESS + 3, lane]
        return float((stress * self._footing_strain[lane]).sum())

    def result(self, lane: int, ground: Ground, iterations: int, attempts: int) -> Collapse:
        """The middle of the remaining gap, and its derivatives by the envelope theorem."""
        mesh, cohesion, _ = ground
        fields = (newton.SINE, newton.STRENGTH, newton.STRESS, newton.MULTIPLIER)
        sine, strength, mean_stress, flow = (self._state[:, field, lane] for field in fields)
        cosine, flow = strength / cohesion, flow / mesh.width
        velocity = self._velocity[:, lane][self._by_node]
        velocity[self._footing, 1] = 1
        pressure = float(self.reaction(lane) + self._gap[lane] / 2) / mesh.width
        per_friction = -flow * (cohesion * sine + mean_stress * cosine)
        return Collapse(pressure, iterations, attempts, velocity, flow * cosine, per_friction)
