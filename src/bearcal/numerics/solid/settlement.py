"""The elastic settlement of a rigid pad under a central vertical load. A free pad tilts, and stays bonded."""

from dataclasses import dataclass

import numpy as np

from bearcal.numerics.effort import count_solves
from bearcal.numerics.solid.brick import Array
from bearcal.numerics.solid.central_path import SolveError
from bearcal.numerics.solid.films import TILT_X, TILT_Y, base_points
from bearcal.numerics.solid.mesh import Mesh
from bearcal.numerics.solid.stiffness import Base, stiffness_for

_FILM = 1e-6  # the thickness of a free base's films, in footing widths


@dataclass(frozen=True)
class Settlement:
    """For a unit pressure, in the units of the mesh and the modulus."""

    settlement: float  # at the centre
    tilt: tuple[float, float]  # ∂ settlement / ∂x and ∂y
    displacement: Array  # (nodes, 3)
    shares: Array  # of the strain energy, by Gauss point: −∂ ln settlement / ∂ ln E


def settle(
    mesh: Mesh, young: Array, poisson: float, rough: bool = False, *, free: bool = False
) -> Settlement:
    """`young` is given by Gauss point. The mesh should be of an elastic layout."""
    count_solves()
    size, unit = min(mesh.width, mesh.length), float(young.mean())
    normal = np.array([1.0, 1, 1, 0, 0, 0])
    moduli = (np.eye(6) + poisson / (1 - 2 * poisson) * np.outer(normal, normal)) / (1 + poisson)
    root = np.linalg.cholesky(moduli[::-1, ::-1]).T[::-1, ::-1]  # lower, and Rᵀ R gives the moduli
    weights = young / unit / (mesh.volumes / size**3)
    if free:
        areas = base_points(mesh)[1].reshape(-1, 4) / size**2
        weights = np.append(weights, np.tile(1 / (_FILM * areas), 2))
    with stiffness_for(mesh.topology, Base(rough, free)) as stiffness:
        stiffness.lay(mesh, size)
        stiffness.factorise(np.ascontiguousarray(root[:, :, None] * np.sqrt(weights)))
        displacement, force = stiffness.solve(np.zeros_like(stiffness.direction), 1.0)
        energy = (weights * ((root @ stiffness.work(displacement)) ** 2).sum(axis=0))[: len(young)]
        tilt, at_nodes = displacement[stiffness.pad[[TILT_X, TILT_Y]]], displacement[stiffness.nodes]
    if not abs(energy.sum() - force) < 1e-2 * force:
        raise SolveError("the pad's elastic stiffness is too ill-conditioned to solve")
    settlement = mesh.meshed_area / (force * size * unit)
    along_x, along_y = (tilt * settlement / size).tolist()
    return Settlement(settlement, (along_x, along_y), at_nodes * settlement, energy / energy.sum())
