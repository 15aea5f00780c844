"""Checks footings as they are built: buried, heavy, round, and loaded both ways.

    python benchmarks/built_footings.py [PART]

The parts are exact, squares, ladders, turning, circular, random, sampling, cost, factors and long.
Together they take about 25 CPU-minutes.
"""

import itertools
import math
import sys
import time
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import ndtr

import bearcal
from bearcal.calibration.case import Case
from bearcal.calibration.realisations import Realisations, sampler_of
from bearcal.calibration.results import row
from bearcal.footings.outcomes import Outcome, Trial
from bearcal.numerics.circular.collapse import collapse
from bearcal.numerics.circular.mesh import Domain
from bearcal.numerics.circular.model import build_model
from bearcal.numerics.extrapolation import extrapolated
from bearcal.numerics.lean import Lean
from bearcal.reliability.estimator import Estimate
from bearcal.reliability.model import COARSE, FINE, PRODUCTION, Ladder, Point
from bearcal.reliability.sampler import Sampler
from bearcal.studies.lrfd.blocks.loads import PAPER_LOADS
from bearcal.studies.lrfd.model import Model
from bearcal.studies.lrfd.simulation.settings import Simulation

Blocks = dict[str, Any]
REAL, REAL_KEYS = {"base": "rough", "movement": "free"}, {"rough": True, "free": True}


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
    gradient, step = found.gradient(), 0.01 * random.uniform(0, 1, trial.soil.shape) * (trial.soil != 0)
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


def random_cases(count: int = 80) -> None:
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


def exact() -> None:
    """Strips against independent finite elements, and circles against the method of characteristics."""
    computed = {"smooth": (5.85, 6.20, 6.60, 7.19), "rough": (6.25, 7.16, 8.78, 11.62)}
    for sides, values in computed.items():
        for depth, value in zip((0.25, 0.5, 1, 2), values, strict=True):
            keys = {"rough": True, "surcharge": 10, "embedment": depth, "sides": sides}
            found = bearcal.strip_capacity(np.ones((60, 160)), 0, 0.1, 1, **keys).pressure - 10
            print(
                f"strip, {sides} sides, D / B = {depth}: {found:.3f} for {value} ({found / value - 1:+.2%})"
            )
    circles = {False: (5.69, 2.97, 7.10, 18.0), True: (6.05, 6.07, 15.5, 41.9)}
    for rough, values in circles.items():
        for phi, value in zip((0, 25, 30, 35), values, strict=True):
            keys = {"shape": "circle", "rough": rough, "unit_weight": 2.0 * bool(phi)}
            found = bearcal.pad_capacity(np.full((10, 32, 32), float(not phi)), phi, 0.25, 1, **keys).pressure
            print(f"circle, {rough=}, φ = {phi}°: {found:.3f} for {value} ({found / value - 1:+.2%})")


def squares() -> None:
    """Against the fits of Salgado and others (2004) on clay, and of Lyamin and others (2007) on sand."""
    for depth, fit in zip((0.25, 0.5, 1, 2), (7.20, 7.84, 8.78, 10.19), strict=True):
        keys = {"rough": True, "surcharge": 10, "embedment": depth}
        found = [
            bearcal.pad_capacity(np.ones((24, 48, 48)), 0, 0.25, 1, refinement=k, **keys) for k in (1, 2)
        ]
        meshes = np.round(np.subtract([*found[0].mesh_pressures, found[1].mesh_pressures[1]], 10), 3)
        print(f"D / B = {depth}: {meshes}, extrapolated {found[1].pressure - 10:.3f}, for the fit's {fit}")
    for depth, fits in ((0.5, (0.08, 0.24)), (1, (0.12, 0.35))):
        shapes = (bearcal.strip_capacity, (28, 128)), (bearcal.pad_capacity, (28, 72, 72))
        for (capacity, shape), fit in zip(shapes, fits, strict=True):
            buried, loaded = (
                capacity(np.zeros(shape), 35, 0.25, 1, rough=True, unit_weight=1, **{key: depth})
                for key in ("embedment", "surcharge")
            )
            missed = 1 - loaded.pressure / buried.pressure
            print(
                f"{capacity.__name__}, sand, D / B = {depth}: a surcharge misses {missed:.1%}, for {fit:.0%}"
            )
            print(f"  buried: {np.round(buried.mesh_pressures, 1)}, extrapolated {buried.pressure:.1f}")


