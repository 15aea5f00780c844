"""Where the cells of a random soil lie. The footing is centred on cell 0, and indices wrap sideways."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise, zip_longest

import numpy as np

from bearcal.arrays import Array, Integers
from bearcal.numerics.fields.correlation import Rectangle
from bearcal.soil.profile import Profile
from bearcal.soil.rows import merged, runs_of


@dataclass(frozen=True)
class Cells:
    """Their side is `size`. Each layer has its own rows, by default about as high.

    Lists by layer follow `Profile.random_layers`. Rows run from the top down, so a cover's come first.
    """

    profile: Profile
    size: float
    spans: tuple[int, ...]  # cells along x, or along y and x
    before: tuple[int, ...]  # how many of them come before cell 0
    row_heights: tuple[float, ...] = ()  # see `Method`
    felt: float = math.inf  # the depth beyond which such rows grow

    @property
    def origin(self) -> float:
        """The x, and the y, at which cell 0 starts."""
        return -self.size / 2

    @cached_property
    def _runs_below(self) -> list[tuple[int, ...] | None]:
        layers = zip_longest(self.profile.layers, self.row_heights)
        return [runs_of(layer, first, self.size, self.felt) if first else None for layer, first in layers]

    @cached_property
    def _above(self) -> tuple[float, tuple[int, ...]]:
        """The height of a slice of the soil above the base, and its runs from the top down.

        The first layer goes on upwards in slices of its own height, and so may end above the ground.
        """
        burial, runs = self.profile.burial, self._runs_below[0]
        height = float(self._bottoms[0][0]) / (runs[0] if runs else 1)
        count = math.ceil(burial / height - 1e-9)
        height = burial / count if count and self.profile.cover else height
        return height, merged(count, height, 0.0, self.size, self.felt)[::-1] if runs else (1,) * count

    @property
    def base_row(self) -> int:
        """The first beneath the footing."""
        return len(self._above[1])

    @cached_property
    def runs(self) -> list[tuple[int, ...] | None]:
        """Of each layer whose rows grow: see `runs_of`."""
        first, *others = self._runs_below
        if self.base_row and self.profile.cover:
            return [first, *others, first and self._above[1]]
        return [first and self._above[1] + first, *others]

    @cached_property
    def _bottoms(self) -> list[Array]:
        """Of each layer's rows. The last of equal rows may reach below bedrock."""
        found = []
        for layer, runs in zip(self.profile.layers, self._runs_below, strict=True):
            thickness = layer.bottom - layer.top
            if not runs and layer is self.profile.layers[-1]:
                found.append(
                    layer.top + self.size * np.arange(1, math.ceil(thickness / self.size - 1e-9) + 1)
                )
                continue
            ends = np.cumsum(runs or [1] * max(round(thickness / self.size), 1))
            found.append(np.append(layer.top + thickness * ends[:-1] / ends[-1], layer.bottom))
        return found

    @cached_property
    def rows(self) -> list[slice]:
        """Of each layer."""
        ends = accumulate(map(len, self._bottoms), initial=self.base_row)
        first, *others = (slice(*pair) for pair in pairwise(ends))
        if self.base_row and self.profile.cover:
            return [first, *others, slice(0, self.base_row)]
        return [slice(0, first.stop), *others]

    @property
    def shape(self) -> tuple[int, ...]:
        return len(self.row_depths) - 1, *self.spans

    @cached_property
    def row_depths(self) -> Array:
        """The depths between the rows, from the first's top to the last's bottom."""
        height, runs = self._above
        return np.concatenate([-height * np.cumsum(runs[::-1])[::-1], [0.0], *self._bottoms])

    def rows_above(self, depth: float) -> int:
        """How many start above it."""
        return int(np.searchsorted(self.row_depths[:-1], depth - 1e-9))

    def under(self, box: Rectangle) -> tuple[np.ndarray, Array]:
        """The flat indices of the cells that `box` covers, and each one's share of it."""
        x, z, width, height = (float(np.asarray(side)) for side in box[:4])
        within = np.diff(np.clip(self.row_depths, z - height / 2, z + height / 2))
        indices = [np.flatnonzero(within > 1e-9 * height)]
        shares, sides = within[indices[0]], [(x, width)]
        if len(self.spans) == 2:
            sides.insert(0, (float(np.asarray(box.y)), float(np.asarray(box.length))))
        for (middle, side), count in zip(sides, self.spans, strict=True):
            start, end = (np.array([middle - side / 2, middle + side / 2]) - self.origin) / self.size
            cells = np.arange(math.floor(start + 1e-9), math.ceil(end - 1e-9))
            indices.append(cells % count)
            shares = np.multiply.outer(shares, np.minimum(cells + 1, end) - np.maximum(cells, start))
        return np.ravel_multi_index(np.ix_(*indices), self.shape).ravel(), (shares / shares.sum()).ravel()

    def beneath(self, place: int, width: float) -> tuple[slice, *tuple[Integers, ...]]:
        """The cells of one layer on which a footing would bear, were its load spread down to that layer."""
        layer, rows = self.profile.layers[place], self.rows[place]
        spread, rows = width + layer.top, slice(max(rows.start, self.base_row), rows.stop)
        last = min(max(self.rows_above(layer.top + spread / 2), rows.start + 1), rows.stop)
        near = round(0.75 * spread / self.size)
        sideways = (
            np.arange(-min(near, before), min(near + 1, span - before))
            for span, before in zip(self.spans, self.before, strict=True)
        )
        return slice(rows.start, last), *np.ix_(*sideways)

    def reflected(self, values: Array) -> Array:
        """Twice as many cells each way: the field, and beyond each end its mirror image."""
        for axis, (count, before) in enumerate(zip(self.spans, self.before, strict=True), -len(self.spans)):
            places = (np.arange(2 * count) + before) % (2 * count)
            values = values.take(np.minimum(places, 2 * count - 1 - places) - before, axis, mode="wrap")
        return values

    def mirrored(self, values: Array, axis: int) -> Array:
        """About the footing's centre. Cells whose image lies outside the field take 0."""
        count, before = self.spans[axis], self.before[axis]
        each_way = min(before, count - 1 - before)
        near = np.arange(-each_way, each_way + 1)
        result = np.zeros_like(values)
        np.moveaxis(result, axis, 0)[near] = np.moveaxis(values, axis, 0)[-near]
        return result
