"""The `soil` block: one layer, or several that each override its keys."""

import math
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from bearcal.numerics.fields.models import Correlation, model_names
from bearcal.soil.friction import BoundedFriction, Friction, LognormalFriction
from bearcal.soil.profile import WATER, Layer, Modulus, Profile
from bearcal.studies.lrfd.blocks.ranges import Length
from bearcal.studies.settings import Degrees, NonNegative, Positive, Settings, Unit, Variation

USUAL_V_PHI = 0.1
_BOUNDED = ("phi_min", "phi_max", "phi_scale")


def _in_kilopascals(young: float) -> float:
    if young < 500:
        raise ValueError("Young's modulus is in kPa and at least 500: write 30 MPa as 30000")
    return young


MeanAngle = Annotated[float, Field(ge=0, le=50), Unit.DEGREES]
AngleVariation = Annotated[float, Field(ge=0, le=0.5), Unit.FRACTION]
Steepness = Annotated[float, Field(ge=0, le=10)]
Coefficient = Annotated[float, Field(ge=-1, le=1)]
Share = Annotated[float, Field(ge=0, le=1)]
UnitWeight = Annotated[float, Field(ge=0, le=30)]
Gradient = Annotated[float, Field(ge=-1e4, le=1e4)]
Young = Annotated[float, Field(le=1e8), AfterValidator(_in_kilopascals)]
_MODELS = ", ".join(model_names())


class LayerKeys(Settings):
    """A key left out is that of `soil`."""

    thickness: Length | None = Field(
        None, description="m; the last layer may leave it out, and reach bedrock"
    )
    mean_c: NonNegative | None = Field(None, description="mean cohesion at the layer's top, kPa")
    gradient_c: Gradient | None = Field(None, description="its rise with depth, kPa/m")
    v_c: Variation | None = Field(None, description="its coefficient of variation; unset: grid.v_c")
    phi_min: Degrees | None = Field(None, description="lower bound of the friction angle, degrees")
    phi_max: Degrees | None = Field(None, description="upper bound of the friction angle, degrees")
    phi_scale: Steepness | None = Field(None, description="the papers' s")
    mean_phi: MeanAngle | None = Field(None, description="mean friction angle, degrees")
    v_phi: AngleVariation | None = Field(None, description="its coefficient of variation")
    rho: Coefficient | None = Field(None, description="correlation between the fields behind c and φ")
    unit_weight: UnitWeight | None = Field(None, description="kN/m³")
    dilation_ratio: Share | None = Field(None, description="ψ / φ")
    theta: Positive | None = Field(None, description="scale of fluctuation, m; unset: grid.theta")
    theta_vertical: Positive | None = Field(None, description="vertical scale of fluctuation, m")
    correlation: str | None = Field(None, description=f"one of {_MODELS}")
    smoothness: float | None = Field(None, description="of the matern correlation")
    young: Young | None = Field(None, description="mean Young's modulus at the layer's top, kPa")
    gradient_young: float | None = Field(None, description="its rise with depth, kPa/m")
    v_young: Variation | None = Field(None, description="its coefficient of variation")
    rho_young: Coefficient | None = Field(None, description="correlation between modulus and strength")

    @model_validator(mode="after")
    def _one_kind_of_friction(self) -> Self:
        if self.mean_phi is not None and any(getattr(self, key) is not None for key in _BOUNDED):
            raise ValueError("mean_phi stands in place of phi_min, phi_max and phi_scale: give one kind")
        return self


class CoverKeys(LayerKeys):
    thickness: Length | None = Field(None, description="leave it out: it is footing.embedment")


