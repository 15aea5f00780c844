"""One realisation as arrays to draw."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from bearcal.numerics.plane_strain import element
from bearcal.studies.lrfd.simulation.case import Case
from bearcal.studies.lrfd.simulation.sampler import Sampler


def describe(sampler: Sampler, index: int) -> pd.DataFrame:
    """One row. The numbers are those of the sample; the mechanism is drawn from a mesh twice as fine."""
    case, model = sampler.case, sampler.model
    (outcome,), (fine,) = sampler.outcomes([index]), sampler.outcomes([index], finer=2)
    site, mesh = fine.footing.site, fine.footing.ground.mesh
    dissipation = fine.collapse.per_cohesion * fine.footing.ground.cohesion
    moving = mesh.points[dissipation > 0.05 * dissipation.mean(), 0]
    soundings = np.array([(case.r + offset, top, bottom) for offset, top, bottom in case.problem.soundings])
    places = [*moving, *soundings[:, 0], -2 * mesh.width, 2 * mesh.width]
    margin = (max(places) - min(places)) / 10
    columns = np.arange(
        math.floor((min(places) - margin) / model.cell), math.ceil((max(places) + margin) / model.cell)
    )
    ln_c, phi = site.cells[:, :, columns % model.field.columns]
    velocity = element.SHAPES @ fine.collapse.velocity[mesh.topology.elements]
    arrays = {
        "cohesion": np.exp(ln_c),
        "friction": np.degrees(phi),
        "extent": model.cell * np.array([columns[0] - 0.5, columns[-1] + 0.5, len(phi), 0]),
        "soundings": soundings,
        "corners": mesh.corners,
        "points": mesh.points,
        "velocity": velocity,
        "dissipation": dissipation / mesh.areas,
    }
    numbers = {"index": index, "rows": len(phi), "v_c": case.v_c, "theta": case.theta, "r": case.r}
    numbers |= {"phi_g": sampler.proposal.phi_g, "shifted": case.shifted, "depth": case.problem.depth}
    numbers |= {"c_hat": site.c_hat, "phi_hat": math.degrees(site.phi_hat), "width": mesh.width}
    numbers |= {"pressure": outcome.pressure, "fine_pressure": fine.pressure}
    numbers |= {"design_pressure": outcome.pressure * math.exp(outcome.excess)}
    if case.options["mesh"] == "uniform":
        (rounded,) = sampler.solved([index], whole=True)
        numbers |= {"uniform_width": rounded.width, "uniform_pressure": rounded.pressure}
    return pd.DataFrame([numbers | {name: array.ravel() for name, array in arrays.items()}])


def run(params: Mapping[str, Any], inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    sampler = Sampler(Case.of(params))
    sampler.opening()
    return describe(sampler, 0)
