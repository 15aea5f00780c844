"""A user's `bearcal.LimitState`, with all that the rest of bearcal asks of a limit state."""

import inspect
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache, cached_property
from numbers import Real
from typing import Any, ClassVar

import numpy as np

from bearcal.design.actions import PartialFactors
from bearcal.design.elementwise import Number
from bearcal.design.rule import Characteristic, Sensitivities, differenced
from bearcal.limit_states.base import Labels, LimitState, TableNames
from bearcal.limit_states.problem import Method, Problem
from bearcal.plugins import interface
from bearcal.plugins.registry import Plugin, explained
from bearcal.reliability.constants import Pilot
from bearcal.soil.profile import Property

PROPERTIES: dict[str, Property] = {"c": "ln_c", "phi": "phi", "young": "ln_young"}
DIFFERENCES = 32  # evaluations for the gradient in one property, where a plug-in gives none
_FIELD_SECONDS = 0.001  # to draw a realisation and design for it


class Plugged(LimitState):
    """It is its own design rule. `plugged` makes a subclass for each plug-in."""

    plugin: ClassVar[Plugin]
    depth_in_widths = math.inf  # all that the soundings read

    @cached_property
    def definition(self) -> interface.LimitState:
        given, usual = dict(self.problem.parameters), self.plugin.definition.parameters
        try:
            definition: interface.LimitState = self.plugin.definition()
        except Exception as error:
            raise self.plugin.fault(explained(error)) from None
        definition.parameters = {name: given.get(name, value) for name, value in usual.items()}
        return definition

    def _length(self, method: str, *arguments: Any) -> float:
        try:
            length = float(getattr(self.definition, method)(*arguments))
        except Exception as error:
            raise self.plugin.fault(f"{explained(error)}, in {method}{arguments}") from None
        if not (0 < length < math.inf or (length == 0 and method == "extent")):
            raise self.plugin.fault(f"{method}{arguments} gives {length:g} m")
        return length

    @property
    def rule(self) -> "_Rule":
        return _Rule(self)

    def designed(self, soil: Characteristic, factors: PartialFactors) -> float:
        """The largest that any combination of the loads needs."""
        taken = interface.Soil(float(soil.c), math.degrees(soil.phi), float(soil.young))
        return max(
            self._length("design", taken, interface.Load(one.vertical, one.horizontal, one.moment), applied)
            for combination in self.problem.rule.combinations
            for applied in [combination.applied(factors)]
            for one in combination.actions
        )

    @cached_property
    def own_problem(self) -> Problem:
        own = tuple(self.definition.parameters.items())
        return replace(
            super().own_problem, parameters=own, plugins=(*self.problem.plugins, self.plugin.digest)
        )

    def solvers(self, method: Method) -> tuple[str, tuple[str, ...]]:
        return "plugin", ("plugin",)

    @property
    def seconds(self) -> tuple[float, ...]:
        return tuple(_FIELD_SECONDS + cost for cost in self.definition.seconds)

    def remaining_error(self, refinement: int) -> tuple[float, float]:
        return 0.5**self.definition.order, 0.5**self.definition.order

    @property
    def _has_gradient(self) -> bool:
        return type(self.definition).gradient is not interface.LimitState.gradient

    @property
    def gradient_seconds(self) -> float:
        return 0.0 if self._has_gradient else DIFFERENCES * len(self.properties) * self.definition.seconds[0]

    def rough_extent(self, width: float) -> float:
        return self._length("extent", width)

    def refusal(self, method: Method) -> str | None:
        if not self.definition.inclined_loads and any(line != (1, 0, 0) for line in self.loading.lines):
            return f"loads.components: the limit state {self.name} takes only central, vertical loads"
        for key, is_given in (("mesh", method.mesh != "graded"), ("refinement", method.refinement != 1)):
            if is_given:
                return f"simulation.{key}: the limit state {self.name} has its own meshes, if any"
        return None

    def footing_refusal(self) -> str | None:
        problem = self.problem
        unknown = {
            "footing.weight: added": problem.footing.weight,
            "footing.overburden: soil": problem.profile.is_buried,
            "footing.shape: circle": problem.footing.is_round,
            "loads.components: a load along y": self.loading.is_biaxial,
        }
        cause = next((key for key, is_given in unknown.items() if is_given), None)
        return cause and f"{cause} is not passed to a plug-in, so the limit state {self.name} would ignore it"

    def design_refusal(self) -> str | None:
        if not self.width(0.4) > self.width(0.8):
            return (
                f"limit_states: the {self.labels.size} that {self.name} designs on the mean soil does "
                'not fall as factors["phi_g"] rises from 0.4 to 0.8, so there is nothing to calibrate'
            )
        return None

    def beyond_closed_form(self) -> dict[str, object]:
        return {f"the limit state {self.name}, which is a plug-in's": True}

    @property
    def factored(self) -> str:
        return "resistance"

    @property
    def title(self) -> str:
        return self.labels.structure

    @property
    def load_unit(self) -> str:
        return self.definition.load_unit or super().load_unit

    def bearing_area(self, width: float) -> float:
        """It has none that bearcal knows of, so its resistance is given as a load."""
        return 1.0

    @property
    def pressure_unit(self) -> str:
        return self.load_unit

    def amount(self, width: float) -> float:
        return width

    @property
    def amount_label(self) -> str:
        return f"{self.labels.size} (m)"

    def simulation_doubt(self) -> str | None:
        if self._has_gradient:
            return None
        further = sum(Pilot.rounds) * DIFFERENCES * len(self.properties)
        return (
            f"The limit state {self.name} has no gradient, so each search for a design point takes up to "
            f"{further:,} further evaluations to find one. That costs time and some precision, "
            "and adds no bias."
        )

    def assumptions(self, is_designed: bool, method: Method | None, by_theory: bool) -> Iterator[str]:
        about = " ".join(inspect.cleandoc(self.plugin.definition.__doc__ or "").partition("\n\n")[0].split())
        yield (
            f"The limit state {self.name} comes from the plug-in {self.plugin.origin}, whose design rule and "
            f"resistance bearcal has not checked. {about}"
        ).strip()
        if self.loading.is_model_exact:
            yield "The model of resistance is exact. That is unsafe: see model_factor."


