"""Gathers the rows that the methods computed into the published tables."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtri

from bearcal.limit_states.base import LimitState
from bearcal.limit_states.kinds import DEFAULT, limit_state
from bearcal.studies.lrfd.columns import DIAGNOSTICS, KEYS, VALUES, kind_of
from bearcal.studies.lrfd.job_params import Origin, TableParams
from bearcal.theory.choice import TheoryChoice


def labelled(
    origins: Sequence[Origin], inputs: Sequence[pd.DataFrame]
) -> Iterator[tuple[Origin, pd.DataFrame]]:
    """The rows of each origin, with its swept settings and the limit state as columns."""
    remaining = iter(inputs)
    for origin in origins:
        for rows in itertools.islice(remaining, origin.inputs):
            state = {} if "limit_state" in rows else {"limit_state": DEFAULT}
            yield origin, rows.assign(**state, **origin.swept)


def with_gamma(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(gamma=1 / rows.phi_g, gamma_se=rows.phi_g_se / rows.phi_g**2)


def run(params: TableParams, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    name, parts, size = kind_of(params.table), [], "width"
    for origin, rows in labelled(params.origins, inputs):
        rows = rows[rows.table == name]
        if rows.empty:
            continue
        rows = rows.assign(**{column: np.nan for column in DIAGNOSTICS if column not in rows})
        if origin.problem:
            state = limit_state(rows.limit_state.iloc[0], origin.problem)
            rows, size = _with_widths(rows, state), state.labels.size
        parts.append(with_gamma(rows).assign(beta=-ndtri(rows.p_m)) if "gamma_se" in VALUES[name] else rows)
    keys = [*KEYS[name], *params.sweeps]
    columns = [*keys, *VALUES[name]]
    if not parts:
        text = ("method", "limit_state", "governing")
        return pd.DataFrame({column: pd.Series(dtype=str if column in text else float) for column in columns})
    table = pd.concat([part[columns] for part in parts]).sort_values(keys, ignore_index=True)
    return table.rename(columns={"mean_width": f"mean_{size}", "mean_width_se": f"mean_{size}_se"})


def _with_widths(rows: pd.DataFrame, state: LimitState) -> pd.DataFrame:
    """Where no closed form gives them, a simulation brings its own."""
    if not state.has_closed_width:
        return rows.assign(**{name: np.nan for name in ("mean_width", "mean_width_se") if name not in rows})
    theory = TheoryChoice("theory", state.problem, state.name).theory()
    width = np.array(
        [theory.mean_width(*cell) for cell in zip(rows.v_c, rows.theta, rows.phi_g, rows.r, strict=True)]
    )
    width[rows.phi_g.isna()] = np.nan
    slope = np.abs(
        state.rule.sensitivities(state.design_soil, state.factors(rows.phi_g.to_numpy())).per_ln_phi_g
    )
    return rows.assign(mean_width=width, mean_width_se=width * slope * rows.phi_g_se / rows.phi_g)
