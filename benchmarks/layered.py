"""Layered and thinly bedded ground against independent answers. docs/verification.md quotes it.

quadrature  θ = ∞, on random profiles of two layers, against quadrature over the public solvers
subset      finite θ, on up to four layers, against subset simulation (Au and Beck 2001) on the same mesh
rows        the default factor on thin beds, against that on rows a quarter as high
cells       the stated error of the cells, against what smaller ones change on the same soils
"""

import argparse
import math
import warnings
from dataclasses import replace
from typing import Any
from unittest import mock

import numpy as np
from cases import Blocks, case_of, shown, simulate
from scipy.interpolate import RegularGridInterpolator
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

import bearcal
from bearcal.arrays import Array
from bearcal.calibration.case import Case
from bearcal.calibration.realisations import Realisations, sampler_of
from bearcal.numerics.extrapolation import extrapolated
from bearcal.reliability.estimator import Estimate
from bearcal.reliability.model import COARSE, FINE, PRODUCTION, Ladder, Point
from bearcal.reliability.sample import Sample
from bearcal.reliability.sampler import Sampler

WIDTH, DEPTH, CELL, WEIGHT, EMBEDMENT, LOAD_VARIATION = 2.0, 10.0, 0.25, 18.0, 0.5, 0.1
LOAD_DEVIATION = math.sqrt(math.log1p(LOAD_VARIATION**2))


def random_layer(random: np.random.Generator, is_sand: bool, is_top: bool) -> Blocks:
    """The top is the stronger and the steadier on average, so that either may govern."""
    if is_sand:
        phi, variation = ((31, 37), (0.03, 0.07)) if is_top else ((26, 32), (0.07, 0.14))
        return {"mean_c": 0, "mean_phi": random.uniform(*phi), "v_phi": random.uniform(*variation)}
    c, variation = ((70, 160), (0.05, 0.25)) if is_top else ((60, 140), (0.3, 0.5))
    return {"mean_c": random.uniform(*c), "mean_phi": 0, "v_c": random.uniform(*variation)}


def random_layers(random: np.random.Generator, count: int, first: int) -> list[Blocks]:
    """The bits of `first` say which of the top two are sand."""
    kinds = [first & 1, first & 2, *random.integers(2, size=count - 2)]
    layers = [random_layer(random, bool(kind), not place) for place, kind in enumerate(kinds)]
    return [one | {"thickness": CELL * int(random.integers(2, 11))} for one in layers[:-1]] + layers[-1:]


def footing_on(layers: list[Blocks], shape: str, theta: float, load: float, seed: int, **soil: Any) -> Case:
    model = {
        "soil": {"depth": DEPTH, "unit_weight": WEIGHT, "layers": layers, **soil},
        "footing": {"shape": shape, "base": "rough", "embedment": EMBEDMENT},
        "loads": {
            "components": [{"name": "dead", "mean": load, "variation": LOAD_VARIATION, "factor": 1.35}]
        },
    }
    return case_of({"v_c": 0.3, "theta": theta, "width": WIDTH}, seed, model)


def uniform_layers(model: Realisations, normals: tuple[float, ...]) -> Point:
    vector = np.zeros(model.dimension)
    fields = vector[: math.prod(model.soil.shape)].reshape(model.soil.shape)
    for rows, normal in zip(model.soil.cells.rows, normals, strict=True):
        fields[:, rows] = normal
    return Point(vector, 1.0)


def public_resistance(layers: list[Blocks], shape: str, normals: tuple[float, ...]) -> float:
    def value(mean: float, variation: float, normal: float) -> float:
        variance = math.log1p(variation**2)
        return mean * math.exp(math.sqrt(variance) * normal - variance / 2)

    is_lower = (np.arange(round(DEPTH / CELL)) * CELL >= layers[0]["thickness"]).astype(int)
    plan = (320,) if shape == "strip" else (120, 120)
    c, phi = (
        np.multiply.outer(
            np.array(
                [value(one[mean], one.get(spread, 0), u) for one, u in zip(layers, normals, strict=True)]
            )[is_lower],
            np.ones(plan),
        )
        for mean, spread in (("mean_c", "v_c"), ("mean_phi", "v_phi"))
    )
    capacity = bearcal.strip_capacity if shape == "strip" else bearcal.pad_capacity
    found = capacity(c, phi, CELL, WIDTH, rough=True, unit_weight=WEIGHT, surcharge=WEIGHT * EMBEDMENT)
    return found.pressure * WIDTH ** len(plan)


