"""One design problem, as the blocks of a study file describe it."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from bearcal.design import equations
from bearcal.design.combinations import characteristic_actions, characteristic_vertical
from bearcal.design.loads import in_full
from bearcal.design.rule import CollapseRule
from bearcal.design.settlement_rule import SettlementRule
from bearcal.limit_states.averaging import strata, with_zone
from bearcal.limit_states.base import LimitState
from bearcal.limit_states.kinds import BUILT_IN, DEFAULT, in_order, kind_named, limit_state
from bearcal.limit_states.problem import Problem, Serviceability
from bearcal.numerics.fields.models import model_names
from bearcal.plugins import registry
from bearcal.soil.investigation import Error, Investigation
from bearcal.soil.profile import Profile
from bearcal.studies.lrfd.blocks.design import Design, ServiceabilityKeys
from bearcal.studies.lrfd.blocks.footing import FootingKeys
from bearcal.studies.lrfd.blocks.loads import PAPER_LOADS, Loads, ModelFactor
from bearcal.studies.lrfd.blocks.sampling import Sampling
from bearcal.studies.lrfd.blocks.soil import Soil
from bearcal.studies.lrfd.collapse_rule import collapse_rule, load_cases_of
from bearcal.studies.settings import AXIS, OrPlugin, Settings
from bearcal.theory.choice import TheoryChoice, chosen

if TYPE_CHECKING:
    StateName = str
else:
    StateName = Annotated[Literal[tuple(BUILT_IN)], OrPlugin("limit_states")]


class TheorySettings(Settings):
    averaging_fraction: Annotated[float, Field(ge=0.01, le=20)] = Field(
        0.4, description="side of the averaging square over the depth of the wedge"
    )
    reference_phi_g: Annotated[float, Field(ge=0.01, le=5)] = Field(
        0.7, description="the factor for which table_2008 sizes that square"
    )


class Model(Settings):
    """Every default is the papers' assumption."""

    limit_states: Annotated[tuple[StateName, ...], *AXIS] = Field(
        (DEFAULT,), description="uls is collapse, and sls settlement; a plug-in may add others"
    )
    parameters: dict[str, float] | None = Field(
        None, description="numbers that a plug-in's limit state takes, by name; unset: its own"
    )
    soil: Soil = Soil()
    footing: FootingKeys = FootingKeys()
    loads: Loads = Loads()
    sampling: Sampling = Sampling()
    design: Design = Design()
    serviceability: ServiceabilityKeys = ServiceabilityKeys()
    model_factor: ModelFactor = ModelFactor()
    theory: TheorySettings = TheorySettings()

    @model_validator(mode="before")
    @classmethod
    def _code_factors_the_default_loads(cls, given: Any) -> Any:
        design, loads = (
            given.get(key, {}) if isinstance(given, Mapping) else None for key in ("design", "loads")
        )
        if isinstance(design, Mapping) and design.get("code") and isinstance(loads, Mapping):
            unfactored = [one.model_dump(exclude={"factor"}) for one in PAPER_LOADS]
            return {**given, "loads": {"components": unfactored, **loads}}
        return given

    @field_validator("parameters")
    @classmethod
    def _with_the_plugins_defaults(cls, given: dict[str, float] | None, info: ValidationInfo) -> Any:
        """Written out, so that a grid can sweep them and a manifest records them."""
        if "limit_states" not in info.data:
            return given
        plugins = (
            registry.find("limit_states", name, BUILT_IN)
            for name in info.data["limit_states"]
            if kind_named(name)
        )
        usual = [one.definition.parameters for one in plugins if one]
        known = {name: float(value) for own in usual for name, value in own.items()}
        if len(known) < sum(map(len, usual)):
            raise ValueError("two limit states have a parameter of one name; give each its own study")
        if unknown := [name for name in given or () if name not in known]:
            choices = f"choose from {', '.join(known)}" if known else "no limit state of this study takes any"
            raise ValueError(f"{unknown[0]}: no such parameter; {choices}")
        return known | (given or {}) or None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        load_cases_of(self.design, self.loads)
        self.loads.true_loads(self.design.preset)
        profile, investigation = self.profile(), self._investigation()
        layers = profile.layers
        if self.footing.embedment and not (profile.cover_weight or profile.is_buried or self.soil.cover):
            raise ValueError(
                "footing.embedment has no effect in weightless soil: set soil.unit_weight, or "
                "footing.overburden: soil"
            )
        if (top := min(one.top for one in self.sampling.soundings)) < -self.footing.embedment:
            raise ValueError(
                f"sampling.soundings: top ({top:g} m) is above the ground, which is footing.embedment "
                f"({self.footing.embedment:g} m) above the base"
            )
        if investigation.phi_error != Error() and not any(layer.friction.mean for layer in layers):
            raise ValueError("sampling.error: undrained soil (phi_max: 0) has no friction angle to misread")
        if investigation.ln_c_error != Error() and not any(layer.cohesive for layer in layers):
            raise ValueError("sampling.error: soil with mean_c: 0 has no cohesion to misread")
        if self.footing.footing().shape.dimensions == 2 and any(
            one.across for one in investigation.soundings
        ):
            raise ValueError("sampling.soundings: across places a sounding beside a pad, not beside a strip")
        turned = [one.name for one in self.loads.components if len(one.line) > 3]
        if turned and self.footing.footing().shape.dimensions == 2:
            raise ValueError(
                f"loads.components: {turned[0]} acts partly along the strip, which plane strain cannot "
                "take; give it a direction of 0 or 180 and no parts along y, or use footing.shape: rectangle"
            )
        if not any(kind.companion for kind in self._kinds):
            return self
        if not self.loads.central and self.footing.movement == "held":
            raise ValueError(
                "footing.movement: whatever holds a footing would take the inclined or eccentric part of "
                "its load; set movement: free"
            )
        if self.footing.base == "smooth" and any(one.is_inclined for one in self.loads.components):
            raise ValueError("footing.base: a smooth footing slides under any inclined load; set base: rough")
        if self.has_serviceability and self.serviceability.tilt and self.footing.movement == "held":
            raise ValueError("serviceability.tilt: a held footing cannot tilt; set footing.movement: free")
        return self

    def profile(self) -> Profile:
        elastic = any("ln_young" in kind.properties for kind in self._kinds)
        return self.soil.profile(self.footing.embedment, elastic, self.footing.is_buried)

    def _investigation(self) -> Investigation:
        """The designer has a use for readings above the base only where they are of the first layer."""
        highest = -self.footing.embedment if self.footing.is_buried and not self.soil.cover else 0.0
        return self.sampling.investigation(self.soil.depth, self.design.readings, highest)

    @property
    def _kinds(self) -> list[type[LimitState]]:
        return [kind_named(name) for name in self.limit_states]

    @property
    def has_serviceability(self) -> bool:
        return any(kind.is_serviceability for kind in self._kinds)

    def _shared_plugins(self, profile: Profile) -> list[registry.Plugin]:
        """Those that every limit state uses."""
        models = sorted({layer.correlation.model for layer in profile.random_layers})
        found = [registry.find("correlations", name, model_names()) for name in models]
        return [
            one
            for one in (registry.find("equations", self.design.equation, equations.names()), *found)
            if one
        ]

    def used_plugins(self) -> list[registry.Plugin]:
        own = (registry.find("limit_states", name, BUILT_IN) for name in self.limit_states)
        return [*filter(None, own), *self._shared_plugins(self.profile())]

    @property
    def period(self) -> float | None:
        """In years, to which β refers."""
        return self.loads.years(self.design.preset)

    @property
    def load_names(self) -> tuple[str, ...]:
        """Of the components of the problem's loading, which has no names."""
        return tuple(self.loads.by_name(self.design.preset))

    def problem(self) -> Problem:
        problem = self._problem(self.calibrated_factor())
        if problem.investigation.readings != "kriged":
            return problem
        is_footing = any(kind.companion for kind in self._kinds)
        depth = self.design.depth or (None if is_footing else self.soil.depth)
        return with_zone(problem, depth)

    def _problem(self, calibrated: str) -> Problem:
        profile, investigation = self.profile(), self._investigation()
        layers = strata(profile, investigation)
        return Problem(
            profile,
            investigation,
            collapse_rule(self.design, self.loads, self.footing, profile, layers, calibrated),
            self.loads.loading(self.model_factor, self.design.preset),
            self.footing.footing(profile),
            self.design.characteristic,
            self.design.depth,
            self._serviceability(profile) if self.has_serviceability else None,
            tuple(one.digest for one in self._shared_plugins(profile)),
            tuple((self.parameters or {}).items()),
        )

    def calibrated_factor(self) -> str:
        """The divisor that φ_g stands for. On mixed ground it is that of the layer that governs today."""
        if self.design.format == "resistance":
            return "resistance"
        layers = strata(self.soil.profile(0.0, elastic=False), self.sampling.investigation(self.soil.depth))
        place = 0
        if len({layer.undrained for layer in layers}) > 1:
            state = limit_state(DEFAULT, self._problem("c_u"))
            place = state.problem.rule.weakest(
                state.design_soil, {"phi_g": 1 / self.design.ground_factors.c_u}
            )
        return "c_u" if layers[place].undrained else "phi"

    def states(self) -> list[LimitState]:
        """As a report shows them. The first leads it."""
        problem = self.problem()
        return [limit_state(name, problem) for name in in_order(self.limit_states)]

    def state(self, name: str) -> LimitState:
        return limit_state(name, self.problem())

    def own_factor(self) -> float | None:
        """Against collapse: the φ_g at which every factor is the code's own, or that of `design.factors`."""
        name = self.calibrated_factor()
        is_known = self.design.in_the_codes_format or getattr(self.design.factors, name)
        return 1 / getattr(self.design.ground_factors, name) if is_known else None

    def todays_factor(self, state: LimitState) -> float | None:
        """The code's own, as φ_g. It has none for a footing that it would not allow at any width."""
        if not isinstance(state.rule, CollapseRule):
            return state.code_factor(self.design.preset) if self.design.preset else None
        factor = self.own_factor()
        return factor if factor and state.rule.allows(state.design_soil, state.factors(factor)) else None

    @property
    def todays_target(self) -> float | None:
        """The code's own β, which holds only for its own period."""
        code = self.design.preset
        return self.design.consequence_class.beta if code and self.period == code.period else None

    def _serviceability(self, profile: Profile) -> Serviceability:
        """The service load is the vertical part of the characteristic combination."""
        code, keys, footing = self.design.preset, self.serviceability, self.footing.footing(profile)
        loads, times = (
            self.loads.design_loads(code, self.design.load_factors[0]),
            self.design.consequence_class.on_resistances,
        )
        at_edge = keys.at == "edge" and footing.free
        actions = characteristic_actions(loads, times) if at_edge or keys.tilt else ()
        rule = SettlementRule(
            characteristic_vertical(loads) * times,
            keys.limit,
            self.soil.depth,
            self.soil.poisson,
            footing.rough,
            footing.aspect,
            footing.is_round,
            footing.weight * times,
            at_edge,
            keys.tilt,
            tuple(one for one in actions if one.has_moment),
        )
        return Serviceability(rule, self.loads.loading(self.serviceability.model_factor, code))

    def theory_choice(self, method: str, state: LimitState | None = None) -> TheoryChoice:
        """For the first limit state, unless told. It refuses a setting that the method would ignore."""
        return chosen(
            method, state or self.states()[0], self.theory.averaging_fraction, self.theory.reference_phi_g
        )

    def check_footings(self, states: Sequence[LimitState], widths: Sequence[float], designed: bool) -> None:
        """Refuses a given footing that its loads miss, and a limit state for which no design can be found."""
        if cause := next(filter(None, (state.footing_refusal() for state in states)), None):
            raise ValueError(cause)
        if widths and states[0].companion and not self.footing.is_buried:
            loads, width = self.loads.true_loads(self.design.preset), min(widths)
            vertical, *moments = (
                math.fsum(x.mean * in_full(x.line)[part] for x in loads) for part in (0, 2, 4)
            )
            offsets = [moment / (vertical + states[0].footing_weight(width)) for moment in moments]
            if states[0].problem.rule.plan.offset(width, *offsets) >= 0.5:
                raise ValueError(
                    f"grid.width: the mean loads act {math.hypot(*offsets):.3g} m from the centre, which is "
                    f"outside a footing {width:g} m wide"
                )
        if designed and (cause := next(filter(None, (state.design_refusal() for state in states)), None)):
            raise ValueError(cause)
