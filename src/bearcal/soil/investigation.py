"""The soundings that the designer reads, how their readings are weighed, and their errors."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bearcal.arrays import Array
from bearcal.numerics.fields.correlation import Rectangle, average_correlation
from bearcal.numerics.marginals import ln_variance
from bearcal.soil.profile import Layer

# Of a point's variance. It shares a weight evenly among soundings that read the same soil, as at θ = ∞.
_LEAST_NUGGET = 1e-6


@dataclass(frozen=True, order=True)
class Sounding:
    """It stands at x = r + `offset`, and beside a pad at y = `across`. Depths are below the base."""

    offset: float
    top: float
    bottom: float
    across: float = 0.0


@dataclass(frozen=True)
class Error:
    """Mean and standard deviation of the error in the mean of all the readings.

    Where soundings are weighed, `deviation` is the part that they share, and `random` that of one reading.
    """

    mean: float = 0.0
    deviation: float = 0.0
    random: float = 0.0


class Readings(NamedTuple):
    """What the designer makes of one layer. Every array broadcasts with θ, r and V_c."""

    cores: list[tuple[Array, Rectangle]]  # the soil that each sounding reads, with its weight
    variance: Array  # of a unit field's weighted mean: the papers' γ(Δx, H), for any soundings
    # The variance that a cautious value allows for: that of the estimate's error if the investigation has a
    # `zone`, and else `variance`.
    uncertainty: Array
    errors: Array  # standard deviations in ln c, φ and ln E, along the first axis


@dataclass(frozen=True)
class Investigation:
    """`readings` are pooled by length, or are those of the nearest sounding, or are weighed by kriging.

    Kriging estimates the mean over a `zone`: so wide, long and deep beneath the footing, or from the top of a
    lower layer.
    """

    soundings: tuple[Sounding, ...]
    width: float  # of the soil that a sounding averages
    ln_c_error: Error = Error()
    phi_error: Error = Error()
    ln_young_error: Error = Error()
    readings: Literal["pooled", "nearest", "kriged"] = "pooled"
    interval: float = 1.0  # m between readings whose `random` errors are independent
    zone: tuple[float, float, float] | None = None

    @property
    def errors(self) -> tuple[Error, Error, Error]:
        return self.ln_c_error, self.phi_error, self.ln_young_error

    def reads(self, layer: Layer) -> bool:
        return bool(self._within(layer))

    def _within(self, layer: Layer) -> list[Sounding]:
        return [one for one in self.soundings if min(one.bottom, layer.bottom) > max(one.top, layer.top)]

    def _core(self, one: Sounding, layer: Layer, r: ArrayLike, dimensions: int) -> Rectangle:
        """In three dimensions it is square in plan."""
        top, bottom = max(one.top, layer.top), min(one.bottom, layer.bottom)
        plan = (one.across, self.width) if dimensions == 3 else ()
        return Rectangle(np.add(r, one.offset), (top + bottom) / 2, self.width, bottom - top, *plan)

    def of(self, layer: Layer, v_c: ArrayLike, theta: ArrayLike, r: ArrayLike, dimensions: int) -> Readings:
        """The layer must be one that it `reads`."""
        soundings, scales = self._within(layer), layer.scales(theta)
        # Only their distances apart matter here, so r stays out of the costly part.
        apart = [self._core(one, layer, 0.0, dimensions) for one in soundings]
        between = np.empty((*np.broadcast(*scales).shape, len(apart), len(apart)))
        for i, one in enumerate(apart):
            for j, other in enumerate(apart[: i + 1]):
                between[..., i, j] = between[..., j, i] = average_correlation(
                    one, other, *scales, layer.correlation
                )
        cores = [self._core(one, layer, r, dimensions) for one in soundings]
        counts = np.array([max((one.bottom - one.top) / self.interval, 1) for one in soundings])
        weights = np.array([one.height for one in cores], float)
        within, shared = self._with_zone(cores, layer, theta, dimensions) if self.zone else (0.0, np.zeros(1))
        if self.readings == "nearest":
            distances = np.stack([np.hypot(one.x, one.y) for one in cores], axis=-1)
            weights = weights * (distances <= distances.min(axis=-1, keepdims=True) + 1e-9)
        elif self.readings == "kriged":
            noise = self._nugget(layer, v_c)[..., None, None] * np.diag(1 / counts)
            weights = _kriged(between + noise, shared)
        weights = weights / weights.sum(axis=-1, keepdims=True)
        variance = np.einsum("...i,...ij,...j->...", weights, between, weights)
        uncertainty = np.maximum(variance - 2 * (weights * shared).sum(axis=-1) + within, 0.0)
        random = np.sqrt((weights**2 / counts).sum(axis=-1))
        errors = np.array([np.hypot(error.deviation, error.random * random) for error in self.errors])
        return Readings(
            list(zip(np.moveaxis(weights, -1, 0), cores, strict=True)), variance, uncertainty, errors
        )

    def _nugget(self, layer: Layer, v_c: ArrayLike) -> Array:
        """One reading's random error, as a share of the variance of the layer's strength."""
        variance, error = ln_variance(layer.variation(v_c)), self.ln_c_error
        if not layer.cohesive:
            variance, error = layer.friction.deviation(v_c) ** 2, self.phi_error
        return np.asarray(error.random**2 / np.maximum(variance, 1e-12) + _LEAST_NUGGET)

    def _with_zone(
        self, cores: list[Rectangle], layer: Layer, theta: ArrayLike, dimensions: int
    ) -> tuple[ArrayLike, Array]:
        """The zone's own variance, and its covariance with each core along the last axis."""
        assert self.zone is not None
        width, length, depth = self.zone
        top = max(layer.top, 0.0)
        height = min(depth, layer.bottom - top)
        zone = Rectangle(0.0, top + height / 2, width, height, 0.0, length if dimensions == 3 else None)
        own, *shared = (
            average_correlation(x, zone, *layer.scales(theta), layer.correlation) for x in (zone, *cores)
        )
        return own, np.stack(shared, axis=-1)


def _kriged(between: Array, with_zone: Array) -> Array:
    """The weights of ordinary kriging (Matheron 1963): they sum to 1, since the site's mean is unknown."""
    # At θ = 0 every covariance vanishes, but not their ratios.
    scale = np.trace(between, axis1=-2, axis2=-1)[..., None]
    inverse = np.linalg.inv(between / scale[..., None])
    simple, even = np.einsum("...ij,...j->...i", inverse, with_zone / scale), inverse.sum(axis=-1)
    return simple + even * (1 - simple.sum(axis=-1, keepdims=True)) / even.sum(axis=-1, keepdims=True)
