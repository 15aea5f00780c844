"""A sounding in m and kPa, whatever file it came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from bearcal.errors import InputError
from bearcal.soundings.likelihood import Array

Mask = NDArray[np.bool_]
T = TypeVar("T")

QUANTITIES = {
    "depth": "depth",
    "qc": "cone resistance",
    "qt": "corrected cone resistance",
    "fs": "sleeve friction",
    "u2": "pore pressure",
}


@dataclass(frozen=True)
class Sounding:
    """One element for each row of the file. A void is NaN."""

    columns: Mapping[str, Array]  # by the keys of QUANTITIES; depth, and qc or qt, are always there
    area_ratio: Array | float = np.nan
    pre_excavated: Mask | bool = False
    push_start: Array | float = 0.0  # the depth at which the cone entered the soil
    label: str = ""  # which of the file's soundings this is
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if "depth" not in self.columns or not {"qc", "qt"} & set(self.columns):
            raise InputError("a sounding needs a column of depth and one of cone resistance")

    def __getitem__(self, quantity: str) -> Array:
        return self.columns.get(quantity, np.full(len(self.columns["depth"]), np.nan))


@dataclass(frozen=True)
class Hints:
    """What the user says of a file that does not speak for itself."""

    select: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)

    def choose(self, soundings: Mapping[str, T]) -> tuple[str, T]:
        names = ", ".join(map(repr, soundings))
        if self.select is None and len(soundings) > 1:
            raise InputError(f"holds {len(soundings)} soundings; pick one of {names} with --select")
        name = next(iter(soundings)) if self.select is None else self.select
        if name not in soundings:
            raise InputError(f"--select {name!r} is not in the file, which holds {names}")
        return name, soundings[name]
