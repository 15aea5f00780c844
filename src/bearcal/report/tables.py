"""Tables as CSV, Markdown and LaTeX, in which text stays text."""

import itertools
import re
from collections.abc import Iterable

import pandas as pd

from bearcal.report.latex import escape
from bearcal.report.layout import ROWS_ON_A_PAGE, Layout, with_index
from bearcal.studies.presentation import ReadingTable


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """Numbers keep every digit. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    safe = with_index(frame).rename(columns=_defused)
    for column in safe.select_dtypes(exclude=["number", "bool"]):
        safe[column] = safe[column].map(_defused)
    return str(safe.to_csv(index=False, lineterminator="\n")).encode()


def _defused(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and value.startswith(tuple("=+-@\t\r")) else value


def markdown(table: ReadingTable) -> str:
    layout = Layout.of(table)
    headings = [", ".join(filter(None, pair)) for pair in zip(layout.uppers, layout.headings, strict=True)]
    rows = [list(map(_markdown_text, row)) for row in [headings, *layout.rows]]
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    columns = list(zip(widths, layout.is_numeric, strict=True))
    lines = [
        [cell.rjust(w) if right else cell.ljust(w) for cell, (w, right) in zip(row, columns, strict=True)]
        for row in rows
    ]
    lines.insert(1, ["-" * (width - 1) + (":" if right else "-") for width, right in columns])
    return _markdown_text(table.caption) + "\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)


def _markdown_text(text: str) -> str:
    # An underscore inside a word, as in V_c, is not markup.
    return re.sub(r"[\\`*|\[\]<>&$~#]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(text.split()))


def latex(table: ReadingTable) -> str:
    """A float that shrinks to the line's width if it must, or a longtable if it cannot fit on a page."""
    layout = Layout.of(table)
    columns = "".join("r" if right else "l" for right in layout.is_numeric)
    label = re.sub("[^A-Za-z0-9]+", "-", table.name)
    caption = rf"\caption{{{escape(table.caption)}}}\label{{tab:{label}}}"
    head = [r"\toprule", *_latex_head(layout), r"\midrule"]
    body = [*(_latex_row(map(escape, row)) for row in layout.rows), r"\bottomrule"]
    if len(layout.rows) > ROWS_ON_A_PAGE:
        lines = [r"% Needs \usepackage{booktabs,longtable}.", rf"\begin{{longtable}}{{{columns}}}"]
        lines += [
            _latex_row([caption]),
            *head,
            r"\endfirsthead",
            *head,
            r"\endhead",
            *body,
            r"\end{longtable}",
        ]
    else:
        lines = [r"% Needs \usepackage{booktabs,graphicx}.", r"\begin{table}", r"\centering", caption]
        lines += [r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"]
        lines += [rf"\begin{{tabular}}{{{columns}}}", *head, *body, r"\end{tabular}}", r"\end{table}"]
    return "\n".join(lines) + "\n"


def _latex_row(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"


def _latex_head(layout: Layout) -> list[str]:
    headings = list(map(escape, layout.headings))
    if not layout.groups:
        return [_latex_row(headings)]
    spans = [rf"\multicolumn{{{span}}}{{c}}{{{escape(name)}}}" for name, span in layout.groups]
    ends = itertools.accumulate(span for _, span in layout.groups)
    rules = [
        rf"\cmidrule(lr){{{end - span + 1}-{end}}}"
        for (name, span), end in zip(layout.groups, ends, strict=True)
        if name
    ]
    # "p_m = 0.01" goes on two lines, which halves the width of such a table.
    stacked = [re.sub(r"^(.+ =) (.+)$", r"\\shortstack[r]{\1\\\\ \2}", heading) for heading in headings]
    return [_latex_row(spans), " ".join(rules), _latex_row(stacked)]
