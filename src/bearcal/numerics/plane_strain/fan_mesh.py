"""A graded mesh with a fan of elements round each edge of the footing.

Plastic flow is many-valued at an edge. The innermost elements of a fan are collapsed to triangles whose
three nodes at the edge move separately, so they hold that singularity without being small. Outside the
fans, lines run across and down, as soil layers do. Meshes of one layout share a topology, whatever the
footing's width and the soil's extent. The base is at z = 0. Beside a buried footing the soil rises above
that, and each fan turns on through a third quarter, to the footing's side.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from functools import cache, cached_property

import numpy as np

from bearcal.arrays import Array, Flags, Integers
from bearcal.numerics.plane_strain.mesh import Mesh, Topology, connect, grid_cells

Lines = list[float]  # too few to be worth an array

# In depths of the layer. Displacements die away sideways at least as fast as exp(−0.74 x / depth).
_ELASTIC_EXTENT = 4.0
# A crust enlarges the mechanism to that of a footing wider by this many times its thickness.
_LOAD_SPREAD = 4.0
_EXTENSION = 1.75


@dataclass(frozen=True)
class Layout:
    """Numbers of elements in one half of the mesh."""

    fan: int  # along a fan's half-width, and down its side
    rings: int
    inner: int  # between the fan and the centreline
    outer: int  # between the fan and the wall
    deep: int  # between the fan and the base
    above: int = 0  # beside a buried footing, the fan's included

    @cache  # noqa: B019 (there are few layouts, and each must keep its one topology)
    def refined(self, times: int) -> "Layout":
        return Layout(*(times * count for count in astuple(self)))

    @cache  # noqa: B019
    def buried(self) -> "Layout":
        return replace(self, above=self.fan + (self.fan + 1) // 2)

    @cached_property
    def _parts(self) -> tuple[Integers, list[Integers], Integers]:
        """The cells' vertices, each fan's table of vertices (rings + 1, rays), and the grid's table."""
        n, half, base = self.fan, self.inner + 2 * self.fan + self.outer, self.above
        grid = np.arange((base + n + self.deep + 1) * (2 * half + 1)).reshape(-1, 2 * half + 1)
        kept = np.ones((base + n + self.deep, 2 * half), bool)
        fans, count, below, top = [], grid.size, grid[base:], max(base - n, 0)
        left, right = half - self.inner - n, half + self.inner + n
        kept[:base, left:right] = False
        for edge in (left, right):
            kept[top : base + n, edge - n : edge + n] = False
            parts = [below[:n, edge + n], below[n, edge + n : edge - n : -1], below[n::-1, edge - n]]
            if base and edge == left:
                parts += [grid[top:base, edge - n][::-1], grid[top, edge - n + 1 : edge + 1]]
            elif base:
                parts = [grid[top, edge : edge + n], grid[top:base, edge + n], *parts]
            rim = np.concatenate(parts)
            inside = count + np.arange(self.rings * len(rim)).reshape(self.rings, -1)
            fans.append(np.vstack([inside, rim]))
            count += inside.size
        cells = np.vstack([grid_cells(grid)[kept.ravel()], *(grid_cells(fan.T) for fan in fans)])
        return cells, fans, grid

    @cached_property
    def _corner_map(self) -> tuple[Integers, Array, Array]:
        """Each corner as a share of a grid line's position, plus a multiple of the footing's width."""
        cells, fans, grid = self._parts
        source = np.concatenate([grid.ravel(), *(np.tile(fan[-1], self.rings) for fan in fans)])
        radii = np.repeat(np.arange(self.rings) / self.rings, fans[0].shape[1])
        share = np.concatenate([np.ones(grid.size), radii, radii])
        offset = np.concatenate([np.zeros(grid.size), (radii - 1) / 2, (1 - radii) / 2])
        row, column = np.divmod(source, grid.shape[1])
        lines = np.column_stack([column, grid.shape[1] + row])
        return (
            lines[cells],
            np.column_stack([share, share])[cells],
            np.column_stack([offset, 0 * offset])[cells],
        )

    def _corners(self, x: Lines, z: Lines, width: float) -> Array:
        lines, share, offset = self._corner_map
        return np.array(x + z).take(lines) * share + offset * width

    @cached_property
    def topology(self) -> Topology:
        cells, (left, right), grid = self._parts
        elements, ends = connect(cells)

        def on(*vertices: Integers) -> Flags:
            return np.asarray(np.isin(ends, np.concatenate(vertices)).all(axis=1))

        half, between = grid.shape[1] // 2, self.inner
        footing = on(grid[self.above, half - between : half + between + 1], left[:, 0], right[:, -1])
        # Cuts follow the lines of a mesh with unit spacing, or the rays and rings of a fan.
        width = 2.0 * (self.inner + self.fan)
        rows = range(-self.above, len(grid) - self.above)
        x, z = self._corners([*range(-half, half + 1)], [*rows], width).mean(axis=1).T
        beside = np.abs(x) - width / 2
        sweeps = np.column_stack([x, z, np.arctan2(z, beside), np.maximum(np.abs(beside), z)])
        walls, edges = on(grid[:, 0], grid[:, -1]), on(left[0], right[0])
        upper = grid[: self.above - self.fan + 1, [half - between - self.fan, half + between + self.fan]]
        sides = on(upper.ravel(), left[:, -1], right[:, 0]) if self.above else None
        return Topology(elements, footing, walls, on(grid[-1]), sweeps.round(9), edges, sides)

    def mesh(
        self,
        width: float,
        phi: float,
        lateral_extent: float,
        depth: float,
        layers: Sequence[float] = (),
        crust: float = 0.0,
        bedrock: float = 0.0,
        embedment: float = 0.0,
    ) -> Mesh:
        """Soil to ±`lateral_extent` and down to `depth`, graded for a mechanism at friction angle `phi`.

        Lines move onto the depths in `layers`, the most important first. `crust` is as for `ample_extent`.
        With a `bedrock`, that mesh is `extended`. An `embedment` needs a `buried` layout.
        """
        along, down = mechanism_size(phi)
        beside = lateral_extent - width / 2
        # Fans stay square: a flattened one is too soft.
        full_size = min(
            width / 2 * self.fan / (self.fan + self.inner),
            beside * self.fan / (self.fan + self.outer),
            depth * self.fan / (self.fan + self.deep),
        )
        size = min([full_size, *layers])
        spread_width = width + _LOAD_SPREAD * crust
        scale = min(spread_width, 1.5 * depth / down)  # bedrock confines the mechanism of a wide footing
        scale, spread_width = (one + burial_spread(phi, embedment) for one in (scale, spread_width))
        under = graded(size, self.fan, width / 2, self.inner, width, full_size)
        outside = graded(size, self.fan, beside, self.outer, along * scale / 2, full_size)
        z = graded(size, self.fan, depth, self.deep, 0.7 * down * spread_width, full_size)
        z = snapped(z, self.fan, layers)
        up = rising(size, self.fan, embedment, self.above)
        if not bedrock:
            return self._between(width, under, outside, z, up)
        outside, z = extended(outside, z, bedrock)
        return self._grown(len(outside) - 1 - self.fan, len(z) - 1 - self.fan)._between(
            width, under, outside, z, up
        )

    @cache  # noqa: B019
    def _grown(self, outer: int, deep: int) -> "Layout":
        return replace(self, outer=outer, deep=deep)

    def elastic_mesh(
        self,
        width: float,
        depth: float,
        layers: Sequence[float] = (),
        lateral_extent: float = math.inf,
        embedment: float = 0.0,
    ) -> Mesh:
        """Soil down to `depth`, in elements that grow in proportion to their distance from an edge.

        It ends at ±`lateral_extent`, or sooner where displacements vanish. `layers` are as for `mesh`.
        """
        beside = min(lateral_extent - width / 2, _ELASTIC_EXTENT * (depth + embedment))
        size = min(
            width / 2 * self.fan / (self.fan + self.inner),
            min(beside, depth) * self.fan / (self.fan + self.deep) * 1.5,
            0.75 * min(beside, depth),
            *layers,
        )
        under, outside, z = (
            geometric(size, self.fan, end, count)
            for end, count in ((width / 2, self.inner), (beside, self.outer), (depth, self.deep))
        )
        up = rising(size, self.fan, embedment, self.above)
        return self._between(width, under, outside, snapped(z, self.fan, layers), up)

    def _between(self, width: float, under: Lines, outside: Lines, down: Lines, up: Lines) -> Mesh:
        """From the lines' distances to an edge of the footing: inwards, outwards, down and up."""
        right = [width / 2 - line for line in under[:0:-1]] + [width / 2 + line for line in outside]
        x, z = [-line for line in right[:0:-1]] + right, [-line for line in up[:0:-1]] + down
        return Mesh(self.topology, self._corners(x, z, width), width)


