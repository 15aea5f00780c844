"""The interaction diagram of the mean soil: its contours of F, their peaks, and three mechanisms."""

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

from bearcal.numerics.circular.envelope import Envelope, FootingOnSoil
from bearcal.studies.circular.parameters import Contours, Mechanisms
from bearcal.studies.circular.solved import Inputs, envelope_of, mean_footing


def peak_load(envelope: Envelope, footing: FootingOnSoil) -> tuple[float, float]:
    """The (V, H) with the greatest H. Without friction, that is where the sliding line ends."""
    found = minimize_scalar(
        lambda angle: -envelope.collapse_loads(footing, np.sin(angle))[1],
        bounds=(0, np.pi / 2),
        method="bounded",
    )
    vertical, horizontal = envelope.collapse_loads(footing, np.sin(found.x))
    return float(vertical), float(horizontal)


def contour_table(params: Contours, inputs: Inputs) -> pd.DataFrame:
    """Each contour from V = 0, up the sliding line and over the peak, to H = 0."""
    envelope, contours = envelope_of(inputs[0]), []
    for factor in params.safety_factors:
        footing = mean_footing(params.radius, params.soil).reduced(factor)
        vertical, horizontal = envelope.collapse_loads(footing, np.sin(np.linspace(np.pi / 2, 0, 61)))
        loads = {
            "vertical": np.append(0, vertical),
            "horizontal": np.append(footing.associated().sliding_strength(0), horizontal),
        }
        contours.append(pd.DataFrame({"safety_factor": factor, "point": range(len(vertical) + 1)} | loads))
    return pd.concat(contours, ignore_index=True)


def peak_table(params: Contours, inputs: Inputs) -> pd.DataFrame:
    """The peak of each contour, whose inclination divides sliding from punching."""
    envelope, footing = envelope_of(inputs[0]), mean_footing(params.radius, params.soil)
    rows = [(factor, *peak_load(envelope, footing.reduced(factor))) for factor in params.safety_factors]
    peaks = pd.DataFrame(rows, columns=["safety_factor", "vertical", "horizontal"])
    return peaks.assign(inclination=np.degrees(np.arctan2(peaks.horizontal, peaks.vertical)))


def mechanism_table(params: Mechanisms, inputs: Inputs) -> pd.DataFrame:
    """The solves of one soil at the `shears` asked for, with a row for each Gauss point."""
    solves = inputs[0][inputs[0].shear.isin(params.shears)]
    fields = ["x", "z", "strain"]
    return solves.explode(fields, ignore_index=True).astype(dict.fromkeys(fields, float))
