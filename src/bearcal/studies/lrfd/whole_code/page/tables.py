"""A calibration, as tables for reading."""

import math

import pandas as pd

from bearcal.studies.axes import spelled
from bearcal.studies.lrfd.reading import axis_heading, axis_text, axis_words, heading, with_error
from bearcal.studies.lrfd.whole_code.page.proposal import OBJECTIVES, Proposal, extra_concrete, index_cell
from bearcal.studies.lrfd.whole_code.tables import CHECKS, today
from bearcal.studies.lrfd.whole_code.weights import axes_of
from bearcal.studies.presentation import ReadingTable


def by_class(one: Proposal) -> list[ReadingTable]:
    """As a code would print it: a column for each target, or else for each value of the last axis."""
    if not one.keys:
        return []
    *down, across = one.keys
    lines: dict[tuple[str, ...], dict[str, str]] = {}
    for _, row in one.best.iterrows():
        for path in one.paths:
            cells = {axis_heading(axis): spelled(row[axis]) for axis in down} | {"Factor": one.symbol(path)}
            line = lines.setdefault(tuple(cells.values()), cells)
            line[row[across] if isinstance(row[across], str) else axis_text(across, row[across])] = one.cell(
                path, row
            )
    *firsts, last = ("target" if key == "p_m" else axis_words(key) for key in one.keys)
    axes = " and ".join(filter(None, [", ".join(firsts), last]))
    target = f" for {heading('p_m', one.best.p_m.iloc[0])}" * (one.best.p_m.nunique() == 1)
    caption = f"Recommended factors against {one.state.labels.failure}{target}, by {axes}. {one.legend}"
    return [ReadingTable(one.name("by_class"), caption, pd.DataFrame(lines.values()).fillna(""))]


def factors(one: Proposal) -> ReadingTable:
    lines = []
    for _, row in one.rows.iterrows():
        for path in one.paths:
            line = one.key_cells(row) | {"Factor": one.symbol(path)}
            line |= {"Today": one.text(path, row[today(path)])} if one.has_today else {}
            lines.append(line | {"Proposed": one.cell(path, row), "Unrounded": one.unrounded(path, row)})
    caption = (
        f"The factors against {one.state.labels.failure}, by {OBJECTIVES[one.recommend.objective]}. "
        f"{one.legend}"
    )
    caption += " ± is the whole numerical error." * ("rfem" in set(one.rows.method))
    return ReadingTable(one.state.recommended_table, caption, pd.DataFrame(lines))


def reliability(one: Proposal) -> ReadingTable:
    names = {"Mean β": "beta_mean", "Deviation": "beta_sd", "Least": "beta_min", "Greatest": "beta_max"}
    names |= {"Worst case": "beta_worst"} if one.recommend.average else {}
    amount, lines = f"Mean {one.state.amount_label}", []
    for _, row in one.rows.iterrows():
        for prefix, factors in [(today(""), "today's")] * one.has_today + [
            ("", "proposed" if row.attained else "nearest")
        ]:
            line = one.key_cells(row) | {"Factors": factors}
            line |= {title: index_cell(row, prefix + name) for title, name in names.items()}
            line[amount] = "–" if math.isnan(area := row[prefix + "mean_area"]) else f"{area:.3g}"
            lines.append(line | ({"Change": "" if prefix else extra_concrete(row)} if one.has_today else {}))
    caption = f"β against {one.state.labels.failure} across the weighted situations, and what it costs."
    if one.recommend.average:
        unknown = " and ".join(map(axis_words, one.recommend.average))
        caption += f" The worst case takes {unknown} at the worst of the grid, in place of the average."
    return ReadingTable(one.name("reliability"), caption, pd.DataFrame(lines))


def checks(one: Proposal) -> list[ReadingTable]:
    axes = axes_of(one.study.grid, one.study.classes)
    varied = [axis for axis, values in axes.items() if len(values) > 1 and axis not in one.recommend.by]
    lines = [
        one.key_cells(row)
        | {"Situation": ", ".join(axis_text(axis, row[axis]) for axis in varied) or "the only one"}
        | {
            "Reused": with_error(row.reused_beta, row.reused_beta_se, 2),
            "Afresh": with_error(row.beta, row.beta_se, 2),
        }
        for _, row in one.table(CHECKS).iterrows()
    ]
    if not lines:
        return []
    differences = one.table(CHECKS).difference
    caption = (
        "β at the rounded factors, from the samples that chose them and from a fresh simulation of that "
        f"situation alone, ± the standard error. The first less the second is {differences.mean():+.2f} in "
        f"the mean, and {differences.abs().max():.2f} at most."
    )
    return [ReadingTable(one.name("checks"), caption, pd.DataFrame(lines))]


def errors(one: Proposal) -> list[ReadingTable]:
    lines = []
    for _, row in one.best.iterrows():
        budget = one.of_set("error_budget", row)
        for path, own in budget.dropna(subset="value").groupby("quantity") if len(budget) else ():
            parts = dict(zip(own.source.str.capitalize(), one.error(path, own.value, own.error), strict=True))
            parts["Whole"] = math.hypot(*parts.values())
            lines.append(
                one.key_cells(row)
                | {"Factor": one.symbol(path)}
                | {name: f"{x:.3f}" for name, x in parts.items()}
            )
    caption = (
        "The numerical error of each unrounded factor, by its source. The whole is the root of their sum of "
        "squares. More realisations lower only the first."
    )
    return [ReadingTable(one.name("errors"), caption, pd.DataFrame(lines))] * bool(lines)
