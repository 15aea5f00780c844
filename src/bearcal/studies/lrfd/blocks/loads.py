"""The `loads` and `model_factor` blocks."""

import math
import re
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from bearcal.design.codes import LoadFactors
from bearcal.design.loads import Load, Loading
from bearcal.studies.lrfd.blocks.ranges import Ratio
from bearcal.studies.settings import Positive, Settings, Unit, Variation

_KINDS = {
    "permanent": {"dead", "permanent", "self", "selfweight", "weight", "g", "gk", "dc", "dw"},
    "variable": {"live", "variable", "imposed", "traffic", "wind", "snow", "q", "qk", "ll"},
}


class Component(Settings):
    name: Annotated[str, Field(min_length=1, max_length=60)] = Field(description="by which a grid sweeps it")
    mean: Positive = Field(description="mean, kN/m on a strip and kN on a pad")
    variation: Variation = Field(description="coefficient of variation")
    bias: Ratio = Field(1, description="characteristic value over mean")
    factor: Ratio | None = Field(None, description="load factor; needed unless design.code gives it")
    kind: Literal["permanent", "variable"] | None = Field(
        None, description="which of a code's factors it takes; unset: by its name, such as dead, live or wind"
    )
    favourable: Annotated[float, Field(ge=0, le=10)] | None = Field(
        None,
        description="its factor where it helps against an inclined or eccentric load; unset: 0 if it is "
        "variable, and 1 or the code's if permanent",
    )
    distribution: Literal["lognormal", "normal", "gumbel", "gamma"] = Field(
        "lognormal", description="of its size"
    )
    inclination: Annotated[float, Field(ge=-90, le=90), Unit.DEGREES] = Field(
        0, description="from the vertical, degrees; 90 for wind"
    )
    height: Annotated[float, Field(ge=0, le=500)] = Field(0, description="above the base at which it acts, m")
    eccentricity: Annotated[float, Field(ge=-100, le=100)] = Field(
        0, description="from the footing's centre, m; positive is the way that a positive inclination pushes"
    )

    def load(self) -> Load:
        angle = math.radians(self.inclination)
        return Load(self.mean, self.variation, self.distribution, angle, self.height, self.eccentricity)

    @property
    def known_kind(self) -> str | None:
        words = set(re.findall(r"[a-z]+", self.name.casefold()))
        named = [kind for kind, usual in _KINDS.items() if words & usual]
        return self.kind or (named[0] if len(named) == 1 else None)

    def factors(self, code: LoadFactors | None) -> tuple[float, float]:
        """Adverse and favourable. A load of no known kind is taken as permanent only if it is vertical."""
        permanent = self.known_kind == "permanent" if self.known_kind else not self.inclination
        adverse = self.factor
        if adverse is None:
            if code is None:
                raise ValueError(f"loads.components: {self.name} needs a factor, or design.code to give one")
            if not self.known_kind:
                raise ValueError(
                    f"loads.components: {self.name} needs kind: permanent or kind: variable, to take its "
                    "factor from design.code"
                )
            adverse = code.permanent if permanent else code.variable
        usual = min(code.favourable if code else 1.0, adverse) if permanent else 0.0
        return adverse, usual if self.favourable is None else self.favourable


PAPER_LOADS = (
    Component(name="live", mean=200, variation=0.3, bias=1.41, factor=1.5),
    Component(name="dead", mean=600, variation=0.15, bias=1.18, factor=1.25),
)


class ModelFactor(Settings):
    bias: Ratio = Field(1, description="mean of real over computed resistance")
    variation: Variation = Field(0, description="its coefficient of variation")


class Loads(Settings):
    importance: Ratio = Field(1, description="importance factor")
    total: Literal["exact", "lognormal"] | None = Field(
        None,
        description="the true sum, or the papers' one lognormal; unset: exact, but for the papers' own loads",
    )
    components: tuple[Component, ...] = Field(
        PAPER_LOADS, max_length=50, description="independent loads that act together"
    )

    @model_validator(mode="after")
    def _usable(self) -> Self:
        names = [load.name for load in self.components]
        if len(set(names)) < len(names):
            raise ValueError("two components share a name")
        if not any(load.variation >= 0.001 for load in self.components):
            raise ValueError("at least one component needs a variation of 0.001 or more")
        if all(abs(load.inclination) == 90 for load in self.components):
            raise ValueError("every component is horizontal; add the weight that the footing carries")
        return self

    @property
    def are_the_papers(self) -> bool:
        def numbers(components: tuple[Component, ...]) -> list[str]:
            return sorted(one.model_dump_json(exclude={"name"}) for one in components)

        return numbers(self.components) == numbers(PAPER_LOADS)

    @property
    def central(self) -> bool:
        """Whether every load is vertical and acts at the centre."""
        return not any(one.inclination or one.eccentricity for one in self.components)

    def names_in(self, loading: Loading) -> tuple[str, ...]:
        """Of the components of a `loading`, which has an order of its own and no names."""
        ordered = sorted(self.components, key=lambda one: (one.mean, repr(one.load())))
        return tuple(one.name for one, _ in zip(ordered, loading.components, strict=True))

    def loading(self, model: ModelFactor) -> Loading:
        loads = sorted((one.load() for one in self.components), key=lambda one: (one.mean, repr(one)))
        total = self.total or ("lognormal" if self.are_the_papers else "exact")
        return Loading(tuple(loads), total, model.bias, model.variation)
