"""A swept setting in words, for a reader who has not seen the study file."""

import re

from bearcal.studies.axes import Value, spelled

# By the end of a path, the longest that fits. Each has its words and its unit.
_WORDS = {
    "mean_c": ("mean cohesion", " kPa"),
    "gradient_c": ("rise of cohesion", " kPa/m"),
    "v_c": ("V_c", ""),
    "mean_phi": ("mean friction angle", "°"),
    "v_phi": ("V_φ", ""),
    "phi_min": ("least friction angle", "°"),
    "phi_max": ("greatest friction angle", "°"),
    "phi_scale": ("scatter of friction", ""),
    "rho": ("correlation of c and φ", ""),
    "theta": ("θ", " m"),
    "theta_vertical": ("vertical θ", " m"),
    "unit_weight": ("unit weight", " kN/m³"),
    "water_table": ("depth of water", " m"),
    "young": ("modulus", " kPa"),
    "gradient_young": ("rise of the modulus", " kPa/m"),
    "v_young": ("V_E", ""),
    "rho_young": ("correlation of modulus and strength", ""),
    "poisson": ("Poisson's ratio", ""),
    "soil.depth": ("depth to bedrock", " m"),
    "aspect": ("length over width", ""),
    "period": ("period", " years"),
    "effect_error": ("error of the load effect", ""),
    "characteristic": ("characteristic value", ""),
    "favourable": ("favourable factor", ""),
    "psi_0": ("ψ₀", ""),
    "inclination": ("inclination", "°"),
    "direction": ("direction", "°"),
    "footing.unit_weight": ("unit weight of the concrete", " kN/m³"),
    "sampling.count": ("number of soundings", ""),
    "sampling.depth": ("depth of the soundings", " m"),
    "sampling.width": ("width of the soundings", " m"),
    "sampling.interval": ("interval of readings", " m"),
    "design.depth": ("depth of averaging", " m"),
    "factors.c_u": ("factor on c_u", ""),
    "factors.c": ("factor on c′", ""),
    "factors.phi": ("factor on tan φ", ""),
    "factors.xi": ("ξ", ""),
    "serviceability.limit": ("limit on settlement", " m"),
    "serviceability.tilt": ("limit on tilt", " rad"),
    "serviceability.beta": ("target against settlement", ""),
    "simulation.cell": ("size of cells", " m"),
    "simulation.dilation": ("dilation angle", "°"),
    **{f"factors.{name}": (f"factor on {name}", "") for name in ("resistance", "sliding")},
    **{f"factors.{name}": (f"factor on {name} loads", "") for name in ("permanent", "variable")},
    **{f"model_factor.{name}": (f"{name} of the model", "") for name in ("bias", "variation")},
    **{
        f"{key}_{name}": (f"{words} in {measured}", "°" * (name == "phi"))
        for key, words in {"bias": "bias", "random": "random error", "systematic": "systematic error"}.items()
        for name, measured in {"c": "cohesion", "phi": "friction", "young": "the modulus"}.items()
    },
    **{
        name: (name, " m")
        for name in ("thickness", "embedment", "height", "eccentricity", "offset", "across", "top", "depth")
    },
}
_ENTRY = re.compile(
    r"(?:soil|loads|sampling)\.(layer|component|sounding)s\.(.+?)\.((?:error\.|companion\.)?\w+)"
)


def in_words(path: str) -> tuple[str, str]:
    """What the setting is, and its unit."""
    owner = ""
    if entry := _ENTRY.fullmatch(path):
        kind, name, path = entry.groups()
        owner = f" of the load {name}" if kind == "component" else f" of {kind} {name}"
    parts = path.split(".")
    plain = " ".join(parts if entry else parts[-1:]).replace("_", " "), ""
    words, unit = _WORDS.get(".".join(parts[-2:]), _WORDS.get(parts[-1], plain))
    return words + owner, unit


def setting_text(axis: str, value: Value) -> str:
    if axis in ("case", "leading"):
        return f"case {value}" if axis == "case" else f"{value} leading"
    if isinstance(value, str):
        return f"{axis} {value}"
    words, unit = in_words(axis)
    return f"{words} = {spelled(value).replace('inf', '∞')}{unit}"
