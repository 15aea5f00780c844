"""The jobs of a circular study: the solves, and the tables interpolated from them."""

import math
from itertools import pairwise, product
from typing import Any

from bearcal.studies.circular import lattice
from bearcal.studies.circular.settings import Study
from bearcal.studies.jobs import Job, Plan, Stage

LOADS_PER_JOB = 200
PICTURED_SHEARS = [lattice.SHEARS[index] for index in (0, 2, 3, 5, 6)]
# (case, φ, γR tan φ / c, smooth base, collapse pressure over c)
EXACT = (
    ("rough, φ = 0°", 0.0, 0.0, False, 6.05),
    ("smooth, φ = 20°", 20.0, 0.0, True, 20.1),
    ("smooth, φ = 30°, γR / c = 10", 30.0, 10 / math.sqrt(3), True, 141.0),
)
_MEAN_SOIL = ("c", "phi", "unit_weight", "dilation_ratio")
_STRENGTH = ("v_c", "v_phi", "rho", "rho_between", "c_distribution", "phi_distribution", "phi_bounds")
_STIFFNESS = ("young", "poisson", "v_young", "v_poisson", "rho_elastic", "rho_between")
_STIFFNESS_SHAPES = ("young_distribution", "poisson_distribution")
_LOAD = ["vertical", "horizontal"]


def plan(study: Study) -> Plan:
    soils = {pair: _envelope_solves(study, *pair) for pair in product(lattice.FRICTIONS, lattice.WEIGHTS)}
    collapse = _gather(list(soils.values()), ["friction", "weight", "shear"], drop=["x", "z", "strain"])
    mean, factors = _mean(study), sorted({1.0, *study.contours})
    tables = {
        "interaction": _table("diagram:contour_table", mean | {"safety_factors": [1.0]}, collapse),
        "contours": _table("diagram:contour_table", mean | {"safety_factors": factors}, collapse),
        "peak": _table("diagram:peak_table", mean | {"safety_factors": factors}, collapse),
        "collapse_solves": collapse,
    }
    checks = _collapse_checks(study, collapse)

    if "uls" in study.limit_states:
        random = _mean(study, *_STRENGTH)
        sampling = {"seed": study.seed, "realisations": study.simulation.realisations}
        tables["uls"] = _over_loads(study, "ultimate:uls_table", random | sampling, collapse)
        if study.sensitivity.studies:
            params = random | {"sensitivity": study.sensitivity.model_dump(mode="json")}
            tables["sensitivity"] = _table("ultimate:sensitivity_table", params, collapse, seconds=10)
    if "sls" in study.limit_states:
        curves, between = _displacement_solves(study)
        limits = [study.serviceability.vertical_limit, study.serviceability.horizontal_limit]
        params = _mean(study, *_STIFFNESS, *_STIFFNESS_SHAPES) | {"limits": limits}
        tables["sls"] = _over_loads(study, "serviceability:sls_table", params, curves)
        tables["displacement_solves"] = curves
        checks.append(_table("accuracy:displacement_rows", {"mesh": study.mesh}, curves, *between))
    tables["accuracy"] = _gather(checks, ["check"])

    mechanisms = _table("diagram:mechanism_table", {"shears": PICTURED_SHEARS}, soils[_nearest_soil(study)])
    keys = {
        "interaction": ["point"],
        "contours": ["safety_factor", "point"],
        "peak": ["safety_factor"],
        "collapse_solves": ["friction", "weight", "shear"],
        "uls": _LOAD,
        "sensitivity": ["study", "case", "vertical"],
        "sls": _LOAD,
        "displacement_solves": ["inclination", "poisson", "step"],
        "accuracy": ["check", "case", "mesh"],
    }
    return Plan(tables, {"mechanisms": mechanisms}, {name: keys[name] for name in tables})


def _table(function: str, params: dict[str, Any], *needs: Job, seconds: float = 1) -> Job:
    stage = Stage("circular_table", f"bearcal.studies.circular.{function}", function.partition(":")[2])
    return Job(stage, params, needs, seconds=seconds)


def _gather(jobs: list[Job], order: list[str], **params: Any) -> Job:
    return _table("solved:gather", {"order": order, **params}, *jobs)


def _solve(function: str, mesh: str, params: dict[str, Any], solves: int, effort: float = 1) -> Job:
    """`effort` is the time of one of its solves over that of an inclined limit analysis."""
    stage = Stage("circular_solve", f"bearcal.studies.circular.solves:{function}", function)
    seconds = solves * effort * lattice.SOLVE_SECONDS[mesh]
    return Job(stage, {"mesh": lattice.MESHES[mesh], **params}, solves=solves, seconds=seconds)


def _mean(study: Study, *more: str) -> dict[str, Any]:
    soil = study.soil.model_dump(mode="json", include={*_MEAN_SOIL, *more})
    return {"radius": study.footing.radius, "soil": soil}


