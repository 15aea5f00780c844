"""Design rules: the width of a footing, from characteristic soil, factored loads and a set of factors."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from bearcal.design.actions import Action, Combination, PartialFactors
from bearcal.design.base_plan import WIDEST, BasePlan, Effective, eccentric_width
from bearcal.design.elementwise import (
    Number,
    atan,
    exp,
    larger,
    log,
    number,
    rising_root,
    smaller,
    sqrt,
    tan,
    where,
)
from bearcal.design.equations import Bearing, BearingFactors, equation_named
from bearcal.design.punching import passive_coefficient, punching_shear
from bearcal.soil.profile import WATER

WATER_DEPTH = 1.5  # widths below the base, beyond which a water table has no effect


class LayerStrength(NamedTuple):
    """What a footing on a layer's top would bear on, and the layer's own mean, through which one punches."""

    c: Number
    phi: Number
    own_c: Number
    own_phi: Number


class Characteristic(NamedTuple):
    """The soil as the designer takes it. Where collapse is checked on `layers`, c and φ are the first's."""

    c: Number
    phi: Number
    young: Number = math.nan
    layers: tuple[LayerStrength, ...] = ()

    def changed(self, ln_c: float = 0.0, phi: float = 0.0, ln_young: float = 0.0) -> "Characteristic":
        ratio = math.exp(ln_c)
        layers = tuple(
            LayerStrength(one.c * ratio, one.phi + phi, one.own_c * ratio, one.own_phi + phi)
            for one in self.layers
        )
        return Characteristic(
            number(self.c) * ratio, number(self.phi) + phi, number(self.young) * math.exp(ln_young), layers
        )


class Sensitivities(NamedTuple):
    """Derivatives of ln(width)."""

    per_ln_c: Number
    per_phi: Number
    per_ln_young: Number
    per_ln_phi_g: Number


class DesignRule(Protocol):
    def width(self, soil: Characteristic, factors: PartialFactors) -> Number: ...

    def sensitivities(self, soil: Characteristic, factors: PartialFactors) -> Sensitivities: ...


@dataclass(frozen=True)
class Provisions:
    """A code's rules round its equation."""

    depth_factors: bool = True
    greatest_d_q: float | None = None
    inclination_factors: bool = True
    eccentricity_limit: float | None = None  # of e / B
    drained_adhesion: bool = True  # whether c′ resists sliding
    sliding_limit: float | None = None  # of the undrained resistance to sliding, over V
    factored_sliding_limit: bool = False  # whether the factor on sliding acts on that limit too


@dataclass(frozen=True)
class Stratum:
    """A layer that the designer checks. `depth` and the total `stress` are at its top, below the base."""

    depth: float
    undrained: bool
    unit_weight: float
    stress: float


class DesignLayer(NamedTuple):
    """The design values of a `LayerStrength`."""

    c: Number
    tan_phi: Number
    own_c: Number
    own_tan_phi: Number


class DesignValues(NamedTuple):
    """The soil from the base down, and what multiplies the resistances."""

    layers: list[DesignLayer]
    on_bearing: Number
    on_sliding: Number


