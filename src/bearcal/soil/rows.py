"""The heights of a random soil's rows. They follow its beds, and grow where a footing feels them less."""

import math

from bearcal.soil.profile import Layer

# Beds thinner than so many cells get rows of their own, this many to their θ. See benchmarks/layered.py.
THIN_IN_CELLS, ROWS_PER_THETA = 7, 10
THINNEST_CHECKED = 0.2  # vertical θ, m
_LEAST_SHARE = 1 / 250  # of the depth that a footing feels: no mesh tells thinner rows apart
_SHARE_OF_DEPTH = 1 / 20  # the greatest height of a row, where that is more than a cell


def vertical_theta(layer: Layer) -> float:
    """Where the layer has its own. It is ∞ where it is the grid's."""
    return next((theta for theta in (layer.theta_vertical, layer.theta) if theta is not None), math.inf)


def felt_depth(width: float, phi: float) -> float:
    """About as deep as a footing's mechanism."""
    return width * (1 + math.tan(phi))


def runs_of(layer: Layer, first: float, cell: float, felt: float) -> tuple[int, ...]:
    """The layer is cut into equal slices, about `first` high, and each row merges this many of them.

    Rows grow as 1 + (depth / `felt`)², as a mesh's elements do.
    """
    first = min(max(first, _LEAST_SHARE * felt), cell)
    count = math.ceil((layer.bottom - layer.top) / first - 1e-9)
    return merged(count, (layer.bottom - layer.top) / count, max(layer.top, 0.0), cell, felt)


def merged(count: int, height: float, top: float, cell: float, felt: float) -> tuple[int, ...]:
    """The runs of so many slices of this height, which start at the distance `top` from the base."""
    runs = list[int]()
    while (done := sum(runs)) < count:
        depth = top + done * height
        # A load has spread by the time it reaches a lower layer, and so feels more of it.
        wanted = 1 + (depth / (felt + top)) ** 2
        greatest = max(cell, _SHARE_OF_DEPTH * depth) / height
        runs.append(min(max(round(min(wanted, greatest)), 1), count - done))
    return tuple(runs)
