"""What `bearcal check` shows of an lrfd study."""

import textwrap

from bearcal.studies.lrfd.page.cases import expected
from bearcal.studies.lrfd.page.design_checks import design_checks
from bearcal.studies.lrfd.page.designed import expected_widths, loads_table, soil_table
from bearcal.studies.lrfd.page.input_checks import input_checks
from bearcal.studies.lrfd.page.sheet import design_sheets
from bearcal.studies.lrfd.settings import Study
from bearcal.studies.lrfd.whole_code.page.answer import assumptions
from bearcal.studies.lrfd.whole_code.page.doubts import of_settings

_LINE = 100


def preview(study: Study) -> tuple[list[str], list[str]]:
    """Paragraphs, and warnings."""
    footings = expected(study)
    tables = [loads_table(study, footings[0]), soil_table(study, footings[0])]
    tables += design_sheets(study, footings[0], most_cases=1)
    lines = [f"{textwrap.fill(one.caption, _LINE)}\n{one.cells.to_string(index=False)}" for one in tables]
    lines += [textwrap.fill(line, _LINE) for line in expected_widths(footings)]
    if study.whole_code:
        lines.append("\n".join(textwrap.fill(line, _LINE) for line in assumptions(study, study.whole_code)))
    of_calibration = of_settings(study, study.whole_code) if study.whole_code else ()
    return lines, [*of_calibration, *input_checks(study, footings), *design_checks(study)]
