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
from bearcal.studies.presentation import Presentation


def point_of(table: str, row: dict[str, Any]) -> dict[str, Any] | None:
    """Of the sample behind a row. None for a closed form."""
    if row.get("method", "rfem") != "rfem":
        return None
    if table == "limit_states":
        return row | {"limit_state": row["limit_state"] + OF_BOTH}
    if table == "recommended":  # the check of the case that governs
        pairs = (part.partition(" = ") for part in row.get("governing", "").split(", ") if part)
        case = {axis: float(value) for axis, _, value in pairs}
        return case | row | {"limit_state": row["limit_state"] + RECOMMENDED}
    return row


def replay(params: Chunk, inputs: Sequence[pd.DataFrame], index: int) -> Presentation:
    if params.first:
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
