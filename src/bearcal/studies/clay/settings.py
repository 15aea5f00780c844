"""The study file of `study: clay`. The defaults are Griffiths and Fenton's."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from bearcal.studies.settings import AXIS, BaseStudy, Probability, Settings, Variation

MOST_CELLS, MOST_ROWS = 20_000, 100
MOST_REALISATIONS = 20_000_000  # in the whole study, which gathers them into one table

ThetaOverB = Annotated[float, Field(gt=0, allow_inf_nan=True)]


class Grid(Settings):
    v_c: Annotated[tuple[Variation, ...], *AXIS] = Field(description="coefficient of variation of c_u")
    theta_over_b: Annotated[tuple[ThetaOverB, ...], *AXIS] = Field(
        description="scale of fluctuation θ of ln c_u, in footing widths; ρ = exp(−2τ/θ)"
    )
    safety_factor: Annotated[tuple[Annotated[float, Field(ge=0.1, le=1000)], ...], *AXIS] = Field(
        description="F, in P(N_c < 5.14/F)"
    )


PAPER_GRID = Grid(
    v_c=(0.125, 0.25, 0.5, 1, 2, 4),
    theta_over_b=(0.125, 0.25, 0.5, 1, 2, 4, 8, math.inf),
    safety_factor=(1, 1.5, 2, 3, 4),
)


class Soil(Settings):
    width_over_b: Annotated[float, Field(ge=2, le=50)] = Field(
        5, description="between the smooth walls, in footing widths and whole cells"
    )
    depth_over_b: Annotated[float, Field(gt=0, le=20)] = Field(
        2, description="to the rough base, in footing widths and whole cells"
    )
    anisotropy: Annotated[float, Field(ge=0.01, le=1000)] = Field(
        1, description="horizontal θ over the grid's θ, which is the vertical one"
    )


class StripFooting(Settings):
    rough: bool = Field(False, description="whether the clay sticks to the base, which never tilts or slides")


class Simulation(Settings):
    realisations: Annotated[int, Field(ge=2, le=1_000_000)] = Field(1000, description="at each V_c and θ/B")
    solver: Literal["collapse", "viscoplastic"] = Field(
        "collapse", description="of every realisation; the paper's is viscoplastic"
    )
    generator: Literal["exact", "subdivision"] = Field(
        "exact", description="of the random fields; the paper's is subdivision"
    )
    mesh: Literal["uniform", "extrapolated"] = Field(
        "uniform", description="an element to a cell, or graded meshes extrapolated to no element size"
    )
    cells_per_b: Annotated[int, Field(ge=2, le=40)] = Field(
        10, description="cells across the footing; each holds a local average of the field"
    )
    scale_to_prandtl: bool = Field(True, description="divide out the mesh's error in uniform clay")
    mesh_check: Annotated[int, Field(ge=0, le=1000)] = Field(
        24, description="realisations also extrapolated, to measure the uniform mesh's bias"
    )


class Curves(Settings):
    count: Annotated[int, Field(ge=0, le=100)] = Field(
        10, description="load-displacement curves drawn; the first is also drawn deformed"
    )
    v_c: Variation | None = Field(None, description="of the curves; left out, the grid's nearest to 1")
    theta_over_b: ThetaOverB | None = Field(None, description="of the curves; likewise")


def nearest(axis: tuple[float, ...], wanted: float) -> float:
    """By ratio. Zero and infinity come last."""
    return min(axis, key=lambda value: abs(math.log(value / wanted)) if value else math.inf)


class Study(BaseStudy):
    study: Literal["clay"] = "clay"
    grid: Grid = PAPER_GRID
    p_m: Annotated[tuple[Probability, ...], *AXIS] = Field(
        (0.001, 0.01, 0.05), description="target probabilities, for each of which F is found"
    )
    soil: Soil = Soil()
    footing: StripFooting = StripFooting()
    simulation: Simulation = Simulation()
    curves: Curves = Curves()

    @property
    def cells(self) -> tuple[int, int]:
        """Rows and columns."""
        per_b = self.simulation.cells_per_b
        return round(self.soil.depth_over_b * per_b), round(self.soil.width_over_b * per_b)

    @property
    def curves_point(self) -> dict[str, float]:
        chosen = {"v_c": self.curves.v_c, "theta_over_b": self.curves.theta_over_b}
        return {
            name: nearest(getattr(self.grid, name), 1) if value is None else value
            for name, value in chosen.items()
        }

    @model_validator(mode="after")
    def _can_be_simulated(self) -> Self:
        simulation, (rows, columns) = self.simulation, self.cells
        per_b = simulation.cells_per_b
        if simulation.solver == "viscoplastic" and simulation.mesh != "uniform":
            raise ValueError("simulation.mesh: the viscoplastic solver needs the uniform mesh")
        if simulation.mesh_check == 1:
            raise ValueError("simulation.mesh_check: give 0, or at least 2 for a standard error")
        if rows < 2 or not math.isclose(self.soil.depth_over_b * per_b, rows):
            raise ValueError(f"soil.depth_over_b: give a whole number of cells of 1/{per_b}, at least two")
        if (columns - per_b) % 2 or not math.isclose(self.soil.width_over_b * per_b, columns):
            raise ValueError(f"soil.width_over_b: leave whole cells of 1/{per_b} on each side of the footing")
        if rows * columns > MOST_CELLS or rows > MOST_ROWS:
            raise ValueError(
                f"simulation.cells_per_b: the soil would have {rows} rows of {columns} cells, "
                f"and may have at most {MOST_ROWS} rows and {MOST_CELLS:,} cells"
            )
        if len(self.grid.v_c) * len(self.grid.theta_over_b) * simulation.realisations > MOST_REALISATIONS:
            raise ValueError(
                f"simulation.realisations: a study may have at most {MOST_REALISATIONS:,} in all"
            )
        return self
