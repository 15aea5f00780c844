"""Loads that suit a site, until the user puts in their own."""

from typing import Any, NamedTuple

from bearcal.studies.lrfd.blocks.loads import Loads
from bearcal.studies.lrfd.model import Model
from bearcal.yaml_text import number

_SIZING_FACTOR = 0.5  # the φ_g at which the footing is as wide as the papers'


class ScaledLoads(NamedTuple):
    components: list[str]  # in YAML
    width: float
    punched_layer: int | None  # from 1, if that limits them


def scaled_loads(blocks: dict[str, Any]) -> ScaledLoads:
    """The multiple of the papers' loads that needs a footing as wide as theirs."""
    (papers,), usual = Model().states(), Loads().components
    width = float(papers.width(_SIZING_FACTOR))
    design_load = papers.problem.rule.combinations[0].actions[0].vertical
    scale = 1.0
    for _ in range(8):  # under a trend, the depth that the design averages over depends on the loads
        loads = [load.model_copy(update={"mean": scale * load.load().mean}) for load in usual]
        (state,) = Model(**blocks, loads=Loads(components=tuple(loads))).states()
        pressure = state.expected_resistance(state.design_soil, width) / width
        scale = _SIZING_FACTOR * pressure * width / design_load
    lines = [
        f"{{name: {load.name}, mean: {number(load.load().mean * scale)}, variation: {load.variation:g}, "
        f"bias: {load.bias:g}, factor: {load.factor:g}}}"
        for load in usual
    ]
    weakest = state.problem.rule.weakest(state.design_soil, state.factors(_SIZING_FACTOR))
    return ScaledLoads(lines, width, weakest + 1 if weakest else None)
