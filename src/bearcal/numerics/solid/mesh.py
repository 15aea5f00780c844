"""A pad's mesh: a vertical section with a fan at the footing's edge, swept round the footing.

Coordinates are (x, y, z), with the width along x and z the depth. The innermost bricks of the fan are
collapsed onto the edge but keep their nodes apart, so the soil can flow round it. Outside the fan, lines run
across and down, as soil layers do. The soil is held on the mesh's floor and rim. The base is at z = 0, and
beside a buried footing the soil rises above that.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from bearcal.arrays import Array, Integers
from bearcal.numerics.solid import brick

Lines = Sequence[float]

_GRADIENTS = brick.shape_gradients(brick.GAUSS_POINTS)
_SHAPES = brick.shape_functions(brick.GAUSS_POINTS)
_OCTANT_SHAPES = brick.shape_functions(brick.OCTANT_CENTRES)
_OCTANT_GRADIENTS = brick.shape_gradients(brick.OCTANT_CENTRES)


@dataclass(frozen=True)
class Layout:
    """Numbers of bricks. Meshes of one layout share a topology, whatever their dimensions."""

    fan: int  # along the fan's half-width, and down its side
    rings: int
    inner: int  # between the fan and the middle
    outer: int  # between the fan and the rim
    deep: int  # between the fan and the floor
    sides: tuple[int, int]  # along the sides that run in x and in y; equal only for a square
    mirrors: tuple[bool, bool] = (False, False)  # only x > 0, or y > 0, of a symmetric problem is meshed
    # The fan's nodes at the edge are one, and its rings crowd there as the elastic singularity does.
    elastic: bool = False
    above: int = 0  # beside a buried footing, the fan's included
    is_round: bool = False  # a square's mesh is bent into a circle

    def for_plan(self, width: float, length: float) -> "Layout":
        """A square's layout, with more bricks along a rectangle's longer sides."""
        if math.isclose(width, length):
            return self
        short = min(self.sides)
        long = short + 2 * math.ceil(short / 4 * abs(math.log(length / width)))
        return replace(self, sides=(short, long) if length > width else (long, short))


@dataclass(frozen=True, eq=False)
class Topology:
    layout: Layout
    elements: Integers  # (bricks, 20)
    lines: Integers  # (2, nodes, 2): each node is the mean of two points on a column line and a row line
    shares: Array  # (2, nodes): those points' distances from the edge, over their lines'
    stations: Integers  # (nodes,): half-steps round the footing
    held: NDArray[np.bool_]  # (nodes, 3)
    under: NDArray[np.bool_]  # the nodes on the footing's base
    base: Integers  # the bricks that have a face on the base, all at the first local coordinate's low end
    sweeps: Array  # (bricks, any): sorting by a column gives natural cuts
    beside: Integers  # the bricks that have such a face on the sides of a buried footing


def _cells(table: Integers) -> Integers:
    """(cells, 2, 2) corners of a table of vertices."""
    return np.lib.stride_tricks.sliding_window_view(table, (2, 2)).reshape(-1, 2, 2)


def _section(layout: Layout) -> tuple[Integers, Integers, Array, Integers, Integers]:
    """The cells; each vertex's column and row lines, and share of the way to them; the vertices on the base,
    and those on the side."""
    n, edge, base = layout.fan, layout.inner + layout.fan, layout.above
    rows, top = base + n + layout.deep + 1, max(base - n, 0)
    grid = np.arange(rows * (edge + n + layout.outer + 1)).reshape(rows, -1)
    kept = np.ones(np.subtract(grid.shape, 1), bool)
    kept[top : base + n, edge - n : edge + n] = False
    below, upper = grid[base:], grid[: base + 1, edge:]
    parts = [below[:n, edge - n], below[n, edge - n : edge + n], below[n::-1, edge + n]]
    rim = np.concatenate([*parts, *([upper[top:base, n][::-1], upper[top, :n][::-1]] if base else [])])
    fan = np.vstack([grid.size + np.arange(layout.rings * len(rim)).reshape(layout.rings, -1), rim])
    row, column = np.divmod(np.append(grid, np.tile(rim, layout.rings)), grid.shape[1])
    shares = np.append(np.ones(grid.size), np.repeat(np.arange(layout.rings) / layout.rings, len(rim)))
    cells = [_cells(below)[kept[base:].ravel()], _cells(fan[:, : 4 * n + 1].T)]
    if base:  # these start from the side, as the others do from the base
        cells += [_cells(upper.T)[kept[:base, edge:].T.ravel()], _cells(fan[:, : 4 * n - 1 : -1].T)]
    on_base, on_side = (
        np.append(below[0, : layout.inner + 1], fan[:, 0]),
        np.append(upper[:top, 0], fan[:, -1]),
    )
    return (
        np.vstack(cells),
        np.column_stack([column, row]),
        shares,
        on_base,
        on_side[: len(on_side) * bool(base)],
    )


def _perimeter(sides: tuple[int, int], half: Array) -> tuple[Array, Array]:
    """Each station's point on the footing's edge, and the point on its ridge to which the section runs."""
    along = []
    for count, own in zip(sides, half, strict=True):
        even = np.linspace(-1, 1, count + 1)
        # Steps grow away from the corners of a long side.
        spread = 1.5 * math.log(own / half.min()) + 1e-9
        ends = own * np.sign(even) * (1 - np.expm1(spread * (1 - np.abs(even))) / np.expm1(spread))
        along.append(np.interp(np.arange(2 * count) / 2, np.arange(count + 1), ends))
    x, y = along
    first = np.column_stack([np.append(x, half[0] + 0 * y), np.append(-half[1] + 0 * x, y)])
    edge = np.vstack([first, -first])
    return edge, edge * (1 - half.min() / half)


@cache
def topology_of(layout: Layout) -> Topology:
    cells, lines, shares, base, side = _section(layout)
    sides = layout.sides
    if any(mirror and count % 2 for mirror, count in zip(layout.mirrors, sides, strict=True)):
        raise ValueError("a mirror needs an even number of bricks along the side that it cuts")
    edge, ridge = _perimeter(sides, np.array(sides, float))
    first, second, round_ = brick.NODES.T
    ends = np.sort([cells[:, (first + nudge) // 2, (second + nudge) // 2] for nudge in (1, 2)], axis=0)
    steps = np.arange(1, len(edge), 2)
    steps = steps[((edge[steps] > 0) | ~np.array(layout.mirrors)).all(axis=1)]
    stations = (steps[:, None, None] + round_) % len(edge)
    if layout.elastic:
        ends = np.where((shares[ends] == 0).all(axis=0), base[layout.inner + 1], ends)
    # Sections meet on the ridge, and share their nodes there.
    _, firsts, alike = np.unique(ridge.round(9) + 0.0, axis=0, return_index=True, return_inverse=True)
    on_ridge = ((lines[ends, 0] == 0) & (shares[ends] == 1)).all(axis=0)
    stations = np.where(on_ridge, firsts[alike.ravel()][stations], stations)
    keys = np.stack(np.broadcast_arrays(stations, *ends), axis=-1).reshape(-1, 3)
    nodes, elements = np.unique(keys, axis=0, return_inverse=True)
    elements, stations, ends = elements.reshape(-1, 20), nodes[:, 0], nodes[:, 1:].T

    outermost = ((lines[ends] == lines.max(axis=0)) & (shares[ends] == 1)[..., None]).all(axis=0).any(axis=1)
    held = np.repeat(outermost[:, None], 3, axis=1)
    under = np.isin(ends[0], base) & np.isin(ends[1], base)
    # On a mesh of unit spacing.
    across, down = (
        ((lines[ends] - (layout.inner + layout.fan, layout.above)) * shares[ends][..., None]).mean(axis=0).T
    )
    plan = edge[stations] + (edge - ridge)[stations] * across[:, None] / (layout.inner + layout.fan)
    held[:, :2] |= (np.abs(plan) < 1e-9) & layout.mirrors
    across, down = across[elements].mean(axis=1), down[elements].mean(axis=1)
    x, y = np.repeat(edge[steps], len(cells), axis=0).T
    turns = [(np.repeat(steps, len(cells)) + shift) % len(edge) for shift in range(0, len(edge), 2)]
    sweeps = [x, y, across, down, np.arctan2(down, across), np.maximum(np.abs(across), down), *turns]
    on_base = np.flatnonzero(under[elements[:, first == -1]].all(axis=1))
    side = np.append(side, base[layout.inner + 1]) if layout.elastic else side
    on_side = np.isin(ends[:, elements[:, first == -1]], side).all(axis=(0, 2))
    return Topology(
        layout,
        elements,
        lines[ends],
        shares[ends],
        stations,
        held,
        under,
        on_base,
        np.transpose(sweeps).round(9),
        np.flatnonzero(on_side),
    )


@dataclass(frozen=True)
class Mesh:
    topology: Topology
    nodes: Array
    width: float
    length: float

    @property
    def is_round(self) -> bool:
        return self.topology.layout.is_round

    @property
    def embedment(self) -> float:
        return abs(float(self.nodes[:, 2].min()))

    @property
    def area(self) -> float:
        """Of the footing's base."""
        return self.width * self.length * (math.pi / 4 if self.is_round else 1)

    @property
    def meshed_area(self) -> float:
        """Less what mirrors leave out."""
        return self.area / 2 ** sum(self.topology.layout.mirrors)

    @cached_property
    def _corners(self) -> Array:
        return self.nodes[self.topology.elements]

    @cached_property
    def points(self) -> Array:
        """The Gauss points, (8 × bricks, 3)."""
        return (_SHAPES @ self._corners).reshape(-1, 3)

    @cached_property
    def _cofactors(self) -> tuple[Array, Array]:
        rows = (_GRADIENTS.reshape(24, 20) @ self._corners).reshape(-1, 8, 3, 3)
        cofactors = np.cross(rows[:, :, [1, 2, 0]], rows[:, :, [2, 0, 1]])
        determinants = (cofactors[:, :, 0] * rows[:, :, 0]).sum(axis=-1)
        return cofactors * np.sign(determinants)[..., None, None], np.abs(determinants)

    @property
    def volumes(self) -> Array:
        return self._cofactors[1].ravel()

    @property
    def gradients(self) -> Array:
        """Volume × the gradient of each shape function: (bricks, node, direction, point)."""
        return (self._cofactors[0].swapaxes(2, 3) @ _GRADIENTS).transpose(0, 3, 2, 1)

    @cached_property
    def boxes(self) -> Array:
        """(points, 2, 3): the centre and half-sides of a box with the second moments of a point's octant."""
        rows = (_OCTANT_GRADIENTS.reshape(24, 20) @ self._corners).reshape(-1, 3, 3)
        centres = (_OCTANT_SHAPES @ self._corners).reshape(-1, 3)
        return np.stack([centres, np.sqrt(np.einsum("pkd,pkd->pd", rows, rows)) / 2], axis=1)


