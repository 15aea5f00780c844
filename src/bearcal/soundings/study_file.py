"""The study file for a site: a screen of settings, and then the warnings."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

import numpy as np
import yaml

from bearcal.soundings.interpretation import Interpretation
from bearcal.soundings.layer import Layer
from bearcal.soundings.site import Site
from bearcal.soundings.soils import DRAINED_POISSON, Clay, Sand
from bearcal.soundings.study_ground import LARGEST_V_C, LARGEST_V_PHI, Keys, stiffness_keys, strength_keys
from bearcal.soundings.study_loads import ScaledLoads, scaled_loads
from bearcal.soundings.variability import Estimate
from bearcal.yaml_text import comment, number

# The middles of the JCSS Probabilistic Model Code's ranges
BEARING_ERROR, SETTLEMENT_ERROR = 0.175, 0.25
# 15 % in the transformation and 15 % for a sounding; 20 % for a reading; a factor of two for E_u / c
MODULUS_ERROR, MODULUS_NOISE, IMMEDIATE_ERROR = 0.21, 0.2, 0.8
_UNDRAINED_POISSON = 0.49
_THETAS = {"theory": (0.1, 0.2, 0.5, 1, 2, 4, 6, 10, 20, 50, 100), "rfem": (1, 3, 10, 30, 100)}

_TEMPLATE = """\
# A strip footing on {ground}, from bearcal site. Units: m, kPa, kN.
{page}
study: lrfd
name: "{name}"
methods: [{method}]  # {why}
# limit_states: [uls, sls]  # for settlement too, uncomment this line and the next
# serviceability: {{limit: 0.025, model_factor: {{variation: {settlement_error}}}}}
{blocks}
sampling:
  depth: {thickness:.2f}  # ASSUMED: the design rests on one sounding
  error: {errors}  # PUBLISHED
model_factor: {{variation: {bearing_error}}}  # PUBLISHED
loads:
  components:  # ASSUMED: kN/m that this ground carries on a width of about {width:.1f} m. Put in your own.
{loads}
grid:
{grid}
"""


def study_name(stem: str, label: str, how: Interpretation) -> str:
    """A name for a folder, which differs between the depths and soundings of a file."""
    text = unicodedata.normalize("NFKD", stem).encode("ascii", "ignore").decode()[:24], label[-20:]
    words = re.findall("[A-Za-z0-9]+", " ".join(text)) or ["site"]
    if how.bottom is None:
        depths = ["from", f"{how.top:g}m"]
    else:
        depths = [f"{how.top:g}", f"{how.bottom:g}m", *([] if how.one_layer else ["layers"])]
    return "-".join([*words, *depths])[:60].rstrip(".")


def study_text(name: str, page: str, warnings: Sequence[str], site: Site) -> str:
    first, count = site.layers[0], len(site.layers)
    if count > 1:
        method, why = "rfem", "the theory does not cover layers; bearcal check gives the time that this takes"
    elif site.has(Sand):
        method, why = "rfem", "the theory is not checked on sand"
    elif first.slopes:
        method, why = (
            "rfem",
            "the theory does not cover a trend; bearcal check gives the time that this takes",
        )
    else:
        method, why = "theory", "add rfem to check by finite elements"
    loads = site_loads(site)
    text = _TEMPLATE.format(
        ground=f"{count} layers" if count > 1 else f"one layer of {first.soil.name}",
        page=comment(f"Check each ASSUMED value. The findings, and the sources of the rest, are in {page}"),
        name=name,
        method=method,
        why=why,
        settlement_error=SETTLEMENT_ERROR,
        blocks=_blocks(site),
        thickness=site.bottom - site.top,
        errors=_flow(_errors(site)),
        bearing_error=BEARING_ERROR,
        width=loads.width,
        loads="\n".join(f"    - {load}" for load in loads.components),
        grid="\n".join(f"  {line}" for line in _grid(site, method)),
    )
    if warnings:
        text += "\n# The report repeats these. Delete each when you have dealt with it.\n"
        text += yaml.safe_dump({"warnings": list(warnings)}, width=100)
    return text


def site_loads(site: Site) -> ScaledLoads:
    return scaled_loads(yaml.safe_load(_blocks(site)))


def _blocks(site: Site) -> str:
    return "\n".join([*_footing(site), "soil:", *(f"  {line}" for line in _soil(site))])


def _flow(keys: Keys) -> str:
    return f"{{{_pairs(keys)}}}"


def _pairs(keys: Keys) -> str:
    return ", ".join(f"{key}: {value}" for key, value in keys.items())


def _footing(site: Site) -> Iterator[str]:
    """In clay the soil beside a footing only balances the footing's own weight, so both are left out."""
    if site.has(Sand):
        yield f"footing: {{base: rough, embedment: {site.top:.2f}, weight: added}}  # ASSUMED"
    elif len(site.layers) > 1:
        yield "footing: {base: rough}  # ASSUMED"


