"""Random soils: named properties in every cell, from independent Gaussian fields, and the way back.

A property is held as its deviation from the profile's mean at that depth: ln(c / mean c), φ − mean φ and
ln(E / mean E). A mesh can then take a trend or a layer's edge exactly, whatever the cells.
"""

import math
from collections.abc import Collection
from functools import cached_property
from typing import Any

import numpy as np

from bearcal.arrays import Array
from bearcal.numerics.fields.correlation import Rectangle, average_correlation
from bearcal.numerics.fields.generators import RandomField, gaussian_field
from bearcal.numerics.marginals import ln_variance
from bearcal.soil.cells import Cells
from bearcal.soil.profile import Layer, Property


def deviation_of(name: Property, layer: Layer, v_c: float) -> float:
    """The standard deviation at a point."""
    if name == "phi":
        return float(layer.friction.deviation(v_c))
    variation = layer.variation(v_c) * layer.cohesive if name == "ln_c" else layer.young_variation(v_c)
    return math.sqrt(ln_variance(variation))


class Transform:
    """One layer's properties from its Gaussian fields: Fenton, Zhang and Griffiths (2007), eqs. 12 and 15.

    The first axis of every array runs over the properties, or over as many fields.
    """

    def __init__(self, layer: Layer, names: tuple[Property, ...], v_c: float) -> None:
        self._layer, self._names, self._v_c = layer, names, v_c
        self.deviations = [deviation_of(name, layer, v_c) for name in names]
        self.mixing = np.eye(len(names))
        strength: Property = "ln_c" if "ln_c" in names and layer.cohesive else "phi"
        rho_young = layer.modulus.rho if layer.modulus else 0.0
        pairs: list[tuple[Property, Property, float]] = [("phi", "ln_c", layer.rho)]
        for name, leader, rho in [*pairs, ("ln_young", strength, rho_young)]:
            if name in names and leader in names:
                own, led = self.mixing[names.index(name)], self.mixing[names.index(leader)]
                own[:] = rho * led + math.sqrt(1 - rho**2) * own
        self._mixed = not np.array_equal(self.mixing, np.eye(len(names)))

    def properties(self, fields: Array, out: Array) -> Array:
        behind = np.tensordot(self.mixing, fields, 1) if self._mixed else fields
        for name, deviation, gaussian, result in zip(self._names, self.deviations, behind, out, strict=True):
            if name == "phi":
                friction = self._layer.friction
                np.subtract(friction.angle(gaussian, self._v_c), friction.mean, out=result)
            else:
                np.subtract(deviation * gaussian, deviation**2 / 2, out=result)
        return out

    def pull_back(self, properties: Array, per_property: Array) -> Array:
        """The gradient in the fields, of a quantity with the gradient `per_property`."""
        friction = self._layer.friction
        per_behind = [
            per * (friction.slope(values + friction.mean, self._v_c) if name == "phi" else deviation)
            for name, deviation, values, per in zip(
                self._names, self.deviations, properties, per_property, strict=True
            )
        ]
        return np.tensordot(self.mixing.T, per_behind, 1)


