"""Published models of loads, which need only a characteristic value.

The Eurocodes' are those of their own calibration, as JCSS CodeCal 2.0 gives them. AASHTO's are those of
NCHRP Report 651.
"""

import math
from typing import NamedTuple


class LoadModel(NamedTuple):
    """Of the maximum in `period` years. `bias` is the characteristic value over its mean."""

    kind: str
    distribution: str
    variation: float
    bias: float
    period: float
    basic_period: float | None = None  # years within which the load counts as one draw
    error_bias: float = 1.0
    error_variation: float = 0.0

    @property
    def holds_for_any_period(self) -> bool:
        return self.kind == "permanent" or self.basic_period is not None

    def mean_over(self, years: float, variation: float) -> float:
        """Of the maximum in so many years, over that in `period`. A Gumbel keeps its standard deviation."""
        if self.basic_period is None:
            return 1.0
        return 1 + math.sqrt(6) / math.pi * variation * math.log(max(years, self.basic_period) / self.period)


LOAD_MODELS = {
    "eurocode_self_weight": LoadModel("permanent", "normal", 0.05, 1.0, 50),
    "eurocode_permanent": LoadModel("permanent", "normal", 0.10, 1.0, 50),
    "eurocode_imposed": LoadModel("imposed", "gumbel", 0.26, 1.35, 50, 5, 1.0, 0.10),
    "eurocode_snow": LoadModel("snow", "gumbel", 0.20, 0.821, 50, 1, 0.81, 0.26),
    "eurocode_wind": LoadModel("wind", "gumbel", 0.14, 1.084, 50, 1, 0.97, 0.26),
    "aashto_dead": LoadModel("permanent", "lognormal", 0.10, 1 / 1.05, 75),
    "aashto_live": LoadModel("imposed", "lognormal", 0.20, 1 / 1.15, 75),
}
