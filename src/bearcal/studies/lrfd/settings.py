"""The lrfd study file."""

import itertools
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import ValidationError, model_validator

from bearcal.studies.lrfd.blocks.loads import Loads
from bearcal.studies.lrfd.grid import Grid, respelled
from bearcal.studies.lrfd.model import Model
from bearcal.studies.lrfd.published import published_factor
from bearcal.studies.lrfd.simulation.settings import Simulation
from bearcal.studies.settings import AXIS, BaseStudy

MOST_VARIANTS = 10_000

PAPER_GRID = Grid(
    v_c=(0.1, 0.2, 0.3, 0.5),
    theta=(0.1, 0.5, 1, 2, 4, 6, 10, 20, 50),
    r=(0, 4.5, 9),
    phi_g=(0.4, 0.5, 0.6, 0.7),
    p_m=(0.01, 0.001, 0.0001),
)


class Variant(Model):
    """The settings that a grid can sweep."""

    simulation: Simulation = Simulation()


class Study(Variant, BaseStudy):
    study: Literal["lrfd"] = "lrfd"
    methods: Annotated[tuple[Literal["theory", "table_2008", "rfem"], ...], *AXIS] = ("theory",)
    grid: Grid = PAPER_GRID

    @property
    def theories(self) -> list[str]:
        return [method for method in ("theory", "table_2008") if method in self.methods]

    @property
    def simulated_grid(self) -> Grid:
        return self.grid.part(self.simulation.grid, self.simulation.estimates)

    def variants(self, grid: Grid) -> Iterator[tuple[dict[str, float], Variant]]:
        return grid.variants(Variant(**{name: getattr(self, name) for name in Variant.model_fields}))

    @model_validator(mode="before")
    @classmethod
    def _loads_in_any_letter_case(cls, given: Any) -> Any:
        if not isinstance(given, Mapping) or "grid" not in given:
            return given
        try:
            names = [load.name for load in Loads.model_validate(given.get("loads", {})).components]
        except ValidationError:
            return given  # the field reports it
        given = {**given, "grid": respelled(given["grid"], names)}
        if isinstance(simulation := given.get("simulation"), Mapping) and "grid" in simulation:
            given["simulation"] = {**simulation, "grid": respelled(simulation["grid"], names)}
        return given

    @model_validator(mode="after")
    def _every_variant_is_usable(self) -> Self:
        if not self.grid.size:
            raise ValueError("grid: give p_m or beta (to find factors), or phi_g (to find probabilities)")
        if self.grid.variant_count > MOST_VARIANTS:
            raise ValueError(f"grid: the swept settings make more than {MOST_VARIANTS:,} combinations")
        simulated = self.simulated_grid
        for _, model in self.variants(self.grid):
            for method in self.theories:
                model.theory_params(method)
        if "rfem" in self.methods:
            self._check_simulation(simulated)
        return self

    def _check_simulation(self, grid: Grid) -> None:
        simulation = self.simulation
        if not grid.size:
            raise ValueError("simulation.estimates: p_f needs grid.phi_g, and phi_g needs grid.p_m or beta")
        for _, model in self.variants(grid):
            model.simulation.check_field(model, grid.r)
        if simulation.loads == "sampled" and grid.targets:
            raise ValueError(
                "simulation.loads: counting failures cannot find a factor; set simulation.estimates: p_f"
            )
        cells = itertools.product(grid.v_c, grid.r, grid.targets)
        if simulation.audit_published and not any(itertools.starmap(published_factor, cells)):
            raise ValueError("simulation.audit_published: no simulated cell is in the 2008 table")

    def grid_size(self) -> int:
        return self.grid.size