def swept_mesh(
    layout: Layout,
    width: float,
    length: float,
    inward: Lines,
    outward: Lines,
    down: Lines,
    up: Lines = (0.0,),
) -> Mesh:
    """From the distances of the section's lines to the footing's edge, each starting at 0."""
    topology, half = topology_of(layout), np.array([width, length]) / 2
    if np.sign(layout.sides[1] - layout.sides[0]) != (0 if math.isclose(*half) else np.sign(length - width)):
        raise ValueError(f"{layout} does not fit a footing of {width} by {length}")
    columns, rows = np.append(np.negative(inward[:0:-1]), outward), np.append(np.negative(up[:0:-1]), down)
    shares = topology.shares.mean(axis=0) ** (2 if layout.elastic else 1)
    across = (columns[topology.lines[..., 0]] * shares).mean(axis=0)
    depth = (rows[topology.lines[..., 1]] * shares).mean(axis=0)
    edge, ridge = _perimeter(layout.sides, half)
    if layout.is_round:
        angles = np.pi * (2 * np.arange(len(edge)) / len(edge) - 0.75)
        edge = width / 2 * np.column_stack([np.cos(angles), np.sin(angles)]).round(15)
    outward = (edge - ridge) / half.min()
    # Under the footing sections are mitred. Beside it they keep their length, which rounds the corners.
    rounded = outward / np.hypot(*outward.T)[:, None]
    stations = topology.stations
    plan = edge[stations] + across[:, None] * np.where(
        across[:, None] > 0, rounded[stations], outward[stations]
    )
    return Mesh(topology, np.column_stack([plan, depth]), width, length)
