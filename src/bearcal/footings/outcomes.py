"""What a solver is given, and what it returns."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from bearcal.arrays import Array, Flags
from bearcal.footings.service_limits import ServiceLimits
from bearcal.footings.shapes import Footing
from bearcal.footings.subsoil import Strength
from bearcal.numerics.extrapolation import LOSS_PER_SCATTER
from bearcal.numerics.lean import Lean
from bearcal.numerics.movement import CENTRAL


class Trial(NamedTuple):
    """A footing on one soil, under a load of one direction."""

    soil: Array  # `RandomSoil.properties`
    width: float
    shear_ratio: float = 0.0  # H / V
    eccentricity: float = 0.0  # M / V
    load: float = math.inf  # where it is known, a solver may stop once the footing holds it
    is_extended: bool = False  # with a larger mesh, and other soil beyond the field, to measure their effect
    across: Lean = Lean()  # along y, where the two above are along x


class Gradient(NamedTuple):
    """Of ln(resistance)."""

    per_property: Array  # shaped as the trial's soil
    per_shear_ratio: float = 0.0
    per_eccentricity: float = 0.0
    per_ln_load: float = 0.0  # where the resistance is a multiple of the trial's load
    per_across: tuple[float, float] = (0.0, 0.0)

    @classmethod
    def of(cls, per_property: Array, per_direction: Array, per_ln_load: float = 0.0) -> "Gradient":
        """From the derivatives in H / V and M / V, along x and then along y."""
        shear, eccentricity, shear_y, eccentricity_y = per_direction.tolist()
        return cls(per_property, shear, eccentricity, per_ln_load, (shear_y, eccentricity_y))


class Outcome(Protocol):
    @property
    def resistance(self) -> float:
        """The vertical load, in the trial's direction, at which the limit is reached: kN, or kN/m.

        It acts on top of the footing's own weight.
        """

    @property
    def width(self) -> float:
        """As built."""

    @property
    def unresolved(self) -> float:
        """The soil's scatter that the mesh averages away. The mesh's error is nearly proportional to it."""

    @property
    def cell_error(self) -> float:
        """How far ln(resistance) would move if the cells hid none of the soil's variation."""

    @property
    def attempts(self) -> int: ...

    def gradient(self) -> Gradient: ...


@dataclass(frozen=True)
class Bare:
    """An outcome with no mesh to describe."""

    resistance: float
    width: float
    gradient: Callable[[], Gradient]
    attempts: int = 1
    unresolved: float = 0.0
    cell_error: float = 0.0


@dataclass(frozen=True)
class Collapsed:
    """`mesh` and `result` are those of the solver for the footing's shape."""

    resistance: float
    mesh: Any
    strength: Strength
    result: Any
    to_cells: Callable[[Array], Array]  # from the mesh's Gauss points

    @property
    def width(self) -> float:
        return float(self.mesh.width)

    @property
    def attempts(self) -> int:
        return int(self.result.attempts)

    @cached_property
    def _slopes(self) -> tuple[Array, Array]:
        return (
            self.result.per_cohesion / self.result.pressure,
            self.result.per_friction / self.result.pressure,
        )

    @property
    def unresolved(self) -> float:
        return self.strength.unresolved(*self._slopes)

    @property
    def cell_error(self) -> float:
        return LOSS_PER_SCATTER * self.strength.hidden(*self._slopes)

    @cached_property
    def dissipation(self) -> Array:
        return np.asarray(self.result.per_cohesion * self.strength.cohesion)

    def share(self, points: Flags) -> float:
        """Of the dissipation, at these Gauss points."""
        return float(self.dissipation @ points / (self.dissipation.sum() + 1e-300))

    def gradient(self) -> Gradient:
        result, per_cell = self.result, self.to_cells(self.strength.pull_back(*self._slopes))
        slopes = np.array([result.per_shear_ratio, result.per_eccentricity, *result.per_across])
        return Gradient.of(per_cell, slopes / result.pressure)


class Settled:
    """The resistance is the load that takes the footing to one of its `limits`.

    `variances` are those of ln E round each Gauss point: between cells, and within them. A true average lies
    between the harmonic and the arithmetic mean.
    """

    attempts = 1

    def __init__(
        self,
        limits: ServiceLimits,
        footing: Footing,
        mesh: Any,
        result: Any,
        variances: Array,
        to_cells: Callable[[Array], Array],
    ) -> None:
        self.mesh, self.result, self.to_cells, self.width = mesh, result, to_cells, float(mesh.width)
        pressure, measure = limits.reached(result, footing.weight, footing.shape, self.width)
        self.resistance = pressure * footing.shape.area(self.width)
        # Scaled to measure the movement under a unit pressure as 1.
        self._measure = measure / max(measure @ result.moves, 1e-12 / limits.settlement)
        # ∂ ln(resistance) / ∂ ln E at each Gauss point
        self.shares = result.parts(self._measure, result.load + footing.weight / pressure * CENTRAL)
        self.unresolved, self.cell_error = (variances @ np.abs(self.shares) / (1, 2)).tolist()

    def gradient(self) -> Gradient:
        return Gradient.of(self.to_cells(self.shares), -(self._measure @ self.result.flexibility)[1:])
