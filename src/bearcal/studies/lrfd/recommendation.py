"""One rounded factor for a group of cases, and the range of reliability that it delivers."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from bearcal.limit_states.kinds import limit_state
from bearcal.studies.lrfd.job_params import Group, TheoryRecommendation
from bearcal.studies.lrfd.tables import labelled
from bearcal.theory.choice import TheoryChoice
from bearcal.theory.worst_theta import in_batches, lowest_over_theta


def rounded_factor(least: float, step: float, rounds: str) -> float:
    """The greatest φ_g up to `least` that is, or whose inverse is, a multiple of `step`; NaN if none is."""
    if math.isnan(least):
        return math.nan
    if rounds == "gamma":
        return 1 / round(math.ceil(1 / least / step - 1e-9) * step, 9)
    return round(math.floor(least / step + 1e-9) * step, 9) or math.nan


class Cases:
    """`at_each_theta` and `worst` hold the factor that each case needs, and the number of its `origin`."""

    def __init__(self, group: Group, inputs: Sequence[pd.DataFrame]) -> None:
        parts = labelled(group.origins, inputs)
        rows = pd.concat(
            [part.assign(origin=group.origins.index(one)) for one, part in parts], ignore_index=True
        )
        rows = rows[(rows[["p_m", *group.by]] == [group.p_m, *group.by.values()]).all(axis=1)]
        self.group, self.at_each_theta = group, rows[rows.table == "resistance_factor"]
        # The least of a simulation's noisy rows is biased low, and its worst case is not.
        self.worst = self.at_each_theta if "theta" in group.by else rows[rows.table == "worst_case"]
        self.governing = self.worst.loc[self.worst.phi_g.fillna(0).idxmin()]  # no factor is the worst
        self.factor = rounded_factor(float(self.governing.phi_g), group.step, group.rounds)

    def _mean_area(self) -> float:
        """Of the footings, over the cases at their worst θ."""
        areas = []
        for case in self.worst.itertuples():
            problem = self.group.origins[case.origin].problem
            assert problem is not None
            state = limit_state(self.group.state, problem)
            if state.has_closed_width:
                width = (
                    TheoryChoice("theory", problem, state.name)
                    .theory()
                    .mean_width(case.v_c, case.theta, self.factor)
                )
            else:
                width = state.width(self.factor)
            areas.append(state.amount(width))
        return float(np.mean(areas))

    def row(self) -> pd.DataFrame:
        """`greatest_phi_g` marks the case that the factor serves best."""
        group, case = self.group, self.governing
        axes = [axis for axis in ("v_c", "theta", "r", *group.origins[0].swept) if axis not in group.by]
        found: dict[str, Any] = {"method": case.method, "limit_state": group.state, "p_m": group.p_m}
        found |= group.by | {"phi_g": self.factor, "gamma": 1 / self.factor}
        found |= {"least_phi_g": case.phi_g, "least_phi_g_se": case.phi_g_se}
        found["least_phi_g_error"] = case.get("phi_g_error", case.phi_g_se)
        found["greatest_phi_g"] = self.at_each_theta.phi_g.max()
        found["governing"] = ", ".join(f"{axis} = {float(f'{case[axis]:.3g}'):g}" for axis in axes)
        found["at_end"] = bool(case.at_end) and "theta" not in group.by
        found["mean_area"] = self._mean_area() if self.factor > 0 else math.nan
        return pd.DataFrame([found]).assign(table="recommended")


def _with_range(row: pd.DataFrame, indices: Sequence[tuple[float, float, float]]) -> pd.DataFrame:
    """`indices` are values of β at the factor, with their standard and whole errors."""
    none = math.nan, math.nan, math.nan
    for end, found in ("beta_min", min(indices, default=none)), ("beta_max", max(indices, default=none)):
        row = row.assign(**dict(zip((end, f"{end}_se", f"{end}_error"), found, strict=True)))
    return row


def choose(params: Group, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """From simulated cases. Further simulations then find what the factor delivers."""
    return Cases(params, inputs).row()


def by_simulation(params: Mapping[str, Any], inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """`inputs` are the result of `choose`, and those simulations."""
    checks = pd.concat(inputs[1:]).dropna(subset="beta")
    return _with_range(inputs[0], list(zip(checks.beta, checks.beta_se, checks.beta_error, strict=True)))


def by_theory(params: TheoryRecommendation, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    cases = Cases(params.group, inputs)
    indices: list[float] = []
    for origin, rows in cases.at_each_theta.groupby("origin") if cases.factor > 0 else ():
        formula, cells = params.choices[origin].theory().reliability_index, rows.drop_duplicates(["v_c", "r"])
        indices += list(in_batches(formula, rows.v_c, rows.theta, rows.r, cases.factor))
        span = rows.theta.min(), rows.theta.max()
        indices += list(lowest_over_theta(formula, span, cells.v_c, cells.r, cases.factor)[1])
    return _with_range(cases.row(), [(beta, 0.0, 0.0) for beta in indices])
