"""The results, as tables for reading."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from bearcal.limit_states.base import LimitState
from bearcal.studies.lrfd.page.cases import Tables, by_state, estimates, filled
from bearcal.studies.lrfd.reading import (
    METHODS,
    at_theta,
    factor_text,
    has_cohesion,
    heading,
    index_text,
    leads_with_gamma,
    method_text,
    paper_layout,
    sought,
    with_error,
)
from bearcal.studies.lrfd.settings import Study
from bearcal.studies.presentation import ReadingTable

AT_END = " * marks the lowest at an end of the range of θ, or among too few values: there may be worse."
_HEADINGS = {"v_c": "V_c", "theta": "θ (m)", "r": "r (m)", "method": "Method"}
_LEVELS = {"solves_coarse": "Coarse", "solves_production": "Production", "solves_fine": "Fine"}


def _legend(rows: pd.DataFrame, *states: LimitState) -> str:
    return "".join(
        f" {method}: {method_text(method, states)}." for method in METHODS if method in set(rows.method)
    )


def _by_method(
    study: Study,
    state: LimitState,
    name: str,
    caption: str,
    rows: pd.DataFrame,
    inner: str,
    text: Callable[[Any], str],
) -> ReadingTable:
    """The paper's layout, with a block of rows for each method."""
    thetas, methods = study.grid.theta, list(METHODS)
    ranked = rows.assign(
        Method=rows.method.map(methods.index),
        sought=sought(study, rows),
        at_end=rows.at_end & (len(thetas) > 1),
    )

    def cell(row: Any) -> str:
        return text(row) + "*" * row.at_end if row.sought else "not found"

    cells = paper_layout(ranked, inner, ["Method", *study.grid.sweeps], cell)
    cells["", "Method"] = [methods[int(rank)] for rank in cells["", "Method"]]
    cells = cells[[column for column in cells if column != ("", "V_c") or has_cohesion(study)]]
    marked = AT_END * bool((ranked.at_end & ranked.sought).any())
    return ReadingTable(name, f"{caption}, {at_theta(study)}.{_legend(rows, state)}{marked}", cells)


def factor_tables(study: Study, tables: Tables, state: LimitState) -> list[ReadingTable]:
    name, found = state.tables.factor, []
    for rows in filled(tables, name):
        if leads_with_gamma(study, state):
            caption = "Partial factors γ = 1 / φ_g, no less than 1.00"
            found.append(
                _by_method(
                    study, state, state.gamma_table, caption, rows, "p_m", lambda row: factor_text(row, True)
                )
            )
        found.append(
            _by_method(study, state, name, "Resistance factors φ_g, capped at 1.00", rows, "p_m", factor_text)
        )
    return found


def delivered_tables(study: Study, tables: Tables, state: LimitState) -> list[ReadingTable]:
    name, caption = state.tables.delivered, "The reliability index β that each factor delivers"
    return [
        _by_method(study, state, name, caption, rows, "phi_g", index_text) for rows in filled(tables, name)
    ]


def _labelled(study: Study, cells: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """With the methods in their order, and the keys as text."""
    ranks = cells.method.map(list(METHODS).index)
    cells = cells.loc[ranks.sort_values(kind="stable").index].reset_index(drop=True)
    numbers = [key for key in keys if key != "method"]
    cells[numbers] = cells[numbers].map(lambda value: f"{value:g}".replace("inf", "∞"))
    return cells.drop(columns=[] if has_cohesion(study) else ["v_c"]).rename(columns=_HEADINGS)


def given_width_tables(study: Study, tables: Tables) -> list[ReadingTable]:
    keys, found = ["method", *study.grid.sweeps, "v_c", "theta"], []
    for state, rows in by_state(study, tables, "given_width"):
        labels, rows = state.labels, rows.assign(text=[index_text(row) for row in rows.itertuples()])
        wide = rows.pivot(index=keys, columns="width", values="text").fillna("")
        wide.columns = [f"{labels.symbol} = {width:g} m" for width in wide.columns]
        caption = f"The reliability index β of each {labels.structure} against {labels.failure}."
        caption += _legend(rows, state)
        found.append(
            ReadingTable(f"given_width_{state.name}", caption, _labelled(study, wide.reset_index(), keys))
        )
    return found


def limit_state_tables(study: Study, tables: Tables) -> list[ReadingTable]:
    keys, found = ["method", *study.grid.sweeps, "v_c", "r"], []
    for rows in filled(tables, "limit_states"):
        pair = by_state(study, tables, "limit_states")
        names = [state.labels.failure for state, _ in pair]
        first, second = (part.set_index([*keys, "p_m_uls"]).sort_index() for _, part in pair)
        cells = first.index.to_frame(index=False)
        cells["Target"] = [heading("p_m", p_m) for p_m in cells.pop("p_m_uls")]
        cells["Governs"] = [
            f"{names[bool(share > 0.5)]}, {100 * max(share, 1 - share):.0f} %" if pd.notna(share) else "–"
            for share in second.governs
        ]
        cells["Mean B (m)"] = [with_error(width, 0, 2) for width in first.mean_width]
        for name, part in zip(names, (first, second), strict=True):
            cells[f"β, {name}"] = [index_text(row) for row in part.itertuples()]
        caption = (
            f"Each footing takes the larger of its two widths, each with its own factor {at_theta(study)}. "
            f"Here are the state that sets it, at what share of sites, and the β that each state then has."
            f"{_legend(rows)}"
        )
        found.append(ReadingTable("limit_states", caption, _labelled(study, cells, keys)))
    return found


def solve_tables(study: Study, tables: Tables) -> list[ReadingTable]:
    rows = [
        {"Table": name, "Estimates": f"{len(simulated):,}"}
        | {level: f"{simulated[column].sum():,.0f}" for column, level in _LEVELS.items()}
        for name in estimates(study)
        for table in filled(tables, name)
        if "solves_coarse" in table and len(simulated := table[table.solves_coarse.notna()])
    ]
    caption = (
        "Solves behind the estimates, by level. Where there are several, most realisations need only the "
        "coarsest; the others measure its error and remove it."
    )
    return [ReadingTable("solves", caption, pd.DataFrame(rows))] * bool(rows)
