"""What a study shows. All text is plain: the report escapes it for each format."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pandas as pd

if TYPE_CHECKING:  # `bearcal check` shows tables, and need not wait for Matplotlib
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Picture:
    """Saved as figures/NAME.png and figures/NAME.pdf."""

    name: str
    caption: str
    figure: "Figure"


@dataclass(frozen=True)
class ReadingTable:
    """Formatted cells, saved as tables/NAME.md and tables/NAME.tex. Columns may have two levels."""

    name: str
    caption: str
    cells: pd.DataFrame


Item = str | Picture | ReadingTable


@dataclass(frozen=True)
class Section:
    title: str
    items: Sequence[Item]


@dataclass(frozen=True)
class Finding:
    """A figure that was asked for, such as "φ_g = 0.435 ± 0.003", and a sentence on what it holds for."""

    value: str
    meaning: str


@dataclass(frozen=True)
class Answer:
    """The head of the page: the findings, then the warnings, then `items`, such as a sketch."""

    findings: Sequence[Finding] = ()
    items: Sequence[Item] = ()


@dataclass(frozen=True)
class Presentation:
    """The findings and `warnings` are also printed after a run; `files` are saved beside it by name."""

    title: str
    sections: Sequence[Section]
    assumptions: Sequence[str]
    warnings: Sequence[str] = ()
    files: Mapping[str, bytes] = field(default_factory=dict)
    answer: Answer = Answer()

    @property
    def items(self) -> list[Item]:
        return [*self.answer.items, *(item for section in self.sections for item in section.items)]

    @property
    def captions(self) -> dict[str, str]:
        """By the path of each figure and table in the result's folder, without its suffix."""
        return {
            f"{'figures' if isinstance(item, Picture) else 'tables'}/{item.name}": item.caption
            for item in self.items
            if isinstance(item, Picture | ReadingTable)
        }

    @property
    def answer_lines(self) -> list[str]:
        return [f"{finding.value}. {finding.meaning}" for finding in self.answer.findings]
