"""From the solves' tables, and the study's blocks, to the objects of the numerics."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bearcal.numerics.circular.curves import Curves
from bearcal.numerics.circular.envelope import Envelope, FootingOnSoil
from bearcal.studies.circular.parameters import MeanSoil

Inputs = Sequence[pd.DataFrame]


def mean_footing(radius: float, soil: MeanSoil) -> FootingOnSoil:
    return FootingOnSoil(radius, soil.c, float(np.radians(soil.phi)), soil.unit_weight, soil.dilation_ratio)


def envelope_of(solves: pd.DataFrame) -> Envelope:
    friction, weight, shear, vertical = solves[["friction", "weight", "shear", "vertical"]].to_numpy().T
    return Envelope(np.radians(friction), weight, shear, vertical)


def curves_of(solves: pd.DataFrame) -> Curves:
    solves = solves.sort_values(["inclination", "poisson", "step"])
    limits, poissons = solves.groupby("inclination").limit.first(), np.unique(solves.poisson)
    states = solves[["load", "settlement", "translation"]].to_numpy()
    shape = len(limits), len(poissons), -1, 3
    return Curves(np.radians(limits.index.to_numpy()), poissons, limits.to_numpy(), states.reshape(shape))