COARSE = Layout(fan=1, rings=1, inner=1, outer=5, deep=4)  # 84 elements
PRODUCTION = Layout(fan=2, rings=2, inner=2, outer=10, deep=7)  # 304 elements


def mechanism_size(phi: float) -> tuple[float, float]:
    """How far Prandtl's mechanism extends beyond the footing's edge, and how deep, in footing widths."""
    wedge, tangent = math.pi / 4 + phi / 2, math.tan(phi)
    along = math.tan(wedge) * math.exp(math.pi / 2 * tangent)
    return along, math.cos(phi) / (2 * math.cos(wedge)) * math.exp(wedge * tangent)


def burial_spread(phi: float, embedment: float) -> float:
    """The further width whose mechanism reaches as far as a passive wedge does through the embedment."""
    return embedment * math.exp(-math.pi / 2 * math.tan(phi))


def ample_extent(
    width: float, phi: float, bedrock: float, crust: float = 0.0, embedment: float = 0.0
) -> tuple[float, float]:
    """A lateral extent, from the centre, and a depth that leave room for a mechanism to seek out weak soil.

    A `crust` of this thickness over weaker soil spreads the load, and so enlarges the mechanism.
    """
    (along, down), spread_width = mechanism_size(phi), width + _LOAD_SPREAD * crust
    buried = burial_spread(phi, embedment)
    lateral_extent = width / 2 + 2.5 * along * (min(spread_width, 1.5 * bedrock / down) + buried)
    return lateral_extent, min(3 * down * (spread_width + buried), bedrock)


