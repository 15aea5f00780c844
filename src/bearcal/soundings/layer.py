"""Undrained strength between two depths, with an account of every row."""

from dataclasses import dataclass

import numpy as np

from bearcal.errors import InputError
from bearcal.soundings.likelihood import Array
from bearcal.soundings.sounding import Mask, Sounding
from bearcal.soundings.variability import thinned

FEWEST_READINGS = 10  # after thinning
STRONGEST = 200e3  # kPa; no cone reads more, so this is a code for a void
_PLAUSIBLE_MEDIAN = (20, 120e3)  # kPa
_DEEPEST = 300  # m
_NEARLY_ALL = 0.9
_ENTRY = 0.2  # m; a cone needs about five diameters to meet the soil's full resistance


@dataclass(frozen=True)
class Interpretation:
    """c = (q_t − γz) / N_kt between two depths."""

    top: float
    bottom: float
    cone_factor: float
    unit_weight: float
    area_ratio: float | None = None


@dataclass(frozen=True)
class Layer:
    """The usable readings, by rising depth, in m and kPa."""

    interpretation: Interpretation
    depth: Array
    resistance: Array
    friction: Array
    strength: Array
    correction: str  # where q_t came from
    in_layer: dict[str, int]  # rows by what became of them
    in_sounding: dict[str, int]

    @property
    def thickness(self) -> float:
        return float(np.ptp(self.depth))


def extract_layer(sounding: Sounding, how: Interpretation) -> Layer:
    depth = sounding["depth"].round(6)
    measured = cone_resistance(sounding)
    _check_magnitudes(depth, measured)
    inside = (depth >= how.top) & (depth <= how.bottom)
    corrected, correction = _corrected_resistance(sounding, inside & np.isfinite(measured), how.area_ratio)
    resistance = np.where(inside, corrected, measured)
    net = resistance - how.unit_weight * depth

    faults = {
        "pre-excavated": sounding.pre_excavated,
        "void": ~np.isfinite(net) | (np.abs(resistance) > STRONGEST),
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
    if not kept.size or len(thinned(depth[kept])) < FEWEST_READINGS:
        raise InputError(
            f"too few readings from {how.top:g} to {how.bottom:g} m: {describe_rows(in_layer)}. A fit needs "
            f"{FEWEST_READINGS} readings over at least 0.8 m. Usable depths: {describe_spans(depth[rows])}"
        )
    return Layer(
        how,
        depth[kept],
        resistance[kept],
        np.where(np.abs(sounding["fs"]) < resistance, sounding["fs"], np.nan)[kept],
        net[kept] / how.cone_factor,
        correction,
        in_layer,
        {name: int(fate.sum()) for name, fate in fates.items()},
    )


def cone_resistance(sounding: Sounding) -> Array:
    """q_c, or q_t where that is all there is."""
    return np.where(np.isnan(sounding["qc"]), sounding["qt"], sounding["qc"])


def _check_magnitudes(depth: Array, resistance: Array) -> None:
    present = np.isfinite(depth) & (resistance > 0)
    if not present.any():
        raise InputError("no row has both a depth and a positive cone resistance")
    median = np.median(resistance[present])
    if not _PLAUSIBLE_MEDIAN[0] <= median <= _PLAUSIBLE_MEDIAN[1]:
        raise InputError(
            f"the median cone resistance is {median / 1e3:.3g} MPa, which no soil gives; "
            "if the file's unit is wrong, correct it with --unit qc=UNIT"
        )
    if np.median(depth[present]) > _DEEPEST:
        raise InputError(
            f"the depths reach {depth[present].max():g} m; they must be measured down from the ground. "
            "If the file's unit is wrong, correct it with --unit depth=UNIT"
        )


def _corrected_resistance(sounding: Sounding, rows: Mask, area_ratio: float | None) -> tuple[Array, str]:
    """q_t from one source for the whole layer, since a change of source would pass for a change of soil."""

    def covers(values: Array) -> bool:
        return bool(np.isfinite(values[rows]).sum() >= _NEARLY_ALL * rows.sum())

    ratio = np.broadcast_to(sounding.area_ratio if area_ratio is None else area_ratio, rows.shape)
    ratio = np.where((ratio > 0) & (ratio <= 1), ratio, np.nan)
    computed = sounding["qc"] + (1 - ratio) * sounding["u2"]
    if area_ratio is not None and not covers(computed):
        raise InputError("--area-ratio needs readings of q_c and of the pore pressure u2 in the layer")
    if area_ratio is None and covers(sounding["qt"]):
        return sounding["qt"], "q_t is the file's own"
    if covers(computed):
        ratios = ", ".join(f"{value:g}" for value in np.unique(ratio[rows & np.isfinite(ratio)]))
        return computed, f"q_t = q_c + (1 - a) u2 with a = {ratios}"
    lack = "the cone's area ratio is unknown (--area-ratio)" if covers(sounding["u2"]) else "u2 is missing"
    return sounding["qc"], f"q_c stands for q_t because {lack}; that understates the strength of soft clay"


def describe_rows(counts: dict[str, int]) -> str:
    always = ("usable", "void", "pre-excavated", "non-positive")
    parts = (f"{count} {name}" for name, count in counts.items() if count or name in always)
    return f"{sum(counts.values())} rows ({', '.join(parts)})"


def describe_spans(depth: Array) -> str:
    """The stretches of sorted depths that have no gap of over half a metre."""
    spans = np.split(depth, np.flatnonzero(np.diff(depth) > 0.5) + 1)
    return ", ".join(f"{span[0]:.2f} to {span[-1]:.2f} m" for span in spans if span.size > 1) or "none"