@dataclass(frozen=True)
class CollapseRule:
    """Bearing, punching into each `lower` layer, sliding and eccentricity, on the effective area.

    In the `resistance` format φ_g multiplies the resistances; in the `material` format, c and tan φ.
    `aspect` is L / B, or None for a strip, whose loads are per metre. `water_table` is in m below the
    ground. Stresses are effective unless a layer is `undrained`.
    """

    combinations: tuple[Combination, ...]
    equation: str = "fenton"
    format: str = "resistance"
    rough: bool = False
    unit_weight: float = 0.0
    embedment: float = 0.0
    water_table: float | None = None
    aspect: float | None = None
    undrained: bool = False
    provisions: Provisions = Provisions()
    lower: tuple[Stratum, ...] = ()
    stands_for: str | None = None  # on drained and undrained layers, the divisor that φ_g replaces
    is_round: bool = False
    self_weight: float = 0.0  # kPa on the base, which each action adds with its own factor
    cover_weight: float | None = None  # the unit weight above the base, if it is not `unit_weight`

    @cached_property
    def plan(self) -> BasePlan:
        return BasePlan(self.aspect, self.is_round)

    def on_base(self, action: Action, width: Number) -> tuple[Action, Effective]:
        """The action with the weight of a footing of this width, and the area that bears it."""
        whole = action.carrying(self.self_weight * self.plan.area(width))
        return whole, self.plan.effective(width, whole)

    def eccentric_width(self, action: Action, limit: float = 0.5) -> float:
        """That at which e / B is the `limit`. By default the load is then at the edge."""
        return eccentric_width(self.plan, action, self.self_weight, limit)

    def width(self, soil: Characteristic, factors: PartialFactors) -> Number:
        """The widest footing that any check needs. It skips one that no width passes: see `slides`."""
        width = None
        for combination in self.combinations:
            design = self.design_values(soil, combination.applied(factors))
            for action in combination.actions:
                for place in range(len(design.layers)):
                    width = self.bearing_width(design, action, place, width)
                if action.shear:
                    width = larger(width, self.sliding_width(design, action))
                if action.has_moment and (limit := self.provisions.eccentricity_limit):
                    width = larger(width, self.eccentric_width(action, limit))
        return width

    def slides(self, soil: Characteristic, factors: PartialFactors) -> Number:
        """Whether the check of sliding fails at any width."""
        found: Number = False
        for combination in self.combinations:
            design = self.design_values(soil, combination.applied(factors))
            for action in combination.actions:
                found = found | self.always_slides(design, action)
        return found

    def allows(self, soil: Characteristic, factors: PartialFactors) -> bool:
        """Whether some width passes every check."""
        return not self.slides(soil, factors) and bool(self.width(soil, factors) < 0.99 * WIDEST)

    def weakest(self, soil: Characteristic, factors: PartialFactors) -> int:
        """The place of the layer that needs the widest footing."""
        return max(
            (self.bearing_width(design, action, place), place)
            for combination in self.combinations
            for design in [self.design_values(soil, combination.applied(factors))]
            for action in combination.actions
            for place in range(len(design.layers))
        )[1]

    def pressure(
        self,
        soil: Characteristic,
        width: Number,
        horizontal: Number = 0.0,
        moment: Number = 0.0,
        horizontal_y: float = 0.0,
        moment_y: float = 0.0,
    ) -> Number:
        """The unfactored bearing resistance V / A, for a whole load with these ratios H / V and M / V."""
        design, width = self.design_values(soil, Combination(()).applied({"phi_g": 1.0})), number(width)
        unit = Action(1.0, number(horizontal), number(moment), None, horizontal_y, moment_y)
        effective, slope = self.plan.effective(width, unit), unit.shear
        share = effective.area / self.plan.area(width)

        def least(vertical: Number, shear: Number) -> Number:
            found = self.resistance(design, 0, effective, vertical, shear)
            for place in range(1, len(design.layers)):
                found = smaller(found, self.resistance(design, place, effective, vertical, shear))
            return found

        upright = least(1.0, 0.0)
        if isinstance(slope, float) and not slope:
            return upright * share

        def ln_utilisation(ln_share: Number) -> Number:
            load = upright * exp(ln_share)
            return _ln_ratio(load, least(load, slope * load))

        return upright * exp(rising_root(ln_utilisation, -12.0, 0.0, 1.0)) * share

    def sensitivities(self, soil: Characteristic, factors: PartialFactors) -> Sensitivities:
        return differenced(self, soil._replace(young=math.nan), factors)

    # The ground

    @cached_property
    def strata(self) -> tuple[Stratum, ...]:
        above = self.unit_weight if self.cover_weight is None else self.cover_weight
        return Stratum(0.0, self.undrained, self.unit_weight, above * self.embedment), *self.lower

    def effective_stress(self, place: int) -> float:
        """Vertical, at a layer's top, kPa."""
        stratum = self.strata[place]
        if self.water_table is None:
            return stratum.stress
        return stratum.stress - WATER * max(self.embedment + stratum.depth - self.water_table, 0.0)

    def surcharge(self, place: int = 0) -> float:
        """On a layer's top, beside the footing."""
        return self.strata[place].stress if self.strata[place].undrained else self.effective_stress(place)

    def weight(self, place: int, width: Number) -> Number:
        """The unit weight in the N_γ term: buoyant with water at the layer's top, then rising linearly."""
        stratum = self.strata[place]
        if self.water_table is None or stratum.undrained:
            return stratum.unit_weight
        above_water = max(self.water_table - self.embedment - stratum.depth, 0.0)
        return stratum.unit_weight - WATER * (1 - smaller(above_water / (WATER_DEPTH * width), 1.0))

    def design_values(self, soil: Characteristic, factors: PartialFactors) -> DesignValues:
        """Soil without `layers` is taken as the first layer's, all the way down."""
        on_strength, on_resistance = (
            (factors["phi_g"], 1.0) if self.format == "material" else (1.0, factors["phi_g"])
        )

        def factored(c: Number, phi: Number, stratum: Stratum) -> tuple[Number, Number]:
            return (
                number(c) / factors["c_u" if stratum.undrained else "c"] * on_strength,
                tan(number(phi)) / factors["phi"] * on_strength,
            )

        layers = [
            DesignLayer(*factored(one.c, one.phi, stratum), *factored(one.own_c, one.own_phi, stratum))
            for one, stratum in zip(soil.layers, self.strata, strict=False)
        ]
        return DesignValues(
            layers or [DesignLayer(*2 * factored(soil.c, soil.phi, self.strata[0]))],
            on_resistance / factors["resistance"],
            on_resistance / factors["sliding"],
        )

    # Bearing and punching

    def bearing(
        self, layer: DesignLayer, place: int, effective: Effective, vertical: Number, shear: Number
    ) -> Bearing:
        """What the equation is given. A layer that is punched into takes no depth factors."""
        depth = self.embedment / effective.width if self.provisions.depth_factors and not place else 0.0
        shear = shear if self.provisions.inclination_factors else 0.0
        return Bearing(
            layer.c, layer.tan_phi, effective.ratio, depth, vertical, shear, self.rough, effective.along
        )

    def bearing_factors(self, place: int, bearing: Bearing) -> BearingFactors:
        equation, most = equation_named(self.equation), self.provisions.greatest_d_q
        factors = equation.undrained if self.strata[place].undrained else equation.drained
        n = factors(bearing)
        if most is None:
            return n
        return n._replace(
            surcharge=smaller(n.surcharge, most * factors(bearing._replace(depth=0.0)).surcharge)
        )

    def punched(self, design: DesignValues, place: int) -> list[tuple[float, Number, Number, float, Number]]:
        """Of each layer above that one: its thickness, c, tan φ, mean effective stress and K_s."""
        return [
            (
                self.strata[above + 1].depth - self.strata[above].depth,
                layer.own_c,
                layer.own_tan_phi,
                (self.effective_stress(above) + self.effective_stress(above + 1)) / 2,
                passive_coefficient(layer.own_tan_phi),
            )
            for above, layer in enumerate(design.layers[:place])
        ]

    def resistance(
        self, design: DesignValues, place: int, effective: Effective, vertical: Number, shear: Number
    ) -> Number:
        """With failure in that layer. It is per unit of effective area, as are the inclining loads."""
        bearing = self.bearing(design.layers[place], place, effective, vertical, shear)
        n, surcharge = self.bearing_factors(place, bearing), self.surcharge(place)
        weight = self.weight(place, effective.width) * effective.width / 2
        pressure = bearing.c * n.cohesion + surcharge * n.surcharge + weight * n.weight
        if not place:
            return pressure
        slope = atan(bearing.horizontal / bearing.vertical)
        sides = punching_shear(self.punched(design, place), effective.width, bearing.ratio, slope)
        return pressure + sides - (surcharge - self.surcharge())

    def bearing_width(self, design: DesignValues, action: Action, place: int, least: Number = None) -> Number:
        """No less than `least`, which saves the search wherever that is enough."""
        lost, share = self.eccentric_width(action), design.on_bearing
        deep = (
            self.embedment and self.provisions.depth_factors and equation_named(self.equation).DEPTH_FACTORS
        )
        damp = self.water_table is not None and self.water_table > self.embedment

        def reserve(ln_beyond: Number) -> Number:
            whole, effective = self.on_base(action, lost + exp(ln_beyond))
            (vertical, shear), area = whole.inclining, effective.area
            resistance = self.resistance(design, place, effective, vertical / area, shear / area)
            return -_ln_ratio(whole.vertical / area, share * resistance)

        if not (place or action.horizontal or self.aspect or deep or damp or (action.on_weight and lost)):
            # The resistance is linear in the width.
            c, tan_phi, *_ = design.layers[0]
            n = self.bearing_factors(0, Bearing(c, tan_phi, rough=self.rough))
            needed, linear = action.vertical / share, c * n.cohesion + self.surcharge() * n.surcharge
            linear = linear - action.on_weight * self.self_weight / share
            quadratic = self.weight(0, 1.0) * n.weight / 2
            root = sqrt(larger(linear**2 + 4 * quadratic * needed, 0.0))
            width = lost + 2 * needed / larger(linear + root, 1e-300)
            width = smaller(width, WIDEST) if action.on_weight else width
        elif isinstance(least, float) and least > lost and np.all(reserve(math.log(least - lost)) >= 0):
            return least
        else:
            slope = 2.2 if self.aspect else 1.3
            width = lost + exp(rising_root(reserve, -math.log(WIDEST), math.log(WIDEST), slope))
        return width if least is None else larger(least, width)

    # Sliding

    def interface(self, design: DesignValues) -> tuple[Number, Number]:
        """The base's adhesion and friction: it is as strong as the first layer."""
        top = design.layers[0]
        adheres = self.undrained or self.provisions.drained_adhesion
        return smaller(top.c, top.own_c) * adheres, smaller(top.tan_phi, top.own_tan_phi)

    def greatest_sliding(self, design: DesignValues, action: Action) -> Number:
        """The cap on the design resistance of undrained soil."""
        limit = self.provisions.sliding_limit
        if limit is None or not self.undrained:
            return math.inf
        return (
            limit * action.vertical * (design.on_sliding if self.provisions.factored_sliding_limit else 1.0)
        )

    def sliding_resistance(self, design: DesignValues, action: Action, area: Number) -> Number:
        """A′c + V tan φ, factored and capped."""
        c, tan_phi = self.interface(design)
        whole = design.on_sliding * (area * c + action.vertical * tan_phi)
        return smaller(whole, self.greatest_sliding(design, action))

    def always_slides(self, design: DesignValues, action: Action) -> Number:
        """Whether no width passes the check of sliding."""
        return action.shear > self.sliding_resistance(design, self.on_base(action, WIDEST)[0], 1e12)

    def sliding_width(self, design: DesignValues, action: Action) -> Number:
        """That which adhesion and the footing's weight need. Only that weight can raise the cap."""
        (c, tan_phi), lost = self.interface(design), self.eccentric_width(action)
        unresisted = larger(action.shear / design.on_sliding - action.vertical * tan_phi, 0.0)
        area, offset = where(c > 0, unresisted / larger(c, 1e-300), 0.0), lost / 2
        if not (action.on_weight or action.moment_y or self.is_round):
            return smaller(
                offset + sqrt(offset**2 + area / self.aspect) if self.aspect else lost + area, WIDEST
            )

        def reserve(ln_beyond: Number) -> Number:
            whole, effective = self.on_base(action, lost + exp(ln_beyond))
            if action.on_weight:
                return -_ln_ratio(action.shear, self.sliding_resistance(design, whole, effective.area))
            return log(effective.area / larger(area, 1e-300))

        return lost + exp(rising_root(reserve, -math.log(WIDEST), math.log(WIDEST), 1.0))


