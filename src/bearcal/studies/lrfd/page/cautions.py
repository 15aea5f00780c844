"""Warnings that the settings are not what their author meant, or that an estimate is weak."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from bearcal.studies.lrfd.idle_settings import idle_settings
from bearcal.studies.lrfd.page.cases import Designed, Tables, filled, some_variants
from bearcal.studies.lrfd.page.designed import figures, load_unit
from bearcal.studies.lrfd.page.slips import odd_safety, slips, unseen_weak_layer
from bearcal.studies.lrfd.reading import FEWEST_POINTS, WORST_CASES, case_heading, simulated_thetas
from bearcal.studies.lrfd.settings import Study

# The papers' table reaches 1.8 depths. Past the other two, a footing is a raft or a kerb.
WIDEST_IN_DEPTHS, WIDEST, NARROWEST = 2.0, 20.0, 0.2
_BY_THETA = ("resistance_factor", "settlement_by_theta")
_REMEDIES = (
    "the failures, as when it slides on sand. Add weight, or lower the target",
    "the settlement. Relax serviceability.limit, or lower the target",
)
_PROBABILITIES = ("failure_probability", "settlement_probability", "given_width")
ESTIMATES = (*_BY_THETA, *_PROBABILITIES)


def from_settings(study: Study) -> list[str]:
    found = [*_lost_scatter(study), *slips(study), *_too_few_thetas(study)]
    return [*dict.fromkeys(found), *idle_settings(study)]


def _lost_scatter(study: Study) -> Iterator[str]:
    least = study.grid.v_c[0]
    for _, model in some_variants(study):
        for layer in model.problem().profile.layers:
            if layer.variation(least):
                continue
            phi = layer.friction
            if phi.kind == "bounded" and phi.high > phi.low and phi.scale is None:
                yield (
                    f"V_c = 0 also removes the scatter of φ, which is then exactly "
                    f"{math.degrees(phi.mean):g}°. That is unsafe. Give soil.mean_phi and v_phi, or "
                    "soil.phi_scale."
                )
            if layer.modulus and layer.modulus.variation is None:
                yield "V_c = 0 also removes the scatter of the modulus. That is unsafe. Give soil.v_young."


def _too_few_thetas(study: Study) -> Iterator[str]:
    """One θ is a choice, and is not called a worst case."""
    grid = study.grid
    if "rfem" not in study.methods or len(grid.theta) == 1 or not (grid.targets or grid.phi_g):
        return
    if (count := simulated_thetas(study)) < FEWEST_POINTS:
        yield (
            f"A simulated worst case needs {FEWEST_POINTS} values of θ between 0 and ∞, and this study has "
            f"{count}. Its lowest result is no worst case, and may be unsafe: add values near the footing's "
            "width and the distance r, or set simulation.search_theta."
        )


def odd_widths(footings: Sequence[Designed]) -> Iterator[str]:
    def excess(footing: Designed) -> float:
        return footing.width / min(WIDEST_IN_DEPTHS * footing.model.soil.depth, WIDEST)

    def described(footing: Designed) -> str:
        return f"The footing is {figures(footing.width)} m wide {footing.how}{footing.where}"

    widest, narrowest = max(footings, key=excess), min(footings, key=lambda one: one.width)
    if excess(widest) > 1:
        yield (
            f"{described(widest)}, on {widest.model.soil.depth:g} m of soil. So wide a footing is a raft, or "
            "squeezes the layer against bedrock, and the result says little of ordinary ones. Check "
            f"soil.depth, the strength and the loads ({load_unit(widest.model)})"
            + ("." if widest.model.loads.central else ", with their eccentricity and height (m).")
        )
    if narrowest.width < NARROWEST:
        yield (
            f"{described(narrowest)}, which is less than anyone builds. Check the soil (kPa) and the loads "
            f"({load_unit(narrowest.model)})."
        )
    yield from odd_safety(footings)
    yield from unseen_weak_layer(footings)


def from_results(study: Study, tables: Tables) -> list[str]:
    return [
        *_no_factor(tables),
        *_unbracketed(study, tables),
        *_weak_estimates(study, tables),
        *_missed_precision(study, tables),
    ]


def _no_factor(tables: Tables) -> Iterator[str]:
    for name, remedy in zip(_BY_THETA, _REMEDIES, strict=True):
        for rows in filled(tables, name):
            if len(missing := rows[rows.phi_g.isna()]):
                yield (
                    f"No factor meets the target in {len(missing)} of {len(rows)} cases (the first at "
                    f"{case_heading(missing.iloc[0])}), because a wider footing does not stop {remedy}."
                )


def _unbracketed(study: Study, tables: Tables) -> Iterator[str]:
    parts = filled(tables, *WORST_CASES)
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
    found = (rows.dropna(subset=rows.columns.intersection(["phi_g"])) for rows in filled(tables, *ESTIMATES))
    parts = [rows[rows.method == "rfem"] for rows in found]
    if not (parts := [part.dropna(axis=1, how="all") for part in parts if len(part)]):
        return
    rows = pd.concat(parts)

    def column(name: str) -> pd.Series:
        return rows.get(name, pd.Series(np.nan, rows.index))

    doubts = {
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


def _missed_precision(study: Study, tables: Tables) -> Iterator[str]:
    simulation = study.simulation
    if not simulation.target_se:
        return
    names = ("worst_case", "settlement_factor") if simulation.search_theta else _BY_THETA
    missed = sum((rows.phi_g_se > simulation.target_se).sum() for rows in filled(tables, *names))
    probabilities = filled(tables, *_PROBABILITIES)
    missed += sum((rows.realisations >= simulation.max_realisations).sum() for rows in probabilities)
    if missed:
        yield f"{missed} estimates reached simulation.max_realisations before target_se."
