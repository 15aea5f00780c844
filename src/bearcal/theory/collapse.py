"""The closed form of collapse, for a smooth, held footing under a central vertical load."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from bearcal.arrays import Array
from bearcal.design.rule import Characteristic, Provisions
from bearcal.numerics.bearing import n_gamma
from bearcal.numerics.dilation import reduced_strength
from bearcal.numerics.fields.correlation import Rectangle
from bearcal.theory.closed_form import ClosedForm, Designed, Ground, Zone, properties

_STEP = 1e-5

# N_γ of a smooth strip by the method of characteristics, and a parabola through its ratio to the papers'.
_ANGLES, _EXACT_N_GAMMA = np.radians([20, 25, 30, 35, 40]), np.array([1.5786, 3.4611, 7.653, 17.577, 43.187])
_TO_EXACT = np.polyfit(_ANGLES, _EXACT_N_GAMMA / n_gamma(_ANGLES, rough=False), 2)


@dataclass(frozen=True)
class CollapseTheory(ClosedForm):
    """The equations as printed, linearised at the mean soil.

    The true capacity is the papers' equation whichever one designs the footing, since the codes' N_γ are
    far too high. Sand has the exact N_γ, and soil that dilates less than φ has Davis's reduced strength.
    """

    read: ClassVar[tuple[int, int]] = 0, 1

    @property
    def _most_ln_phi_g(self) -> float:
        """A greater factor on tan φ would overflow N_q."""
        return 2.0 if self.problem.rule.format == "material" else super()._most_ln_phi_g

    def _ln_capacity(self, soil: Characteristic, width: Array) -> Array:
        if self.layer.dilation_ratio < 1:
            soil = Characteristic(*reduced_strength(soil.c, soil.phi, self.layer.dilation_ratio)[:2])
        rule = replace(self.problem.rule, equation="fenton", provisions=Provisions())
        pressure = rule.pressure(soil, width)
        if not self.layer.cohesive:
            # A rough base doubles the weight's term and changes no other.
            from_weight = replace(rule, rough=True).pressure(soil, width) - pressure
            pressure = pressure + from_weight * (np.polyval(_TO_EXACT, np.clip(soil.phi, 0.2, 0.9)) - 1)
        if rule.self_weight:
            pressure = np.maximum(pressure - rule.self_weight, 1e-6 * pressure)
        return np.log(pressure * self.problem.shape.area(width))  # type: ignore[arg-type]

    def resistance(self, change: Array, width: Array) -> tuple[Array, Array]:
        c, phi, *_ = self.soil(change)

        def at(ln_c: float, angle: float) -> Array:
            return self._ln_capacity(Characteristic(c * np.exp(ln_c), phi + angle), width)

        rises = properties(at(_STEP, 0) - at(-_STEP, 0), at(0, _STEP) - at(0, -_STEP), 0.0)
        return at(0, 0), rises / (2 * _STEP)

    def design(self, ground: Ground, phi_g: Array) -> Designed:
        rule, taken, unchanged = self.problem.rule, self.soil(ground.shift), np.zeros(ground.shift.shape)
        width = np.asarray(self.state.width(phi_g, taken))
        ln_resistance, per_zone = self.resistance(unchanged, width)
        wider, narrower = (
            self._ln_capacity(self.soil(unchanged), width * np.exp(x)) for x in (_STEP, -_STEP)
        )
        per_reading = (
            properties(*rule.sensitivities(taken, self.state.factors(phi_g))[:3])
            * (wider - narrower)
            / (2 * _STEP)
        )
        drift = (per_zone + per_reading) * ground.to_median + per_reading * self.biases(width)
        return Designed(width, ln_resistance + drift.sum(axis=0), per_zone, per_reading)

    def zone(self, width: Array) -> Zone:
        """A square whose side W is a fraction of the wedge's depth, cut off at bedrock.

        Under a square pad it is a cube, and a rectangle lengthens it by L − B.
        """
        side = self.averaging_fraction / 2 * width * np.tan(np.pi / 4 + self.layer.friction.mean / 2)
        height, aspect = np.minimum(side, self.problem.profile.depth), self.problem.footing.aspect
        length = side + (aspect - 1) * width if aspect else None
        return [(1.0, Rectangle(0.0, height / 2, side, height, 0.0, length))]


@dataclass(frozen=True)
class TabulatedTheory(CollapseTheory):
    """With the two changes that reproduce the table of Fenton, Zhang and Griffiths (2008).

    The zone is sized for `reference_phi_g` whatever the factor, and d ln N_c / dφ is left unsquared in the
    soil's variance.
    """

    def design(self, ground: Ground, phi_g: Array) -> Designed:
        reference = self.state.width(self.reference_phi_g)
        return super().design(ground, phi_g)._replace(width=np.asarray(reference))

    def covariance(self, ground: Ground, first: Array, second: Array) -> Array:
        def rooted(slopes: Array) -> Array:
            return properties(slopes[0], np.sign(slopes[1]) * np.sqrt(np.abs(slopes[1])), slopes[2])

        return super().covariance(ground, rooted(first), rooted(second))
