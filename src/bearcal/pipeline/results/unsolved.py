"""What a result says of the cases that could not be solved, and of illustrations that failed."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from bearcal.pipeline.results.failures import cases, described
from bearcal.pipeline.store.provisional import Failure
from bearcal.studies import kinds
from bearcal.studies.jobs import UNSOLVED
from bearcal.studies.presentation import Answer, Finding, Item, Presentation, ReadingTable, Section
from bearcal.studies.settings import BaseStudy

Frames = Mapping[str, pd.DataFrame]

_MOST_LISTED = 200


def stand_in(
    job: dict[str, Any], params: Any, inputs: Sequence[pd.DataFrame], cause: str = ""
) -> pd.DataFrame:
    """For a job that failed with this `cause`, or else that has an input with unsolved rows."""
    kind = job["address"].partition("_")[0]
    causes = (text for rows in inputs if UNSOLVED in rows for text in rows[UNSOLVED].dropna())
    cause = cause or next(causes, "a case behind it could not be solved")
    own = kinds.optional(kind, "unsolved", "stand_in")
    rows = own(job["stage"], params, inputs, cause) if own else None
    return pd.DataFrame({UNSOLVED: [cause]}) if rows is None else rows


def presented(study: BaseStudy, frames: Frames, failures: Sequence[Failure]) -> Presentation:
    """The kind presents what was solved, and so cannot take an empty row for a result."""
    present, unsolved = kinds.load(study.study, "present", "present"), cases(failures)
    notes = [
        f"An illustration is left out ({cause}). The results do not depend on it."
        for cause in dict.fromkeys(one["cause"] for one in failures if one.get("illustration"))
    ]
    if not unsolved:
        page: Presentation = present(study, frames)
        return replace(page, warnings=[*page.warnings, *notes])

    page = Presentation("No results to show", [], [])
    if (select := kinds.optional(study.study, "unsolved", "solved")) and (solved := select(frames)):
        page = present(study, solved)
    emptied = [name for name, rows in frames.items() if UNSOLVED in rows and rows[UNSOLVED].notna().any()]
    return _with_unsolved(replace(page, warnings=[*page.warnings, *notes]), unsolved, emptied)


def _with_unsolved(page: Presentation, unsolved: Sequence[Failure], tables: Sequence[str]) -> Presentation:
    is_one = len(unsolved) == 1
    count = "1 case" if is_one else f"{len(unsolved):,} cases"
    caveat = f" This leaves out the {count} that could not be solved."

    def marked(item: Item) -> Item:
        return item if isinstance(item, str) else replace(item, caption=item.caption + caveat)

    meaning = f"{'It' if is_one else 'They'} could not be solved, and may be worse than any other. "
    if tables:
        meaning += f"The rows that depend on {'it' if is_one else 'them'} are empty in {', '.join(tables)}, "
        meaning += "and are not on this page."
    findings = [replace(one, meaning=one.meaning + caveat) for one in page.answer.findings]
    rows = [
        {
            "Case": described(one["point"]),
            "Cause": one["cause"],
            "To look at it": shlex.join(["bearcal", "replay", "RESULT", *words]) if words else "–",
        }
        for one in unsolved[:_MOST_LISTED]
        for words in [one.get("replay")]
    ]
    caption = "The cases that could not be solved. RESULT is the folder of this report"
    caption += ", whose manifest.json lists them all." if len(unsolved) > len(rows) else "."
    return replace(
        page,
        sections=[Section(one.title, [marked(item) for item in one.items]) for one in page.sections],
        answer=Answer(
            [Finding(f"{count} unsolved", meaning.strip()), *findings],
            [ReadingTable("unsolved", caption, pd.DataFrame(rows)), *page.answer.items],
        ),
    )
