"""What the collapse solver is given, and what it returns."""

from dataclasses import dataclass
from typing import NamedTuple

from bearcal.arrays import Array
from bearcal.numerics.plane_strain.mesh import Mesh
from bearcal.numerics.sides import Sides


class Ground(NamedTuple):
    """Soil by Gauss point, and the direction of the footing's load. Friction is in radians.

    The geostatic pressure is in equilibrium by itself, so the solver leaves it out of the stresses and
    `cohesion` is c + overburden × tan φ, which must be positive. A free footing's base feels the true
    stresses, and so needs to know the overburden.
    """

    mesh: Mesh
    cohesion: Array
    friction: Array
    shear_ratio: float = 0.0  # H / V, with H towards +x
    eccentricity: float = 0.0  # M / V at the base: the x at which the load crosses it
    surcharge: float = 0.0  # the geostatic pressure at the level of the base
    overburden: Array | None = None  # surcharge included; None for weightless soil
    weight: float = 0.0  # a central, vertical pressure on the base, which does not grow with the load
    sides: Sides | None = None  # which a buried mesh needs


@dataclass(frozen=True)
class Collapse:
    """Velocities are such that the load does the work V × 1."""

    pressure: float  # V / B, with the ground's surcharge and without its `weight`
    iterations: int
    attempts: int
    velocity: Array  # (nodes, 2)
    per_cohesion: Array  # ∂ pressure / ∂ `cohesion` at each Gauss point
    per_friction: Array  # ∂ pressure / ∂φ, at fixed `cohesion`
    footing_velocity: tuple[float, float, float] = (1.0, 0.0, 0.0)  # down, towards +x, and d(down)/dx
    carried: bool = True  # if not, no load in this direction can be, and `pressure` is a tiny stand-in
    overshoot: float = 0.0  # the bias of `pressure`: its excess over an extrapolation to zero duality gap

    @property
    def per_shear_ratio(self) -> float:
        return -self.pressure * self.footing_velocity[1]

    @property
    def per_eccentricity(self) -> float:
        return -self.pressure * self.footing_velocity[2]

    @property
    def per_across(self) -> tuple[float, float]:
        """No load acts along a strip."""
        return 0.0, 0.0
