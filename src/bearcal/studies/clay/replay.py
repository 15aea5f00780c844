"""One realisation of a clay study, solved again and drawn."""

from collections.abc import Sequence
from dataclasses import asdict, replace

import pandas as pd

from bearcal.studies.clay import by_collapse, by_viscoplastic, realisation_figures
from bearcal.studies.clay.labels import describe
from bearcal.studies.clay.parameters import ClayChunk
from bearcal.studies.presentation import Picture, Presentation, Section


def replay(params: ClayChunk, inputs: Sequence[pd.DataFrame], index: int) -> Presentation:
    alone, solver = replace(params, first=index, count=1), params.solver
    result = (by_collapse if solver == "collapse" else by_viscoplastic).chunk(alone, inputs).iloc[0]
    curves, where = (
        by_viscoplastic.curves(alone, inputs),
        f"realisation {index} at {describe(asdict(params.point))}",
    )
    items: list[str | Picture] = [
        f"The {solver} solver gives N_c = {result.nc_solved:.6g}, against "
        f"{result.nc_uniform:.6g} in uniform clay.",
        realisation_figures.load_displacement(curves, where),
        *realisation_figures.mechanism(by_viscoplastic.deformation(alone, inputs), where),
    ]
    return Presentation(
        where[0].upper() + where[1:], [Section("Failure", items)], [], realisation_figures.unfinished(curves)
    )
