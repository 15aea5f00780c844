"""What the estimator knows of a problem: a Gaussian vector u, ln R(u) on a ladder of levels, and a demand S.

The limit-state function is g = ln R − ln S, and failure is g < 0. What resists was designed with a factor,
which reaches R only through one number, its size.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from bearcal.arrays import Array

LEVEL_NAMES = ("coarse", "production", "fine")
COARSE, PRODUCTION, FINE = range(3)

SYSTEMATIC = ("mesh", "cell", "domain")  # the numerical errors, besides that of sampling

NOT_CARRIED = -6.0  # a g this low stands for a load that cannot be carried at all

Purpose = Literal["pilot", "scatter", "trial", "site", "load", "levels", "width"]  # they are in every seed


class Level(NamedTuple):
    mesh: int  # COARSE, PRODUCTION or FINE
    seconds: float  # of CPU for one evaluation. It is a constant, so that no result depends on the machine


class Ladder(NamedTuple):
    """Every realisation is evaluated on the first level, and some on the others.

    `remaining` bounds the share of the production level's error that is left on the fine one: 2^−p for
    convergence of order p, if each level halves the elements. No extrapolation is taken to be better than
    `least_error`, in ln R. `has_boundaries` if the levels leave out some of the ground. `cell_share` of the
    cells' error is taken off every resistance.
    """

    levels: tuple[Level, ...]
    remaining: tuple[float, float] = (0.5, 0.5)
    least_error: float = 0.0
    has_boundaries: bool = False
    cell_share: float = 0.0

    @property
    def extrapolates(self) -> bool:
        """Whether the last change is carried on to a level without error (Richardson 1911)."""
        return len(self.levels) > 1 and self.levels[-1].mesh == FINE


class Demand(Protocol):
    """The load effect S. Its size is integrated, and `dimension` standard normals set its direction."""

    dimension: int
    ln_median: Any

    def given(self, normals: ArrayLike) -> "Demand":
        """Conditional on the direction that each row of `normals` sets."""

    def index(self, ln_resistance: ArrayLike) -> Array:
        """−Φ⁻¹ of P(S > R)."""

    def ln_exceedance(self, ln_resistance: ArrayLike) -> Array:
        """ln P(S > R)."""

    def ln_level(self, p: ArrayLike) -> Array:
        """The ln R that S exceeds with probability `p`."""

    def draw(self, random: np.random.Generator) -> Any:
        """ln S."""


@dataclass(frozen=True)
class Analysis:
    """Asks for the factor whose failure probability is `target`, or else for the probability at `factor`.

    With neither, the size is given, and owes nothing to a factor. With `scales_demand` every design takes
    `factor`, and what is sought for `target` is a multiple of the demand.
    """

    demand: Demand
    ladder: Ladder
    random: Callable[[Purpose, int, int], np.random.Generator]  # the same arguments give the same stream
    target: float | None = None
    factor: float | None = None
    importance_sampling: bool = True
    counts_failures: bool = False  # by drawing the demand, in place of integrating it
    is_smooth: bool = True  # false if g has a kink, as where the size is the larger of two designs
    scales_demand: bool = False


class Point(NamedTuple):
    vector: Array  # u
    factor: float
    load: float = math.inf  # where it is known, an evaluation may stop once R exceeds it
    oversize: float = 1.0  # multiplies the size as designed
    is_extended: bool = False  # with its boundaries further away


class Evaluation(Protocol):
    @property
    def resistance(self) -> float: ...

    @property
    def size(self) -> float: ...

    @property
    def cell_error(self) -> float:
        """How far ln R would move if u held all of the ground's variation."""

    @property
    def per_ln_load(self) -> float:
        """∂ ln R / ∂ ln(the point's load), which only a guide has."""

    @property
    def unresolved(self) -> float:
        """The variation of u that the level averages away. Part of its error is proportional to that."""

    @property
    def attempts(self) -> int: ...

    @property
    def is_unattainable(self) -> bool:
        """Whether no greater size would help."""

    def size_per_factor(self) -> float:
        """∂ ln size / ∂ ln factor."""

    def gradient(self, per_ln_size: float) -> Array:
        """∂ ln R / ∂u, the part through the design included, given ∂ ln R / ∂ ln size."""

    def asymmetries(self) -> list[Array]:
        """The part of that gradient which a reflection reverses, for each symmetry of the problem."""


# In order, on one level. It raises `SolveFailed` with the point's position.
Evaluator = Callable[[Iterable[Point], int], Iterator[Evaluation]]


class Model(Protocol):
    """ln R as a function of a Gaussian vector with zero mean. `loads` is the demand's part of that vector."""

    dimension: int
    loads: slice

    @property
    def guides(self) -> Sequence[Evaluator]:
        """What the search for design points follows: R, and then any mode to which no gradient of R leads."""

    @property
    def weaknesses(self) -> Sequence[Array]:
        """Weights on u that measure how weak each part is. Empty if there is only one."""

    def by_source(self, values: Array) -> Array:
        """Sums of a number for each variable, over each independent source of uncertainty but the demand."""

    def draw(self, random: np.random.Generator) -> Array: ...

    def covariance_times(self, weights: Array) -> Array: ...

    def evaluate(self, points: Iterable[Point], level: int) -> Iterator[Evaluation]: ...
