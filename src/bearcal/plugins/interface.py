"""What a plug-in implements. Units are m, kPa, kN and degrees."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bearcal.arrays import Array

Span = tuple[float, float]


@dataclass(frozen=True)
class Soil:
    """The characteristic values that the designer takes from the soundings."""

    c: float
    phi: float
    young: float  # NaN unless `properties` names it


@dataclass(frozen=True)
class Load:
    """Factored loads."""

    vertical: float
    horizontal: float
    moment: float


@dataclass(frozen=True)
class Realisation:
    """One random soil, with the structure that was designed for it and the direction of its load.

    Properties are arrays of cells, (rows, x), or (rows, y, x) where `footing.shape` is a pad's.
    """

    size: float
    c: Array
    phi: Array
    young: Array
    stress: Array  # vertical and effective, before the load
    x: Array  # the cells' edges, from the structure's centre
    y: Array | None
    z: Array  # from the base down to bedrock
    shear_ratio: float  # H / V
    eccentricity: float  # M / V
    level: int  # from 0, the coarsest

    def shares(self, x: Span = (0, 0), z: Span = (0, 0), y: Span = (0, 0)) -> Array:
        """Each cell's share of a box, which may be a plane, a line or a point. They sum to 1."""
        shares = np.ones(())
        for name, edges, (low, high) in (("z", self.z, z), ("y", self.y, y), ("x", self.x, x)):
            if edges is None:
                continue
            if not edges[0] - 1e-9 <= low <= high <= edges[-1] + 1e-9:
                raise ValueError(
                    f"{name} from {low:g} to {high:g} m is not within the soil, which runs from {edges[0]:g} "
                    f"to {edges[-1]:g} m; {'soil.depth' if name == 'z' else 'extent()'} sets that"
                )
            lengths = np.diff(np.clip(edges, low - 1e-9, high + 1e-9))
            shares = np.multiply.outer(shares, lengths / lengths.sum())
        return shares


@dataclass(frozen=True)
class Bearing:
    """A footing as a design equation sees it. The loads are per unit of effective area."""

    c: float
    phi: float
    ratio: float  # B′ / L′, which is 0 for a strip
    depth: float  # D / B′
    vertical: float
    horizontal: float
    rough: bool
    along: float = 0.0  # cos² of the angle between the horizontal load and L′


class LimitState(ABC):
    """A way to fail, with the rule that designs against it. Subclass it in a plug-in.

    The first paragraph of the subclass's docstring goes into the report's assumptions.

    Attributes:
        name: Its value in `limit_states`, and the start of its tables' names.
        failure: Completes "the factor against ...". Left out, it is `name`.
        structure: What is designed.
        size: The one dimension that the design sets, in m.
        load_unit: Left out, it is kN/m, or kN where `footing.shape` is a pad's.
        properties: Those of "c", "phi" and "young" that are random. The others keep their means.
        parameters: Numbers by name. A study's block `parameters` overrides these defaults.
        inclined_loads: Whether `resistance` allows for the load's direction. If not, such loads are refused.
        seconds: The CPU time of `resistance` on each of up to three levels, the coarsest first.
        order: Of convergence, where each level halves the elements of the one before.
    """

    name: ClassVar[str]
    failure: ClassVar[str] = ""
    structure: ClassVar[str] = "footing"
    size: ClassVar[str] = "width"
    load_unit: ClassVar[str] = ""
    properties: ClassVar[tuple[str, ...]] = ("c", "phi")
    parameters: Mapping[str, float] = {}
    inclined_loads: ClassVar[bool] = False
    seconds: ClassVar[tuple[float, ...]] = (0.001,)
    order: ClassVar[float] = 1

    @abstractmethod
    def design(self, soil: Soil, load: Load, factors: Mapping[str, float]) -> float:
        """The size that a designer would choose. It must fall as `factors["phi_g"]` rises."""

    @abstractmethod
    def extent(self, size: float) -> float:
        """How far from the structure's centre the soil matters, horizontally."""

    @abstractmethod
    def resistance(self, realisation: Realisation) -> float:
        """The vertical load at which the limit is reached."""

    def gradient(self, realisation: Realisation) -> Mapping[str, Array] | None:
        """The derivative of `resistance` in each cell's value, for each of `properties`.

        It only steers the sampling, so an error in it costs precision and adds no bias. Left out, it is found
        by finite differences.
        """
        return None


class DesignEquation(ABC):
    """A bearing capacity equation, q = c N_c + q₀ N_q + ½ γ B′ N_γ. Subclass it in a plug-in.

    Attributes:
        name: Its value in `design.equation`.
        title: Completes "the design equation is that of ...". Left out, it is `name`.
    """

    name: ClassVar[str]
    title: ClassVar[str] = ""

    @abstractmethod
    def factors(self, bearing: Bearing) -> tuple[float, float, float]:
        """N_c, N_q and N_γ, each times its shape, depth and inclination factors. φ is 0 on undrained soil."""


class CorrelationModel(ABC):
    """A shape of the correlation against distance. Subclass it in a plug-in.

    Attributes:
        name: Its value in `soil.correlation`.
    """

    name: ClassVar[str]

    @abstractmethod
    def correlation(self, lag: float) -> float:
        """ρ, which is 1 at no lag. The lag's unit is free, since the curve is stretched to the area θ.

        It must be valid in any number of dimensions, as the exponential, Matérn and Cauchy families are.
        """
