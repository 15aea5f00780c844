"""Moves values between a field of cells and the Gauss points of a mesh.

Each point stands for an octant of its brick and takes the field's average over a box of that size, so a
capacity varies continuously with the footing's size. Fields have shape (rows, y, x) and repeat sideways.
"""

from math import floor

import numpy as np
from numba import njit

from bearcal.arrays import Array
from bearcal.numerics.plane_strain.averaging import row_depths
from bearcal.numerics.solid.mesh import Mesh


@njit(cache=True, error_model="numpy")
def _transfer(low: Array, high: Array, depths: Array, cells: Array, points: Array, to_cells: bool) -> None:
    """`low` and `high` are the boxes' corners, counted in cells sideways and in m down."""
    fields, rows, ys, xs = cells.shape
    most = int((high[:, 0] - low[:, 0]).max()) + 2
    columns, widths = np.empty(most, np.uint64), np.empty(most)
    for point in range(len(low)):
        left, front, right, back = low[point, 0], low[point, 1], high[point, 0], high[point, 1]
        # No box crosses the level of the footing's base.
        is_below = low[point, 2] + high[point, 2] > 0
        top = max(low[point, 2], 0.0 if is_below else depths[0])
        bottom = min(high[point, 2], depths[rows] if is_below else 0.0)
        per_volume = 1 / ((right - left) * (back - front) * (bottom - top))
        count = floor(right) - floor(left) + 1
        for k in range(count):
            x = floor(left) + k
            columns[k], widths[k] = x % xs, (min(right, x + 1) - max(left, x)) * per_volume
        first = np.searchsorted(depths, top, "right") - 1
        for y in range(floor(front), floor(back) + 1):
            length, line = min(back, y + 1) - max(front, y), y % ys
            for row in range(first, rows):
                if depths[row] >= bottom:
                    break
                area = length * (min(bottom, depths[row + 1]) - max(top, depths[row]))
                for field in range(fields):
                    total = area * points[field, point] if to_cells else 0.0
                    for k in range(count):
                        if to_cells:
                            cells[field, row, line, columns[k]] += widths[k] * total
                        else:
                            total += widths[k] * cells[field, row, line, columns[k]]
                    if not to_cells:
                        points[field, point] += area * total


def _corners(mesh: Mesh, cell: float, origin: tuple[float, float]) -> tuple[Array, Array]:
    centres, halves = mesh.boxes[:, 0] - (*origin, 0.0), mesh.boxes[:, 1]
    return (centres - halves) / (cell, cell, 1), (centres + halves) / (cell, cell, 1)


def to_points(
    mesh: Mesh, fields: Array, cell: float, origin: tuple[float, float], depths: Array | None = None
) -> Array:
    """Averages (fields, rows, y, x) to (fields, points). The first cell starts at (x, y) = `origin`."""
    points, depths = np.zeros((len(fields), len(mesh.boxes))), row_depths(fields, cell, depths)
    _transfer(*_corners(mesh, cell, origin), depths, np.ascontiguousarray(fields), points, False)
    return points


def add_to_cells(
    mesh: Mesh,
    points: Array,
    cell: float,
    origin: tuple[float, float],
    fields: Array,
    depths: Array | None = None,
) -> None:
    """The transpose of `to_points`, added to `fields`: it carries a gradient back to the cells."""
    depths = row_depths(fields, cell, depths)
    _transfer(*_corners(mesh, cell, origin), depths, fields, np.ascontiguousarray(points), True)
