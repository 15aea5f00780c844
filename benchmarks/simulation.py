"""Checks of `rfem` that are too long for the tests. `python benchmarks/simulation.py [CHECK ...]`."""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd
from cases import Blocks, case_of, shown, simulate

import bearcal
from bearcal.calibration.realisations import Realisations, sampler_of
from bearcal.reliability import worst_case_search
from bearcal.reliability.estimator import Estimate
from bearcal.reliability.model import FINE, PRODUCTION, Level
from bearcal.reliability.sampler import Sampler
from bearcal.reliability.worst_case_fit import worst_factor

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
    "rough base, held": {"footing": {"base": "rough"}},
    "smooth base, free": {"footing": {"movement": "free"}},
    "rough base, free": {"footing": {"base": "rough", "movement": "free"}},
    "no dilation": {"soil": {"dilation_ratio": 0}},
    "gaussian correlation": {"soil": {"correlation": "gaussian"}},
}

FREE = {"base": "rough", "movement": "free"}
CLAY = {"phi_min": 0, "phi_max": 0}
WIND = [
    {"name": "dead", "mean": 500, "variation": 0.1, "factor": 1.35},
    {"name": "wind", "mean": 50, "variation": 0.4, "factor": 1.5, "inclination": 90, "height": 3}
    | {"distribution": "gumbel"},
]
SAND = {"mean_c": 0, "mean_phi": 34, "v_phi": 0.1, "unit_weight": 19, "water_table": 2}
NEARBY = {"v_c": 0.3, "theta": 3, "r": 3}
# Each with a point where p_f is near 0.01, and the factor on φ_g or the width that takes it near 0.0001.
GROUNDS: dict[str, tuple[Blocks, Blocks, float]] = {
    "papers": ({}, {"v_c": 0.5, "theta": 2, "r": 0, "phi_g": 0.6}, 0.6),
    "free": ({"footing": {"movement": "free"}}, NEARBY | {"phi_g": 0.6}, 0.62),
    "wind": ({"soil": CLAY, "footing": FREE, "loads": {"components": WIND}}, NEARBY | {"phi_g": 0.72}, 0.62),
    "sand": ({"soil": SAND, "footing": FREE | {"embedment": 1}}, NEARBY | {"v_c": 0, "phi_g": 0.62}, 0.62),
    "layers": (
        {"soil": CLAY | {"layers": [{"thickness": 1.5, "mean_c": 160}, {"mean_c": 60}]}},
        NEARBY | {"phi_g": 0.78},
        0.72,
    ),
    "given width": ({}, {"v_c": 0.3, "theta": 3, "width": 1.2}, 1.5),
}


def calibration(found: pd.DataFrame, name: str) -> str:
    stated, errors = np.sqrt((found[f"{name}_se"] ** 2).mean()), found[name] - found[name].mean()
    beyond = int((errors.abs() > 3 * found[f"{name}_se"]).sum())
    return (
        f"{name} {found[name].mean():.4g}, stated error {stated / found[name].mean():.1%}, scatter "
        f"{found[name].std() / stated:.2f} times that; {beyond} of {len(found)} beyond three errors"
    )


def search() -> None:
    """The stated error against the scatter for a worst case, whose samples stop at 0.003, over 200 seeds."""
    point, ladder, found = (
        {"v_c": 0.3, "r": 0, "p_m": 1e-3},
        (0.63, 0.8, 1, 1.25, 1.6, 2, 2.5, 3.2, 4, 5, 6.3),
        [],
    )
    for seed in range(200):
        cases = {theta: case_of(point | {"theta": theta}, seed) for theta in ladder}
        samples = worst_case_search.search(lambda x, at=cases: sampler_of(at[x]), ladder, 2.4, 5000, 0.003)
        rungs = [(theta, Estimate(cases[theta].analysis, sample)) for theta, sample in samples.items()]
        found.append(worst_factor(*np.transpose([(theta, x.factor, x.factor_se) for theta, x in rungs]))[1:3])
    print(point, calibration(pd.DataFrame(found, columns=["phi_g", "phi_g_se"]), "phi_g"))


def plain() -> None:
    """Importance sampling against plain sampling. Both leave the production mesh's error in."""
    soft = {"limit_states": ["sls"], "soil": {"young": 60_000}}
    settling = {f"settlement {x}": (soft, NEARBY | {"phi_g": x, "state": "sls"}, 1) for x in (0.86, 0.65)}
    for name, (model, point, _) in (GROUNDS | settling).items():
        most = 64_000 if name in settling else 8000  # a settlement is cheap
        found = [
            shown(simulate(case_of(point, model=model, sampling=way, mesh_correction=False), count), "p_f")
            for way, count in (("importance", 1000), ("plain", most))
        ]
        print(f"{name}: importance {found[0]}, plain {found[1]}")


def rare() -> None:
    """The stated error against the scatter over 200 seeds, near p_f = 0.0001."""
    for name, (model, point, change) in list(GROUNDS.items())[1:5]:
        safer = point | {"phi_g": point["phi_g"] * change}
        found = pd.DataFrame(simulate(case_of(safer, seed, model), 200) for seed in range(200))
        print(f"{name}: {calibration(found, 'p_f')}")


def levels() -> None:
    """The same realisations from the coarse mesh, from the production mesh, and on meshes twice as fine."""
    for point in CELLS:
        case = case_of(point)
        proposal, found = sampler_of(case).proposal, []
        from_production = case.analysis.ladder._replace(levels=(Level(PRODUCTION, 1.0), Level(FINE, 9.0)))
        refined = case_of(point, refinement=2)
        for analysis, model, finer in (
            (case.analysis, Realisations(case), [200, 40]),
            (replace(case.analysis, ladder=from_production), Realisations(case), [40]),
            (refined.analysis, Realisations(refined), [60, 12]),
        ):
            one = Estimate(analysis, Sampler(analysis, model, proposal).sample(0, 800, finer))
            found.append(shown({"phi_g": one.factor, "phi_g_se": one.factor_se}))
        print(point, *found, sep=" | ")


def extensions() -> None:
    """How far each setting moves φ_g."""
    point = {"v_c": 0.3, "theta": 4, "r": 4.5, "p_m": 1e-3}
    for name, model in EXTENSIONS.items():
        try:
            theory = f"{bearcal.resistance_factor(**point, **model):.3f}"
        except ValueError:
            theory = "refuses"
        print(f"| {name} | {theory} | {shown(simulate(case_of(point, model=model), 5000, 0.002))} |")


CHECKS = [levels, search, plain, rare, extensions]

if __name__ == "__main__":
    sys.stdout.reconfigure(line_buffering=True)
    for check in CHECKS:
        if check.__name__ in sys.argv[1:] or not sys.argv[1:]:
            print(f"\n{check.__name__}: {check.__doc__}")
            check()
