"""The `recommend` block."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from bearcal.studies.axes import listed
from bearcal.studies.settings import Settings


class Recommend(Settings):
    """One rounded factor for each value of the `by` axes, which meets the target across all the others."""

    by: Annotated[tuple[str, ...], BeforeValidator(listed)] = Field(
        (), description="axes of the grid that each get a factor of their own, such as r; unset: one for all"
    )
    step: Annotated[float, Field(ge=0.001, le=0.5)] = Field(
        0.05, description="the factor is a multiple of this"
    )
    rounds: Literal["phi_g", "gamma"] = Field(
        "phi_g", description="which is the multiple: φ_g, rounded down, or γ = 1 / φ_g, rounded up"
    )
