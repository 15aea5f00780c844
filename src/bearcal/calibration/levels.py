"""What the finer meshes add to the first: each level's mean change in ln(resistance), with its error.

The mean is over the realisations that matter, since those that fail have larger mesh errors than the rest.
"""

import math
from typing import NamedTuple

import numpy as np

from bearcal.calibration.friction import Array

# What a few solves say of a level is drawn towards what is usual, as if from this many more.
_PRIOR_SOLVES = 3
_USUAL_SCATTER = 0.25  # of a level's changes, over their mean
_USUAL_SPREAD = 0.15  # of the first level's changes, over the first mesh's unresolved scatter
_USUAL_SLOPE = 0.6  # of one level's changes on those of the level before
# The mesh's error for each unit of unresolved scatter is 0.2 to 0.45 where there is no other.
_MOST_PER_SCATTER = 0.5


class Mean(NamedTuple):
    value: float
    error: float
    solves: int

    @property
    def deviation(self) -> float:
        return self.error * math.sqrt(self.solves)


def weighted_mean(values: Array, weights: Array) -> Mean:
    """Over the rows that have a value, with the jackknife's standard error."""
    known = ~np.isnan(values)
    values, weights, count = values[known], weights[known], int(known.sum())
    # The floor keeps a few solves from resting on one of them.
    weights = np.maximum(weights, 0.05 * weights.mean() + 1e-100)
    leaving_one_out = (weights @ values - weights * values) / (weights.sum() - weights)
    error = float(leaving_one_out.std()) * math.sqrt(count - 1)
    return Mean(float(weights @ values / weights.sum()), error, count)


def _cautious(found: Mean, least: float = 0.0) -> Mean:
    """A variance from a few solves is too often low."""
    own, usual = found.error**2, max(_USUAL_SCATTER * abs(found.value), least) ** 2 / found.solves
    pooled = ((found.solves - 1) * own + _PRIOR_SOLVES * usual) / (found.solves - 1 + _PRIOR_SOLVES)
    return found._replace(error=math.sqrt(max(own, pooled)))


def mean_changes(changes: list[Array], weights: Array, unresolved: float) -> list[Mean]:
    """Of one level or two, with independent errors. The second's rows are among the first's.

    A soil that the first change lowers much is lowered much by the second too. So the second is corrected
    by regression for how its few rows differ from the first's many, whose error then counts for more.
    """
    means = [_cautious(weighted_mean(level, weights), _USUAL_SPREAD * unresolved) for level in changes[:1]]
    if len(changes) < 2:
        return means
    (first, second), both = changes, ~np.isnan(changes[1])
    x, y = first[both] - first[both].mean(), second[both] - second[both].mean()
    prior = _PRIOR_SOLVES * float(np.nanvar(first)) + 1e-30
    slope = float(x @ y + prior * _USUAL_SLOPE) / float(x @ x + prior)
    rest = weighted_mean(second - slope * (first - means[0].value), weights)
    rest = rest._replace(error=rest.error * math.sqrt((rest.solves - 1) / (rest.solves - 2)))
    return [means[0]._replace(error=abs(1 + slope) * means[0].error), _cautious(rest)]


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
