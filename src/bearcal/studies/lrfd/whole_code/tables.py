"""The tables of a calibration."""

from collections.abc import Iterable, Sequence

import pandas as pd

from bearcal.studies.jobs import UNSOLVED
from bearcal.studies.lrfd.whole_code.params import Gathered

CHECKS, TO_CHECK = "calibration_check", "to_check"
OWN_TABLES = "recommended", "situations", "sensitivity", "error_budget", CHECKS
_TEXT = "method", "limit_state", "governing", "at_bound", "undetermined", "product", "source", "quantity"


def today(column: str) -> str:
    return f"today_{column}"


def _with_errors(*names: str) -> list[str]:
    return [name + ending for name in names for ending in ("", "_se", "_error")]


def columns(
    by: Sequence[str], axes: Sequence[str], averaged: Sequence[str], paths: Iterable[str]
) -> list[Gathered]:
    """`recommended` keeps the columns that it has for the worst case."""
    keys = "method", "limit_state", "p_m", *by
    others = [axis for axis in axes if axis not in by]
    of_factors = [
        name
        for path in paths
        for name in (path, f"{path}_unrounded", f"{path}_se", f"{path}_error", today(path))
    ]
    summary = [
        *_with_errors("beta_mean", "beta_sd", "beta_min", "beta_max", "beta_worst"),
        "mean_area",
        "governing",
    ]
    doubts = "attained", "at_bound", "undetermined", "product", "at_end", *_with_errors("least_phi_g")
    recommended = dict.fromkeys(["phi_g", "gamma", *of_factors, *summary, *map(today, summary), *doubts])
    each = [*_with_errors("beta", "beta_worst"), "mean_width", "mean_area", "in_range"]
    known = [axis for axis in others if axis not in (*averaged, "leading")]
    checked = (
        *others,
        "phi_g",
        *_with_errors("reused_beta", "beta"),
        "difference",
        "difference_se",
        "realisations",
    )
    return [
        Gathered("recommended", keys, tuple(recommended)),
        Gathered("situations", (*keys, *known), ("weight", *each, *map(today, each))),
        Gathered("sensitivity", (*keys, "source"), ("share", "share_se")),
        Gathered("error_budget", (*keys, "quantity", "source"), ("error", "value")),
        Gathered(CHECKS, (*keys, "check"), checked),
    ]


def run(params: Gathered, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Sources keep their order. A row that could not be solved keeps its cause."""
    names = [*params.keys, *params.values]
    parts = [
        part.dropna(axis=1, how="all") for rows in inputs if len(part := rows[rows.table == params.table])
    ]
    if not parts:
        return pd.DataFrame({name: pd.Series(dtype=str if name in _TEXT else float) for name in names})
    table = pd.concat(parts, ignore_index=True)
    table = table.reindex(columns=names + [UNSOLVED] * (UNSOLVED in table))
    whole = {name: bool for name in table.select_dtypes("boolean") if table[name].notna().all()}
    return table.astype(whole).sort_values(
        [key for key in params.keys if key != "source"], kind="stable", ignore_index=True
    )
