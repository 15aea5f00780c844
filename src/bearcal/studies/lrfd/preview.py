"""What `bearcal check` shows of an lrfd study."""

import textwrap

from bearcal.studies.lrfd.page import cautions
from bearcal.studies.lrfd.page.cases import expected
from bearcal.studies.lrfd.page.design_cautions import design_cautions
from bearcal.studies.lrfd.page.designed import expected_widths, loads_table, soil_table
from bearcal.studies.lrfd.settings import Study

_LINE = 100


def preview(study: Study) -> tuple[list[str], list[str]]:
    """Paragraphs, and warnings."""
    footings = expected(study)
    tables = [loads_table(study, footings[0]), soil_table(study, footings[0])]
    lines = [f"{textwrap.fill(one.caption, _LINE)}\n{one.cells.to_string(index=False)}" for one in tables]
    lines.append(textwrap.fill(expected_widths(footings), _LINE))
    return lines, [*cautions.from_settings(study), *cautions.odd_widths(footings), *design_cautions(study)]
