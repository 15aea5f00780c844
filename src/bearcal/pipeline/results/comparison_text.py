"""A comparison of two results, as text."""

import textwrap
from collections.abc import Iterator
from typing import Any

import pandas as pd

from bearcal.pipeline.execution.progress import counted
from bearcal.pipeline.results.comparison import VERDICTS, TableDifference
from bearcal.pipeline.results.settings import describe_change


def describe_changes(title: str, changes: dict[str, tuple[Any, Any]]) -> str:
    lines = [f"  {describe_change(key, *pair)}" for key, pair in changes.items()]
    return "\n".join([f"{title} that differ:", *lines]) if lines else f"{title}: the same."


def describe_table(name: str, difference: TableDifference, limit: float, most: int | None) -> str:
    if difference.is_identical:
        return f"{name}: identical ({counted(difference.compared, 'cell')})."
    heading = f"{name}: {len(difference.cells):,} of {counted(difference.compared, 'shared cell')} differ."
    return "\n".join([heading, *(textwrap.indent(part, "  ") for part in _parts(difference, limit, most))])


def _parts(difference: TableDifference, limit: float, most: int | None) -> Iterator[str]:
    for side, columns in difference.columns_only.items():
        yield f"Columns only in {side}: {', '.join(columns)}."
    for side, rows in difference.rows_only.items():
        yield f"{counted(len(rows), 'row')} only in {side}:"
        yield _listing(rows, most and min(most, 5))
    cells = difference.cells
    if cells.empty:
        return
    meanings = {
        "beyond error": f"by more than {limit:g} combined standard errors",
        "differs": "with no standard error to judge by",
        "within error": f"within {limit:g} combined standard errors",
        "rounding": "by rounding only",
    }
    for column, verdicts in cells.groupby("column", sort=False)["verdict"]:
        counts = verdicts.value_counts()
        yield f"{column}: " + ", ".join(
            f"{counts[v]:,} {text}" for v, text in meanings.items() if v in counts
        )
    # Cells that carry a standard error come first, and the furthest apart first of all.
    rank = cells["verdict"].map({verdict: place for place, verdict in enumerate(VERDICTS)})
    ordered = cells.assign(_rank=rank, _judged=cells["errors"].notna())
    ordered = ordered.sort_values(["_judged", "_rank", "errors"], ascending=False, kind="stable")
    ordered["errors"] = [f"{errors:.1f}" if pd.notna(errors) else "" for errors in ordered["errors"]]
    yield _listing(ordered[cells.columns], most)


def _listing(rows: pd.DataFrame, most: int | None) -> str:
    shown = rows.iloc[:most].map(lambda cell: f"{cell:.6g}" if isinstance(cell, float) else cell)
    text = shown.to_string(index=False) if len(rows.columns) else ""
    return text + (
        f"\nand {len(rows) - len(shown):,} more; --all lists them" if len(rows) > len(shown) else ""
    )
