"""The ways in which a text may be cut into rows and cells."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from bearcal.tabular.numbers import Cell, is_empty, is_number

_LONGEST_CELL = 20  # lines
_WIDEST_LINE = 2000  # characters of aligned text
_COMMENT = re.compile(r"\s*(#(?!N/A|[A-Z/0]+[!?])|//|%|!)+")
# Between spaces, a unit in brackets belongs to the name before it.
_WORD = re.compile(r"[(\[][^)\]]{0,40}[)\]]|[^\s(\[]+(?:\s{0,2}[(\[][^)\]]{0,40}[)\]])?")
_PHRASE = re.compile(r"\S+(?: \S+)*")
_UP_TO_UNIT = re.compile(r"[^\s(\[][^(\[]{0,60}[(\[][^)\]]{0,40}[)\]]")


@dataclass(frozen=True, slots=True)
class Row:
    number: int  # of its line, from 1
    cells: Sequence[Cell]
    comment: bool = False  # it may be a header, but holds no data

    def at(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def width(self) -> int:
        return max((index + 1 for index, cell in enumerate(self.cells) if str(cell).strip()), default=0)


def ways_to_split(text: str) -> Iterator[tuple[str, list[Row]]]:
    """Each delimiter with the rows that it gives. It is empty where position tells the columns apart."""
    lines, comments = [], []
    for line in text.split("\n"):
        marker = _COMMENT.match(line)
        lines.append(" " * marker.end() + line[marker.end() :] if marker else line)
        comments.append(bool(marker))

    def rows(cut: Callable[[str], Sequence[str]]) -> list[Row]:
        return [Row(index + 1, cut(line), comments[index]) for index, line in enumerate(lines)]

    for delimiter in "\t;|,":
        if delimiter in text:
            records = _delimited(lines, delimiter)
            yield delimiter, [Row(index + 1, cells, comments[index]) for index, cells in records]
    numeric = {line for line in lines if _holds_data(line.split())}
    if not numeric:
        return

    def by_spaces(name: re.Pattern[str], line: str) -> list[str]:
        return line.split() if line in numeric else name.findall(line)

    for name in (_WORD, _PHRASE, _UP_TO_UNIT):
        yield " ", rows(partial(by_spaces, name))
    owner = _columns_by_position([line.expandtabs() for line in lines if line in numeric])
    yield "", rows(lambda line: _cut_by_position(line.expandtabs(), owner))


def _holds_data(cells: Sequence[str]) -> bool:
    numbers = sum(map(is_number, cells))
    return numbers >= 2 and 2 * (numbers + sum(map(is_empty, cells))) >= len(cells)


def _delimited(lines: list[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """A quoted cell may hold line breaks, but a stray quote never swallows the rows below it."""
    index = 0
    while index < len(lines):
        count = 1
        if lines[index].count('"') % 2:
            for extra, line in enumerate(lines[index + 1 : index + _LONGEST_CELL], 2):
                if _holds_data(line.partition('"')[0].split(delimiter)):
                    break
                if line.count('"') % 2:
                    count = extra
                    break
        yield index, split_record("\n".join(lines[index : index + count]), delimiter)
        index += count


def split_record(record: str, delimiter: str) -> list[str]:
    if '"' in record:
        try:
            return next(csv.reader([record], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:  # a line break outside quotes, or an enormous cell
            pass
    return record.split(delimiter)


def _columns_by_position(lines: list[str]) -> list[int]:
    """For each character's position, the column of numbers that lies there, or −1 in the gaps."""
    filled = np.zeros(_WIDEST_LINE, int)
    for line in lines:
        for word in re.finditer(r"\S+", line[:_WIDEST_LINE]):
            filled[word.start() : word.end()] += 1
    occupied = filled > len(lines) // 100  # so that one overflowing line does not join two columns
    starts = np.diff(occupied.astype(int), prepend=0) > 0
    return np.where(occupied, starts.cumsum() - 1, -1).tolist()


def _cut_by_position(line: str, owner: list[int]) -> list[str]:
    """Each word goes to the column beneath it, or with the nearest word of its phrase."""
    cells: dict[int, list[str]] = {}
    for phrase in _PHRASE.finditer(line, 0, _WIDEST_LINE):
        words = list(re.compile(r"\S+").finditer(line, *phrase.span()))
        beneath = [set(owner[word.start() : word.end()]) - {-1} for word in words]
        if any(len(columns) > 1 for columns in beneath):
            return [line.strip()]
        placed = [(word, min(columns)) for word, columns in zip(words, beneath, strict=True) if columns]
        for word in words if placed else ():
            _, column = min(placed, key=lambda other: abs(other[0].start() - word.start()))
            cells.setdefault(column, []).append(word[0])
    if not cells:
        return [line.strip()]
    return [" ".join(cells.get(column, ())) for column in range(max(cells) + 1)]
