"""The jobs of a circular study: the solves, and the tables interpolated from them."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise, product

from bearcal.studies.circular import lattice
from bearcal.studies.circular.parameters import (
    AccuracyCheck,
    Contours,
    CurveSolves,
    EnvelopeSolves,
    MeanSoil,
    Mechanisms,
    PunchSolves,
    RandomStiffness,
    RandomStrength,
    Ray,
    RaySolves,
    SensitivityCurves,
    ServiceLoads,
    Trials,
    UltimateLoads,
)
from bearcal.studies.circular.settings import Study
from bearcal.studies.jobs import Gathering, Job, Plan, Stage


def _table_stage(function: str, *changes: str) -> Stage:
    return Stage(
        "circular_table", f"bearcal.studies.circular.{function}", function.partition(":")[2], changes
    )


def _solve_stage(function: str) -> Stage:
    return Stage("circular_solve", f"bearcal.studies.circular.solves:{function}", function)


_WIDER_SEARCH = "the search for a design point keeps within each variable's bounds, and looks for nearer ones"

ENVELOPE, RAYS, CURVES, PUNCHES = map(_solve_stage, ("envelope", "rays", "curves", "punches"))
GATHER = Stage("circular_table", "bearcal.studies.gathering:gather", "gather")
CONTOURS = _table_stage("diagram:contour_table")
PEAKS = _table_stage("diagram:peak_table")
MECHANISMS = _table_stage("diagram:mechanism_table")
ULTIMATE = _table_stage("ultimate:uls_table", _WIDER_SEARCH)
SENSITIVITY = _table_stage("ultimate:sensitivity_table", _WIDER_SEARCH)
SERVICEABILITY = _table_stage("serviceability:sls_table", _WIDER_SEARCH)
EXACT_CHECK = _table_stage("accuracy:exact_rows")
MESH_CHECK = _table_stage("accuracy:mesh_rows")
INTERPOLATION_CHECK = _table_stage("accuracy:collapse_interpolation_rows")
DILATION_CHECK = _table_stage("accuracy:dilation_rows")
DISPLACEMENT_CHECK = _table_stage("accuracy:displacement_rows")

LOADS_PER_JOB = 200
PICTURED_SHEARS = tuple(lattice.SHEARS[index] for index in (0, 2, 3, 5, 6))
EXACT = (
    Ray(0.0, 0.0, 0.0, "rough, φ = 0°", exact=6.05),
    Ray(20.0, 0.0, 0.0, "smooth, φ = 20°", smooth=True, exact=20.1),
    Ray(30.0, 10 / math.sqrt(3), 0.0, "smooth, φ = 30°, γR / c = 10", smooth=True, exact=141.0),
)
_LOAD = ("vertical", "horizontal")
_MEGABYTES = {"coarse": 550, "medium": 700, "fine": 1000, "finest": 2000}  # of a solve
_KEYS = {
    "interaction": ("point",),
    "contours": ("safety_factor", "point"),
    "peak": ("safety_factor",),
    "collapse_solves": ("friction", "weight", "shear"),
    "uls": _LOAD,
    "sensitivity": ("study", "case", "vertical"),
    "sls": _LOAD,
    "displacement_solves": ("inclination", "poisson", "step"),
    "accuracy": ("check", "case", "mesh"),
}


def plan(study: Study) -> Plan:
    soils = {pair: _envelope_solves(study, *pair) for pair in product(lattice.FRICTIONS, lattice.WEIGHTS)}
    collapse = Job(GATHER, Gathering(_KEYS["collapse_solves"], ("x", "z", "strain")), tuple(soils.values()))
    radius = study.footing.radius
    contours = Contours(radius, study.soil.as_parameters(MeanSoil), tuple(sorted({1.0, *study.contours})))
    tables = {
        "interaction": Job(CONTOURS, replace(contours, safety_factors=(1.0,)), (collapse,)),
        "contours": Job(CONTOURS, contours, (collapse,)),
        "peak": Job(PEAKS, contours, (collapse,)),
        "collapse_solves": collapse,
    }
    checks = _collapse_checks(study, collapse)

    if "uls" in study.limit_states:
        strength = study.soil.as_parameters(RandomStrength)
        ultimate = partial(UltimateLoads, radius, strength, study.seed, study.simulation.realisations)
        tables["uls"] = _over_loads(study, ULTIMATE, ultimate, collapse)
        if study.sensitivity.studies:
            params = SensitivityCurves(radius, strength, study.sensitivity.as_parameters(Trials))
            tables["sensitivity"] = Job(SENSITIVITY, params, (collapse,), seconds=10)
    if "sls" in study.limit_states:
        curves, between = _displacement_solves(study)
        limits = study.serviceability.vertical_limit, study.serviceability.horizontal_limit
        service = partial(ServiceLoads, radius, study.soil.as_parameters(RandomStiffness), limits)
        tables["sls"] = _over_loads(study, SERVICEABILITY, service, curves)
        tables["displacement_solves"] = curves
        checks.append(Job(DISPLACEMENT_CHECK, AccuracyCheck(study.mesh), (curves, *between)))
    tables["accuracy"] = Job(GATHER, Gathering(("check",)), tuple(checks))

    mechanisms = Job(MECHANISMS, Mechanisms(PICTURED_SHEARS), (soils[_nearest_soil(study)],))
    return Plan(tables, {"mechanisms": mechanisms}, {name: _KEYS[name] for name in tables})


def _solve(stage: Stage, mesh: str, params: Callable[..., object], solves: int, effort: float = 1) -> Job:
    """`params` lacks only its mesh. `effort` is one solve's time over that of an inclined limit analysis."""
    seconds = solves * effort * lattice.SOLVE_SECONDS[mesh]
    return Job(stage, params(mesh=lattice.MESHES[mesh]), (), solves, seconds, _MEGABYTES[mesh])


