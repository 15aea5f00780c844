"""Design rules: the width of a footing, from characteristic soil, factored loads and a set of factors."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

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
from bearcal.design.settlement import GREATEST_WIDTH, LEAST_WIDTH, compliance
from bearcal.soil.profile import WATER

WATER_DEPTH = 1.5  # widths below the base, beyond which a water table has no effect
WIDEST = 1000.0  # m; given where no width meets a check of collapse

# By name. "phi_g" multiplies what a rule's format says. The others divide, and are 1 where they are left out.
PartialFactors = Mapping[str, Number]
DIVISORS = ("c_u", "c", "phi", "resistance", "sliding")  # "phi" is on its tangent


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
class Action:
    """Factored loads at the centre of the base."""

    vertical: float
    horizontal: float = 0.0
    moment: float = 0.0
    unfactored: tuple[float, float] | None = None  # V and H, where the inclination factors take those

    @property
    def eccentricity(self) -> float:
        return abs(self.moment) / self.vertical

    @property
    def inclining(self) -> tuple[float, float]:
        """The V and H of the inclination factors."""
        vertical, horizontal = self.unfactored or (self.vertical, self.horizontal)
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
    """Bearing, punching into each `lower` layer, sliding and eccentricity, on the width B′ = B − 2e.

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

    def width(self, soil: Characteristic, factors: PartialFactors) -> Number:
        """The widest footing that any check needs. It skips one that no width passes: see `slides`."""
        width = None
        for combination in self.combinations:
            design = self.design_values(soil, combination.applied(factors))
            for action in combination.actions:
                for place in range(len(design.layers)):
                    width = self.bearing_width(design, action, place, width)
                if action.horizontal:
                    width = larger(width, self.sliding_width(design, action))
                if action.moment and self.provisions.eccentricity_limit:
                    width = larger(width, action.eccentricity / self.provisions.eccentricity_limit)
        return width

    def slides(self, soil: Characteristic, factors: PartialFactors) -> Number:
        """Whether the check of sliding fails at any width."""
        found: Number = False
        for combination in self.combinations:
            design = self.design_values(soil, combination.applied(factors))
            for action in combination.actions:
                found = found | (abs(action.horizontal) > self.sliding_resistance(design, action, 1e12))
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
        self, soil: Characteristic, width: Number, horizontal: Number = 0.0, moment: Number = 0.0
    ) -> Number:
        """The unfactored bearing resistance V / A, for a load with these ratios H / V and M / V."""
        design, width = self.design_values(soil, Combination(()).applied({"phi_g": 1.0})), number(width)
        effective, slope = larger(width - 2 * abs(number(moment)), 1e-9), abs(number(horizontal))

        def least(vertical: Number, shear: Number) -> Number:
            found = self.resistance(design, 0, effective, width, vertical, shear)
            for place in range(1, len(design.layers)):
                found = smaller(found, self.resistance(design, place, effective, width, vertical, shear))
            return found

        upright = least(1.0, 0.0)
        if isinstance(slope, float) and not slope:
            return upright * effective / width

        def ln_utilisation(ln_share: Number) -> Number:
            load = upright * exp(ln_share)
            return _ln_ratio(load, least(load, slope * load))

        return upright * exp(rising_root(ln_utilisation, -12.0, 0.0, 1.0)) * effective / width

    def sensitivities(self, soil: Characteristic, factors: PartialFactors) -> Sensitivities:
        return differenced(self, soil._replace(young=math.nan), factors)

    # The ground

    @cached_property
    def strata(self) -> tuple[Stratum, ...]:
        return Stratum(0.0, self.undrained, self.unit_weight, self.unit_weight * self.embedment), *self.lower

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

    def effective_area(self, effective: Number, width: Number) -> Number:
        return effective * (self.aspect * width if self.aspect else 1.0)

    def bearing(
        self,
        layer: DesignLayer,
        place: int,
        effective: Number,
        width: Number,
        vertical: Number,
        shear: Number,
    ) -> Bearing:
        """What the equation is given. A layer that is punched into takes no depth factors."""
        ratio = 0.0 if self.aspect is None else effective / (self.aspect * width)
        depth = self.embedment / effective if self.provisions.depth_factors and not place else 0.0
        shear = shear if self.provisions.inclination_factors else 0.0
        return Bearing(layer.c, layer.tan_phi, ratio, depth, vertical, shear, self.rough)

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
        self,
        design: DesignValues,
        place: int,
        effective: Number,
        width: Number,
        vertical: Number,
        shear: Number,
    ) -> Number:
        """With failure in that layer. It is per unit of effective area, as are the inclining loads."""
        bearing = self.bearing(design.layers[place], place, effective, width, vertical, shear)
        n, surcharge = self.bearing_factors(place, bearing), self.surcharge(place)
        weight = self.weight(place, effective) * effective / 2
        pressure = bearing.c * n.cohesion + surcharge * n.surcharge + weight * n.weight
        if not place:
            return pressure
        slope = atan(bearing.horizontal / bearing.vertical)
        sides = punching_shear(self.punched(design, place), effective, bearing.ratio, slope)
        return pressure + sides - (surcharge - self.surcharge())

    def bearing_width(self, design: DesignValues, action: Action, place: int, least: Number = None) -> Number:
        """No less than `least`, which saves the search wherever that is enough."""
        lost, share = 2 * action.eccentricity, design.on_bearing
        deep = (
            self.embedment and self.provisions.depth_factors and equation_named(self.equation).DEPTH_FACTORS
        )
        damp = self.water_table is not None and self.water_table > self.embedment

        def reserve(ln_effective: Number) -> Number:
            effective = exp(ln_effective)
            area = self.effective_area(effective, effective + lost)
            vertical, shear = action.inclining
            resistance = self.resistance(
                design, place, effective, effective + lost, vertical / area, shear / area
            )
            return -_ln_ratio(action.vertical / area, share * resistance)

        if not (place or action.horizontal or self.aspect or deep or damp):
            # The resistance is linear in the width.
            c, tan_phi, *_ = design.layers[0]
            n = self.bearing_factors(0, Bearing(c, tan_phi, rough=self.rough))
            needed, linear = action.vertical / share, c * n.cohesion + self.surcharge() * n.surcharge
            quadratic = self.weight(0, 1.0) * n.weight / 2
            root = sqrt(larger(linear**2 + 4 * quadratic * needed, 0.0))
            width = lost + 2 * needed / larger(linear + root, 1e-300)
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

    def sliding_width(self, design: DesignValues, action: Action) -> Number:
        """That which adhesion needs, whatever the cap."""
        c, tan_phi = self.interface(design)
        unresisted = larger(abs(action.horizontal) / design.on_sliding - action.vertical * tan_phi, 0.0)
        area, offset = where(c > 0, unresisted / larger(c, 1e-300), 0.0), action.eccentricity
        width = offset + sqrt(offset**2 + area / self.aspect) if self.aspect else 2 * offset + area
        return smaller(width, WIDEST)


