"""One soil in cells, as a mesh takes it: a realisation of a study, or a user's own arrays."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple, Protocol

from bearcal.arrays import Array
from bearcal.footings.crust import Crust
from bearcal.numerics.sides import Sides


class CellGrid(NamedTuple):
    """The footing is centred on x = y = 0, with its base at the depth 0. Cells repeat sideways."""

    size: float
    origin: tuple[float, float]  # the x and the y at which the first cell starts
    row_depths: Array


class Grading(NamedTuple):
    """What shapes the mechanism, and so its mesh."""

    phi: float  # near the footing, as the solver sees it
    crust: Crust
    from_weight: float  # the share of the strength there that the soil's own weight gives


class Strength(Protocol):
    """At the Gauss points. Weight enters as extra cohesion, the effective stress times tan φ.

    The methods take the derivatives of ln(load) in `cohesion` and `friction`.
    """

    cohesion: Array
    friction: Array
    overburden: Array | None

    def pull_back(self, per_cohesion: Array, per_friction: Array) -> Array:
        """The derivatives in the average of each of the soil's properties."""

    def unresolved(self, per_cohesion: Array, per_friction: Array) -> float:
        """The scatter of ln strength between the cells of an element, weighted by dissipation."""

    def hidden(self, per_cohesion: Array, per_friction: Array) -> float:
        """The same within the cells."""


class Subsoil(ABC):
    grid: CellGrid
    bedrock: float
    surcharge: float  # at the level of the base
    embedment: float  # of the soil above that level that is meshed
    is_bounded: bool  # whether the soil ends where its cells do

    @property
    @abstractmethod
    def layers(self) -> Sequence[float]:
        """The depths between those beneath the base, the most important first."""

    @property
    @abstractmethod
    def fields(self) -> Array:
        """What is averaged round each Gauss point."""

    @abstractmethod
    def grading(self, width: float) -> Grading: ...

    @abstractmethod
    def strength(self, depths: Array, averages: Array) -> Strength: ...

    @abstractmethod
    def side_pressure(self, depths: Array) -> Array:
        """Geostatic, on the sides of a buried footing."""

    def sides(self, rough: bool) -> Sides | None:
        return Sides(rough, self.side_pressure) if self.embedment else None


def share_from_weight(cohesion: float, tan_phi: float, surcharge: float, stress: float) -> float:
    """`stress` is the effective one at a depth of half the footing's width."""
    return max(stress - surcharge, 0.0) * tan_phi / (cohesion + stress * tan_phi + 1e-12)
