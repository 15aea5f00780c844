"""From cone resistance to strength: undrained for clay, and a friction angle for sand."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bearcal.errors import InputError
from bearcal.soundings.layer import Interpretation, Layer
from bearcal.tabular.numbers import Array

CLAY_INDEX = 2.6  # soil behaves like clay above this
SAND_RESISTANCE = 5000  # kPa; without sleeve friction, soil above this is taken for sand
_SAND_INDEX = 2.3  # a median below this is sand rather than silt or stiff clay
_ATMOSPHERE = 100  # kPa
WATER = 9.81  # kN/m³


@dataclass(frozen=True)
class Clay:
    cone_factor: float
    unit_weight: float

    variation_symbol: ClassVar = "V_c"
    unit: ClassVar = "kPa"

    def strength(self, layer: Layer) -> Array:
        return (layer.resistance - self.unit_weight * layer.depth) / self.cone_factor

    @property
    def formula(self) -> str:
        return (
            f"Strength: c = (q_t - unit weight x depth) / N_kt, with N_kt = {self.cone_factor:g} "
            f"(--cone-factor) and {self.unit_weight:g} kN/m3 (--unit-weight)"
        )


@dataclass(frozen=True)
class Sand:
    unit_weight: float
    water_table: float
    water_table_source: str

    variation_symbol: ClassVar = "V_phi"
    unit: ClassVar = "degrees"
    error: ClassVar = 2.8  # degrees; the standard deviation of the correlation's data about it

    def strength(self, layer: Layer) -> Array:
        """Kulhawy and Mayne (1990): φ = 17.6° + 11° log((q_t/p_a) / √(σ′_v/p_a)), in triaxial compression."""
        effective = self.unit_weight * layer.depth - WATER * np.maximum(layer.depth - self.water_table, 0)
        return 17.6 + 11 * np.log10(layer.resistance / np.sqrt(effective * _ATMOSPHERE))

    @property
    def formula(self) -> str:
        return (
            "Friction angle: phi = 17.6 + 11 log10(q_t / sqrt(100 kPa x effective stress)), by Kulhawy and "
            f"Mayne (1990), whose error has a standard deviation of {self.error:g} degrees; with "
            f"{self.unit_weight:g} kN/m3 (--unit-weight) and the water table at {self.water_table:g} m "
            f"({self.water_table_source})"
        )


def behaviour_index(layer: Layer) -> Array:
    """Robertson's (2010) non-normalised index, which needs no water table. NaN without sleeve friction.

    I_SBT = √((3.47 − log(q_t/p_a))² + (log R_f + 1.22)²), with R_f = f_s/q_t in per cent.
    """
    ratio = np.maximum(100 * layer.friction / layer.resistance, 0.1)
    return np.hypot(3.47 - np.log10(layer.resistance / _ATMOSPHERE), np.log10(ratio) + 1.22)


def choose_soil(layers: Sequence[Layer], how: Interpretation) -> Clay | Sand:
    if how.soil == "clay" or (how.soil is None and not _behaves_like_sand(layers)):
        return Clay(how.cone_factor, how.unit_weight)
    given = [layer.sounding.water_table for layer in layers if layer.sounding.water_table >= 0]
    if how.water_table is not None:
        sand = Sand(how.unit_weight, how.water_table, "--water-table")
    elif given:
        sand = Sand(how.unit_weight, min(given), "the file's")
    else:
        sand = Sand(how.unit_weight, 0, "assumed; give --water-table")
    if how.unit_weight < WATER + 1:
        raise InputError(f"--unit-weight is {how.unit_weight:g}, but sand needs its total unit weight")
    return sand


def _behaves_like_sand(layers: Sequence[Layer]) -> bool:
    index = np.concatenate([behaviour_index(layer) for layer in layers])
    known = index[np.isfinite(index)]
    if 2 * known.size < index.size:
        return bool(
            np.quantile(np.concatenate([layer.resistance for layer in layers]), 0.2) > SAND_RESISTANCE
        )
    return bool(np.median(known) < _SAND_INDEX and np.quantile(known, 0.8) < CLAY_INDEX)
