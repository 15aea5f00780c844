"""The statistics of the ground, layer by layer. Depths are in m below the footing's base."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from bearcal.arrays import Array
from bearcal.numerics.fields.models import Correlation
from bearcal.soil.friction import BoundedFriction, Friction

WATER = 9.81  # kN/m³

Property = Literal["ln_c", "phi", "ln_young"]  # those that may be random


@dataclass(frozen=True)
class Modulus:
    """Young's modulus is lognormal, and its Gaussian field has the correlation `rho` with the strength's."""

    mean: float  # at the layer's top
    gradient: float = 0.0
    variation: float | None = None  # left out, it follows V_c
    rho: float = 0.0


@dataclass(frozen=True)
class Layer:
    """Independent of every other layer. `v_c` and `theta`, where left out, are the grid's."""

    top: float
    bottom: float
    mean_c: float  # at the layer's top
    friction: Friction
    gradient_c: float = 0.0
    v_c: float | None = None
    rho: float = 0.0
    unit_weight: float = 0.0
    dilation_ratio: float = 1.0
    theta: float | None = None
    theta_vertical: float | None = None
    correlation: Correlation = Correlation()  # noqa: RUF009 (it is frozen)
    modulus: Modulus | None = None

    @property
    def cohesive(self) -> bool:
        return self.mean_c > 0 or self.gradient_c > 0

    @property
    def follows_v_c(self) -> bool:
        """Whether the grid's V_c changes anything in it."""
        by_friction = isinstance(self.friction, BoundedFriction) and self.friction.scale is None
        by_modulus = self.modulus is not None and self.modulus.variation is None
        return self.v_c is None and (self.cohesive or by_friction or by_modulus)

    def variation(self, v_c: ArrayLike) -> Array:
        """V_c in this layer, given the grid's."""
        return np.asarray(v_c if self.v_c is None else np.full(np.shape(v_c), self.v_c), float)

    def young_variation(self, v_c: ArrayLike) -> Array:
        if self.modulus is None or self.modulus.variation is None:
            return self.variation(v_c)
        return np.full(np.shape(v_c), self.modulus.variation)

    def scales(self, theta: ArrayLike) -> tuple[Array, Array]:
        """The horizontal and the vertical θ in this layer, given the grid's."""
        across = np.asarray(theta if self.theta is None else self.theta, float)
        return across, np.asarray(across if self.theta_vertical is None else self.theta_vertical, float)


@dataclass(frozen=True)
class Profile:
    """Layers down to bedrock. The soil above the footing's base is the first layer's, or else the `cover`.

    That soil only weighs, unless the footing `is_buried` in it.
    """

    layers: tuple[Layer, ...]
    embedment: float = 0.0
    water_table: float | None = None  # m below the ground
    is_buried: bool = False
    cover: Layer | None = None

    @property
    def burial(self) -> float:
        """The height of the soil above the base that has strength."""
        return self.embedment * self.is_buried

    @cached_property
    def random_layers(self) -> tuple[Layer, ...]:
        """Those that have a field each, whose tops are the fields'. A cover of its own comes last."""
        if not self.burial:
            return self.layers
        if self.cover:
            return *self.layers, self.cover
        return replace(self.layers[0], top=-self.embedment), *self.layers[1:]

    @property
    def cover_weight(self) -> float:
        """The unit weight of the soil above the base."""
        return (self.cover or self.layers[0]).unit_weight

    @property
    def depth(self) -> float:
        return self.layers[-1].bottom

    @property
    def interfaces(self) -> list[float]:
        return [layer.top for layer in self.layers[1:]]

    @property
    def uniform(self) -> bool:
        """Whether the statistics are the same at every depth."""
        first = self.layers[0]
        return (
            len(self.layers) == 1 and not first.gradient_c and not (first.modulus and first.modulus.gradient)
        )

    @cached_property
    def all_layers(self) -> tuple[Layer, ...]:
        """In the order of `random_layers`."""
        return (*self.layers, self.cover) if self.cover else self.layers

    def layer_at(self, depth: Array) -> np.ndarray:
        """Places in `all_layers`."""
        places = np.searchsorted(self.interfaces, depth)
        return np.where(depth < 0, len(self.layers), places) if self.cover else places

    def _linear(self, depth: Array, at_top: list[float], gradient: list[float]) -> Array:
        rows = np.array([[layer.top for layer in self.all_layers], at_top, gradient])
        top, start, rise = rows[:, self.layer_at(depth) if len(at_top) > 1 else 0]
        return np.asarray(start + rise * (depth - top))

    def mean_c(self, depth: Array) -> Array:
        layers = self.all_layers
        return self._linear(depth, [x.mean_c for x in layers], [x.gradient_c for x in layers])

    def mean_young(self, depth: Array) -> Array:
        moduli = [layer.modulus or Modulus(np.nan) for layer in self.all_layers]
        return self._linear(depth, [x.mean for x in moduli], [x.gradient for x in moduli])

    def effective_stress(self, depth: Array) -> Array:
        """The vertical effective stress before the footing is loaded, kPa."""
        weights = [layer.unit_weight * (layer.bottom - layer.top) for layer in self.layers]
        at_top = [*self.cover_weight * self.embedment + np.cumsum([0.0, *weights[:-1]]), 0.0]
        total = self._linear(depth, at_top[: len(self.all_layers)], [x.unit_weight for x in self.all_layers])
        if self.water_table is None:
            return total
        return total - WATER * np.maximum(depth + self.embedment - self.water_table, 0.0)

    @property
    def surcharge(self) -> float:
        """Beside the footing: total stress on undrained soil, and effective stress on drained soil."""
        return self.cover_weight * self.embedment - self.uplift

    @property
    def uplift(self) -> float:
        """The water's pressure on the base. Undrained soil is taken in total stress, which includes it."""
        if self.water_table is None or not self.layers[0].friction.mean:
            return 0.0
        return WATER * max(self.embedment - self.water_table, 0.0)

    def side_pressure(self, depth: Array) -> Array:
        """On the sides of a buried footing: total or effective, as for `surcharge`."""
        if (self.cover or self.layers[0]).friction.mean:
            return self.effective_stress(depth)
        return self.cover_weight * (depth + self.embedment)
