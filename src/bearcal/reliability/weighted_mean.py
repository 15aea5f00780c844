"""The mean of a quantity that is known for a few of the realisations."""

import math
from typing import NamedTuple

import numpy as np

from bearcal.arrays import Array
from bearcal.reliability.constants import Levels


class Mean(NamedTuple):
    value: float
    error: float
    scatter: float  # of one value
    solves: int


def weighted_mean(values: Array, weights: Array, usual: float = 0.0) -> Mean:
    """Hájek's (1971) estimator. `values` are NaN where unknown.

    A scatter from few values is too often low, so it is raised towards the `usual` one.
    """
    known = ~np.isnan(values)
    values, weights = values[known], weights[known]
    # The floor keeps a few solves from resting on one of them.
    weights = np.maximum(weights, Levels.least_weight * weights.mean() + 1e-100)
    weights /= weights.sum()
    mean, effective = float(weights @ values), 1 / float(weights @ weights)
    squares, freedom = effective * float(weights @ (values - mean) ** 2), max(effective - 1, 0.1)
    # The mean of the variance's posterior, which allows for how little is known of it: hence the 2.
    pooled = (squares + Levels.prior_solves * usual**2) / (freedom + Levels.prior_solves - 2)
    scatter = math.sqrt(max(squares / freedom, pooled))
    return Mean(mean, scatter / math.sqrt(effective), scatter, len(values))
