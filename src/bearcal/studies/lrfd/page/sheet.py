"""The design sheet, for reading: a reviewer can follow one footing from its printed numbers alone."""

import math
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from bearcal.design.equations import equation_named
from bearcal.limit_states.bearing import Bearing
from bearcal.studies.lrfd.blocks.design import Factors
from bearcal.studies.lrfd.job_params import Sheet
from bearcal.studies.lrfd.page.cases import Designed, variant_of
from bearcal.studies.lrfd.page.designed import figures
from bearcal.studies.lrfd.settings import Study, Variant
from bearcal.studies.lrfd.sheet_job import rows_of
from bearcal.studies.lrfd.sheet_plan import sheet_of
from bearcal.studies.presentation import ReadingTable

MOST_CASES = 6  # the table design_sheet always holds them all
_STRENGTHS = {
    "c_k": "c_k (kPa)",
    "gamma_c": "γ_c",
    "c_d": "c_d (kPa)",
    "phi_k": "φ_k (°)",
    "gamma_phi": "γ_φ",
    "phi_d": "φ_d (°)",
}
_PLUG = {"thickness": "h (m)", **_STRENGTHS, "stress": "σ′ (kPa)", "k_s": "K_s"}
_STEPS = {
    "footing_weight": "Footing's weight, in V ({load})",
    "vertical": "V ({load})",
    "horizontal": "H ({load})",
    "horizontal_y": "H along y ({load})",
    "eccentricity": "e (m)",
    "eccentricity_y": "e along y (m)",
    "footing_width": "B (m)",
    "effective_width": "B′ (m)",
    "length": "L′ (m)",
    "area": "A′ ({area})",
    **_STRENGTHS,
    "surcharge": "q₀ (kPa)",
    "unit_weight": "γ (kN/m³)",
    "unfactored_vertical": "Unfactored V ({load})",
    "unfactored_horizontal": "Unfactored H ({load})",
    **{
        f"{symbol.lower()}_{term}": f"{symbol}_{letter}"
        for symbol in "Nsdi"
        for term, letter in (("c", "c"), ("q", "q"), ("gamma", "γ"))
    },
    **{f"plug_{n}_{key}": f"Layer {n}: {label}" for n in range(1, 10) for key, label in _PLUG.items()},
    "i_s": "i_s",
    "side_shear": "Shear on the sides (kPa)",
    "plug_weight": "Weight of the plug (kPa)",
    "pressure": "q (kPa)",
    "adhesion": "Adhesion a_d (kPa)",
    "friction": "tan φ_d",
    "sliding_cap": "Cap ({load})",
    "eccentricity_limit": "Greatest e / B",
    "young": "E (kPa)",
    "influence": "Influence factor I",
    "edge_settlement": "Added at the edge (m)",
    "limit": "Limit",
    "gamma_r": "γ_R",
    "action": "Action",
    "resistance": "Resistance",
    "utilisation": "Utilisation",
    "width": "Least B (m)",
}
_FORMULAS = {
    "bearing": (
        "The resistance is A′ q / γ_R, with B′ = B − 2e and q = c_d N_c s_c d_c i_c + q₀ N_q s_q d_q i_q + "
        "½ γ B′ N_γ s_γ d_γ i_γ."
    ),
    "punching": (
        "In punching, q is that of the lower layer, less the plug's weight, plus the shear on its sides: "
        "2 (1 + B′ / L′) i_s Σ h (0.75 c_d + K_s σ′ tan φ_d) / B′ over the layers above."
    ),
    "sliding": "H is resisted by (A′ a_d + V tan φ_d) / γ_R, up to any cap.",
    "eccentricity": "The eccentricity e is set against its limit, in m.",
    "settlement": "The settlement is I V B / (A′ E), in m, against the limit over γ_R.",
    "tilt": "The tilt, in radians, is that of a rigid base on the same layer, against its limit over γ_R.",
}


_OF_A_CIRCLE = (
    " A circle of radius R has A′ = 2 (R² arccos(e / R) − e √(R² − e²)) in place of that, with B′ / L′ = "
    "√((R − e) / (R + e))."
)
_OF_TWO_ECCENTRICITIES = " The other side is L less twice the e along y, and B′ is the shorter of the two."


def _number(value: float) -> str:
    return "" if math.isnan(value) else figures(value + 0.0, 4).replace("inf", "∞")


def _title(combination: str, load_case: str) -> str:
    return ", ".join(filter(None, [combination, load_case]))


def _verdict(rows: pd.DataFrame) -> str:
    worst, width = rows[rows.governs].iloc[0], figures(rows.footing_width.iloc[0], 4)
    check = f"{worst.check} ({_title(worst.combination, worst.load_case)})"
    if len(hopeless := rows[rows.width.isna()]):
        return (
            f"No width passes the check of {hopeless.check.iloc[0]}, so this footing is not allowed. The "
            f"sheet is for B = {width} m, at which the greatest utilisation is {worst.utilisation:.2f}, in "
            f"{check}."
        )
    if worst.given:
        verdict = "passes" if worst.utilisation <= 1 else "fails"
        return (
            f"The given footing, {width} m wide, {verdict}: its utilisation is {worst.utilisation:.2f}, in "
            f"{check}."
        )
    return f"The footing is {width} m wide, and {check} governs."