def differenced(rule: DesignRule, soil: Characteristic, factors: PartialFactors) -> Sensitivities:
    """By central differences. A modulus of NaN is one that the rule does not use."""
    young = number(soil.young)
    is_elastic = not (isinstance(young, float) and math.isnan(young))
    per_ln_c = _ln_slope(lambda step: rule.width(soil.changed(ln_c=step), factors))
    return Sensitivities(
        per_ln_c,
        _ln_slope(lambda step: rule.width(soil.changed(phi=step), factors)),
        _ln_slope(lambda step: rule.width(soil.changed(ln_young=step), factors))
        if is_elastic
        else 0.0 * per_ln_c,
        per_ln_phi_g(rule, soil, factors),
    )


def per_ln_phi_g(rule: DesignRule, soil: Characteristic, factors: PartialFactors) -> Number:
    return _ln_slope(
        lambda step: rule.width(soil, {**factors, "phi_g": number(factors["phi_g"]) * exp(step)})
    )


def _ln_ratio(load: Number, resistance: Number) -> Number:
    """Finite even where nothing resists."""
    return log(load / larger(resistance, 1e-9 * load))


def _ln_slope(function: Callable[[float], Number], step: float = 1e-5) -> Number:
    return log(function(step) / function(-step)) / (2 * step)
