"""The lognormal that stands in for any demand near one point of its tail (Rackwitz and Fiessler 1978)."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from bearcal.design.demand import Demand


class Equivalent(NamedTuple):
    """ln demand − `demand.ln_median` is taken as normal. It only steers and weights the sampling."""

    mean: float
    deviation: float


def equivalent(demand: Demand, index: float) -> Equivalent:
    """Matched where the demand's own reliability index is `index`."""
    index = float(np.clip(index, 0.0, 6.0))
    low, high = (
        float(np.median(demand.ln_level(ndtr(-index - step)) - demand.ln_median)) for step in (-0.3, 0.3)
    )
    deviation = max((high - low) / 0.6, 1e-4)
    return Equivalent((low + high) / 2 - index * deviation, deviation)
