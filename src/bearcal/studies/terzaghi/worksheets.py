"""The sheets behind the workbook's calculator: the estimate, the interpolation and the simulated grid."""

import math
from collections.abc import Sequence
from itertools import product

import pandas as pd
from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from bearcal.numerics.terzaghi.equation import PASSIVE_FITS, PHI_LIMIT
from bearcal.studies.terzaghi.interpolation import Interpolation, trial_strengths
from bearcal.studies.terzaghi.labels import QUANTITIES, percent
from bearcal.studies.terzaghi.parameters import Scatter
from bearcal.studies.terzaghi.settings import FOOTING, Study

# The names of the input cells. A spreadsheet reserves "c" for "column".
INPUT_NAMES = {
    "c": "cohesion",
    "phi": "friction_angle",
    "unit_weight": "unit_weight",
    "width": "footing_width",
    "depth": "footing_depth",
}


def add_working(book: Workbook, study: Study, capacity: pd.DataFrame) -> tuple[str, list[str]]:
    """Returns formulas for the deterministic capacity, and for the capacity at each reliability."""
    sheets = [book.create_sheet(title) for title in ("Estimate", "Interpolation", "Grid")]
    deterministic, estimates = _fill_estimate(sheets[0], study)
    ratios = _fill_interpolation(sheets[1], study, _fill_grid(sheets[2], study, capacity))
    for sheet in sheets:
        for column in range(1, sheet.max_column + 1):
            sheet.column_dimensions[get_column_letter(column)].width = 26 if column == 1 else 17
    return deterministic, [f"({estimate}*{ratio})" for estimate, ratio in zip(estimates, ratios, strict=True)]


def add_heading(sheet: Worksheet, titles: Sequence[str | None], gap: bool = False) -> None:
    if gap:
        sheet.append([])
    sheet.append(titles)
    for cell in sheet[sheet.max_row][: len(titles)]:
        cell.font = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
        cell.fill = PatternFill("solid", fgColor="1F3864")
        cell.alignment = Alignment(horizontal="left" if cell.column == 1 else "right", wrap_text=True)


def _show_decimals(sheet: Worksheet, first_row: int, first_column: int) -> None:
    for row in sheet.iter_rows(min_row=first_row, min_col=first_column):
        for cell in row:
            cell.number_format = "0.000"


def _fill_estimate(sheet: Worksheet, study: Study) -> tuple[str, list[str]]:
    sheet.append(["Terzaghi's equation at the means, then at trial strengths for each reliability."])
    sheet.append(["The most critical trial is the first-order (FORM) estimate of the reliable capacity."])
    titles = [
        "Case",
        "c / mean",
        "φ / mean",
        "c (kPa)",
        "φ (°)",
        "φ (rad)",
        "Kpγ",
        "Nq",
        "Nc",
        "Nγ",
        "q (kPa)",
    ]
    add_heading(sheet, titles, gap=True)
    first = sheet.max_row + 1
    sheet.append(_equation_row(first, "Means", 1, 1))
    row, estimates = first, []
    for level in study.grid.reliability:
        start = row + 1
        for row, factors in enumerate(
            zip(*trial_strengths(study.soil.as_parameters(Scatter), level), strict=True), start
        ):
            sheet.append(_equation_row(row, percent(level), *factors))
        estimates.append(f"{'MIN' if level >= 0.5 else 'MAX'}(Estimate!$K${start}:$K${row})")
    _show_decimals(sheet, first, first_column=2)
    return f"Estimate!$K${first}", estimates


def _equation_row(row: int, case: str, c_factor: float, phi_factor: float) -> list[str | float]:
    c, degrees, angle, passive, n_q, n_c, n_gamma = (f"{column}{row}" for column in "DEFGHIJ")
    fit = "NA()"
    for start, a, b in PASSIVE_FITS:
        fit = f"IF({degrees}>={start:g},{a}*EXP({b}*{degrees}),{fit})"
    return [
        case,
        c_factor,
        phi_factor,
        f"=IF(accepted,cohesion*B{row},NA())",
        f"=IF(accepted,MIN(friction_angle*C{row},{PHI_LIMIT:g}),NA())",
        f"=RADIANS({degrees})",
        f"={fit}",
        f"=EXP((1.5*PI()-{angle})*TAN({angle}))/(1-SIN({angle}))",
        f"=IF({angle}<1E-8,1.5*PI()+1,({n_q}-1)/TAN({angle}))",
        f"=({passive}/COS({angle})^2-1)*TAN({angle})/2",
        f"={c}*{n_c}+unit_weight*footing_depth*{n_q}+unit_weight*footing_width*{n_gamma}/2",
    ]


