"""The `footing` block."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from bearcal.design.combinations import rounded
from bearcal.footings.shapes import Footing
from bearcal.soil.profile import Profile
from bearcal.studies.settings import Settings


class FootingKeys(Settings):
    shape: Literal["strip", "square", "rectangle", "circle"] = Field(
        "strip",
        description="a pad stands on three-dimensional soil, and its loads are in kN; a circle's width is "
        "its diameter",
    )
    aspect: Annotated[float, Field(ge=1, le=10)] | None = Field(
        None, description="length over width of a rectangle; the width lies towards the soundings"
    )
    base: Literal["smooth", "rough"] = Field("smooth", description="contact between footing and soil")
    movement: Literal["held", "free"] = Field(
        "held", description="held moves straight down, as in the papers; free may tilt, slide and lift off"
    )
    embedment: Annotated[float, Field(ge=0, le=100)] = Field(
        0, description="depth of the base below ground, m"
    )
    weight: Literal["added", "included"] | None = Field(
        None,
        description="of the concrete and the backfill: added to the loads given, or included in them; unset: "
        "included, with a warning if it is embedded",
    )
    thickness: Annotated[float, Field(gt=0, le=20)] | None = Field(
        None,
        description="of the concrete, m, under backfill that weighs as the soil; unset: all weighs as soil",
    )
    unit_weight: Annotated[float, Field(ge=12, le=80)] = Field(25, description="of the concrete, kN/m³")
    overburden: Literal["surcharge", "soil"] = Field(
        "surcharge", description="the ground above the base only weighs, or is soil with its strength"
    )
    sides: Literal["smooth", "rough"] = Field("smooth", description="their contact with that soil")

    @model_validator(mode="after")
    def _aspect_of_a_rectangle(self) -> Self:
        if (self.shape == "rectangle") != (self.aspect is not None):
            raise ValueError("aspect (L / B) goes with shape: rectangle, and with no other shape")
        return self

    @property
    def is_buried(self) -> bool:
        """In soil that has strength."""
        return self.overburden == "soil" and self.embedment > 0

    def weight_doubt(self, profile: Profile) -> str | None:
        if self.weight is not None or not (self.embedment and profile.cover_weight):
            return None
        return (
            "The footing is embedded, so the overburden helps it, but it and its backfill weigh nothing "
            "unless your loads include them. That can raise β by 1 or more. Set footing.weight: added, or "
            "included if they do."
        )

    def pressures(self, profile: Profile) -> tuple[float, float]:
        """Of the concrete and of the backfill, in kPa, where they are added to the loads."""
        if self.weight != "added":
            return 0.0, 0.0
        thickness = self.thickness or 0.0
        return self.unit_weight * thickness, profile.cover_weight * max(self.embedment - thickness, 0.0)

    def footing(self, profile: Profile | None = None) -> Footing:
        """Without the `profile` it has no weight."""
        whole = sum(self.pressures(profile)) if profile else 0.0
        return Footing(
            self.base == "rough",
            self.movement == "free",
            1.0 if self.shape in ("square", "circle") else self.aspect,
            rounded(whole - profile.uplift) if whole and profile else 0.0,
            self.is_buried and self.sides == "rough",
            self.shape == "circle",
        )