def _soil(site: Site) -> Iterator[str]:
    top, bottom, how = site.top, site.bottom, site.how
    yield f"depth: {bottom - top:.2f}  # ASSUMED: the base is at {top:.2f} m, and rock at {bottom:.2f} m"
    if site.has(Sand):
        yield f"water_table: {site.water_table.depth:.2f}  # below the ground ({site.water_table.source})"
        yield "dilation_ratio: 1  # ASSUMED: associated flow, which overstates the strength of sand"
    if not site.has(Clay):
        yield f"poisson: {DRAINED_POISSON}  # ASSUMED"
    elif how.immediate:
        poisson = DRAINED_POISSON if site.has(Sand) else _UNDRAINED_POISSON
        yield f"poisson: {poisson}  # clay's young is its IMMEDIATE modulus, which leaves out consolidation"
    else:
        yield f"poisson: {DRAINED_POISSON}  # clay's young is its LONG-TERM modulus (--modulus)"
        if site.water_table.is_assumed:
            yield "# ASSUMED: water at the ground, which may overstate that modulus (--water-table)"
    if len(site.layers) == 1:
        yield from _only_layer(site.layers[0], how)
        return
    if site.has(Clay):
        yield "mean_phi: 0  # clay is undrained"
    yield "layers:  # MEASURED; mean_c and young are at a layer's top"
    thetas = _horizontal_lengths(site)
    for layer, theta in zip(site.layers, thetas, strict=True):
        strength = {"thickness": f"{layer.bottom - layer.top:.2f}"} if layer is not site.layers[-1] else {}
        strength |= strength_keys(layer) | {"theta_vertical": number(layer.theta)}
        others = (
            {"theta": number(min(theta.value, 1e4))}
            if theta and (layer is not site.layers[0] or not all(thetas))
            else {}
        )
        others |= {"unit_weight": number(layer.unit_weight)} | stiffness_keys(layer, how)
        yield f"  - {{{_pairs(strength)},  # {layer.soil.name} from {layer.top:.2f} m"
        yield f"     {_pairs(others)}}}" + ("" if layer.fit else "  # ASSUMED scatter and theta")


def _only_layer(layer: Layer, how: Interpretation) -> Iterator[str]:
    keys = strength_keys(layer) | {"theta_vertical": number(layer.theta)}
    keys |= {"unit_weight": number(layer.unit_weight)} | stiffness_keys(layer, how)
    notes = dict.fromkeys(keys, "MEASURED" if layer.fit else "MEASURED, or typical of so thin a layer")
    if how.unit_weight is not None:
        notes["unit_weight"] = "ASSUMED (--unit-weight)"
    if isinstance(layer.soil, Clay):
        del keys["v_c"]  # an axis of the grid
        yield from ("phi_min: 0  # undrained", "phi_max: 0")
        if layer.slopes:
            notes["mean_c"] += f" at the footing's base; the layer's mean is {number(layer.mean)}"
        if not how.immediate:
            notes["young"] += f"; the immediate one is {number(layer.modulus(True).mean.top)}"
    else:
        notes["mean_c"] = "drained"
    yield from (f"{key}: {value}  # {notes[key]}" for key, value in keys.items())


def _errors(site: Site) -> Keys:
    errors = {"systematic_c": Clay.error} if site.has(Clay) else {}
    errors |= {"systematic_phi": Sand.error} if site.has(Sand) else {}
    errors["systematic_young"] = IMMEDIATE_ERROR if site.how.immediate and site.has(Clay) else MODULUS_ERROR
    return {key: f"{value:g}" for key, value in (errors | {"random_young": MODULUS_NOISE}).items()}


def _horizontal_lengths(site: Site) -> list[Estimate | None]:
    return [layer.horizontal.theta if layer.horizontal else None for layer in site.layers]


def _grid(site: Site, method: str) -> Iterator[str]:
    layer = site.layers[0]
    if len(site.layers) == 1:
        if isinstance(layer.soil, Clay):
            interval = (
                f"; to see its interval: {_axis(layer.fit.variation, LARGEST_V_C)}" if layer.fit else ""
            )
            source = "MEASURED" if layer.fit else "ASSUMED"
            yield f"v_c: [{strength_keys(layer)['v_c']}]  # {source}{interval}"
        elif layer.fit:
            yield f"# soil.v_phi: {_axis(layer.fit.variation, LARGEST_V_PHI)}  # uncomment for its interval"
        if layer.fit:
            yield f"# soil.theta_vertical: {_axis(layer.fit.theta, np.inf)}  # uncomment for its interval"
    thetas = _horizontal_lengths(site)
    if thetas[0] and all(thetas):
        whose = "the" if len(thetas) == 1 else "the first layer's"
        yield f"theta: {_axis(thetas[0], 1e4)}  # MEASURED: {whose} horizontal length, and its interval"
    else:
        yield f"theta: {list(_THETAS[method])}  # unknown horizontally: see the table worst_case"
    yield "r: [0, 4.5, 9]  # ASSUMED: distances from the footing to the sounding"
    yield "p_m: [0.01, 0.001, 0.0001]"
    if method == "theory":  # each given factor costs a simulation as much as each target does
        yield "phi_g: [0.4, 0.5, 0.6, 0.7]"


def _axis(estimate: Estimate, largest: float) -> str:
    return f"[{', '.join(dict.fromkeys(number(min(value, largest)) for value in sorted(estimate)))}]"
