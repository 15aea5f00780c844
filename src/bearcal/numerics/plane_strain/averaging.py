"""Moves values between a field of cells and the Gauss points of a mesh.

Each point stands for a quarter of its element and takes the field's average over a box of that size, so a
capacity varies continuously with the footing's width. Fields repeat sideways.
"""

from math import floor, sqrt

import numpy as np

from bearcal.arrays import Array
from bearcal.numerics.lanes import helper, kernel
from bearcal.numerics.plane_strain.mesh import Mesh


@helper
def _box(corners: Array, element: int, k: int, axis: int) -> tuple[float, float]:
    """The middle and half the size of a box with the second moments of the quarter's mean parallelogram."""
    own, after = corners[element, k, axis], corners[element, (k + 1) % 4, axis]
    far, before = corners[element, (k + 2) % 4, axis], corners[element, (k + 3) % 4, axis]
    one, other = 3 * (after - own) + far - before, 3 * (before - own) + far - after
    return (9 * own + 3 * after + 3 * before + far) / 16, sqrt(one * one + other * other) / 16


@kernel
def _transfer(
    corners: Array, cell: float, origin: float, depths: Array, cells: Array, points: Array, to_cells: bool
) -> None:
    _, rows, columns = cells.shape
    per_cell = 1 / cell
    for point in range(points.shape[1]):
        element, k = divmod(point, 4)
        x, dx = _box(corners, element, k, 0)
        z, dz = _box(corners, element, k, 1)
        x, dx = (x - origin) * per_cell, dx * per_cell
        left, right = x - dx, x + dx
        # No box crosses the level of the footing's base.
        top = max(z - dz, 0.0 if z > 0 else depths[0])
        bottom = min(z + dz, depths[rows] if z > 0 else 0.0)
        per_area = 1 / ((right - left) * (bottom - top))
        for row in range(np.searchsorted(depths, top, "right") - 1, rows):
            if depths[row] >= bottom:
                break
            height = (min(bottom, depths[row + 1]) - max(top, depths[row])) * per_area
            column = floor(left) % columns
            for edge in range(floor(left), floor(right) + 1):
                share = height * (min(right, edge + 1) - max(left, edge))
                for field in range(len(cells)):
                    if to_cells:
                        cells[field, row, column] += share * points[field, point]
                    else:
                        points[field, point] += share * cells[field, row, column]
                column = column + 1 if column + 1 < columns else 0


def row_depths(fields: Array, cell: float, given: Array | None) -> Array:
    """The depths between the rows. Unless they are given, rows are a cell high."""
    return cell * np.arange(fields.shape[1] + 1.0) if given is None else given


def to_points(mesh: Mesh, fields: Array, cell: float, origin: float, depths: Array | None = None) -> Array:
    """Averages (fields, rows, columns) to (fields, points). Column 0 starts at x = `origin`."""
    points, depths = np.zeros((len(fields), 4 * len(mesh.corners))), row_depths(fields, cell, depths)
    _transfer(mesh.corners, cell, origin, depths, np.ascontiguousarray(fields), points, False)
    return points


def add_to_cells(
    mesh: Mesh, points: Array, cell: float, origin: float, fields: Array, depths: Array | None = None
) -> None:
    """The transpose of `to_points`, added to `fields`: it carries a gradient back to the cells."""
    depths = row_depths(fields, cell, depths)
    _transfer(mesh.corners, cell, origin, depths, fields, np.ascontiguousarray(points), True)
