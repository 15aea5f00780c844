"""How a rigid footing moves on linear elastic soil.

A load holds V, then H and M along x, then along y, each over the base's area. A movement holds what they work
on: the centre's settlement, then the sway and the tilt along x, then along y.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bearcal.arrays import Array

CENTRAL = np.eye(5)[0]
SWAYS, TILTS = [1, 3], [2, 4]


@dataclass(frozen=True)
class Movement:
    """Under a unit pressure in the direction of `load`.

    `parts(measure, load)` is each Gauss point's part in measure · flexibility · load. By Betti's theorem that
    is the work of one's stresses on the other's strains, and so its derivative in −ln E.
    """

    flexibility: Array
    parts: Callable[[Array, Array], Array]
    load: Array

    @cached_property
    def moves(self) -> Array:
        return self.flexibility @ self.load

    @property
    def settlement(self) -> float:
        return float(self.moves[0])

    @property
    def per_shear_ratio(self) -> float:
        return float(self.flexibility[0, 1])

    @property
    def per_eccentricity(self) -> float:
        return float(self.flexibility[0, 2])
