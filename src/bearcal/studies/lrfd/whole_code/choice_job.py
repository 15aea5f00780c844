"""The job that finds one set of factors. It solves no footing."""

import json
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from bearcal.arrays import Array
from bearcal.reliability import optimum
from bearcal.reliability.constants import Optimum
from bearcal.reliability.model import SYSTEMATIC
from bearcal.reliability.objectives import Goal
from bearcal.studies.lrfd.whole_code.factors import PHI_G, Values, todays_value, with_factors
from bearcal.studies.lrfd.whole_code.outcome import Outcome
from bearcal.studies.lrfd.whole_code.params import Choice, Factor
from bearcal.studies.lrfd.whole_code.situations import Situations
from bearcal.studies.lrfd.whole_code.tables import TO_CHECK, today

_MANY = 5  # factors, beyond which only the nearest multiples are tried


def _turned(factor: Factor, value: float) -> float:
    """Between a factor and the number that the search takes for it, which adds safety as it rises."""
    return 1 / value if factor.path == PHI_G else value


def _multiples(params: Choice, factor: Factor, best: float) -> list[float]:
    """The multiples of the step round the search's `best`, within the bounds. If none is, the bounds."""

    def printed(value: float) -> float:
        return value if params.rounds == "gamma" else _turned(factor, value)

    ends = sorted(printed(_turned(factor, end)) for end in (factor.low, factor.high))
    below, more = math.floor(printed(best) / params.step), len(params.factors) <= _MANY
    near = (round((below + k) * params.step, 9) for k in range(-more, 2 + more))
    return sorted(map(printed, [x for x in near if ends[0] - 1e-9 <= x <= ends[1] + 1e-9] or set(ends)))


def _the_same(values: Sequence[float | None]) -> float:
    known = [one for one in values if one is not None]
    return known[0] if known and math.isclose(min(known), max(known)) else math.nan


