"""From a sample of solved footings to a failure probability or a resistance factor, with its error.

Each realisation contributes the probability that the demand exceeds its resistance on the first mesh,
weighted by its likelihood ratio. The finer meshes move all those resistances together, and their errors
join the sample's own. Nothing here knows what the footing, the soil or the loads are.
"""

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri_exp

from bearcal.calibration.case import Case
from bearcal.calibration.control import Curve
from bearcal.calibration.equivalent import Equivalent
from bearcal.calibration.levels import Mean, extrapolation, mean_changes, weighted_mean
from bearcal.calibration.method import FINE, LEVEL_NAMES, remaining_error
from bearcal.calibration.sample import Sample, numbered
from bearcal.calibration.schedule import LEAST_GAIN, WIDTH_STEP

# Further than this from the factor that the footings were designed with, a sample says nothing.
_GREATEST_REACH = 0.7
_LEAST_STEEPNESS = 3.0


def probability(ln_p: float, error: float) -> dict[str, float]:
    ln_p = min(ln_p, -1e-15)
    beta = -float(ndtri_exp(ln_p))
    per_ln_p = math.exp(ln_p + beta**2 / 2) * math.sqrt(2 * math.pi)
    return {
        "p_f": math.exp(ln_p),
        "p_f_se": math.exp(ln_p) * error,
        "beta": beta,
        "beta_se": error * per_ln_p,
    }


def _counted(failed: np.ndarray, mesh_error: float) -> dict[str, float]:
    """The papers' estimate (2007, eq. 55). With no failure, the error is the size of one."""
    count, failures = len(failed), int(failed.sum())
    found = {"effective_realisations": float(failures), "largest_share": 1 / max(failures, 1)}
    if not failures:
        return found | {"p_f": 0.0, "p_f_se": 1 / count, "beta": math.inf, "beta_se": math.inf}
    error = math.hypot(math.sqrt(max(count - failures, 1) / count / failures), mesh_error)
    return found | probability(math.log(failures / count), error)


