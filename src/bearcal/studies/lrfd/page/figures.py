"""The charts of an lrfd study."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence

import numpy as np
import pandas as pd

from bearcal.limit_states.base import LimitState
from bearcal.studies.lrfd.page.cases import Tables, by_state, filled
from bearcal.studies.lrfd.page.panels import panels
from bearcal.studies.lrfd.reading import at_theta, has_cohesion, heading, leads_with_gamma, sought
from bearcal.studies.lrfd.settings import Study
from bearcal.studies.lrfd.tables import with_gamma
from bearcal.studies.presentation import Picture

MOST_FIGURES = 6  # of one kind; the tables always hold everything
_KEY = " Open points: simulation, ± twice the whole error."


def _slices(rows: pd.DataFrame, by: Sequence[str]) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """A name, a description and the rows for each figure.

    Those with simulated points come first. Every value of `by[0]` gets a figure before any gets a second.
    """
    if not by:
        yield "", "." + _KEY * ("rfem" in set(rows.method)), rows
        return
    groups = list(rows.groupby(list(by)))
    seen: Counter[Hashable] = Counter()
    turns = []
    for values, part in groups:
        kind = ("rfem" not in set(part.method), values[0])
        seen[kind] += 1
        turns.append((kind[0], seen[kind]))
    chosen = sorted(range(len(groups)), key=turns.__getitem__)[:MOST_FIGURES]
    chosen.sort(key=lambda number: (turns[number][0], number))
    left_out = f" Only {MOST_FIGURES} of {len(groups)} such figures are drawn." * (len(groups) > MOST_FIGURES)
    for place, (values, part) in enumerate((groups[number] for number in chosen), 1):
        where = ", ".join(heading(key, value) for key, value in zip(by, values, strict=True))
        name = f"_{by[0]}_{values[0]:g}" + (f"_{place}" if len(by) > 1 else "")
        yield name, f", for {where}.{_KEY * ('rfem' in set(part.method))}{left_out}", part


def _drawable(rows: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """The rows that make curves on a logarithmic axis of θ, and a note on the rest."""
    rows = rows[rows.phi_g.notna()]
    fits = (rows.theta > 0) & np.isfinite(rows.theta)
    drawn = rows[fits] if rows.theta[fits].nunique() > 1 else rows.iloc[:0]
    return drawn, "" if fits.all() else " Results for θ = 0 or ∞ are in the tables only."


def _soil_axis(study: Study, besides: str = "") -> tuple[str | None, list[str]]:
    """What varies the soil from curve to curve, and the swept settings that are left."""
    sweeps = [path for path in study.grid.sweeps if path != besides]
    if len(study.grid.v_c) == 1 and sweeps:
        return sweeps[0], sweeps[1:]
    return "v_c" if has_cohesion(study) else None, sweeps


def factor_figures(study: Study, tables: Tables, state: LimitState) -> list[Picture]:
    """Figure 2 of 2008, for each target."""
    name, gamma = state.tables.by_theta, leads_with_gamma(study, state)
    (curve, others), pictures = _soil_axis(study), []
    for table in filled(tables, name):
        drawable, note = _drawable(with_gamma(table))
        for suffix, where, rows in _slices(drawable, ["p_m", *others]):
            figure = panels(rows, "theta", "gamma" if gamma else "phi_g", "r", curve, ["p_m", *others])
            caption = f"The factor, uncapped, against the scale of fluctuation{where}{note}"
            pictures.append(Picture(name + suffix, caption, figure))
    return pictures


def probability_figures(study: Study, tables: Tables, state: LimitState) -> list[Picture]:
    """Figures 6-8 of 2007, one for each distance."""
    name, (panel, others), pictures = state.tables.probability, _soil_axis(study), []
    for table in filled(tables, name):
        drawable, note = _drawable(table[table.p_f > 0])
        for suffix, where, rows in _slices(drawable, ["r", *others]):
            figure = panels(rows, "theta", "p_f", panel, "phi_g", ["r", *others])
            caption = f"Failure probability against the scale of fluctuation{where}{note}"
            pictures.append(Picture(name + suffix, caption, figure))
    return pictures


def given_width_figures(study: Study, tables: Tables) -> list[Picture]:
    (panel, others), pictures = _soil_axis(study), []
    for state, table in by_state(study, tables, "given_width"):
        labels, finite = state.labels, table[np.isfinite(table.beta)]
        axis = {"width": f"{labels.structure.capitalize()} {labels.size} {labels.symbol} (m)"}
        for suffix, where, rows in _slices(finite, others) if len(finite) else ():
            figure = panels(rows, "width", "beta", panel, "theta", others, axis)
            caption = (
                f"The reliability against {labels.failure}, by the {labels.structure}'s {labels.size}{where}"
            )
            pictures.append(Picture(f"beta_against_{labels.size}_{state.name}{suffix}", caption, figure))
    return pictures


def width_figures(study: Study, tables: Tables, state: LimitState) -> list[Picture]:
    """Mean width against the distance to the sounding, and against each swept setting of the sampling."""
    pictures: list[Picture] = []
    efforts = [path for path in study.grid.sweeps if path.startswith("sampling.")]
    structure, size = state.labels.structure, state.labels.size
    mean, stem = f"mean_{size}", state.width_figure
    for worst in filled(tables, state.tables.factor):
        for number, effort in enumerate(efforts or ["r"], 1):
            curve, others = _soil_axis(study, besides=effort)
            panel, fixed = ("p_m", others) if effort == "r" else ("r", ["p_m", *others])
            for suffix, where, rows in _slices(worst[sought(study, worst) & worst[mean].notna()], fixed):
                if rows[effort].nunique() > 1:
                    figure = panels(
                        rows, effort, mean, panel, curve, fixed, {mean: f"Mean {structure} {size} (m)"}
                    )
                    figure.axes[0].set_ylim(bottom=0)
                    caption = f"The {structure}'s mean {size}, designed with the factor {at_theta(study)}, "
                    caption += f"against {effort}{where}"
                    place = f"_{number}_{len(pictures) + 1}" * bool(suffix)
                    pictures.append(Picture(stem + place, caption, figure))
    return pictures
