"""Under a square, a rectangle or a circle."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TypeVar

import numpy as np

from bearcal.arrays import Array
from bearcal.footings.collapse import Loaded
from bearcal.footings.outcomes import Collapsed
from bearcal.footings.shapes import Footing
from bearcal.footings.subsoil import CellGrid, Grading
from bearcal.numerics.failures import SolveFailed
from bearcal.numerics.solid import averaging
from bearcal.numerics.solid.central_path import SolveError
from bearcal.numerics.solid.collapse import Ground, collapse
from bearcal.numerics.solid.ladder import (
    MOST_FROM_WEIGHT,
    PRODUCTION,
    UNCONFINED_PRODUCTION,
    burial_extent,
    collapse_mesh,
    mechanism_extent,
    mechanism_share,
    punching_extent,
)
from bearcal.numerics.solid.mesh import Layout, Mesh

Given = TypeVar("Given")
Solved = TypeVar("Solved")

ENLARGEMENT = 1.5
_NEAR_BOUNDARY = 0.7
_MOST_AT_RIM, _MOST_AT_FLOOR = 0.05, 0.25  # shares of the dissipation


def to_points(mesh: Mesh, fields: Array, grid: CellGrid) -> Array:
    return averaging.to_points(mesh, fields, *grid)


def to_cells(mesh: Mesh, grid: CellGrid, shape: tuple[int, ...], per_point: Array) -> Array:
    """The transpose of `to_points`, onto cells of this `shape`."""
    per_cell = np.zeros((len(per_point), *shape))
    averaging.add_to_cells(mesh, per_point, grid.size, grid.origin, per_cell, grid.row_depths)
    for mirrored, axis in zip(mesh.topology.layout.mirrors, (3, 2), strict=True):
        per_cell = (per_cell + np.flip(per_cell, axis)) / 2 if mirrored else per_cell
    return per_cell


def mesh_extent(
    sides: tuple[float, float],
    grading: Grading,
    bedrock: float,
    is_layered: bool,
    share: float,
    embedment: float = 0.0,
) -> tuple[float, float]:
    """Beside the footing's edge, and down. `share` is that of `mechanism_share`."""
    crust = grading.crust.depth
    beside, depth = (share * one for one in mechanism_extent(*sides, grading.phi, bedrock / share))
    if crust and is_layered:
        punching = punching_extent(*sides, crust)
        beside, depth = max(beside, punching[0]), max(depth, punching[1])
    else:
        beside, depth = (1 + crust / sides[0]) * beside, (1 + crust / sides[0]) * depth
    further, deeper = burial_extent(grading.phi, embedment)
    return beside + further, depth + deeper


def margin(one: Loaded) -> float:
    """From the footing's edge to where its soil ends."""
    x, y = one.soil.grid.origin
    return min(-x - one.width / 2, -y - (one.length or one.width) / 2) if one.soil.is_bounded else math.inf


def mesh_of(one: Loaded, layout: Layout, room: float, grading: Grading) -> Mesh:
    """`room` multiplies the extent that uniform soil needs."""
    soil, sides = one.soil, (one.width, one.length or one.width)
    shear = math.hypot(one.shear_ratio, one.across.shear_ratio)
    offset = math.hypot(one.eccentricity / sides[0], one.across.eccentricity / sides[1])
    share = mechanism_share(grading.phi, grading.from_weight, shear, offset)
    if layout == PRODUCTION and grading.from_weight > MOST_FROM_WEIGHT:
        layout = UNCONFINED_PRODUCTION
    beside, depth = mesh_extent(sides, grading, soil.bedrock, bool(soil.layers), share, soil.embedment)
    extent = min(room * beside, margin(one)), min(room * depth, soil.bedrock)
    crust, bedrock = grading.crust.depth * bool(soil.layers), soil.bedrock * one.is_extended
    return collapse_mesh(
        layout, *sides, grading.phi, *extent, soil.layers, crust, share, bedrock, soil.embedment
    )


def solve_on(mesh: Mesh, one: Loaded, footing: Footing, tolerance: float) -> Collapsed:
    """Raises `SolveError`."""
    soil, fields = one.soil, one.soil.fields
    strength = soil.strength(mesh.points[:, 2], to_points(mesh, fields, soil.grid))
    load = one.shear_ratio, one.eccentricity, soil.surcharge, strength.overburden, footing.weight
    ground = Ground(
        mesh, strength.cohesion, strength.friction, *load, soil.sides(footing.rough_sides), one.across
    )
    result = collapse(ground, footing.rough, tolerance, free=footing.free)
    back = partial(to_cells, mesh, soil.grid, fields.shape[1:])
    return Collapsed(result.pressure * mesh.area, mesh, strength, result, back)


def _is_confined(solved: Collapsed, bedrock: float) -> bool:
    """Whether much of the work is done near the mesh's rim, or near a floor that is not the bedrock."""
    mesh = solved.mesh
    halves, ends = np.array([mesh.width / 2, mesh.length / 2, 0.0]), mesh.nodes.max(axis=0)
    x, y, z = mesh.points.T
    places = np.column_stack([np.hypot(x, y), 0 * y, z] if mesh.is_round else [abs(x), abs(y), z])
    is_near = (places - halves) / (ends - halves) > _NEAR_BOUNDARY
    at_rim, at_floor = solved.share(is_near[:, :2].any(axis=1)), solved.share(is_near[:, 2])
    return bool(at_rim > _MOST_AT_RIM or (at_floor > _MOST_AT_FLOOR and ends[2] < 0.99 * bedrock))


def _with_room(
    one: Loaded, layout: Layout, footing: Footing, tolerance: float, enlargements: int, room: float
) -> Collapsed:
    grading = one.soil.grading(one.width)
    best = solve_on(mesh_of(one, layout, room, grading), one, footing, tolerance)
    for enlarged in range(1, 1 + enlargements):
        if not _is_confined(best, one.soil.bedrock):
            break
        # The soil is held at the boundary, so each load is an upper bound. A larger mesh is also coarser.
        larger = solve_on(
            mesh_of(one, layout, room * ENLARGEMENT**enlarged, grading), one, footing, tolerance
        )
        if larger.resistance >= best.resistance:
            break
        best = larger
    return best


def each(solve_one: Callable[[Given], Solved], inputs: Iterable[Given]) -> Iterator[Solved]:
    for position, one in enumerate(inputs):
        try:
            yield solve_one(one)
        except SolveError as error:
            raise SolveFailed(position, str(error)) from None


def solve(
    loaded: Iterable[Loaded],
    layout: Layout,
    footing: Footing,
    tolerance: float,
    enlargements: int,
    room: float,
) -> Iterator[Collapsed]:
    """In order. Raises `SolveFailed` with the position."""
    return each(lambda one: _with_room(one, layout, footing, tolerance, enlargements, room), loaded)
