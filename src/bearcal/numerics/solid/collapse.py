"""The collapse load of a rigid pad on Mohr-Coulomb soil with associated flow.

Geostatic stress is in equilibrium by itself, so heavy soil is solved as weightless soil whose cohesion is
c + overburden × tan φ. A free pad's base obeys the strip's law: no tension, and if it is rough
|τ| ≤ c + σ tan φ of the soil just beneath and |τ| ≤ σ tan(45° + φ/2), so that it loses its grip as it lifts.
The sides of a buried pad obey it too.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bearcal.arrays import Array
from bearcal.numerics.bearing import n_c
from bearcal.numerics.effort import count_solves
from bearcal.numerics.lean import Lean
from bearcal.numerics.sides import Sides
from bearcal.numerics.solid.central_path import CentralPath, SolveError, StepControl
from bearcal.numerics.solid.interface import (
    FROM_BRICK,
    LOAD,
    SLIDE_X,
    SLIDE_Y,
    TILT_X,
    TILT_Y,
    Base,
    face_points,
)
from bearcal.numerics.solid.mesh import Mesh
from bearcal.numerics.solid.stiffness import PadStiffness, stiffness_for

# The duality gap over the load. The result is the gap's middle, so it is good to half of this.
TOLERANCE = 1e-3

# A failed solve starts again with shorter, more cautious steps, in double precision throughout.
ATTEMPTS = (
    StepControl(0.95, 60, single_above=1.5e-3),
    StepControl(0.8, 120, 1e-4, 0.1),
    StepControl(0.6, 300, 1e-6, 0.3),
)
# Over the guessed capacity: the first stresses in the bricks and in the interfaces, and the first gap
# without friction and for each unit of tan φ.
_FIRST_PRESSURES, _FIRST_GAP = (0.4, 1.0), (12.0, 45.0)

_NEGLIGIBLE = 1e-6  # share of the guessed capacity that stands for none, so that its logarithm exists


class Ground(NamedTuple):
    """By Gauss point, with friction in radians. `cohesion` includes `overburden` × tan φ, and is positive."""

    mesh: Mesh
    cohesion: Array
    friction: Array
    shear_ratio: float = 0.0  # H / V, towards +x
    eccentricity: float = 0.0  # M / V, towards +x
    surcharge: float = 0.0
    overburden: Array | None = None  # the surcharge included; None if that is all
    weight: float = 0.0  # a central, vertical pressure on the base, which does not grow with the load
    sides: Sides | None = None  # which a buried mesh needs
    across: Lean = Lean()  # towards +y

    @property
    def leans(self) -> tuple[Lean, Lean]:
        return Lean(self.shear_ratio, self.eccentricity), self.across


@dataclass(frozen=True)
class Collapse:
    """The velocities are scaled so that the load does work at the rate V."""

    pressure: float  # V over the area, with the surcharge and without the `weight`
    iterations: int
    attempts: int
    velocity: Array  # (nodes, 3)
    footing_velocity: tuple[float, float, float]  # down at the centre, along x, and ∂ down / ∂x
    tilt_y: float
    per_cohesion: Array  # ∂ pressure / ∂c at each Gauss point
    per_friction: Array  # ∂ pressure / ∂φ, at a fixed `cohesion`
    carried: bool = True  # False if the base alone rules out the load's direction
    slide_y: float = 0.0

    @property
    def per_shear_ratio(self) -> float:
        return -self.pressure * self.footing_velocity[1]

    @property
    def per_eccentricity(self) -> float:
        return -self.pressure * self.footing_velocity[2]

    @property
    def per_across(self) -> tuple[float, float]:
        return -self.pressure * self.slide_y, -self.pressure * self.tilt_y


def overburden(mesh: Mesh, unit_weight: float, surcharge: float) -> Array:
    """The geostatic pressure at each Gauss point."""
    return surcharge + unit_weight * mesh.points[:, 2]


class _InterfaceStrength:
    """The strength of each face's two interfaces, taken from the Gauss points next to it."""

    def __init__(self, ground: Ground, base: Base) -> None:
        mesh, (bricks, on_base, _) = ground.mesh, base.faces(ground.mesh.topology)
        self._beneath = 8 * bricks[:, None] + np.arange(4)

        def geostatic(depths: Array) -> Array:
            on_sides = ground.sides.pressure(depths) if ground.sides else 0 * depths
            return np.where(on_base[:, None], ground.surcharge, on_sides)

        weight = ground.surcharge if ground.overburden is None else ground.overburden[self._beneath]
        self._excess_weight = weight - geostatic(mesh.points[self._beneath, 2])
        self._geostatic = geostatic(face_points(mesh, bricks)[0][:, 2].reshape(-1, 8)).reshape(-1, 4)
        self._friction = ground.friction[self._beneath]
        cohesion = ground.cohesion[self._beneath] - self._excess_weight * np.tan(self._friction)
        cohesion = np.maximum(cohesion, 0) @ FROM_BRICK.T
        soil = (self._friction @ FROM_BRICK.T).reshape(-1, 4)
        self._contact = np.pi / 4 + soil / 2
        self.cohesion = np.hstack([cohesion.reshape(-1, 4), self._geostatic * np.tan(self._contact)]).ravel()
        self.friction = np.hstack([soil, self._contact]).ravel()
        adheres = cohesion.reshape(-1, 4) - self._geostatic * np.tan(soil) > 1e-9 * ground.cohesion.mean()
        self.max_shear_ratio = float(np.tan(np.where(adheres, self._contact, soil)).max())

    def to_bricks(self, per_cohesion: Array, per_friction: Array) -> tuple[Array, Array]:
        """Derivatives by the bricks' points alone, from those by all points."""
        count = len(per_cohesion) - len(self.cohesion)
        (per_c, per_contact_c), (per_phi, per_contact_phi) = (
            one[count:].reshape(-1, 2, 4).swapaxes(0, 1) for one in (per_cohesion, per_friction)
        )
        per_phi = (
            per_phi + (per_contact_phi + per_contact_c * self._geostatic / np.cos(self._contact) ** 2) / 2
        )
        per_c, per_phi = per_c.reshape(-1, 8) @ FROM_BRICK, per_phi.reshape(-1, 8) @ FROM_BRICK
        per_cohesion[self._beneath] += per_c
        per_friction[self._beneath] += per_phi - per_c * self._excess_weight / np.cos(self._friction) ** 2
        return per_cohesion[:count], per_friction[:count]


