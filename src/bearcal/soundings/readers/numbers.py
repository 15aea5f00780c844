"""Numbers as people type them, with decimal points or commas."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from bearcal.errors import InputError
from bearcal.soundings.likelihood import Array

Cell = str | float

_VOID = re.compile(
    r"|-+|[–—]|#?n/?a|n\.a\.|nan|null|none|#(div/0|value|num|ref)!|-9{3,}([.,](0*|9+0*))?", re.I
)
_SPELLED_WITH = {
    mark: re.compile(
        rf"[-+]?((\d+|[1-9]\d{{0,2}}([{group} '’]\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)(e[-+]?\d+)?", re.I
    )
    for mark, group in (".,", ",.")
}


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFKC", text).replace("−", "-").strip().removeprefix("'")


def _marks(text: str) -> set[str]:
    """The decimal marks with which `text` is a number."""
    return {mark for mark, pattern in _SPELLED_WITH.items() if pattern.fullmatch(_tidy(text))}


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(_marks(cell))


def _proven_marks(cells: Iterable[Cell]) -> set[str]:
    """0,25 and 12.5 prove a decimal mark. 1,234 and 1.234 do not."""
    possible = (_marks(cell) for cell in cells if isinstance(cell, str) and not _VOID.fullmatch(_tidy(cell)))
    return {marks.pop() for marks in possible if len(marks) == 1}


def parse_columns(columns: Mapping[str, Sequence[Cell]], rows: Sequence[int]) -> dict[str, Array]:
    """Each column as numbers, with NaN for voids. `rows` numbers the cells for messages."""
    proven = {name: _proven_marks(cells) for name, cells in columns.items()}
    in_file = set().union(*proven.values())
    parsed = {}
    for name, cells in columns.items():
        marks = proven[name] or in_file
        parsed[name] = np.array(
            [_parse(cell, marks, f"row {row}, {name}") for row, cell in zip(rows, cells, strict=True)]
        )
    return parsed


def _parse(cell: Cell, proven: set[str], place: str) -> float:
    if not isinstance(cell, str):
        return np.nan if _VOID.fullmatch(str(cell)) else cell
    text = _tidy(cell)
    if _VOID.fullmatch(text):
        return np.nan
    marks = _marks(text)
    if not marks:
        raise InputError(f"{place}: {cell!r} is not a number; correct it, or empty the cell")
    if len(marks) == 2 and len(proven) != 1 and re.search("[.,]", text):
        if proven or "," in text:
            raise InputError(
                f"{place}: {cell!r} may hold a decimal mark or a thousands separator; "
                "save the file with decimal points and no thousands separators"
            )
        marks = {"."}
    mark = min(marks & proven or marks)
    return float(re.sub(rf"[^-+\deE{mark}]", "", text).replace(mark, "."))
