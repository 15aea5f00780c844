"""Reasons to doubt the statistics of a layer."""

from collections.abc import Iterator

import numpy as np

from bearcal.soundings.layer import Layer
from bearcal.soundings.likelihood import Array
from bearcal.soundings.variability import Variability

CLAY_INDEX = 2.6  # soil behaves like clay above this
FEWEST_LENGTHS = 10  # correlation lengths in a layer
_ATMOSPHERE = 100  # kPa
_NOTABLE_SHARE = 0.2


def behaviour_index(layer: Layer) -> Array:
    """Robertson's (2010) non-normalised index, which needs no water table. NaN without sleeve friction.

    I_SBT = √((3.47 − log(q_t/p_a))² + (log R_f + 1.22)²), with R_f = f_s/q_t in per cent.
    """
    ratio = np.maximum(100 * layer.friction / layer.resistance, 0.1)
    return np.hypot(3.47 - np.log10(layer.resistance / _ATMOSPHERE), np.log10(ratio) + 1.22)


def find_warnings(layer: Layer, fit: Variability) -> list[str]:
    return [*_soil_type(layer), *_extent(layer, fit), *_model(layer, fit)]


def _soil_type(layer: Layer) -> Iterator[str]:
    index = behaviour_index(layer)
    known = np.isfinite(index)
    if known.mean() < 0.5:
        hard = np.mean(layer.resistance > 5000)
        if hard > _NOTABLE_SHARE:
            yield f"The layer does not look like clay: {hard:.0%} of its cone resistances exceed 5 MPa."
        else:
            yield "Without sleeve friction the soil type cannot be checked."
        return
    coarse = np.mean(index[known] < CLAY_INDEX)
    if coarse > _NOTABLE_SHARE:
        yield (
            f"The layer does not look like clay: {coarse:.0%} of its readings behave like sand or silt "
            f"(I_SBT below {CLAY_INDEX}), which may drain under load."
        )
    organic = np.mean(((layer.friction > 0.05 * layer.resistance) & (layer.resistance < 1500))[known])
    if organic > _NOTABLE_SHARE:
        yield (
            f"{organic:.0%} of the readings look like peat or organic clay (friction ratio above 5%), "
            "which may need another cone factor."
        )


def _extent(layer: Layer, fit: Variability) -> Iterator[str]:
    how = layer.interpretation
    gaps = np.diff(layer.depth)
    covered = gaps[gaps <= 2.5 * fit.spacing].sum()
    lengths = covered / fit.theta.value
    if lengths < FEWEST_LENGTHS or covered + fit.spacing < 2:
        yield (
            f"The layer is too short for firm estimates: its {covered:.1f} m of readings span "
            f"{lengths:.1f} correlation lengths, where 2 m and {FEWEST_LENGTHS} lengths are wanted. "
            "Try the upper ends of the intervals too."
        )
    if covered < 0.9 * (how.bottom - how.top) - fit.spacing:
        yield (
            f"Usable readings cover only {covered:.1f} m of the {how.bottom - how.top:g} m "
            f"asked for, between {layer.depth[0]:.2f} and {layer.depth[-1]:.2f} m."
        )
    if fit.theta.value < 2 * fit.spacing:
        yield f"Readings {fit.spacing:.2f} m apart cannot resolve so short a correlation length."


def _model(layer: Layer, fit: Variability) -> Iterator[str]:
    if layer.in_layer["non-positive"] > 0.02 * len(layer.depth):
        yield (
            "The non-positive rows that were left out may be the weakest soil, so the strength may be "
            "overstated. Check the cone's zero and --unit-weight."
        )
    residual = np.log(layer.strength / fit.trend(layer.depth))
    distance = np.abs(residual - np.median(residual))
    outlying = distance > 5 * 1.4826 * np.median(distance)  # five robust standard deviations
    if outlying.any():
        yield (
            f"Readings far from the trend: {outlying.sum()}, the farthest at "
            f"{layer.depth[distance.argmax()]:.2f} m. They are kept, and may distort the fit; "
            "look for a seam, another layer or a fault of the cone."
        )
    top, bottom = fit.trend.strengths
    if max(top, bottom) > 1.5 * min(top, bottom):
        yield (
            f"The trend runs from {top:.0f} to {bottom:.0f} kPa, but the study has one mean strength. "
            "Size a footing on the strength at its own depth, not on the layer's mean."
        )