def ladders() -> None:
    """A study's three meshes under a buried square on uniform sand, against those of `pad_capacity`."""
    soil = {"mean_c": 0, "mean_phi": 35, "unit_weight": 10, "depth": 6}
    for depth in (0.5, 1, 2):
        footing = {"shape": "square", "base": "rough", "embedment": depth, "overburden": "soil"}
        model = Realisations(case_of({"soil": soil, "footing": footing}, {"cell": 0.5}, width=1.0))
        even = Trial(np.zeros(model.soil.shape), 1.0)
        production, fine = (next(model.main.solve([even], level)).resistance for level in (PRODUCTION, FINE))
        found = extrapolated(production, fine, 1 / model.case.problem.shape.element_ratios[0])
        finer = bearcal.pad_capacity(
            np.zeros((16, 40, 40)), 35, 0.5, 1, rough=True, unit_weight=10, embedment=depth
        )
        print(
            f"D / B = {depth}: {found:.0f} for {finer.pressure:.0f} kPa ({found / finer.pressure - 1:+.1%})"
        )


def turning() -> None:
    load = REAL_KEYS | {"inclination": 12, "eccentricity": 0.15}
    circles = [
        bearcal.pad_capacity(
            np.ones((8, 24, 24)), 20, 0.25, 1, shape="circle", direction=angle, **load
        ).pressure
        for angle in (0, 10, 30)
    ]
    print(f"A circle loaded towards 0, 10 and 30°: {np.round(circles, 4)}")
    c = np.exp(0.4 * bearcal.random_field((10, 24, 24), 0.25, 1.5)[0])
    for turned, angle in ((c, 30), (np.rot90(c, axes=(2, 1)), 120)):
        found = bearcal.pad_capacity(turned, 10, 0.25, 1, direction=angle, unit_weight=1, **load)
        print(f"A square on random soil, loaded towards {angle}°: {found.pressure:.5f}")


def circular() -> None:
    """Against the Fourier elements of `study: circular`, extrapolated from its medium and fine meshes."""
    for phi, inclination in ((0, 8), (20, 12), (30, 15)):
        friction, ratio = math.radians(phi), math.tan(math.radians(inclination))
        models = (build_model(Domain.around_mechanism(friction), *mesh) for mesh in ((3, 4), (4, 5)))
        loads = [
            20 / math.pi * collapse(one, friction, 0.9 * math.tan(friction), (1, ratio)).vertical
            for one in models
        ]
        keys = REAL_KEYS | {"shape": "circle", "unit_weight": 18, "inclination": inclination}
        found = bearcal.pad_capacity(np.full((10, 40, 40), 20.0), phi, 0.5, 2, **keys)
        other = extrapolated(loads[0], loads[1], 4 / 3)
        print(f"φ = {phi}°, {inclination}° from the vertical: {found.pressure:.1f} ± {found.error:.1f} kPa")
        print(f"  {found.pressure / other - 1:+.1%} from {other:.1f}, whose meshes give {np.round(loads, 1)}")


def estimate(case: Case, count: int) -> dict[str, Any]:
    start = time.process_time()
    return row(case, sampler_of(case).complete(count, None)) | {"seconds": time.process_time() - start}


def load(name: str, mean: float, variation: float, **keys: float) -> Blocks:
    return {"name": name, "mean": mean, "variation": variation, "factor": 1.4} | keys


CLAY = {"mean_c": 40, "mean_phi": 0, "unit_weight": 19, "depth": 6, "young": 2e4}
BURIED = REAL | {"embedment": 1, "overburden": "soil", "weight": "added", "thickness": 0.5}
WIND = load("wind", 70, 0.35, inclination=90, height=5, direction=30)
# Each with a width at which p_f is near 0.02.
SAMPLED: dict[str, tuple[Blocks, float]] = {
    "a buried strip": (
        {"footing": BURIED | {"sides": "rough"}, "loads": {"components": [load("dead", 320, 0.1)]}},
        1.9,
    ),
    "a circle under wind": (
        {"footing": REAL | {"shape": "circle", "weight": "added", "thickness": 1}}
        | {"loads": {"components": [load("dead", 600, 0.1), WIND]}},
        3.5,
    ),
    "a limit on tilt": (
        {"footing": BURIED, "limit_states": ["sls"], "serviceability": {"limit": 0.05, "tilt": 0.002}}
        | {"loads": {"components": [load("dead", 320, 0.1)]}},
        2.0,
    ),
}


