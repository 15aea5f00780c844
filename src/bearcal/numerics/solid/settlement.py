"""The elastic settlement of a rigid pad. A free pad tilts and sways. Its base and sides stay in contact."""

from dataclasses import dataclass

import numpy as np

from bearcal.arrays import Array
from bearcal.numerics.effort import count_solves
from bearcal.numerics.lean import UPRIGHT, Lean
from bearcal.numerics.movement import CENTRAL, TILTS, Movement
from bearcal.numerics.solid.central_path import SolveError
from bearcal.numerics.solid.interface import LOAD, SLIDE_X, SLIDE_Y, TILT_X, TILT_Y, Base, face_points
from bearcal.numerics.solid.mesh import Mesh
from bearcal.numerics.solid.stiffness import stiffness_for

_INTERFACE_THICKNESS = 1e-6  # in footing widths


@dataclass(frozen=True)
class Settlement(Movement):
    """In the units of the mesh and the modulus."""

    displacement: Array  # (nodes, 3)

    @property
    def tilt(self) -> tuple[float, float]:
        """∂ settlement / ∂x and ∂y."""
        along_x, along_y = self.moves[TILTS].tolist()
        return along_x, along_y

    @property
    def shares(self) -> Array:
        """−∂ ln settlement / ∂ ln E by Gauss point: under a central load, of the strain energy."""
        energy = self.parts(CENTRAL, self.load)
        return energy / energy.sum()


def _hooke_roots(poisson: Array) -> Array:
    """Lower triangles R, (6, 6, points), for which Rᵀ R gives the moduli at a unit Young's modulus."""
    normal, ratio = np.array([1.0, 1, 1, 0, 0, 0]), poisson[:, None, None]
    moduli = (np.eye(6) + ratio / (1 - 2 * ratio) * np.outer(normal, normal)) / (1 + ratio)
    return np.linalg.cholesky(moduli[:, ::-1, ::-1]).T[::-1, ::-1]


def settle(
    mesh: Mesh,
    young: Array,
    poisson: Array | float,
    rough: bool = False,
    *,
    free: bool = False,
    shear_ratio: float = 0.0,
    eccentricity: float = 0.0,
    across: Lean = UPRIGHT,
    rough_sides: bool = False,
) -> Settlement:
    """The soil is given by Gauss point, on a mesh of an elastic layout. `across` is the lean along y."""
    load, base = np.array([1.0, shear_ratio, eccentricity, *across]), Base(rough, free, rough_sides)
    size, unit = min(mesh.width, mesh.length), float(young.mean())
    areas = face_points(mesh, base.faces(mesh.topology)[0])[1].reshape(-1, 4) / size**2
    weights = np.append(
        young / unit / (mesh.volumes / size**3), np.tile(1 / (_INTERFACE_THICKNESS * areas), 2)
    )
    root = _hooke_roots(
        np.pad(poisson, (0, len(weights) - len(young))) if np.ndim(poisson) else np.array([poisson])
    )
    with stiffness_for(mesh.topology, base) as stiffness:
        places = stiffness.pad[[LOAD, SLIDE_X, TILT_X, SLIDE_Y, TILT_Y]]
        is_open = places < stiffness.plan.size
        if load[~is_open].any():
            raise ValueError(
                "an eccentric load needs a free footing, and an inclined load a rough one as well"
            )
        count_solves()
        stiffness.set_mesh(mesh, size)
        stiffness.factorise(np.ascontiguousarray(root * np.sqrt(weights)))
        # The displacements under a unit of each part of the load, and their stresses.
        units, stresses = np.zeros((5, len(stiffness.direction))), np.zeros((5, 6, len(young)))
        central, spring = stiffness.solve(0 * units[0], 1.0)
        per_size = np.array([1, 1, 1 / size, 1, 1 / size])
        for part in np.flatnonzero(is_open):
            units[part] = central / spring
            if part:
                force = np.zeros(len(central))
                force[places[part]] = per_size[part]
                restrained, reaction = stiffness.solve(force, 0.0)
                units[part] = restrained - reaction * central / spring
            stresses[part] = (root * stiffness.work(units[part])).sum(axis=1)[:, : len(young)]
    scale = mesh.meshed_area / (size * unit)

    def parts(measure: Array, load: Array) -> Array:
        one, other = (np.tensordot(each, stresses, 1) for each in (measure, load))
        return np.asarray(scale * weights[: len(young)] * (one * other).sum(axis=0))

    found = Settlement(
        scale * (units[:, places] * per_size).T, parts, load, scale * (load @ units)[stiffness.nodes]
    )
    if not abs(parts(CENTRAL, load).sum() - found.settlement) < 1e-2 * scale / spring:
        raise SolveError("the pad's elastic stiffness is too ill-conditioned to solve")
    return found
