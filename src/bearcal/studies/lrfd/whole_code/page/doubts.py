"""Warnings about a calibration's settings, and about its result."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from bearcal.studies.lrfd.blocks.recommend import Recommend
from bearcal.studies.lrfd.page.cases import some_variants
from bearcal.studies.lrfd.reading import axis_text
from bearcal.studies.lrfd.settings import Study
from bearcal.studies.lrfd.whole_code.factors import PHI_G, todays_phi_g
from bearcal.studies.lrfd.whole_code.page.proposal import Proposal
from bearcal.studies.lrfd.whole_code.tables import CHECKS, today
from bearcal.studies.lrfd.whole_code.weights import axes_of

_LEAST_DIFFERENCE, _MOST_IN_BETA = 0.05, 0.2


def of_settings(study: Study, recommend: Recommend) -> Iterator[str]:
    models = [model for _, model in some_variants(study)]
    todays = [
        todays_phi_g(model, state, study.grid_for(state, model, study.grid).phi_g)
        for model in models
        for state in model.states()
    ]
    if idle := [
        one for one in study.grid.phi_g or () if not any(own and np.isclose(own, one) for own in todays)
    ]:
        yield (
            f"grid.phi_g: {idle[0]:.3g} changes nothing. A calibration sets its proposal beside one factor "
            "of today's."
        )
    layers = [layer for model in models for layer in model.problem().profile.layers]
    if isinstance((recommend.weights or {}).get("theta"), str) and any(
        one.theta_vertical is None for one in layers
    ):
        yield (
            "recommend.weights.theta: the published range is of the horizontal θ. Give soil.theta_vertical "
            "too."
        )
    grounds = [path for path in recommend.factors or (PHI_G,) if path == PHI_G or path.startswith("design.")]
    if not grounds and not all(todays):
        yield (
            "recommend.factors: none is on the ground, and the study has none of its own, so the ground is "
            "unfactored."
        )
    if "rfem" in study.methods and not recommend.checks:
        yield "recommend.checks is 0, so no fresh simulation has checked these factors."


def _where(one: Proposal, rows: pd.DataFrame) -> str:
    if not one.keys:
        return ""
    others = f" and {len(rows) - 1} more" * (len(rows) > 1)
    return f" for {one.label(rows.iloc[0])}{others}"


def _of_factors(one: Proposal) -> Iterator[str]:
    rows, against = one.best, f"against {one.state.labels.failure}"
    if len(missed := rows[~rows.attained]):
        yield (
            "No factors within their bounds give every situation the least β that is asked "
            f"{against}{_where(one, missed)}: the nearest reach {missed.beta_min.iloc[0]:.2f}. Widen the "
            "bounds in recommend.factors, or lower the floor."
        )
    for paths, tied in rows[(rows.undetermined != "") & rows.attained].groupby("undetermined"):
        names, product = paths.split(", "), tied["product"].iloc[0]
        if len(names) == 1:
            yield (
                f"{paths} has next to no effect on β {against}{_where(one, tied)}, so no value is given for "
                "it."
            )
        else:
            yield (
                "The objective cannot tell "
                f"{' from '.join(names) if len(names) == 2 else paths + ' apart'}{_where(one, tied)}, so no "
                f"values are given for them. {f'Any with {product} will do. ' * bool(product)}Fix one in "
                "recommend.factors."
            )
    is_least_asked = one.recommend.objective == "worst" or one.recommend.floor is not None
    if is_least_asked and "theta" not in one.recommend.average and len(ends := rows[rows.at_end]):
        yield (
            f"The least β {against}{_where(one, ends)} lies at an end of grid.theta. If θ may lie beyond it, "
            "widen the range: there may be worse."
        )
    for paths, bound in rows[(rows.at_bound != "") & rows.attained].groupby("at_bound"):
        yield (
            f"The optimum {against} lies at a bound of {paths}{_where(one, bound)}. If the code may go "
            "beyond it, widen the bounds."
        )


def _of_simulation(one: Proposal) -> Iterator[str]:
    rows = one.table("situations")
    rows = rows[rows.weight > 0]
    axes = [
        axis
        for axis, values in axes_of(one.study.grid, one.study.classes).items()
        if len(values) > 1 and axis in rows
    ]

    def some(flagged: pd.DataFrame) -> str:
        first = ", ".join(axis_text(axis, flagged[axis].iloc[0]) for axis in axes)
        return f"{len(flagged):,} of {len(rows):,} situations" + f" (the first at {first})" * bool(first)

    for prefix, factors in ("", "the proposed"), (today(""), "today's"):
        if len(beyond := rows[rows[f"{prefix}in_range"].eq(False).fillna(False)]):
            yield (
                f"At {factors} factors, {some(beyond)} lie beyond the range that was simulated, with β from "
                f"{beyond[f'{prefix}beta'].min():.1f} to {beyond[f'{prefix}beta'].max():.1f}. Those values "
                "are extrapolated, and their errors unreliable. If they matter, use more realisations, or "
                "simulate them in a study of their own."
            )
    if len(rough := rows[rows.beta_error > _MOST_IN_BETA]):
        yield (
            f"{some(rough)} have a numerical error above {_MOST_IN_BETA:g} in β. The table of errors shows "
            "its source."
        )
    checks = one.table(CHECKS)
    if len(checks) and len(
        off := checks[checks.difference.abs() > np.maximum(3 * checks.difference_se, _LEAST_DIFFERENCE)]
    ):
        worst = off.loc[off.difference.abs().idxmax()]
        yield (
            f"{len(off)} of {len(checks)} fresh simulations differ from the reused samples by more than "
            f"three standard errors: one gives β = {worst.beta:.2f} for {worst.reused_beta:.2f}. Use more "
            "realisations and more recommend.checks before you rely on these factors."
        )


def of_result(one: Proposal) -> list[str]:
    return [*_of_factors(one), *_of_simulation(one)]
