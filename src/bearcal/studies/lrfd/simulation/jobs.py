"""The jobs that solve footings."""

import math
from collections.abc import Sequence

import pandas as pd

from bearcal.calibration import worst_case
from bearcal.calibration.case import Case
from bearcal.calibration.estimator import Estimate
from bearcal.calibration.sampler import Sampler
from bearcal.calibration.widths import designed_widths
from bearcal.studies.lrfd.simulation.params import Check, Chunk, Delivery, Search, Whole


def opening(params: Chunk, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    sampler = Sampler(params.case())
    return sampler.stamped(sampler.opening())


def chunk(params: Chunk, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    return Sampler.continuing(params.case(), inputs[0]).sample(params.first, params.count)


def to_precision(params: Whole, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    return Sampler(params.case()).complete(params.count, params.target_se)


def search(params: Search, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    return worst_case.search(
        params.case(theta=params.ladder[0]), params.ladder, params.most, params.target_se
    )


def _recommended_case(params: Delivery, rows: pd.DataFrame, recommended: pd.Series) -> Case:
    if params.best:
        rows = rows[(rows.table == "resistance_factor") & (rows.phi_g == recommended.greatest_phi_g)]
    else:
        rows = rows[rows.table == "worst_case"]
    if rows.empty:
        return params.case(phi_g=math.nan, theta=math.nan)
    return params.case(phi_g=recommended.phi_g, theta=params.point.get("theta", rows.theta.iloc[0]))


def checked_case(params: Check, inputs: Sequence[pd.DataFrame]) -> Case:
    if isinstance(params, Delivery):
        return _recommended_case(params, inputs[0], inputs[1].iloc[0])
    own, *others = (rows[rows.table == "worst_case"].iloc[0] for rows in inputs)
    other = {"other_phi_g": others[0].phi_g} if others else {}
    return params.case(phi_g=params.phi_g or own.phi_g, theta=own.theta, **other)


def _checked(params: Check, case: Case) -> dict[str, object]:
    place = {"v_c": case.v_c, "r": case.r, "theta": case.theta, "p_m": float(params.point["p_m"])}
    place |= {"phi_g": case.phi_g or math.nan}
    found: dict[str, object] = dict.fromkeys(("p_f", "p_f_se", "beta", "beta_se"), math.nan)
    if math.isfinite(place["phi_g"] + (case.other_phi_g or 0.0)):
        found = Estimate(case, Sampler(case).complete(params.count, params.target_se), params.count).row()
    return found | place | {"method": "rfem", "limit_state": case.state}


def audit(params: Check, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    return pd.DataFrame([_checked(params, checked_case(params, inputs)) | {"table": "published_audit"}])


def delivery(params: Delivery, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    return pd.DataFrame([_checked(params, checked_case(params, inputs))])


def both_states(params: Check, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """One limit state, of footings that take the larger of the two widths."""
    case = checked_case(params, inputs)
    row = _checked(params, case) | dict.fromkeys(("governs", "mean_width", "mean_width_se"), math.nan)
    if case.phi_g and "realisations" in row:
        widths = designed_widths(case, case.phi_g)
        row |= {"governs": widths.governs, "mean_width": widths.mean, "mean_width_se": widths.error}
    collapse = next(rows for rows in inputs if rows.limit_state.iloc[0] == "uls")
    return pd.DataFrame([row | {"table": "limit_states", "p_m_uls": collapse.p_m.iloc[0]}])
