"""The averaging fraction with which the theory best matches the simulated worst cases."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

from bearcal.arrays import Array
from bearcal.studies.lrfd.job_params import FitParams
from bearcal.theory.worst_theta import Formula, in_batches, lowest_over_theta

# With fewer cells one free number matches them by chance; nor is a fit given if it is this uncertain.
LEAST_CELLS, _MOST_UNCERTAINTY = 4, 0.5
_BOUNDS = 0.01, 20.0
_CLOSE, _MOST_ROUNDS = 2e-3, 12  # in ln(fraction)


def run(params: FitParams, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Errors are the theory's φ_g less the simulation's, uncapped: a positive one is unsafe."""
    cells = pd.concat([rows[rows.table == "worst_case"] for rows in inputs]).dropna(subset="phi_g")
    if cells.empty:
        return cells

    def formula(fraction: float) -> Formula:
        return replace(params.choice, averaging_fraction=fraction).theory().resistance_factor

    @cache
    def worst_theta(fraction: float) -> Array:
        lowest = lowest_over_theta(formula(fraction), params.span, cells.v_c, cells.r, cells.p_m)[0]
        # A simulation that did not bracket its worst case is compared at its own θ.
        return np.where(cells.at_end.to_numpy(bool), cells.theta, lowest)

    def errors(fraction: float, near: float) -> Array:
        """At the worst θ of the fraction `near`. To first order, a minimum's value is blind to its move."""
        found = in_batches(formula(fraction), cells.v_c, worst_theta(near), cells.r, cells.p_m)
        return found - cells.phi_g.to_numpy()

    def best_near(near: float) -> float:
        search = minimize_scalar(
            lambda x: (errors(np.exp(x), near) ** 2).sum(), bounds=np.log(_BOUNDS), options={"xatol": _CLOSE}
        )
        return float(np.exp(search.x))

    def row(fit: str, fraction: float, se: float = 0.0, whole: float = 0.0) -> dict[str, Any]:
        found = errors(fraction, fraction)
        sizes = {
            "rms_error": np.sqrt(np.mean(found**2)),
            "highest_error": found.max(),
            "lowest_error": found.min(),
        }
        return sizes | {
            "fit": fit,
            "averaging_fraction": fraction,
            "averaging_fraction_se": se,
            "averaging_fraction_error": whole,
        }

    rows = [row("as set", params.choice.averaging_fraction)]
    if len(cells) >= LEAST_CELLS:
        best = params.choice.averaging_fraction
        for _ in range(_MOST_ROUNDS):
            if abs(np.log((better := best_near(best)) / best)) < _CLOSE:
                break
            best = better
        slopes = (errors(1.01 * best, best) - errors(best, best)) / (0.01 * best)
        error = np.linalg.norm(slopes * cells.phi_g_se.to_numpy()) / max(float(slopes @ slopes), 1e-300)
        # The other errors are much alike from cell to cell, and so do not average out.
        shared = np.sqrt(np.maximum(cells.phi_g_error**2 - cells.phi_g_se**2, 0.0)).to_numpy()
        shift = np.abs(slopes) @ shared / max(float(slopes @ slopes), 1e-300)
        fitted = row("best", best, float(error), float(np.hypot(error, shift)))
        inside = 1.05 * _BOUNDS[0] < best < _BOUNDS[1] / 1.05
        if inside and error < _MOST_UNCERTAINTY * best and fitted["rms_error"] <= rows[0]["rms_error"]:
            rows.append(fitted)
    return pd.DataFrame(rows).assign(table="averaging_fit", cells=len(cells))
