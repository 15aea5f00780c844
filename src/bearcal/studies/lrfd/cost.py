"""What makes an lrfd study slow, and the settings that would make it fit in less memory."""

import math
import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from bearcal.studies.lrfd.plan import plan
from bearcal.studies.lrfd.settings import Study
from bearcal.studies.lrfd.simulation.params import Question
from bearcal.studies.lrfd.simulation.plan import SUMMARY, sizes_of

if TYPE_CHECKING:
    from bearcal.studies.lrfd.simulation.forecast import Sizes

_SLOW_SECONDS, _LINE = 30, 100
_PARTS = {"samples": "the sample's solves", "pilots": "the pilot's", "fields": "the random fields"}
_LARGER_CELLS = (1.25, 1.5, 2, 3, 4, 6)


def _cases(study: Study) -> list[tuple[Question, "Sizes"]]:
    tables = plan(study).tables.values()
    summaries = {job: None for table in tables for job in table.needs if job.stage is SUMMARY}
    return [(job.params, sizes_of(job.params)) for job in summaries]


def explanation(study: Study, seconds: float) -> list[str]:
    """A paragraph on the slowest case, if the study is slow."""
    if seconds < _SLOW_SECONDS or "rfem" not in study.methods or not (cases := _cases(study)):
        return []
    count = study.simulation.expected
    params, found = max(cases, key=lambda case: sum(case[1].chunk_seconds(0, count).values()))
    spent = found.chunk_seconds(0, count)
    total = sum(spent.values())
    where = ", ".join(
        f"{axis} = {x if isinstance(x, str) else format(x, '.3g')}" for axis, x in params.point.items()
    )
    shares = ", ".join(f"{spent[part] / total:.0%} for {text}" for part, text in _PARTS.items())
    sentences = [f"The slowest estimate, at {where}, takes about {total:,.0f} s for each θ: {shares}."]
    sentences.append(f"Its soil has {' × '.join(map(str, found.cells))} cells")
    sentences[-1] += (
        f", and its meshes have {', '.join(f'{n:,}' for n in found.elements)} elements."
        if found.elements
        else "."
    )
    return [textwrap.fill(" ".join([*sentences, *_causes(study, found, spent["fields"] / total)]), _LINE)]


def _causes(study: Study, found: "Sizes", in_fields: float) -> Iterator[str]:
    case, simulation = found.case, study.simulation
    if max(found.locked) > 0.1:
        yield (
            "The footing is so wide for its depth of frictional soil that coarse meshes find no way to "
            "collapse, and solves move to finer ones: check soil.depth."
        )
    elif found.sand > 0.5 and found.elements and not found.is_elastic:
        yield "Sand takes about twice the iterations of clay."
    if found.elements and case.problem.profile.interfaces:
        yield "Layers add elements."
    if directions := case.limit_state.demand.dimension:
        yield f"Loads in several directions add {directions} searches to each pilot."
    if found.is_rough and found.elements:
        yield "Thin beds send more realisations to the finer meshes."
    if case.method.refinement > 1:
        yield f"simulation.refinement: {case.method.refinement} multiplies the elements."
    if in_fields > 0.4:
        yield f"A simulation.cell above {case.method.cell:g} is quicker, but hides more of the variation."
    if len(thetas := study.simulated_grid.theta) > 4 and case.p_m and not simulation.search_theta:
        yield f"simulation.search_theta would simulate about 3 values of θ in place of {len(thetas)}."


def economies(study: Study) -> Iterator[dict[str, Any]]:
    """Those that cost least accuracy come first."""
    if "rfem" not in study.methods or not (cases := _cases(study)):
        return
    method = max(cases, key=lambda case: case[1].megabytes)[1].case.method
    for refinement in range(method.refinement - 1, 0, -1):
        yield {"simulation.refinement": refinement}
    coarser = {"simulation.refinement": 1} if method.refinement > 1 else {}
    for times in (1, *_LARGER_CELLS):  # a cell that is given has no thinner rows
        cell = round(times * method.cell, 1 - math.floor(math.log10(method.cell)))
        yield coarser | {"simulation.cell": cell}
