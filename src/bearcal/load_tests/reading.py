"""A table of load tests on footings."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bearcal.arrays import Array
from bearcal.errors import InputError
from bearcal.load_tests.shapes import HEADING, SHAPES, named_shapes, shapes_of
from bearcal.tabular.files import ZIP, decode, read_bytes
from bearcal.tabular.numbers import Mask
from bearcal.tabular.quantities import Hints, Quantity, Schema
from bearcal.tabular.table import Table, table_in_text
from bearcal.tabular.units import ANGLE, LENGTH, PRESSURE, RATIO, UNIT_WEIGHT
from bearcal.tabular.workbook import tables_in_workbook

_QUANTITIES = (
    Quantity("B", "width", LENGTH, "b width footingwidth foundationwidth breadth diameter"),
    Quantity(
        "qu",
        "measured bearing pressure",
        PRESSURE,
        "qumeasured qumeas quexp qutest measuredbearingcapacity measuredcapacity qu qult qf"
        " ultimatebearingcapacity ultimatebearingpressure ultimatecapacity bearingcapacity ultimatepressure"
        " failurepressure measured capacity",
        unless="(?i)calc|pred|theor",
        symbols="qult qf",
    ),
    Quantity(
        "D",
        "embedment",
        LENGTH,
        "d df embedment embedmentdepth depth footingdepth foundationdepth",
        symbols="df",
    ),
    Quantity("L", "length", LENGTH, "l length footinglength foundationlength"),
    Quantity("aspect", "ratio L/B", RATIO, "lb loverb aspect aspectratio", symbols="lb"),
    Quantity(
        "gamma", "unit weight", UNIT_WEIGHT, "gamma gammaeff effectiveunitweight unitweight soilunitweight"
    ),
    Quantity(
        "phi",
        "friction angle",
        ANGLE,
        "phi phitx phitc phitriaxial phipeak phip phif phieff frictionangle peakfrictionangle"
        " effectivefrictionangle internalfrictionangle angleofinternalfriction angleoffriction"
        " angleofshearingresistance degree degrees",
    ),
    Quantity(
        "c",
        "cohesion",
        PRESSURE,
        "c cu su cohesion undrainedstrength undrainedshearstrength",
        symbols="cu su",
    ),
    # A bare e is the void ratio, and E a modulus or an easting.
    Quantity(
        "e",
        "eccentricity",
        LENGTH,
        "eb eccentricityalongb eccentricityalongwidth eccentricityb eccentricity loadeccentricity ecc e",
        unless=r"^E\b",
        symbols="eb",
        needs_unit="e",
    ),
    Quantity(
        "eL",
        "eccentricity along the length",
        LENGTH,
        "eccentricityalongl eccentricityalonglength eccentricityl el",
        unless=r"^(EL|El)\b",  # an elevation
        needs_unit="el",
    ),
    Quantity("inclination", "load's inclination", ANGLE, "inclination loadinclination"),
)
TEST_TABLE = Schema(
    _QUANTITIES,
    one_of=("qu",),
    missing="found no header with a width and a measured bearing pressure above rows of numbers. Head the "
    "columns like 'B (m)' and 'qu (kPa)', or name them with --column B=HEADER --column qu=HEADER",
)
_STUDY_UNITS = ("m", "kPa", "kN/m3", "deg", "-")
_POSSIBLE = {
    "B": (0.005, 100),
    "qu": (0.1, 1e5),
    "D": (0, 100),
    "L": (0.005, 1e4),
    "aspect": (0.01, 1e6),
    "gamma": (0, 30),
    "phi": (0, 60),
    "c": (0, 1e4),
    "e": (0, 50),
    "eL": (0, 5e3),
    "inclination": (0, 60),
}
_MOST_FAULTY = 0.2  # of a column; more are a wrong unit, not slips
_FLAWS = ("unreadable", "incomplete", "impossible", "not covered")
_FATES = ("not tests", *_FLAWS, "of other widths", "of other shapes")  # a row has the first that fits


class Fault(NamedTuple):
    """A reason to leave rows out."""

    fate: str
    reason: str
    rows: Mask


@dataclass(frozen=True)
class LoadTests:
    """The usable tests, in m, kPa, kN/m³ and degrees. A quantity that the table lacks is zero."""

    columns: dict[str, Array]  # with an infinite aspect for a strip, and with `circle` as 0 or 1
    rows: Array  # their numbers in the file
    counts: dict[str, int]  # every row below the header, by what became of it
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def read_load_tests(
    path: Path,
    hints: Hints,
    sheet: str | None,
    widths: tuple[float, float],
    shapes: Collection[str] = tuple(SHAPES),
) -> LoadTests:
    table = _table(path, hints, sheet)
    notes: list[str] = []
    try:
        columns, faults = _columns(table, hints, notes)
        columns, faults = _with_named_shapes(table, columns, faults)
        columns = _completed(columns, notes)
    except InputError as error:
        raise InputError(" ".join([f"{error}.", *_unused(table)])) from error
    faults += _impossible_together(columns)
    other = (columns["B"] < widths[0] - 1e-9) | (columns["B"] > widths[1] + 1e-9)
    faults.append(Fault("of other widths", "outside --min-width and --max-width", other))
    faults.append(Fault("of other shapes", "not of --shape", ~np.isin(shapes_of(columns), list(shapes))))

    numbers = np.array([row.number for row in table.body])
    usable, counts = np.ones(len(numbers), bool), Counter[str]()
    for fate, reason, rows in sorted(faults, key=lambda fault: _FATES.index(fault.fate)):
        if (rows := rows & usable).any():
            notes.append(f"Left out, {_listed(numbers[rows])}: {reason}.")
            counts[fate] += int(rows.sum())
            usable &= ~rows
    tests = sum(table.is_data)
    if 2 * (dropped := sum(counts[fate] for fate in _FLAWS)) > tests:
        stop = f"{dropped} of its {tests} tests cannot be used, so the rest would mislead."
        raise InputError("\n".join([stop, *notes, *_unused(table)]))
    kept = {key: values[usable] for key, values in columns.items()}
    return LoadTests(
        kept, numbers[usable], {"used": int(usable.sum()), **counts}, tuple(notes), tuple(_unused(table))
    )


def _unused(table: Table) -> Iterator[str]:
    if headings := [
        one for one in table.unused() if not (HEADING.fullmatch(one) and any(named_shapes(table)))
    ]:
        yield (
            f"Columns that are not used: {', '.join(repr(one[:60]) for one in headings)}. If one holds a "
            "quantity of the equation, name it with --column. Water and slopes are not allowed for."
        )


def _listed(numbers: Array) -> str:
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    spans = (f"{run[0]} to {run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs)
    return f"row{'s' * (len(numbers) > 1)} {', '.join(spans)}"


def _columns(table: Table, hints: Hints, notes: list[str]) -> tuple[dict[str, Array], list[Fault]]:
    numbers, columns, assumed = table.numbers(), {}, []
    misfits = np.array([row.number in table.misfits for row in table.body])
    faults = [
        Fault("not tests", "a comment, a total or other words", ~np.array(table.is_data)),
        Fault("unreadable", "the cells do not fit the header", misfits),
    ]
    for quantity in (one for one in _QUANTITIES if one.key in numbers):
        key, unit, heading = quantity.key, table.unit(quantity, hints), repr(table.heading(quantity.key)[:60])
        values, unreadable = numbers[key]
        if np.isnan(values).all() and not (unreadable & ~misfits).any():
            if key in ("B", "qu"):
                raise InputError(f"the column {heading}, of the {quantity.description}, is empty")
            notes.append(f"The column {heading} is empty, and is not used.")
            continue
        if not unit and key not in hints.units:
            unit = next(one for one in _STUDY_UNITS if one in quantity.units)
            assumed += [f"{key} in {unit}"] * (key != "aspect")
        columns[key] = values * hints.scale(quantity, unit)
        faults += [
            Fault("unreadable", f"{heading} is not a number", unreadable),
            Fault("incomplete", f"{heading} is empty", np.isnan(values)),
            _impossible(quantity, columns[key], table),
        ]
    if assumed:
        notes.append(f"Taken without a unit in the file: {', '.join(assumed)} (--unit).")
    return columns, faults


def _with_named_shapes(
    table: Table, columns: dict[str, Array], faults: list[Fault]
) -> tuple[dict[str, Array], list[Fault]]:
    """Only a name tells a circle from a square. A footing that has one may need no length."""
    shapes = named_shapes(table)
    columns = columns | {"circle": (shapes == "circle").astype(float)}
    if not any(shapes):
        return columns, faults
    aspect = columns.get("aspect", columns.pop("L", np.nan) / columns["B"])
    is_even = np.isin(shapes, ["square", "circle"])
    columns["aspect"] = np.select([is_even, (shapes == "strip") & ~(aspect > 1)], [1.0, np.inf], aspect)
    lengths = [repr(table.heading(key)[:60]) + " is empty" for key in ("L", "aspect") if key in table.columns]
    return columns, [
        *(one for one in faults if one.reason not in lengths),
        Fault(
            "incomplete", "it has no length, and is no strip, square or circle", np.isnan(columns["aspect"])
        ),
        Fault(
            "impossible",
            "a square or a circle has two different sides",
            is_even & (np.abs(aspect - 1) > 0.05),
        ),
    ]


def _table(path: Path, hints: Hints, sheet: str | None) -> Table:
    content = read_bytes(path)
    if not content.startswith(ZIP):
        return table_in_text(decode(content), TEST_TABLE, hints)
    tables = tables_in_workbook(content, TEST_TABLE, hints)
    if sheet not in tables and (sheet or len(tables) > 1):
        raise InputError(
            f"its tests are on the sheets {', '.join(map(repr, tables))}; pick one with --select"
        )
    table = tables[sheet or next(iter(tables))]
    if isinstance(table, InputError):
        raise table
    return table


def _impossible(quantity: Quantity, values: Array, table: Table) -> Fault:
    key, (low, high) = quantity.key, _POSSIBLE[quantity.key]
    impossible = (values < low) | (values > high)
    if key in ("phi", "gamma"):  # radians, or tonnes
        impossible |= (values > 0) & (values < (1.6 if key == "phi" else 3))
    first = int(impossible.argmax())
    if impossible.sum() > _MOST_FAULTY * np.isfinite(values).sum():
        raise InputError(
            f"row {table.body[first].number} has an impossible {quantity.description}, {values[first]:g}, "
            f"as have many; if the unit is wrong, give --unit {key}=UNIT"
        )
    return Fault("impossible", f"an impossible {quantity.description}, such as {values[first]:g}", impossible)


def _impossible_together(columns: dict[str, Array]) -> list[Fault]:
    width, length = effective_sides(columns)
    strong = (columns["c"] > 0) | (columns["phi"] * columns["gamma"] > 0)
    lengthwise = (columns["inclination"] > 0) & (length < width - 1e-9)
    return [
        Fault("impossible", "the load acts outside the footing", (width <= 0) | (length <= 0)),
        Fault("impossible", "the soil has no cohesion, and no friction or no weight", ~strong),
        Fault("not covered", "the load leans along the longer side, which no equation covers", lengthwise),
        Fault(
            "not covered",
            "the load leans one way and is off centre another",
            (columns["inclination"] > 0) & (columns["eL"] > 0),
        ),
    ]


def effective_sides(columns: dict[str, Array]) -> tuple[Array, Array]:
    """B′ = B − 2e and L′ = L − 2e_L (Meyerhof 1953). Either may be the shorter."""
    with np.errstate(invalid="ignore"):
        return columns["B"] - 2 * columns["e"], columns["B"] * columns["aspect"] - 2 * columns["eL"]


def _completed(columns: dict[str, Array], notes: list[str]) -> dict[str, Array]:
    """With every quantity, and with B the shorter side unless the load leans along it."""
    width = columns["B"]
    if not {"phi", "c"} & set(columns):
        raise InputError("no column gives the soil's strength: head one 'phi (deg)' or 'c (kPa)'")
    if "gamma" not in columns and (np.any(columns.get("phi", 0) > 0) or np.any(columns.get("D", 0) > 0)):
        raise InputError("no column gives the soil's unit weight: head one 'gamma (kN/m3)'")
    if "phi" not in columns:
        notes.append("No column gives phi, so the tests are taken as undrained.")
    if "D" not in columns:
        notes.append("No column gives D, so the footings are taken as on the surface.")
    if not {"aspect", "L"} & set(columns):
        notes.append("No column gives L or L/B, so the footings are taken as strips.")
    with np.errstate(divide="ignore", invalid="ignore"):
        aspect = columns.get("aspect", columns.get("L", np.inf) / width)
        full = {one.key: np.zeros(len(width)) for one in _QUANTITIES} | columns | {"aspect": aspect}
        turned = {"B": width * aspect, "aspect": 1 / aspect, "e": full["eL"], "eL": full["e"]}
    wider = (aspect < 1) & (full["inclination"] == 0)
    return full | {key: np.where(wider, values, full[key]) for key, values in turned.items()}
