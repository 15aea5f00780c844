"""The study file of `study: circular`. The defaults are Ahmed and Soubra's."""

import math
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from bearcal.studies.axes import listed
from bearcal.studies.circular.lattice import POISSONS, WEIGHTS
from bearcal.studies.circular.parameters import RandomStiffness, RandomStrength, Trials
from bearcal.studies.settings import AXIS, BaseStudy, NonNegative, Positive, Settings, Unit

Spread = Annotated[float, Field(ge=0, le=1), Unit.FRACTION]  # a coefficient of variation
Rho = Annotated[float, Field(gt=-1, lt=1)]
Angle = Annotated[float, Field(ge=0, lt=90), Unit.DEGREES]
Distribution = Literal["lognormal", "normal"]
CHOICES = (BeforeValidator(listed), AfterValidator(lambda names: tuple(sorted(set(names), reverse=True))))


class Grid(Settings):
    vertical: Annotated[tuple[Positive, ...], *AXIS] = Field(description="vertical load V, kN")
    horizontal: Annotated[tuple[NonNegative, ...], *AXIS] = Field(description="horizontal load H, kN")


PAPER_GRID = Grid(
    vertical=(*range(600, 3000, 200), 900, 950, 3600, 4500, 5200, 7000, 10_000, 16_000), horizontal=(447.66,)
)


class CircularFooting(Settings):
    radius: float = Field(default=1, gt=0, le=100, description="R, m")


class Soil(Settings):
    c: float = Field(default=20, gt=0, le=5000, description="mean cohesion, kPa")
    phi: Annotated[float, Unit.DEGREES] = Field(
        default=30, ge=0, le=45, description="mean friction angle, degrees"
    )
    dilation_ratio: float = Field(default=2 / 3, ge=0, le=1, description="dilation angle over friction angle")
    unit_weight: float = Field(default=18, ge=0, le=100, description="γ, kN/m³; the paper gives none")
    young: float = Field(default=60_000, le=1e8, description="mean Young's modulus, kPa")
    poisson: float = Field(default=0.3, ge=0, le=POISSONS[-1], description="mean Poisson's ratio")
    k0: Positive | None = Field(
        default=None, description="earth pressure at rest, for displacements only; unset: 1 − sin φ"
    )
    v_c: Spread = Field(default=0.2, description="coefficient of variation of c")
    v_phi: Spread = Field(default=0.1, description="coefficient of variation of φ")
    v_young: Spread = Field(default=0.15, gt=0, description="coefficient of variation of E")
    v_poisson: Spread = Field(default=0.05, description="coefficient of variation of ν")
    rho: Rho = Field(default=-0.5, description="correlation of c and φ")
    rho_elastic: Rho = Field(default=0, description="correlation of E and ν")
    rho_between: Literal["normals", "variables"] = Field(
        default="normals", description="whether correlations join the underlying normals, or the variables"
    )
    c_distribution: Distribution = Field(default="lognormal", description="of c")
    phi_distribution: Distribution | Literal["beta"] = Field(default="beta", description="of φ")
    young_distribution: Distribution = Field(default="lognormal", description="of E")
    poisson_distribution: Distribution = Field(default="lognormal", description="of ν")
    phi_bounds: tuple[Angle, Angle] = Field(
        default=(0, 60), description="of a beta φ, degrees; the paper gives none"
    )

    @property
    def at_rest(self) -> float:
        return 1 - math.sin(math.radians(self.phi)) if self.k0 is None else self.k0

    @field_validator("young")
    @classmethod
    def _in_kilopascals(cls, young: float) -> float:
        if young < 500:
            raise ValueError("Young's modulus is in kPa and at least 500: write 60 MPa as 60000")
        return young

    @model_validator(mode="after")
    def _stands_at_rest(self) -> Self:
        passive = math.tan(math.radians(45 + self.phi / 2)) ** 2
        if not 1 / passive - 1e-9 <= self.at_rest <= passive + 1e-9:
            raise ValueError(
                f"k0 must lie between the active and passive ratios, {1 / passive:.3g} and {passive:.3g}"
            )
        return self


