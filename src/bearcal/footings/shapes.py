"""What differs from one shape of footing to another, short of solving it. `models` has their meshes."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

CELLS_UNDER_PAD = 6.5


class Shape(ABC):
    """Costs are CPU seconds for a realisation on each level. benchmarks/estimator.py measures them."""

    model: ClassVar[str]  # its file in `models`
    dimensions: ClassVar[int]  # of its soil
    family: ClassVar[str]
    load_unit: ClassVar[str]
    area_unit: ClassVar[str]
    collapse_seconds: ClassVar[tuple[float, ...]]
    settlement_seconds: ClassVar[tuple[float, ...]]
    # For each `simulation.refinement`, the size of the fine level's elements over the production level's.
    element_ratios: ClassVar[tuple[float, ...]]
    # The most of a collapse load's error that the fine level is taken to leave, if that is more.
    slowest_convergence: ClassVar[float] = 0.0
    # What an extrapolated collapse load is known to, on one layer and on several: see docs/verification.md.
    least_errors: ClassVar[tuple[float, float]]
    soil_note: ClassVar[str]

    @property
    @abstractmethod
    def noun(self) -> str: ...

    @property
    def adjective(self) -> str:
        return self.noun

    @abstractmethod
    def length(self, width: float) -> float | None:
        """None in plane strain."""

    @abstractmethod
    def area(self, width: float) -> float:
        """In `area_unit`."""

    def lowest_point(self, width: float, tilt_x: float, tilt_y: float) -> tuple[float, float]:
        """The x and y on its edge that settle most."""
        return math.copysign(width / 2, tilt_x), math.copysign((self.length(width) or 0.0) / 2, tilt_y)

    def may_lift(self, width: float, along_x: float, along_y: float) -> bool:
        """Whether these eccentricities are outside the kern, where a linear pressure needs tension."""
        return abs(along_x) / width + abs(along_y) / (self.length(width) or width) > 1 / 6

    @abstractmethod
    def usual_cell(self, width: Callable[[], float], depth: float) -> float:
        """The side of the soil's cells, for a footing of about this width on soil this deep."""


@dataclass(frozen=True)
class Strip(Shape):
    model, dimensions, family, load_unit, area_unit = "strip", 2, "strip", "kN/m", "m²/m"
    collapse_seconds, settlement_seconds = (0.0012, 0.004, 0.035), (0.0005, 0.0009, 0.004)
    element_ratios = (0.5, 0.5, 0.5, 0.5)
    slowest_convergence = 0.75  # where the soil varies far below the size of an element
    least_errors = 0.002, 0.005
    soil_note = "in plane strain: the soil does not vary along it"

    @property
    def noun(self) -> str:
        return "strip"

    def length(self, width: float) -> None:
        return None

    def area(self, width: float) -> float:
        return width

    def usual_cell(self, width: Callable[[], float], depth: float) -> float:
        return 0.15


@dataclass(frozen=True)
class Rectangle(Shape):
    aspect: float  # L / B

    model, dimensions, family, load_unit, area_unit = "rectangle", 3, "pad", "kN", "m²"
    collapse_seconds, settlement_seconds = (0.025, 0.09, 1.26), (0.04, 0.15, 0.6)
    element_ratios = (0.6, 0.68)  # in effect, as measured on still finer meshes
    least_errors = 0.007, 0.015
    soil_note = "on soil that varies in three dimensions"
    _CELLS = (0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 5.0)

    @property
    def noun(self) -> str:
        return "square" if self.aspect == 1 else "rectangle"

    @property
    def adjective(self) -> str:
        return "square" if self.aspect == 1 else "rectangular"

    def length(self, width: float) -> float:
        return self.area(width) / width

    def area(self, width: float) -> float:
        return width * width * self.aspect

    def usual_cell(self, width: Callable[[], float], depth: float) -> float:
        """A round size that makes from 8 to 64 rows."""
        wanted = min(max(width() / CELLS_UNDER_PAD, depth / 64), depth / 8)
        return min(self._CELLS, key=lambda size: abs(math.log(size / wanted)))


@dataclass(frozen=True)
class Circle(Rectangle):
    """Its width is the diameter. It has a square's meshes, bent round."""

    aspect: float = 1.0

    @property
    def noun(self) -> str:
        return "circle"

    @property
    def adjective(self) -> str:
        return "circular"

    def length(self, width: float) -> float:
        return width

    def area(self, width: float) -> float:
        return math.pi / 4 * width * width

    def lowest_point(self, width: float, tilt_x: float, tilt_y: float) -> tuple[float, float]:
        angle = math.atan2(tilt_y, tilt_x)
        return width / 2 * math.cos(angle), width / 2 * math.sin(angle)

    def may_lift(self, width: float, along_x: float, along_y: float) -> bool:
        return math.hypot(along_x, along_y) > width / 8


@dataclass(frozen=True)
class Footing:
    """As a job's key spells it. `aspect` is a pad's length over its width, or None for a strip."""

    rough: bool = False
    free: bool = False
    aspect: float | None = None
    weight: float = 0.0  # kPa on the base, besides the loads
    rough_sides: bool = False
    is_round: bool = False  # with an aspect of 1

    @cached_property
    def shape(self) -> Shape:
        return Circle() if self.is_round else Rectangle(self.aspect) if self.aspect else Strip()

    def weight_of(self, width: float) -> float:
        """In the shape's `load_unit`."""
        return self.weight * self.shape.area(width)
