"""States, beside every β, the period to which it refers. None is ever converted to another period."""

import re
from collections import defaultdict
from dataclasses import replace

from bearcal.studies.lrfd.page.cases import some_variants
from bearcal.studies.lrfd.settings import Study
from bearcal.studies.presentation import Item, Presentation, ReadingTable

_RELIABILITY = re.compile(r"β|\bp_[fm]\b|probability|reliability")


def years(period: float | None) -> str:
    return f"{period:g} year{'s' * (period != 1)}" if period else "an unstated period"


def period_note(study: Study) -> str:
    """Empty if nothing in the study tells the period."""
    if len(study.grid.sweeps.get("loads.period", ())) > 1:
        return "Each β is over its own period."
    cases = defaultdict(list)
    for swept, model in some_variants(study):
        cases[model.period].append(str(swept.get("case")))
    if len(cases) > 1:
        parts = (f"{years(period)} for {', '.join(dict.fromkeys(names))}" for period, names in cases.items())
        return f"β is over {', and '.join(parts)}."
    (period,) = cases
    return f"β is over {years(period)}." if period else ""


def with_period(study: Study, page: Presentation) -> Presentation:
    if not (note := period_note(study)):
        return page

    def noted(item: Item) -> Item:
        if isinstance(item, str):
            return item
        headings = str(list(item.cells.columns)) if isinstance(item, ReadingTable) else ""
        return (
            replace(item, caption=f"{item.caption} {note}")
            if _RELIABILITY.search(item.caption + headings)
            else item
        )

    findings = [replace(one, meaning=f"{one.meaning} {note}") for one in page.answer.findings]
    sections = [replace(one, items=list(map(noted, one.items))) for one in page.sections]
    return replace(page, sections=sections, answer=replace(page.answer, findings=findings))
