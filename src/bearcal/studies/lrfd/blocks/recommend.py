"""The `recommend` block."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, WrapValidator

from bearcal.studies.axes import listed
from bearcal.studies.settings import Positive, Settings

MOST_FACTORS = 8


def _both_ends(given: Any) -> Any:
    values = given if isinstance(given, list | tuple) else [given]
    if len(values) not in (1, 2):
        raise ValueError("give its bounds, as in [1, 2.5], or one number to fix it")
    return [values[0], values[-1]]


def _rising(bounds: tuple[float, ...]) -> tuple[float, ...]:
    if bounds[0] > bounds[1]:
        raise ValueError(f"the lower bound comes first: write [{bounds[1]:g}, {bounds[0]:g}]")
    return bounds


def _usable(given: Any, handler: Any) -> Any:
    """Each fault gets one message, and not one for each form that weights may take."""
    if isinstance(given, str):
        if given not in ("clay", "sand"):
            raise ValueError("list a weight for each value, or write clay or sand for the published range")
        return given
    is_named = isinstance(given, Mapping)
    weights = list(given.values()) if is_named else given if isinstance(given, list | tuple) else [given]
    if odd := [one for one in weights if type(one) not in (int, float) or not math.isfinite(one)]:
        raise ValueError(f"a weight is a number, unlike {str(odd[0])[:40]}")
    if min(weights, default=0) < 0:
        raise ValueError(f"a weight cannot be negative, as {min(weights):g} is")
    if not any(weights):
        raise ValueError("at least one weight must be above zero")
    return handler({str(value): weight for value, weight in given.items()} if is_named else weights)


Bounds = Annotated[tuple[Positive, ...], BeforeValidator(_both_ends), AfterValidator(_rising)]
Weights = Annotated[dict[str, float] | tuple[float, ...] | Literal["clay", "sand"], WrapValidator(_usable)]


class Recommend(Settings):
    """Rounded factors for each value of the `by` axes, chosen across all the others."""

    by: Annotated[tuple[str, ...], BeforeValidator(listed)] = Field(
        (), description="axes of the grid that each get a factor of their own, such as r; unset: one for all"
    )
    step: Annotated[float, Field(ge=0.001, le=0.5)] = Field(
        0.05, description="each factor is a multiple of this"
    )
    rounds: Literal["phi_g", "gamma"] = Field(
        "phi_g", description="which is the multiple: φ_g, or γ = 1 / φ_g"
    )
    objective: Literal["worst", "least_squares", "asymmetric"] = Field(
        "worst",
        description="worst meets the target everywhere; least_squares comes closest to it; asymmetric "
        "counts a shortfall for more than an excess",
    )
    floor: Annotated[float, Field(ge=0, le=8)] | None = Field(
        None, description="a β that every situation must reach"
    )
    factors: Annotated[dict[str, Bounds], Field(min_length=1, max_length=MOST_FACTORS)] | None = Field(
        None,
        description="those to find together, by path, each with its bounds or a fixed value; unset: phi_g",
    )
    weights: dict[str, Weights] | None = Field(
        None,
        description="by axis: a list in the order of its values, or a weight by each value, or clay or sand "
        "for a published range; unset: equal",
    )
    average: Annotated[tuple[str, ...], BeforeValidator(listed)] = Field(
        (), description="axes that the designer does not know: p_f is averaged over them before β is taken"
    )
    checks: Annotated[int, Field(ge=0, le=200)] = Field(
        4, description="situations that are simulated afresh at each set of rounded factors"
    )

    @property
    def is_whole_code(self) -> bool:
        """Whether it asks for more than one factor for the worst case."""
        return (
            self.objective != "worst"
            or self.floor is not None
            or bool(self.factors or self.weights or self.average)
        )