def _to_check(params: Choice, situations: Situations, outcome: Outcome, values: Values) -> pd.DataFrame:
    """The lowest point, and others at even steps through the weights."""
    weights, beta = outcome.point_weights(), outcome.at_points.beta
    order = [place for place in np.argsort(beta) if weights[place] > 0]
    wanted = np.searchsorted(
        np.cumsum(weights[order]), np.arange(params.checks) / max(params.checks - 0.5, 1)
    )
    chosen: list[int] = []
    for rank in wanted[: len(order)]:
        free = np.setdiff1d(np.arange(len(order)), chosen)
        chosen.append(int(free[np.abs(free - rank).argmin()]))
    places, designs = [order[rank] for rank in sorted(chosen)], situations.designs(values)
    members = [place // len(params.points) for place in places]
    reused = {f"reused_{name}": column[places] for name, column in outcome.of_points().items()}
    return situations.points.loc[places].assign(
        **reused,
        check=np.arange(1, len(places) + 1),
        phi_g=[designs[k][1] for k in members],
        settings=[
            json.dumps(with_factors(situations.models[k], values).model_dump(exclude_none=True))
            for k in members
        ],
    )


def _doubts(params: Choice, found: optimum.Tangent, ties: optimum.Ties) -> dict[str, str]:
    paths = np.array([one.path for one in params.factors])
    at_bound = (np.minimum(found.x - found.low, found.high - found.x) < Optimum.tolerance) & (
        found.low < found.high
    )
    doubts = {
        "at_bound": ", ".join(paths[at_bound & ~ties.tied]),
        "undetermined": ", ".join(paths[ties.tied]),
        "product": "",
    }
    if ties.exponents is not None:
        powers = (
            (f"(1 / {path})" if path == PHI_G else path) + f"^{power:.2f}" * (abs(power - 1) > 0.005)
            for path, power in zip(paths[ties.tied], ties.exponents.tolist(), strict=True)
        )
        doubts["product"] = f"{' × '.join(powers)} = {math.exp(ties.exponents @ found.x[ties.tied]):.3g}"
    return doubts


def _error_budget(found: optimum.Tangent, goal: Goal, outcome: Outcome, unrounded: Values) -> pd.DataFrame:
    changes = zip(SYSTEMATIC, outcome.systematic.T, strict=True)
    errors = {"sampling": optimum.sampling_errors(found, goal, outcome.noise)}
    errors |= {source: optimum.systematic_error(found, goal, change) for source, change in changes}
    rows = [
        (path, value, source, value * of_logarithms[k])
        for k, (path, value) in enumerate(unrounded.items())
        for source, of_logarithms in errors.items()
    ]
    return pd.DataFrame(rows, columns=["quantity", "value", "source", "error"])


def _of_factors(situations: Situations, values: Values, budget: pd.DataFrame) -> dict[str, float]:
    """A factor that has no unrounded value has no rounded one."""
    row, pairs = {}, list(zip(situations.models, situations.members, strict=True))
    for path, own in budget.groupby("quantity"):
        row[path] = values[path] if own.value.notna().all() else math.nan
        row |= {f"{path}_unrounded": own.value.iloc[0], f"{path}_se": own.error.iloc[0]}
        row[f"{path}_error"] = math.hypot(*own.error)
        row[today(path)] = _the_same([todays_value(model, path, member.phi_g) for model, member in pairs])
    if PHI_G not in row:
        is_known = budget.value.notna().all()
        row[PHI_G] = _the_same([phi_g for _, phi_g in situations.designs(values)]) if is_known else math.nan
    return row | {"gamma": 1 / row[PHI_G]}


def _beside_todays(situations: Situations, outcome: Outcome) -> tuple[dict[str, Any], pd.DataFrame]:
    """The summary, and the table of situations."""
    row, columns = outcome.summary(), outcome.of_situations()
    pairs = zip(situations.states, situations.members, strict=True)
    if len(designs := [(state, one.phi_g) for state, one in pairs if one.phi_g]) == len(situations.members):
        before = Outcome(situations, designs)
        row |= {today(name): value for name, value in before.summary().items()}
        columns |= {today(name): column for name, column in before.of_situations().items()}
    return row, situations.axes.assign(weight=situations.weights, **columns)


def run(params: Choice, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The rows of every table, each with its name. Where no factors meet the floor, β is at the nearest."""
    situations, factors = Situations(params, inputs), params.factors
    goal = Goal(params.objective, float(-ndtri(params.p_m)), situations.weights, params.floor)

    def values_of(numbers: Array) -> dict[str, float]:
        return {one.path: float(f"{_turned(one, x):.12g}") for one, x in zip(factors, numbers, strict=True)}

    def indices(numbers: Array) -> Array:
        return situations.index(values_of(numbers))

    bounds = [sorted(_turned(one, end) for end in (one.low, one.high)) for one in factors]
    found = optimum.optimum(indices, goal, bounds)
    ties, best = optimum.ties(found, goal), np.exp(found.x)
    each = zip(factors, best, ties.tied, strict=True)
    choices = [[x] if is_tied else _multiples(params, one, x) for one, x, is_tied in each]
    chosen = optimum.rounded(indices, goal, found, choices)
    values = values_of(best if chosen is None else chosen)
    outcome = Outcome(situations, situations.designs(values))

    budget = _error_budget(
        found, goal, outcome, values_of(np.where(ties.tied | (chosen is None), np.nan, best))
    )
    row, rows = _beside_todays(situations, outcome)
    row |= _of_factors(situations, values, budget) | _doubts(params, found, ties)
    tables = {"recommended": pd.DataFrame([row | {"attained": chosen is not None}]), "situations": rows}
    if params.method != "table_2008":
        tables["sensitivity"] = outcome.sensitivity()
    if params.method == "rfem":
        tables |= {"error_budget": budget, TO_CHECK: _to_check(params, situations, outcome, values)}
    # Flags must outlast the empty cells that the other tables' rows bring.
    parts = (
        part.astype(dict.fromkeys(part.select_dtypes(bool), "boolean")).assign(table=name, **params.keys)
        for name, part in tables.items()
    )
    return pd.concat([part for part in parts if len(part)], ignore_index=True)
