"""The job that simulates one ground at one design load."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtr

from bearcal.arrays import Array
from bearcal.calibration.designer import cautions
from bearcal.calibration.realisations import Realisations
from bearcal.design.loads import CENTRAL
from bearcal.numerics.seeds import stream
from bearcal.reliability.constants import Reuse
from bearcal.reliability.wide_sampler import WideSampler
from bearcal.studies.lrfd.whole_code.params import Wide


def sampler_for(params: Wide) -> tuple[WideSampler, Realisations]:
    """The field is made for the larger footing."""
    case, factor = params.case(), params.factors[1]
    labels = case.v_c, case.theta, case.r, params.point["design_width"]
    analysis = replace(case.analysis, factor=factor, random=partial(stream, case.seed, "whole code", *labels))
    if set(case.limit_state.loading.lines) == {CENTRAL}:
        pilots = [replace(analysis, target=float(ndtr(-beta)), scales_demand=True) for beta in Reuse.indices]
    else:
        pilots = [replace(analysis, factor=one) for one in params.factors]
    model = Realisations(case)
    return WideSampler(analysis, model, pilots, params.count), model


def run(params: Wide, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """With what is read on each soil, and on one that is drawn as soils truly are, before any caution."""
    sampler, model = sampler_for(params)
    place = {axis: getattr(model.case, axis) for axis in ("v_c", "theta", "r")}
    taken_off = cautions(model.case.limit_state, **place)

    def readings(vector: Array, plain: Array) -> dict[str, float]:
        return {
            f"{stem}_{k}": value
            for stem, one in (("reading", vector), ("plain_reading", plain))
            for k, value in enumerate(np.ravel(model.design(one, params.factors[1]).readings + taken_off))
        }

    return sampler.whole(readings).assign(**place)
