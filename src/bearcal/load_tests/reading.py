"""A table of load tests on footings."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bearcal.errors import InputError
from bearcal.tabular.files import ZIP, decode, read_bytes
from bearcal.tabular.numbers import Array, Mask
from bearcal.tabular.quantities import Hints, Quantity, Schema
from bearcal.tabular.table import Table, table_in_text
from bearcal.tabular.units import ANGLE, LENGTH, PRESSURE, RATIO, UNIT_WEIGHT
from bearcal.tabular.workbook import tables_in_workbook

_QUANTITIES = (
    Quantity("B", "width", LENGTH, "b width footingwidth breadth"),
    Quantity(
        "qu",
        "measured bearing pressure",
        PRESSURE,
        "qumeasured qumeas qu qult qf ultimatebearingcapacity bearingcapacity ultimatepressure measured",
        unless="(?i)calc|pred|theor",
    ),
    Quantity("D", "embedment", LENGTH, "d df embedment embedmentdepth depth footingdepth"),
    Quantity("L", "length", LENGTH, "l length footinglength"),
    Quantity("aspect", "ratio L/B", RATIO, "lb loverb aspect aspectratio"),
    Quantity("gamma", "unit weight", UNIT_WEIGHT, "gamma effectiveunitweight unitweight"),
    Quantity("phi", "friction angle", ANGLE, "phi frictionangle angleofinternalfriction degree degrees"),
    Quantity("c", "cohesion", PRESSURE, "c cu su cohesion undrainedstrength undrainedshearstrength"),
    Quantity("e", "eccentricity", LENGTH, "eccentricity"),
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
    "inclination": (0, 60),
}
_MOST_FAULTY = 0.2  # of a column; more are a wrong unit, not slips


@dataclass(frozen=True)
class LoadTests:
    """The usable tests, in m, kPa, kN/m³ and degrees. A quantity that the table lacks is zero."""

    columns: dict[str, Array]  # with an infinite aspect for a strip
    rows: Array  # their numbers in the file
    counts: dict[str, int]  # every row below the header, by what became of it
    notes: tuple[str, ...]


def read_load_tests(path: Path, hints: Hints, sheet: str | None, widths: tuple[float, float]) -> LoadTests:
    table = _table(path, hints, sheet)
    if not {"phi", "c"} & set(table.columns):
        raise InputError("no column gives the soil's strength: head one 'phi (deg)' or 'c (kPa)'")
    numbers, notes = table.numbers(), []
    columns, fates = {}, {"not tests": ~np.array(table.is_data)}
    fates |= {name: np.zeros(len(table.body), bool) for name in ("unreadable", "incomplete", "impossible")}
    assumed = []
    for quantity in (one for one in _QUANTITIES if one.key in numbers):
        key, unit = quantity.key, table.unit(quantity, hints)
        values, unreadable = numbers[key]
        if not unit and key not in hints.units:
            unit = next(one for one in _STUDY_UNITS if one in quantity.units)
            assumed += [f"{key} in {unit}"] * (key != "aspect")
        if unreadable.any():
            notes.append(f"Left out: {table.fault(int(unreadable.argmax()), key)}.")
        if np.isnan(values).all() and not unreadable.any() and key not in ("B", "qu"):
            continue
        columns[key] = values * hints.scale(quantity, unit)
        fates["unreadable"] |= unreadable
        fates["incomplete"] |= np.isnan(values)
        fates["impossible"] |= _impossible(quantity, columns[key], table, notes)
    if assumed:
        notes.append(f"Taken without a unit in the file: {', '.join(assumed)} (--unit).")
    columns = _completed(columns, notes)
    fates["impossible"] |= (2 * columns["e"] >= columns["B"]) | ~(
        (columns["c"] > 0) | (columns["phi"] * columns["gamma"] > 0)
    )
    fates["of other widths"] = (columns["B"] < widths[0] - 1e-9) | (columns["B"] > widths[1] + 1e-9)

    usable, counts = np.ones(len(table.body), bool), {}
    for name, fate in fates.items():
        counts[name] = int((usable & fate).sum())
        usable &= ~fate
    return LoadTests(
        {key: values[usable] for key, values in columns.items()},
        np.array([row.number for row in table.body])[usable],
        {"used": int(usable.sum()), **counts},
        tuple(notes),
    )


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


def _impossible(quantity: Quantity, values: Array, table: Table, notes: list[str]) -> Mask:
    key, (low, high) = quantity.key, _POSSIBLE[quantity.key]
    impossible = (values < low) | (values > high)
    if key in ("phi", "gamma"):  # radians, or tonnes
        impossible |= (values > 0) & (values < (1.6 if key == "phi" else 3))
    if impossible.any():
        first = int(impossible.argmax())
        fault = f"row {table.body[first].number} has an impossible {quantity.description}, {values[first]:g}"
        if impossible.sum() > _MOST_FAULTY * np.isfinite(values).sum():
            raise InputError(f"{fault}, as have many; if the unit is wrong, give --unit {key}=UNIT")
        notes.append(f"Left out: {fault}.")
    return impossible


def _completed(columns: dict[str, Array], notes: list[str]) -> dict[str, Array]:
    """With every quantity, and with B the shorter side."""
    width = columns["B"]
    if "gamma" not in columns and (np.any(columns.get("phi", 0) > 0) or np.any(columns.get("D", 0) > 0)):
        raise InputError("no column gives the soil's unit weight: head one 'gamma (kN/m3)'")
    if "D" not in columns:
        notes.append("No column gives D, so the footings are taken as on the surface.")
    if not {"aspect", "L"} & set(columns):
        notes.append("No column gives L or L/B, so the footings are taken as strips.")
    with np.errstate(divide="ignore", invalid="ignore"):
        aspect = columns.get("aspect", columns.get("L", np.inf) / width)
        shorter = {"B": width * np.minimum(aspect, 1), "aspect": np.maximum(aspect, 1 / aspect)}
    return {one.key: np.zeros(len(width)) for one in _QUANTITIES} | columns | shorter
