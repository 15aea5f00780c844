"""The `design` and `serviceability` blocks: how a footing is sized."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from bearcal.design import equations
from bearcal.design.actions import DIVISORS
from bearcal.design.codes import CODES, XI, Code, Consequence, GroundFactors, LoadFactors
from bearcal.design.rule import Provisions
from bearcal.studies.lrfd.blocks.loads import ModelFactor
from bearcal.studies.lrfd.blocks.ranges import Length, Ratio
from bearcal.studies.settings import OrPlugin, Settings

if TYPE_CHECKING:
    EquationName = str
    CodeName = str
else:
    EquationName = Annotated[Literal[equations.names()], OrPlugin("equations")]
    CodeName = Literal[tuple(CODES)]


def _divides(factor: Any) -> Any:
    if isinstance(factor, float) and 0 < factor < 1:
        raise ValueError(f"it divides, and is at least 1: for a φ of {factor:g}, write {1 / factor:.4g}")
    return factor


Divisor = Annotated[float, Field(ge=1, le=10), BeforeValidator(_divides)]
Share = Annotated[float, Field(ge=0.01, le=1)]
# YAML and Python read 6.10 as a number.
Expression = Annotated[
    Literal["6.10", "6.10ab"], BeforeValidator(lambda given: "6.10" if given in (6.1, "6.1") else given)
]


class Factors(Settings):
    """Each replaces the code's own, in the combination in which φ_g acts."""

    c_u: Divisor | None = Field(None, description="divides the strength of undrained layers")
    c: Divisor | None = Field(None, description="divides the cohesion of drained layers")
    phi: Divisor | None = Field(None, description="divides tan φ")
    resistance: Divisor | None = Field(None, description="divides the resistance to bearing and punching")
    sliding: Divisor | None = Field(None, description="divides the resistance to sliding")
    permanent: Ratio | None = Field(None, description="multiplies adverse permanent loads")
    variable: Ratio | None = Field(None, description="multiplies variable loads")
    xi: Share | None = Field(None, description=f"ξ, on permanent loads in 6.10b; unset: {XI}")


class Design(Settings):
    code: CodeName | None = Field(
        None, description="a preset of the other keys and of the load factors; a key that is given wins"
    )
    equation: EquationName = Field("fenton", description="of the bearing resistance, or a plug-in's")
    format: Literal["resistance", "material"] = Field(
        "resistance", description="φ_g multiplies the resistance, or c and tan φ"
    )
    characteristic: Literal["geometric_mean", "mean", "cautious"] = Field(
        "geometric_mean", description="of the readings; cautious is the 5 % fractile of their mean"
    )
    depth: Length | None = Field(
        None,
        description="over which layers and trends are averaged, m below the base; unset: ⅔ of a trial "
        "footing's width for collapse, and twice it for settlement",
    )
    readings: Literal["pooled", "nearest", "kriged"] = Field(
        "pooled", description="of several soundings: all alike, the nearest alone, or all weighted by kriging"
    )
    combination: Expression = Field("6.10", description="of EN 1990: 6.10, or the worse of 6.10a and 6.10b")
    consequence: Literal["low", "normal", "high"] = Field(
        "normal", description="the code's class, which sets its target and scales its factors"
    )
    factors: Factors = Factors()
    depth_factors: bool | None = Field(None, description="whether to use the equation's; unset: yes")
    inclination_factors: bool = Field(True, description="whether to use the equation's")
    eccentricity_limit: Annotated[float, Field(ge=0.05, le=0.5)] | None = Field(
        None, description="greatest e / B, where 0.5 is no limit; unset: the code's"
    )
    sliding_limit: Annotated[float, Field(ge=0.05, le=100)] | None = Field(
        None, description="greatest resistance of undrained soil to sliding, over V; unset: the code's"
    )

    @model_validator(mode="before")
    @classmethod
    def _preset(cls, given: Any) -> Any:
        code = CODES.get(str(given.get("code"))) if isinstance(given, Mapping) else None
        if code is None:
            return given
        return {
            "equation": code.equation,
            "format": code.format,
            "characteristic": code.characteristic,
            **given,
        }

    @model_validator(mode="after")
    def _is_in_the_code(self) -> Self:
        code = self.preset
        if self.consequence != "normal" and not (code and self.consequence in code.classes):
            cause = f"{code.title} has no classes here" if code else "classes come with design.code"
            raise ValueError(f"consequence: {cause}; use loads.importance and grid.beta")
        if self.combination != "6.10" and code and not any(one.xi for one in code.combinations):
            raise ValueError(f"combination: 6.10a and b are the Eurocode's, and not in {code.title}")
        if not code and (self.factors.permanent or self.factors.variable):
            raise ValueError(
                "factors: permanent and variable replace a code's; without one, give each load its own"
            )
        return self

    @property
    def preset(self) -> Code | None:
        return CODES[self.code] if self.code else None

    @property
    def consequence_class(self) -> Consequence:
        return self.preset.classes[self.consequence] if self.preset else Consequence(math.nan)

    @property
    def load_factors(self) -> tuple[LoadFactors | None, ...]:
        """Of each combination. Without a code there is one, with each load's own."""
        if self.preset is None:
            return (None,)
        own = self.factors.model_dump(include={"permanent", "variable"}, exclude_none=True)
        return tuple(replace(one, **own) if one.calibrated else one for one in self.preset.combinations)

    def xi(self, combination: LoadFactors | None) -> float | None:
        """None where expression 6.10 holds."""
        usual = combination.xi if combination else XI
        return (self.factors.xi or usual) if usual and self.combination == "6.10ab" else None

    @property
    def in_the_codes_format(self) -> bool:
        return self.preset is not None and self.preset.format == self.format

    @property
    def ground_factors(self) -> GroundFactors:
        """A code has none in another format than its own."""
        usual = self.preset.ground if self.preset and self.in_the_codes_format else GroundFactors()
        own = self.factors.model_dump(include=set(DIVISORS), exclude_none=True)
        return replace(usual, **own, undrained_sliding=own.get("sliding", usual.undrained_sliding))

    @property
    def provisions(self) -> Provisions:
        keys = {"depth_factors", "inclination_factors", "eccentricity_limit", "sliding_limit"}
        usual = self.preset.provisions if self.preset else Provisions()
        return replace(usual, **self.model_dump(include=keys, exclude_none=True))


def _in_metres(limit: float) -> float:
    if limit > 1:
        raise ValueError(f"it is in m and at most 1: write {limit:g} mm as {limit / 1000:g}")
    return limit


def _in_radians(tilt: float) -> float:
    if tilt > 0.05:
        raise ValueError("it is in radians and at most 0.05: write 1 in 500 as 0.002, and 0.25° as 0.00436")
    return tilt


class ServiceabilityKeys(Settings):
    limit: Annotated[float, Field(ge=0.001), AfterValidator(_in_metres)] = Field(
        0.025, description="greatest settlement, m"
    )
    at: Literal["centre", "edge"] | None = Field(
        None,
        description="where that limit applies: the centre, or the edge that settles most; unset: the centre, "
        "with a warning under a moment",
    )
    tilt: Annotated[float, Field(ge=1e-5), AfterValidator(_in_radians)] | None = Field(
        None, description="greatest tilt, rad, as a second limit; unset: none"
    )
    beta: Annotated[float, Field(ge=0, le=8)] | None = Field(
        None, description="target reliability index for settlement; unset: the grid's targets"
    )
    model_factor: ModelFactor = Field(ModelFactor(), description="computed over real settlement")
