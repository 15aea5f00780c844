"""The sheets of an xlsx file."""

import io
import warnings
import zipfile

from bearcal.errors import InputError
from bearcal.tabular.numbers import Cell
from bearcal.tabular.quantities import Hints, Schema
from bearcal.tabular.rows import Row
from bearcal.tabular.table import Table, find_table

_LARGEST = 500e6  # bytes, unpacked
_LAST_ROW, _LAST_COLUMN = 2**20, 500
_OTHER_ARCHIVES = {
    "content.xml": "an OpenDocument file; save it as xlsx or CSV",
    "xl/workbook.bin": "a binary Excel workbook (xlsb); save it as xlsx or CSV",
    "word/document.xml": "a Word document; copy its table into a spreadsheet, and save that as xlsx or CSV",
}


def tables_in_workbook(content: bytes, schema: Schema, hints: Hints) -> dict[str, Table | InputError]:
    """By sheet. A sheet's fault is handed back, since that sheet may not be wanted."""
    tables: dict[str, Table | InputError] = {}
    for title, rows in _sheets(content).items():
        try:
            if table := find_table(rows, schema, hints):
                tables[title] = table
        except InputError as error:
            tables[title] = error
    if not tables:
        raise InputError(
            f"{schema.missing}. A formula is read only if a spreadsheet program has saved its value"
        )
    return tables


def _sheets(content: bytes) -> dict[str, list[Row]]:
    import openpyxl

    try:
        _check_archive(zipfile.ZipFile(io.BytesIO(content)))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which hold no readings
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = {}
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs declare them wrongly
                rows = zip(range(1, _LAST_ROW + 1), sheet.iter_rows(values_only=True), strict=False)
                sheets[sheet.title] = [
                    Row(number, [*map(_cell, row[:_LAST_COLUMN])]) for number, row in rows if row
                ]
            return sheets
    except InputError:
        raise
    except Exception as error:  # zipfile and openpyxl raise every kind of error for a damaged file
        raise InputError(
            "is a damaged xlsx or zip file; open it in a spreadsheet program and save it again"
        ) from error


def _check_archive(archive: zipfile.ZipFile) -> None:
    names = archive.namelist()
    for name, advice in _OTHER_ARCHIVES.items():
        if name in names:
            raise InputError(f"is {advice}")
    if "[Content_Types].xml" not in names:
        raise InputError("is a zip archive; unpack it, and name the files in it")
    if sum(entry.file_size for entry in archive.infolist()) > _LARGEST:
        raise InputError(f"unpacks to over {_LARGEST / 1e6:.0f} MB; save the sheet that you need as CSV")


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300:
        return value
    return "" if value is None else str(value)
