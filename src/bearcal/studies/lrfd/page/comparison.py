"""The closed forms and the published table, beside the finite elements."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from bearcal.studies.lrfd.page.cases import Tables, filled
from bearcal.studies.lrfd.page.tables import AT_END
from bearcal.studies.lrfd.reading import (
    FEWEST_POINTS,
    METHODS,
    error_of,
    factor_text,
    paper_layout,
    with_error,
)
from bearcal.studies.presentation import ReadingTable


def _side_by_side(tables: Tables, sweeps: Sequence[str]) -> ReadingTable:
    keys, worst = [*sweeps, "v_c", "r", "p_m"], tables["worst_case"]
    simulated = worst[worst.method == "rfem"]
    # A simulation that did not bracket its worst case can only be compared at its own θ.
    closed = [
        worst.merge(simulated[~simulated.at_end][keys]),
        tables["resistance_factor"].merge(simulated[simulated.at_end][[*keys, "theta"]]).assign(at_end=False),
    ]
    rows = pd.concat([simulated, *(part[part.method != "rfem"] for part in closed)])
    rows = rows.assign(text=[factor_text(row) + "*" * row.at_end for row in rows.itertuples()])
    wide = rows.pivot(index=keys, columns="method", values="text").fillna("")
    wide = wide[[method for method in METHODS if method in wide]]
    wide.insert(0, "θ of rfem (m)", simulated.set_index(keys).theta.map("{:.3g}".format))
    wide = wide.sort_index(ascending=[key != "p_m" for key in keys]).reset_index()
    wide[keys] = wide[keys].map(lambda value: f"{value:.4g}")
    caption = "The lowest φ_g by every method, capped at 1.00. A closed form above rfem is unsafe."
    caption += AT_END * bool(rows.at_end.any())
    caption += " Beside a marked rfem, the closed forms are at the same θ." * bool(simulated.at_end.any())
    return ReadingTable("comparison", caption, wide.rename(columns={"v_c": "V_c", "r": "r (m)"}))


def _audit_table(tables: Tables, sweeps: Sequence[str]) -> ReadingTable:
    worst = tables["worst_case"].query("method == 'rfem'")
    rows = tables["published_audit"].merge(worst[[*sweeps, "v_c", "r", "p_m", "at_end"]])
    caption = (
        "The failure probability that each factor of the 2008 table delivers at the worst θ, as a "
        "multiple of its target, with its whole error. Above 1 the published factor is unsafe."
    )

    def ratio(row: Any) -> str:
        return with_error(row.p_f / row.p_m, error_of(row, "p_f") / row.p_m, 2) + "*" * row.at_end

    cells = paper_layout(rows, "p_m", sweeps, ratio)
    return ReadingTable("published_audit", caption + AT_END * bool(rows.at_end.any()), cells)


def _fit_table(fit: pd.DataFrame, sweeps: Sequence[str]) -> ReadingTable:
    cells = fit[[*sweeps]].map(lambda value: f"{value:g}")
    cells["Fit"] = fit.fit
    fractions = zip(fit.averaging_fraction, error_of(fit, "averaging_fraction"), strict=True)
    cells["Averaging fraction"] = [with_error(value, error, 2) for value, error in fractions]
    cells["Root mean square error"] = fit.rms_error.map("{:.3f}".format)
    cells["Highest"] = fit.highest_error.map("{:+.3f}".format)
    cells["Lowest"] = fit.lowest_error.map("{:+.3f}".format)
    caption = "The theory's worst-case φ_g less the simulated one, uncapped. A positive error is unsafe."
    return ReadingTable("averaging_fit", caption, cells)


def comparison_tables(tables: Tables, sweeps: Sequence[str]) -> list[ReadingTable]:
    found = []
    methods = {method for rows in filled(tables, "worst_case") for method in rows.method}
    if "rfem" in methods and len(methods) > 1:
        found.append(_side_by_side(tables, sweeps))
    if filled(tables, "published_audit"):
        found.append(_audit_table(tables, sweeps))
    for fit in filled(tables, "averaging_fit"):
        if (fit.cells >= FEWEST_POINTS).all():
            found.append(_fit_table(fit, sweeps))
    return found
