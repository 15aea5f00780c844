"""The `design` and `serviceability` blocks: how a footing is sized."""

from typing import Annotated, Literal

from pydantic import Field

from bearcal.studies.lrfd.blocks.loads import ModelFactor
from bearcal.studies.lrfd.blocks.ranges import Length
from bearcal.studies.settings import Settings


class Design(Settings):
    equation: Literal["fenton", "ec7_2004", "ec7_2025", "aashto"] = Field(
        "fenton", description="of the bearing resistance"
    )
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


class ServiceabilityKeys(Settings):
    limit: Annotated[float, Field(ge=0.001, le=1)] = Field(0.025, description="greatest settlement, m")
    model_factor: ModelFactor = Field(ModelFactor(), description="computed over real settlement")
