"""Under a strip, in plane strain."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import groupby

import numpy as np

from bearcal.arrays import Array
from bearcal.footings.collapse import Loaded
from bearcal.footings.outcomes import Collapsed
from bearcal.footings.shapes import Footing
from bearcal.footings.subsoil import CellGrid, Strength
from bearcal.numerics.blocks import ahead, with_results
from bearcal.numerics.failures import SolveFailed
from bearcal.numerics.plane_strain import averaging
from bearcal.numerics.plane_strain.collapse import collapse
from bearcal.numerics.plane_strain.fan_mesh import Layout, ample_extent
from bearcal.numerics.plane_strain.ground import Ground
from bearcal.numerics.plane_strain.mesh import Mesh

_MOST_HEAVE_AT_WALLS = 0.5  # as a share of the heave that lifts the whole surface
_NEAR_FLOOR, _MOST_AT_FLOOR = 0.7, 0.25  # of the mesh's depth, and of the dissipation
_PLAIN = Footing()


def to_points(mesh: Mesh, fields: Array, grid: CellGrid) -> Array:
    return averaging.to_points(mesh, fields, grid.size, grid.origin[0], grid.row_depths)


def to_cells(mesh: Mesh, grid: CellGrid, shape: tuple[int, ...], per_point: Array) -> Array:
    """The transpose of `to_points`, onto cells of this `shape`."""
    per_cell = np.zeros((len(per_point), *shape))
    averaging.add_to_cells(mesh, per_point, grid.size, grid.origin[0], per_cell, grid.row_depths)
    return per_cell


def ground_of(
    one: Loaded, layout: Layout, enlarged: int = 0, footing: Footing = _PLAIN
) -> tuple[Ground, Strength, tuple[int, ...]]:
    """And the shape of the cells. Soil between walls is meshed whole."""
    soil, width, fields = one.soil, one.width, one.soil.fields
    phi, crust, _ = soil.grading(width)
    if enlarged:
        crust = crust._replace(depth=2**enlarged * max(crust.depth, width / 4))
    phi = crust.grading(phi, width)
    extent = ample_extent(width, phi, soil.bedrock, crust.depth, soil.embedment)
    if soil.is_bounded:
        extent = -soil.grid.origin[0], soil.bedrock
    bedrock = soil.bedrock * one.is_extended
    mesh = layout.mesh(width, phi, *extent, soil.layers, crust.depth, bedrock, soil.embedment)
    strength = soil.strength(mesh.points[:, 1], to_points(mesh, fields, soil.grid))
    load = one.shear_ratio, one.eccentricity, soil.surcharge, strength.overburden, footing.weight
    ground = Ground(mesh, strength.cohesion, strength.friction, *load, soil.sides(footing.rough_sides))
    return ground, strength, fields.shape[1:]


def _is_confined(solved: Collapsed, bedrock: float) -> bool:
    """A wall is smooth, so it spares a crust the shear that would end its heave. A floor holds the soil."""
    mesh, result = solved.mesh, solved.result
    wall, floor = mesh.corners.max(axis=(0, 1))
    if floor < 0.99 * bedrock and solved.share(mesh.points[:, 1] > _NEAR_FLOOR * floor) > _MOST_AT_FLOOR:
        return True
    walls, most = mesh.topology.walls, _MOST_HEAVE_AT_WALLS * mesh.width / 2 / (wall - mesh.width / 2)
    heaves = np.abs(result.velocity[walls]).max(axis=1) > most
    if not (result.carried and heaves.any()):
        return False
    # Near the ground, sand has no strength to spare, and so no definite velocity.
    return bool((mesh.nodes[walls, 1][heaves] + mesh.embedment).max() >= min(mesh.width / 4, floor / 2))


def _solved(
    loaded: Iterable[Loaded], layout: Layout, footing: Footing, tolerance: float, enlarged: int
) -> Iterator[tuple[Loaded, Collapsed]]:
    pairs = ((ground_of(one, layout, enlarged, footing), one) for one in loaded)
    built = ahead((ground, (one, strength, shape)) for (ground, strength, shape), one in pairs)
    done = 0
    for topology, alike in groupby(built, lambda pair: pair[0].mesh.topology):
        solve, first = (
            partial(collapse, topology, rough=footing.rough, tolerance=tolerance, free=footing.free),
            done,
        )
        try:
            for (mesh, *_), (one, strength, shape), result in with_results(alike, solve):
                resistance, done = (result.pressure - result.overshoot) * mesh.width, done + 1
                back = partial(to_cells, mesh, one.soil.grid, shape)
                yield one, Collapsed(resistance, mesh, strength, result, back)
        except SolveFailed as failure:
            raise SolveFailed(first + failure.position, str(failure)) from None


def solve(
    loaded: Iterable[Loaded], layout: Layout, footing: Footing, tolerance: float, enlargements: int = 0
) -> Iterator[Collapsed]:
    """In order. Raises `SolveFailed` with the position."""
    for position, (one, solved) in enumerate(_solved(loaded, layout, footing, tolerance, 0)):
        for enlarged in range(1, 1 + enlargements):
            if not _is_confined(solved, one.soil.bedrock):
                break
            try:
                ((_, solved),) = _solved([one], layout, footing, tolerance, enlarged)
            except SolveFailed as failure:
                raise SolveFailed(position, str(failure)) from None
        yield solved
