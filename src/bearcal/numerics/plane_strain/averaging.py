"""Moves values between a field of square cells and the Gauss points of a mesh.

Each point stands for a quarter of its element and takes the field's average over a box of that size, so a
capacity varies continuously with the footing's width. Fields repeat sideways.
"""

from math import floor

import numpy as np
from numba import njit

from bearcal.numerics.plane_strain.element import Array
from bearcal.numerics.plane_strain.mesh import Mesh


@njit(cache=True)
def _transfer(
    corners: Array, cell: float, origin: float, cells: Array, points: Array, to_cells: bool
) -> None:
    _, rows, columns = cells.shape
    for point in range(points.shape[1]):
        element, k = divmod(point, 4)
        own, after, before = corners[element, k], corners[element, (k + 1) % 4], corners[element, (k + 3) % 4]
        far = corners[element, (k + 2) % 4]
        x = ((9 * own[0] + 3 * after[0] + 3 * before[0] + far[0]) / 16 - origin) / cell
        z = (9 * own[1] + 3 * after[1] + 3 * before[1] + far[1]) / 16 / cell
        # The box has the second moments of the quarter's mean parallelogram.
        dx = np.hypot(
            3 * (after[0] - own[0]) + far[0] - before[0], 3 * (before[0] - own[0]) + far[0] - after[0]
        )
        dz = np.hypot(
            3 * (after[1] - own[1]) + far[1] - before[1], 3 * (before[1] - own[1]) + far[1] - after[1]
        )
        left, right = x - dx / (16 * cell), x + dx / (16 * cell)
        top, bottom = max(z - dz / (16 * cell), 0.0), min(z + dz / (16 * cell), float(rows))
        per_area = 1 / ((right - left) * (bottom - top))
        for row in range(int(top), min(int(bottom) + 1, rows)):
            height = (min(bottom, row + 1) - max(top, row)) * per_area
            column = floor(left) % columns
            for edge in range(floor(left), floor(right) + 1):
                share = height * (min(right, edge + 1) - max(left, edge))
                for field in range(len(cells)):
                    if to_cells:
                        cells[field, row, column] += share * points[field, point]
                    else:
                        points[field, point] += share * cells[field, row, column]
                column = column + 1 if column + 1 < columns else 0


def to_points(mesh: Mesh, fields: Array, cell: float, origin: float) -> Array:
    """Averages (fields, rows, columns) to (fields, points). Column 0 starts at x = `origin`."""
    points = np.zeros((len(fields), 4 * len(mesh.corners)))
    _transfer(mesh.corners, cell, origin, np.ascontiguousarray(fields), points, False)
    return points


def add_to_cells(mesh: Mesh, points: Array, cell: float, origin: float, fields: Array) -> None:
    """The transpose of `to_points`, added to `fields`: it carries a gradient back to the cells."""
    _transfer(mesh.corners, cell, origin, fields, np.ascontiguousarray(points), True)