def _fill_grid(sheet: Worksheet, study: Study, capacity: pd.DataFrame) -> list[str]:
    """Returns the range of ratios for each reliability."""
    footings = capacity.drop_duplicates(list(FOOTING))
    columns = {QUANTITIES[name].heading: footings[name].to_numpy() for name in FOOTING}
    columns["Deterministic (kPa)"] = footings.q_deterministic.to_numpy()
    ranges = []
    for level in study.grid.reliability:
        rows, label = capacity[capacity.reliability == level], percent(level)
        columns[f"{label} capacity (kPa)"] = rows.q_reliable.to_numpy()
        columns[f"{label} standard error (kPa)"] = rows.q_reliable_se.to_numpy()
        columns[f"{label} ratio to estimate"] = Interpolation(
            rows, FOOTING, study.soil.as_parameters(Scatter), level
        ).ratios
        letter = get_column_letter(len(columns))
        ranges.append(f"Grid!${letter}$2:${letter}${len(rows) + 1}")
    add_heading(sheet, list(columns))
    for values in zip(*columns.values(), strict=True):
        sheet.append(values)
    sheet.freeze_panes = "A2"
    sheet.row_dimensions[1].height = 32
    _show_decimals(sheet, first_row=2, first_column=len(FOOTING) + 1)
    return ranges


def _fill_interpolation(sheet: Worksheet, study: Study, ratio_ranges: Sequence[str]) -> list[str]:
    """Returns the cell of the interpolated ratio for each reliability."""
    sheet.append(
        ["The ratio of the simulated capacity to the estimate, interpolated linearly along each axis."]
    )
    add_heading(sheet, ["Axis", "Input", "Interval", "Fraction", "Rows per step", "Grid values"], gap=True)
    sizes, axis_rows = [len(axis) for axis in study.grid.axes.values()], []
    for index, (name, axis) in enumerate(study.grid.axes.items()):
        row = sheet.max_row + 1
        values = f"F{row}:{get_column_letter(5 + len(axis))}{row}"
        low, high = f"INDEX({values},1,C{row})", f"INDEX({values},1,C{row}+1)"
        place: list[str | int] = [1, 0]
        if len(axis) > 1:
            place = [f"=MIN(MATCH(B{row},{values},1),{len(axis) - 1})", f"=(B{row}-{low})/({high}-{low})"]
        typed = f"=IF(accepted,{INPUT_NAMES[name]},NA())"
        sheet.append([QUANTITIES[name].heading, typed, *place, math.prod(sizes[index + 1 :]), *axis])
        axis_rows.append(row)

    levels = [f"{percent(level)} ratio" for level in study.grid.reliability]
    add_heading(sheet, ["Corner of the cell", "Grid point", "Weight", *levels], gap=True)
    first = sheet.max_row + 1
    for row, corner in enumerate(product(*(range(min(size, 2)) for size in sizes)), first):
        sides = list(zip(axis_rows, corner, strict=True))
        point = "+".join(f"$C${r}*$E${r}" if upper else f"($C${r}-1)*$E${r}" for r, upper in sides)
        weight = "*".join(f"$D${r}" if upper else f"(1-$D${r})" for r, upper in sides)
        ratios = [f"=INDEX({cells},B{row})" for cells in ratio_ranges]
        sheet.append([" ".join("−+"[upper] for upper in corner), f"=1+{point}", f"={weight}", *ratios])

    last, letters = sheet.max_row, [get_column_letter(4 + index) for index in range(len(levels))]
    sums = [f"=SUMPRODUCT(C{first}:C{last},{letter}{first}:{letter}{last})" for letter in letters]
    sheet.append(["Interpolated", None, f"=SUM(C{first}:C{last})", *sums])
    _show_decimals(sheet, first, first_column=3)
    return [f"Interpolation!${letter}${last + 1}" for letter in letters]