class RandomSoil:
    """`names` are those of the `wanted` properties that vary, or the first of them if none does."""

    def __init__(
        self, cells: Cells, wanted: Collection[Property], v_c: float, theta: float, generator: str
    ) -> None:
        self.cells, self.profile, self._theta = cells, cells.profile, theta
        layers = self.profile.random_layers
        ordered: list[Property] = [name for name in ("ln_c", "phi", "ln_young") if name in wanted]
        varying = [name for name in ordered if any(deviation_of(name, layer, v_c) for layer in layers)]
        self.names = tuple(varying or ordered[:1])
        self.shape = len(self.names), *cells.shape
        self.transforms = [Transform(layer, self.names, v_c) for layer in layers]
        self._generator = generator

    @cached_property
    def _fields(self) -> list[RandomField]:
        return [self._field(place, self._generator) for place in range(len(self.transforms))]

    def exact_field(self, place: int) -> RandomField:
        """Of one layer, whichever generator draws it."""
        return self._fields[place] if self._generator == "exact" else self._field(place, "exact")

    def _field(self, place: int, generator: str) -> RandomField:
        cells, layer, rows = self.cells, self.profile.random_layers[place], self.cells.rows[place]
        across, down = (float(scale) for scale in layer.scales(self._theta))
        scales = cells.size, across, down * round(cells.size / self._heights(place)[0], 9)
        count, runs = rows.stop - rows.start, cells.runs[place]
        if runs:
            scales = *scales[:2], scales[2] * runs[0]
        return gaussian_field(
            generator,
            count,
            cells.spans,
            *scales,
            layer.correlation,
            before=cells.before,
            quick=True,
            runs=runs,
        )

    def _heights(self, place: int) -> Array:
        return np.diff(self.cells.row_depths)[self.cells.rows[place]]

    def variance_within(self, place: int) -> Array:
        """The share of a point's variance that each row of one layer averages away."""
        layer, size = self.profile.random_layers[place], self.cells.size
        cell = Rectangle(
            0.0, 0.0, size, self._heights(place), 0.0, size if len(self.cells.spans) == 2 else None
        )
        return 1 - average_correlation(cell, cell, *layer.scales(self._theta), layer.correlation)

    @cached_property
    def _hidden_by_row(self) -> Array:
        parts = enumerate(self.transforms)
        within = [np.outer(np.square(one.deviations), self.variance_within(place)) for place, one in parts]
        return np.maximum(self._stacked(within), 0.0)

    def hidden_variances(self, depths: Array) -> Array:
        """Of each property, within the cells at these depths."""
        return self._hidden_by_row.take(np.searchsorted(self.cells.row_depths, depths) - 1, 1, mode="clip")

    def beneath(self, soil: Array, width: float) -> list[tuple[float, float]]:
        """Each layer's ln c and φ where a footing bears on it, as deviations from the profile."""
        zones = (soil[:, *self.cells.beneath(place, width)] for place in range(len(self.profile.layers)))
        means = (zone.reshape(len(zone), -1).mean(axis=1) for zone in zones)
        return [(float(self.named(one, "ln_c")), float(self.named(one, "phi"))) for one in means]

    def weaknesses(self, width: float) -> list[Array]:
        """Weights that measure how weak each property is in each layer, where a footing bears on it.

        A single layer is always at work. Its parts are that zone, and one beneath it for a deeper mechanism.
        """
        parts: list[tuple[tuple[Any, ...], Any]] = [
            (self.cells.beneath(place, width), mixing)
            for place, transform in enumerate(self.transforms[: len(self.profile.layers)])
            for mixing in transform.mixing[np.flatnonzero(transform.deviations)]
        ]
        if not self.profile.interfaces and parts:
            (shallow, _), (rows, *sideways) = parts[0], self.cells.beneath(0, 3 * width)
            deep = slice(shallow[0].stop, rows.stop), *sideways
            parts = [(zone, sum(mixing for _, mixing in parts)) for zone in (shallow, deep)]
        found = np.zeros((len(parts), *self.shape))
        for weights, (zone, mixing) in zip(found, parts, strict=True):
            weights[:, *zone] = -mixing.reshape(-1, *[1] * len(self.shape[1:]))
        return list(found)

    def draw(self, random: np.random.Generator) -> Array:
        return self._stacked([field.sample(random, len(self.names)) for field in self._fields])

    def covariance_times(self, weights: Array) -> Array:
        layers = zip(self._fields, self.cells.rows, strict=True)
        return self._stacked([field.covariance_times(weights[:, rows]) for field, rows in layers])

    def properties(self, fields: Array) -> Array:
        result = np.empty(self.shape)
        for transform, rows in zip(self.transforms, self.cells.rows, strict=True):
            transform.properties(fields[:, rows], result[:, rows])
        return result

    def pull_back(self, properties: Array, per_property: Array) -> Array:
        layers = zip(self.transforms, self.cells.rows, strict=True)
        return self._stacked(
            [one.pull_back(properties[:, rows], per_property[:, rows]) for one, rows in layers]
        )

    def values(self, soil: Array, depths: Array) -> dict[str, Array]:
        """c, φ in degrees and E, in the rows at these depths."""
        profile, rows = self.profile, soil[:, np.searchsorted(self.cells.row_depths, depths) - 1]
        mean_phi = np.array([layer.friction.mean for layer in profile.all_layers])[profile.layer_at(depths)]
        means = profile.mean_c(depths), mean_phi, profile.mean_young(depths)
        c, phi, young = (mean.reshape(-1, *[1] * (soil.ndim - 2)) for mean in means)
        return {
            "cohesion": c * np.exp(self.named(rows, "ln_c")),
            "friction": np.degrees(phi + self.named(rows, "phi")),
            "young": young * np.exp(self.named(rows, "ln_young")),
        }

    def named(self, values: Array, name: Property) -> Array:
        """The entry of `values` for one property: zeros, if it does not vary."""
        return values[self.names.index(name)] if name in self.names else np.zeros(values.shape[1:])

    def _stacked(self, layers: list[Array]) -> Array:
        """In the order of the rows."""
        if len(layers) > len(self.profile.layers):
            layers = [layers[-1], *layers[:-1]]
        return layers[0] if len(layers) == 1 else np.concatenate(layers, axis=1)
