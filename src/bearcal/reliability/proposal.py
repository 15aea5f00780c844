"""The importance-sampling density: a Gaussian mixture with one component at each design point.

It differs from the true density along a few directions only, so its weights stay usable however many
variables there are (Au and Beck 2003).
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.special import logsumexp

from bearcal.arrays import Array, Integers
from bearcal.reliability.constants import Draws


@dataclass(frozen=True)
class Component:
    """`directions` @ u gives independent standard normal coordinates.

    The first points to the design point. It is drawn with this `mean`, and mostly with the standard deviation
    `deviations[0]`, which keeps it near the limit state. Some draws keep a deviation of 1, which bounds the
    weights (Hesterberg 1995). Along the other coordinates the limit state is curved: either sign of them
    helps to fail, so they are drawn wider.
    """

    directions: Array
    mean: float
    deviations: Array
    weight: float = 1.0  # in the mixture

    def transformed(self, standard: Array, random: np.random.Generator) -> Array:
        """Coordinates drawn from this component, given standard ones."""
        coordinates = self.deviations * standard
        coordinates[0] = self.mean + (
            standard[0] if random.random() < Draws.defensive_share else coordinates[0]
        )
        return coordinates

    def ln_ratio(self, coordinates: Array) -> Array:
        """Of this component's density to the true one, for coordinates (realisations, directions)."""
        first, others, deviation = coordinates[:, 0] - self.mean, coordinates[:, 1:], self.deviations[0]
        wide = math.log(Draws.defensive_share) - first**2 / 2
        narrow = math.log((1 - Draws.defensive_share) / deviation) - (first / deviation) ** 2 / 2
        across = -np.log(self.deviations[1:]) - (others / self.deviations[1:]) ** 2 / 2
        return np.asarray(np.logaddexp(wide, narrow) + across.sum(axis=1) + (coordinates**2).sum(axis=1) / 2)


class Way(NamedTuple):
    """One way to fail: the limit-state function g, linearised at a design point."""

    beta: float
    per_size: float  # −∂g / ∂ ln(demand)
    scatter: float  # of g about its tangent
    per_load: Array  # −∂g / ∂u, in the demand's variables
    variances: Array  # of g, from each of the model's sources
    errors: Array  # of those, from the pilot's own scatter

    def with_scatter(self) -> Array:
        """The variances, in a first column, and then with each in turn moved by its error.

        The scatter about the tangent comes from the soil, and is shared among all sources but the last.
        """
        variances = np.column_stack([self.variances, self.variances[:, None] + np.diag(self.errors)])
        variances[:-1] *= 1 + self.scatter**2 / (self.variances[:-1].sum() + 1e-12)
        return variances

    def packed(self) -> list[Array]:
        return [
            np.array([self.beta, self.per_size, self.scatter]),
            self.per_load,
            self.variances,
            self.errors,
        ]

    @classmethod
    def unpacked(cls, parts: list[Array]) -> list["Way"]:
        """Of several, one after another."""
        return [cls(*parts[k].tolist(), *parts[k + 1 : k + 4]) for k in range(0, len(parts), 4)]


@dataclass(frozen=True)
class Proposal:
    """Every realisation is designed with `factor`. With no components, this is plain Monte Carlo.

    `bias` is the pilot's guess at the first level's error in ln R.
    """

    factor: float
    components: tuple[Component, ...] = ()
    bias: float = 0.0
    # These two are the pilot's, and later chunks do without them.
    ways: tuple[Way, ...] = ()  # one for each component
    elasticity: float = 1.0  # −∂ ln R / ∂ ln factor

    def pick(self, random: np.random.Generator) -> int:
        if len(self.components) == 1:
            return 0
        return int(np.searchsorted(np.cumsum([one.weight for one in self.components[:-1]]), random.random()))

    def ln_weights(self, coordinates: list[Array]) -> Array:
        """The likelihood ratios, from the coordinates of each component."""
        return -np.asarray(logsumexp(self.ln_densities(coordinates), axis=0))

    def ln_densities(self, coordinates: list[Array]) -> Array:
        """Each component's part in the mixture's density, over the true one."""
        pairs = zip(self.components, coordinates, strict=True)
        return np.array([math.log(one.weight) + one.ln_ratio(own) for one, own in pairs])

    def nearest(self, coordinates: list[Array]) -> Integers:
        """For each realisation, the component whose limit state it passes furthest."""
        pairs = zip(self.components, coordinates, strict=True)
        return np.argmax([own[:, 0] - one.mean for one, own in pairs], axis=0)

    def packed(self) -> list[Array]:
        """As one cell of a table, for later chunks to continue from."""
        parts = [np.array([self.factor, self.bias])]
        for one in self.components:
            parts += [np.append([one.mean, one.weight], one.deviations), one.directions.ravel()]
        return parts

    @classmethod
    def unpacked(cls, parts: list[Array]) -> Self:
        (factor, bias), *rest = parts
        components = (
            Component(np.reshape(directions, (len(deviations), -1)), mean, np.array(deviations), weight)
            for (mean, weight, *deviations), directions in zip(rest[::2], rest[1::2], strict=True)
        )
        return cls(float(factor), tuple(components), float(bias))
