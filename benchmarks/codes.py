"""The designer against finite elements: `python benchmarks/codes.py [punching] [kriging]`.

punching: the design check over the collapse load, for a strip 2 m wide on a layer over clay.
kriging: how a further sounding changes the mean width for β = 3.8, on twenty random layouts.
"""

import math
import sys

from bearcal.pipeline.execution import environment

environment.configure()

import numpy as np  # noqa: E402
from scipy.special import ndtr  # noqa: E402

import bearcal  # noqa: E402
from bearcal.calibration.case import Case  # noqa: E402
from bearcal.calibration.realisations import Realisations, sampler_of  # noqa: E402
from bearcal.calibration.results import row  # noqa: E402
from bearcal.limit_states.problem import Method  # noqa: E402
from bearcal.studies.lrfd.model import Model  # noqa: E402

PROFILES = [((0, 30), 30), ((0, 34), 60), ((0, 34), 20), ((0, 40), 30), ((100, 0), 50), ((100, 0), 20)]


def punching() -> None:
    depths = np.broadcast_to((np.arange(100)[:, None] + 0.5) / 10, (100, 400))
    for (c, phi), lower in PROFILES:
        ratios = []
        for thickness in (0.3, 1, 2, 3):
            layers = [
                {"thickness": thickness, "mean_c": c, "mean_phi": phi},
                {"mean_c": lower, "mean_phi": 0},
            ]
            soil, footing = (
                {"depth": 10, "unit_weight": 19, "layers": layers},
                {"base": "rough", "embedment": 1},
            )
            (state,) = Model(soil=soil, footing=footing, design={"depth": 4 / 3}).states()
            strengths = np.where(depths < thickness, c, lower), np.where(depths < thickness, phi, 0)
            right = bearcal.strip_capacity(*strengths, 0.1, 2, rough=True, unit_weight=19, surcharge=19)
            ratios.append(f"{state.rule.pressure(state.design_soil, 2) / right.pressure:.2f}")
        print(f"c = {c}, φ = {phi} over c = {lower}:", *ratios, flush=True)


def _mean_width(soundings: list[dict[str, float]], theta: float) -> tuple[float, float]:
    """With its standard error, as a share of it."""
    sampling = {"soundings": soundings, "error": {"random_c": 0.2, "systematic_c": 0.05}}
    problem = Model(
        soil={"mean_phi": 0, "mean_c": 200}, sampling=sampling, design={"readings": "kriged"}
    ).problem()
    case = Case(problem, Method(cell=0.3, mesh_correction=False), 1, 0.3, theta, p_m=float(ndtr(-3.8)))
    found = row(case, sampler_of(case).complete(200, None))
    widths = Realisations(case).widths(found["phi_g"])
    return widths.mean, math.hypot(widths.error / widths.mean, found["phi_g_se"] / found["phi_g"])


def kriging() -> None:
    for seed in range(20):
        random = np.random.default_rng(seed)
        places = random.uniform([-15, 2], [15, 4.8], (random.integers(2, 6), 2))
        soundings, theta = [{"offset": x, "depth": z} for x, z in places], math.exp(random.uniform(0, 3.5))
        (before, one), (after, other) = _mean_width(soundings[:-1], theta), _mean_width(soundings, theta)
        change, error = after / before - 1, math.hypot(one, other)
        print(f"{len(soundings)} soundings, θ = {theta:4.1f} m: {change:+.1%} ± {error:.1%}", flush=True)


if __name__ == "__main__":
    for part in (punching, kriging):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