class Estimate:
    """Of the first `count` realisations of `table`. All its finer solves count.

    `error` is the estimate's standard error as one in ln(resistance), and `precision` as one in φ_g. For
    each level, `solves` counts them and `deviations` has the error of one. `reach` is the distance in
    ln φ_g from the factor that the footings were designed with.
    """

    def __init__(self, case: Case, table: pd.DataFrame, count: int | None = None) -> None:
        self._case, self._table, self._levels = case, table, case.method.levels(case.problem, case.state)
        self._anchor, self._used = float(table.anchor.iloc[0]), table[:count]
        whole = self._sample(table)
        sample = whole if len(self._used) == len(table) else self._sample(self._used)

        # `move` is how far the true resistances, at the factor that is sought, lie below the first mesh's.
        move = whole.move_for(case.p_m) if case.p_m else 0.0
        for _ in range(1 if case.p_m else 3):
            load = whole.load(move)
            self._changes = self._mesh_changes(whole, load, move)
            lowered = -sum(change.value for change in self._changes)
            move = move if case.p_m else lowered
        own, share = self._used["mode"].to_numpy() == 0, float(table.main_share.iloc[0])
        # The wider of two designs puts a kink in the overload, past which a fitted control misleads.
        scores = numbered(self._used, "score")[:, : 0 if case.other_phi_g else None]
        curve = Curve(sample, load, scores, own, share, move)
        if case.p_m:
            ln_target = math.log(case.p_m)
            move = sample.root(lambda move: curve.at(move)[0] - ln_target, move)
        self._move, self._steepness = move, curve.steepness(move)
        self._ln_p, error, self._terms = curve.at(move)
        self._mesh_error = math.hypot(*(change.error for change in self._changes))
        self._ln_p_error = math.hypot(error, self._steepness * self._mesh_error)
        # A p_f that the resistance hardly moves, as in sliding, still needs a precision to stop at.
        steepness = self._steepness if case.p_m else max(self._steepness, _LEAST_STEEPNESS)
        self.deviations = [error / steepness * math.sqrt(len(self._used))]
        self.deviations += [change.deviation * self._steepness / steepness for change in self._changes]

        self.solves = [len(self._used), *(change.solves for change in self._changes)]
        self.error = self._ln_p_error / steepness
        self.reach, self.precision = 0.0, self._anchor * self.error
        if case.p_m:
            # Another factor means another width, whose effect on the resistance is measured, not assumed.
            slopes = (table.wider_ln_resistance.to_numpy() - whole.ln_resistance) / WIDTH_STEP
            gain = weighted_mean(slopes, whole.relevance(load, move) / table.wider_chance.to_numpy())
            self.reach = (move - lowered) / max(gain.value, LEAST_GAIN)
            error = math.hypot(self.error, self.reach * gain.error)
            self.precision = self.phi_g * error / max(gain.value, LEAST_GAIN / 10)

    def _sample(self, table: pd.DataFrame) -> Sample:
        demand = self._case.demand.given(numbered(table, "load"))
        return Sample(demand, table.ln_resistance_0.to_numpy(), table.ln_weight.to_numpy())

    def _mesh_changes(self, sample: Sample, load: Equivalent, move: float) -> list[Mean]:
        ln_resistance, unresolved = (numbered(self._table, stem) for stem in ("ln_resistance", "unresolved"))
        # One mesh may carry a load that the next cannot carry at all.
        changes = list(np.clip(np.diff(ln_resistance).T, -1, 1))
        if not changes:
            return []
        # Halfway through each change, so that their scatter counts as well as their mean.
        halfway = move - np.nan_to_num(changes[0] - np.nanmean(changes[0])) * len(changes) / 2
        weights = sample.relevance(load, halfway) / self._table.chance.to_numpy()
        if self._levels[len(changes)].mesh == FINE:
            case, known = self._case, ~np.isnan(changes[-1])
            rows = np.column_stack([changes[-1], unresolved[:, -2:]])[known]
            change, scatter, fine_scatter = np.average(rows, axis=0, weights=weights[known] + 1e-100)
            remaining = remaining_error(case.problem, case.state, case.method.refinement)
            changes[-1] *= extrapolation(change, scatter, fine_scatter, remaining)
        return mean_changes(changes, weights, float(np.median(unresolved[:, 0])))

    @property
    def _unattainable(self) -> float:
        return float(np.mean(self._terms * self._used.stuck.to_numpy()))

    @property
    def beyond_any_width(self) -> bool:
        """Whether the failures that no width prevents are already well above the target."""
        terms = np.exp(self._sample(self._used).ln_terms(0.0)) * self._used.stuck.to_numpy()
        return bool(terms.mean() - 2 * terms.std() / math.sqrt(len(terms)) > (self._case.p_m or 1.0))

    @property
    def phi_g(self) -> float:
        """NaN if no factor meets the target, because no width helps the footings that fail."""
        hopeless = self._unattainable > 0.5 or self.beyond_any_width or abs(self.reach) > _GREATEST_REACH
        return math.nan if hopeless else self._anchor * math.exp(self.reach)

    def row(self) -> dict[str, Any]:
        case, used, terms = self._case, self._used, self._terms
        solves = dict.fromkeys(LEVEL_NAMES, 0)
        for level, count in zip(self._levels, self.solves, strict=False):
            solves[LEVEL_NAMES[level.mesh]] = count
        corrected = self._changes and self._levels[len(self._changes)].mesh == FINE
        row = {
            "realisations": len(used),
            **{f"solves_{name}": count for name, count in solves.items()},
            "effective_realisations": len(terms) / float(np.mean(terms**2)),
            "largest_share": float(terms.max()) / len(terms),
            "mesh_correction": -math.expm1(self._changes[-1].value) if corrected else 0.0,
            "cells_under_footing": float(used.width.median()) / case.method.cell,
            "unattainable": self._unattainable,
        }
        if case.p_m:
            found = {"p_m": case.p_m, "phi_g": self.phi_g, "phi_g_se": self.precision}
            return row | found | {"extrapolation": abs(self.reach)}
        row |= {"width": case.width} if case.width else {"phi_g": self._anchor}
        if "ln_demand" in used:
            failed = (used.ln_demand > used.ln_resistance_0 - self._move).to_numpy()
            return row | _counted(failed, self._steepness * self._mesh_error)
        return row | probability(self._ln_p, self._ln_p_error)
