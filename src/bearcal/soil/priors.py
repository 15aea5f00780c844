"""Published ranges of the statistics of natural soil: ISSMGE TC304 (2021), second hand."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bearcal.arrays import Array

SOURCE = "ISSMGE TC304 (2021), second hand"


class Range(NamedTuple):
    low: float
    high: float
    mean: float

    def weights(self, values: Sequence[float]) -> Array:
        """The chance that each of these rising values is the nearest, by ratio.

        The source gives no distribution. This is the beta distribution of PERT (Clark 1962) with its range
        and mean.
        """
        from scipy.special import betainc

        ends, share = np.clip(values, 1e-9, 1e9), (self.mean - self.low) / (self.high - self.low)
        edges = np.clip((np.sqrt(ends[1:] * ends[:-1]) - self.low) / (self.high - self.low), 0, 1)
        return np.diff([0, *betainc(6 * share, 6 * (1 - share), edges), 1])


# The variation within a site is of c_u in clay and of φ in sand. θ is in m.
RANGES = {
    "clay": {
        "v_c": Range(0.06, 0.56, 0.28),
        "theta": Range(0.14, 92, 24),
        "theta_vertical": Range(0.06, 12.7, 2.5),
    },
    "sand": {
        "v_phi": Range(0.04, 0.125, 0.08),
        "theta": Range(1.7, 75, 11),
        "theta_vertical": Range(0.1, 4, 1.1),
    },
}
