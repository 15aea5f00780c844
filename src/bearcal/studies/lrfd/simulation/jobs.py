"""The jobs that solve footings."""

import math
from collections.abc import Sequence

import pandas as pd

from bearcal.calibration.case import Case
from bearcal.calibration.realisations import Realisations, sampler_of
from bearcal.calibration.results import restored, row, stored
from bearcal.limit_states.kinds import DEFAULT
from bearcal.reliability import worst_case_search
from bearcal.reliability.sampler import Sampler
from bearcal.studies.lrfd.simulation.params import Check, Chunk, Delivery, Search, Whole


def first_chunk(params: Chunk, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    sampler = sampler_of(case := params.case())
    return stored(case, sampler.stamped(sampler.first_chunk()))


def chunk(params: Chunk, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    case = params.case()
    sampler = Sampler.continuing(case.analysis, Realisations(case), restored(inputs[0]))
    return stored(case, sampler.sample(params.first, params.count))


def to_precision(params: Whole, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    sampler = sampler_of(case := params.case())
    return stored(case, sampler.stamped(sampler.complete(params.count, params.target_se)))


def search(params: Search, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    # Half the sounding's length is worst beneath the footing, and about the distance is worst far away.
    length = max(one.bottom - one.top for one in params.problem.investigation.soundings)
    guess = math.hypot(length / 2, params.point["r"] / 1.25)
    samples = worst_case_search.search(
        lambda theta: sampler_of(params.case(theta=theta)),
        params.thetas,
        guess,
        params.most,
        params.target_se,
    )
    return pd.concat(
        [stored(params.case(theta=theta), one) for theta, one in samples.items()], ignore_index=True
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
    found: dict[str, object] = {
        f"{name}{kind}": math.nan for name in ("p_f", "beta") for kind in ("", "_se", "_error")
    }
    if math.isfinite(place["phi_g"] + (case.other_phi_g or 0.0)):
        found = row(case, sampler_of(case).complete(params.count, params.target_se), params.count)
    return found | place | {"method": "rfem", "limit_state": case.state}


def audit(params: Check, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    return pd.DataFrame([_checked(params, checked_case(params, inputs)) | {"table": "published_audit"}])


def delivery(params: Delivery, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    return pd.DataFrame([_checked(params, checked_case(params, inputs))])


def both_states(params: Check, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """One limit state, of footings that take the larger of the two widths."""
    case = checked_case(params, inputs)
    found = _checked(params, case) | dict.fromkeys(("governs", "mean_width", "mean_width_se"), math.nan)
    if case.phi_g and "realisations" in found:
        widths = Realisations(case).widths(case.phi_g)
        found |= {"governs": widths.governs, "mean_width": widths.mean, "mean_width_se": widths.error}
    collapse = next(rows for rows in inputs if rows.limit_state.iloc[0] == DEFAULT)
    return pd.DataFrame([found | {"table": "limit_states", "p_m_uls": collapse.p_m.iloc[0]}])
