"""The settlement of a rigid footing on linear elastic soil, for streams of soils.

The footing is given a unit of each movement open to it: sinking, turning and sliding. One factorisation
serves them all. Their stresses give its stiffness and, the problem being self-adjoint, every gradient.
The base never lifts off, and the soil never leaves the sides of a buried footing.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from bearcal.arrays import Array
from bearcal.numerics import lanes
from bearcal.numerics.effort import count_solves
from bearcal.numerics.failures import SolveFailed
from bearcal.numerics.lanes import LANES
from bearcal.numerics.movement import CENTRAL, Movement
from bearcal.numerics.plane_strain import cholesky, element, hooke, stiffness
from bearcal.numerics.plane_strain.dissection import analyse
from bearcal.numerics.plane_strain.mesh import Mesh, Topology


class ElasticGround(NamedTuple):
    """Soil by Gauss point, and the direction of the footing's load, as in `Ground`."""

    mesh: Mesh
    young: Array
    poisson: Array | float
    shear_ratio: float = 0.0
    eccentricity: float = 0.0


@dataclass(frozen=True)
class Settlement(Movement):
    """For each unit of the pressure V / B."""

    @property
    def sway(self) -> float:
        """Towards +x."""
        return float(self.moves[1])

    @property
    def tilt(self) -> float:
        """d(settlement)/dx."""
        return float(self.moves[2])

    @property
    def per_ln_young(self) -> Array:
        """∂ settlement / ∂ ln E at each Gauss point. They add up to −settlement."""
        return -self.parts(CENTRAL, self.load)


# In an element that collapses onto an edge, the side nodes move to a quarter of the way out. Strain then
# varies as 1/√r, as it does at the edge of a rigid punch (Barsoum 1976).
_QUARTER_NODES = element.CORNERS_TO_NODES.copy()
_QUARTER_NODES[[1, 5]] = [0.75, 0.25, 0, 0], [0, 0, 0.25, 0.75]
_QUARTER_JACOBIANS = (1 + element.GAUSS_POINTS[:, :1]) / 2 * [2, 2, 1, 1]  # over those of the plain element
# The two outer Gauss points then stand for the outer half of the element, and for part of the inner half.
_INNER_SHARE = 1 - 1 / (1 + element.GAUSS_POINTS.max())


