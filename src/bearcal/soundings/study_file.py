"""The findings in words, and the study file that holds them."""

import re
import textwrap
import unicodedata
from collections.abc import Iterable

import numpy as np

from bearcal.errors import InputError
from bearcal.soundings.layer import Layer, describe_rows
from bearcal.soundings.sounding import Sounding
from bearcal.soundings.variability import Estimate, Variability
from bearcal.studies.lrfd.blocks.loads import Loads
from bearcal.studies.lrfd.model import Model

_LARGEST_V_C = 5  # that a study accepts
_SIZING_FACTOR = 0.5  # the φ_g at which the footing's width is quoted

_TEMPLATE = """\
# A strip footing on one layer of undrained clay, from bearcal site. Units: m, kPa, kN.
#
{findings}
#
# MEASURED values come from the sounding. Check each ASSUMED one against your project.
study: lrfd
name: "{name}"
methods: [theory]  # add rfem to check by finite elements
soil:
  mean_c: {mean_c}  # MEASURED: the layer's mean; the study has no trend
  theta_vertical: {theta}  # MEASURED
  phi_min: 0  # undrained
  phi_max: 0
  depth: {thickness}  # ASSUMED: the footing stands at {top:.2f} m, and the soil below {bottom:.2f} m is rigid
sampling:
  depth: {thickness}  # ASSUMED: the design strength is the geometric mean of one sounding through the layer
  # ASSUMED: no error in the cone factor or the bearing equation, which is unsafe. For example:
  # error: {{systematic_c: 0.15}}
# model_factor: {{bias: 1.0, variation: 0.1}}
loads:
  # ASSUMED: the loads of Fenton, Zhang and Griffiths (2008) times {load_scale:.3g}, so that the footing is
  # as wide as theirs: {width:.2f} m at phi_g = {sizing_factor}. Put in your own, in kN/m.
  components:
{components}
grid:
  v_c: [{v_c}]  # MEASURED; to see its interval: {v_c_interval}
  # soil.theta_vertical: {theta_interval}  # uncomment to see its interval
  # One sounding says nothing of the horizontal length, so read the factor from the table worst_case.
  theta: [0.1, 0.2, 0.5, 1, 2, 4, 6, 10, 20, 50, 100]
  r: [0, 4.5, 9]  # ASSUMED: distances from the footing to the sounding
  p_m: [0.01, 0.001, 0.0001]
  phi_g: [0.4, 0.5, 0.6, 0.7]
"""


def study_name(stem: str, label: str, top: float, bottom: float) -> str:
    """A name for a folder, which differs between the layers and soundings of a file."""
    text = unicodedata.normalize("NFKD", stem).encode("ascii", "ignore").decode()[:24], label[-20:]
    words = re.findall("[A-Za-z0-9]+", " ".join(text)) or ["site"]
    return "-".join([*words, f"{top:g}", f"{bottom:g}m"])[:60].rstrip(".")


def describe(title: str, sounding: Sounding, layer: Layer, fit: Variability) -> list[str]:
    how = layer.interpretation
    ratio = layer.strength / fit.trend(layer.depth)
    return [
        f"Sounding: {title}",
        *sounding.notes,
        f"Whole sounding: {describe_rows(layer.in_sounding)}",
        f"From {how.top:g} to {how.bottom:g} m: {describe_rows(layer.in_layer)}",
        f"Strength: c = (q_t - unit weight x depth) / N_kt, with N_kt = {how.cone_factor:g} (--cone-factor) "
        f"and {how.unit_weight:g} kN/m3 (--unit-weight); {layer.correction}",
        f"Mean strength: {_number(layer.strength.mean())} kPa; the trend runs from "
        f"{_number(fit.trend.strengths[0])} to {_number(fit.trend.strengths[1])} kPa",
        "V_c about the trend: {} (90% interval {} to {}); the readings themselves scatter by {}".format(
            *map(_number, (*fit.v_c, ratio.std() / ratio.mean()))
        ),
        "Vertical correlation length: {} m (90% interval {} to {} m)".format(*map(_number, fit.theta)),
    ]


def study_text(name: str, findings: Iterable[str], layer: Layer, fit: Variability) -> str:
    if fit.v_c.value > _LARGEST_V_C:
        raise InputError(
            f"the strength varies too much for one layer (V_c above {_LARGEST_V_C}); choose narrower depths"
        )
    mean_c = float(layer.strength.mean())
    papers = Model().problem()
    width = float(papers.rule.width(papers.mean_soil(), _SIZING_FACTOR))
    load_scale = (
        _SIZING_FACTOR * (2 + np.pi) * mean_c * width / papers.rule.combinations[0].actions[0].vertical
    )
    components = (
        f"    - {{name: {load.name}, mean: {_number(load.mean * load_scale)}, "
        f"variation: {load.variation:g}, bias: {load.bias:g}, factor: {load.factor:g}}}"
        for load in Loads().components
    )
    return _TEMPLATE.format(
        findings="\n".join(map(_comment, findings)),
        name=name,
        mean_c=_number(mean_c),
        theta=_number(fit.theta.value),
        thickness=f"{layer.thickness:.2f}",
        top=layer.depth[0],
        bottom=layer.depth[-1],
        load_scale=load_scale,
        width=width,
        sizing_factor=_SIZING_FACTOR,
        components="\n".join(components),
        v_c=_number(fit.v_c.value),
        v_c_interval=_axis(fit.v_c, _LARGEST_V_C),
        theta_interval=_axis(fit.theta, np.inf),
    )


def _number(value: float) -> str:
    """Three significant figures, and no exponent, which YAML would read as text."""
    if value > 1e6:
        return "over a million"
    return np.format_float_positional(value, precision=3, fractional=False, trim="-")


def _axis(estimate: Estimate, largest: float) -> str:
    return f"[{', '.join(_number(min(value, largest)) for value in sorted(estimate))}]"


def _comment(text: str) -> str:
    """ASCII, so that the file is the same whatever code page a shell redirects in."""
    plain = "".join(char if " " <= char <= "~" else ascii(char)[1:-1] for char in text)
    return textwrap.fill(
        plain,
        106,
        initial_indent="# ",
        subsequent_indent="#   ",
        break_long_words=False,
        break_on_hyphens=False,
    )
