"""The tables that break each result down: its numerical error, and the shares of its uncertainties."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtri

from bearcal.limit_states.kinds import limit_state
from bearcal.limit_states.sources import shares, source_names, with_load_name
from bearcal.reliability.model import SYSTEMATIC
from bearcal.studies.lrfd.columns import AT_EACH_THETA, KEYS, VALUES, named_for
from bearcal.studies.lrfd.job_params import BreakdownParams
from bearcal.studies.lrfd.tables import empty_table, labelled
from bearcal.theory import sensitivity as theory_variances
from bearcal.theory.choice import TheoryChoice

_AT_ONCE = 1024  # rows of the theory


def _keyed(rows: pd.DataFrame, name: str, sweeps: Sequence[str]) -> pd.DataFrame:
    """The keys of table `name`. Those that are no key of a row's own table are left empty."""
    keys = rows.reindex(columns=[*KEYS[name], *sweeps])
    for axis in ("theta", "r", "p_m", "phi_g", "width"):
        keys[axis] = keys[axis].astype(float).where([axis in KEYS[table] for table in rows.table])
    return keys


def _sorted(parts: list[pd.DataFrame], name: str, sweeps: Sequence[str]) -> pd.DataFrame:
    """Sources keep their order within a result."""
    keys = [*KEYS[name], *sweeps]
    if not parts:
        return empty_table([*keys, *VALUES[name]])
    table = pd.concat(parts, ignore_index=True)[[*keys, *VALUES[name]]]
    return table.sort_values([key for key in keys if key != "source"], kind="stable", ignore_index=True)


def error_budget(params: BreakdownParams, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The worst case of a single θ is that θ's own row, and is not repeated."""
    parts = []
    for origin, rows in labelled(params.origins, inputs):
        if "mesh_error" not in rows:
            continue
        if (is_own := rows.table.isin(AT_EACH_THETA)).sum() == 1:
            rows = rows[is_own]
        quantity = "phi_g" if "phi_g_se" in rows else "beta"
        assert origin.problem is not None
        state = limit_state(rows.limit_state.iloc[0], origin.problem)
        keys = _keyed(rows, "error_budget", params.sweeps).assign(quantity=quantity, value=rows[quantity])
        keys["table"] = [named_for(state, table) for table in rows.table]
        columns = {"sampling": f"{quantity}_se"} | {source: f"{source}_error" for source in SYSTEMATIC}
        parts += [keys.assign(source=source, error=rows[column]) for source, column in columns.items()]
    return _sorted(parts, "error_budget", params.sweeps)


def sensitivity(params: BreakdownParams, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """A source that has no share in a result is left out of it."""
    parts = []
    for origin, rows in labelled(params.origins, inputs):
        if "share" not in rows:
            continue
        rows = rows[rows.share.notna()].explode(["source", "share", "share_se"], ignore_index=True)
        keys = _keyed(rows, "sensitivity", params.sweeps).assign(
            source=[with_load_name(one, origin.loads) for one in rows.source]
        )
        parts.append(
            keys.assign(share=rows.share.astype(float), share_se=rows.share_se.astype(float)).query(
                "share > 0"
            )
        )
    return _sorted(parts, "sensitivity", params.sweeps)


def by_theory(params: TheoryChoice, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The rows of the theory's jobs at each θ, with lists of the sources and their shares."""
    theory, rows, parts = params.theory(), pd.concat(inputs, ignore_index=True), []
    rows = rows[rows.table.isin(AT_EACH_THETA)]
    for (table, _), part in rows.groupby([rows.table, np.arange(len(rows)) // _AT_ONCE]):
        if table == "given_width":
            of_ground = theory_variances.of_width(theory, *part[["v_c", "theta", "width"]].to_numpy(float).T)
        else:
            of_ground = theory_variances.of_design(
                theory, *part[["v_c", "theta", "r", "phi_g"]].to_numpy(float).T
            )
        beta = -ndtri(part.p_m) if table == "resistance_factor" else part.beta
        found = shares(theory.state, beta.to_numpy(), of_ground).T
        names = [source_names(theory.state)] * len(part)
        parts.append(part.assign(source=names, share=found.tolist(), share_se=(0 * found).tolist()))
    return pd.concat(parts, ignore_index=True)
