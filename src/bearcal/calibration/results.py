"""A case's sample as it is stored, and its estimate as a row of a table."""

import math
import re
from typing import Any

import numpy as np
import pandas as pd

from bearcal.arrays import Array
from bearcal.calibration.case import Case
from bearcal.limit_states.sources import shares, source_names
from bearcal.reliability.estimator import Estimate
from bearcal.reliability.model import LEVEL_NAMES, SYSTEMATIC
from bearcal.reliability.proposal import Way

# Stored samples keep the columns of the release that first wrote them.
_STORED = {
    "factor": "anchor",
    "size": "width",
    "unattainable": "stuck",
    "component": "mode",
    "coordinate": "score",
    "first_weight": "main_share",
    "inclusion": "chance",
    "oversized_inclusion": "wider_chance",
    "oversized_ln_resistance": "wider_ln_resistance",
}


def _renamed(table: pd.DataFrame, stems: dict[str, str]) -> pd.DataFrame:
    return table.rename(
        columns=lambda name: re.sub(r"^\D+?(?=_\d+$|$)", lambda x: stems.get(x[0], x[0]), name)
    )


def stored(case: Case, sample: pd.DataFrame) -> pd.DataFrame:
    pressure = np.exp(sample.ln_resistance_0) / case.limit_state.bearing_area(sample["size"])
    return _renamed(sample, _STORED).assign(theta=case.theta, pressure=pressure)


def restored(table: pd.DataFrame) -> pd.DataFrame:
    return _renamed(table, {old: new for new, old in _STORED.items()})


def with_whole_errors(row: dict[str, Any]) -> dict[str, Any]:
    """The errors of `SYSTEMATIC` are in φ_g where that has a standard error, and else in β."""
    systematic = math.hypot(*(row[f"{source}_error"] for source in SYSTEMATIC))
    if "phi_g_se" in row:
        return row | {"phi_g_error": math.hypot(row["phi_g_se"], systematic)}
    density = math.exp(-(row["beta"] ** 2) / 2) / math.sqrt(2 * math.pi)
    errors = {"beta": systematic, "p_f": density * systematic}
    return row | {f"{name}_error": math.hypot(row[f"{name}_se"], error) for name, error in errors.items()}


def shares_by_way(case: Case, sample: pd.DataFrame) -> list[tuple[Array, Array]]:
    """Each source's share in each way to fail, with its error. Plain sampling seeks no design point."""
    found = []
    for way in Way.unpacked(list(sample.ways.iloc[0])) if "ways" in sample else ():
        variances = way.with_scatter()
        per_line = way.per_load if len(way.per_load) else 0.0
        own, *others = shares(
            case.limit_state, np.full(len(variances) + 1, way.beta), variances, per_line, way.per_size
        ).T
        found.append((own, np.linalg.norm(others - own, axis=0)))
    return found


def _sensitivity(case: Case, sample: pd.DataFrame, found: Estimate) -> dict[str, Any]:
    """The mean over the ways to fail, by their shares of p_f. Each column holds a list."""
    if not (ways := shares_by_way(case, sample)):
        return {}
    weights, noise = np.transpose(found.shares(found.rows.way.to_numpy()))
    own, errors = np.array(ways[: len(weights)]).swapaxes(0, 1)
    mean = weights @ own
    error = np.sqrt(weights**2 @ errors**2 + noise**2 @ (own - mean) ** 2)
    return {"source": source_names(case.limit_state), "share": mean.tolist(), "share_se": error.tolist()}


def row(case: Case, sample: pd.DataFrame, count: int | None = None) -> dict[str, Any]:
    """From the first `count` realisations."""
    found, ladder = Estimate(case.analysis, sample, count), case.analysis.ladder
    solves = {
        LEVEL_NAMES[level.mesh]: number for level, number in zip(ladder.levels, found.solves, strict=False)
    }
    is_extrapolated = ladder.extrapolates and len(solves) == len(ladder.levels)
    columns = {
        "realisations": len(found.rows),
        **{f"solves_{name}": solves.get(name, 0) for name in LEVEL_NAMES},
        "effective_realisations": found.effective_size,
        "largest_share": found.largest_share,
        "mesh_correction": -math.expm1(found.changes[-1].mean) if is_extrapolated else 0.0,
        "cells_under_footing": float(found.rows["size"].median()) / case.cell,
        "unattainable": found.unattainable,
    }
    columns |= {f"{source}_error": error for source, error in found.budget.items()}
    columns |= _sensitivity(case, sample, found)
    if case.p_m:
        factor = {"p_m": case.p_m, "phi_g": found.factor, "phi_g_se": found.factor_se}
        return with_whole_errors(columns | factor | {"extrapolation": abs(found.extrapolation)})
    asked = {"width": case.width} if case.width else {"phi_g": float(sample.factor.iloc[0])}
    return with_whole_errors(columns | asked | found.probability._asdict())
