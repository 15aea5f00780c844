"""The mean of a quantity that is known for a few of the realisations."""

import math
from typing import NamedTuple

import numpy as np

from bearcal.arrays import Array, Integers
from bearcal.reliability.constants import Levels


class Mean(NamedTuple):
    value: float
    error: float
    scatter: float  # of one value
    solves: int


def weighted_mean(values: Array, weights: Array, usual: float = 0.0, fitted: float = 0.0) -> Mean:
    """Hájek's (1971) estimator. `values` are NaN where unknown.

    A scatter from few values is too often low, so it is raised towards the `usual` one. `fitted` counts the
    degrees of freedom that the values have already lost.
    """
    known = ~np.isnan(values)
    values, weights = values[known], weights[known]
    # The floor keeps a few solves from resting on one of them.
    weights = np.maximum(weights, Levels.least_weight * weights.mean() + 1e-100)
    weights /= weights.sum()
    mean, effective = float(weights @ values), 1 / float(weights @ weights)
    squares, freedom = (
        effective * float(weights @ (values - mean) ** 2),
        max((effective - 1) * (1 - fitted / len(values)), 0.1),
    )
    # The mean of the variance's posterior, which allows for how little is known of it: hence the 2.
    pooled = (squares + Levels.prior_solves * usual**2) / (freedom + Levels.prior_solves - 2)
    scatter = math.sqrt(max(squares / freedom, pooled))
    return Mean(mean, scatter / math.sqrt(effective), scatter, len(values))


def stratified_mean(
    values: Array, weights: Array, strata: Integers, usual: float = 0.0
) -> tuple[Mean, Array]:
    """And each row's predicted value: the mean of its stratum, shrunk towards that of all."""
    whole, offsets, fitted = weighted_mean(values, weights), np.zeros(len(values)), 0.0
    for stratum in np.unique(strata[~np.isnan(values)]):
        own = weighted_mean(values[strata == stratum], weights[strata == stratum])
        trust = own.solves / (own.solves + Levels.stratum_solves)
        offsets[strata == stratum] = trust * (own.value - whole.value)
        fitted += trust * (1 - own.solves / whole.solves)
    rest = weighted_mean(values - offsets, weights, usual, fitted)
    return rest, offsets + rest.value
