"""AGS4 files, through python-ags4. The pushes at one location make one sounding."""

import io
import logging
from itertools import pairwise

import numpy as np
from python_ags4 import AGS4

from bearcal.errors import InputError
from bearcal.soundings.likelihood import Array
from bearcal.soundings.readers.numbers import parse_columns
from bearcal.soundings.readers.units import scale
from bearcal.soundings.sounding import Hints, Sounding

_HEADINGS = {"depth": "SCPT_DPTH", "qc": "SCPT_RES", "qt": "SCPT_QT", "fs": "SCPT_FRES", "u2": "SCPT_PWP2"}
_LONGEST_OVERLAP = 0.5  # m; pushes that share more are repeats

Record = dict[str, str]


def read_ags(text: str, hints: Hints) -> Sounding:
    logging.getLogger("python_ags4").setLevel(logging.CRITICAL)  # it logs what it also raises
    # A blank line would end its group early.
    lines = "\n".join(line.strip() for line in text.split("\n") if line.strip())
    groups = AGS4.AGS4_to_dict(io.StringIO(lines), rename_duplicate_headers=False)[0]
    rows = _records(groups, "SCPT", "DATA")
    if not rows:
        raise InputError(f"has no cone readings (group SCPT); its groups are {', '.join(groups)}")
    label, chosen = _choose(rows, hints)
    units = next(iter(_records(groups, "SCPT", "UNIT")), {})
    cells = {name: [row[key] for row in chosen] for name, key in _HEADINGS.items() if key in rows[0]}
    if "depth" not in cells:
        raise InputError("the group SCPT has no heading SCPT_DPTH")
    columns = {
        name: values * scale(name, units.get(_HEADINGS[name], ""), hints)
        for name, values in parse_columns(cells, [int(row["number"]) for row in chosen]).items()
        if name == "depth" or not np.isnan(values).all()
    }
    pushes = np.array([_push(row) for row in chosen])
    ratios = {_push(row): row.get("SCPG_CAR", "").strip() for row in _records(groups, "SCPG", "DATA")}
    count = len(set(pushes))
    return Sounding(
        columns,
        area_ratio=np.array([float(ratios.get(push) or "nan") for push in pushes]),
        push_start=_push_starts(columns["depth"], pushes),
        label=label,
        notes=(f"{count} pushes are joined into one profile.",) if count > 1 else (),
    )


def _records(groups: dict[str, dict[str, list[str]]], name: str, kind: str) -> list[Record]:
    group = groups.get(name, {})
    rows = (dict(zip(group, cells, strict=True)) for cells in zip(*group.values(), strict=True))
    chosen = (row for row in rows if row["HEADING"] == kind)
    return [row | {"number": str(number)} for number, row in enumerate(chosen, 1)]


def _push(row: Record) -> str:
    return f"{row.get('LOCA_ID', '')}/{row.get('SCPG_TESN', '')}"


def _choose(rows: list[Record], hints: Hints) -> tuple[str, list[Record]]:
    if hints.select and (push := [row for row in rows if _push(row) == hints.select]):
        return hints.select, push
    locations: dict[str, list[Record]] = {}
    for row in rows:
        locations.setdefault(row.get("LOCA_ID", ""), []).append(row)
    return hints.choose(locations)


def _push_starts(depth: Array, pushes: np.ndarray) -> Array:
    """For each row, the first depth of its push."""
    starts = np.zeros(len(depth))
    spans = []
    for push in np.unique(pushes[np.isfinite(depth)]):
        own = pushes == push
        top = np.nanmin(depth[own])
        spans.append((top, np.nanmax(depth[own]), str(push)))
        starts[own] = top
    for (_, bottom, upper), (top, end, lower) in pairwise(sorted(spans)):
        if min(bottom, end) - top > _LONGEST_OVERLAP:
            raise InputError(
                f"the pushes {upper!r} and {lower!r} cover the same depths; pick one with --select"
            )
    return starts
