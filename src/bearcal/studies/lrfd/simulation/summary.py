"""The estimates of one cell at each simulated θ, and their worst case."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from bearcal.calibration.results import restored, row, with_whole_errors
from bearcal.reliability.model import LEVEL_NAMES, SYSTEMATIC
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
    return {"mean_width": widths.mean} | {
        f"mean_width_{kind}": math.hypot(widths.error, widths.mean * worst[f"phi_g_{kind}"] / worst["phi_g"])
        for kind in ("se", "error")
    }


def _with_errors(worst: dict[str, Any], rows: pd.DataFrame) -> dict[str, Any]:
    """Those that are not of sampling are interpolated between the simulated values of θ."""
    place, places = (np.log(np.clip(theta, 1e-9, 1e9)) for theta in (worst["theta"], rows.theta))
    errors = {
        name: float(np.interp(place, places, rows[name])) for name in (f"{one}_error" for one in SYSTEMATIC)
    }
    return with_whole_errors(worst | errors)


def run(params: Summary, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """`inputs` are samples at any θ. Only the first `realisations` of each count."""
    samples = pd.concat([part.drop(columns="proposal", errors="ignore") for part in inputs])
    rows = pd.DataFrame(
        {"theta": theta} | row(params.case(theta=theta), restored(sample), params.realisations)
        for theta, sample in samples.groupby("theta")
    )
    point = {axis: float(value) for axis, value in params.point.items() if axis != "limit_state"}
    shared = {"method": "rfem", "limit_state": params.state, "v_c": point["v_c"]}
    if "width" in point:
        return rows.assign(table="given_width", **shared)
    if "p_m" in point:
        rows = rows.assign(table="resistance_factor")
        lowest = worst_factor(rows.theta, rows.phi_g, rows.phi_g_se)
        worst: dict[str, Any] = dict(zip(("theta", "phi_g", "phi_g_se", "at_end"), lowest, strict=True))
        worst = _with_errors(worst, rows)
        worst |= {"table": "worst_case", "p_m": point["p_m"]} | _mean_width(params, worst)
    else:
        rows = rows.assign(table="failure_probability")
        worst = _with_errors(worst_probability(rows), rows) | {"table": "delivered", "phi_g": point["phi_g"]}
    worst |= {name: int(rows[name].sum()) for name in _COUNTS} | {"unattainable": rows.unattainable.max()}
    everything = pd.concat([rows.assign(at_end=False), pd.DataFrame([worst])], ignore_index=True)
    return everything.assign(r=point["r"], **shared)
