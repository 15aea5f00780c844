"""Factored loads, and the combinations that hold them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from bearcal.design.elementwise import Number, larger, number, sqrt

# By name. "phi_g" multiplies what a rule's format says. The others divide, and are 1 where they are left out.
PartialFactors = Mapping[str, Number]
DIVISORS = ("c_u", "c", "phi", "resistance", "sliding")  # "phi" is on its tangent


@dataclass(frozen=True)
class Action:
    """Factored loads at the centre of the base. `horizontal` and `moment` act along x, across the width."""

    vertical: float
    horizontal: float = 0.0
    moment: float = 0.0
    unfactored: tuple[float, float] | None = None  # V and H, where the inclination factors take those
    horizontal_y: float = 0.0
    moment_y: float = 0.0
    on_weight: float = 0.0  # the factor on the footing's weight, which is still to be added

    def carrying(self, weight: Number) -> "Action":
        """With a footing of this weight."""
        if not self.on_weight:
            return self
        unfactored = self.unfactored and (self.unfactored[0] + weight, self.unfactored[1])
        return replace(
            self, vertical=self.vertical + self.on_weight * weight, unfactored=unfactored, on_weight=0.0
        )

    @property
    def shear(self) -> Number:
        """The whole horizontal load."""
        return sqrt(self.horizontal**2 + self.horizontal_y**2) if self.horizontal_y else abs(self.horizontal)

    @property
    def has_moment(self) -> bool:
        return bool(self.moment or self.moment_y)

    @property
    def is_central(self) -> bool:
        return not (self.shear or self.has_moment)

    @property
    def eccentricity(self) -> float:
        return abs(self.moment) / self.vertical

    @property
    def eccentricity_y(self) -> float:
        return abs(self.moment_y) / self.vertical

    @property
    def inclining(self) -> tuple[float, float]:
        """The V and H of the inclination factors."""
        vertical, horizontal = self.unfactored or (self.vertical, self.shear)
        return vertical, abs(horizontal)


@dataclass(frozen=True)
class Combination:
    """Actions, each checked in turn, with the divisors that act beside φ_g.

    Unless it is `calibrated`, a combination keeps its own factors whatever φ_g, up to φ_g = 1. Past 1 it
    follows φ_g too, so that every target has a factor.
    """

    actions: tuple[Action, ...]
    sliding_factor: float = 1.0
    calibrated: bool = True
    c_u: float = 1.0
    c: float = 1.0
    phi: float = 1.0
    resistance: float = 1.0

    def applied(self, factors: PartialFactors) -> dict[str, Number]:
        """Every factor, as this combination takes it."""
        phi_g, own = (
            number(factors["phi_g"]),
            (self.c_u, self.c, self.phi, self.resistance, self.sliding_factor),
        )
        divisors = {name: one * factors.get(name, 1.0) for name, one in zip(DIVISORS, own, strict=True)}
        return {**factors, **divisors, "phi_g": phi_g if self.calibrated else larger(phi_g, 1.0)}
