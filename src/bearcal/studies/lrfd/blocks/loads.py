"""The `loads` and `model_factor` blocks."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from bearcal.design.loads import Load, Loading
from bearcal.studies.lrfd.blocks.ranges import Ratio
from bearcal.studies.settings import Positive, Settings, Unit, Variation


class Component(Settings):
    name: Annotated[str, Field(min_length=1, max_length=60)] = Field(description="by which a grid sweeps it")
    mean: Positive = Field(description="mean, kN/m on a strip and kN on a pad")
    variation: Variation = Field(description="coefficient of variation")
    bias: Ratio = Field(1, description="characteristic value over mean")
    factor: Ratio = Field(description="load factor")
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

    def loading(self, model: ModelFactor) -> Loading:
        loads = sorted((one.load() for one in self.components), key=lambda one: (one.mean, repr(one)))
        total = self.total or ("lognormal" if self.are_the_papers else "exact")
        return Loading(tuple(loads), total, model.bias, model.variation)
