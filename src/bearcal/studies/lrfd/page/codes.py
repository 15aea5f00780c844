"""What a committee asks: what today's code delivers, and which rounded factors to print."""

import math
import re
from collections.abc import Iterator
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from bearcal.limit_states.base import LimitState
from bearcal.studies.axes import spelled
from bearcal.studies.lrfd.page.cases import Tables, by_best_method, by_state, filled, variant_of
from bearcal.studies.lrfd.reading import (
    at_theta,
    axis_heading,
    axis_text,
    axis_words,
    error_of,
    has_cohesion,
    heading,
    index_text,
    leads_with_gamma,
    with_error,
)
from bearcal.studies.lrfd.settings import Study
from bearcal.studies.presentation import Finding, Item, ReadingTable, Section

_MOST_LISTED = 4


def _axes(study: Study) -> list[str]:
    return list(study.recommend.by) if study.recommend else []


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
    axes = {axis: values for axis, values in study.grid if values}
    _, *parts = re.split(rf"(?:^|, )({'|'.join(map(re.escape, axes))}) = ", row.governing)
    named = (
        axis_text(axis, text if isinstance(axes[axis][0], str) else float(text))
        for axis, text in zip(parts[::2], parts[1::2], strict=True)
        if len(axes[axis]) > 1
    )
    return ", ".join(named) or "the only one"


def findings(study: Study, tables: Tables) -> Iterator[Finding]:
    for state, rows in by_state(study, tables, "recommended"):
        rows = by_best_method(rows)
        # Each case may have a target of its own.
        strictest = rows.groupby("case").p_m.transform("min") if "case" in rows else rows.p_m.min()
        rows = rows[(rows.p_m == strictest) & rows.phi_g.notna()]
        if rows.empty:
            continue
        gamma = leads_with_gamma(study, state)
        ends = list(rows.sort_values("phi_g", ascending=gamma is False).iloc[[0, -1]].itertuples())
        value, uncapped = (
            " to ".join(dict.fromkeys(_factor(row, gamma, is_capped) for row in ends))
            for is_capped in (True, False)
        )
        target = heading("p_m", rows.p_m.iloc[0]) if rows.p_m.nunique() == 1 else "each case's target"
        meaning = f"Recommended for {target} against {state.labels.failure}"
        if 1 < len(rows) <= _MOST_LISTED:
            meaning += ": " + "; ".join(
                f"{_factor(row, gamma, is_capped=True)} for "
                + ", ".join(axis_text(axis, row[axis]) for axis in _axes(study))
                for _, row in rows.iterrows()
            )
        elif len(rows) > 1:
            meaning += f", by {' and '.join(map(axis_words, _axes(study)))}"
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
        line |= {axis_heading(axis): spelled(row[axis]) for axis in axes}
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
    sweeps, state, rows = list(study.grid.sweeps), study.states()[0], by_best_method(delivered)
    models = [variant_of(study, row)[1] for _, row in rows.iterrows()]
    own = [model.design.preset and model.todays_factor(model.state(state.name)) for model in models]
    is_todays = np.isclose(rows.phi_g, np.array(own, float))
    if not is_todays.any():
        return []
    rows, models = rows[is_todays], list(compress(models, is_todays))
    gamma, codes = leads_with_gamma(study, state), [x.design.preset for x in models if x.design.preset]
    symbol, targets = "γ" if gamma else "φ_g", np.array([model.todays_target for model in models], float)
    marked = rows.at_end.astype(bool) & (len(study.grid.theta) > 1)
    texts = [index_text(row) + "*" * mark for row, mark in zip(rows.itertuples(), marked, strict=True)]
    factors = [f"{1 / one if gamma else one:.3g}" for one in rows.phi_g]
    rows = rows.assign(text=texts, factor=factors, target=["–" if np.isnan(x) else f"{x:g}" for x in targets])
    soils = [
        *sweeps,
        *["v_c"] * (has_cohesion(study) or not sweeps),
        *["factor", "target"] * bool(study.cases),
    ]
    cells = rows.pivot(index=soils, columns="r", values="text").fillna("")
    cells = cells.rename(columns=lambda r: axis_text("r", r)).rename_axis(columns=None).reset_index()
    cells[soils] = cells[soils].map(spelled)
    titles = list(dict.fromkeys(code.title for code in codes))
    caption = (
        f"β against {state.labels.failure} that {titles[0] if len(titles) == 1 else 'each code'} delivers "
        f"today, with {symbol} = {' or '.join(sorted(set(factors)))}, {at_theta(study)}, by "
        f"{rows.method.iloc[0]}."
    )
    if not np.isnan(targets).any():
        target = f"the code's β = {targets[0]:g}" if len(set(targets)) == 1 else "its target"
        short = int((rows.beta + 2 * error_of(rows, "beta") < targets).sum())
        caption += f" It falls short of {target} in {short} of {len(rows)} cases."
    caption += "".join(dict.fromkeys(f" {code.note}" for code in codes if code.note))
    caption += " * marks a worst θ at an end of its range." * bool(marked.any())
    names = {axis: axis_heading(axis) for axis in soils} | {"factor": symbol, "target": "Target β"}
    return [ReadingTable("todays_code", caption, cells.rename(columns=names))]


def sections(study: Study, tables: Tables) -> list[Section]:
    recommended = [
        _recommended_table(study, state, rows) for state, rows in by_state(study, tables, "recommended")
    ]
    leading = study.states()[0]
    delivered = [] if leading.is_serviceability else filled(tables, leading.tables.delivered)
    today = [item for rows in delivered for item in _todays_table(study, rows)]
    return [Section("Recommended factors", recommended), Section("What today's code delivers", today)]
