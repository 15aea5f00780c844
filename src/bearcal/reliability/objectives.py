"""What a code's factors are chosen to minimise, over weighted design situations."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import log_ndtr, logsumexp, ndtri_exp

from bearcal.arrays import Array, Integers
from bearcal.reliability.constants import Optimum

Objective = Literal["worst", "least_squares", "asymmetric"]


@dataclass(frozen=True)
class Goal:
    """The `weights` sum to 1. A situation whose weight is 0 counts for nothing, in the floor too.

    The `worst` objective is least squares with the target as its floor. The `asymmetric` one is that of
    Ditlevsen and Madsen (1996): x + exp(−x) − 1, where x is β less its target, over 0.23.
    """

    objective: Objective
    target: float
    weights: Array
    floor: float | None = None

    @property
    def least(self) -> float:
        """The β that every situation must reach."""
        floor = -np.inf if self.floor is None else self.floor
        return max(floor, self.target) if self.objective == "worst" else floor

    def losses(self, beta: Array) -> tuple[Array, Array]:
        """Of each situation, and their slopes in β."""
        excess = beta - self.target
        if self.objective != "asymmetric":
            return excess**2, 2 * excess
        falling = np.exp(np.minimum(-excess / Optimum.shortfall, 200.0))
        return excess / Optimum.shortfall + falling - 1, (1 - falling) / Optimum.shortfall

    def value(self, beta: Array) -> Array:
        """The last axis runs over the situations."""
        return np.asarray(self.losses(beta)[0] @ self.weights)

    def shortfall(self, beta: Array) -> Array:
        return np.asarray(np.maximum(self.least - beta[..., self.weights > 0].min(axis=-1), 0.0))

    def merit(self, beta: Array) -> float:
        return float(np.log1p(self.value(beta)) + Optimum.penalty * self.shortfall(beta))


@dataclass(frozen=True)
class Pooling:
    """From points to situations. `members` numbers the points, along three axes.

    The first runs over the situations. Along the second p_f is averaged, with the weights `within`. Along the
    third the worst governs.
    """

    members: Integers
    within: Array

    def governing(self, beta: Array) -> Integers:
        worst = beta[self.members].argmin(axis=2)[..., None]
        return np.take_along_axis(self.members, worst, axis=2)[..., 0]

    def index(self, beta: Array) -> Array:
        own = beta[self.members].min(axis=2)
        if len(self.within) == 1:
            return np.asarray(own[:, 0])
        return -np.asarray(ndtri_exp(logsumexp(log_ndtr(-own), axis=1, b=self.within)))

    def shares(self, beta: Array) -> Array:
        """Of each governing point, in its situation's p_f."""
        ln_p = log_ndtr(-beta[self.governing(beta)])
        return np.asarray(self.within * np.exp(np.minimum(ln_p - log_ndtr(-self.index(beta))[:, None], 700)))

    def carried(self, beta: Array, changes: Array) -> Array:
        """What small changes of β at the points, one to a column, do to that of the situations."""
        points = self.governing(beta)
        slopes = self.within * np.exp(
            np.minimum((self.index(beta)[:, None] ** 2 - beta[points] ** 2) / 2, 700)
        )
        return np.asarray(np.einsum("sa,sac->sc", slopes, changes[points]))
