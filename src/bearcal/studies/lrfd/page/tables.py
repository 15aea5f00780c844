"""The results, as tables for reading."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from bearcal.studies.lrfd.page.cases import AGAINST, Tables, by_state, filled
from bearcal.studies.lrfd.page.cautions import ESTIMATES
from bearcal.studies.lrfd.reading import (
    METHODS,
    factor_text,
    has_cohesion,
    heading,
    index_text,
    leads_with_gamma,
    paper_layout,
    sought,
    with_error,
)
from bearcal.studies.lrfd.settings import Study
from bearcal.studies.presentation import ReadingTable

AT_END = " * marks the lowest at an end of the range of θ, or among too few values: there may be worse."
_HEADINGS = {"v_c": "V_c", "theta": "θ (m)", "r": "r (m)", "method": "Method"}
_LEVELS = {"solves_coarse": "Coarse", "solves_production": "Production", "solves_fine": "Fine"}


def _legend(rows: pd.DataFrame) -> str:
    return "".join(
        f" {method}: {meaning}." for method, meaning in METHODS.items() if method in set(rows.method)
    )


def _by_method(
    study: Study, name: str, caption: str, rows: pd.DataFrame, inner: str, text: Callable[[Any], str]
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
    where = "at the worst θ" if len(thetas) > 1 else f"at {heading('theta', thetas[0])} m"
    marked = AT_END * bool((ranked.at_end & ranked.sought).any())
    return ReadingTable(name, f"{caption}, {where}.{_legend(rows)}{marked}", cells)


def factor_tables(study: Study, tables: Tables, name: str) -> list[ReadingTable]:
    found = []
    for rows in filled(tables, name):
        if name == "worst_case" and leads_with_gamma(study):
            caption = "Partial factors γ = 1 / φ_g, no less than 1.00"
            found.append(_by_method(study, "gamma", caption, rows, "p_m", lambda row: factor_text(row, True)))
        found.append(
            _by_method(study, name, "Resistance factors φ_g, capped at 1.00", rows, "p_m", factor_text)
        )
    return found


def delivered_tables(study: Study, tables: Tables, name: str) -> list[ReadingTable]:
    caption = "The reliability index β that each factor delivers"
    return [_by_method(study, name, caption, rows, "phi_g", index_text) for rows in filled(tables, name)]


def _labelled(study: Study, cells: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """With the methods in their order, and the keys as text."""
    ranks = cells.method.map(list(METHODS).index)
    cells = cells.loc[ranks.sort_values(kind="stable").index].reset_index(drop=True)
    numbers = [key for key in keys if key != "method"]
    cells[numbers] = cells[numbers].map(lambda value: f"{value:g}".replace("inf", "∞"))
    return cells.drop(columns=[] if has_cohesion(study) else ["v_c"]).rename(columns=_HEADINGS)


def given_width_tables(study: Study, tables: Tables) -> list[ReadingTable]:
    keys, found = ["method", *study.grid.sweeps, "v_c", "theta"], []
    for given in filled(tables, "given_width"):
        for state, rows in by_state(given):
            rows = rows.assign(text=[index_text(row) for row in rows.itertuples()])
            wide = rows.pivot(index=keys, columns="width", values="text").fillna("")
            wide.columns = [f"B = {width:g} m" for width in wide.columns]
            caption = f"The reliability index β of each footing against {AGAINST[state]}.{_legend(rows)}"
            found.append(
                ReadingTable(f"given_width_{state}", caption, _labelled(study, wide.reset_index(), keys))
            )
    return found


def limit_state_tables(study: Study, tables: Tables) -> list[ReadingTable]:
    keys, found = ["method", *study.grid.sweeps, "v_c", "r"], []
    for rows in filled(tables, "limit_states"):
        uls, sls = (
            rows[rows.limit_state == state].set_index([*keys, "p_m_uls"]).sort_index() for state in AGAINST
        )
        cells = uls.index.to_frame(index=False)
        cells["Target"] = [heading("p_m", p_m) for p_m in cells.pop("p_m_uls")]
        cells["Governs"] = [
            f"{'settlement' if share > 0.5 else 'collapse'}, {100 * max(share, 1 - share):.0f} %"
            if pd.notna(share)
            else "–"
            for share in sls.governs
        ]
        cells["Mean B (m)"] = [with_error(width, 0, 2) for width in uls.mean_width]
        cells["β, collapse"], cells["β, settlement"] = (
            [index_text(row) for row in part.itertuples()] for part in (uls, sls)
        )
        caption = (
            "Each footing takes the larger of its two widths, each designed with its own worst-case factor. "
            f"Here are the state that sets it, at what share of sites, and the β that each state then has."
            f"{_legend(rows)}"
        )
        found.append(ReadingTable("limit_states", caption, _labelled(study, cells, keys)))
    return found


def solve_tables(tables: Tables) -> list[ReadingTable]:
    rows = [
        {"Table": name, "Estimates": f"{len(simulated):,}"}
        | {level: f"{simulated[column].sum():,.0f}" for column, level in _LEVELS.items()}
        for name in ESTIMATES
        for table in filled(tables, name)
        if "solves_coarse" in table and len(simulated := table[table.solves_coarse.notna()])
    ]
    caption = (
        "Finite element solves behind the estimates, by mesh. Most realisations need only the coarse mesh; "
        "the others measure its error, which is part of every standard error."
    )
    return [ReadingTable("solves", caption, pd.DataFrame(rows))] * bool(rows)
