"""What a committee asks: what today's code delivers, and which rounded factors to print."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from bearcal.limit_states.base import LimitState
from bearcal.studies.lrfd.page.cases import Tables, by_best_method, by_state, filled, variant_of
from bearcal.studies.lrfd.reading import (
    at_theta,
    error_of,
    has_cohesion,
    heading,
    index_text,
    leads_with_gamma,
    with_error,
)
from bearcal.studies.lrfd.settings import Study
from bearcal.studies.presentation import Finding, Item, ReadingTable, Section

_COLUMNS = {"r": "r (m)", "theta": "θ (m)", "v_c": "V_c", "sampling.count": "Soundings"}
_MOST_LISTED = 4


def _axes(study: Study) -> list[str]:
    return list(study.recommend.by) if study.recommend else []


def _named(axis: str, value: float) -> str:
    return heading(axis, value) + " m" * (axis in ("r", "theta"))


def _factor(row: Any, gamma: bool, is_capped: bool = False) -> str:
    """In full if it is the multiple of a step, and else rounded to the safe side."""
    if math.isnan(row.phi_g):
        return "none"
    if is_capped and row.phi_g > 1:
        return "1.00"
    value = row.gamma if gamma else row.phi_g
    if math.isclose(value, round(value, 3), abs_tol=1e-9):
        return f"{value:.3f}".removesuffix("0")
    return f"{(math.ceil if gamma else math.floor)(value * 100) / 100:.2f}"


def _governing(study: Study, row: Any) -> str:
    """The table holds "axis = value" for every axis; those with one value say nothing."""
    pairs = (part.split(" = ") for part in row.governing.split(", "))
    axes = study.grid.model_dump()
    return (
        ", ".join(_named(axis, float(value)) for axis, value in pairs if len(axes[axis]) > 1)
        or "the only one"
    )


def findings(study: Study, tables: Tables) -> Iterator[Finding]:
    for state, rows in by_state(study, tables, "recommended"):
        rows = by_best_method(rows)
        rows = rows[(rows.p_m == rows.p_m.min()) & rows.phi_g.notna()]
        if rows.empty:
            continue
        gamma = leads_with_gamma(study, state)
        ends = list(rows.sort_values("phi_g", ascending=gamma is False).iloc[[0, -1]].itertuples())
        value, uncapped = (
            " to ".join(dict.fromkeys(_factor(row, gamma, is_capped) for row in ends))
            for is_capped in (True, False)
        )
        meaning = f"Recommended for {heading('p_m', rows.p_m.iloc[0])} against {state.labels.failure}"
        if 1 < len(rows) <= _MOST_LISTED:
            meaning += ": " + "; ".join(
                f"{_factor(row, gamma, is_capped=True)} for "
                + ", ".join(_named(axis, row[axis]) for axis in _axes(study))
                for _, row in rows.iterrows()
            )
        elif len(rows) > 1:
            meaning += f", by {' and '.join(_axes(study))}"
        least, most = f"{rows.beta_min.min():.2f}", f"{rows.beta_max.max():.2f}"
        delivered = f"= {least}" if least == most else f"from {least} to {most}"
        if value == uncapped:
            meaning += f". Across the grid that delivers β {delivered}."
        else:
            meaning += (
                f". It is capped: {uncapped} would do, and across the grid would deliver β {delivered}."
            )
        if len(study.grid.theta) == 1:
            meaning += f" That holds only {at_theta(study)}."
        yield Finding(f"{'γ' if gamma else 'φ_g'} = {value}", meaning)


def _recommended_table(study: Study, state: LimitState, rows: pd.DataFrame) -> ReadingTable:
    gamma, axes = leads_with_gamma(study, state), _axes(study)
    amount = f"Mean {state.amount_label}"
    saved = 1 - rows.mean_area / rows.groupby(["method", "p_m"]).mean_area.transform("max")
    lines = []
    for place, row in rows.sort_values(["method", "p_m"], ascending=[True, False], kind="stable").iterrows():
        line = {"Method": row.method} if rows.method.nunique() > 1 else {}
        line["Target"] = heading("p_m", row.p_m)
        line |= {_COLUMNS.get(axis, axis): f"{row[axis]:g}" for axis in axes}
        line |= {"γ" if inverse else "φ_g": _factor(row, inverse) for inverse in (gamma, not gamma)}
        least, error = row.least_phi_g, np.nan_to_num(error_of(row, "least_phi_g"))
        line["Unrounded"] = (
            with_error(1 / least, error / least**2, 2) if gamma else with_error(least, error, 3)
        )
        for name, end in (("Least β", "beta_min"), ("Greatest β", "beta_max")):
            line[name] = index_text(pd.Series({"beta": row[end], "beta_se": error_of(row, end)}))
        line["Governing case"] = _governing(study, row) + "*" * (row.at_end and len(study.grid.theta) > 1)
        line[amount] = f"{row.mean_area:.3g}"
        line |= {"Saving": f"{100 * saved[place]:.0f} %"} if axes else {}
        unknown = ("Least β", "Greatest β", amount, "Saving") * math.isnan(row.phi_g)
        unknown += ("Unrounded",) * math.isnan(least)
        lines.append({name: "–" if name in unknown else text for name, text in line.items()})
    caption = f"Recommended factors against {state.labels.failure}. "
    caption += "Each meets its target in every case of the grid. "
    if (rows.phi_g > 1).any():
        caption += "These are not capped at 1.00, as a code's would be. "
    if (rows.beta_min < -ndtri(rows.p_m) - 0.005).any():
        caption += "The least β is a separate check with an error of its own, so it can fall short. "
    caption += (
        f"The {state.labels.structure}'s {state.amount_label.partition(' ')[0]} is averaged over the cases"
    )
    caption += ", and the saving in it is against the largest." if axes else "."
    if any(line["Governing case"].endswith("*") for line in lines):
        caption += " * marks a governing θ at an end of its range: a wider range may hold a worse one."
    return ReadingTable(state.recommended_table, caption, pd.DataFrame(lines))


def _todays_table(study: Study, delivered: pd.DataFrame) -> list[Item]:
    code, sweeps = study.design.preset, list(study.grid.sweeps)
    state = study.states()[0]
    if code is None or study.todays_factor(state) is None:
        return []
    rows = by_best_method(delivered)
    models = (variant_of(study, row)[1] for _, row in rows.iterrows())
    own = [model.todays_factor(model.state(state.name)) for model in models]
    rows = rows[np.isclose(rows.phi_g, np.array(own, float))]
    if rows.empty:
        return []
    soils = [*sweeps, *["v_c"] * (has_cohesion(study) or not sweeps)]
    marked = rows.at_end.astype(bool) & (len(study.grid.theta) > 1)
    texts = [index_text(row) + "*" * mark for row, mark in zip(rows.itertuples(), marked, strict=True)]
    cells = rows.assign(text=texts).pivot(index=soils, columns="r", values="text").fillna("")
    cells = cells.rename(columns=lambda r: _named("r", r)).rename_axis(columns=None).reset_index()
    cells[soils] = cells[soils].map("{:g}".format)
    gamma = leads_with_gamma(study, state)
    factors = " or ".join(f"{1 / one if gamma else one:.3g}" for one in sorted(set(rows.phi_g)))
    short = int((rows.beta + 2 * error_of(rows, "beta") < code.beta).sum())
    caption = (
        f"β against {state.labels.failure} that {code.title} delivers today, "
        f"with {'γ' if gamma else 'φ_g'} = {factors}, "
        f"{at_theta(study)}, by {rows.method.iloc[0]}. It falls short of the code's β = {code.beta:g} in "
        f"{short} of {len(rows)} cases."
    )
    caption += " * marks a worst θ at an end of its range." * bool(marked.any())
    return [ReadingTable("todays_code", caption, cells.rename(columns=_COLUMNS))]


def sections(study: Study, tables: Tables) -> list[Section]:
    recommended = [
        _recommended_table(study, state, rows) for state, rows in by_state(study, tables, "recommended")
    ]
    leading = study.states()[0]
    delivered = [] if leading.is_serviceability else filled(tables, leading.tables.delivered)
    today = [item for rows in delivered for item in _todays_table(study, rows)]
    return [Section("Recommended factors", recommended), Section("What today's code delivers", today)]