def _over_loads(study: Study, function: str, params: dict[str, Any], solves: Job) -> Job:
    loads = [list(load) for load in product(study.grid.vertical, study.grid.horizontal)]
    parts = [loads[first : first + LOADS_PER_JOB] for first in range(0, len(loads), LOADS_PER_JOB)]
    jobs = [_table(function, params | {"loads": part}, solves, seconds=0.1 * len(part)) for part in parts]
    return _gather(jobs, _LOAD[::-1])


def _envelope_solves(study: Study, friction: float, weight: float) -> Job:
    params = {"friction": friction, "weight": weight, "shears": list(lattice.SHEARS)}
    return _solve("envelope", study.mesh, params, len(lattice.SHEARS))


def _nearest_soil(study: Study) -> tuple[float, float]:
    weight = study.overburden * math.tan(math.radians(study.soil.phi))
    return (
        min(lattice.FRICTIONS, key=lambda friction: abs(friction - study.soil.phi)),
        min(lattice.WEIGHTS, key=lambda other: abs(math.log1p(other) - math.log1p(weight))),
    )


def _collapse_checks(study: Study, collapse: Job) -> list[Job]:
    def rays(mesh: str, *points: tuple[float, float, float]) -> Job:
        cases = [dict(zip(("friction", "weight", "inclination"), point, strict=True)) for point in points]
        return _solve("rays", mesh, {"cases": cases}, len(cases))

    own = {"mesh": study.mesh}
    exact = [
        dict(zip(("case", "friction", "weight", "smooth", "exact"), case, strict=True), inclination=0.0)
        for case in EXACT
    ]
    checks = [
        _table(
            "accuracy:exact_rows",
            {"mesh": mesh},
            _solve("rays", mesh, {"cases": exact}, len(exact), effort=0.02),
            _solve("punches", mesh, {"sizes": [10.0, 20.0], "poisson": 0.3}, 2, effort=0.01),
        )
        for mesh in lattice.MESHES
    ]
    inclined = (0.0, 0.0, 12.0), (30.0, 0.65, 0.0), (30.0, 0.65, 15.0), (30.0, 0.65, 27.0), (40.0, 4.6, 20.0)
    pair = rays(study.mesh, *inclined), rays(_finer(study), *inclined)
    checks.append(_table("accuracy:mesh_rows", own, *pair))
    checks.append(
        _table("accuracy:collapse_interpolation_rows", own, collapse, rays(study.mesh, *lattice.BETWEEN))
    )
    if study.soil.dilation_ratio < 1:
        checks.append(_table("accuracy:dilation_rows", own, *_dilation_solves(study)))
    return checks


def _dilation_solves(study: Study) -> list[Job]:
    jobs = []
    for friction, inclination in ((20.0, 0.0), (30.0, 0.0), (30.0, 15.0), (30.0, 27.0), (40.0, 0.0)):
        soil = {"friction": friction, "dilation": study.soil.dilation_ratio * friction, "overburden": 1.0}
        loading = {"inclination": inclination, "domain": None, "steps": [*lattice.STEPS[1:-1:2], 8.0, 12.0]}
        params = {**soil, "at_rest": 1.0, "poissons": [0.3], **loading}
        jobs.append(_solve("curves", study.mesh, params, 2, effort=2 if inclination else 0.3))
    return jobs


def _displacement_solves(study: Study) -> tuple[Job, list[Job]]:
    """The curves that the grid needs, and better ones between them to check them by."""
    soil, ground = study.soil, study.serviceability
    params = {
        "friction": soil.phi,
        "dilation": soil.dilation_ratio * soil.phi,
        "overburden": study.overburden,
        "at_rest": soil.at_rest,
        "domain": [ground.soil_radius_over_r, ground.soil_depth_over_r],
    }
    shared = params | {"poissons": list(lattice.POISSONS), "steps": list(lattice.STEPS)}
    curves = [
        _solve("curves", study.mesh, shared | {"inclination": angle}, len(lattice.POISSONS) + 1, effort=3)
        for angle in lattice.inclinations(_steepest(study))
    ]
    halved = [step for low, high in pairwise((0, *lattice.STEPS[:-2])) for step in ((low + high) / 2, high)]
    between = [
        _solve(
            "curves",
            _finer(study),
            params | {"poissons": [0.27], "steps": halved, "inclination": angle},
            2,
            3,
        )
        for angle in sorted({12.5, max(12.5, 5 * (soil.phi // 5) - 2.5)})
    ]
    return _gather(curves, ["inclination", "poisson", "step"]), between


def _finer(study: Study) -> str:
    names = list(lattice.MESHES)
    return names[names.index(study.mesh) + 1]


def _steepest(study: Study) -> float:
    """The greatest inclination of a load that does not simply slide, and at least φ + 5°."""
    adhesion = study.soil.c * math.pi * study.footing.radius**2
    tangent = math.tan(math.radians(study.soil.phi))
    carried = (
        math.degrees(math.atan2(horizontal, vertical))
        for vertical, horizontal in product(study.grid.vertical, study.grid.horizontal)
        if horizontal < vertical * tangent + adhesion
    )
    return max([study.soil.phi + 5, 15, *carried])
