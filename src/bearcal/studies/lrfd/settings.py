"""The lrfd study file."""

import itertools
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, PrivateAttr, model_validator

from bearcal.limit_states.base import LimitState
from bearcal.plugins.registry import Plugin
from bearcal.studies.axes import Value
from bearcal.studies.lrfd.blocks.recommend import Recommend
from bearcal.studies.lrfd.bundles import OWN_AXES, with_cases
from bearcal.studies.lrfd.classes import as_cases
from bearcal.studies.lrfd.grid import Grid
from bearcal.studies.lrfd.implied import MOST_VARIANTS, completed
from bearcal.studies.lrfd.model import Model
from bearcal.studies.lrfd.published import published_factor
from bearcal.studies.lrfd.simulation.settings import Simulation
from bearcal.studies.lrfd.whole_code.factors import check_factors
from bearcal.studies.lrfd.whole_code.weights import axes_of, check_axes, with_named_weights
from bearcal.studies.settings import AXIS, IN_ORDER, BaseStudy

PAPER_GRID = Grid(
    v_c=(0.1, 0.2, 0.3, 0.5),
    theta=(0.1, 0.5, 1, 2, 4, 6, 10, 20, 50),
    r=(0, 4.5, 9),
    phi_g=(0.4, 0.5, 0.6, 0.7),
    p_m=(0.01, 0.001, 0.0001),
)
Bundles = Annotated[dict[str, dict[str, Any]], IN_ORDER]  # by name. Weights follow their order


def _well_named(cases: dict[str, Any]) -> dict[str, Any]:
    if not cases:
        raise ValueError("list at least one, as in DA1: {design.code: ec7_2004_da1}")
    if odd := [name for name in cases if not (0 < len(name) <= 120 and name.isprintable())]:
        raise ValueError(f"a case's name is one line of up to 120 characters, unlike {odd[0][:70]!r}")
    return cases


class Variant(Model):
    """The settings that a grid can sweep."""

    simulation: Simulation = Simulation()
    # Where cases ask different questions of the grid, those of this one's.
    _asks: dict[str, list[float]] = PrivateAttr(default_factory=dict)

    @property
    def questions(self) -> dict[str, list[float]]:
        return self._asks