@dataclass(frozen=True)
class SettlementRule:
    """The width at which a rigid footing on a uniform elastic layer settles by φ_g × `limit`.

    The width stays between `LEAST_WIDTH` and `GREATEST_WIDTH`; `attainable` tells if the greatest is enough.
    """

    service_load: float
    limit: float
    depth: float
    poisson: float
    rough: bool = False
    aspect: float | None = None

    def settlement(self, soil: Characteristic, width: Number) -> Number:
        """Under the service load, m."""
        curve = compliance(self.depth, self.poisson, self.rough, self.aspect)
        return self.service_load / number(soil.young) * exp(number(curve.at(log(number(width)))))

    def resistance(self, soil: Characteristic, width: Number) -> Number:
        """The load that settles it by the limit."""
        return self.service_load * self.limit / self.settlement(soil, width)

    def attainable(self, soil: Characteristic, factors: PartialFactors) -> Number:
        return self.settlement(soil, GREATEST_WIDTH) <= number(factors["phi_g"]) * self.limit

    def width(self, soil: Characteristic, factors: PartialFactors) -> Number:
        allowed = number(factors["phi_g"]) * self.limit * number(soil.young) / self.service_load
        curve = compliance(self.depth, self.poisson, self.rough, self.aspect)
        return smaller(larger(exp(number(curve.ln_width(log(allowed)))), LEAST_WIDTH), GREATEST_WIDTH)

    def sensitivities(self, soil: Characteristic, factors: PartialFactors) -> Sensitivities:
        slope = _per_ln_phi_g(self, soil, factors)
        return Sensitivities(0.0 * slope, 0.0 * slope, slope, slope)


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
        _per_ln_phi_g(rule, soil, factors),
    )


def _per_ln_phi_g(rule: DesignRule, soil: Characteristic, factors: PartialFactors) -> Number:
    return _ln_slope(
        lambda step: rule.width(soil, {**factors, "phi_g": number(factors["phi_g"]) * exp(step)})
    )


def _ln_ratio(load: Number, resistance: Number) -> Number:
    """Finite even where nothing resists."""
    return log(load / larger(resistance, 1e-9 * load))


def _ln_slope(function: Callable[[float], Number], step: float = 1e-5) -> Number:
    return log(function(step) / function(-step)) / (2 * step)
