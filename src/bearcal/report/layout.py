"""A table for reading as rows of text, ready for any format."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from bearcal.studies.presentation import ReadingTable

ROWS_ON_A_PAGE = 40
_BREAK = re.compile("(?<!±) (?![=%])")  # where a cell may wrap


def with_index(frame: pd.DataFrame) -> pd.DataFrame:
    has_labels = any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index)
    if not has_labels or frame.empty:
        return frame
    return frame.rename_axis([name or "" for name in frame.index.names]).reset_index(allow_duplicates=True)


@dataclass(frozen=True)
class Layout:
    """`groups` are the upper headings with their spans, and empty for a table with one row of headings."""

    groups: list[tuple[str, int]]
    headings: list[str]
    rows: list[list[str]]
    is_numeric: list[bool]

    @classmethod
    def of(cls, table: ReadingTable) -> "Layout":
        cells = with_index(table.cells)
        rows = [
            ["" if pd.isna(cell) else str(cell) for cell in row] for row in cells.astype(object).to_numpy()
        ]
        labels = [
            [str(part) for part in label if part != ""] if isinstance(label, tuple) else [str(label)]
            for label in cells.columns
        ]
        groups = _groups([", ".join(parts[:-1]) for parts in labels])
        is_numeric = [
            not any(re.match(r"[^\W\d]{2}", row[column]) for row in rows) for column in range(len(labels))
        ]
        return cls(groups, [parts[-1] if parts else "" for parts in labels], rows, is_numeric)

    @property
    def uppers(self) -> list[str]:
        """The upper heading of each column."""
        return [name for name, span in self.groups for _ in range(span)] or [""] * len(self.headings)

    @property
    def _least_widths(self) -> list[float]:
        def longest(cells: Sequence[str]) -> int:
            return max((len(word) for cell in cells for word in _BREAK.split(cell)), default=0)

        columns = zip(self.headings, *self.rows, strict=True)
        return [max(0.72 * longest([heading]), 0.64 * longest(cells)) + 1 for heading, *cells in columns]

    @property
    def least_width(self) -> float:
        """Roughly, in ems, with every cell wrapped. The page sizes the table's type by it."""
        return sum(self._least_widths)

    def pieces(self, most: float) -> list["Layout"]:
        """Tables of about `most` ems, each with the columns that name a row. Empty if the whole one fits."""
        widths, uppers = self._least_widths, self.uppers
        labels = self._label_count(uppers)
        room = most - sum(widths[:labels])
        if (
            sum(widths) <= most
            or len(self.rows) > ROWS_ON_A_PAGE
            or room < max(widths[labels:], default=most)
        ):
            return []
        parts: list[list[int]] = [[]]
        for column in range(labels, len(widths)):
            joining = [column]
            if uppers[column] and uppers[column] != uppers[column - 1]:  # a group stays together if it can
                joining = [other for other, upper in enumerate(uppers) if upper == uppers[column]]
            if parts[-1] and sum(widths[c] for c in parts[-1] + joining) > room:
                parts.append([])
            parts[-1].append(column)
        return [self._only([*range(labels), *part]) for part in parts]

    def _label_count(self, uppers: list[str]) -> int:
        if self.groups and not uppers[0]:
            return self.groups[0][1]
        counts = range(1, len(uppers) + 1)
        return next((n for n in counts if len({tuple(row[:n]) for row in self.rows}) == len(self.rows)), 1)

    def _only(self, columns: list[int]) -> "Layout":
        uppers = self.uppers
        return Layout(
            _groups([uppers[column] for column in columns]),
            [self.headings[column] for column in columns],
            [[row[column] for column in columns] for row in self.rows],
            [self.is_numeric[column] for column in columns],
        )


def _groups(uppers: list[str]) -> list[tuple[str, int]]:
    return [(name, len(list(run))) for name, run in itertools.groupby(uppers)] if any(uppers) else []