class Study(Variant, BaseStudy):
    study: Literal["lrfd"] = "lrfd"
    methods: Annotated[tuple[Literal["theory", "table_2008", "rfem"], ...], *AXIS] = Field(
        ("theory",),
        description="theory is the closed form, table_2008 the variant that gives the published table, and "
        "rfem finite elements",
    )
    grid: Grid = PAPER_GRID
    cases: Annotated[Bundles, AfterValidator(_well_named)] | None = Field(
        None, description="named bundles of settings, each by its path, which are swept as the axis case"
    )
    classes: dict[str, Bundles] | None = Field(
        None, description="sets of such bundles, such as soil and investigation; every combination is a case"
    )
    recommend: Recommend | None = Field(None, description="ask for rounded factors that cover the whole grid")

    @property
    def theories(self) -> list[str]:
        return [method for method in ("theory", "table_2008") if method in self.methods]

    @property
    def whole_code(self) -> Recommend | None:
        """`recommend`, if it calibrates a whole code."""
        return self.recommend if self.recommend and self.recommend.is_whole_code else None

    @property
    def simulated_grid(self) -> Grid:
        return self.grid.part(self.simulation.grid, self.simulation.estimates)

    def variants(self, grid: Grid) -> Iterator[tuple[dict[str, Value], Variant]]:
        base = Variant(**{name: getattr(self, name) for name in Variant.model_fields})
        for swept, model in grid.variants(base, self.cases):
            own = self.cases[str(swept["case"])] if self.cases else {}
            model._asks = {path.removeprefix("grid."): own[path] or [] for path in OWN_AXES if path in own}
            yield swept, model

    def grid_for(self, state: LimitState, model: Variant, grid: Grid) -> Grid:
        """A case may ask its own. Settlement may have its own target, and beside collapse a code's factor."""
        asked = {
            axis: tuple(x for x in getattr(grid, axis) or () if x in own)
            for axis, own in model.questions.items()
        }
        grid = grid.model_copy(update={axis: values or None for axis, values in asked.items()})
        if not state.is_serviceability:
            return grid
        own: dict[str, Any] = {}
        if model.serviceability.beta is not None and grid.targets:
            own |= {"p_m": None, "beta": (model.serviceability.beta,)}
        if (factor := model.todays_factor(state)) and grid.phi_g and state.companion in self.limit_states:
            own["phi_g"] = (factor,)
        return grid.model_copy(update=own)

    @model_validator(mode="before")
    @classmethod
    def _with_what_is_implied(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        given = with_named_weights(dict(given))
        if given.get("classes") is not None:
            given = as_cases(given)
        if given.get("cases") is None:
            return completed(dict(given), PAPER_GRID)
        return with_cases(dict(given), Variant, lambda one: completed(one, PAPER_GRID), PAPER_GRID)

    @model_validator(mode="after")
    def _every_variant_is_usable(self) -> Self:
        if not self.grid.size and self.design.preset and not self.todays_target:
            raise ValueError(f"grid: the code's target is for {self.design.preset.period:g} years; give beta")
        if not self.grid.size:
            raise ValueError(
                "grid: give p_m or beta (to find factors), or phi_g or width (to find probabilities)"
            )
        if self.grid.variant_count > MOST_VARIANTS:
            raise ValueError(f"grid: the swept settings make more than {MOST_VARIANTS:,} combinations")
        if self.grid.case and not self.cases:
            raise ValueError("grid.case: it follows from the block cases, which this study lacks")
        simulated = self.simulated_grid
        for swept, model in self.variants(self.grid):
            try:
                self._check_variant(model)
            except ValueError as error:
                raise ValueError(f"cases.{swept['case']}: {error}" if self.cases else error) from None
        if self.recommend:
            self._check_recommendation(self.recommend)
        if "rfem" in self.methods:
            self._check_simulation(simulated)
        return self

    def _check_variant(self, model: Variant) -> None:
        states = model.states()
        if not self.grid_for(states[0], model, self.grid).size:
            raise ValueError("it has no code to give it a target; give grid.beta")
        model.check_footings(
            states, self.grid.width or (), designed=bool(self.grid.targets or self.grid.phi_g)
        )
        for method, state in itertools.product(self.theories, states):
            model.theory_choice(method, state)

    def _check_recommendation(self, recommend: Recommend) -> None:
        if not self.grid.targets:
            raise ValueError("recommend: a factor is recommended for a target; give grid.beta or grid.p_m")
        check_axes(recommend, axes_of(self.grid, self.classes if recommend.is_whole_code else None))
        if recommend.is_whole_code:
            self._check_whole_code(recommend)
        elif "theta" in recommend.by and self.simulation.search_theta and "rfem" in self.methods:
            raise ValueError("recommend.by: theta needs every θ simulated; remove simulation.search_theta")

    def _check_whole_code(self, recommend: Recommend) -> None:
        firsts = {axis: values if axis == "case" else values[:1] for axis, values in self.grid.sweeps.items()}
        models = [model for _, model in self.variants(self.grid.model_copy(update=firsts))]
        check_factors(recommend.factors or {}, models, self.grid.sweeps)
        if self.grid.width:
            raise ValueError(
                "grid.width: a calibration designs its own footings; give widths a study of their own"
            )
        for simulation in (model.simulation for model in models if "rfem" in self.methods):
            unfit = {
                "search_theta": simulation.search_theta,
                "audit_published": simulation.audit_published,
                "sampling": simulation.sampling != "importance",
                "mesh": simulation.mesh != "graded",
                "estimates": "phi_g" not in simulation.estimates,
            }
            for key in (key for key, is_given in unfit.items() if is_given):
                raise ValueError(
                    f"simulation.{key}: the calibration of a whole code cannot take it; remove it"
                )

    def _check_simulation(self, grid: Grid) -> None:
        simulation = self.simulation
        if not grid.size:
            raise ValueError("simulation.estimates: p_f needs grid.phi_g, and phi_g needs grid.p_m or beta")
        for _, model in self.variants(grid):
            for state in model.states():
                model.simulation.check_field(state, grid.r, grid.width or ())
        if simulation.loads == "sampled" and grid.targets:
            raise ValueError(
                "simulation.loads: counting failures cannot find a factor; set simulation.estimates: p_f"
            )
        cells = itertools.product(grid.v_c, grid.r, grid.targets)
        if simulation.audit_published and not any(itertools.starmap(published_factor, cells)):
            raise ValueError("simulation.audit_published: no simulated cell is in the 2008 table")

    def plugins(self) -> list[Plugin]:
        return self.used_plugins()

    def grid_size(self) -> int:
        return self.grid.size
