"""The charts of an lrfd study."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from bearcal.studies.lrfd.panels import panels
from bearcal.studies.lrfd.reading import heading
from bearcal.studies.presentation import Picture

MOST_FIGURES = 6  # of one kind; the tables always hold everything
_KEY = " Open points: finite elements, ± two standard errors."


def _slices(rows: pd.DataFrame, by: Sequence[str]) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """A name, a description and the rows for each figure.

    Those with simulated points come first. Every value of `by[0]` gets a figure before any gets a second.
    """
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
        name = f"{by[0]}_{values[0]:g}" + (f"_{place}" if len(by) > 1 else "")
        yield name, f"for {where}.{_KEY * ('rfem' in set(part.method))}{left_out}", part


def _drawable(rows: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """The rows that fit a logarithmic axis of θ, and a note on the rest."""
    fits = (rows.theta > 0) & np.isfinite(rows.theta)
    return rows[fits], "" if fits.all() else " Results for θ = 0 or ∞ are in the tables only."


def factor_figures(tables: Mapping[str, pd.DataFrame], sweeps: Sequence[str]) -> list[Picture]:
    """Figure 2 of 2008, for each target."""
    drawable, note = _drawable(tables["resistance_factor"])
    return [
        Picture(
            f"resistance_factor_{name}",
            f"Resistance factor, uncapped, against correlation length {where}{note}",
            panels(rows, "theta", "phi_g", panel="r", curve="v_c", fixed=["p_m", *sweeps]),
        )
        for name, where, rows in _slices(drawable, ["p_m", *sweeps])
    ]


def probability_figures(tables: Mapping[str, pd.DataFrame], sweeps: Sequence[str]) -> list[Picture]:
    """Figures 6-8 of 2007, one for each distance."""
    pictures: list[Picture] = []
    drawable, note = _drawable(tables["failure_probability"].query("p_f > 0"))
    for name, where, rows in _slices(drawable, ["r", *sweeps]):
        figure = panels(rows, "theta", "p_f", panel="v_c", curve="phi_g", fixed=["r", *sweeps])
        caption = f"Failure probability against correlation length {where}{note}"
        pictures.append(Picture(f"failure_probability_{name}", caption, figure))
    return pictures


def width_figures(worst: pd.DataFrame, sweeps: Sequence[str]) -> list[Picture]:
    """Mean width against the distance to the sounding, and against each swept setting of the sampling."""
    pictures: list[Picture] = []
    efforts = [path for path in sweeps if path.startswith("sampling.")]
    for number, effort in enumerate(efforts or ["r"]):
        others = [path for path in sweeps if path != effort]
        if effort == "r":
            # One figure, with a panel for each target.
            slices = _slices(worst, others) if others else [("", "at the worst θ." + _KEY, worst)]
        else:
            slices = _slices(worst, ["p_m", *others])
        for name, where, rows in slices:
            if rows[effort].nunique() > 1:
                panel, fixed = ("p_m", others) if effort == "r" else ("r", ["p_m", *others])
                figure = panels(rows, effort, "mean_width", panel, curve="v_c", fixed=fixed)
                figure.axes[0].set_ylim(bottom=0)
                caption = (
                    f"Mean width of footings designed with the worst-case factor, against {effort}, {where}"
                )
                suffix = f"_{number + 1}_{len(pictures) + 1}" if name else ""
                pictures.append(Picture(f"footing_width{suffix}", caption, figure))
    return pictures
