"""Checks of `rfem` that are too long for the tests. `python benchmarks/simulation.py [CHECK ...]`."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import sys
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd
from bearcal.studies.lrfd.simulation.case import Case
from bearcal.studies.lrfd.simulation.estimator import estimate, total_mesh_error
from bearcal.studies.lrfd.simulation.sampler import Sampler

import bearcal
from bearcal.studies.lrfd.model import Model
from bearcal.studies.lrfd.simulation.jobs import complete
from bearcal.studies.lrfd.simulation.settings import Simulation

Blocks = dict[str, Any]

CELLS = [
    {"v_c": 0.3, "theta": 2, "r": 0, "p_m": 1e-3},
    {"v_c": 0.5, "theta": 2, "r": 0, "p_m": 1e-3},
    {"v_c": 0.5, "theta": 6, "r": 9, "p_m": 1e-2},
]
HEAVY = {"soil": {"unit_weight": 18}}
EXTENSIONS: dict[str, Blocks] = {
    "none": {},
    "random error in c, 30 %": {"sampling": {"error": {"random_c": 0.3}}},
    "systematic error in c, 20 %": {"sampling": {"error": {"systematic_c": 0.2}}},
    "systematic error in φ, 3°": {"sampling": {"error": {"systematic_phi": 3}}},
    "model factor, 20 % scatter": {"model_factor": {"variation": 0.2}},
    "model factor, bias 1.1": {"model_factor": {"bias": 1.1}},
    "second sounding at −4.5 m": {"sampling": {"soundings": [{}, {"offset": -9}]}},
    "sounding to 2.4 m": {"sampling": {"depth": 2.4}},
    "vertical θ of 1 m": {"soil": {"theta_vertical": 1}},
    "ρ = −0.5": {"soil": {"rho": -0.5}},
    "undrained": {"soil": {"phi_min": 0, "phi_max": 0}},
    "equal live and dead load": {
        "loads": {
            "components": [
                {"name": "live", "mean": 400, "variation": 0.3, "bias": 1.41, "factor": 1.5},
                {"name": "dead", "mean": 400, "variation": 0.15, "bias": 1.18, "factor": 1.25},
            ]
        }
    },
    "unit weight 18": HEAVY,
    "unit weight 18, embedment 1.5 m": HEAVY | {"footing": {"embedment": 1.5}},
    "rough base": {"footing": {"base": "rough"}},
}


def case_of(point: dict[str, float], seed: int = 1, model: Blocks | None = None, **options: Any) -> Case:
    problem = asdict(Model(**model or {}).old_problem())
    return Case.of(
        {"problem": problem, "options": Simulation(**options).options, "seed": seed, "point": point}
    )


def simulate(case: Case, count: int) -> dict[str, Any]:
    return estimate(case, complete(Sampler(case), count, None))


def shown(found: dict[str, Any], name: str = "phi_g") -> str:
    return f"{found[name]:.4f} ± {found[f'{name}_se']:.4f}"


def scatter() -> None:
    """The stated error against the scatter over seeds. 400 realisations take under 500 solves in all."""
    for point in (
        {"v_c": 0.3, "theta": 2, "r": 0, "phi_g": 0.55},
        {"v_c": 0.5, "theta": 6, "r": 9, "phi_g": 0.14},
        {"v_c": 0.3, "theta": 4, "r": 4.5, "p_m": 1e-4},
    ):
        name = "p_f" if "phi_g" in point else "phi_g"
        found = pd.DataFrame(simulate(case_of(point, seed), 400) for seed in range(16))
        mean, stated = found[name].mean(), np.sqrt((found[f"{name}_se"] ** 2).mean())
        print(point, f"{name} {mean:.4g}: stated {stated / mean:.2%}, seen {found[name].std() / mean:.2%}")


def plain() -> None:
    """Importance sampling against plain sampling."""
    point = {"v_c": 0.5, "theta": 2, "r": 0, "phi_g": 0.6}
    for sampling, count in (("importance", 500), ("plain", 5000)):
        print(sampling, count, shown(simulate(case_of(point, sampling=sampling), count), "p_f"))


def mesh() -> None:
    """The same realisations on finer meshes, with and without the correction."""
    for point in CELLS:
        proposal = Sampler(case_of(point)).proposal
        for refinement in (1, 2):
            case = case_of(point, refinement=refinement)
            sample = Sampler(case, proposal).sample(0, 400)
            raw = estimate(case, sample.assign(fine_excess=np.nan))
            print(point, f"× {refinement}: corrected {shown(estimate(case, sample))}, raw {raw['phi_g']:.4f}")


def extrapolation() -> None:
    """The mean collapse pressure of eight soils on meshes up to eight times as fine, raw and corrected."""
    point = CELLS[1]
    sampler = Sampler(case_of(point))
    levels = {
        k: [(o.excess, o.unresolved) for o in sampler.outcomes(range(8), finer=k)] for k in (1, 2, 4, 8)
    }
    means = {k: np.mean(rows, axis=0) for k, rows in levels.items()}
    for k in (1, 2, 4):
        (excess, unresolved), (fine_excess, fine_unresolved) = means[k], means[2 * k]
        limit = excess + total_mesh_error(fine_excess - excess, unresolved, fine_unresolved)
        raw, corrected = means[1][0] - fine_excess, means[1][0] - limit
        print(f"× {2 * k}: {raw:+.2%} raw, {corrected:+.2%} extrapolated from × {k}")


def cell() -> None:
    """A field of half-sized cells, against the same field averaged back to the usual cells."""
    for point in CELLS[:2]:
        case = case_of(point, cell=0.075)
        sampler = Sampler(case)
        fine, site = estimate(case, sampler.sample(0, 300)), sampler.model.site
        _, rows, columns = sampler.model.shape

        def averaged(vector: np.ndarray, site: Any = site, rows: int = rows, columns: int = columns) -> Any:
            blocks = vector[:-2].reshape(2, rows // 2, 2, columns // 2, 2).mean(axis=(2, 4))
            return site(np.append(blocks.repeat(2, axis=1).repeat(2, axis=2), vector[-2:]))

        sampler.model.site = averaged
        print(point, f"0.15 m: {shown(estimate(case, sampler.sample(0, 300)))}; 0.075 m: {shown(fine)}")


def sharing() -> None:
    """One sample read at other targets as if the width did not matter, against samples of their own."""
    point = {"v_c": 0.5, "theta": 4, "r": 4.5, "p_m": 1e-3}
    case = case_of(point)
    sample = complete(Sampler(case), 1000, None)
    for p_m in (1e-2, 1e-4):
        other = replace(case, p_m=p_m)
        shared = estimate(other, sample.assign(wider_excess=sample.excess))
        print(f"p_m = {p_m:g}: shared {shown(shared)}, its own {shown(simulate(other, 500))}")


def extensions() -> None:
    """How far each setting moves φ_g."""
    point = {"v_c": 0.3, "theta": 4, "r": 4.5, "p_m": 1e-3}
    for name, model in EXTENSIONS.items():
        theory = "refuses" if name == "rough base" else f"{bearcal.resistance_factor(**point, **model):.3f}"
        print(f"| {name} | {theory} | {shown(simulate(case_of(point, model=model), 400))} |")


CHECKS = [mesh, extrapolation, scatter, plain, cell, sharing, extensions]

if __name__ == "__main__":
    sys.stdout.reconfigure(line_buffering=True)
    for check in CHECKS:
        if check.__name__ in sys.argv[1:] or not sys.argv[1:]:
            print(f"\n{check.__name__}: {check.__doc__}")
            check()
