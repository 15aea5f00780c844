"""Checks footings as they are built: buried, heavy, round, and loaded both ways.

    python benchmarks/built_footings.py [exact | squares | turning | random | sampling | cost | factors |
    long]

`random` takes a count of cases after it. With no argument, every part runs: about 40 CPU-minutes.
"""

import math
import sys
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from bearcal.calibration.case import Case
from bearcal.calibration.realisations import Realisations
from bearcal.footings.outcomes import Outcome, Trial
from bearcal.numerics.lean import Lean
from bearcal.reliability.model import COARSE, PRODUCTION, Point
from bearcal.studies.lrfd.model import Model
from bearcal.studies.lrfd.simulation.settings import Simulation

Blocks = dict[str, Any]
REAL = {"base": "rough", "movement": "free"}


def case_of(blocks: Blocks, simulation: Blocks | None = None, seed: int = 1, **point: Any) -> Case:
    state = Model(**blocks).states()[0]
    method = Simulation(**simulation or {}).method(state)
    return Case(state.problem, method, seed, **{"v_c": 0.3, "theta": 4, "state": state.name} | point)


def random_blocks(random: np.random.Generator, shape: str) -> Blocks:
    """A design problem that mixes layers, water, wind, weight, burial, sand and tilt."""

    def either(*choices: Any) -> Any:
        return choices[random.integers(len(choices))]

    def layer() -> Blocks:
        clay = {"mean_c": random.uniform(30, 120), "mean_phi": 0}
        sand = {"mean_c": 0, "mean_phi": random.uniform(28, 38), "dilation_ratio": either(1, 0.5)}
        return either(clay, sand, {"mean_c": random.uniform(3, 20), "mean_phi": random.uniform(18, 30)})

    soil = layer() | {"unit_weight": 19, "depth": 6, "young": 2e4, "water_table": either(None, 0, 0.6, 3)}
    soil |= either({}, {}, {"layers": [{"thickness": random.uniform(0.6, 2)}, layer()]})
    soil |= either({}, {"cover": layer() | {"unit_weight": 16}}) | either({}, {}, {"theta_vertical": 0.8})
    footing = {"shape": shape, "embedment": random.uniform(0.1, 2.5), "sides": either("smooth", "rough")}
    footing |= {
        "overburden": either("soil", "soil", "surcharge"),
        "weight": either("added", "added", "included"),
    }
    footing |= {"thickness": 0.5} | ({"aspect": 1.6} if shape == "rectangle" else {})
    dead = 250 if shape == "strip" else 800
    loads = [{"name": "dead", "mean": dead, "variation": 0.1}]
    if has_wind := random.random() < 0.7:
        wind = {"name": "wind", "model": "eurocode_wind", "characteristic": random.uniform(0.03, 0.2) * dead}
        direction = either(0, 180) if shape == "strip" else random.uniform(0, 360)
        loads.append(wind | {"inclination": 90, "height": random.uniform(0, 6), "direction": direction})
    footing |= REAL if has_wind else {"base": either("smooth", "rough"), "movement": either("held", "free")}
    limits = {
        "at": either("centre", "edge"),
        "tilt": either(None, 0.002) if has_wind else None,
        "limit": 0.04,
    }
    return {
        "limit_states": [either("uls", "uls", "sls")],
        "soil": soil,
        "footing": footing,
        "loads": {"components": loads},
        "design": {"code": either("ec7_2004_da1", "ec7_2025_rfa", "aashto")},
        "serviceability": limits,
    }


def misfits(model: Realisations, trial: Trial, level: int, random: np.random.Generator) -> Iterator[float]:
    """In ln R: of the gradient over a small step, and of the weight against the same weight as a load."""

    def solved(one: Trial, of: Realisations = model) -> Outcome:
        return next(of.main.solve([one], level))

    found = solved(trial)
    gradient, step = found.gradient(), 0.01 * random.uniform(0, 1, trial.soil.shape)
    above, below = (solved(trial._replace(soil=trial.soil + one)).resistance for one in (step, -step))
    yield math.log(above / below) / 2 - float((gradient.per_property * step).sum())
    problem = model.case.problem
    weight = problem.footing.weight_of(trial.width)
    bare = Realisations(
        replace(model.case, problem=replace(problem, footing=replace(problem.footing, weight=0)))
    )
    share = found.resistance / (found.resistance + weight)
    along, across = (Lean(*np.multiply(share, one)) for one in (trial[2:4], trial.across))
    whole = solved(trial._replace(**along._asdict(), across=across), bare).resistance
    yield math.log(whole / (found.resistance + weight))


def random_cases(count: int = 200) -> None:
    """The pad's mesh follows the lean of the loads alone, so the weight's check also sees two meshes."""
    for shape, level in (
        ("strip", PRODUCTION),
        ("square", COARSE),
        ("rectangle", COARSE),
        ("circle", COARSE),
    ):
        found, retried, solves = [], 0, 0
        for seed in range(count if shape == "strip" else count // 4):
            random = np.random.default_rng(seed)
            model = Realisations(case_of(random_blocks(random, shape), {"cell": 0.4}, phi_g=0.7))
            trials = [model.build(Point(1.5 * model.draw(random), 0.7)).trial for _ in range(8)]
            outcomes = list(model.main.solve(trials, level))
            retried, solves = retried + sum(one.attempts > 1 for one in outcomes), solves + len(outcomes)
            best = trials[int(np.argmax([one.resistance for one in outcomes]))]
            found.append(np.abs(list(misfits(model, best, level, random))))
        print(f"{shape}: {retried} of {solves} solves retried. Misfits in ln R, and the worst one's seed:")
        for name, column in zip(("gradient", "weight"), np.transpose(found), strict=True):
            print(f"  {name}: median {np.median(column):.1e}, worst {column.max():.1e} ({column.argmax()})")


PARTS = {"random": random_cases}

if __name__ == "__main__":
    warnings.simplefilter("ignore", RuntimeWarning)
    for part in sys.argv[1:2] or PARTS:
        PARTS[part](*map(int, sys.argv[2:]))