def collapse(
    ground: Ground, rough: bool = False, tolerance: float = TOLERANCE, *, free: bool = False
) -> Collapse:
    mesh = ground.mesh
    if not ground.cohesion.shape == ground.friction.shape == mesh.volumes.shape:
        raise ValueError("a ground needs one value for each Gauss point of its mesh")
    mirrors = mesh.topology.layout.mirrors
    if any(any(lean) and (mirror or not free) for lean, mirror in zip(ground.leans, mirrors, strict=True)):
        raise ValueError("an inclined or eccentric load needs a free footing, and soil on both sides of it")
    if (ground.sides is None) == bool(mesh.topology.layout.above):
        raise ValueError("a ground has sides if its mesh is buried, and only then")
    count_solves()
    base = Base(rough, free, bool(ground.sides and ground.sides.rough))
    interface = _InterfaceStrength(ground, base) if free or ground.sides else None
    if interface and not ground.sides and _is_ruled_out(ground, rough, interface.max_shear_ratio):
        return _not_carried(ground, 0, 0)
    with stiffness_for(mesh.topology, base) as stiffness:
        for attempts, control in enumerate(ATTEMPTS, 1):
            try:
                return _solve(stiffness, ground, interface, control, tolerance, attempts)
            except SolveError as error:
                failure = error
    raise SolveError(f"the pad's collapse load did not converge in {len(ATTEMPTS)} attempts: {failure}")


