"""A user's own cells of soil, as a mesh takes them."""

import math
from functools import cached_property

import numpy as np

from bearcal.arrays import Array
from bearcal.footings.crust import Crust
from bearcal.footings.soil_cells import given_grid, layer_boundaries
from bearcal.footings.subsoil import Grading, Subsoil, share_from_weight
from bearcal.numerics.bearing import n_c

_DEEPEST_CRUST = 3.0  # in widths of the footing


class _Strength:
    def __init__(self, overburden: Array, averages: Array) -> None:
        self._ln_c, self.friction, offset, *self._ln_capacity = averages
        self._stress = overburden
        self.overburden: Array | None = overburden
        self.cohesion = np.maximum(np.exp(self._ln_c) - offset, 0) + overburden * np.tan(self.friction)

    def pull_back(self, per_cohesion: Array, per_friction: Array) -> Array:
        per_angle = per_friction + per_cohesion * self._stress / np.cos(self.friction) ** 2
        return np.stack([per_cohesion * np.exp(self._ln_c), per_angle, -per_cohesion])

    def unresolved(self, per_cohesion: Array, per_friction: Array) -> float:
        mean, square = self._ln_capacity
        return float(np.maximum(per_cohesion * self.cohesion, 0) @ np.sqrt(np.maximum(square - mean**2, 0)))

    def hidden(self, per_cohesion: Array, per_friction: Array) -> float:
        return 0.0


class GivenSoil(Subsoil):
    """Arrays are (rows, x) or (rows, y, x), with friction in radians and the footing at their middle.

    `width` is the footing's shorter side. Row 0 and the `surcharge` are at the ground.
    """

    is_bounded = True

    def __init__(
        self,
        cohesion: Array,
        friction: Array,
        cell: float,
        width: float,
        unit_weight: float,
        surcharge: float,
        embedment: float = 0.0,
    ) -> None:
        self.cohesion, self.friction, self.cell, self.width = cohesion, friction, cell, width
        self.unit_weight, self.embedment, self._on_ground = unit_weight, embedment, surcharge
        self.surcharge, self.bedrock = surcharge + unit_weight * embedment, len(cohesion) * cell - embedment
        self.grid = given_grid(cohesion.shape, cell, embedment)

    @property
    def _confinement(self) -> float:
        """A typical overburden in the mechanism."""
        return self.surcharge + self.unit_weight * self.width / 2

    @cached_property
    def fields(self) -> Array:
        """ln(c + offset), φ and the offset: the confinement's strength, which keeps the logarithm finite.

        Then come the logarithm of the cell's own capacity, and its square.
        """
        offset = self._confinement * np.tan(self.friction)
        ln_c = np.log(self.cohesion + offset)
        ln_capacity = ln_c + np.log(n_c(self.friction))
        return np.stack([ln_c, self.friction, offset, ln_capacity, ln_capacity**2])

    @cached_property
    def layers(self) -> list[float]:
        """The depths at which the capacity jumps, then those at which only the cohesion does."""
        rows = (cells.reshape(len(cells), -1) for cells in (self.fields[3], self.fields[0]))
        found = (depth for cells in rows for depth in layer_boundaries(cells, self.cell, self.embedment))
        return list(dict.fromkeys(found))

    def _beneath(self, cells: Array) -> Array:
        """The mean of each row, within a width of the centre."""
        near = math.ceil(self.width / self.cell)
        window = (slice(max(count // 2 - near, 0), (count + 1) // 2 + near) for count in cells.shape[1:])
        return cells[:, *window].reshape(len(cells), -1).mean(axis=1)

    def grading(self, width: float) -> Grading:
        first, last = (
            int(self.embedment / self.cell + 1e-9),
            math.ceil((self.embedment + self.width) / self.cell),
        )
        c, phi = (float(self._beneath(one)[first:last].mean()) for one in (self.cohesion, self.friction))
        falls = np.diff(self._beneath(self.fields[3])) < 0
        crusts = [
            z
            for z in self.layers
            if falls[round((z + self.embedment) / self.cell) - 1] and z <= _DEEPEST_CRUST * self.width
        ]
        from_weight = share_from_weight(c, math.tan(phi), self.surcharge, self._confinement)
        return Grading(phi, Crust(max(crusts, default=0.0), phi), from_weight)

    def strength(self, depths: Array, averages: Array) -> _Strength:
        return _Strength(self.side_pressure(depths), averages)

    def side_pressure(self, depths: Array) -> Array:
        return self.surcharge + self.unit_weight * depths

    def gradient(self, per_property: Array) -> tuple[Array, Array]:
        """In each cell's c and φ."""
        per_ln, per_phi, per_offset = per_property
        per_cohesion = per_ln / np.exp(self.fields[0])
        through_offset = (per_cohesion + per_offset) * self._confinement / np.cos(self.friction) ** 2
        return per_cohesion, per_phi + through_offset

    def is_symmetric(self, axis: int) -> bool:
        return all(np.array_equal(one, np.flip(one, axis)) for one in (self.cohesion, self.friction))

    def widened(self, half_width: float) -> "GivenSoil":
        """Mirrored in its sides, until it reaches that far from the centre each way."""
        margins = [max(math.ceil(half_width / self.cell - count / 2), 0) for count in self.cohesion.shape[1:]]
        padding = [(0, 0), *((margin, margin) for margin in margins)]
        c, phi = (np.pad(cells, padding, "symmetric") for cells in (self.cohesion, self.friction))
        return GivenSoil(c, phi, self.cell, self.width, self.unit_weight, self._on_ground, self.embedment)
