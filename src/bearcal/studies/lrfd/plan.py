"""The jobs of an lrfd study."""

from dataclasses import asdict
from typing import Any, NamedTuple

from bearcal.studies.jobs import Job, Plan, Stage
from bearcal.studies.lrfd.columns import KEYS
from bearcal.studies.lrfd.settings import Study, Variant
from bearcal.studies.lrfd.simulation.plan import AUDIT, SimulationJobs

THEORY = Stage("lrfd_theory", "bearcal.studies.lrfd.theory_job:run")
FIT = Stage("lrfd_estimate", "bearcal.studies.lrfd.averaging_fit:run", "averaging_fit")
TABLE = Stage("lrfd_table", "bearcal.studies.lrfd.tables:run")


class _Source(NamedTuple):
    """A job with rows for these tables, and the settings behind it."""

    job: Job
    tables: tuple[str, ...]
    swept: dict[str, float]
    problem: dict[str, Any]


_FOR_TARGETS, _FOR_FACTORS = ("resistance_factor", "worst_case"), ("failure_probability", "delivered")


def _theory(study: Study, swept: dict[str, float], model: Variant) -> list[_Source]:
    grid, problem = study.grid, asdict(model.old_problem())
    shared = {
        "problem": problem,
        "theta": grid.theta,
        "r": grid.r,
        "phi_g": grid.phi_g or (),
        "p_m": grid.targets,
    }
    seconds = 0.2 + 1e-3 * grid.size / (grid.variant_count * len(grid.v_c))
    jobs = (
        Job(THEORY, shared | {"theory": model.theory_params(method), "v_c": v_c}, seconds=seconds)
        for method in study.theories
        for v_c in grid.v_c
    )
    return [_Source(job, _FOR_TARGETS + _FOR_FACTORS, swept, problem) for job in jobs]


def _simulation_jobs(study: Study, swept: dict[str, float], model: Variant) -> SimulationJobs:
    # These name a job for replay. Leaving the others out lets their variants share realisations.
    physical = {
        path: value for path, value in swept.items() if not path.startswith(("theory.", "simulation."))
    }
    return SimulationJobs(model.simulation, study.seed, asdict(model.old_problem()), physical)


def _simulation(study: Study, swept: dict[str, float], model: Variant) -> list[_Source]:
    grid, problem = study.simulated_grid, asdict(model.old_problem())
    sources = []
    for job in _simulation_jobs(study, swept, model).results(grid):
        tables = _FOR_TARGETS if "p_m" in job.params["point"] else _FOR_FACTORS
        sources.append(_Source(job, ("published_audit",) if job.stage is AUDIT else tables, swept, problem))
    worst = tuple(source.job for source in sources if "worst_case" in source.tables)
    if worst and "theory" in study.methods:
        params = {
            "span": (grid.theta[0], grid.theta[-1]),
            "averaging_fraction": model.theory.averaging_fraction,
        }
        fit = Job(FIT, params | {"problem": problem}, worst, seconds=0.5 + 0.2 * len(worst))
        sources.append(_Source(fit, ("averaging_fit",), swept, problem))
    return sources


def _table(name: str, sources: list[_Source], sweeps: list[str]) -> Job:
    used = [source for source in sources if name in source.tables]
    variants = [{"swept": s.swept} | ({"problem": s.problem} if name == "worst_case" else {}) for s in used]
    params = {"table": name, "sweeps": sweeps, "variants": variants}
    return Job(TABLE, params, tuple(source.job for source in used), seconds=0.1 + 0.01 * len(used))


def plan(study: Study) -> Plan:
    sources = [source for variant in study.variants(study.grid) for source in _theory(study, *variant)]
    exhibits = {}
    if "rfem" in study.methods:
        grid = study.simulated_grid
        sources += [source for variant in study.variants(grid) for source in _simulation(study, *variant)]
        exhibits["realisation"] = _simulation_jobs(study, *next(study.variants(grid))).exhibit(grid)
    filled = {*_FOR_TARGETS, *_FOR_FACTORS, *(name for source in sources for name in source.tables)}
    sweeps = list(study.grid.sweeps)
    names = [name for name in KEYS if name in filled]
    return Plan(
        tables={name: _table(name, sources, sweeps) for name in names},
        exhibits=exhibits,
        keys={name: (*KEYS[name], *sweeps) for name in names},
    )
