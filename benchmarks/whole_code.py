"""Checks the calibration of a whole code: whole_code.py reuse [FIRST LAST] | errors | cost.

`reuse` sets the reused samples against a direct simulation, in twenty situations chosen at random. `errors`
sets the stated errors against the scatter over seeds. `cost` times 1,000 situations, and forty load ratios.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from bearcal.pipeline.parameters import stage_function
from bearcal.studies.jobs import Job
from bearcal.studies.lrfd.plan import plan
from bearcal.studies.lrfd.settings import Study
from bearcal.studies.lrfd.whole_code.params import Recheck

DIRECT = 1000  # realisations
BUILT = [
    {"weight": "included"},
    {"weight": "added"},
    {"weight": "included"},
    {"weight": "added", "overburden": "soil"},
]
SOILS = {
    "clay": {"mean_c": 70, "mean_phi": 0, "unit_weight": 19, "depth": 6},
    "sand": {"mean_c": 0, "mean_phi": 33, "v_phi": 0.08, "unit_weight": 19, "depth": 8, "water_table": 3},
    "c-phi": {"mean_c": 20, "mean_phi": 25, "v_phi": 0.1, "unit_weight": 19, "depth": 7},
    "layers": {
        "depth": 7,
        "unit_weight": 19,
        "layers": [
            {"thickness": 1.2, "mean_c": 0, "mean_phi": 34, "v_phi": 0.06},
            {"mean_c": 60, "mean_phi": 0},
        ],
    },
}


@cache
def result(job: Job) -> pd.DataFrame:
    params = replace(job.params, count=DIRECT) if isinstance(job.params, Recheck) else job.params
    return stage_function(job.stage.function)(params, [result(need) for need in job.needs])


def random_study(seed: int) -> tuple[str, Study]:
    random = np.random.default_rng([29, seed])
    soil = ["clay", "sand", "clay", "sand", "c-phi", "sand", "layers"][seed % 7]
    code = str(random.choice(["ec7_2004_da1", "ec7_2004_da2", "ec7_2004_da3", "ec7_2025_mfa", "aashto"]))
    kind, total, share = (
        str(random.choice(["wind", "snow", "imposed"])),
        random.uniform(250, 700),
        random.uniform(0.1, 0.5),
    )
    loads = [
        {"name": "dead", "model": "eurocode_permanent", "characteristic": total * (1 - share)},
        {"name": "live", "model": f"eurocode_{kind}", "characteristic": total * share},
    ]
    if is_leaning := seed % 10 == 8:
        loads.append(
            {
                "name": "gust",
                "mean": 0.04 * total,
                "variation": 0.3,
                "kind": "variable",
                "inclination": 90,
                "height": 2,
            }
        )
    soundings = [{"offset": 0}, {"offset": -6}, {"offset": 5}][: 1 + 2 * (seed % 3 == 1)]
    is_material = code in ("ec7_2004_da1", "ec7_2004_da3", "ec7_2025_mfa")
    gamma = (
        random.uniform(1.15, 1.5) if is_material and soil in ("sand", "c-phi") else random.uniform(1.4, 2.6)
    )
    study = {
        "seed": seed + 1,
        "methods": ["rfem"],
        "design": {"code": code, "depth_factors": True, "readings": str(random.choice(["pooled", "kriged"]))},
        "grid": {
            "v_c": 0 if soil == "sand" else round(random.uniform(0.15, 0.4), 2),
            "theta": round(np.exp(random.uniform(0, 3.2)), 1),
            "r": float(random.choice([0, 3, 10])),
            "beta": round(random.uniform(3, 4.5), 1),
        },
        "soil": SOILS[soil],
        "footing": {"base": "rough", "movement": "free", "embedment": 0.8} | BUILT[seed % 4],
        "loads": {"components": loads, "effect_error": float(random.choice([0, 0.1]))},
        "sampling": {
            "soundings": soundings,
            "error": {"systematic_phi": 1} if soil == "sand" else {"systematic_c": 0.1},
        },
        "model_factor": {"variation": float(random.choice([0, 0.1]))},
        "recommend": {
            "objective": "least_squares",
            "factors": {
                "phi_g": [1 / gamma / 1.3, 1.3 / gamma],
                "loads.components.live.factor": round(random.uniform(1.2, 2), 2),
            },
            "step": 0.001,
            "checks": 1,
        },
    }
    return f"{soil}, {code}, {kind}{', leaning' * is_leaning}", Study(**study)


def reuse(first: int = 0, last: int = 20) -> None:
    differences = []
    for seed in range(first, last):
        name, study = random_study(seed)
        row = result(plan(study).tables["calibration_check"]).iloc[0]
        differences.append((row.difference, row.difference / row.difference_se))
        print(
            f"{seed:2} {name:42} θ = {row.theta:4.1f}, r = {row.r:2.0f}: reused {row.reused_beta:.3f} ± "
            f"{row.reused_beta_se:.3f}, direct {row.beta:.3f} ± {row.beta_se:.3f}: {row.difference:+.3f}, "
            f"{differences[-1][1]:+.1f} errors",
            flush=True,
        )
        result.cache_clear()
    (mean, _), (most, errors) = np.mean(differences, axis=0), np.abs(differences).max(axis=0)
    print(f"The mean difference is {mean:+.3f}; the greatest are {most:.3f} and {errors:.1f} errors.")


def ratios_study(ratios: object, grid: dict, **more: object) -> dict:
    return {
        "study": "lrfd",
        "name": "cost",
        "methods": ["rfem"],
        "design": {"code": "ec7_2004_da3"},
        "grid": grid | {"loads.components.wind.characteristic": ratios},
        "soil": SOILS["clay"],
        "footing": {"base": "rough", "movement": "free"},
        "loads": {
            "effect_error": 0.1,
            "components": [
                {"name": "dead", "model": "eurocode_permanent", "characteristic": 300},
                {"name": "wind", "model": "eurocode_wind", "characteristic": 100},
            ],
        },
        "recommend": {
            "objective": "least_squares",
            "factors": {"design.factors.c_u": [1, 2.5], "loads.components.wind.factor": [1.2, 2.2]},
            **more,
        },
    }


def errors(seeds: int = 30) -> None:
    """Two factors, over twelve situations."""
    rows = []
    for seed in range(seeds):
        study = ratios_study([40, 100, 200, 300], {"v_c": 0.3, "theta": 4, "r": 5}, checks=0)
        study["recommend"]["factors"] = {
            "design.factors.c_u": [1.4, 2.2],
            "loads.components.wind.factor": [1, 2.2],
        }
        rows.append(
            result(
                plan(Study(**study, seed=seed, simulation={"realisations": 200})).tables["recommended"]
            ).iloc[0]
        )
    for name, error in [(f"{path}_unrounded", f"{path}_se") for path in study["recommend"]["factors"]] + [
        ("today_beta_mean", "today_beta_mean_se")
    ]:
        scatter, stated = (
            np.std([row[name] for row in rows], ddof=1),
            np.sqrt(np.mean([row[error] ** 2 for row in rows])),
        )
        print(f"{name}: scatter {scatter:.4f}, stated {stated:.4f}, ratio {scatter / stated:.2f}")


def timed(folder: Path, study: dict, out: str) -> tuple[float, float]:
    """Seconds on the clock, and of CPU."""
    (folder / "study.yaml").write_text(json.dumps(study))
    start, before = time.monotonic(), sum(os.times()[2:4])
    subprocess.run(
        [sys.executable, "-m", "bearcal", "run", "study.yaml", "--out", out],
        cwd=folder,
        check=True,
        capture_output=True,
    )
    return time.monotonic() - start, sum(os.times()[2:4]) - before


def cost() -> None:
    forty, few = {"from": 35, "to": 300, "count": 40}, {"v_c": 0.3, "theta": [2, 8], "r": 5}
    grid = {"v_c": [0.15, 0.2, 0.25, 0.3, 0.4], "theta": [1, 2, 4, 8, 16], "r": 5}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        one, many = (
            timed(folder, ratios_study(x, few), f"ratios {k}")[1] for k, x in enumerate((100, forty))
        )
        print(
            f"One load ratio takes {one:.0f} s of CPU, and forty {many:.0f} s: {many / one:.2f} times",
            flush=True,
        )
        print(
            "1,000 situations take {:.0f} s, and {:.0f} s of CPU".format(
                *timed(folder, ratios_study(forty, grid), "all")
            ),
            flush=True,
        )
        for checks in (4, 0):
            weighted = ratios_study(forty, grid, weights={"v_c": [1, 2, 3 + checks, 2, 1]}, checks=checks)
            print(
                f"Other weights, with {checks} checks:",
                "{:.1f} s, and {:.1f} s of CPU".format(*timed(folder, weighted, "all")),
            )


if __name__ == "__main__":
    {"reuse": reuse, "errors": errors, "cost": cost}[sys.argv[1]](*map(int, sys.argv[2:]))
