"""Each load's part in the variance of the limit-state function, at the design point."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from bearcal.arrays import Array
from bearcal.design.demand import demand_of, lognormal_fit
from bearcal.design.load_sum import quantile
from bearcal.design.loads import Load, Loading

_ROUNDS, _STEP = 25, 0.01


def _slopes(loads: Sequence[Load], scores: Array, total: str) -> Array:
    """Of ln(their sum), in the normal score of each."""
    if total == "lognormal":
        deviations = np.array([[load.mean * load.variation] for load in loads]) + 0 * scores
        return deviations * math.sqrt(lognormal_fit(loads)[1]) / (np.linalg.norm(deviations, axis=0) + 1e-30)
    low, high = (
        np.array([quantile(load, own + side) + 0 * own for load, own in zip(loads, scores, strict=True)])
        for side in (-_STEP, _STEP)
    )
    return np.asarray((high - low) / _STEP / np.maximum((high + low).sum(axis=0), 1e-30))


def demand_variances(
    loading: Loading, beta: ArrayLike, of_ground: ArrayLike, per_line: ArrayLike = 0.0, per_size: float = 1.0
) -> Array:
    """A row for each load and then one for the model, with a column for each design point.

    It is the iteration of Rackwitz and Fiessler (1978), where the ground adds the variance `of_ground`. The
    limit-state function falls by `per_size` for each unit of ln(demand), and through the load's direction by
    `per_line` for each unit of a line's normal score.
    """
    beta, loads = np.clip(np.atleast_1d(beta), -8.0, 8.0), loading.components
    lines = [[k for k, load in enumerate(loads) if load.line == line] for line in loading.lines]
    through_direction = np.broadcast_to(per_line, len(lines))
    of_model = per_size**2 * demand_of(loading).model_variance
    scores, gradient = np.zeros((2, len(loads), len(beta)))
    for _ in range(_ROUNDS):
        slopes = [_slopes([loads[k] for k in line], scores[line], loading.total) for line in lines]
        variances = [(one**2).sum(axis=0) + 1e-12 for one in slopes]
        # Of the size of a load whose direction is given: every line must then grow alike.
        of_size = 1 / sum(1 / variance for variance in variances)
        for line, own, variance, turning in zip(lines, slopes, variances, through_direction, strict=True):
            gradient[line] = own * (turning / np.sqrt(variance) + per_size * of_size / variance)
        whole = np.sqrt(np.add(of_ground, of_model) + (gradient**2).sum(axis=0) + 1e-30)
        scores += (beta * gradient / whole - scores) / 2
    return np.vstack([gradient**2, np.full(len(beta), of_model)])
