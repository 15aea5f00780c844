"""The empty rows of a case that could not be solved, and of each worst case or recommendation over it."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from bearcal.limit_states.kinds import DEFAULT
from bearcal.studies.gathering import solved_rows
from bearcal.studies.jobs import UNSOLVED
from bearcal.studies.lrfd import breakdowns, tables
from bearcal.studies.lrfd.columns import KEYS, kind_of
from bearcal.studies.lrfd.job_params import BreakdownParams, Group, TableParams
from bearcal.studies.lrfd.simulation import summary
from bearcal.studies.lrfd.simulation.params import Check, Question, Summary
from bearcal.studies.lrfd.whole_code import tables as whole_code_tables
from bearcal.studies.lrfd.whole_code.params import Choice, Gathered, Recheck

# By what is asked: the table with a row for each θ, and that of the worst θ.
_TABLES = {
    "width": ("given_width", None),
    "p_m": ("resistance_factor", "worst_case"),
    "phi_g": ("failure_probability", "delivered"),
}


def stand_in(stage: str, params: Any, inputs: Sequence[pd.DataFrame], cause: str) -> pd.DataFrame | None:
    if isinstance(params, Gathered):
        return whole_code_tables.run(params, inputs)
    if isinstance(params, Choice):
        return pd.DataFrame(
            [params.keys | {"table": name, UNSOLVED: cause} for name in ("recommended", "situations")]
        )
    if isinstance(params, Recheck):
        keys = params.point | {"method": "rfem", "limit_state": inputs[0].limit_state.iloc[0]}
        return pd.DataFrame([keys | {"table": whole_code_tables.CHECKS, UNSOLVED: cause}])
    if isinstance(params, TableParams):
        return _table(params, inputs)
    if isinstance(params, BreakdownParams):  # they break down results, so an empty row has no part in them
        return getattr(breakdowns, stage.partition(".")[2])(params, list(map(_broken_down, inputs)))
    if isinstance(params, Summary):
        return _summary(params, inputs, cause)
    row: dict[str, Any] = {"method": "rfem"}
    if isinstance(params, Question):
        row |= _place(params)
    task = stage.partition(".")[2]
    if task == "audit":
        row["table"] = "published_audit"
    elif task == "both_states":
        collapse = next(rows for rows in inputs if rows.limit_state.iloc[0] == DEFAULT)
        row |= {"table": "limit_states", "p_m_uls": collapse.p_m.iloc[0]}
    elif task == "averaging_fit":
        row |= {"table": task, "fit": "as set"}
    elif isinstance(params, Group):
        row |= {"table": "recommended", "limit_state": params.state, "p_m": params.p_m} | params.by
    elif task == "recommend":  # its factor could not be chosen, or not be checked
        return inputs[0].assign(**{UNSOLVED: cause})
    elif isinstance(params, Check) or not isinstance(params, Question):
        return None
    return pd.DataFrame([row | {UNSOLVED: cause}])


def _broken_down(rows: pd.DataFrame) -> pd.DataFrame:
    return solved if len(solved := solved_rows(rows)) else pd.DataFrame()


def _place(params: Question) -> dict[str, Any]:
    return {"method": "rfem"} | params.point | {"limit_state": params.state}


def _summary(params: Summary, inputs: Sequence[pd.DataFrame], cause: str) -> pd.DataFrame:
    """Each θ that was solved in full keeps its estimate. Their worst case is unknown."""
    by_theta, worst = next(names for axis, names in _TABLES.items() if axis in params.point)
    failed = pd.concat([rows for rows in inputs if UNSOLVED in rows], ignore_index=True)
    parts = [pd.DataFrame([_place(params) | {"table": worst, UNSOLVED: cause}])] if worst else []
    if "theta" in failed:  # a search over θ fails as a whole
        parts.append(failed.drop_duplicates("theta").assign(table=by_theta))
        if whole := [rows for rows in inputs if not rows.theta.isin(failed.theta).any()]:
            rows = summary.run(params, whole)
            parts.append(rows[rows.table != worst])
    return pd.concat(parts, ignore_index=True)


def _table(params: TableParams, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    name = kind_of(params.table)
    inputs = [rows if "table" in rows else rows.assign(table="") for rows in inputs]
    table, keys = tables.run(params, list(map(solved_rows, inputs))), [*KEYS[name], *params.sweeps]
    empty = [
        part.reindex(columns=[*keys, UNSOLVED])
        for _, rows in tables.labelled(params.origins, inputs)
        if UNSOLVED in rows and len(part := rows[(rows.table == name) & rows[UNSOLVED].notna()])
    ]
    if not empty:
        return table
    rows = pd.concat([table, *empty] if len(table) else empty).reindex(columns=[*table, UNSOLVED])
    return rows.sort_values(keys, ignore_index=True)


def solved(frames: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Without half a pair of limit states, or a closed form's recommendation for a simulation's."""
    found = dict(frames)
    for name, differing in (("limit_states", "limit_state"), ("recommended", "method")):
        if name in frames and UNSOLVED in (rows := frames[name]):
            failed = rows[rows[UNSOLVED].notna()]
            keys = [key for key in failed.dropna(axis=1, how="all") if key not in (differing, UNSOLVED)]
            found[name] = rows[~rows.set_index(keys).index.isin(failed.set_index(keys).index)]
    return {name: solved_rows(rows) for name, rows in found.items()}
