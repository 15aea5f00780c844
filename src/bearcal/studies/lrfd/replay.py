"""Solves and draws one realisation of a simulation job again."""

import math
from collections.abc import Sequence

import pandas as pd

from bearcal.calibration.sampler import Sampler
from bearcal.errors import InputError
from bearcal.studies.lrfd.simulation.exhibit import describe
from bearcal.studies.lrfd.simulation.jobs import checked_case
from bearcal.studies.lrfd.simulation.params import Check, Chunk, Search
from bearcal.studies.lrfd.soil_figure import soil_section
from bearcal.studies.presentation import Presentation


def replay(params: Chunk, inputs: Sequence[pd.DataFrame], index: int) -> Presentation:
    if params.first:
        sampler = Sampler.continuing(params.case(), inputs[0])
    else:
        if isinstance(params, Search):
            rung, index = divmod(index, params.most)
            case = params.case(theta=params.ladder[rung])
        else:
            case = checked_case(params, inputs) if isinstance(params, Check) else params.case()
        if math.isnan((case.phi_g or 0.0) + (case.other_phi_g or 0.0)):
            raise InputError("that job had no factor to check, and so solved no realisation")
        sampler = Sampler(case)
        sampler.opening()  # it may move the proposal
    return Presentation(f"Realisation {index}", [soil_section(describe(sampler, index))], [])
