"""The jobs of a clay study."""

import math
from functools import partial
from itertools import product

from bearcal.studies.clay import format_1
from bearcal.studies.clay.parameters import (
    POINT,
    ClayChunk,
    ClayLayer,
    Point,
    RandomClay,
    SafetyFactors,
    Scaling,
    TargetProbabilities,
)
from bearcal.studies.clay.settings import Study
from bearcal.studies.jobs import BASE_MEGABYTES, Job, Plan, Stage


def _solving(name: str, function: str) -> Stage:
    return Stage(name, f"bearcal.studies.clay.{function}", from_format_1=format_1.random_clay)


CHUNKS = {
    "collapse": _solving("clay_collapse", "by_collapse:chunk"),
    "viscoplastic": _solving("clay_viscoplastic", "by_viscoplastic:chunk"),
}
CURVES = _solving("clay_curves", "by_viscoplastic:curves")
DEFORMATION = _solving("clay_deformation", "by_viscoplastic:deformation")
REALISATIONS = Stage("clay_realisations", "bearcal.studies.clay.tables:realisations")
BEARING_FACTOR = Stage("clay_bearing_factor", "bearcal.studies.clay.tables:bearing_factor")
DESIGN_FAILURE = Stage("clay_design_failure", "bearcal.studies.clay.tables:design_failure")
REQUIRED_FACTOR = Stage("clay_required_factor", "bearcal.studies.clay.tables:required_factor")

CHUNK = 200  # realisations
SECONDS = {"collapse": 0.03, "viscoplastic": 0.15}  # for one solve on 1000 elements
MEGABYTES_PER_CELL, MEGABYTES_PER_REALISATION = 0.05, 2e-4  # in a solver, and in the tables


def _clay(study: Study, point: Point, count: int, first: int | None = None) -> RandomClay:
    return RandomClay(
        seed=study.seed,
        point=point,
        layer=ClayLayer(*study.cells, study.simulation.cells_per_b, study.footing.rough),
        generator=study.simulation.generator,
        anisotropy=study.soil.anisotropy,
        count=count,
        first=first,
    )


def _cost(study: Study, solver: str, solves: int) -> tuple[int, float, float]:
    """Solves, seconds and megabytes."""
    cells = math.prod(study.cells)
    seconds = 0.5 + solves * SECONDS[solver] * (cells / 1000) ** 1.5
    return solves, seconds, BASE_MEGABYTES + MEGABYTES_PER_CELL * cells


def _chunk(study: Study, clay: RandomClay, solver: str, mesh: str) -> Job:
    solves = (1 if clay.point.is_uniform else 1 + clay.count) * (2 if mesh == "extrapolated" else 1)
    params = ClayChunk(**vars(clay), solver=solver, mesh=mesh)
    return Job(CHUNKS[solver], params, (), *_cost(study, solver, solves))


def _exhibits(study: Study) -> dict[str, Job]:
    point, count = Point(**study.curves_point), study.curves.count
    return {
        name: Job(stage, _clay(study, point, solves), (), *_cost(study, "viscoplastic", solves))
        for name, stage, solves in [("curves", CURVES, count), ("deformation", DEFORMATION, 1)]
        if count
    }


def plan(study: Study) -> Plan:
    simulation, total = study.simulation, study.simulation.realisations
    points = [Point(*pair) for pair in product(study.grid.v_c, study.grid.theta_over_b)]
    chunks = tuple(
        _chunk(
            study, _clay(study, point, min(CHUNK, total - first), first), simulation.solver, simulation.mesh
        )
        for point in points
        for first in range(0, total, CHUNK)
    )
    # Without `first`, these leave `bearcal replay` one job for each realisation.
    checks = [
        _chunk(study, _clay(study, point, min(simulation.mesh_check, total)), "collapse", "extrapolated")
        for point in points
        if simulation.mesh_check and simulation.mesh == "uniform"
    ]
    table = partial(Job, megabytes=BASE_MEGABYTES + MEGABYTES_PER_REALISATION * total * len(points))
    sample = table(REALISATIONS, Scaling(simulation.scale_to_prandtl), chunks)
    tables = {
        "bearing_factor": table(BEARING_FACTOR, {}, (sample, *checks)),
        "design_failure": table(DESIGN_FAILURE, SafetyFactors(study.grid.safety_factor), (sample,)),
        "required_factor": table(REQUIRED_FACTOR, TargetProbabilities(study.p_m), (sample,)),
        "realisations": sample,
    }
    last_keys = [(), ("safety_factor",), ("p_m",), ("realisation",)]
    keys = {name: (*POINT, *last) for name, last in zip(tables, last_keys, strict=True)}
    exhibits = _exhibits(study)
    return Plan(tables, exhibits, keys)