def _load_cases(model: Variant, sheet: Sheet, rows: pd.DataFrame) -> pd.DataFrame:
    lines, names = [], [*(one.name for one in model.loads.components), "the footing"]
    for name, cases in sheet.cases:
        for case in cases:
            own = rows[(rows.combination == name) & (rows.load_case == case.name)]
            worst, action = own.loc[own.utilisation.idxmax()], case.action
            weight = sheet.problem.footing.weight_of(worst.footing_width)
            forces = {"V": action.carrying(weight).vertical}
            forces |= {} if model.loads.central else {"H": action.horizontal, "M": action.moment}
            if sheet.problem.loading.is_biaxial:
                forces |= {"H along y": action.horizontal_y, "M along y": action.moment_y}
            lines.append(
                {"Load case": _title(name, case.name)}
                | {f"× {load}": _number(x) for load, x in zip(names, case.factors, strict=False)}
                | {symbol: _number(force) for symbol, force in forces.items()}
                | {"Governing check": worst.check, "Utilisation": f"{worst.utilisation:.3f}"}
            )
    return pd.DataFrame(lines)


def _steps(rows: pd.DataFrame, units: dict[str, str]) -> pd.DataFrame:
    """A column for each row."""
    shown = [key for key in _STEPS if key in rows and rows[key].notna().any() and rows[key].any()]
    cells = {("", "Step"): [_STEPS[key].format(**units) for key in dict.fromkeys([*shown, "width"])]}
    for _, row in rows.iterrows():
        steps = [_number(row[key]) for key in shown if key != "width"]
        least = "none" if math.isnan(row.width) else _number(row.width) if row.width > 0.002 else "any"
        cells[_title(row.combination, row.load_case), row.check] = [*steps, least]
    return pd.DataFrame(cells)


def _tables(
    model: Variant, sheet: Sheet, given: float | None, where: str, suffix: str
) -> Iterator[ReadingTable]:
    rows, shape, code = rows_of(sheet, given), sheet.problem.shape, model.design.preset
    factors = f"the factors of {code.title}" if code else "the study's own factors"
    factors += " and design.factors" * bool(code and model.design.factors != Factors())
    factors = factors if model.own_factor() == sheet.phi_g else f"φ_g = {sheet.phi_g:.4g}"
    loads = ", ".join(f"{one.name} {_number(one.characteristic_value)}" for one in model.loads.components)
    if weight := sheet.problem.footing.weight_of(rows.footing_width.iloc[0]):
        loads += f", the footing {_number(weight)}"
    yield ReadingTable(
        f"design_loads{suffix}",
        f"The design with the mean soil as its characteristic one, and {factors}{where}. {_verdict(rows)} "
        f"Each load case multiplies the characteristic loads ({loads} {shape.load_unit}) by these factors.",
        _load_cases(model, sheet, rows),
    )
    worst = rows.loc[sorted(rows.groupby(["combination", "check"]).utilisation.idxmax())]
    kinds, units = worst.check.str.split().str[0], {"load": shape.load_unit, "area": shape.area_unit}
    bears = kinds.isin(["bearing", "punching"])
    equation = equation_named(sheet.problem.rule.equation).TITLE
    for name, chosen, opening in (
        ("design_sheet", bears, f"Bearing by the equation of {equation}"),
        ("design_checks", ~bears, "The other checks"),
    ):
        if chosen.any():
            formulas = " ".join(_FORMULAS[kind] for kind in kinds[chosen].unique())
            if chosen is bears and sheet.problem.footing.is_round:
                formulas += _OF_A_CIRCLE
            elif chosen is bears and sheet.problem.loading.is_biaxial:
                formulas += _OF_TWO_ECCENTRICITIES
            caption = f"{opening}, in the governing load case of each combination{where}. {formulas}"
            yield ReadingTable(name + suffix, caption, _steps(worst[chosen], units))


def design_sheets(study: Study, footing: Designed, most_cases: int = MOST_CASES) -> list[ReadingTable]:
    """At that footing's swept settings: for each case, and for the narrowest given width."""
    if Bearing.name not in study.limit_states or not (study.grid.targets or study.grid.phi_g):
        return []
    found: list[ReadingTable] = []
    for number, case in enumerate((study.grid.case or (None,))[:most_cases], 1):
        swept, model = variant_of(study, {**footing.swept, "case": case})
        is_its_own = footing.state.name == Bearing.name and swept == footing.swept
        phi_g = model.own_factor() or (is_its_own and footing.phi_g) or Bearing.usual_factor
        where = replace(footing, swept={axis: x for axis, x in swept.items() if axis != "leading"}).where
        for given in (None, *(study.grid.width or ())[:1]):
            suffix = f"_{number}" * bool(study.cases) + "_given" * bool(given)
            found += _tables(model, sheet_of(model, phi_g), given, where, suffix)
    return found
