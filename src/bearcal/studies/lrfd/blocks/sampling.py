"""The `sampling` block: the soundings, and the errors of their readings."""

import math
from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from bearcal.numerics.marginals import ln_variance
from bearcal.soil.investigation import Error, Investigation, Sounding
from bearcal.studies.lrfd.blocks.ranges import Length, Offset, Ratio
from bearcal.studies.settings import Settings, Unit, Variation

AngleBias = Annotated[float, Field(ge=-15, le=15), Unit.DEGREES, Unit.SMALL_ANGLE]
AngleError = Annotated[float, Field(ge=0, le=15), Unit.DEGREES, Unit.SMALL_ANGLE]


class SoundingKeys(Settings):
    offset: Offset = Field(0, description="position is r + offset, m")
    across: Offset = Field(0, description="beside a pad, its position along the pad's length, m")
    top: Annotated[float, Field(ge=-100)] = Field(
        0,
        description="first depth read, m below the footing's base; negative above it, with overburden: soil",
    )
    depth: Length | None = Field(None, description="last depth read, m; unset: sampling.depth")


class MeasurementError(Settings):
    bias_c: Ratio = Field(1, description="median of measured over true cohesion")
    random_c: Variation = Field(0, description="coefficient of variation, independent between readings")
    systematic_c: Variation = Field(0, description="coefficient of variation, common to a site's readings")
    bias_phi: AngleBias = Field(0, description="mean error in φ, degrees")
    random_phi: AngleError = Field(0, description="standard deviation between readings, degrees")
    systematic_phi: AngleError = Field(0, description="standard deviation between sites, degrees")
    bias_young: Ratio = Field(1, description="median of measured over true Young's modulus")
    random_young: Variation = Field(0, description="coefficient of variation, independent between readings")
    systematic_young: Variation = Field(
        0, description="coefficient of variation, common to a site's readings"
    )


class Sampling(Settings):
    depth: Length | None = Field(None, description="depth of the soundings, m; unset: to bedrock")
    width: Length = Field(0.15, description="width of soil that a sounding averages, m")
    interval: Length = Field(0.15, description="distance between readings with independent errors, m")
    soundings: tuple[SoundingKeys, ...] = Field(
        (SoundingKeys(),), min_length=1, max_length=20, description="design.readings weighs them"
    )
    count: Annotated[int, Field(ge=1)] | None = Field(
        None, description="use only the first so many soundings; unset: all"
    )
    error: MeasurementError = MeasurementError()

    @model_validator(mode="after")
    def _enough_soundings(self) -> Self:
        if self.count and self.count > len(self.soundings):
            raise ValueError(f"count is {self.count}, but soundings lists only {len(self.soundings)}")
        return self

    def investigation(
        self,
        bedrock: float,
        readings: Literal["pooled", "nearest", "kriged"] = "pooled",
        highest: float = 0.0,
    ) -> Investigation:
        """Readings above the depth `highest` are not of the soil that bears the footing, and are left out."""
        soundings = sorted(
            Sounding(one.offset, max(one.top, highest), one.depth or self.depth or bedrock, one.across)
            for one in self.soundings[: self.count]
        )
        for one in soundings:
            if one.bottom > bedrock:
                raise ValueError(
                    f"sampling: a sounding reaches {one.bottom:g} m, below soil.depth ({bedrock:g} m)"
                )
            if one.bottom - one.top < 0.001:
                raise ValueError(
                    f"sampling.soundings: top ({one.top:g} m) must be above depth ({one.bottom:g} m)"
                )
        error = self.error
        is_pooled = readings == "pooled" or (readings == "nearest" and len(soundings) == 1)
        count = sum(max((one.bottom - one.top) / self.interval, 1) for one in soundings)

        def of_the_mean(bias: float, systematic: float, random: float) -> tuple[float, float, float]:
            """From the variances. Unless soundings are pooled, their weights average the random error."""
            if is_pooled:
                return bias, math.sqrt(systematic + random / count), 0.0
            return bias, math.sqrt(systematic), math.sqrt(random)

        def lognormal(bias: float, systematic: float, random: float) -> Error:
            return Error(
                *of_the_mean(math.log(bias), float(ln_variance(systematic)), float(ln_variance(random)))
            )

        in_degrees = of_the_mean(error.bias_phi, error.systematic_phi**2, error.random_phi**2)
        pooled = Investigation(
            tuple(soundings),
            self.width,
            lognormal(error.bias_c, error.systematic_c, error.random_c),
            Error(*map(math.radians, in_degrees)),
            lognormal(error.bias_young, error.systematic_young, error.random_young),
        )
        if is_pooled:
            return pooled
        has_noise = any(one.random for one in pooled.errors)
        return replace(pooled, readings=readings, interval=self.interval if has_noise else pooled.interval)