def _is_ruled_out(ground: Ground, rough: bool, grip: float) -> bool:
    """Whether a base on its own slides or overturns under any load. With weight it must only be rough."""
    (shears, offsets), mesh = np.transpose(ground.leans), ground.mesh
    if ground.weight:
        return bool(shears.any() and not rough)
    points = face_points(mesh, mesh.topology.base)[0][:, :2]
    if mesh.is_round:  # the points' hull is a polygon, with a corner for each half of a brick
        inradius = np.hypot(*points.T).max() * math.cos(math.pi / 4 / mesh.topology.layout.sides[0])
        overturns = np.hypot(*offsets) >= inradius
    else:
        overturns = (np.abs(offsets) >= np.abs(points).max(axis=0)).any()
    return bool(overturns or (shears.any() and np.hypot(*shears) >= rough * grip))


def _not_carried(ground: Ground, iterations: int, attempts: int) -> Collapse:
    negligible, none = _NEGLIGIBLE * np.prod(_typical(ground)[::2]), np.zeros_like(ground.mesh.volumes)
    still = 0 * ground.mesh.nodes
    return Collapse(float(negligible), iterations, attempts, still, (0.0, 0.0, 0.0), 0.0, none, none, False)


def _typical(ground: Ground) -> tuple[float, float, float]:
    """The cohesion and friction near the footing, and a guess at the pressure over that cohesion."""
    mesh = ground.mesh
    size = min(mesh.width, mesh.length)
    beside = np.maximum(np.abs(mesh.points) - (mesh.width / 2, mesh.length / 2, 0), 0)
    near = mesh.volumes * np.exp(-4 * (beside**2).sum(axis=1) / size**2)
    cohesion, friction = (float(near @ one / near.sum()) for one in (ground.cohesion, ground.friction))
    return (
        cohesion,
        friction,
        float(n_c(friction)) * (1 + np.tan(friction) * size**2 / mesh.width / mesh.length),
    )


def _solve(
    stiffness: PadStiffness,
    ground: Ground,
    interface: _InterfaceStrength | None,
    control: StepControl,
    tolerance: float,
    attempts: int,
) -> Collapse:
    mesh, pad = ground.mesh, stiffness.pad
    size, (unit, phi, guess) = min(mesh.width, mesh.length), _typical(ground)
    area = mesh.meshed_area / size**2
    cohesion = np.append(ground.cohesion, interface.cohesion if interface else []) / unit
    friction = np.append(ground.friction, interface.friction if interface else [])
    stiffness.set_mesh(mesh, size, ground.leans)
    # The forces of the surcharge and the weight on the base are central and vertical, and do not grow.
    start, spare = np.zeros_like(stiffness.direction), ground.surcharge - ground.weight
    leaning, parts = pad[[SLIDE_X, TILT_X, SLIDE_Y, TILT_Y]], (np.array(ground.leans) / (1, size)).ravel()
    start[leaning] = parts * (spare / unit * area)
    start[-1] = 0

    pressure = guess * np.where(np.arange(len(cohesion)) < len(mesh.volumes), *_FIRST_PRESSURES)
    gap = (_FIRST_GAP[0] + _FIRST_GAP[1] * np.tan(phi)) * guess * area
    path = CentralPath(stiffness, start, cohesion, friction, pressure, gap)
    iterations = path.follow(
        control, tolerance, -spare / unit * area if ground.weight or ground.sides else None
    )
    found = spare + unit * (path.factor + path.upper_factor) / 2 / area
    if min(found, spare + unit * path.upper_factor / area) <= 0:
        return _not_carried(ground, iterations, attempts)

    flow = path.flow / area
    per_cohesion = flow * np.cos(friction)
    per_friction = -unit * flow * (cohesion * np.sin(friction) + path.centre * np.cos(friction))
    slide, tilt, slide_y, tilt_y = path.velocity[leaning].tolist()
    down = float(path.velocity[pad[LOAD]] - parts @ path.velocity[leaning])
    return Collapse(
        found,
        iterations,
        attempts,
        path.velocity[stiffness.nodes],
        (down, slide, tilt / size),
        tilt_y / size,
        *(interface.to_bricks(per_cohesion, per_friction) if interface else (per_cohesion, per_friction)),
        slide_y=slide_y,
    )
