"""Footings as the 2007 paper builds them: rounded up to whole elements, with an element to each cell."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from bearcal.numerics.plane_strain.collapse import SolveFailed, collapse, overburden
from bearcal.numerics.plane_strain.elastoplastic import Conditions, Strength
from bearcal.numerics.plane_strain.fan_mesh import mechanism_size
from bearcal.numerics.plane_strain.interior_point import Ground
from bearcal.numerics.plane_strain.mesh import Mesh, rectangular_mesh
from bearcal.numerics.plane_strain.viscoplastic import NoCapacity, fail_or_hold
from bearcal.studies.lrfd.problem import Array, Problem
from bearcal.studies.lrfd.simulation.site import Site, SiteModel

_AT_ONCE = 48  # soils whose Gauss points are in memory together


class Solved(NamedTuple):
    """A sample's row. A footing that held a given load has the pressure at which it was left."""

    width: float
    pressure: float
    excess: float  # ln(resistance that the design needs / resistance)
    unresolved: float
    solve_attempts: int


def _mesh(model: SiteModel, footing: int) -> tuple[Mesh, np.ndarray]:
    """The mesh for a footing this many cells wide, and the field's column under each of its own.

    It is four times as wide as deep, or wider if Prandtl's mechanism needs it. Widths come in large steps,
    because each costs an analysis of the sparsity.
    """
    rows, (along, down) = model.field.rows, mechanism_size(model.problem.mean_phi)
    needed, step = footing + 2 * along * min(footing, 1.5 * rows / down), max(2 * rows, 16)
    columns = step * max(math.ceil(needed / step), 2)
    lines = np.arange(columns + 1) - columns // 2
    x, z = model.cell * (lines - footing % 2 / 2), model.cell * np.arange(rows + 1.0)
    return rectangular_mesh(x, z, model.cell * footing), lines[:-1] % model.field.columns


def _by_collapse(
    mesh: Mesh, problem: Problem, soils: Sequence[tuple[Array, Array]]
) -> list[tuple[float, int]]:
    confinement = overburden(mesh, problem.unit_weight, problem.surcharge)
    grounds = (Ground(mesh, c + confinement * np.tan(phi), phi) for c, phi in soils)
    return [
        (problem.surcharge + one.pressure, one.attempts)
        for one in collapse(mesh.topology, grounds, problem.rough)
    ]


def _by_viscoplastic(
    mesh: Mesh, problem: Problem, soils: Sequence[tuple[Array, Array]], dilation: float | None, loads: Array
) -> list[tuple[float, int]]:
    conditions = Conditions(unit_weight=problem.unit_weight, surcharge=problem.surcharge, rough=problem.rough)
    most = math.inf if dilation is None else math.radians(dilation)
    strengths = [Strength(c, phi, np.minimum(phi, most)) for c, phi in soils]
    paths = fail_or_hold(mesh, conditions, strengths, list(loads / mesh.width))
    return [(float(path.pressure.max()), path.attempts) for path in paths]


def solve_on_uniform_mesh(
    model: SiteModel, sites: Iterable[Site], phi_g: float, options: Mapping[str, Any], loads: Array
) -> list[Solved]:
    """The viscoplastic solver stops as soon as a footing holds its load, which may be infinite.

    A failure names the site's position.
    """
    problem, drawn, solved = model.problem, list(sites), {}
    widths = [float(problem.design_width(site.c_hat, site.phi_hat, phi_g)) for site in drawn]
    cells = [max(math.ceil(width / model.cell - 1e-9), 1) for width in widths]
    for footing, alike in groupby(sorted(range(len(drawn)), key=cells.__getitem__), key=cells.__getitem__):
        (mesh, columns), members = _mesh(model, footing), list(alike)
        for start in range(0, len(members), _AT_ONCE):
            batch = members[start : start + _AT_ONCE]
            at_points = (np.repeat(drawn[k].cells[:, :, columns].reshape(2, -1), 4, axis=1) for k in batch)
            soils = [(np.exp(ln_c), phi) for ln_c, phi in at_points]
            try:
                if options["solver"] == "collapse":
                    results = _by_collapse(mesh, problem, soils)
                else:
                    results = _by_viscoplastic(mesh, problem, soils, options["dilation"], loads[batch])
            except (SolveFailed, NoCapacity) as failure:
                failure.position = batch[failure.position]
                raise
            for k, (pressure, attempts) in zip(batch, results, strict=True):
                excess = math.log(problem.design_load / (phi_g * mesh.width * pressure))
                solved[k] = Solved(mesh.width, pressure, excess, 0.0, attempts)
    return [solved[k] for k in range(len(drawn))]
