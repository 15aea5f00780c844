"""A sounding in rows and columns, under any title rows."""

import re
from dataclasses import dataclass

import numpy as np

from bearcal.errors import InputError
from bearcal.soundings.likelihood import Array
from bearcal.soundings.readers.headers import find_columns, find_label, split_unit
from bearcal.soundings.readers.numbers import Cell, is_number, parse_columns
from bearcal.soundings.readers.units import known_unit, scale
from bearcal.soundings.sounding import QUANTITIES, Hints, Sounding

NO_TABLE = (
    "found no header with a depth and a cone resistance above rows of numbers. Head the columns like "
    "'depth (m)' and 'qc (MPa)', or name them with --column depth=HEADER --column qc=HEADER"
)
_LONGEST_TITLE = 500  # rows
_DEEPEST_HEADER = 4  # rows, units included
_RESTART = 0.5  # m; a longer step backwards is another sounding
_NUMBER_AND_UNIT = re.compile(r"[\d.,]+\s*[a-z]+")  # starts the readings, to be refused by its row

Row = list[Cell]


@dataclass(frozen=True)
class Table:
    columns: dict[str, int]
    header: list[Row]  # the names, and the rows between them and the numbers
    body: dict[int, Row]  # by row number in the file


def _cell(row: Row, index: int) -> Cell:
    return row[index] if index < len(row) else ""


def filled_width(row: Row) -> int:
    return max((index + 1 for index, cell in enumerate(row) if str(cell).strip()), default=0)


def find_table(rows: list[Row], hints: Hints) -> Table | None:
    # The empty first row is the header of a file that has none, whose columns the user numbers.
    numbered = [(0, []), *((number, row) for number, row in enumerate(rows, 1) if filled_width(row))]
    for start, (_, names) in enumerate(numbered[:_LONGEST_TITLE]):
        columns = find_columns(names, hints)
        if columns is None:
            continue
        for first, (_, row) in enumerate(numbered[start + 1 : start + 1 + _DEEPEST_HEADER], start + 1):
            depth = _cell(row, columns["depth"])
            if is_number(depth) or _NUMBER_AND_UNIT.fullmatch(str(depth)):
                header = [row for _, row in numbered[start:first]]
                body = {
                    number: row
                    for number, row in numbered[first:]
                    if row not in header and not str(row[0]).startswith("#")
                }
                return Table(columns, header, body)
    return None


def split_soundings(table: Table) -> dict[str, Table]:
    """The table's soundings, if a column names them."""
    column = find_label(table.header[0])
    if column is None:
        return {"": table}
    parts: dict[str, dict[int, Row]] = {}
    label = ""
    for number, row in table.body.items():
        if is_number(_cell(row, table.columns["depth"])):
            label = str(_cell(row, column)).strip() or label
        parts.setdefault(label, {})[number] = row
    if 2 * len(parts) > len(table.body):  # it numbers the rows
        return {"": table}
    return {label: Table(table.columns, table.header, body) for label, body in parts.items()}


def read_table(table: Table, label: str, hints: Hints) -> Sounding:
    placed = [number for number, row in table.body.items() if is_number(_cell(row, table.columns["depth"]))]
    last = max(placed or table.body)
    body = {number: row for number, row in table.body.items() if number <= last}
    notes = []
    if len(body) < len(table.body):
        notes.append(f"Lines below the last depth, taken as a footer: {len(table.body) - len(body)}.")
    cells = {name: [_cell(row, index) for row in body.values()] for name, index in table.columns.items()}
    columns = {
        name: values * scale(name, _stated_unit(table, name, hints), hints)
        for name, values in parse_columns(cells, list(body)).items()
        if name == "depth" or not np.isnan(values).all()
    }
    if (columns["depth"] < 0).any() and not (columns["depth"] > 0).any():
        columns["depth"] = -columns["depth"]
        notes.append("Depths are negative in the file, and were taken as depths below the ground.")
    if (columns["depth"] < -_RESTART).any():
        raise InputError(
            "the depths have both signs, like levels above a datum; give depths below the ground"
        )
    _check_one_pass(columns["depth"], list(body))
    return Sounding(columns, label=label, notes=tuple(notes))


def _stated_unit(table: Table, quantity: str, hints: Hints) -> str:
    cells = [str(_cell(row, table.columns[quantity])) for row in table.header]
    texts = [split_unit(quantity, cell)[1] for cell in cells]
    known = {unit for text in texts if (unit := known_unit(quantity, text))}
    if len({scale(quantity, unit, hints) for unit in known}) > 1:
        raise InputError(
            f"the header gives the {QUANTITIES[quantity]} in both {' and '.join(sorted(known))}; "
            f"say which with --unit {quantity}=UNIT"
        )
    return next(filter(None, [*known, *texts, *cells[:0:-1]]), "")


def _check_one_pass(depth: Array, rows: list[int]) -> None:
    placed = np.flatnonzero(np.isfinite(depth))
    steps = np.diff(depth[placed])
    if not steps.size:
        return
    backwards = np.flatnonzero(steps * np.sign(np.sign(steps).sum() + 0.5) < -_RESTART)
    if backwards.size:
        before, after = placed[backwards[0] : backwards[0] + 2]
        raise InputError(
            f"row {rows[after]}: the depth turns back from {depth[before]:g} to {depth[after]:g} m. "
            "Sort the rows by depth or, if they are several soundings, name each in a column 'sounding'"
        )
