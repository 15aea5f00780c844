"""The footings that a rule designs on the soil as it truly is. Nothing is solved."""

from typing import NamedTuple

import numpy as np

from bearcal.calibration.case import Case
from bearcal.calibration.realisations import Realisations

_DESIGNS = 400


class Widths(NamedTuple):
    mean: float
    error: float
    governs: float  # the share of them that the case's own limit state sets


def designed_widths(case: Case, phi_g: float) -> Widths:
    model = Realisations(case)
    vectors = (model.draw(case.random("width", 0, index)) for index in range(_DESIGNS // 2))
    # A vector and its negative err in opposite directions.
    pairs = [[model.design(sign * vector, phi_g) for sign in (1, -1)] for vector in vectors]
    widths = np.array([[one.width for one in pair] for pair in pairs]).mean(axis=1)
    governs = np.mean([one.state == case.state for pair in pairs for one in pair])
    return Widths(float(widths.mean()), float(widths.std(ddof=1) / np.sqrt(len(widths))), float(governs))