def _over_loads(study: Study, stage: Stage, params: Callable[..., object], solves: Job) -> Job:
    """`params` lacks only its loads."""
    loads = tuple(product(study.grid.vertical, study.grid.horizontal))
    parts = [loads[first : first + LOADS_PER_JOB] for first in range(0, len(loads), LOADS_PER_JOB)]
    jobs = tuple(Job(stage, params(loads=part), (solves,), seconds=0.1 * len(part)) for part in parts)
    return Job(GATHER, Gathering(_LOAD[::-1]), jobs)


def _envelope_solves(study: Study, friction: float, weight: float) -> Job:
    params = partial(EnvelopeSolves, friction=friction, weight=weight, shears=lattice.SHEARS)
    return _solve(ENVELOPE, study.mesh, params, len(lattice.SHEARS))


def _nearest_soil(study: Study) -> tuple[float, float]:
    return (
        min(lattice.FRICTIONS, key=lambda friction: abs(friction - study.soil.phi)),
        min(lattice.WEIGHTS, key=lambda other: abs(math.log1p(other) - math.log1p(study.weight))),
    )


def _collapse_checks(study: Study, collapse: Job) -> list[Job]:
    def rays(mesh: str, *points: tuple[float, float, float]) -> Job:
        return _solve(RAYS, mesh, partial(RaySolves, cases=tuple(Ray(*at) for at in points)), len(points))

    def exact(mesh: str) -> tuple[Job, Job]:
        return (
            _solve(RAYS, mesh, partial(RaySolves, cases=EXACT), len(EXACT), effort=0.02),
            _solve(PUNCHES, mesh, partial(PunchSolves, sizes=(10.0, 20.0), poisson=0.3), 2, effort=0.01),
        )

    own = AccuracyCheck(study.mesh)
    inclined = (0.0, 0.0, 12.0), (30.0, 0.65, 0.0), (30.0, 0.65, 15.0), (30.0, 0.65, 27.0), (40.0, 4.6, 20.0)
    checks = [
        *(Job(EXACT_CHECK, AccuracyCheck(mesh), exact(mesh)) for mesh in lattice.MESHES),
        Job(MESH_CHECK, own, (rays(study.mesh, *inclined), rays(_finer(study), *inclined))),
        Job(INTERPOLATION_CHECK, own, (collapse, rays(study.mesh, *lattice.BETWEEN))),
    ]
    if study.soil.dilation_ratio < 1:
        checks.append(Job(DILATION_CHECK, own, _dilation_solves(study)))
    return checks


def _dilation_solves(study: Study) -> tuple[Job, ...]:
    steps = (*lattice.STEPS[1:-1:2], 8.0, 12.0)
    curve = partial(CurveSolves, overburden=1.0, at_rest=1.0, domain=None, poissons=(0.3,), steps=steps)
    jobs = []
    for friction, inclination in ((20.0, 0.0), (30.0, 0.0), (30.0, 15.0), (30.0, 27.0), (40.0, 0.0)):
        dilation = study.soil.dilation_ratio * friction
        params = partial(curve, friction=friction, dilation=dilation, inclination=inclination)
        jobs.append(_solve(CURVES, study.mesh, params, 2, effort=2 if inclination else 0.3))
    return tuple(jobs)


def _displacement_solves(study: Study) -> tuple[Job, list[Job]]:
    """The curves that the grid needs, and better ones between them to check them by."""
    soil, ground = study.soil, study.serviceability

    def curve(mesh: str, inclination: float, poissons: tuple[float, ...], steps: tuple[float, ...]) -> Job:
        params = partial(
            CurveSolves,
            friction=soil.phi,
            dilation=soil.dilation_ratio * soil.phi,
            overburden=study.overburden,
            at_rest=soil.at_rest,
            domain=(ground.soil_radius_over_r, ground.soil_depth_over_r),
            inclination=inclination,
            poissons=poissons,
            steps=steps,
        )
        return _solve(CURVES, mesh, params, len(poissons) + 1, effort=3)

    angles = lattice.inclinations(_steepest(study))
    curves = tuple(curve(study.mesh, angle, lattice.POISSONS, lattice.STEPS) for angle in angles)
    halved = [step for low, high in pairwise((0, *lattice.STEPS[:-2])) for step in ((low + high) / 2, high)]
    between = [
        curve(_finer(study), angle, (0.27,), tuple(halved))
        for angle in sorted({12.5, max(12.5, 5 * (soil.phi // 5) - 2.5)})
    ]
    return Job(GATHER, Gathering(_KEYS["displacement_solves"]), curves), between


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