def extended(outside: Lines, down: Lines, bedrock: float) -> tuple[Lines, Lines]:
    """One more line beside a mesh, and one below it unless it ends at bedrock. The others stay."""
    below = [min(_EXTENSION * down[-1], bedrock)] * (down[-1] < 0.95 * bedrock)
    return [*outside, _EXTENSION * outside[-1]], [*down, *below]


def graded(start: float, even: int, end: float, growing: int, scale: float, full_size: float = 0.0) -> Lines:
    """Lines from 0: equal steps to `start`, then steps that grow as 1 + (distance / scale)² to `end`.

    Where a thin layer has shrunk a fan from its `full_size`, steps of equal ratio first lead up to that.
    """
    leading = min(even * round(math.log(max(full_size / start, 1), 3)), growing // 2)
    near = (
        geometric(start, even, full_size, leading) if leading else [start * k / even for k in range(even + 1)]
    )
    first, last, rest = math.atan(near[-1] / scale), math.atan(end / scale), growing - leading
    return near + [scale * math.tan(first + (last - first) * k / rest) for k in range(1, rest)] + [end]


def geometric(start: float, even: int, end: float, growing: int) -> Lines:
    """Lines from 0: equal steps to `start`, then equal ratios to `end`."""
    outside = [start * (end / start) ** (k / growing) for k in range(1, growing)]
    return [start * k / even for k in range(even + 1)] + outside + [end]


def rising(size: float, fan: int, embedment: float, count: int) -> Lines:
    """The heights of `count` rows beside a footing. The first are those of a fan of at most this `size`."""
    if bool(count) != bool(embedment):
        raise ValueError("an embedment and a buried layout go together")
    if count <= fan:
        return [0.0, *(embedment * (k + 1) / count for k in range(count))]
    return geometric(min(size, embedment * fan / count), fan, embedment, count - fan)


def snapped(lines: Lines, fixed: int, layers: Sequence[float]) -> Lines:
    """Moves the nearest line onto each layer, unless it is taken. Lines up to `fixed` and the last stay."""
    taken = {*range(fixed + 1), len(lines) - 1}
    moved = lines.copy()
    for depth in layers:
        if any(math.isclose(moved[line], depth, rel_tol=1e-5) for line in taken) or depth >= lines[-1]:
            continue
        below = bisect_left(moved, depth)
        free = [line for line in (below - 1, below) if line not in taken]
        if free:
            nearest = min(free, key=lambda line: abs(moved[line] - depth))
            moved[nearest] = depth
            taken.add(nearest)
    return moved
