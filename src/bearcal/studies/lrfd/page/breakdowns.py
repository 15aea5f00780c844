"""Where the error of each answer comes from, and which uncertainties it rests on."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from bearcal.limit_states.base import LimitState
from bearcal.studies.lrfd.page.answer import Governing
from bearcal.studies.lrfd.page.cases import Tables, filled
from bearcal.studies.lrfd.reading import case_heading, heading, source_text
from bearcal.studies.lrfd.settings import Study
from bearcal.studies.presentation import Picture, ReadingTable

_LEAST_SHOWN = 0.005


def _question(row: pd.Series) -> list[str]:
    """The keys, besides θ and the swept settings, that tell a result from the others."""
    asked = "width" if "width" in row else "p_m" if "p_m" in row else "phi_g"
    return ["v_c", asked, *["r"] * (asked != "width")]


def _matching(study: Study, table: pd.DataFrame, state: LimitState, row: pd.Series) -> pd.DataFrame:
    keys = [*_question(row), *study.grid.sweeps]
    return table[(table[keys] == row[keys]).all(axis=1) & (table.limit_state == state.name)]


def _nearest_theta(rows: pd.DataFrame, theta: float) -> pd.DataFrame:
    distance = (np.arctan(np.log(rows.theta + 1e-9)) - math.atan(math.log(theta + 1e-9))).abs()
    return rows[rows.theta == rows.theta[distance.idxmin()]]


def _asked(row: pd.Series, state: LimitState) -> str:
    axis = _question(row)[1]
    given = heading(axis, row[axis] if axis == "p_m" else float(f"{row[axis]:.3g}"))
    given = f"{state.labels.symbol} = {row.width:g} m" if axis == "width" else given
    return f"{'φ_g' if axis == 'p_m' else 'β'} against {state.labels.failure} for {given}"


def error_tables(study: Study, tables: Tables, answers: Sequence[Governing]) -> list[ReadingTable]:
    lines = []
    for budget in filled(tables, "error_budget"):
        for one in (one for one in answers if one.row.method == "rfem"):
            rows = _matching(study, budget, one.state, one.row)
            rows = rows[rows.table.isin([*one.state.tables, "given_width"])]
            # A worst case has no θ among its keys.
            rows = rows[rows.theta.isna()] if rows.theta.isna().any() else rows[rows.theta == one.row.theta]
            if len(rows) and np.isfinite(rows.value).all():
                errors = dict(zip(rows.source.str.capitalize(), rows.error, strict=True))
                numbers = {"Value": rows.value.iloc[0], **errors, "Whole": math.hypot(*errors.values())}
                lines.append(
                    {"Result": _asked(one.row, one.state)} | {name: f"{x:.3f}" for name, x in numbers.items()}
                )
    caption = (
        "The numerical error of each answer above, by its source. The whole is the root of their sum of "
        "squares. More realisations lower only the first. The cells hide the soil's finest variation, which "
        "nearly always flatters the footing. The table error_budget has every result."
    )
    return [ReadingTable("errors", caption, pd.DataFrame(lines))] * bool(lines)


def _bars(rows: pd.DataFrame) -> Figure:
    shares = rows.pivot(index="source", columns="method", values="share").fillna(0.0)
    errors = rows.pivot(index="source", columns="method", values="share_se").fillna(0.0)
    order = shares.max(axis=1).sort_values()
    order, methods = order.index[order >= _LEAST_SHOWN], list(shares)
    height = 0.22 * len(order) * (len(methods) + 0.5) + 0.9
    figure = Figure(figsize=(6.4, height))
    axes = figure.add_axes((0.36, 0.6 / height, 0.61, 1 - 0.75 / height))
    for place, method in enumerate(methods):
        percent, is_simulated = 100 * shares[method][order], method == "rfem"
        bars = axes.barh(
            np.arange(len(order)) + 0.8 * ((len(methods) - 1) / 2 - place) / len(methods),
            percent,
            0.8 / len(methods),
            xerr=200 * errors[method][order] if is_simulated else None,
            color="#3b528b" if is_simulated else "#b5de2b",
            label=method,
        )
        axes.bar_label(bars, [f"{one:.0f}" for one in percent], padding=3, fontsize="small")
    axes.set_yticks(range(len(order)), [source_text(one)[:30] for one in order], parse_math=False)
    axes.set(xlabel="Share of the variance at the design point, α² (%)", xlim=(0, 1.15 * axes.get_xlim()[1]))
    axes.legend(loc="lower right", frameon=False)
    return figure


def sensitivity_figures(study: Study, tables: Tables, answers: Sequence[Governing]) -> list[Picture]:
    pictures: list[Picture] = []
    for table in filled(tables, "sensitivity"):
        for one in answers:
            rows = _matching(study, table, one.state, one.row)
            if rows.empty or math.isnan(one.row.theta):
                continue
            nearest = [_nearest_theta(part, one.row.theta) for _, part in rows.groupby("method")]
            thetas = " and ".join(
                f"{heading('theta', part.theta.iloc[0])} m by {part.method.iloc[0]}" for part in nearest
            )
            case = case_heading(one.row.drop(["theta", "width"], errors="ignore"))
            caption = f"What drives {_asked(one.row, one.state)}, at {case}, with {thetas}."
            caption = caption.replace("∞ m", "∞")
            if "width" not in one.row:
                caption += " The soil's share is what the soundings leave unknown of it."
            caption += " Lines: ± two standard errors." * ("rfem" in set(rows.method))
            suffix = f"_{len(pictures) + 1}" * bool(pictures)
            pictures.append(Picture(f"sensitivity{suffix}", caption, _bars(pd.concat(nearest))))
    return pictures
