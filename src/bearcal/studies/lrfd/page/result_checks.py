"""Warnings that an estimate is missing or weak."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import ndtri

from bearcal.studies.lrfd.page.cases import Tables, by_state, estimates, filled
from bearcal.studies.lrfd.reading import FEWEST_POINTS, case_heading, simulated_thetas
from bearcal.studies.lrfd.settings import Study

_MOST_IN_FACTOR, _MOST_IN_BETA = 0.05, 0.2
_REMEDIES = {
    "mesh": "raise simulation.refinement, with the graded mesh and its correction",
    "cell": "reduce simulation.cell, or give soil.theta_vertical, which the rows then follow",
    "domain": "the mechanism is larger than was foreseen, so check it in the drawing",
}


def result_checks(study: Study, tables: Tables) -> list[str]:
    return [
        *_no_factor(study, tables),
        *_unbracketed(study, tables),
        *_weak_estimates(study, tables),
        *_large_errors(tables),
        *_missed_precision(study, tables),
        *_recommendations(study, tables),
    ]


def _no_factor(study: Study, tables: Tables) -> Iterator[str]:
    for state in study.states():
        for rows in filled(tables, state.tables.by_theta):
            if len(missing := rows[rows.phi_g.isna()]):
                yield (
                    f"No factor meets the target in {len(missing)} of {len(rows)} cases (the first at "
                    f"{case_heading(missing.iloc[0])}), because {state.labels.remedy}."
                )


def _unbracketed(study: Study, tables: Tables) -> Iterator[str]:
    parts = filled(
        tables, *(name for one in study.states() for name in (one.tables.factor, one.tables.delivered))
    )
    if len(study.grid.theta) == 1 or not parts:
        return
    rows = pd.concat(parts)
    if simulated_thetas(study) < FEWEST_POINTS:  # which has its own warning
        rows = rows[rows.method != "rfem"]
    # Nothing lies beyond 0 or ∞.
    ends = rows[rows.at_end.astype(bool) & (rows.theta > 0) & np.isfinite(rows.theta)]
    if len(ends):
        yield (
            f"{len(ends)} of {len(rows)} worst cases (the first at {case_heading(ends.iloc[0])}) lie at an "
            "end of grid.theta. If θ may lie beyond it, widen the range: there may be worse."
        )


def _weak_estimates(study: Study, tables: Tables) -> Iterator[str]:
    # A missing factor has its own warning.
    found = (
        rows.dropna(subset=rows.columns.intersection(["phi_g"])) for rows in filled(tables, *estimates(study))
    )
    parts = [rows[rows.method == "rfem"] for rows in found]
    if not (parts := [part.dropna(axis=1, how="all") for part in parts if len(part)]):
        return
    rows = pd.concat(parts)

    def column(name: str) -> pd.Series:
        return rows.get(name, pd.Series(np.nan, rows.index))

    doubts = {
        "have a standard error of more than half their p_f, so they give only its order of magnitude: use "
        "more realisations": column("p_f_se") > column("p_f") / 2,
        "have a standard error of more than 5 % of their factor: use more realisations": column("phi_g_se")
        > 0.05 * column("phi_g"),
        "rest on fewer than 10 effective realisations, so their standard errors are unreliable: use more "
        "realisations, or importance sampling": column("effective_realisations") < 10,
        "owe more than a quarter to one realisation, so their standard errors are unreliable: use more "
        "realisations": column("largest_share") > 0.25,
        "have a footing narrower than 3 cells of the field, which hides the variation beneath it: reduce "
        "simulation.cell": column("cells_under_footing") < 3,
        "needed a mesh correction above 12 %: raise simulation.refinement": column("mesh_correction").abs()
        > 0.12,
        "lie more than 20 % from the factor that their footings were designed with: use more "
        "realisations": column("extrapolation") > 0.2,
        "owe more than 5 % of their failures to sites where no width would help, as in sliding on sand or in "
        "settling at the greatest width, so no factor can mend them: check the loads": column("unattainable")
        > 0.05,
    }
    for doubt, flagged in doubts.items():
        if flagged.any():
            where = case_heading(rows[flagged.to_numpy()].iloc[0])
            yield f"{flagged.sum()} of {len(rows)} simulated estimates (the first at {where}) {doubt}."


def _large_errors(tables: Tables) -> Iterator[str]:
    """Those that no more realisations would lower."""
    for rows in filled(tables, "error_budget"):
        rows = rows[rows.theta.notna()]
        limits = np.where(rows.quantity == "beta", _MOST_IN_BETA, _MOST_IN_FACTOR * rows.value)
        for source, remedy in _REMEDIES.items():
            own = (rows.source == source).to_numpy()
            if len(large := rows[own & (rows.error > limits)]):
                where = case_heading(large.iloc[0])
                yield (
                    f"{len(large)} of {own.sum()} simulated estimates (the first at {where}) have an error "
                    f"from the {source} of over {100 * _MOST_IN_FACTOR:g} % in φ_g or {_MOST_IN_BETA:g} in "
                    f"β, and may be unsafe by that much: {remedy}."
                )


def _missed_precision(study: Study, tables: Tables) -> Iterator[str]:
    simulation = study.simulation
    if not simulation.target_se:
        return
    own = [state.tables for state in study.states()]
    names = [one.factor if simulation.search_theta else one.by_theta for one in own]
    missed = sum((rows.phi_g_se > simulation.target_se).sum() for rows in filled(tables, *names))
    probabilities = filled(tables, *(one.probability for one in own), "given_width")
    missed += sum((rows.realisations >= simulation.max_realisations).sum() for rows in probabilities)
    if missed:
        yield f"{missed} estimates reached simulation.max_realisations before target_se."


def _recommendations(study: Study, tables: Tables) -> Iterator[str]:
    for state, rows in by_state(study, tables, "recommended"):
        against = f"against {state.labels.failure}"
        if rows.least_phi_g.isna().any():
            yield f"No factor is recommended {against} for a group in which some case cannot meet its target."
        elif rows.phi_g.isna().any():
            yield (
                f"No factor is recommended {against} where φ_g must be {rows.least_phi_g.min():.2g}, which "
                "is less than recommend.step. Use a smaller step."
            )
        if (missed := rows.beta_min + 2 * rows.beta_min_se < -ndtri(rows.p_m) - 1e-6).any():
            yield (
                f"Checked at their own values, {missed.sum()} of the factors recommended {against} miss "
                "their target by more than two standard errors. Use more realisations, or take the next step."
            )
