"""The study file of `study: terzaghi`. The defaults are Shahin and Cheung's."""

import math
from itertools import product
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from bearcal.studies.settings import AXIS, BaseStudy, Probability, Settings, Unit, Variation
from bearcal.studies.terzaghi.parameters import Scatter

FOOTING = ("c", "phi", "unit_weight", "width", "depth")
TAIL_DRAWS = 10  # the fewest draws beyond a quantile that give it a usable standard error

WORKBOOK_FOOTINGS, WORKBOOK_RELIABILITIES = 50_000, 20  # beyond these a spreadsheet is unwieldy

# The upper limits catch pascals, kg/m³ and millimetres.
Cohesion = Annotated[float, Field(ge=0, le=5000)]
UnitWeight = Annotated[float, Field(ge=0, le=100)]
Width = Annotated[float, Field(gt=0, le=100)]
Depth = Annotated[float, Field(ge=0, le=100)]
MeanAngle = Annotated[float, Field(ge=0, le=50), Unit.DEGREES]  # the fits to K_pγ end at 50°
AngleBound = Annotated[float, Field(ge=0, le=90), Unit.DEGREES]
Distribution = Literal["lognormal", "normal", "beta"]


class GridPoint(Settings):
    """A footing and its mean soil."""

    c: Cohesion = Field(description="mean cohesion, kPa")
    phi: MeanAngle = Field(description="mean friction angle, degrees")
    unit_weight: UnitWeight = Field(description="unit weight, kN/m³")
    width: Width = Field(description="width of the footing, m")
    depth: Depth = Field(description="depth of its base, m")


class Grid(Settings):
    c: Annotated[tuple[Cohesion, ...], *AXIS] = Field(description="mean cohesion, kPa")
    phi: Annotated[tuple[MeanAngle, ...], *AXIS] = Field(description="mean friction angle, degrees")
    unit_weight: Annotated[tuple[UnitWeight, ...], *AXIS] = Field(description="unit weight, kN/m³")
    width: Annotated[tuple[Width, ...], *AXIS] = Field(description="width of the footing, m")
    depth: Annotated[tuple[Depth, ...], *AXIS] = Field(description="depth of its base, m")
    reliability: Annotated[tuple[Probability, ...], *AXIS] = Field(
        description="probability that the footing carries the reliable capacity"
    )

    @property
    def axes(self) -> dict[str, tuple[float, ...]]:
        """The five axes that describe a footing."""
        return {name: getattr(self, name) for name in FOOTING}

    @property
    def combinations(self) -> int:
        return math.prod(map(len, self.axes.values()))

    @property
    def fewest_draws(self) -> int:
        tail = min(self.reliability[0], 1 - self.reliability[-1])
        return math.ceil(TAIL_DRAWS / max(tail, 1e-17) * (1 - 1e-9))  # 1 - 0.9999 is a hair under 0.0001


PAPER_GRID = Grid(
    c=(0, 20, 40, 60, 80, 100),
    phi=(0, 10, 20, 30, 40),
    unit_weight=(16, 18, 20),
    width=(0.5, 1, 2, 3),
    depth=(0, 1.5, 3),
    reliability=(0.9, 0.95),
)


class Soil(Settings):
    v_c: Variation = Field(default=0.3, description="coefficient of variation of c")
    v_phi: Variation = Field(default=0.2, description="coefficient of variation of φ")
    rho: float = Field(default=-0.6, gt=-1, lt=1, description="correlation of c and φ")
    rho_between: Literal["normals", "variables"] = Field(
        default="normals", description="whether ρ joins the underlying normals, or c and φ themselves"
    )
    c_distribution: Distribution = Field(default="lognormal", description="of c")
    phi_distribution: Distribution = Field(default="lognormal", description="of φ")
    c_bounds: tuple[Cohesion, Cohesion] | None = Field(default=None, description="of a beta c, kPa")
    phi_bounds: tuple[AngleBound, AngleBound] | None = Field(default=None, description="of a beta φ, degrees")

    @model_validator(mode="after")
    def _bounds_go_with_beta(self) -> Self:
        for name in ("c", "phi"):
            beta, bounds = getattr(self, f"{name}_distribution") == "beta", getattr(self, f"{name}_bounds")
            if beta and not bounds:
                raise ValueError(f"a beta distribution needs {name}_bounds, its lower and upper limits")
            if bounds and not beta:
                raise ValueError(f"{name}_bounds applies only when {name}_distribution is beta")
        return self


class Convergence(Settings):
    tolerance: Probability = Field(default=0.015, description="largest relative change over one batch")
    batch: int = Field(default=1000, ge=100, le=1_000_000, description="draws between checks")


class Simulation(Settings):
    realisations: int = Field(
        default=100_000, ge=100, le=10_000_000, description="draws for each footing, or the most allowed"
    )
    convergence: Convergence | None = Field(default=None, description="stop early by the paper's rule")


class Study(BaseStudy):
    study: Literal["terzaghi"] = "terzaghi"
    grid: Grid = PAPER_GRID
    soil: Soil = Soil()
    simulation: Simulation = Simulation()
    design_safety_factor: float = Field(default=3, ge=1, le=100, description="gives the allowable capacity")
    distributions: tuple[GridPoint, ...] = Field(
        default=(),
        max_length=6,
        description="footings whose distribution is drawn; unset: all of a grid of up to six, or the middle",
    )
    workbook: bool = Field(
        default=True, description="write calculator.xlsx, for up to 50,000 footings and 20 reliabilities"
    )

    @property
    def plotted(self) -> tuple[GridPoint, ...]:
        """The footings whose distribution is drawn: those listed, else all of a small grid or its middle."""
        axes = list(self.grid.axes.values())
        if self.grid.combinations > 6:
            axes = [(axis[len(axis) // 2],) for axis in axes]
        return tuple(dict.fromkeys(self.distributions)) or tuple(
            GridPoint(**dict(zip(FOOTING, values, strict=True))) for values in product(*axes)
        )

    @model_validator(mode="after")
    def _enough_draws(self) -> Self:
        needed, rule = self.grid.fewest_draws, self.simulation.convergence
        if rule:
            needed = max(needed, rule.batch) + rule.batch
        if self.simulation.realisations < needed:
            purpose = f"to leave {TAIL_DRAWS} draws beyond every reliability"
            purpose += ", and to compare two batches" if rule else ""
            raise ValueError(f"simulation.realisations must be at least {needed:,} {purpose}")
        return self

    @model_validator(mode="after")
    def _workbook_fits(self) -> Self:
        grid = self.grid
        if self.workbook and (
            grid.combinations > WORKBOOK_FOOTINGS or len(grid.reliability) > WORKBOOK_RELIABILITIES
        ):
            raise ValueError(
                f"a workbook holds at most {WORKBOOK_FOOTINGS:,} footings and {WORKBOOK_RELIABILITIES} "
                "reliabilities; set `workbook: false`, or shrink the grid"
            )
        return self

    @model_validator(mode="after")
    def _soil_exists(self) -> Self:
        soil = self.soil
        if soil.rho_between == "normals" and not (soil.c_bounds or soil.phi_bounds):
            return self  # always attainable, so spare the import of SciPy
        from bearcal.studies.terzaghi.strength import joint_strength

        for c, phi in [*product(self.grid.c, self.grid.phi), *((f.c, f.phi) for f in self.distributions)]:
            try:
                joint_strength(soil.as_parameters(Scatter), c, phi)
            except ValueError as error:
                raise ValueError(f"soil, at c = {c:g} and phi = {phi:g}: {error}") from None
        return self
