"""The evidence for a pad's resistance factors: python benchmarks/pad_calibration.py [CHECK ...]

The pad is that of config/pad.yaml.
"""

import argparse
import math
import resource
import time
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np
import yaml
from cases import case_of, shown, simulate

from bearcal.calibration.realisations import Realisations, sampler_of
from bearcal.footings.models import rectangle
from bearcal.footings.outcomes import Trial
from bearcal.numerics.extrapolation import extrapolated
from bearcal.numerics.solid.ladder import graded_layout
from bearcal.reliability.model import COARSE, FINE, PRODUCTION

STUDY = yaml.safe_load((Path(__file__).parents[1] / "config/pad.yaml").read_text())
PAD = {block: STUDY[block] for block in ("footing", "loads")}
POINT = {"v_c": 0.3, "theta": 4, "r": 4.5}


def cost() -> None:
    """One factor at p_m = 0.001, to a standard error of 0.01 or better."""
    started = time.process_time()
    found = simulate(case_of(POINT | {"p_m": 1e-3}, model=PAD), 5000, 0.01)
    solves = " + ".join(str(found[f"solves_{name}"]) for name in ("coarse", "production", "fine"))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"φ_g = {shown(found)} from {solves} solves: {time.process_time() - started:.0f} s, {peak:.0f} MB")


def sampling() -> None:
    """Near p_f = 0.05: importance and plain sampling, and a count of failures on the production mesh."""
    for count, choices in (
        (100, {}),
        (400, {"sampling": "plain"}),
        (400, {"sampling": "plain", "loads": "sampled"}),
    ):
        case = case_of(POINT | {"phi_g": 0.7}, model=PAD, mesh_correction=False, **choices)
        print(f"{count} realisations, {choices}: p_f = {shown(simulate(case, count), 'p_f')}", flush=True)


def seeds() -> None:
    """The scatter of a factor over six seeds, beside its standard errors."""
    rows = [simulate(case_of(POINT | {"p_m": 1e-3}, seed, PAD), 50) for seed in range(1, 7)]
    factors, errors = np.transpose([(row["phi_g"], row["phi_g_se"]) for row in rows])
    print(
        f"{factors.round(4)}: deviation {factors.std(ddof=1):.4f}, errors {np.sqrt(np.mean(errors**2)):.4f}"
    )


def meshes() -> None:
    """The error in ln load that is taken to be left on the fine mesh, and that found on far finer ones.

    The soils are those that importance sampling draws, mirrored from one quarter.
    """
    for point in ({"v_c": 0.5, "theta": 2, "r": 0}, POINT):
        sampler, rows = sampler_of(case_of(point | {"p_m": 1e-3}, model=PAD)), []
        share, _ = sampler.analysis.ladder.remaining
        for index in range(4):
            trial, loads = sampler.model.build(sampler.point(index)).trial, []
            # A smooth base's mechanism is small, so a tighter mesh is finer still.
            for level, room in ((1, 1.2), (2, 1.2), (3, 0.7), (4, 0.7), (3, 2.0)):
                layout = replace(graded_layout(level), sides=(max(2 * level, 4),) * 2, mirrors=(True, True))
                with (
                    mock.patch.object(rectangle, "_LAYOUTS", [layout] * 3),
                    mock.patch.object(rectangle, "_ROOMS", [room] * 3),
                ):
                    loads.append(next(sampler.model.main.solve([trial], FINE)).resistance)
            production, fine, finer, finest, wide = loads
            assumed = math.log(production / fine) * share / (1 - share)
            rows.append(
                (assumed, math.log(fine / extrapolated(finer, finest, 4 / 3)), math.log(wide / finer))
            )
        print(f"{point}: assumed, found, wider mesh: {np.mean(rows, axis=0).round(4)}", flush=True)


def cells() -> None:
    """The change in ln load when the cells are halved, on the same soils."""
    sampler = sampler_of(case_of(POINT | {"p_m": 1e-3}, model=PAD, cell=0.15))
    changes = []
    for index in range(6):
        trial = sampler.model.build(sampler.point(index)).trial
        coarsened = trial.soil.copy()
        for axis in (1, 2, 3):
            pairs, whole = np.moveaxis(coarsened, axis, 0), coarsened.shape[axis] // 2 * 2
            pairs[:whole:2] = pairs[1:whole:2] = (pairs[:whole:2] + pairs[1:whole:2]) / 2
        small, large = sampler.model.main.solve([trial, trial._replace(soil=coarsened)], FINE)
        changes.append(math.log(small.resistance / large.resistance))
    print(f"{np.mean(changes):+.4f} ± {np.std(changes, ddof=1) / math.sqrt(len(changes)):.4f}")


def sand() -> None:
    """The pressure on uniform sand, on each mesh and as extrapolated by refinements 1 and 2."""
    for phi, shear_ratio, off_centre, embedment in (
        (35, 0.1, 0.15, 0),
        (35, 0.1, 0.15, 0.15),
        (33, 0.1, 0.15, 0.5),
        (33, 0, 0, 0),
    ):
        model = {
            "soil": {"mean_c": 0, "mean_phi": phi, "v_phi": 0.1, "unit_weight": 18, "depth": 10},
            "footing": {"shape": "square", "base": "rough", "movement": "free", "embedment": embedment},
        }
        pressures, limits = [], []
        for refinement, levels in (1, (COARSE, PRODUCTION, FINE)), (2, (FINE,)):
            case = case_of({"v_c": 0, "theta": 4, "width": 2}, model=model, refinement=refinement)
            soils = Realisations(case)
            trial = Trial(np.zeros(soils.soil.shape), 2.0, shear_ratio, 2 * off_centre)
            pressures += [next(soils.main.solve([trial], level)).resistance / 4 for level in levels]
            limits.append(extrapolated(*pressures[-2:], 1 / case.analysis.ladder.remaining[0]))
        print(phi, shear_ratio, off_centre, embedment, np.round(pressures), np.round(limits), flush=True)


def bases() -> None:
    """The factor for other bases, and the load on the mean soil over the design equation's."""
    for base, movement in (("smooth", "held"), ("rough", "free")):
        model = PAD | {"footing": {"shape": "square", "base": base, "movement": movement}}
        case = case_of(POINT | {"p_m": 1e-3}, model=model)
        sampler, state = sampler_of(case), case.limit_state
        trial = sampler.model.build(sampler.point(0)).trial
        even = trial._replace(soil=0 * trial.soil)
        loads = [next(sampler.model.main.solve([even], mesh)).resistance for mesh in (PRODUCTION, FINE)]
        pressure = extrapolated(*loads, 1 / state.remaining_error(1)[0]) / trial.width**2
        bias = pressure / state.rule.pressure(state.mean_soil, trial.width)
        print(f"{base}, {movement}: φ_g = {shown(simulate(case, 50))}; bias {bias:.3f}", flush=True)


if __name__ == "__main__":
    checks = {check.__name__: check for check in (cost, sampling, seeds, meshes, cells, sand, bases)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checks", nargs="*", default=list(checks), help=", ".join(checks))
    for name in parser.parse_args().checks:
        print(checks[name].__doc__, flush=True)
        checks[name]()
