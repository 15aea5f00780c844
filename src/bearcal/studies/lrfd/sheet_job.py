"""The table `design_sheet`: every check of the footing on the mean soil."""

from collections.abc import Sequence
from typing import cast

import pandas as pd

from bearcal.design.settlement_rule import SettlementRule
from bearcal.design.sheet import collapse_checks, settlement_checks
from bearcal.limit_states.bearing import Bearing
from bearcal.limit_states.kinds import limit_state
from bearcal.limit_states.settlement import Settlement
from bearcal.studies.lrfd.job_params import Sheet, Sheets

_FIRST = ("combination", "check", "action", "resistance", "utilisation", "width", "governs", "load_case")


def rows_of(sheet: Sheet, given: float | None = None) -> pd.DataFrame:
    """Of a given footing, or else of the narrowest that passes every check that a width can."""
    collapse = limit_state(Bearing.name, sheet.problem)
    settlement = limit_state(Settlement.name, sheet.problem)
    designs = [(collapse, sheet.phi_g), (settlement, sheet.settlement_phi_g)]
    width = given or max(float(state.width(factor)) for state, factor in designs if factor)
    rule, soil, factors = sheet.problem.rule, collapse.design_soil, collapse.factors(sheet.phi_g)
    found = [
        {"combination": name} | row
        for (name, cases), combination in zip(sheet.cases, rule.combinations, strict=True)
        for case in cases
        for row in collapse_checks(rule, soil, factors, combination, case, width)
    ]
    if sheet.settlement_phi_g:
        own = cast(SettlementRule, settlement.rule), settlement.design_soil
        checks = settlement_checks(*own, settlement.factors(sheet.settlement_phi_g), width)
        found += [{"combination": "characteristic"} | row for row in checks]
    rows = pd.DataFrame(found).assign(given=bool(given), footing_width=width)
    return rows.assign(governs=rows.index == rows.utilisation.idxmax())


def run(params: Sheets, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    parts = (
        rows_of(sheet, width).assign(**swept)
        for swept, sheet in params.each
        for width in (None, *sheet.widths)
    )
    rows = pd.concat(parts, ignore_index=True)
    return rows[list(dict.fromkeys([*params.each[0][0], *_FIRST, "footing_width", "given", *rows]))]
