"""A sounding's usable readings between two depths, with an account of every row."""

from dataclasses import dataclass

import numpy as np

from bearcal.errors import InputError
from bearcal.soundings.resistance import (
    STRONGEST,
    check_magnitude,
    cone_resistance,
    corrected_resistance,
    possible_friction,
)
from bearcal.soundings.sounding import Sounding
from bearcal.soundings.subsets import spaced_subsets
from bearcal.tabular.numbers import Array, Mask

FEWEST_READINGS = 10  # in a subset
DEEPEST = 1000  # m; beyond is a total or a code
_DEEPEST_MEDIAN = 300  # m
_ENTRY = 0.2  # m; a cone needs about five diameters to meet the soil's full resistance


@dataclass(frozen=True)
class Interpretation:
    """The layer's depths, and what turns its readings into a strength."""

    top: float
    bottom: float
    cone_factor: float
    unit_weight: float
    area_ratio: float | None = None
    water_table: float | None = None
    soil: str | None = None  # clay or sand; None: as the readings behave


@dataclass(frozen=True)
class Layer:
    """By rising depth, in m and kPa."""

    sounding: Sounding
    depth: Array
    resistance: Array  # q_t
    friction: Array
    correction: str  # where q_t came from
    in_layer: dict[str, int]  # rows by what became of them
    in_sounding: dict[str, int]
    warnings: tuple[str, ...]


def extract_layer(sounding: Sounding, how: Interpretation) -> Layer:
    depth, measured = sounding["depth"].round(6), cone_resistance(sounding)
    _check_sounding(sounding, (measured > 0) & np.isfinite(depth), how)
    inside = (depth >= how.top) & (depth <= how.bottom)
    corrected = corrected_resistance(sounding, inside & (measured > 0), how.area_ratio)
    resistance = np.where(inside & (measured > 0), corrected.corrected, measured)
    net = resistance - how.unit_weight * depth

    faults = {
        **sounding.left_out,
        "void": ~np.isfinite(net) | (np.abs(resistance) > STRONGEST) | (depth > DEEPEST),
        "non-positive": (net <= 0) | (measured <= 0),
        "at the start of a push": depth < sounding.push_start + _ENTRY - 1e-9,
    }
    fates: dict[str, Mask] = {}
    usable = np.ones(len(depth), bool)
    for name, fault in faults.items():
        fates[name] = usable & fault
        usable = usable & ~fates[name]
    rows = np.flatnonzero(usable)[np.unique(depth[usable], return_index=True)[1]]
    first = np.isin(np.arange(len(depth)), rows)
    fates = {"usable": first, **fates, "at a repeated depth": usable & ~first}
    in_layer = {name: int((fate & inside).sum()) for name, fate in fates.items()}

    kept = rows[inside[rows]]
    if kept.size < FEWEST_READINGS or max(map(len, spaced_subsets(depth[kept]))) < FEWEST_READINGS:
        raise InputError(
            f"too few readings from {how.top:g} to {how.bottom:g} m: {describe_rows(in_layer)}. A fit needs "
            f"{FEWEST_READINGS} readings over at least 0.8 m. Usable depths: {describe_spans(depth[rows])}"
        )
    friction, doubts = possible_friction(sounding["fs"][kept], resistance[kept])
    return Layer(
        sounding,
        depth[kept],
        resistance[kept],
        friction,
        corrected.source,
        in_layer,
        {name: int(fate.sum()) for name, fate in fates.items()},
        (*sounding.warnings, *corrected.warnings, *doubts),
    )


def _check_sounding(sounding: Sounding, present: Mask, how: Interpretation) -> None:
    if not present.any():
        raise InputError("no row has both a depth and a positive cone resistance")
    check_magnitude(sounding, present)
    depth = sounding["depth"][present]
    if np.median(depth) > _DEEPEST_MEDIAN:
        raise InputError(
            f"the depths reach {depth.max():g} m; they must be measured down from the ground. "
            "If the file's unit is wrong, correct it with --unit depth=UNIT"
        )
    for top, bottom, (upper, lower) in sounding.overlaps:
        if top < how.bottom and bottom > how.top:
            raise InputError(
                f"the pushes {upper!r} and {lower!r} cover the same depths, from {top:g} to {bottom:g} m; "
                "pick one with --select, or both to pool them"
            )


def describe_rows(counts: dict[str, int]) -> str:
    always = ("usable", "void", "pre-excavated", "non-positive")
    counts = dict.fromkeys(always, 0) | counts
    parts = (f"{count} {name}" for name, count in counts.items() if count or name in always)
    return f"{sum(counts.values())} rows ({', '.join(parts)})"


def describe_spans(depth: Array) -> str:
    """The stretches of sorted depths that have no gap of over half a metre."""
    spans = np.split(depth, np.flatnonzero(np.diff(depth) > 0.5) + 1)
    return ", ".join(f"{span[0]:.2f} to {span[-1]:.2f} m" for span in spans if span.size > 1) or "none"
