"""What planning, simulation, theory, the tables and the report ask of a limit state.

It names its solver and its closed form as text. So planning loads neither, and an edit to one of them does
not rerun the other's jobs.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from bearcal.arrays import Array
from bearcal.design.actions import PartialFactors
from bearcal.design.codes import Code
from bearcal.design.elementwise import Number
from bearcal.design.loads import Loading
from bearcal.design.rule import Characteristic, DesignRule
from bearcal.limit_states.averaging import Averaging, Layering, trial_width
from bearcal.limit_states.problem import Method, Problem
from bearcal.reliability.model import COARSE, FINE, PRODUCTION, Ladder, Level
from bearcal.soil.investigation import Error
from bearcal.soil.profile import Property

if TYPE_CHECKING:
    from bearcal.design.demand import Demand


class Labels(NamedTuple):
    failure: str  # "against collapse"
    fails: str  # "the footing collapses at 500 kPa"
    remedy: str  # "no factor meets the target, because ..."
    structure: str = "footing"
    size: str = "width"
    symbol: str = "B"
    adjective: str = "wide"


class TableNames(NamedTuple):
    """Of the four tables that each limit state has."""

    probability: str  # at each θ, for given factors
    delivered: str  # the same at the worst θ
    by_theta: str  # the factor at each θ
    factor: str  # the same at the worst θ

    @classmethod
    def starting(cls, stem: str) -> "TableNames":
        return cls(*(f"{stem}_{kind}" for kind in cls._fields))


class LimitState(ABC):
    """Of one problem. "Width" stands for whichever dimension its design sets."""

    name: ClassVar[str]
    labels: ClassVar[Labels]
    tables: ClassVar[TableNames]
    properties: ClassVar[tuple[Property, ...]]
    is_serviceability: ClassVar[bool] = False  # with a target, a code's factor and a model factor of its own
    # The other limit state that sizes the same footing. One with none designs a structure of its own.
    companion: ClassVar[str | None] = None
    closed_form: ClassVar[str | None] = None
    theory_settings: ClassVar[tuple[str, ...]] = ()  # those of the block `theory` that its closed form takes
    theory_cost: ClassVar[float] = 1.0  # over that of collapse
    has_published_factors: ClassVar[bool] = False  # in Fenton, Zhang and Griffiths (2008)
    usual_factor: ClassVar[float] = 0.5  # to size a footing before any factor is known
    depth_in_widths: ClassVar[float]  # of a trial footing, over which the designer averages layers
    has_boundaries: ClassVar[bool] = False  # whether its solver meshes a part of the ground
    # The names of files in a result.
    width_figure: ClassVar[str]
    recommended_table: ClassVar[str]
    gamma_table: ClassVar[str] = "gamma"

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    # The design

    @property
    @abstractmethod
    def rule(self) -> DesignRule: ...

    def factors(self, phi_g: Number) -> PartialFactors:
        """All that a design takes, with `phi_g` as the one that is calibrated."""
        return {"phi_g": phi_g}

    def width(self, phi_g: Number, soil: Characteristic | None = None) -> Number:
        """By default on the mean soil."""
        return self.rule.width(soil or self.design_soil, self.factors(phi_g))

    @property
    def has_closed_width(self) -> bool:
        """Whether its closed form gives the mean width over sites."""
        return bool(self.closed_form) and self.problem.profile.uniform

    def is_capped(self, phi_g: float, soil: Characteristic) -> bool:
        """Whether even the greatest width fails the design's check."""
        return False

    def expected_resistance(self, soil: Characteristic, width: float, *direction: float) -> float:
        """As the designer finds it, under a load with these H / V and M / V. NaN if that is unknown."""
        return math.nan

    def safety(self, width: float) -> float:
        """The factor of safety on the mean soil, as the designer finds it."""
        return self.expected_resistance(self.design_soil, width) / self.loading.mean_vertical

    def code_factor(self, code: Code) -> float | None:
        """The code's own, as φ_g, unless `design.factors` gives it."""
        return None

    @cached_property
    def averaging(self) -> Averaging:
        """In uniform soil the depth has no effect."""
        problem = self.problem
        if problem.profile.uniform or problem.design_depth or math.isinf(self.depth_in_widths):
            return Averaging.over(
                problem, problem.design_depth or self.depth_in_widths * problem.profile.depth
            )
        return Averaging.over(problem, self.depth_in_widths * trial_width(problem))

    @cached_property
    def mean_soil(self) -> Characteristic:
        """One soil that stands for all the layers."""
        return self.averaging.mean_soil

    @property
    def design_ground(self) -> Averaging | Layering:
        """How its rule takes the layers."""
        return self.averaging

    @cached_property
    def design_soil(self) -> Characteristic:
        """What the designer would take if every reading were the mean at its depth."""
        return self.design_ground.mean_soil

    # The demand

    def footing_weight(self, width: Number) -> Number:
        """Of the concrete and the backfill, less the uplift, in `load_unit`. It is 0 if the loads include it.

        It is certain, and the same in the design before its factor. Every resistance is net of it.
        """
        return self.problem.footing.weight_of(width)

    @property
    def loading(self) -> Loading:
        return self.problem.loading

    def with_loading(self, loading: Loading) -> Problem:
        return replace(self.problem, loading=loading)

    @cached_property
    def demand(self) -> "Demand":
        from bearcal.design.demand import demand_of

        return demand_of(self.loading)

    # The simulation

    @cached_property
    def shared_problem(self) -> Problem:
        """What it and its companion need."""
        return replace(self.problem, parameters=())

    @cached_property
    def own_problem(self) -> Problem:
        """Without what only other limit states need, so that adding one of them reruns no job of this."""
        problem = self.shared_problem
        if not self.is_serviceability:
            problem = replace(problem, serviceability=None)
        if "ln_young" in self.properties:
            return problem
        layers = tuple(replace(layer, modulus=None) for layer in problem.profile.layers)
        cover = problem.profile.cover and replace(problem.profile.cover, modulus=None)
        investigation = replace(problem.investigation, ln_young_error=Error())
        profile = replace(problem.profile, layers=layers, cover=cover)
        return replace(problem, profile=profile, investigation=investigation)

    @abstractmethod
    def solvers(self, method: Method) -> tuple[str, tuple[str, ...]]:
        """The file in `solvers` that gives the resistance, and those that guide the sampling."""

    @property
    @abstractmethod
    def seconds(self) -> tuple[float, ...]:
        """Of CPU for a realisation on each level, up to the fine one."""

    @abstractmethod
    def remaining_error(self, refinement: int) -> tuple[float, float]:
        """See `Ladder.remaining`."""

    @property
    def is_smooth(self) -> bool:
        """False where its resistance is the lesser of two."""
        return True

    @property
    def least_mesh_error(self) -> float:
        """See `Ladder.least_error`."""
        return 0.0

    def ladder(self, method: Method) -> Ladder:
        """A count of failures needs every realisation on the production mesh."""
        meshes = range(FINE + 1 - len(self.seconds), FINE + 1)
        levels = [
            Level(mesh, cost * method.refinement**2.8)
            for mesh, cost in zip(meshes, self.seconds, strict=True)
        ]
        if not method.mesh_correction and len(levels) > 1:
            levels.pop()
        first = PRODUCTION if method.loads == "sampled" else COARSE
        kept, remaining = (
            tuple(one for one in levels if one.mesh >= first),
            self.remaining_error(method.refinement),
        )
        return Ladder(kept, remaining, self.least_mesh_error, self.has_boundaries)

    @property
    def gradient_seconds(self) -> float:
        """Of CPU for a gradient, where the solve does not give it."""
        return 0.0

    def usual_width(self) -> float:
        """It sizes the cells."""
        return min(float(self.width(0.5)), 4 * self.problem.profile.depth)

    def rough_extent(self, width: float) -> float:
        """Of the soil that matters, to refuse a field that is too large without loading a solver."""
        return min(7 * width, width + 12 * self.problem.profile.depth)

    # What users are told

    def refusal(self, method: Method) -> str | None:
        """Of a setting that its simulation would ignore."""
        return None

    def footing_refusal(self) -> str | None:
        """Of a footing or a load that it would not take as given, by any method."""
        return None

    def design_refusal(self) -> str | None:
        """Why no factor can give a design."""
        return None

    @abstractmethod
    def beyond_closed_form(self) -> dict[str, object]:
        """The settings that its closed form lacks, each with whether it is given."""

    @property
    @abstractmethod
    def factored(self) -> str:
        """What φ_g multiplies."""

    @property
    def fails(self) -> str:
        """See `Labels`."""
        return self.labels.fails

    @property
    def title(self) -> str:
        return f"{self.problem.shape.adjective} footing"

    @property
    def load_unit(self) -> str:
        return self.problem.shape.load_unit

    def bearing_area(self, width: float) -> float:
        """Over which a resistance is given as a pressure."""
        return self.problem.shape.area(width)

    def amount(self, width: float) -> float:
        """Of material, in `amount_label`."""
        return self.problem.shape.area(width)

    @property
    def pressure_unit(self) -> str:
        return "kPa"

    @property
    def amount_label(self) -> str:
        return f"area ({self.problem.shape.area_unit})"

    def design_doubt(self, factors: Array) -> str | None:
        """A warning about designs with these values of φ_g, on the mean soil."""
        return None

    def simulation_doubt(self) -> str | None:
        """A warning about what its simulation costs, or leaves out."""
        return None

    @abstractmethod
    def assumptions(self, is_designed: bool, method: Method | None, by_theory: bool) -> Iterator[str]: ...