class Serviceability(Settings):
    vertical_limit: float = Field(
        default=0.03, gt=0, lt=1, description="tolerable settlement of the base's centre, m"
    )
    horizontal_limit: float = Field(default=0.015, gt=0, lt=1, description="tolerable translation, m")
    soil_radius_over_r: float = Field(default=5, ge=3, le=20, description="the soil's radius, in radii")
    soil_depth_over_r: float = Field(default=5, ge=1, le=20, description="the depth to rock, in radii")


class Sensitivity(Settings):
    studies: Annotated[tuple[Literal["distribution", "variation", "inclination"], ...], *CHOICES] = Field(
        default=("distribution", "variation", "inclination"),
        description="at the ultimate limit state; [] runs none",
    )
    vertical: Annotated[tuple[Positive, ...], *AXIS] | None = Field(
        default=None, description="kN; from 0.3 to 1.3 times the collapse load if not set"
    )
    v_c: Annotated[tuple[Spread, ...], *AXIS] = Field(
        default=(0.4,), description="each tried under a vertical load"
    )
    v_phi: Annotated[tuple[Spread, ...], *AXIS] = Field(
        default=(0.15,), description="each tried under a vertical load"
    )
    inclination: Annotated[tuple[Angle, ...], *AXIS] = Field(
        default=(0, 10, 20), description="degrees from the vertical"
    )


class Simulation(Settings):
    realisations: int = Field(default=10_000, ge=100, le=200_000, description="draws that check each p_f")


class Study(BaseStudy):
    study: Literal["circular"] = "circular"
    limit_states: Annotated[tuple[Literal["uls", "sls"], ...], *CHOICES] = Field(
        default=("uls", "sls"), description="collapse (uls), displacement (sls) or both"
    )
    grid: Grid = PAPER_GRID
    footing: CircularFooting = CircularFooting()
    soil: Soil = Soil()
    serviceability: Serviceability = Serviceability()
    contours: Annotated[tuple[Annotated[float, Field(ge=1, le=20)], ...], *AXIS] = Field(
        default=(1.2, 1.3, 1.5),
        max_length=20,
        description="factors of safety on the interaction diagram, besides 1",
    )
    sensitivity: Sensitivity = Sensitivity()
    mesh: Literal["coarse", "medium", "fine"] = Field(
        default="medium", description="each takes three to four times as long as the one before"
    )
    simulation: Simulation = Simulation()

    @property
    def overburden(self) -> float:
        """γR / c."""
        return self.soil.unit_weight * self.footing.radius / self.soil.c

    @property
    def weight(self) -> float:
        """γR tan φ / c."""
        return self.overburden * math.tan(math.radians(self.soil.phi))

    @field_validator("limit_states")
    @classmethod
    def _at_least_one(cls, states: tuple[str, ...]) -> tuple[str, ...]:
        if not states:
            raise ValueError("name uls, sls or both")
        return states

    @model_validator(mode="after")
    def _within_solved_range(self) -> Self:
        if self.weight >= WEIGHTS[-1]:
            raise ValueError(
                f"soil.c must exceed {self.soil.c * self.weight / WEIGHTS[-1]:.3g} kPa for this footing: "
                f"the model is solved for γR tan φ / c below {WEIGHTS[-1]:g}"
            )
        return self

    @model_validator(mode="after")
    def _variables_exist(self) -> Self:
        from bearcal.studies.circular import variables  # SciPy is slow to import

        where = "soil"
        try:
            if "sls" in self.limit_states:
                variables.stiffness(self.soil.as_parameters(RandomStiffness))
            if "uls" in self.limit_states:
                variables.strength(soil := self.soil.as_parameters(RandomStrength))
                for case in variables.sensitivity_cases(soil, self.sensitivity.as_parameters(Trials)):
                    where = f"sensitivity, for {case.label}"
                    variables.strength(case.soil)
        except ValueError as error:
            raise ValueError(f"{where}: {error}") from None
        return self