class _Rule:
    def __init__(self, state: Plugged) -> None:
        self._state = state

    def width(self, soil: Characteristic, factors: PartialFactors) -> Number:
        def designed(c: float, phi: float, young: float, phi_g: float) -> float:
            return self._state.designed(Characteristic(c, phi, young), {**factors, "phi_g": phi_g})

        numbers = soil.c, soil.phi, soil.young, factors["phi_g"]
        return (np.vectorize(designed, [float]) if any(map(np.ndim, numbers)) else designed)(*numbers)

    def sensitivities(self, soil: Characteristic, factors: PartialFactors) -> Sensitivities:
        return differenced(self, soil, factors)


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


@cache
def plugged(plugin: Plugin) -> type[Plugged]:
    own = plugin.definition
    is_sequence = {name: isinstance(getattr(own, name), tuple | list) for name in ("properties", "seconds")}
    faults = {
        'properties must be some of ("c", "phi", "young")': (
            is_sequence["properties"]
            and own.properties
            and all(one in list(PROPERTIES) for one in own.properties)
        ),
        "seconds must be a tuple of one to three positive numbers": (
            is_sequence["seconds"]
            and 1 <= len(own.seconds) <= 3
            and all(_is_number(x) and x > 0 for x in own.seconds)
        ),
        "order must be a positive number": _is_number(own.order) and own.order > 0,
        "parameters must give numbers by names without dots": isinstance(own.parameters, Mapping)
        and all(
            isinstance(name, str) and name.isidentifier() and _is_number(x)
            for name, x in own.parameters.items()
        ),
        "failure, structure and load_unit must be text": all(
            isinstance(text, str) for text in (own.failure, own.structure, own.load_unit)
        ),
        "size must be one word, such as length": isinstance(own.size, str)
        and own.size.isascii()
        and own.size.isalpha(),
    }
    if fault := next((fault for fault, is_right in faults.items() if not is_right), None):
        raise plugin.fault(fault)
    remedy = f"a greater {own.size} does not stop the failures. Check the loads, and {plugin.origin}"
    size = Labels(
        own.failure or own.name,
        "fails",
        remedy,
        own.structure,
        own.size,
        own.size[0].upper(),
        f"in {own.size}",
    )
    members = {
        "plugin": plugin,
        "name": plugin.name,
        "labels": size._replace(symbol="B", adjective="wide") if own.size == "width" else size,
        "tables": TableNames.starting(plugin.name),
        "properties": tuple(PROPERTIES[name] for name in PROPERTIES if name in own.properties),
        "width_figure": f"{plugin.name}_{own.size}",
        "gamma_table": f"gamma_{plugin.name}",
        "recommended_table": f"recommended_{plugin.name}",
    }
    return type(own.__name__, (Plugged,), members)
