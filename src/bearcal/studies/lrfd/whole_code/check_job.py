"""The job that simulates one situation afresh, at the rounded factors, as any other study would."""

import json
import math
from collections.abc import Sequence

import pandas as pd

from bearcal.calibration.case import Case
from bearcal.calibration.realisations import sampler_of
from bearcal.calibration.results import row
from bearcal.studies.lrfd.settings import Variant
from bearcal.studies.lrfd.whole_code.params import Recheck
from bearcal.studies.lrfd.whole_code.tables import CHECKS, TO_CHECK


def _asked(params: Recheck, chosen: pd.DataFrame) -> pd.DataFrame:
    return chosen[(chosen.table == TO_CHECK) & (chosen.get("check") == params.point["check"])]


def rechecked_case(params: Recheck, chosen: pd.DataFrame) -> Case | None:
    """None if there are fewer situations than checks."""
    for one in _asked(params, chosen).itertuples():
        model = Variant(**json.loads(one.settings))
        state = model.state(one.limit_state)
        method = model.simulation.method(state, params.distances)
        return Case(
            state.own_problem,
            method,
            params.seed,
            one.v_c,
            one.theta,
            one.r,
            phi_g=one.phi_g,
            state=state.name,
        )
    return None


def run(params: Recheck, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    asked, case = _asked(params, inputs[0]), rechecked_case(params, inputs[0])
    if case is None:
        return asked[["table"]]
    found = row(case, sampler_of(case).complete(params.count, params.target_se), params.count)
    difference = float(asked.reused_beta.iloc[0]) - found["beta"]
    errors = {
        "difference": difference,
        "difference_se": math.hypot(asked.reused_beta_se.iloc[0], found["beta_se"]),
    }
    own = {name: found[name] for name in ("beta", "beta_se", "beta_error", "realisations")}
    return asked.dropna(axis=1).assign(table=CHECKS, **own, **errors)
