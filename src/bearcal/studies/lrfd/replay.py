"""Solves and draws one realisation of a simulation job again."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from bearcal.calibration.realisations import Realisations, sampler_of
from bearcal.calibration.results import restored
from bearcal.errors import InputError
from bearcal.limit_states.kinds import OF_BOTH, RECOMMENDED
from bearcal.reliability.sampler import Sampler
from bearcal.studies.lrfd.realisation_figure import realisation_section
from bearcal.studies.lrfd.simulation.exhibit import describe
from bearcal.studies.lrfd.simulation.jobs import checked_case
from bearcal.studies.lrfd.simulation.params import Check, Chunk, Search
from bearcal.studies.lrfd.whole_code.check_job import rechecked_case
from bearcal.studies.lrfd.whole_code.params import Recheck, Wide
from bearcal.studies.lrfd.whole_code.sample_job import sampler_for
from bearcal.studies.lrfd.whole_code.tables import CHECKS
from bearcal.studies.presentation import Presentation


def point_of(table: str, row: dict[str, Any]) -> dict[str, Any] | None:
    """Of the sample behind a row. None for a closed form."""
    if row.get("method", "rfem") != "rfem":
        return None
    if table == "limit_states":
        return row | {"limit_state": row["limit_state"] + OF_BOTH}
    if table == CHECKS:
        return row | {"limit_state": row["limit_state"] + RECOMMENDED}
    if table == "situations" or "beta_mean" in row:
        raise InputError(
            f"--table: a row of {table} rests on several samples, which other rows share. Replay a row of "
            f"{CHECKS}, or leave --table out and name a sample by its v_c, theta, r and design_width"
        )
    if table == "recommended":  # the check of the case that governs
        pairs = (part.partition(" = ") for part in row.get("governing", "").split(", ") if part)
        case = {axis: float(value) for axis, _, value in pairs}
        return case | row | {"limit_state": row["limit_state"] + RECOMMENDED}
    return row


def replay(params: Chunk | Recheck, inputs: Sequence[pd.DataFrame], index: int) -> Presentation:
    sampler: Sampler
    if isinstance(params, Wide):
        case, sampler = params.case(), sampler_for(params)[0]
    elif isinstance(params, Recheck):
        if not (rechecked := rechecked_case(params, inputs[0])):
            raise InputError("that job had no situation to check, and so solved no realisation")
        case, sampler = rechecked, sampler_of(rechecked)
    elif params.first:
        case = params.case()
        sampler = Sampler.continuing(case.analysis, Realisations(case), restored(inputs[0]))
    else:
        if isinstance(params, Search):
            rung, index = divmod(index, params.most)
            case = params.case(theta=params.thetas[rung])
        else:
            case = checked_case(params, inputs) if isinstance(params, Check) else params.case()
        if math.isnan((case.phi_g or 0.0) + (case.other_phi_g or 0.0)):
            raise InputError("that job had no factor to check, and so solved no realisation")
        sampler = sampler_of(case)
    return Presentation(
        f"Realisation {index}", [realisation_section(describe(sampler, index), case.limit_state)], []
    )
