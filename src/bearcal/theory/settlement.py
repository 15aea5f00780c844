"""The closed form of settlement.

Fenton, Griffiths and Cavers (2005) take the footing to feel the geometric mean of the modulus beneath it.
Here that mean is weighted by depth: each slice counts for its share of the settlement, and is as wide as a
load spread at 2 to 1. Nothing is fitted.

As θ goes to 0 or ∞ the readings and the footing see the same modulus, so φ_g tends to the service load over
the load that is exceeded with probability p_m.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import ClassVar, cast

import numpy as np
from numpy.typing import ArrayLike

from bearcal.arrays import Array
from bearcal.design.settlement_rule import SettlementRule
from bearcal.numerics.fields.correlation import Rectangle
from bearcal.theory.closed_form import ClosedForm, Designed, Ground, Zone, properties

_SLICES = 4


@dataclass(frozen=True)
class SettlementTheory(ClosedForm):
    """The resistance is the load that settles the footing by the limit. No width is taken to be capped."""

    read: ClassVar[tuple[int, int]] = 2, 0

    @property
    def rule(self) -> SettlementRule:
        return cast(SettlementRule, self.state.rule)

    def resistance(self, change: Array, width: Array) -> tuple[Array, Array]:
        load = self.rule.resistance(self.soil(change), width)
        return np.log(load), properties(0.0, 0.0, 1.0, load)

    def design(self, ground: Ground, phi_g: Array) -> Designed:
        overrated = ground.shift + self.biases(phi_g)
        width = np.asarray(self.state.width(phi_g, self.soil(ground.to_median + overrated)))
        modulus = properties(0.0, 0.0, 1.0, width)
        return Designed(width, np.log(self.rule.service_load / phi_g) - overrated[2], modulus, -modulus)

    def width_of_zone(self, ground: Ground, designed: Designed, phi_g: ArrayLike) -> Array:
        """That of the footing most likely to fail.

        Its sounding reads stiff, and width is so sensitive to the modulus that it feels far less soil.
        """
        within, shared = self.zone_terms(ground, designed.width)
        modulus, variance = designed.per_zone, self.variance(ground, designed, within, shared)
        overrating = self.reading_covariance(ground, modulus, modulus)
        overrating = overrating - self.covariance(ground, modulus, modulus) * shared
        margin = designed.ln_resistance - self.demand.ln_median
        stiffer = margin * overrating / (variance + self.demand.ln_deviation**2)
        read = ground.to_median + ground.shift + self.biases(stiffer) + modulus * stiffer
        return np.asarray(self.state.width(phi_g, self.soil(read)))

    def zone(self, width: Array) -> Zone:
        """The share above a depth is the settlement of a layer that deep, over the whole one's."""
        rule, soil = self.rule, self.state.mean_soil
        depths = [width * ((1 + rule.depth / width) ** (i / _SLICES) - 1) for i in range(_SLICES + 1)]

        def share_above(depth: Array) -> Array:
            scale = rule.depth / depth
            thinner = rule.settlement(soil, width * scale) * (scale if rule.aspect else 1)
            return thinner / rule.settlement(soil, width)

        shares = [np.zeros(()), *(share_above(depth) for depth in depths[1:])]
        slices: Zone = []
        for (top, bottom), (above, below) in zip(pairwise(depths), pairwise(shares), strict=True):
            middle = (top + bottom) / 2
            length = rule.aspect * width + middle if rule.aspect else None
            slices.append((below - above, Rectangle(0.0, middle, width + middle, bottom - top, 0.0, length)))
        return slices
