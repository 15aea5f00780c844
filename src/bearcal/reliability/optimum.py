"""The factors that serve a goal best, rounded, with their errors.

β is nearly linear in the logarithms of the factors. So each step of the search solves the goal on that linear
model, within a trust region, and a few steps suffice. Here every factor adds safety as it rises.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from bearcal.arrays import Array, Flags
from bearcal.numerics.seeds import stream
from bearcal.reliability.constants import Optimum
from bearcal.reliability.objectives import Goal

Indices = Callable[[Array], Array]  # β of each situation, from the factors

_MOST_CONSTRAINTS, _MOST_TRIED = 60, 12
_NEAR_FLOOR = 0.01  # in β: what the linear model may be out by, a step away
_PART = 0.1  # of a direction that changes nothing, which makes a factor a part of it


class Tangent(NamedTuple):
    """β at the logarithms `x` of the factors, and its slopes, within bounds."""

    x: Array
    beta: Array
    slopes: Array  # (situations, factors)
    low: Array
    high: Array

    def best(self, goal: Goal, radius: float = Optimum.radius, change: Array | float = 0.0) -> Array:
        """The `x` that serves the goal best on this model, with this change in β."""
        beta, count = self.beta + change, len(self.x)
        bounds = [
            *zip(np.maximum(self.low - self.x, -radius), np.minimum(self.high - self.x, radius), strict=True)
        ]

        def merit(step: Array) -> tuple[float, Array]:
            losses, slopes = goal.losses(beta + self.slopes @ step[:count])
            value = 1 + float(losses @ goal.weights)
            gradient = np.append((slopes * goal.weights) @ self.slopes / value, 1.0)
            return math.log(value) + step[count], gradient

        # The last variable is the penalty on falling short of the floor.
        lowest = np.argsort(np.where(goal.weights > 0, beta, np.inf))[
            : min(_MOST_CONSTRAINTS, (goal.weights > 0).sum())
        ]
        rows = np.column_stack([self.slopes[lowest], np.full(len(lowest), 1 / Optimum.penalty)])
        floor = {
            "type": "ineq",
            "fun": lambda step: beta[lowest] + rows @ step - goal.least,
            "jac": lambda _: rows,
        }
        found = minimize(
            merit,
            np.append(np.zeros(count), Optimum.penalty * goal.shortfall(beta)),
            jac=True,
            method="SLSQP",
            bounds=[*bounds, (0, None)],
            constraints=[floor] * math.isfinite(goal.least),
            options={"ftol": 1e-11, "maxiter": 200},
        )
        return np.asarray(np.clip(self.x + found.x[:count], self.low, self.high))


def optimum(indices: Indices, goal: Goal, bounds: Sequence[Sequence[float]]) -> Tangent:
    """At the best factors. If none meet the floor, at those that come nearest."""
    low, high = np.log(np.reshape(bounds, (-1, 2))).T

    def tangent(x: Array, beta: Array) -> Tangent:
        slopes = np.zeros((len(beta), len(x)))
        for k in np.flatnonzero(low < high):
            step = Optimum.difference * (1 if x[k] < (low[k] + high[k]) / 2 else -1)
            slopes[:, k] = (indices(np.exp(x + step * np.eye(len(x))[k])) - beta) / step
        return Tangent(x, beta, slopes, low, high)

    starts = [low + share * (high - low) for share in Optimum.starts]
    found = tangent(*min(((x, indices(np.exp(x))) for x in starts), key=lambda one: goal.merit(one[1])))
    radius = Optimum.radius
    for _ in range(Optimum.steps):
        x = found.best(goal, radius)
        length, beta = float(np.abs(x - found.x).max()), indices(np.exp(x))
        if length < Optimum.tolerance:
            return found._replace(x=x, beta=beta)
        # A floor that the model meets is missed by its curvature, which the next step mends.
        allowance = Optimum.penalty * min(float(goal.shortfall(beta)), length**2)
        if goal.merit(beta) - allowance < goal.merit(found.beta):
            found, radius = tangent(x, beta), radius * 0.8
        else:
            radius = length / 3
    return found


class Ties(NamedTuple):
    """The factors that can change together and leave β as it is."""

    tied: Flags
    exponents: Array | None  # if only one product of their powers matters


def ties(found: Tangent, goal: Goal) -> Ties:
    free = np.flatnonzero(found.low < found.high)
    is_binding = (found.beta < goal.least + _NEAR_FLOOR) & (goal.weights > 0)
    weights = goal.weights + is_binding / max(is_binding.sum(), 1)
    slopes = found.slopes[:, free]
    squares, directions = np.linalg.eigh(slopes.T @ (weights[:, None] * slopes))
    at_low, at_high = (np.abs(found.x - end)[free] < Optimum.tolerance for end in (found.low, found.high))

    def is_open(direction: Array) -> bool:
        return not ((at_low & (direction < -_PART)) | (at_high & (direction > _PART))).any()

    flat = directions.T[squares < Optimum.least_effect**2]
    tied = np.zeros(len(found.x), bool)
    if any(is_open(one) or is_open(-one) for one in flat):
        tied[free] = np.linalg.norm(flat, axis=0) > _PART
    if tied.sum() != len(flat) + 1 or tied.sum() < 2:
        return Ties(tied, None)
    exponents = np.linalg.svd(np.sqrt(weights)[:, None] * found.slopes[:, tied], full_matrices=False)[2][0]
    return Ties(tied, exponents / exponents[np.abs(exponents).argmax()])


def rounded(indices: Indices, goal: Goal, found: Tangent, choices: Sequence[Sequence[float]]) -> Array | None:
    """The best set of the `choices` for each factor. None if none meets the floor."""
    sets = np.array(list(itertools.product(*choices)))
    values, shortfalls = np.transpose(
        [
            (goal.value(beta), goal.shortfall(beta))
            for beta in (found.beta + found.slopes @ step for step in np.log(sets) - found.x)
        ]
    )
    order = np.lexsort((values, np.maximum(shortfalls, _NEAR_FLOOR)))
    # The linear model only ranks them. Of two that are close in it, either may be the better.
    tried: list[tuple[float, int]] = []
    for place in [*order[:_MOST_TRIED], len(sets) - 1]:
        if goal.shortfall(beta := indices(sets[place])) < 1e-9:
            tried.append((float(goal.value(beta)), place))
        if len(tried) == 2:
            break
    return np.asarray(sets[min(tried)[1]]) if tried else None


def sampling_errors(found: Tangent, goal: Goal, noise: Array) -> Array:
    """Of the factors' logarithms, by balanced repeated replication (McCarthy 1969) with random signs."""
    if not noise.any():
        return np.zeros(len(found.x))
    signs = stream(0, "replicates").choice([-1.0, 1.0], (Optimum.replicates, noise.shape[1]))
    moved = np.array([found.best(goal, change=noise @ one) for one in signs])
    return np.asarray(np.sqrt(np.mean((moved - found.best(goal)) ** 2, axis=0)))


def systematic_error(found: Tangent, goal: Goal, change: Array) -> Array:
    """Likewise, from an error that every situation has in the same direction."""
    if not change.any():
        return np.zeros(len(found.x))
    return np.asarray(np.abs(found.best(goal, change=-change) - found.best(goal, change=change)) / 2)
