"""Whether the stated error is true, and what each device of the estimator gains.

seeds     the scatter over seeds, in stated errors, at 50, 200 and 500 realisations
stopping  the same for samples that stop at `target_se`, with their bias against those of fixed size
devices   the variance and the scatter without each device, over those with all
"""

import argparse
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd
from cases import case_of

from bearcal.calibration.case import Case
from bearcal.calibration.realisations import Realisations, sampler_of
from bearcal.reliability.allocation import chunks
from bearcal.reliability.constants import Draws, Levels, Pilot
from bearcal.reliability.estimator import Estimate
from bearcal.reliability.model import Ladder
from bearcal.reliability.sampler import Sampler

LAYERS = [{"thickness": 3, "mean_c": 0, "mean_phi": 33, "v_phi": 0.05}, {"mean_c": 130, "mean_phi": 0}]
PUNCHING = {
    "soil": {"depth": 12, "unit_weight": 18, "layers": LAYERS},
    "footing": {"base": "rough", "embedment": 0.5},
    "loads": {"components": [{"name": "dead", "mean": 560, "variation": 0.1, "factor": 1.35}]},
}
CASES: dict[str, Callable[..., Case]] = {
    "usual": partial(case_of, {"v_c": 0.3, "theta": 4, "r": 4.5, "p_m": 1e-3}),
    "far": partial(case_of, {"v_c": 0.5, "theta": 6, "r": 9, "p_m": 1e-4}),
    "beneath": partial(case_of, {"v_c": 0.3, "theta": 2, "r": 0, "p_m": 1e-3}),
    "free": partial(
        case_of, {"v_c": 0.5, "theta": 2, "r": 0, "p_m": 1e-3}, model={"footing": {"movement": "free"}}
    ),
    "punching": partial(case_of, {"v_c": 0.5, "theta": np.inf, "width": 2}, model=PUNCHING, cell=0.5),
}


def unsafe_value(found: Estimate, case: Case) -> tuple[float, float]:
    """The factor, or else β. Either is unsafe where it is too high."""
    return (found.factor, found.factor_se) if case.p_m else found.probability[2:]


def report(label: str, found: list[tuple[float, float]], truth: float | None = None) -> float:
    """Returns the variance."""
    values, errors = np.transpose(found)
    scores = (values - (truth or values.mean())) / errors
    tails = ", ".join(f"{(scores > k).sum()} above and {(scores < -k).sum()} below {k}" for k in (2, 3))
    print(
        f"{label}: {values.mean():.4f} ± {values.std(ddof=1) / np.sqrt(len(values)):.4f}, deviation "
        f"{values.std(ddof=1):.4f}, scatter {scores.std(ddof=1):.2f} errors; {tails}",
        flush=True,
    )
    return float(values.var(ddof=1))


def seeds(name: str, count: int) -> None:
    """A sample is drawn in chunks, as a study's is, so its first chunks are the smaller studies."""
    found: dict[int, list[tuple[float, float]]] = {size: [] for size in Levels.chunks}
    for seed in range(count):
        sampler = sampler_of(case := CASES[name](seed))
        parts = [
            sampler.sample(*chunk) if chunk[0] else sampler.first_chunk() for chunk in chunks(max(found))
        ]
        for size, own in found.items():
            own.append(
                unsafe_value(Estimate(case.analysis, pd.concat(parts, ignore_index=True)[:size]), case)
            )
    for size, own in found.items():
        report(f"{name}, {size} realisations", own, np.mean(found[max(found)], axis=0)[0])


def stopping(name: str, count: int) -> None:
    cases = [CASES[name](seed) for seed in range(count)]
    found = [Estimate(case.analysis, sampler_of(case).complete(5000, 0.003)) for case in cases]
    report(
        f"{name}, to 0.003 with {np.mean([len(one.rows) for one in found]):.0f} realisations",
        list(map(unsafe_value, found, cases)),
    )


def devices(name: str, count: int) -> None:
    """Those of the draws are tried on the coarse mesh alone. None of the devices costs a solve."""

    def samples(levels: int) -> list[tuple[Case, Any, pd.DataFrame]]:
        cases = [CASES[name](seed) for seed in range(count)]
        analyses = [
            one.analysis
            if levels > 1
            else replace(one.analysis, ladder=Ladder(one.analysis.ladder.levels[:1]))
            for one in cases
        ]
        with mock.patch.object(Sampler, "_probed", lambda _, table, rows: table):
            return [
                (case, one, Sampler(one, Realisations(case)).complete(200, None))
                for case, one in zip(cases, analyses, strict=True)
            ]

    def variance(label: str, drawn: list[tuple[Case, Any, pd.DataFrame]]) -> float:
        return report(
            f"{name}, {label}", [unsafe_value(Estimate(one, table), case) for case, one, table in drawn]
        )

    # Each is switched off by a constant. Those that act after the solves need no new sample.
    for levels, switches in (
        (
            1,
            [
                ("control variate", Draws, "most_control", 0.0, False),
                ("curvature", Pilot, "least_curvature", np.inf, True),
                ("narrowing", Draws, "narrowest", 1.0, True),
                ("shortfall", Draws, "shortfall", 0.0, True),
            ],
        ),
        (
            3,
            [
                ("a correction for each way", Levels, "stratum_solves", 10**9, False),
                ("the prior on the scatter", Levels, "prior_solves", 2, False),
                ("later passes", Levels, "passes", 1, False),
                ("inclusion by influence", Levels, "even_inclusion", 1.0, True),
            ],
        ),
    )[name == "punching" :]:
        drawn = samples(levels)
        usual = variance(f"{levels} levels", drawn)
        for label, record, constant, value, draws_again in switches:
            with mock.patch.object(record, constant, value):
                without = variance(f"without {label}", samples(levels) if draws_again else drawn)
            print(f"    it saves {without / usual:.2f} times", flush=True)


if __name__ == "__main__":
    checks = {check.__name__: check for check in (seeds, stopping, devices)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("check", choices=checks)
    parser.add_argument("cases", nargs="+", choices=CASES)
    parser.add_argument("--seeds", type=int, default=200)
    given = parser.parse_args()
    for name in given.cases:
        checks[given.check](name, given.seeds)
