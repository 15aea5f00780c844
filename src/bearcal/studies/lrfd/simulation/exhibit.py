"""Realisations as arrays to draw."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, cast

import numpy as np
import pandas as pd

from bearcal.calibration.case import Case
from bearcal.calibration.realisations import Realisations
from bearcal.calibration.results import restored, shares_by_way
from bearcal.limit_states.sources import source_names
from bearcal.reliability.estimator import Estimate
from bearcal.reliability.model import LEVEL_NAMES
from bearcal.reliability.sampler import Sampler
from bearcal.studies.lrfd.columns import AT_EACH_THETA
from bearcal.studies.lrfd.simulation.params import Summary

_MOST_WAYS, _LEAST_SHARE = 3, 0.05  # of p_f
_FIELDS = {"ln_c": "cohesion", "phi": "friction", "ln_young": "young"}


def describe(sampler: Sampler, index: int) -> pd.DataFrame:
    """One row. `pressure` is that of the sample; the movement is drawn from the finest mesh."""
    model, point = cast(Realisations, sampler.model), sampler.point(index)
    case, state, (trial, design, _) = model.case, model.case.limit_state, model.build(point)
    (graded,) = sampler.evaluated([index], [point], 0, model.guides[0])
    soundings = [] if case.width else case.problem.investigation.soundings
    places = np.array([(case.r + one.offset, one.top, one.bottom) for one in soundings]).reshape(-1, 3)
    area, soil = state.bearing_area(trial.width), design.soil
    numbers = {
        "index": index,
        "limit_state": case.state,
        "v_c": case.v_c,
        "theta": case.theta,
        "r": case.r,
        "phi_g": math.nan if case.width else sampler.proposal.factor,
        "shifted": bool(sampler.proposal.components),
        "depth": case.problem.profile.depth,
        "c_hat": soil.c,
        "phi_hat": math.degrees(soil.phi),
        "young_hat": soil.young,
        "width": trial.width,
        "shear_ratio": trial.shear_ratio,
        "eccentricity": trial.eccentricity,
        "mesh": LEVEL_NAMES[sampler.levels[0].mesh],
        "pressure": graded.resistance / area,
        "design_pressure": state.expected_resistance(soil, trial.width, *trial[2:4], *trial.across) / area,
    }
    if state.loading.is_biaxial:
        numbers |= {f"{name}_y": value for name, value in trial.across._asdict().items()}
    if case.method.mesh == "uniform":
        (rounded,) = sampler.evaluated([index], [point], 0)
        numbers |= {"uniform_width": rounded.size, "uniform_pressure": rounded.resistance / rounded.size}
    drawn = model.main.arrays(trial, list(places[:, 0])) | {"soundings": places}
    if case.problem.shape.dimensions == 3:
        drawn["soundings_y"] = np.array([one.across for one in case.problem.investigation.soundings])
    unused = [field for name, field in _FIELDS.items() if name not in state.properties]
    drawn = {name: one for name, one in drawn.items() if name.removeprefix("plan_") not in unused}
    return pd.DataFrame([numbers | {name: np.ravel(x) if np.ndim(x) else x for name, x in drawn.items()}])


def _ways(case: Case, sample: pd.DataFrame, count: int) -> Iterator[tuple[int, dict[str, Any]]]:
    """A realisation that is typical of each way to fail, the likeliest first.

    A way is named by its leading source of uncertainty, and design points that share one are taken together.
    """
    found, names = Estimate(case.analysis, sample, count), source_names(case.limit_state)
    leading = np.array([names[own.argmax()] for own, _ in shares_by_way(case, sample)])[found.rows.way]
    ways, members = np.unique(leading, return_inverse=True)
    shares = found.shares(members)
    for place in sorted(range(len(ways)), key=lambda place: -shares[place][0])[:_MOST_WAYS]:
        (share, error), terms = shares[place], found.terms * (members == place)
        if share >= _LEAST_SHARE:
            typical = np.where(terms > 0, np.abs(terms - terms @ terms / terms.sum()), np.inf).argmin()
            yield int(typical), {"way": ways[place], "way_share": share, "way_share_se": error}


def run(params: Summary, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """At the worst θ of one cell. `inputs` are its summary, and then its samples, whose pilot it reuses."""
    rows, samples = inputs[0], pd.concat(inputs[1:], ignore_index=True)
    rows = rows[rows.theta.isin(samples.theta[samples.proposal.notna()]) & rows.table.isin(AT_EACH_THETA)]
    theta = rows.theta.iloc[rows["phi_g" if "p_m" in params.point else "beta"].fillna(0).argmin()]
    case, sample = params.case(theta=theta), restored(samples[samples.theta == theta])
    sampler = Sampler.continuing(case.analysis, Realisations(case), sample)
    ways = list(_ways(case, sample, params.realisations)) if "ways" in sample else []
    return pd.concat(
        [describe(sampler, index).assign(**way) for index, way in ways or [(0, {})]], ignore_index=True
    )
