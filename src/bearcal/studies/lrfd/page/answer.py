"""The head of the report: what was asked for, in the case that governs."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from bearcal.limit_states.base import LimitState
from bearcal.studies.lrfd.page.cases import (
    Designed,
    Tables,
    behind,
    by_best_method,
    by_state,
    filled,
)
from bearcal.studies.lrfd.reading import (
    factor_text,
    has_cohesion,
    heading,
    index_text,
    leads_with_gamma,
    method_text,
    sought,
)
from bearcal.studies.lrfd.settings import Study
from bearcal.studies.presentation import Finding


class Governing(NamedTuple):
    finding: Finding
    footing: Designed | None
    state: LimitState
    row: pd.Series


def _case(study: Study, row: pd.Series) -> str:
    axes = [axis for axis in ("v_c", "r", *study.grid.sweeps) if axis in row]
    if not has_cohesion(study):
        axes.remove("v_c")
    theta = f"θ = {row.theta:.3g} m".replace("inf m", "∞")
    if "at_end" in row and len(study.grid.theta) > 1:
        theta = f"{theta}, which may not be the worst" if row.at_end else f"the worst θ, {row.theta:.2g} m"
    elif "at_end" in row:
        theta += ", the only θ studied"
    case = ", ".join(heading(axis, row[axis]) + " m" * (axis == "r") for axis in axes)
    return f"{case} and {theta}" if case else theta


def _among(rows: pd.DataFrame, extreme: str = "lowest") -> str:
    return f"It is the {extreme} of {len(rows):,} cases, at" if len(rows) > 1 else "At"


def _method(row: pd.Series, state: LimitState) -> str:
    return f"By {row.method if row.method == 'table_2008' else method_text(row.method, [state])}."


def _factor(study: Study, rows: pd.DataFrame, state: LimitState) -> Governing:
    found = rows[sought(study, rows)]
    rows = by_best_method(found if len(found) else rows)
    row = rows.loc[rows.phi_g.fillna(0).idxmin()]
    if math.isnan(row.phi_g):
        meaning = (
            f"None gives {heading('p_m', row.p_m)} against {state.labels.failure} at {_case(study, row)}."
        )
        return Governing(Finding("No factor", meaning), None, state, row)
    gamma = leads_with_gamma(study, state)
    target = heading("p_m", row.p_m)
    meaning = f"The {'divisor of' if gamma else 'factor on'} {state.factored} that gives {target} "
    meaning += f"against {state.labels.failure}"
    meaning += f" (φ_g = {factor_text(row)})." if gamma else "."
    meaning += f" {_among(rows, 'highest' if gamma else 'lowest')} {_case(study, row)}. {_method(row, state)}"
    if row.phi_g > 1.005:
        meaning += f" It is capped: φ_g = {row.phi_g:.2f} would do."
    value = f"{'γ' if gamma else 'φ_g'} = {factor_text(row, gamma)}"
    return Governing(Finding(value, meaning), behind(study, row, state.name), state, row)


def _index(row: pd.Series) -> str:
    return f"β = {index_text(row)}" if math.isfinite(row.beta) else index_text(row).capitalize()


def _delivered(study: Study, rows: pd.DataFrame, state: LimitState) -> Governing:
    rows = by_best_method(rows)
    row = rows.loc[rows.beta.idxmin()]
    gamma = leads_with_gamma(study, state)
    factor = f"γ = {1 / row.phi_g:.3g}" if gamma else f"φ_g = {row.phi_g:.3g}"
    meaning = f"What {factor} delivers against {state.labels.failure} (p_f = {row.p_f:.2g}). "
    meaning += f"{_among(rows)} {_case(study, row)}. {_method(row, state)}"
    return Governing(Finding(_index(row), meaning), behind(study, row, state.name), state, row)


def _given(study: Study, rows: pd.DataFrame, state: LimitState) -> Governing:
    rows = by_best_method(rows)
    lowest = rows.loc[rows.groupby("width").beta.idxmin()]
    row, widest = lowest.iloc[0], lowest.iloc[-1]
    meaning = f"Of a {state.labels.structure} {row.width:g} m {state.labels.adjective}, "
    meaning += f"against {state.labels.failure} (p_f = {row.p_f:.2g}). "
    meaning += f"{_among(rows[rows.width == row.width])} {_case(study, row)}. {_method(row, state)}"
    if len(lowest) > 1:
        meaning += f" At {widest.width:g} m: {_index(widest)}."
    return Governing(Finding(_index(row), meaning), behind(study, row, state.name), state, row)


def governing(study: Study, tables: Tables) -> Iterator[Governing]:
    """For each limit state, the factor, or else what the given factors deliver; then the given footings."""
    for state in study.states():
        factors = filled(tables, state.tables.factor)
        yield from (_factor(study, rows, state) for rows in factors)
        if study.design.preset or not factors:
            yield from (_delivered(study, rows, state) for rows in filled(tables, state.tables.delivered))
    yield from (_given(study, rows, state) for state, rows in by_state(study, tables, "given_width"))