def by_quadrature(layers: list[Blocks], shape: str, beta: float) -> tuple[float, float]:
    """The mean load that gives `beta`, and the share of p_f in which the lower layer is the weaker.

    The public solver is too slow for a dense table. The study's own mesh fills in between its values.
    """
    model = Realisations(footing_on(layers, shape, math.inf, 500 if shape == "strip" else 1000, 1))
    level, count = (PRODUCTION, 29) if shape == "strip" else (COARSE, 15)

    def own(axis: Array) -> Array:
        points = (uniform_layers(model, (top, lower)) for top in axis for lower in axis)
        return np.log([one.resistance for one in model.evaluate(points, level)]).reshape(len(axis), -1)

    few, many, all_ = np.array([-4.0, -2.0, 0.0]), np.linspace(-7, 3.5, count), np.linspace(-7, 3.5, 211)
    public = np.log([[public_resistance(layers, shape, (top, lower)) for lower in few] for top in few])
    grid = np.stack(np.meshgrid(all_, all_, indexing="ij"), -1)
    ln_resistance = RegularGridInterpolator((many, many), own(many))(grid)
    ln_resistance += RegularGridInterpolator((few, few), public - own(few))(grid.clip(-4, 0))
    masses = np.exp(-(grid**2).sum(axis=-1) / 2) / (2 * math.pi) * (all_[1] - all_[0]) ** 2

    def terms(ln_load: float) -> Array:
        return masses * ndtr((ln_load - LOAD_DEVIATION**2 / 2 - ln_resistance) / LOAD_DEVIATION)

    ln_load = brentq(lambda one: terms(one).sum() - ndtr(-beta), 0, 12)
    return math.exp(ln_load), float(terms(ln_load)[grid[..., 1] < grid[..., 0]].sum() / ndtr(-beta))


def described(layers: list[Blocks]) -> str:
    return " / ".join("sand" if one["mean_phi"] else "clay" for one in layers)


def quadrature(seeds: range, shape: str) -> None:
    misses = []
    for seed in seeds:
        random = np.random.default_rng([seed, shape == "strip"])
        layers, beta = random_layers(random, 2, seed), random.uniform(3, 5)
        load, lower = by_quadrature(layers, shape, beta)
        found = simulate(footing_on(layers, shape, math.inf, load, seed), 200 if shape == "strip" else 50)
        misses.append((found["beta"] - beta, found["beta_error"]))
        print(
            f"{seed:2} {described(layers)}, {lower:4.0%} below: β = {shown(found, 'beta')} for {beta:.3f}, "
            f"off by {misses[-1][0]:+.3f}, with a whole error of {misses[-1][1]:.3f}",
            flush=True,
        )
    off, errors = np.transpose(misses)
    within = (np.abs(off) <= 2 * errors).sum()
    print(f"{within} of {len(off)} within two whole errors; off by {off.min():+.3f} to {off.max():+.3f}")


