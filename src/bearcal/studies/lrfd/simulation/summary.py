"""The estimates of one cell at each simulated θ, and their worst case."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from bearcal.calibration.results import restored, row
from bearcal.reliability.model import LEVEL_NAMES
from bearcal.reliability.worst_case_fit import worst_factor, worst_probability
from bearcal.studies.lrfd.simulation.params import Summary

_COUNTS = ["realisations", *(f"solves_{name}" for name in LEVEL_NAMES)]


def _mean_width(params: Summary, worst: dict[str, Any]) -> dict[str, float]:
    """Unless the tables have a closed form for it."""
    case = params.case(theta=worst["theta"])
    if case.limit_state.has_closed_width or math.isnan(worst["phi_g"]):
        return {}
    from bearcal.calibration.realisations import Realisations

    widths = Realisations(case).widths(worst["phi_g"])
    error = math.hypot(widths.error, widths.mean * worst["phi_g_se"] / worst["phi_g"])
    return {"mean_width": widths.mean, "mean_width_se": error}


def run(params: Summary, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """`inputs` are samples at any θ. Only the first `realisations` of each count."""
    samples = pd.concat([part.drop(columns="proposal", errors="ignore") for part in inputs])
    rows = pd.DataFrame(
        {"theta": theta} | row(params.case(theta=theta), restored(sample), params.realisations)
        for theta, sample in samples.groupby("theta")
    )
    point = {axis: float(value) for axis, value in params.point.items() if not isinstance(value, str)}
    shared = {"method": "rfem", "limit_state": params.state, "v_c": point["v_c"]}
    if "width" in point:
        return rows.assign(table="given_width", **shared)
    if "p_m" in point:
        rows = rows.assign(table="resistance_factor")
        lowest = worst_factor(rows.theta, rows.phi_g, rows.phi_g_se)
        worst: dict[str, Any] = dict(zip(("theta", "phi_g", "phi_g_se", "at_end"), lowest, strict=True))
        worst |= {"table": "worst_case", "p_m": point["p_m"]} | _mean_width(params, worst)
    else:
        rows = rows.assign(table="failure_probability")
        worst = worst_probability(rows) | {"table": "delivered", "phi_g": point["phi_g"]}
    worst |= {name: int(rows[name].sum()) for name in _COUNTS} | {"unattainable": rows.unattainable.max()}
    everything = pd.concat([rows.assign(at_end=False), pd.DataFrame([worst])], ignore_index=True)
    return everything.assign(r=point["r"], **shared)
