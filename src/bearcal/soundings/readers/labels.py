"""Which rows of a table belong to which sounding."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

from bearcal.soundings.quantities import MEASURED
from bearcal.tabular.headers import plain
from bearcal.tabular.numbers import is_number, plain_number
from bearcal.tabular.rows import Row
from bearcal.tabular.table import Table

RESTART = 0.5  # m; a longer step backwards is another sounding, or a slip
_LABEL = re.compile(
    "(cptu?|scpt)?(loca|location|sounding|cptu?|test|point|hole|borehole|bh|site|station|probe|push|file|bro"
    "|sondering|sondeer|sondierung|sondage|name|naam|id|scpgtesn)(id|name|naam|no|nr|num|number|nummer|ref|code)?"
)


def split_soundings(table: Table) -> dict[str, Table]:
    data = [row for row in compress(table.body, table.is_data) if row.number not in table.misfits]
    names = dict(zip((row.number for row in data), _names(table, data), strict=True))
    parts = defaultdict(list)
    name = next(iter(names.values()))
    for row in table.body:
        name = names.get(row.number, name)
        parts[name].append(row)
    return {name: replace(table, body=body) if len(parts) > 1 else table for name, body in parts.items()}


def _names(table: Table, data: list[Row]) -> list[str]:
    """From the columns that are headed as names, or else the coordinates, or else a column of words."""
    measured = {index for key, index in table.columns.items() if key in MEASURED}
    width = max(len(table.header[0].cells), len(data[0].cells))
    columns = {index: _labels(data, index) for index in range(width) if index not in measured}
    # A column with a new value in most rows numbers the rows.
    columns = {index: labels for index, labels in columns.items() if 2 * len(set(labels)) <= len(data) + 1}
    headed = [
        labels for at, labels in columns.items() if _LABEL.fullmatch(plain(str(table.header[0].at(at))))
    ]
    if varying := [labels for labels in headed if len(set(labels)) > 1]:
        joined = _join(varying)
        # Of columns that say the same, such as a name and its number, the first is enough.
        return next((labels for labels in varying if len(set(labels)) == len(set(joined))), joined)

    depth = [abs(plain_number(str(row.at(table.columns["depth"])))) for row in data]
    place = _join([columns[at] for key in "xy" if (at := table.columns.get(key, -1)) in columns])
    worded = [labels for labels in columns.values() if not is_number(labels[0])]
    unheaded = (labels for labels in (place, *worded) if _separates(labels, depth))
    return next(unheaded, headed[0] if headed else [""] * len(data))


def _labels(data: list[Row], index: int) -> list[str]:
    """A blank cell continues the one above it."""
    labels = [str(row.at(index)).strip() for row in data]
    for at in range(1, len(labels)):
        labels[at] = labels[at] or labels[at - 1]
    return labels


def _join(columns: Sequence[list[str]]) -> list[str]:
    return ["/".join(parts) for parts in zip(*columns, strict=True)]


def _separates(labels: list[str], depth: list[float]) -> bool:
    """Whether a few labels alternate, or each starts the depths again. Soil types do neither."""
    changes = [at for at in range(1, len(labels)) if labels[at] != labels[at - 1]]
    if not changes or 5 * len(set(labels)) > len(labels):
        return False
    return 2 * len(changes) > len(labels) or all(depth[at] < depth[at - 1] - RESTART for at in changes)