def sampling() -> None:
    """On the coarse mesh, where plain sampling is affordable. The meshes' correction is the same for both."""
    for name, (blocks, width) in SAMPLED.items():
        is_pad = "shape" in blocks["footing"]
        for method, count in (("importance", 300), ("plain", 2500 if is_pad else 20_000)):
            case = case_of(
                blocks | {"soil": CLAY}, {"sampling": method, "cell": 0.5 if is_pad else 0.2}, width=width
            )
            analysis = replace(case.analysis, ladder=Ladder(case.analysis.ladder.levels[:1]))
            sampler = Sampler(analysis, Realisations(case))
            found = Estimate(analysis, sampler.sample(0, count)).probability
            print(f"{name}, {method} sampling of {count}: p_f = {found.p_f:.4f} ± {found.p_f_se:.4f}")


def cost() -> None:
    """CPU time of one estimate, with the soil above the base as a surcharge and as soil.

    A pad has its first chunk alone, whose counts of finer solves are fixed.
    """
    for shape, dead, count in (("strip", 250, 500), ("square", 600, 50)):
        for state, movement in (("uls", "held"), ("uls", "free"), ("sls", "free")):
            seconds = []
            for overburden in ("surcharge", "soil"):
                footing = BURIED | {"shape": shape, "movement": movement, "overburden": overburden}
                loads = {"components": [load("dead", dead, 0.1)]}
                blocks = {"soil": CLAY, "footing": footing, "loads": loads, "limit_states": [state]}
                case = case_of(blocks, width=2.5)
                list(Realisations(case).evaluate([Point(np.zeros(Realisations(case).dimension), 1)], COARSE))
                seconds.append(estimate(case, count)["seconds"])
            print(
                f"{shape}, {state}, {movement}: {np.round(seconds, 1)} s, ratio {seconds[1] / seconds[0]:.2f}"
            )


def factors() -> None:
    """γ_R of Design Approach 2 for β = 3.8, on a strip 1 m deep."""
    soils = {"clay": CLAY | {"mean_c": 60}, "sand": CLAY | {"mean_c": 0, "mean_phi": 33, "depth": 8}}
    steps: dict[str, Blocks] = {
        "on the surface": {},
        "surcharge, no weight": {"embedment": 1},
        "surcharge and weight": BURIED | {"overburden": "surcharge"},
        "buried, smooth sides": BURIED,
        "buried, rough sides": BURIED | {"sides": "rough"},
    }
    loads = [
        {"name": "dead", "model": "eurocode_permanent", "characteristic": 250},
        {"name": "live", "model": "eurocode_imposed", "characteristic": 80},
    ]
    for kind, soil in soils.items():
        for name, footing in steps.items():
            blocks = {"soil": soil, "footing": REAL | footing, "loads": {"components": loads}}
            case = case_of(blocks | {"design": {"code": "ec7_2004_da2"}}, r=5, p_m=float(ndtr(-3.8)))
            found = estimate(case, 400)
            gamma, error = 1 / found["phi_g"], found["phi_g_se"] / found["phi_g"] ** 2
            width = Realisations(case).widths(found["phi_g"])
            print(
                f"{kind}, {name}: γ_R = {gamma:.3f} ± {error:.3f}, B = {width.mean:.2f} ± {width.error:.2f} m"
            )


def long() -> None:
    """The papers' problem at V_c = 0.3, r = 4.5 m and p_m = 0.001, on two shapes."""
    for theta, aspect in itertools.product((5, 10, 20), (None, 10)):
        length = 2.3 * aspect if aspect else 1  # so that both are about as wide
        loads = [one.model_dump() | {"mean": length * (one.mean or 0)} for one in PAPER_LOADS]
        footing = {"shape": "rectangle", "aspect": aspect} if aspect else {}
        blocks = {"footing": footing, "loads": {"components": loads, "total": "lognormal"}}
        case = case_of(blocks, {"cell": 0.4}, theta=theta, r=4.5, p_m=1e-3)
        found, model = estimate(case, 150 if aspect else 1000), Realisations(case)
        width = float(case.limit_state.width(found["phi_g"]))
        even = Trial(np.zeros(model.soil.shape), width)
        loads = [next(model.main.solve([even], level)).resistance for level in (PRODUCTION, FINE)]
        exact = extrapolated(loads[0], loads[1], 1 / case.problem.shape.element_ratios[0])
        promised = case.limit_state.expected_resistance(case.limit_state.design_soil, width)
        print(
            f"θ = {theta}, L / B = {aspect}: φ_g = {found['phi_g']:.3f} ± {found['phi_g_se']:.3f}, B = "
            f"{width:.2f} m"
        )
        print(f"  on uniform soil it carries {exact / promised:.3f} of the equation's load")


PARTS = {
    one.__name__: one for one in (exact, squares, ladders, turning, circular, sampling, cost, factors, long)
}
PARTS["random"] = random_cases

if __name__ == "__main__":
    warnings.simplefilter("ignore", RuntimeWarning)
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
