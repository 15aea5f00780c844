"""How a load leans along one horizontal axis."""

from typing import NamedTuple


class Lean(NamedTuple):
    shear_ratio: float = 0.0  # H / V
    eccentricity: float = 0.0  # M / V at the base: where the load crosses it


UPRIGHT = Lean()
