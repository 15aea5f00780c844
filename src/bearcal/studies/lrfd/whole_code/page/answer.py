"""The head of a calibration's report, and its assumptions."""

import math
from collections.abc import Iterator

import pandas as pd

from bearcal.soil.priors import SOURCE
from bearcal.studies.axes import spelled
from bearcal.studies.lrfd.blocks.recommend import Recommend
from bearcal.studies.lrfd.reading import axis_words, heading, method_text
from bearcal.studies.lrfd.settings import Study
from bearcal.studies.lrfd.whole_code.page.proposal import OBJECTIVES, Proposal, extra_concrete, index_cell
from bearcal.studies.lrfd.whole_code.tables import today
from bearcal.studies.lrfd.whole_code.weights import axes_of, published_range, weights_of
from bearcal.studies.presentation import Finding

_MOST_LISTED, _MOST_WEIGHTS = 4, 12


def _span(values: pd.Series, digits: int = 2) -> str:
    return " to ".join(dict.fromkeys(f"{one:.{digits}f}" for one in (values.min(), values.max())))


def _factors(one: Proposal, rows: pd.DataFrame) -> str:
    parts = []
    for path in one.paths:
        if known := sorted(rows[path].dropna(), key=lambda value, path=path: one.number(path, value)):  # type: ignore[misc]
            ends = dict.fromkeys(one.text(path, value) for value in (known[0], known[-1]))
            parts.append(f"{one.symbol(path)} = {' to '.join(ends)}")
    return ", ".join(parts) or ("No single set of factors" if rows.attained.any() else "No factors")


def _spread(rows: pd.DataFrame, prefix: str = "") -> str:
    mean, deviation, low, high = (f"{prefix}beta_{name}" for name in ("mean", "sd", "min", "max"))
    means = index_cell(rows.iloc[0], mean) if len(rows) == 1 else _span(rows[mean])
    return (
        f"a mean β of {means}, with a standard deviation of {_span(rows[deviation])}, from "
        f"{rows[low].min():.2f} to {rows[high].max():.2f}"
    )


def findings(one: Proposal) -> Iterator[Finding]:
    rows, against = one.best, f"against {one.state.labels.failure}"
    count = sum(len(one.of_set("situations", row)) for _, row in rows.iterrows())
    target = heading("p_m", rows.p_m.iloc[0]) if rows.p_m.nunique() == 1 else "each target"
    verb = "Recommended" if rows.attained.any() else "None within the bounds serve"
    meaning = f"{verb} for {target} {against}, by {OBJECTIVES[one.recommend.objective]}, "
    meaning += f"over {count:,} situation{'s' * (count > 1)}"
    if 1 < len(rows) <= _MOST_LISTED:
        meaning += ": " + "; ".join(
            f"{_factors(one, rows.loc[[k]])} for {one.label(row)}" for k, row in rows.iterrows()
        )
    elif len(rows) > 1:
        meaning += f", in {len(rows)} sets"
    if rows.attained.any():
        meaning += f". That delivers {_spread(rows[rows.attained])}"
    if one.recommend.average and rows.attained.any():
        unknown = " and ".join(map(axis_words, one.recommend.average))
        meaning += (
            f". With the worst {unknown} in place of the average, β falls to "
            f"{rows.beta_worst[rows.attained].min():.2f}"
        )
    yield Finding(_factors(one, rows), f"{meaning}. By {method_text(rows.method.iloc[0], [one.state])}.")
    if len(known := rows[rows[today("beta_mean")].notna()]):
        meaning = f"What today's factors deliver {against}: {_spread(known, today(''))}."
        ratios = (known.mean_area / known[today("mean_area")])[known.attained]
        if len(ratios):
            ends = dict.fromkeys(
                extra_concrete(known.loc[place]) for place in (ratios.idxmin(), ratios.idxmax())
            )
            amount = one.state.amount_label.partition(" ")[0]
            meaning += (
                f" The proposal changes the {one.state.labels.structure}s' {amount} by {' to '.join(ends)}."
            )
        yield Finding(f"Mean β = {_span(known[today('beta_mean')])} today", meaning)


def assumptions(study: Study, recommend: Recommend) -> Iterator[str]:
    axes = axes_of(study.grid, study.classes)
    weights = weights_of(recommend, axes)
    for axis, own in weights.items():
        total, given = math.fsum(own.values()), (recommend.weights or {})[axis]
        listed = ", ".join(f"{weight / total:.2f} for {spelled(value)}" for value, weight in own.items())
        line = (
            f"The weights of {axis} are {listed if len(own) <= _MOST_WEIGHTS else 'as the study gives them'}."
        )
        if isinstance(given, str):
            low, high, mean = published_range(axis, given)
            line += (
                f" They follow the range for {given}, {low:g} to {high:g} with a mean of {mean:g}: {SOURCE}."
            )
        yield line
    if equal := [
        axis
        for axis, values in axes.items()
        if len(values) > 1 and axis not in (*weights, *recommend.by, "leading")
    ]:
        yield f"All values of {', '.join(equal)} weigh the same."
    if recommend.average:
        yield (
            f"The designer does not know {' or '.join(recommend.average)}, so p_f is averaged over their "
            "values."
        )
    if recommend.floor is not None:
        yield f"Every situation that has any weight must reach β = {recommend.floor:g}."
    if "rfem" in study.methods:
        yield (
            "Each ground is simulated at a few design loads, and every situation on it reuses those samples."
        )