class Soil(Settings):
    mean_c: NonNegative = Field(100, description="mean cohesion at the footing's base, kPa; 0 for sand")
    gradient_c: Gradient = Field(0, description="rise of the mean cohesion with depth, kPa/m")
    phi_min: Degrees = Field(10, description="lower bound of the friction angle, degrees")
    phi_max: Degrees = Field(30, description="upper bound of the friction angle, degrees; 0 is undrained")
    phi_scale: Steepness | None = Field(
        None, description="the papers' s, the scatter of φ; unset: 10 V_c, at most 5"
    )
    mean_phi: MeanAngle | None = Field(
        None, description="mean of a lognormal friction angle, degrees, in place of the three keys above"
    )
    v_phi: AngleVariation | None = Field(
        None, description=f"its coefficient of variation; unset: {USUAL_V_PHI}"
    )
    rho: Coefficient = Field(0, description="correlation between the Gaussian fields behind c and φ")
    depth: Length = Field(4.8, description="depth from the footing's base to bedrock, m")
    theta_vertical: Positive | None = Field(
        None, description="vertical scale of fluctuation, m; unset: equal to grid.theta"
    )
    correlation: str = Field(
        "markov", description=f"shape of the correlation: one of {_MODELS}, or a plug-in's"
    )
    smoothness: float | None = Field(None, description="ν of the matern correlation; 0.5 is markov")
    unit_weight: UnitWeight = Field(
        0, description="unit weight, kN/m³: the total one if water_table is given, else the effective one"
    )
    water_table: Annotated[float, Field(ge=0, le=1100)] | None = Field(
        None, description="depth of the water table below the ground, m; unset: none"
    )
    dilation_ratio: Share = Field(1, description="ψ / φ; 1 is associated flow")
    young: Young = Field(30_000, description="mean Young's modulus at the footing's base, kPa")
    gradient_young: float | None = Field(
        None, description="its rise with depth, kPa/m; unset: in proportion to the cohesion's"
    )
    v_young: Variation | None = Field(None, description="its coefficient of variation; unset: V_c")
    rho_young: Coefficient = Field(
        0, description="correlation between the Gaussian fields behind the modulus and c (φ, in sand)"
    )
    poisson: Annotated[float, Field(ge=0, le=0.499)] = Field(0.3, description="Poisson's ratio")
    layers: tuple[LayerKeys, ...] = Field(
        (), max_length=10, description="from the footing's base down; each overrides the keys above"
    )
    cover: CoverKeys | None = Field(
        None,
        description="the ground above the base, as a layer of its own; unset: the first layer goes on up",
    )

    @model_validator(mode="after")
    def _usable(self) -> Self:
        fields = type(self).model_fields
        if self.mean_phi is not None and any(getattr(self, key) != fields[key].default for key in _BOUNDED):
            raise ValueError("mean_phi stands in place of phi_min, phi_max and phi_scale: give one kind")
        if self.v_phi is not None and {
            self.mean_phi,
            *(one.mean_phi for one in (*self.layers, self.cover) if one),
        } == {None}:
            raise ValueError("v_phi needs mean_phi; between phi_min and phi_max, phi_scale sets the scatter")
        if self.cover and self.cover.thickness:
            raise ValueError("cover: its thickness is footing.embedment, so leave it out")
        self.profile(0.0, elastic=False)
        return self

    def profile(self, embedment: float, elastic: bool, is_buried: bool = False) -> Profile:
        """With the modulus only if `elastic`, so that it reruns no study of collapse."""
        bounds, layers = self._bounds(), []
        for place, keys in enumerate(self.layers or (LayerKeys(),)):
            try:
                layers.append(self._layer(keys, bounds[place], bounds[place + 1], elastic))
            except ValueError as error:
                raise ValueError(f"layers: in layer {place + 1}, {error}" if self.layers else error) from None
        try:
            cover = self._layer(self.cover, -embedment, 0.0, elastic) if self.cover and embedment else None
        except ValueError as error:
            raise ValueError(f"soil.cover: {error}") from None
        profile = Profile(tuple(layers), embedment, self.water_table, is_buried, cover)
        ground = np.array([-embedment])
        if is_buried and (profile.mean_c(ground)[0] < -1e-9 or profile.mean_young(ground)[0] < -1e-6):
            raise ValueError(
                "footing.overburden: the first layer's trend takes its mean below zero before it reaches the "
                "ground; describe the soil above the base in soil.cover"
            )
        return profile

    def _bounds(self) -> list[float]:
        bounds = [0.0]
        for place, layer in enumerate(self.layers[:-1], 1):
            if layer.thickness is None:
                raise ValueError(f"layers: layer {place} needs a thickness; only the last may leave it out")
            bounds.append(round(bounds[-1] + layer.thickness, 9))
        last = self.layers[-1].thickness if self.layers else None
        if bounds[-1] > self.depth - 1e-3 or (last and not math.isclose(bounds[-1] + last, self.depth)):
            raise ValueError(
                f"layers: they reach {bounds[-1] + (last or 0):g} m below the footing's base, but bedrock is "
                f"at soil.depth = {self.depth:g} m; change the depth, or leave out the last thickness"
            )
        return [*bounds, self.depth]

    def _layer(self, own: LayerKeys, top: float, bottom: float, elastic: bool) -> Layer:
        given = own.model_dump(exclude_none=True)
        keys = self.model_dump(exclude={"layers", "cover"})
        keys["mean_c"] += self.gradient_c * top  # a layer with no mean of its own continues the trend
        if given.keys() & _BOUNDED:
            keys["mean_phi"] = None
        if "correlation" in given:
            keys["smoothness"] = None
        keys |= given
        layer = Layer(
            top,
            bottom,
            keys["mean_c"],
            _friction(keys, own),
            keys["gradient_c"],
            own.v_c,
            keys["rho"],
            keys["unit_weight"],
            keys["dilation_ratio"],
            own.theta,
            keys["theta_vertical"],
            Correlation(keys["correlation"], keys["smoothness"]),
            self._modulus(keys, own, top, bottom) if elastic else None,
        )
        self._check_strength(layer)
        return layer

    def _check_strength(self, layer: Layer) -> None:
        lowest = min(layer.mean_c, layer.mean_c + layer.gradient_c * (layer.bottom - layer.top))
        if lowest < 0:
            raise ValueError(f"gradient_c takes the mean cohesion down to {lowest:g} kPa")
        if not layer.cohesive and not layer.friction.mean:
            raise ValueError("mean_c is 0 and there is no friction, so the soil has no strength")
        if not layer.mean_c and not layer.unit_weight and layer.friction.mean:
            raise ValueError("mean_c: soil without cohesion takes its strength from weight; set unit_weight")
        if self.water_table is not None and layer.unit_weight <= WATER + 1:
            raise ValueError(
                f"unit_weight: with a water_table it is the total unit weight, and {layer.unit_weight:g} "
                "kN/m³ is hardly that of water"
            )

    def _modulus(self, keys: dict[str, Any], own: LayerKeys, top: float, bottom: float) -> Modulus:
        def gradient(young: float, given: float | None, mean_c: float, gradient_c: float) -> float:
            return given if given is not None else young * gradient_c / mean_c if mean_c else 0.0

        inherited = gradient(self.young, self.gradient_young, self.mean_c, self.gradient_c)
        mean = own.young or self.young + inherited * top
        rise = gradient(mean, keys["gradient_young"], keys["mean_c"], keys["gradient_c"])
        if min(mean, mean + rise * (bottom - top)) <= 0:
            raise ValueError("gradient_young takes the mean modulus down to zero")
        return Modulus(mean, rise, keys["v_young"], keys["rho_young"])


def _friction(keys: dict[str, Any], own: LayerKeys) -> Friction:
    if keys["mean_phi"] is not None:
        variation = USUAL_V_PHI if keys["v_phi"] is None else keys["v_phi"]
        return LognormalFriction("lognormal", math.radians(keys["mean_phi"]), variation)
    if own.v_phi is not None:
        raise ValueError("v_phi needs mean_phi")
    if keys["phi_min"] > keys["phi_max"]:
        raise ValueError(f"phi_min ({keys['phi_min']:g}) is above phi_max ({keys['phi_max']:g})")
    return BoundedFriction(
        "bounded", math.radians(keys["phi_min"]), math.radians(keys["phi_max"]), keys["phi_scale"]
    )
