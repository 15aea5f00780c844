"""Gathers the rows that the methods computed into the published tables."""

import itertools
from collections.abc import Iterator, Sequence
from typing import TypeVar

import numpy as np
import pandas as pd
from scipy.special import ndtri

from bearcal.limit_states.base import LimitState
from bearcal.limit_states.kinds import DEFAULT, limit_state
from bearcal.studies.lrfd.columns import DIAGNOSTICS, KEYS, VALUES, kind_of, whole_errors
from bearcal.studies.lrfd.job_params import Origin, TableParams
from bearcal.theory.choice import TheoryChoice

Labelled = TypeVar("Labelled", bound=Origin)


def labelled(
    origins: Sequence[Labelled], inputs: Sequence[pd.DataFrame]
) -> Iterator[tuple[Labelled, pd.DataFrame]]:
    """The rows of each origin, with its swept settings and the limit state as columns."""
    remaining = iter(inputs)
    for origin in origins:
        for rows in itertools.islice(remaining, origin.inputs):
            state = {} if "limit_state" in rows else {"limit_state": DEFAULT}
            yield origin, rows.assign(**state, **{path: float(value) for path, value in origin.swept.items()})


def with_gamma(rows: pd.DataFrame) -> pd.DataFrame:
    errors = {
        f"gamma_{kind}": rows[f"phi_g_{kind}"] / rows.phi_g**2
        for kind in ("se", "error")
        if f"phi_g_{kind}" in rows
    }
    return rows.assign(gamma=1 / rows.phi_g, **errors)


def empty_table(columns: Sequence[str]) -> pd.DataFrame:
    text = ("method", "limit_state", "governing", "table", "source", "quantity")
    return pd.DataFrame({column: pd.Series(dtype=str if column in text else float) for column in columns})


def run(params: TableParams, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    name, parts, size = kind_of(params.table), [], "width"
    for origin, rows in labelled(params.origins, inputs):
        rows = rows[rows.table == name]
        if rows.empty:
            continue
        rows = rows.assign(**{column: np.nan for column in DIAGNOSTICS if column not in rows})
        if "method" in rows and (rows.method != "rfem").all():
            rows = rows.assign(
                **{whole: rows[own] for whole, own in whole_errors(name).items() if own in rows}
            )
        if origin.problem:
            state = limit_state(rows.limit_state.iloc[0], origin.problem)
            rows, size = _with_widths(rows, state), state.labels.size
        parts.append(with_gamma(rows).assign(beta=-ndtri(rows.p_m)) if "gamma_se" in VALUES[name] else rows)
    keys = [*KEYS[name], *params.sweeps]
    columns = [*keys, *VALUES[name], *whole_errors(name)]
    if not parts:
        return empty_table(columns)
    table = pd.concat([part[columns] for part in parts]).sort_values(keys, ignore_index=True)
    return table.rename(columns={f"mean_width{kind}": f"mean_{size}{kind}" for kind in ("", "_se", "_error")})


def _with_widths(rows: pd.DataFrame, state: LimitState) -> pd.DataFrame:
    """Where no closed form gives them, a simulation brings its own."""
    if not state.has_closed_width:
        return rows.assign(
            **{
                name: np.nan
                for name in ("mean_width", "mean_width_se", "mean_width_error")
                if name not in rows
            }
        )
    theory = TheoryChoice("theory", state.problem, state.name).theory()
    width = np.array(
        [theory.mean_width(*cell) for cell in zip(rows.v_c, rows.theta, rows.phi_g, strict=True)]
    )
    width[rows.phi_g.isna()] = np.nan
    slope = np.abs(
        state.rule.sensitivities(state.mean_soil, state.factors(rows.phi_g.to_numpy())).per_ln_phi_g
    )
    errors = {
        f"mean_width_{kind}": width * slope * rows[f"phi_g_{kind}"] / rows.phi_g for kind in ("se", "error")
    }
    return rows.assign(mean_width=width, **errors)
