"""The sides of a buried footing, as the collapse solvers take them."""

from collections.abc import Callable
from typing import NamedTuple

from bearcal.arrays import Array


class Sides(NamedTuple):
    """They rise from the base to the ground, and obey the law of a free base."""

    rough: bool
    pressure: Callable[[Array], Array]  # geostatic, at these depths below the base, which are negative
