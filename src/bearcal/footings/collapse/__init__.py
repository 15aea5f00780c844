"""The one route from cells to a collapse load, for the studies and the public functions alike.

A mesh is sized for the mechanism that the soil and the load suggest, the cells are averaged round its Gauss
points, and it is solved. A mechanism that meets a boundary is solved again, with more room.
"""

from typing import NamedTuple

from bearcal.footings.subsoil import Subsoil
from bearcal.numerics.lean import Lean

MOST_ENLARGEMENTS = 3


class Loaded(NamedTuple):
    """A footing on one soil, under a load of one direction."""

    soil: Subsoil
    width: float
    length: float | None = None
    shear_ratio: float = 0.0  # H / V
    eccentricity: float = 0.0  # M / V
    # Further elements then surround the usual mesh, to measure what its boundaries do.
    is_extended: bool = False
    across: Lean = Lean()  # along y, where the two above are along x
