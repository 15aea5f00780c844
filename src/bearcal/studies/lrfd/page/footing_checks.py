"""Warnings about the footing itself: its weight, its burial and its tilt."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from bearcal.design.combinations import characteristic_actions
from bearcal.design.rule import Characteristic
from bearcal.design.settlement_rule import SettlementRule
from bearcal.studies.lrfd.blocks.footing import FootingKeys
from bearcal.studies.lrfd.page.cases import Designed
from bearcal.studies.lrfd.page.designed import figures
from bearcal.studies.lrfd.settings import Variant

DEEPEST_CHECKED = 2.0  # D / B
_NOTABLE_EDGE = 1.05  # over the centre's settlement


def footing_checks(models: Sequence[Variant], footings: Sequence[Designed]) -> list[str]:
    """`models` are of the swept settings. Of each kind, the first that is found."""
    models = [model for model in models if any(state.companion for state in model.states())]
    found = dict(reversed([one for footing in footings for one in _of_a_footing(footing)]))
    unchosen = dict.fromkeys(model.footing.weight_doubt(model.profile()) for model in models)
    return [*filter(None, unchosen), *_idle(models), *found.values()]


def _idle(models: Sequence[Variant]) -> Iterator[str]:
    """Settings that act in none of the models."""
    usual, keys = FootingKeys(), [model.footing for model in models]
    has_concrete = any(one.weight == "added" and one.thickness for one in keys)
    needs = {
        "thickness": (has_concrete, "footing.weight: added"),
        "unit_weight": (has_concrete, "footing.weight: added and a footing.thickness"),
        "overburden": (any(one.is_buried for one in keys), "a footing.embedment"),
        "sides": (any(one.is_buried for one in keys), "footing.overburden: soil and a footing.embedment"),
    }
    for name, (acts, need) in needs.items():
        if not acts and any(getattr(one, name) != getattr(usual, name) for one in keys):
            yield f"footing.{name} changes nothing without {need}."
    is_real = any(model.profile().cover_weight for model in models)  # the papers' soil weighs nothing either
    if (
        is_real
        and all(one.weight == "added" for one in keys)
        and not any(x.problem().footing.weight for x in models)
    ):
        yield "footing.weight: added adds nothing on the surface. Give the concrete a footing.thickness."
    if any(one.soil.cover for one in models) and not any(one.is_buried for one in keys):
        yield "soil.cover gives only its unit weight: its strength needs footing.overburden: soil."


def _of_a_footing(footing: Designed) -> Iterator[tuple[str, str]]:
    model, width = footing.model, footing.width
    if model.footing.is_buried and (ratio := model.footing.embedment / width) > DEEPEST_CHECKED:
        yield (
            "deep",
            f"The footing is buried {ratio:.2g} times as deep as it is wide{footing.where}, and the meshes "
            f"were checked to {DEEPEST_CHECKED:g}. So deep a footing moves far before it carries its "
            "collapse load.",
        )
    for state in model.states():
        if isinstance(state.rule, SettlementRule) and not model.loads.central:
            yield from _of_a_moment(footing, state.rule, state.mean_soil)


def _of_a_moment(footing: Designed, rule: SettlementRule, soil: Characteristic) -> Iterator[tuple[str, str]]:
    model, width = footing.model, footing.width
    actions = characteristic_actions(
        model.loads.design_loads(model.design.preset, model.design.load_factors[0])
    )
    tilting = replace(rule, at_edge=True, actions=tuple(one for one in actions if one.has_moment))
    edge, centre = (float(one.settlement(soil, width)) for one in (tilting, replace(rule, at_edge=False)))
    described = f"On the mean soil, under the characteristic loads, the footing {figures(width)} m wide"
    if model.serviceability.at is None and not rule.tilt and edge > _NOTABLE_EDGE * centre:
        yield (
            "edge",
            f"Only the centre's settlement is checked. {described} settles {figures(1e3 * centre)} mm there "
            f"and {figures(1e3 * edge)} mm at its edge, and tilts by "
            f"{tilting.greatest_tilt(soil, width):.2g} rad{footing.where}. Set serviceability.at: edge, or "
            "serviceability.tilt.",
        )
    weight = footing.state.footing_weight(width)
    offsets = [
        (one.moment / vertical, one.moment_y / vertical)
        for one in tilting.actions
        if (vertical := one.vertical + weight) > 0
    ]
    if lifting := [math.hypot(*one) for one in offsets if footing.state.problem.shape.may_lift(width, *one)]:
        yield (
            "lift",
            f"{described} has its load {max(lifting):.2g} m off centre{footing.where}. That is outside the "
            "kern, so its base may lift off. Settlement is solved with the base in contact, so its tilt and "
            "its edge's settlement are then too small.",
        )
