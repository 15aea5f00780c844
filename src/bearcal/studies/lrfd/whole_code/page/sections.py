"""Adds a calibration to the page of its study."""

from dataclasses import replace

from bearcal.studies.lrfd.blocks.recommend import Recommend
from bearcal.studies.lrfd.page.cases import Tables
from bearcal.studies.lrfd.settings import Study
from bearcal.studies.lrfd.whole_code.page import answer, doubts, figures, tables
from bearcal.studies.lrfd.whole_code.page.proposal import Proposal
from bearcal.studies.presentation import Item, Presentation, Section


def _reliability(one: Proposal) -> list[Item]:
    return [figures.before_and_after(one), tables.reliability(one), *figures.along_axes(one)]


def with_calibration(study: Study, recommend: Recommend, results: Tables, page: Presentation) -> Presentation:
    each = list(Proposal.each(study, recommend, results))
    parts: dict[str, list[Item]] = {
        "Recommended factors": [
            item for one in each for item in (*tables.by_class(one), tables.factors(one))
        ],
        "Reliability across the situations": [item for one in each for item in _reliability(one)],
        "Which uncertainties matter": [item for one in each for item in figures.shares(one)],
        "A fresh simulation": [item for one in each for item in tables.checks(one)],
        "The numerical error": [item for one in each for item in tables.errors(one)],
    }
    return replace(
        page,
        sections=[*(Section(title, items) for title, items in parts.items() if items), *page.sections],
        assumptions=[*answer.assumptions(study, recommend), *page.assumptions],
        warnings=[
            *(doubt for one in each for doubt in doubts.of_result(one)),
            *doubts.of_settings(study, recommend),
            *page.warnings,
        ],
        answer=replace(page.answer, findings=[finding for one in each for finding in answer.findings(one)]),
    )
