"""What the closed forms of collapse and settlement share.

It is the theory of Fenton, Zhang and Griffiths (2007), whose equation numbers are cited, for any design
rule and demand. A vector of properties holds ln c, φ and ln E along its first axis.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from bearcal.arrays import Array
from bearcal.design import characteristic
from bearcal.design.base_plan import WIDEST
from bearcal.design.demand import Demand
from bearcal.design.elementwise import Number, rising_root
from bearcal.design.rule import Characteristic
from bearcal.limit_states.base import LimitState
from bearcal.limit_states.problem import Problem
from bearcal.numerics.fields.correlation import Rectangle, average_correlation
from bearcal.numerics.marginals import ln_variance
from bearcal.soil.profile import Layer

Zone = list[tuple[Number, Rectangle]]  # parts of the soil, each with its share of the average


def properties(ln_c: ArrayLike, phi: ArrayLike, ln_young: ArrayLike, like: ArrayLike = 0.0) -> Array:
    return np.array(np.broadcast_arrays(ln_c, phi, ln_young, like)[:3], float)


class Ground(NamedTuple):
    """The statistics at points of the grid, all of one shape."""

    theta: Array
    deviations: Array  # of the properties at a point
    cores: Zone  # the soil that is read, with the designer's weights
    errors: Array  # standard deviations of the errors in the mean readings
    sampled: Array  # γ(Δx, H), the variance function of the readings
    shift: Array  # the characteristic values less the readings' means

    @property
    def to_median(self) -> Array:
        """From the mean soil."""
        return properties(-(self.deviations[0] ** 2) / 2, 0.0, -(self.deviations[2] ** 2) / 2)


class Designed(NamedTuple):
    """The footing of a typical site, and ln(resistance) as a linear function of the properties."""

    width: Array
    ln_resistance: Array  # its median
    per_zone: Array  # its derivatives in the soil under the footing
    per_reading: Array  # and, through the width, in the readings


@dataclass(frozen=True)
class ClosedForm(ABC):
    """For soil with the same statistics at every depth. Every argument broadcasts."""

    state: LimitState
    averaging_fraction: float = 0.4
    reference_phi_g: float = 0.7
    read: ClassVar[tuple[int, int]]  # the properties that its design rule sees

    @abstractmethod
    def design(self, ground: Ground, phi_g: Array) -> Designed: ...

    @abstractmethod
    def resistance(self, change: Array, width: Array) -> tuple[Array, Array]:
        """ln(resistance) on uniform soil that differs from the mean by `change`, and its derivatives."""

    @abstractmethod
    def zone(self, width: Array) -> Zone:
        """The soil that a footing feels."""

    @property
    def problem(self) -> Problem:
        return self.state.problem

    @property
    def layer(self) -> Layer:
        return self.problem.profile.layers[0]

    @property
    def demand(self) -> Demand:
        return self.state.demand

    def soil(self, change: Array) -> Characteristic:
        mean = self.state.mean_soil
        phi = np.maximum(mean.phi + change[1], 0.0)
        return Characteristic(mean.c * np.exp(change[0]), phi, mean.young * np.exp(change[2]))

    def biases(self, like: ArrayLike) -> Array:
        """The means of the errors in the readings."""
        c, phi, young = self.problem.investigation.errors
        return properties(c.mean, phi.mean, young.mean, like)

    def ground(self, v_c: ArrayLike, theta: ArrayLike, r: ArrayLike = 0.0, *others: ArrayLike) -> Ground:
        """In the shape to which all the arguments broadcast."""
        problem, layer, kind = self.problem, self.layer, self.problem.characteristic
        v_c, theta = np.broadcast_arrays(np.asarray(v_c, float), np.asarray(theta, float), r, *others)[:2]
        ln_c, ln_young = (np.sqrt(ln_variance(x)) for x in (layer.variation(v_c), layer.young_variation(v_c)))
        deviations = properties(ln_c, layer.friction.deviation(v_c), ln_young)
        read = problem.investigation.of(layer, v_c, theta, r, problem.shape.dimensions)
        sampled, errors = (
            read.variance + np.zeros(theta.shape),
            properties(read.errors[0], read.errors[1], read.errors[2], theta),
        )
        shift = np.zeros(deviations.shape)
        if kind != "geometric_mean":
            side = problem.investigation.width
            one: Zone = [
                (1.0, Rectangle(0.0, 0.0, side, side, 0.0, side if problem.shape.dimensions == 3 else None))
            ]
            between = deviations**2 * np.maximum(self.correlation(one, one, theta) - sampled, 0.0)
            of_mean = deviations**2 * read.uncertainty + errors**2
            shift = characteristic.ln_characteristic(kind, shift, between, of_mean)
            shift[1] = characteristic.characteristic_phi(kind, 0.0, of_mean[1])
        return Ground(theta, deviations, list(read.cores), errors, sampled, shift)

    def correlation(self, first: Zone, second: Zone, theta: ArrayLike) -> Array:
        """The γ between two averages, eqs. 14 and 48."""
        scales, total = self.layer.scales(theta), np.zeros(())
        for i, (share, one) in enumerate(first):
            for j, (other_share, other) in enumerate(second):
                if first is not second or i <= j:
                    found = average_correlation(one, other, *scales, self.layer.correlation)
                    total = total + (1 + (first is second and i < j)) * found * share * other_share
        return total

    def zone_terms(self, ground: Ground, width: Array) -> tuple[Array, Array]:
        """γ_D within the zone, and γ_DQ between it and the soundings."""
        zone = self.zone(width)
        return self.correlation(zone, zone, ground.theta), self.correlation(zone, ground.cores, ground.theta)

    def covariance(self, ground: Ground, first: Array, second: Array) -> Array:
        """At a point, between two linear functions of the properties."""
        layer = self.layer
        rho, young = layer.rho, layer.modulus.rho if layer.modulus else 0.0
        with_c, with_phi = (young, young * rho) if layer.cohesive else (young * rho, young)
        matrix = [[1, rho, with_c], [rho, 1, with_phi], [with_c, with_phi, 1]]
        return np.einsum("i...,ij,j...->...", first * ground.deviations, matrix, second * ground.deviations)

    def reading_covariance(self, ground: Ground, first: Array, second: Array) -> Array:
        """The same for the mean readings, errors included."""
        errors = (first * second * ground.errors**2).sum(axis=0)
        return self.covariance(ground, first, second) * ground.sampled + errors

    def variance(self, ground: Ground, designed: Designed, within: Array, shared: Array) -> Array:
        """Of ln(resistance), eq. 52 without the load."""
        zone, reading = designed.per_zone, designed.per_reading
        variance = self.covariance(ground, zone, zone) * within
        variance = variance + 2 * self.covariance(ground, zone, reading) * shared
        return np.maximum(variance + self.reading_covariance(ground, reading, reading), 0.0)

    def width_of_zone(self, ground: Ground, designed: Designed, phi_g: ArrayLike) -> Array:
        """The width whose zone stands for every site's."""
        return designed.width

    def _margin(self, ground: Ground, phi_g: Array) -> tuple[Array, Array]:
        designed = self.design(ground, phi_g)
        terms = self.zone_terms(ground, self.width_of_zone(ground, designed, phi_g))
        return designed.ln_resistance, np.sqrt(self.variance(ground, designed, *terms))

    def reliability_index(self, v_c: ArrayLike, theta: ArrayLike, r: ArrayLike, phi_g: ArrayLike) -> Array:
        ground = self.ground(v_c, theta, r, phi_g)
        return self.demand.index(*self._margin(ground, np.broadcast_to(phi_g, ground.theta.shape)))

    def failure_probability(self, v_c: ArrayLike, theta: ArrayLike, r: ArrayLike, phi_g: ArrayLike) -> Array:
        """Eq. 54."""
        return ndtr(-self.reliability_index(v_c, theta, r, phi_g))

    @property
    def _most_ln_phi_g(self) -> float:
        return 20.0

    def resistance_factor(self, v_c: ArrayLike, theta: ArrayLike, r: ArrayLike, p_m: ArrayLike) -> Array:
        """A root, because the zone follows the width, and so φ_g."""
        ground, beta = self.ground(v_c, theta, r, p_m), -ndtri(p_m)

        def shortfall(ln_phi_g: Array) -> Array:
            ln_resistance, residual = self._margin(ground, np.exp(ln_phi_g) + np.zeros(ground.theta.shape))
            return (beta - self.demand.index(ln_resistance, residual)) * np.hypot(
                self.demand.ln_deviation, residual
            )

        low, high = -40.0, self._most_ln_phi_g
        root = np.asarray(rising_root(shortfall, low, high, 1.0, start=-0.5, tolerance=1e-8))
        if not ((root > low + 1e-6) & (root < high - 1e-6)).all():
            raise ArithmeticError("the theory has no resistance factor for these settings")
        return np.exp(root)

    def index_at_width(self, v_c: ArrayLike, theta: ArrayLike, width: ArrayLike) -> Array:
        """β of a footing whose size owes nothing to the soundings."""
        ground = self.ground(v_c, theta, 0.0, width)
        widths = np.broadcast_to(np.asarray(width, float), ground.theta.shape)
        ln_resistance, per_zone = self.resistance(ground.to_median, widths)
        zone = self.zone(widths)
        variance = self.covariance(ground, per_zone, per_zone) * self.correlation(zone, zone, theta)
        return self.demand.index(ln_resistance, np.sqrt(np.maximum(variance, 0.0)))

    def mean_width(self, v_c: float, theta: float, phi_g: float, r: float = 0.0) -> float:
        """Over sites, with the mean readings taken as normal. The rule sees two properties at most."""
        ground, unit = self.ground(v_c, theta, r), np.eye(3)
        one, other = self.read
        first, second = (np.sqrt(self.reading_covariance(ground, unit[i], unit[i])) for i in (one, other))
        together = self.reading_covariance(ground, unit[one], unit[other])
        rho = together / (first * second) if first * second > 0 else 0.0
        nodes, weights = np.polynomial.hermite_e.hermegauss(12)
        change = (ground.to_median + ground.shift + self.biases(0.0))[:, None, None] + np.zeros((12, 12))
        change[one] += first * nodes[:, None]
        change[other] += second * (rho * nodes[:, None] + np.sqrt(max(1 - rho**2, 0.0)) * nodes)
        widths = self.state.width(phi_g, self.soil(change))
        if not self.layer.cohesive:
            widths = np.minimum(widths, WIDEST)  # the outermost nodes may have no friction either
        return float(weights @ widths @ weights / weights.sum() ** 2)