def by_subsets(model: Realisations, random: np.random.Generator, count: int = 400) -> float:
    """p_f. The chains move by the preconditioned Crank-Nicolson step, and the load is the last variable."""
    ln_median = model.case.limit_state.demand.ln_median

    def draws(count: int) -> Array:
        return np.array([np.append(model.draw(random), random.standard_normal()) for _ in range(count)])

    def margins(vectors: Array) -> Array:
        solved = model.evaluate((Point(one[:-1], 1.0) for one in vectors), COARSE)
        return np.log([one.resistance for one in solved]) - ln_median - LOAD_DEVIATION * vectors[:, -1]

    vectors, probability, step = draws(count), 1.0, 0.6
    g = margins(vectors)
    while (threshold := np.sort(g)[count // 10]) > 0:
        kept = np.argsort(g)[: count // 10]
        chains, probability = [(vectors[kept], g[kept])], probability / 10
        for _ in range(9):
            now, at = chains[-1]
            trial = math.sqrt(1 - step**2) * now + step * draws(len(now))
            accepted = (at_trial := margins(trial)) < threshold
            chains.append((np.where(accepted[:, None], trial, now), np.where(accepted, at_trial, at)))
        vectors, g = (np.concatenate(part) for part in zip(*chains, strict=True))
        step *= 0.8
    return probability * float(np.mean(g < 0))


def subset(seeds: range, repeats: int = 6) -> None:
    def on_coarse_mesh(case: Case) -> Sampler:
        return Sampler(
            replace(case.analysis, ladder=Ladder(case.analysis.ladder.levels[:1])), Realisations(case)
        )

    for seed in seeds:
        random = np.random.default_rng([seed, 2])
        layers, theta, load = random_layers(random, 2 + seed % 3, seed), random.choice([4.0, 10, 30]), 500.0
        for _ in range(3):
            sampler = on_coarse_mesh(
                footing_on(layers, "strip", theta, load, seed, theta_vertical=1 + seed % 2)
            )
            load *= math.exp(Sample.of(sampler.analysis.demand, sampler.sample(0, 50)).shift_for(1e-4))
        case = footing_on(layers, "strip", theta, load, seed, theta_vertical=1 + seed % 2)
        sampler = on_coarse_mesh(case)
        found = Estimate(sampler.analysis, sampler.complete(500, None)).probability
        each = [by_subsets(Realisations(case), random) for _ in range(repeats)]
        beta = -ndtri(np.mean(each))
        error = np.std(each, ddof=1) / math.sqrt(repeats) * math.sqrt(2 * math.pi) * math.exp(beta**2 / 2)
        print(
            f"{seed:2} {described(layers)}, θ = {theta:g} m: β = {found.beta:.3f} ± {found.beta_se:.3f}, "
            f"and by subsets {beta:.3f} ± {error:.3f}",
            flush=True,
        )


def rows(shape: str) -> None:
    soils = {
        "clay": {"mean_c": 75, "mean_phi": 0},
        "sand": {"mean_c": 0, "mean_phi": 33, "v_phi": 0.1},
    }
    for name, soil in soils.items():
        for theta in (0.2, 0.5, 1.0):
            model = {
                "soil": soil | {"unit_weight": 19, "depth": 5, "theta_vertical": theta},
                "footing": {"shape": shape, "base": "rough", "embedment": 1},
                "design": {"code": "ec7_2004_da2"},
                "loads": {"components": [{"name": "dead", "mean": 600, "variation": 0.1}]},
            }
            case = case_of({"v_c": 0.4 * (name == "clay"), "theta": 10, "r": 5, "p_m": ndtr(-3.8)}, 1, model)
            count, (height,) = (
                1000 if shape == "strip" else 50,
                case.method.row_heights or (case.method.cell,),
            )
            usual = simulate(case, count)
            with (
                mock.patch("bearcal.soil.rows._LEAST_SHARE", 0.0),
                mock.patch("bearcal.numerics.fields.merged_rows._MOST_ENTRIES", 4e8),
            ):
                finer = simulate(replace(case, method=replace(case.method, row_heights=(height / 4,))), count)
            print(
                f"{name}, vertical θ = {theta:g} m: {shown(usual)} on rows of {height:g} m, and "
                f"{shown(finer)}: {usual['phi_g'] / finer['phi_g'] - 1:+.1%}, or "
                f"{(usual['phi_g'] - finer['phi_g']) / usual['phi_g_error']:+.1f} whole errors",
                flush=True,
            )


def cells(soils: int = 8) -> None:
    """Each soil is drawn in cells of 0.0375 m, and averaged into those of 0.15 m. Both meshes are refined."""
    heavy = {"unit_weight": 19, "theta_vertical": 1}
    for name, soil, v_c, theta in (
        ("the papers' soil", {}, 0.5, 2),
        ("clay in beds", heavy | {"mean_phi": 0}, 0.4, 10),
        ("sand in beds", heavy | {"mean_c": 0, "mean_phi": 33, "v_phi": 0.1}, 0, 10),
    ):
        case = case_of({"v_c": v_c, "theta": theta, "r": 4.5, "p_m": 1e-3}, 1, {"soil": soil}, cell=0.0375)
        sampler = sampler_of(case)
        trials = [sampler.model.build(sampler.point(index)).trial for index in range(soils)]
        refined = Realisations(replace(case, method=replace(case.method, refinement=2))).solver
        limits = []
        for size in (1, 4):
            given = [one._replace(soil=averaged(one.soil, size)) for one in trials]
            pairs = zip(*(refined.solve(given, level) for level in (PRODUCTION, FINE)), strict=True)
            limits.append(
                [extrapolated(a.resistance, b.resistance, 2, (a.unresolved, b.unresolved)) for a, b in pairs]
            )
        changes = np.log(np.divide(limits[1], limits[0]))
        error = changes.std(ddof=1) / math.sqrt(soils)
        large = sampler_of(replace(case, method=replace(case.method, cell=0.15)))
        stated = large.sample(0, 50).cell_error.mean() - sampler.sample(0, 50).cell_error.mean()
        print(
            f"{name}: {changes.mean():.4f} ± {error:.4f}, stated {stated:.4f}",
            flush=True,
        )


def averaged(soil: Array, size: int) -> Array:
    for axis in (1, 2):
        starts = np.arange(0, soil.shape[axis], size)
        counts = np.diff(starts, append=soil.shape[axis])
        means = np.add.reduceat(soil, starts, axis) / counts.reshape(-1, *[1] * (2 - axis))
        soil = np.repeat(means, counts, axis)
    return soil


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("check", choices=["quadrature", "subset", "rows", "cells"])
    parser.add_argument("--shape", choices=["strip", "square"], default="strip")
    parser.add_argument("--seeds", type=int, nargs=2, default=(0, 10), metavar=("FIRST", "END"))
    given = parser.parse_args()
    warnings.simplefilter("ignore", RuntimeWarning)
    if given.check == "quadrature":
        quadrature(range(*given.seeds), given.shape)
    elif given.check == "subset":
        subset(range(*given.seeds))
    elif given.check == "cells":
        cells()
    else:
        rows(given.shape)
