"""CSV and xlsx files."""

import csv
import io
import re
import warnings
from collections.abc import Iterator

from bearcal.errors import InputError
from bearcal.soundings.readers.numbers import Cell, is_number
from bearcal.soundings.readers.table import (
    NO_TABLE,
    Row,
    Table,
    filled_width,
    find_table,
    read_table,
    split_soundings,
)
from bearcal.soundings.sounding import Hints, Sounding

# Between spaces, a unit in brackets belongs to the name before it.
_WORD = re.compile(r"[(\[][^)\]]*[)\]]|[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?")


def read_csv(text: str, hints: Hints) -> Sounding:
    for delimiter, rows in _ways_to_split(text):
        if table := find_table(rows, hints):
            _check_widths(table, delimiter)
            label, chosen = hints.choose(split_soundings(table))
            return read_table(chosen, label, hints)
    raise InputError(NO_TABLE)


def _ways_to_split(text: str) -> Iterator[tuple[str, list[Row]]]:
    for delimiter in "\t;|,":
        if delimiter in text:
            rows = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
            yield delimiter, [[*row] for row in rows]
    yield " ", [_WORD.findall(line) for line in text.split("\n")]


def _check_widths(table: Table, delimiter: str) -> None:
    """Refuse rows whose cells may have slid under the wrong header."""
    if delimiter not in ", ":
        return
    width = len(table.header[-1] or next(iter(table.body.values())))
    width = max(width, len(table.header[0]))
    for number, row in table.body.items():
        if not is_number(row[0]) and not is_number(row[-1]):
            continue
        if delimiter == "," and any(is_number(cell) for cell in row[width:]):
            fix = "with decimal commas, separate the columns by semicolons"
        elif delimiter == " " and len(row) != width:
            fix = "spaces cannot show which cell is empty, so separate the columns by commas"
        else:
            continue
        raise InputError(f"row {number} has {filled_width(row)} cells under a header of {width}; {fix}")


def read_xlsx(content: bytes, hints: Hints) -> Sounding:
    import openpyxl

    soundings = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and extensions, which hold no readings
        book = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
    for sheet in book.worksheets:
        rows = [[_cell(value) for value in row] for row in sheet.iter_rows(values_only=True)]
        if table := find_table(rows, hints):
            for label, part in split_soundings(table).items():
                soundings[f"{sheet.title}/{label}" if label else sheet.title] = part
    if not soundings:
        raise InputError(f"{NO_TABLE}. A formula is read only if a spreadsheet program has saved its value")
    label, chosen = hints.choose(soundings)
    return read_table(chosen, label if len(soundings) > 1 else "", hints)


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value
    return "" if value is None else str(value)
