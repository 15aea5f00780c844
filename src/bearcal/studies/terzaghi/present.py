"""The report of a Terzaghi study."""

from collections.abc import Mapping

import pandas as pd

from bearcal.studies.presentation import Picture, Presentation, ReadingTable, Section
from bearcal.studies.terzaghi.answer import answer
from bearcal.studies.terzaghi.figures import design_charts, distribution_figure
from bearcal.studies.terzaghi.labels import QUANTITIES, cautions, describe, percent, soil_summary, with_error
from bearcal.studies.terzaghi.settings import FOOTING, Study
from bearcal.studies.terzaghi.workbook import accuracy_statement, build_workbook, stated_error

WORKBOOK = "calculator.xlsx"
MOST_LISTED = 40  # footings; a larger grid is shown by one slice


def present(study: Study, tables: Mapping[str, pd.DataFrame]) -> Presentation:
    capacity = tables["capacity"]
    warnings, files = cautions(study, capacity), {}
    caption = (
        "Cumulative distribution of the capacity, in a band of two standard errors. Dots mark the reliable "
        "capacities, and a dashed line the deterministic one. A curve is dotted where holding φ at 50° "
        "understates the capacity."
    )
    curves = distribution_figure(tables["distribution"], study.grid.reliability)
    sections = [
        Section("Capacity", [_summary(capacity), _capacity_table(study, capacity)]),
        Section("Distribution", [Picture("distribution", caption, curves)]),
    ]
    if charts := design_charts(study.grid, study.design_safety_factor, capacity):
        sections.append(Section("Design charts", charts))
    sections.append(Section("Draws past 50°", [_limit_table(capacity)]))
    if "workbook_error" in tables:
        errors = tables["workbook_error"]
        files[WORKBOOK] = build_workbook(study, capacity, errors)
        introduction = f"{WORKBOOK}, beside this page, gives the capacities of any footing within the grid."
        sections.append(Section("Workbook", [introduction, accuracy_statement(errors, capacity)]))
        if stated_error(errors) > 0.05:
            warnings.append(
                "The workbook's interpolation error exceeds 5 %. Refine the grid or take more draws."
            )
    return Presentation(
        "Probabilistic Terzaghi capacity", sections, _assumptions(study), warnings, files, answer(capacity)
    )


def _summary(capacity: pd.DataFrame) -> str:
    sentences = ["The equivalent factor of safety is the deterministic capacity over the reliable one."]
    for level, rows in capacity[capacity.q_deterministic > 0].groupby("reliability"):
        low, high = f"{rows.safety_factor.min():.2f}", f"{rows.safety_factor.max():.2f}"
        span = f"is {low}" if low == high else f"runs from {low} to {high}"
        sentences.append(f"At {percent(level)} reliability it {span}.")
    return " ".join(sentences)


def _capacity_table(study: Study, capacity: pd.DataFrame) -> ReadingTable:
    axes = study.grid.axes
    fixed = {name: axis[0] for name, axis in axes.items() if len(axis) == 1}
    if study.grid.combinations > MOST_LISTED:
        varying = [name for name in FOOTING if name not in fixed]
        fixed |= {name: axes[name][len(axes[name]) // 2] for name in varying[2:]}
    for name, value in fixed.items():
        capacity = capacity[capacity[name] == value]

    footings = capacity.drop_duplicates(list(FOOTING))
    cells = {
        ("", QUANTITIES[name].short): [f"{value:g}" for value in footings[name]]
        for name in [name for name in FOOTING if name not in fixed] or FOOTING
    }
    cells["Deterministic", "Ultimate"] = [f"{q:.1f}" for q in footings.q_deterministic]
    cells["Deterministic", "Allowable"] = [
        f"{q / study.design_safety_factor:.1f}" for q in footings.q_deterministic
    ]
    for level, rows in capacity.groupby("reliability"):
        heading = f"{percent(level)} reliability"
        cells[heading, "Capacity"] = list(map(with_error, rows.q_reliable, rows.q_reliable_se))
        cells[heading, "Factor"] = list(map(with_error, rows.safety_factor, rows.safety_factor_se))
    caption = (
        f"Capacities (kPa) and equivalent factors of safety, ± one standard error"
        f"{', for ' + describe(fixed) if fixed else ''}. The allowable capacity takes a factor of "
        f"{study.design_safety_factor:g}."
    )
    return ReadingTable("capacity_summary", caption, pd.DataFrame(cells))


def _limit_table(capacity: pd.DataFrame) -> ReadingTable:
    rows = capacity.loc[capacity.groupby("phi").realisations.idxmax()]
    share = rows.share_past_50
    error = (share * (1 - share) / rows.realisations) ** 0.5
    cells = {
        QUANTITIES["phi"].heading: [f"{phi:g}" for phi in rows.phi],
        "Draws past 50° (%)": list(map(with_error, 100 * share, 100 * error)),
    }
    caption = (
        "The share of draws held at 50°, where the fits to Kpγ end, ± one standard error. They leave a "
        "reliable capacity unchanged unless they lie below it, and a warning then heads this page."
    )
    return ReadingTable("past_50", caption, pd.DataFrame(cells))


def _assumptions(study: Study) -> list[str]:
    count, rule = study.simulation.realisations, study.simulation.convergence
    sampling = f"Each footing has {count:,} draws."
    if rule:
        sampling = (
            f"Sampling stops when {rule.batch:,} more draws change the mean, the standard deviation and "
            f"every reliable capacity by at most {percent(rule.tolerance)}, or at {count:,} draws."
        )
    return [
        "A strip footing carries a vertical, central load on uniform soil with no water table. Terzaghi's "
        "equation, with Shahin and Cheung's fits to Kpγ, is taken as exact.",
        f"Only the strength is uncertain: {soil_summary(study)}",
        "A strength whose mean is zero is constant. A friction angle drawn past 50° is held at 50°.",
        f"{sampling} All footings share the same random numbers, so their sampling errors are correlated.",
    ]
