"""What the finer meshes add to the first: each level's mean change in ln(resistance), with its error.

The mean is over the realisations that matter, since those that fail have larger mesh errors than the rest.
"""

import math
from typing import NamedTuple

import numpy as np

from bearcal.calibration.friction import Array

# A variance from a few solves is drawn towards that of changes which scatter by this share of their mean.
_USUAL_SCATTER, _PRIOR_SOLVES = 0.35, 3
# The mesh's error for each unit of unresolved scatter is 0.2 to 0.45 where there is no other.
_MOST_PER_SCATTER = 0.5


class Mean(NamedTuple):
    value: float
    error: float
    count: int

    @property
    def deviation(self) -> float:
        return self.error * math.sqrt(self.count)


def weighted_mean(values: Array, weights: Array, usual_scatter: float = 0.0) -> Mean:
    """Over the rows that have a value, with the jackknife's standard error."""
    known = ~np.isnan(values)
    values, weights, count = values[known], weights[known], int(known.sum())
    # The floor keeps a few solves from resting on one of them.
    weights = np.maximum(weights, 0.05 * weights.mean() + 1e-100)
    mean = float(weights @ values / weights.sum())
    leaving_one_out = (weights @ values - weights * values) / (weights.sum() - weights)
    variance = float(leaving_one_out.var()) * (count - 1)
    if usual_scatter:
        usual = (usual_scatter * mean) ** 2 / count
        variance = max(
            variance, ((count - 1) * variance + _PRIOR_SOLVES * usual) / (count - 1 + _PRIOR_SOLVES)
        )
    return Mean(mean, math.sqrt(variance), count)


def mean_change(changes: Array, weights: Array) -> Mean:
    return weighted_mean(changes, weights, _USUAL_SCATTER)


def extrapolation(
    change: float, unresolved: float, fine_unresolved: float, remaining: tuple[float, float]
) -> float:
    """What multiplies the `change` from one mesh to the next, to reach a mesh with no error.

    The part of it that the unresolved scatter can explain shrinks as that scatter does. The rest is there
    in uniform soil too, and shrinks at the element's own rate.
    """
    slow = float(np.clip(fine_unresolved / (unresolved + 1e-12), *remaining))
    explained = min(_MOST_PER_SCATTER * max(unresolved - fine_unresolved, 0.0) / (abs(change) + 1e-12), 1.0)
    return explained / (1 - slow) + (1 - explained) / (1 - remaining[0])
