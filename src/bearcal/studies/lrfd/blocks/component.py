"""One entry of `loads.components`: a load as it truly is, and as the designer takes it."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from bearcal.design.codes import Code, LoadFactors
from bearcal.design.load_models import LOAD_MODELS, LoadModel
from bearcal.design.loads import Companion, Line, Load, in_full, line_of
from bearcal.studies.lrfd.blocks.ranges import Ratio
from bearcal.studies.settings import Positive, Settings, Unit, Variation

if TYPE_CHECKING:
    ModelName = str
else:
    ModelName = Literal[tuple(LOAD_MODELS)]

Kind = Literal["permanent", "variable", "imposed", "snow", "wind", "dw", "ev", "eh", "es"]
_VARIABLE = ("variable", "imposed", "snow", "wind")
# The words in a name that tell its kind. The first kind that fits is taken.
_WORDS = {
    "dw": {"dw"},
    "permanent": {"dead", "permanent", "self", "selfweight", "weight", "g", "gk", "dc"},
    "wind": {"wind"},
    "snow": {"snow"},
    "imposed": {"live", "imposed", "ll"},
    "variable": {"variable", "traffic", "q", "qk"},
}


@lru_cache(256)
def _kinds_in(name: str, symbols: tuple[str, ...]) -> tuple[str, ...]:
    words = set(re.findall(r"[a-z]+", name.casefold()))
    return *(kind for kind in symbols if kind in words), *(kind for kind in _WORDS if words & _WORDS[kind])


def _presses(vertical: float) -> float:
    if vertical < 0:
        raise ValueError("it is positive downwards, and a load that lifts the footing is not modelled")
    return vertical


Force = Annotated[float, Field(ge=-1e9, le=1e9)]
_FORCES = ("vertical", "horizontal", "moment", "horizontal_y", "moment_y")


class LoadError(Settings):
    bias: Ratio = Field(1, description="mean of the true load over the modelled one")
    variation: Variation = Field(0, description="its coefficient of variation")


class CompanionKeys(Settings):
    mean: Positive = Field(description="mean while another variable load is at its maximum")
    variation: Variation = Field(description="coefficient of variation then")


class Component(Settings):
    name: Annotated[str, Field(min_length=1, max_length=60)] = Field(description="by which a grid sweeps it")
    model: ModelName | None = Field(None, description="a published model, which needs only characteristic")
    characteristic: Positive | None = Field(
        None, description="the value that the designer takes; unset: bias times mean"
    )
    mean: Positive | None = Field(None, description="mean, kN/m on a strip and kN on a pad")
    variation: Variation | None = Field(None, description="coefficient of variation")
    bias: Ratio = Field(1, description="characteristic value over mean")
    factor: Ratio | None = Field(None, description="load factor; needed unless design.code gives it")
    kind: Kind | None = Field(
        None,
        description="which of a code's factors it takes; dw, ev, eh and es are AASHTO's permanent loads; "
        "unset: by its model or its name, such as dead, live or wind",
    )
    favourable: Annotated[float, Field(ge=0, le=10)] | None = Field(
        None,
        description="its factor where it helps against an inclined or eccentric load; unset: 0 if it is "
        "variable, and 1 or the code's if permanent",
    )
    psi_0: Annotated[float, Field(ge=0, le=1)] | None = Field(
        None, description="multiplies its factor while another variable load leads; unset: the code's, or 1"
    )
    distribution: Literal["lognormal", "normal", "gumbel", "gamma"] = Field(
        "lognormal", description="of its size"
    )
    error: LoadError | None = Field(None, description="a lognormal model error that multiplies it")
    companion: CompanionKeys | None = Field(
        None, description="the true load while another leads; unset: its model's, or else its maximum"
    )
    inclination: Annotated[float, Field(ge=-90, le=90), Unit.DEGREES] = Field(
        0, description="from the vertical, degrees; 90 for wind"
    )
    height: Annotated[float, Field(ge=0, le=500)] = Field(0, description="above the base at which it acts, m")
    eccentricity: Annotated[float, Field(ge=-100, le=100)] = Field(
        0, description="from the footing's centre, m; positive is the way that a positive inclination pushes"
    )
    direction: Annotated[float, Field(ge=-360, le=360), Unit.DEGREES] = Field(
        0, description="in plan, in which it leans and lies off centre: degrees from x, the width, towards y"
    )
    vertical: Annotated[Force, AfterValidator(_presses)] | None = Field(
        None, description="characteristic V, downwards, in place of a size, inclination and eccentricity"
    )
    horizontal: Force | None = Field(None, description="characteristic H, along direction")
    moment: Force | None = Field(
        None, description="characteristic M, kNm/m or kNm; positive moves the resultant along direction"
    )
    horizontal_y: Force | None = Field(None, description="the same H at right angles: along y, by default")
    moment_y: Force | None = Field(None, description="the same M, which moves the resultant that way")

    @model_validator(mode="before")
    @classmethod
    def _with_its_models_distribution(cls, given: Any) -> Any:
        model = LOAD_MODELS.get(str(given.get("model"))) if isinstance(given, Mapping) else None
        return {"distribution": model.distribution, **given} if model else given

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        if self.has_forces:
            if given := [
                x for x in ("mean", "characteristic", "inclination", "eccentricity") if getattr(self, x)
            ]:
                raise ValueError(f"{self.name} is given by its forces and moments, so it takes no {given[0]}")
            if not any(self._forces):
                raise ValueError(f"{self.name} has no force or moment that is not zero")
            if (self.variation is None and not self.model) or (self.model and self.bias != 1):
                raise ValueError(f"{self.name} needs a variation, or else a model and no bias")
        elif self.model:
            if self.characteristic is None or self.mean is not None or self.bias != 1:
                raise ValueError(f"{self.name} has a model: give its characteristic, and no mean or bias")
        elif missing := [key for key in ("mean", "variation") if getattr(self, key) is None]:
            raise ValueError(f"{self.name} needs a {missing[0]}, or else a model and a characteristic value")
        elif self.characteristic is not None and self.bias != 1:
            raise ValueError(f"{self.name} has both a characteristic value and a bias: give one")
        if not self.is_variable and (self.companion or self.psi_0 is not None):
            raise ValueError(f"{self.name} is permanent, and only a variable load has a companion or psi_0")
        if self.companion and not self.model and self.companion.mean > self._over(None)[0]:
            raise ValueError(f"{self.name} has a companion whose mean is above that of its maximum")
        return self

    @property
    def published(self) -> LoadModel | None:
        return LOAD_MODELS[self.model] if self.model else None

    @property
    def line(self) -> Line:
        return self._along(1.0, 0.0).line

    @property
    def has_forces(self) -> bool:
        return any(getattr(self, key) is not None for key in _FORCES)

    @property
    def _forces(self) -> list[float]:
        return [getattr(self, key) or 0.0 for key in _FORCES]

    @property
    def is_inclined(self) -> bool:
        return any(in_full(self.line)[1::2])

    def _along(self, mean: float, variation: float) -> Load:
        angle, direction = math.radians(self.inclination), math.radians(self.direction)
        load = Load(mean, variation, self.distribution, angle, self.height, self.eccentricity)
        if not (self.has_forces or direction):
            return load
        parts = [one / self.characteristic_value for one in self._forces] if self.has_forces else load.line
        down, h_x, m_x, h_y, m_y = in_full(tuple(parts))
        lever = self.height * self.has_forces
        line = line_of(down, (h_x, m_x + lever * h_x), (h_y, m_y + lever * h_y), direction)
        return load if line == load.line else replace(load, given_line=line)

    @property
    def characteristic_value(self) -> float:
        """Of a load that is given by its forces, it is V, or else H, or else M."""
        if self.has_forces:
            down, h_x, m_x, h_y, m_y = self._forces
            return down or math.hypot(h_x, h_y) or math.hypot(m_x, m_y)
        return self.characteristic or self.bias * (self.mean or 0.0)

    def _over(self, years: float | None) -> tuple[float, float]:
        """Mean and variation of its maximum, without the model error."""
        model = self.published
        if model is None:
            return self.mean or self.characteristic_value / self.bias, self.variation or 0.0
        variation = model.variation if self.variation is None else self.variation
        share = model.mean_over(years or model.period, variation)
        if share <= 0:
            raise ValueError(
                f"loads.components: {self.name} varies too much to have a maximum in {years:g} years"
            )
        return share * self.characteristic_value / model.bias, variation / share

    def load(self, period: float | None = None) -> Load:
        """As it truly is: its maximum in so many years."""
        (mean, variation), (bias, error) = self._over(period), self._error
        return replace(self._along(mean * bias, variation), error=error)

    @property
    def _error(self) -> tuple[float, float]:
        if self.error:
            return self.error.bias, self.error.variation
        return (self.published.error_bias, self.published.error_variation) if self.published else (1.0, 0.0)

    @property
    def has_companion(self) -> bool:
        return bool(self.companion or (self.published and self.published.basic_period))

    def as_companion(self, years: float, turn: int) -> Companion:
        """Unless one is given, its maximum in so many years."""
        mean, variation = (
            (self.companion.mean, self.companion.variation) if self.companion else self._over(years)
        )
        return Companion(mean * self._error[0], variation, turn)

    def known_kind(self, code: Code | None = None) -> str | None:
        """A name may narrow `permanent` or `variable` down. A code's own kinds are known by their symbols."""
        named = list(_kinds_in(self.name, tuple(code.by_kind if code else ())))
        given = self.kind or (self.published.kind if self.published else None)
        if given in ("permanent", "variable"):
            named = [kind for kind in named if (kind in _VARIABLE) == (given == "variable")]
        elif given or len({kind in _VARIABLE for kind in named}) > 1:
            return given
        if {"wind", "snow"} <= set(named):
            return "variable"
        if not (named or given) and (self.companion or self.psi_0 is not None):
            return "variable"
        return named[0] if named else given

    @property
    def is_variable(self) -> bool:
        return self.is_variable_in(None)

    def is_variable_in(self, code: Code | None) -> bool:
        """A load of no known kind is taken as permanent only if it is vertical."""
        kind = self.known_kind(code)
        return kind in _VARIABLE if kind else self.is_inclined or not self.line[0]

    def factors(self, code: Code | None, combination: LoadFactors | None) -> tuple[float, float]:
        """Adverse and favourable."""
        kind, is_variable = self.known_kind(code), self.is_variable_in(code)
        adverse, favourable = self.factor, 1.0
        if code and combination:
            if adverse is None and not kind:
                raise ValueError(
                    f"loads.components: {self.name} needs kind: permanent or kind: variable, to take its "
                    "factor from design.code"
                )
            usual = combination.variable if is_variable else combination.permanent
            usual, favourable = code.by_kind.get(str(kind), (usual, combination.favourable))
            adverse = adverse or usual
        elif adverse is None:
            raise ValueError(f"loads.components: {self.name} needs a factor, or design.code to give one")
        favourable = 0.0 if is_variable else min(favourable, adverse)
        return adverse, favourable if self.favourable is None else self.favourable

    def combination_factor(self, code: Code | None) -> float | None:
        """ψ₀, if it is given or the code has one."""
        return code.psi_0.get(str(self.known_kind(code))) if code and self.psi_0 is None else self.psi_0
