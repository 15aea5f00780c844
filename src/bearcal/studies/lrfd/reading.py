"""How an lrfd study writes its numbers and lays out its tables."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd
from scipy.special import ndtri

from bearcal.limit_states.base import LimitState
from bearcal.studies.axes import Value, spelled
from bearcal.studies.lrfd.settings import Study
from bearcal.studies.lrfd.words import in_words, setting_text

METHODS = {
    "rfem": "finite elements, ± the whole numerical error",
    "theory": "the closed form",
    "table_2008": "the variant of the equations that reproduces the 2008 table",
}
FEWEST_POINTS = 3  # that make a worst case, or a fit
_PROPERTIES = {"c": "cohesion", "phi": "friction angle", "young": "modulus"}
_COLUMNS = {
    "r": "r (m)",
    "theta": "θ (m)",
    "v_c": "V_c",
    "sampling.count": "Soundings",
    "case": "Case",
    "leading": "Leading load",
}
_SYMBOLS = {"v_c": "V_c", "phi_g": "φ_g", "theta": "θ"}


def with_error(value: float, error: float, digits: int) -> str:
    """An error is rounded up, so that it never reads as zero."""
    if math.isnan(value):
        return "–"
    if not error or math.isnan(error):
        return f"{value:.{digits}f}"
    return f"{value:.{digits}f} ± {math.ceil(error * 10**digits) / 10**digits:.{digits}f}"


def error_of(row: Any, name: str) -> Any:
    """The whole error, of a row or a table. Results of releases before 0.3 have only the standard error."""
    return getattr(row, f"{name}_error", getattr(row, f"{name}_se"))


def source_text(source: str) -> str:
    """A source of uncertainty, in words."""
    if source.startswith("load "):
        return f"Load: {source.removeprefix('load ')}"
    stem, _, name = source.rpartition(" ")
    return f"{stem.capitalize()}: {_PROPERTIES[name]}" if stem else f"{name.capitalize()} error"


def typed_index(p_m: float) -> float | None:
    """The β of a target that was given as one: it is then the rounder of the two numbers."""
    beta = float(-ndtri(p_m))
    return round(beta, 3) if abs(beta - round(beta, 3)) < 1e-9 and float(f"{p_m:.6g}") != p_m else None


def heading(axis: str, value: Value) -> str:
    if "." in axis or isinstance(value, str):
        return setting_text(axis, value)
    if axis == "p_m" and (beta := typed_index(value)):
        return f"β = {beta:g}"
    return f"{_SYMBOLS.get(axis, axis)} = {'∞' if value == math.inf else format(value, '.6g')}"


def at_theta(study: Study) -> str:
    """One θ is a choice, and is not called a worst case."""
    first, *others = study.grid.theta
    return "at the worst θ" if others else f"at {heading('theta', first)} m".replace("∞ m", "∞")


def case_heading(row: pd.Series, symbol: str = "B") -> str:
    """`symbol` is that of the width."""
    axes = [axis for axis in ("v_c", "theta", "r", "width") if pd.notna(row.get(axis))]
    parts = (heading(symbol if axis == "width" else axis, float(f"{row[axis]:.3g}")) for axis in axes)
    return ", ".join(part + " m" * (axis != "v_c") for axis, part in zip(axes, parts, strict=True))


def paper_layout(
    rows: pd.DataFrame, inner: str, sweeps: Sequence[str], text: Callable[[Any], str]
) -> pd.DataFrame:
    """Table 1 of Fenton, Zhang and Griffiths (2008): a row for each V_c and swept setting, and a column for
    each r and value of `inner`.
    """
    cells = rows.assign(text=[text(row) for row in rows.itertuples()])
    wide = cells.pivot(index=[*sweeps, "v_c"], columns=["r", inner], values="text").fillna("")
    wide = wide.sort_index(axis=1, level=[0, 1], ascending=[True, inner != "p_m"])
    wide.columns = pd.MultiIndex.from_tuples(
        [(f"r = {r:g} m", heading(inner, value)) for r, value in wide.columns]
    )
    labels = wide.index.to_frame(index=False).map(spelled).rename(columns={"v_c": "V_c"})
    labels.columns = pd.MultiIndex.from_product([[""], labels.columns])
    return pd.concat([labels, wide.reset_index(drop=True)], axis=1)


def factor_text(row: Any, gamma: bool = False) -> str:
    """φ_g capped at 1, or γ = 1 / φ_g."""
    if math.isnan(row.phi_g):
        return "none"
    error = error_of(row, "phi_g")
    if row.phi_g - 2 * error >= 1:
        return "1.00"
    phi_g = min(row.phi_g, 1.0)
    if gamma:
        return with_error(1 / phi_g, error / phi_g**2, 2)
    return with_error(phi_g, error, 3 if error else 2)


def index_text(row: Any) -> str:
    if math.isfinite(row.beta):
        return with_error(row.beta, error_of(row, "beta"), 2)
    if math.isnan(row.beta):
        return "–"
    return "no failure seen" if row.beta > 0 else "always fails"


def leads_with_gamma(study: Study, state: LimitState) -> bool:
    """The Eurocode divides by γ where other codes multiply by φ_g."""
    if state.is_serviceability:
        return False
    code = study.design.preset
    return code.leads_with_gamma if code else str(study.design.equation).startswith("ec7")


def method_text(method: str, states: Sequence[LimitState]) -> str:
    """A plug-in's simulation need not be by finite elements."""
    is_own = all(state.companion for state in states)
    return METHODS[method] if is_own else METHODS[method].replace("finite elements", "simulation")


def has_cohesion(study: Study) -> bool:
    """Whether V_c means anything."""
    layers = study.problem().profile.layers
    return any(study.grid.v_c) or any(layer.cohesive and layer.v_c is None for layer in layers)


def simulated_thetas(study: Study) -> int:
    """How many values of θ, besides 0 and ∞, a simulated worst case rests on at least."""
    grid = study.simulated_grid
    if study.simulation.search_theta and grid.targets and len(grid.theta) > 1:
        return FEWEST_POINTS
    return sum(0 < theta < math.inf for theta in grid.theta)


def sought(study: Study, worst: pd.DataFrame) -> pd.Series:
    """False for a simulation at θ = 0 and ∞ alone, where soil is at its safest."""
    return (worst.method != "rfem") | (simulated_thetas(study) > 0 or len(study.grid.theta) == 1)


def axis_text(axis: str, value: Value) -> str:
    return heading(axis, value) + " m" * (axis in ("r", "theta"))


def axis_heading(axis: str) -> str:
    if axis in _COLUMNS:
        return _COLUMNS[axis]
    words, unit = in_words(axis)
    return re.sub("^[a-z]", lambda first: first[0].upper(), words) + f" ({unit.strip()})" * bool(unit)


def axis_words(axis: str) -> str:
    return {"r": "distance", "theta": "θ"}.get(axis) or in_words(axis)[0]
