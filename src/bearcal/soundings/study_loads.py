"""Loads that suit a site, until the user puts in their own."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from bearcal.soundings.contrast import DISTINCT
from bearcal.soundings.site import Site
from bearcal.soundings.soils import Clay
from bearcal.studies.lrfd.blocks.loads import Loads
from bearcal.studies.lrfd.model import Model
from bearcal.yaml_text import number

_SIZING_FACTOR = 0.5  # the φ_g at which the footing is as wide as the papers'
_ADHESION, _PUNCHING = 0.75, 2.0  # c_a / c and K_s


class ScaledLoads(NamedTuple):
    components: list[str]  # in YAML
    width: float
    punched_layer: int | None  # from 1, if that limits them by much


def scaled_loads(site: Site, blocks: dict[str, Any]) -> ScaledLoads:
    """The multiple of the papers' loads that needs a footing as wide as theirs."""
    (papers,), usual = Model().states(), Loads().components
    width = float(papers.width(_SIZING_FACTOR))
    design_load = papers.problem.rule.combinations[0].actions[0].vertical
    punching, weakest = min(_punching(site, width), default=(np.inf, None))
    scale = 1.0
    for _ in range(8):  # under a trend, the depth that the design averages over depends on the loads
        loads = [load.model_copy(update={"mean": scale * load.load().mean}) for load in usual]
        (state,) = Model(**blocks, loads=Loads(components=tuple(loads))).states()
        pressure = state.expected_resistance(state.design_soil, width) / width
        scale = _SIZING_FACTOR * min(pressure, punching) * width / design_load
    lines = [
        f"{{name: {load.name}, mean: {number(load.load().mean * scale)}, variation: {load.variation:g}, "
        f"bias: {load.bias:g}, factor: {load.factor:g}}}"
        for load in usual
    ]
    return ScaledLoads(lines, width, weakest if punching < pressure / DISTINCT else None)


def _punching(site: Site, width: float) -> Iterator[tuple[float, int]]:
    """Roughly, the pressure that punches through to each lower clay (Meyerhof and Hanna 1978)."""
    shear = 0.0
    for place, layer in enumerate(site.layers, 1):
        if isinstance(layer.soil, Clay):
            if shear:
                yield (2 + np.pi) * layer.strength.top + 2 * shear / width, place
            strength = _ADHESION * layer.mean
        else:
            strength = _PUNCHING * layer.readings.effective.mean() * np.tan(np.radians(layer.mean))
        shear += strength * (layer.bottom - layer.top)
