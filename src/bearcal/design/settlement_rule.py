"""The design rule against settlement and tilt."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bearcal.arrays import Array
from bearcal.design.actions import Action, PartialFactors
from bearcal.design.base_plan import BasePlan
from bearcal.design.elementwise import Number, exp, larger, log, number, smaller, sqrt
from bearcal.design.rule import Characteristic, Sensitivities, per_ln_phi_g
from bearcal.design.settlement import GREATEST_WIDTH, LEAST_WIDTH, compliance

_UNIT = Characteristic(0.0, 0.0, 1.0)


@dataclass(frozen=True)
class SettlementRule:
    """The width at which a rigid footing on a uniform elastic layer settles by φ_g × `limit`.

    That is at its centre, or `at_edge`. With a limit on `tilt` it also tilts by no more than φ_g times that.
    Both take the worst of the `actions`. A circle is taken as the square of its area.
    The width stays between `LEAST_WIDTH` and `widest`; `attainable` tells if the widest is enough.
    """

    service_load: float
    limit: float
    depth: float
    poisson: float
    rough: bool = False
    aspect: float | None = None
    is_round: bool = False
    self_weight: float = 0.0  # kPa
    at_edge: bool = False
    tilt: float | None = None
    actions: tuple[Action, ...] = ()

    @property
    def plan(self) -> BasePlan:
        return BasePlan(self.aspect, self.is_round)

    @property
    def sees_tilt(self) -> bool:
        return self.at_edge or self.tilt is not None

    @property
    def _side(self) -> float:
        """Of the rectangle that stands for the footing, over its width."""
        return math.sqrt(math.pi) / 2 if self.is_round else 1.0

    def flexibility(self, soil: Characteristic, width: Number, axis: int | None = None) -> Number:
        """The settlement for a unit load, or the tilt along an `axis` for a unit moment."""
        curve = compliance(self.depth, self.poisson, self.rough and axis is None, self.aspect, axis)
        return exp(number(curve.at(log(self._side * number(width))))) / number(soil.young)

    def tilts(self, soil: Characteristic, width: Number, action: Action) -> list[Number]:
        """Along x and y, in radians."""
        moments = enumerate((action.moment, action.moment_y))
        return [abs(one) * self.flexibility(soil, width, axis) if one else 0.0 for axis, one in moments]

    def greatest_tilt(self, soil: Characteristic, width: Number) -> Number:
        found: Number = 0.0
        for x, y in (self.tilts(soil, width, action) for action in self.actions):
            found = larger(found, sqrt(x**2 + y**2))
        return found

    def own_settlement(self, soil: Characteristic, width: Number) -> Number:
        """Under the footing's weight alone."""
        return self.self_weight * self.plan.area(number(width)) * self.flexibility(soil, width)

    def settlement(self, soil: Characteristic, width: Number) -> Number:
        """Under the service load and the footing's weight, m."""
        unit = self.flexibility(soil, width)
        found = self.service_load * unit
        for action in self.actions if self.at_edge else ():
            x, y = self.tilts(soil, width, action)
            rise = sqrt(x**2 + y**2) if self.is_round else x + y * (self.aspect or 0.0)
            found = larger(found, action.vertical * unit + rise * number(width) / 2)
        return found + self.self_weight * self.plan.area(number(width)) * unit

    def utilisation(self, soil: Characteristic, width: Number) -> Number:
        """Of the limits themselves."""
        of_tilt = self.greatest_tilt(soil, width) / self.tilt if self.tilt else 0.0
        return larger(self.settlement(soil, width) / self.limit, of_tilt)

    def resistance(self, soil: Characteristic, width: Number) -> Number:
        """The load that, with the footing's weight, takes it to a limit."""
        own = self.own_settlement(soil, width) if self.self_weight else 0.0
        share = larger(self.limit - own, 0.0) / (self.settlement(soil, width) - own)
        if self.tilt:
            share = smaller(share, self.tilt / larger(self.greatest_tilt(soil, width), 1e-300))
        return self.service_load * share

    @cached_property
    def _curve(self) -> tuple[Array, Array]:
        """−ln(utilisation × modulus) and ln(width), as far as a wider footing helps."""
        ln_widths = np.linspace(math.log(LEAST_WIDTH), math.log(GREATEST_WIDTH), 4000)
        reserves = -np.log(self.utilisation(_UNIT, np.exp(ln_widths)))
        return reserves[: reserves.argmax() + 1], ln_widths[: reserves.argmax() + 1]

    @property
    def widest(self) -> float:
        """Beyond some width, a heavy footing only settles more."""
        return math.exp(self._curve[1][-1]) if self.self_weight else GREATEST_WIDTH

    def attainable(self, soil: Characteristic, factors: PartialFactors) -> Number:
        return self.utilisation(soil, self.widest) <= number(factors["phi_g"])

    def width(self, soil: Characteristic, factors: PartialFactors) -> Number:
        if self.self_weight or self.actions:
            return exp(number(np.interp(-log(number(factors["phi_g"]) * number(soil.young)), *self._curve)))
        allowed = number(factors["phi_g"]) * self.limit * number(soil.young) / self.service_load
        curve = compliance(self.depth, self.poisson, self.rough, self.aspect, None)
        width = exp(number(curve.ln_width(log(allowed)))) / self._side
        return smaller(larger(width, LEAST_WIDTH), GREATEST_WIDTH)

    def sensitivities(self, soil: Characteristic, factors: PartialFactors) -> Sensitivities:
        slope = per_ln_phi_g(self, soil, factors)
        return Sensitivities(0.0 * slope, 0.0 * slope, slope, slope)
