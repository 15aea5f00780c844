"""A study's tables, as a notebook shows them."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd
from markupsafe import Markup

from bearcal.report.symbols import typeset

_MOST_ROWS = 40


class Tables(dict[str, pd.DataFrame]):
    """A dict of DataFrames that a notebook displays as the answer, the warnings and folded tables."""

    def __init__(
        self,
        tables: Mapping[str, pd.DataFrame],
        answer: Sequence[str] = (),
        warnings: Sequence[str] = (),
        report: Path | None = None,
    ) -> None:
        super().__init__(tables)
        self._answer, self._warnings, self._report = answer, warnings, report

    def _repr_html_(self) -> str:
        parts = [Markup("<p><b>{}</b></p>").format(typeset(line)) for line in self._answer]
        parts += [Markup("<p>Warning: {}</p>").format(typeset(line)) for line in self._warnings]
        folded = Markup("<details><summary><code>{}</code>, {:,} × {}</summary>{}</details>")
        for name, table in self.items():
            if isinstance(table, pd.DataFrame) and len(table):
                rows = table.to_html(
                    max_rows=_MOST_ROWS, index=False, float_format="{:.4g}".format, na_rep=""
                )
                parts.append(folded.format(name, *table.shape, Markup(rows)))
        if self._report:
            parts.append(Markup("<p>Report: <code>{}</code></p>").format(self._report))
        return "\n".join(parts)