class ElasticSolver:
    """The working memory for one topology."""

    def __init__(self, topology: Topology, rough: bool, free: bool, rough_sides: bool = False) -> None:
        count, self._free = len(topology.elements), free
        base, sides = topology.footing | topology.edges, np.zeros_like(topology.footing)
        if topology.sides is not None:
            sides = topology.sides | topology.edges
        self._modes = (3 if rough or sides.any() else 2) if free else 1
        self._order = np.array([0, 2, 1][: self._modes])  # the place of each in a `Movement`
        moved = np.column_stack([(base & rough) | sides, base | (sides & rough_sides)])
        collapsed = np.asarray(topology.edges[topology.elements].any(axis=1))
        self._mapping = np.where(collapsed[:, None, None], _QUARTER_JACOBIANS, 1.0).reshape(-1, 4)
        first = 4 * np.flatnonzero(collapsed)
        self._inner, self._outer = np.append(first, first + 3), np.append(first + 1, first + 2)
        unknowns = topology.unknowns(topology.prescribed(rough) | moved)
        self.pattern = pattern = analyse(unknowns, topology.sweeps)

        # The footing's own nodes follow the unknowns in the vector of displacements.
        places = (pattern.size + np.cumsum(moved).reshape(-1, 2))[topology.elements].reshape(count, 16)
        on_footing = moved[topology.elements].reshape(count, 16)
        self._places = np.where(on_footing, places, pattern.element_unknowns).astype(np.int32)
        self._all = np.arange(count, dtype=np.int32)
        self._near = self._all[on_footing.any(axis=1)]
        owner, slot = np.divmod(np.flatnonzero(on_footing)[np.unique(places[on_footing], True)[1]], 16)
        shares = np.where(
            collapsed[owner, None], _QUARTER_NODES[slot // 2], element.CORNERS_TO_NODES[slot // 2]
        )
        self._owner, self._corner_shares = owner, shares
        self._down = (slot % 2)[:, None].astype(float)

        self._state, self._stress = (
            lanes.zeros(4 * count, hooke.RECORD),
            lanes.zeros(self._modes, 4 * count, 3),
        )
        self._factor, self._scratch = lanes.zeros(pattern.entries + 1), lanes.zeros(stiffness.SCRATCH)
        self._displacement = lanes.zeros(pattern.size + 1 + len(owner))
        self._x, self._z = np.zeros((2, len(owner), LANES))

    def _load(self, lane: int, ground: ElasticGround) -> None:
        mesh, young, poisson, shear_ratio, eccentricity = ground
        if young.shape != (len(self._state),):
            raise ValueError("a ground needs one value for each Gauss point of the topology")
        if (eccentricity and not self._free) or (shear_ratio and self._modes < 3):
            raise ValueError("an eccentric load needs a free footing, and an inclined one a rough base too")
        young = young.astype(float)
        young[self._outer] *= (young[self._inner] / young[self._outer]) ** _INNER_SHARE
        jacobians = mesh.jacobians.reshape(-1, 4) * self._mapping
        x_xi, z_xi, x_eta, z_eta = jacobians.T
        shear = young / (2 * (1 + poisson) * (x_xi * z_eta - z_xi * x_eta))
        self._state[:, : hooke.BULK, lane] = jacobians
        self._state[:, hooke.BULK, lane], self._state[:, hooke.SHEAR, lane] = shear / (1 - 2 * poisson), shear
        if self._free:
            places = (mesh.corners[self._owner] * self._corner_shares[..., None]).sum(axis=1)
            self._x[:, lane], self._z[:, lane] = places.T

    def _unit_stresses(self) -> Array:
        """(lanes, movements, 3 × points), scaled so that a product of two is the work of one on the other."""
        pattern, state, whole = self.pattern, self._state, self._displacement
        self._factor.fill(0)
        self._factor[pattern.padding] = 1
        hooke.assemble(state, pattern.element_targets, self._factor, self._scratch)
        cholesky.factorise(self._factor, pattern.supernodes, pattern.update_targets)
        soil, footing = whole[: pattern.size + 1], whole[pattern.size + 1 :]
        turning = self._down * self._x - (1 - self._down) * self._z
        movements = [self._down, turning, 1 - self._down][: self._modes]
        for movement, stress in zip(movements, self._stress, strict=True):
            soil[:], footing[:] = 0, movement
            hooke.stresses(state, self._places, self._near, whole, stress)
            hooke.subtract_forces(state, pattern.element_unknowns, self._near, stress, soil, self._scratch)
            cholesky.substitute(self._factor, pattern.supernodes, pattern.rows, soil)
            hooke.stresses(state, self._places, self._all, whole, stress)
        self._stress /= np.sqrt(state[:, [hooke.BULK, hooke.SHEAR, hooke.SHEAR]])
        return np.ascontiguousarray(self._stress.reshape(self._modes, -1, LANES).transpose(2, 0, 1))

    def solve(self, grounds: list[ElasticGround]) -> list[Settlement | None]:
        """At most one ground for each lane. None stands for a failure."""
        for lane, ground in enumerate(grounds):
            self._load(lane, ground)
        with np.errstate(all="ignore"):  # idle lanes hold NaN
            stresses = self._unit_stresses()
        return [self._result(ground, stress) for ground, stress in zip(grounds, stresses, strict=False)]

    def _result(self, ground: ElasticGround, stress: Array) -> Settlement | None:
        matrix = stress @ stress.T
        if not np.isfinite(matrix).all():
            return None
        own = ground.mesh.width * (np.linalg.inv(matrix) if self._modes > 1 else 1 / matrix)
        flexibility, order = np.zeros((5, 5)), self._order
        flexibility[order[:, None], order] = own

        def parts(measure: Array, load: Array) -> Array:
            work = (own @ measure[order] @ stress) * (own @ load[order] @ stress) / ground.mesh.width
            found = work[::3] + work[1::3] + work[2::3]
            found[self._inner] += _INNER_SHARE * found[self._outer]
            found[self._outer] *= 1 - _INNER_SHARE
            return np.asarray(found)

        return Settlement(flexibility, parts, np.array([1.0, ground.shear_ratio, ground.eccentricity, 0, 0]))


_idle: WeakKeyDictionary[Topology, dict[tuple[bool, ...], ElasticSolver]] = WeakKeyDictionary()


def settle(
    topology: Topology,
    grounds: Iterable[ElasticGround],
    rough: bool = False,
    *,
    free: bool = False,
    rough_sides: bool = False,
) -> Iterator[Settlement]:
    """Solves grounds that share `topology`, in order. A `free` footing may tilt and sway."""
    spare, waiting, position = _idle.setdefault(topology, {}), iter(grounds), 0
    # Taking the solver out of the pool keeps interleaved or threaded calls apart.
    solver = spare.pop((rough, free, rough_sides), None) or ElasticSolver(topology, rough, free, rough_sides)
    try:
        while batch := list(islice(waiting, LANES)):
            for result in solver.solve(batch):
                if result is None:
                    raise SolveFailed(position, "the elastic stiffness is not positive definite")
                count_solves()
                yield result
                position += 1
    finally:
        spare[rough, free, rough_sides] = solver
