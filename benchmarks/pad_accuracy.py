"""The evidence for the pad's solver: python benchmarks/pad_accuracy.py [CHECK ...]"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import argparse
from collections import Counter
from dataclasses import replace
from itertools import product

import numpy as np
from pad_soils import CELL, DEPTH, WIDTH, ground, soils

import bearcal
from bearcal.numerics.bearing import n_c
from bearcal.numerics.extrapolation import extrapolated
from bearcal.numerics.solid.collapse import Ground, collapse
from bearcal.numerics.solid.ladder import (
    COARSE,
    FINE,
    PRODUCTION,
    collapse_mesh,
    elastic_mesh,
    graded_layout,
    mechanism_extent,
)
from bearcal.numerics.solid.settlement import settle

QUARTER = True, True
# Rough rectangles on clay by L / B: the fit of Gourvenec, Randolph and Kingsnorth (2006) to finite elements.
PUBLISHED = {1: 5.90, 2: 5.61, 5: 5.35}


def convergence() -> None:
    """N_c of a rough base on uniform soil, on each mesh and extrapolated."""
    for degrees, aspect in ((0, 1), (30, 1), (0, 2), (0, 5), (0, 100)):
        phi, found, levels = np.radians(degrees), [], range(1, 5 if aspect == 1 else 4)
        for level in levels:
            layout = replace(graded_layout(level), mirrors=QUARTER)
            mesh = collapse_mesh(layout, 1.0, aspect, phi, *mechanism_extent(1.0, aspect, phi, np.inf))
            ones = np.ones(len(mesh.volumes))
            found.append(collapse(Ground(mesh, ones, phi * ones), True, 3e-3).pressure)
        limit = extrapolated(*found[-2:], levels[-1] / levels[-2])
        known = float(n_c(phi)) if aspect == 100 else PUBLISHED[aspect] if not degrees else None
        against = f", {limit / known - 1:+.1%} from {known:.4g}" if known else ""
        print(f"φ = {degrees}°, L / B = {aspect}: {np.round(found, 3)} → {limit:.3f}{against}")


def settlement() -> None:
    """δE / qB of a smooth square, over that by the layer's exact compliance."""
    from bearcal.design.settlement import influence_factor

    for depth in (0.5, 1, 2, 3, 5, 10):
        meshes = (elastic_mesh(layout, 1.0, 1.0, depth) for layout in (COARSE, PRODUCTION, FINE))
        found = [settle(mesh, np.ones(len(mesh.volumes)), 0.3).settlement for mesh in meshes]
        errors = np.array(found) / influence_factor(depth, 0.3, False, 1.0) - 1
        print(f"H / B = {depth}: " + ", ".join(f"{error:+.2%}" for error in errors))


def symmetry() -> None:
    """The largest change in load when a random soil is turned or mirrored."""
    for kind, layout in product(("clay", "c-φ"), (COARSE, PRODUCTION)):
        (soil,) = soils(kind, 0.5, 2.0, 1)
        images = [soil, np.rot90(soil, 1, (2, 3)), np.flip(soil, 2), np.flip(soil, 3), soil.swapaxes(2, 3)]
        found = np.array([collapse(ground(kind, one, layout), True, free=True).pressure for one in images])
        print(f"{kind}, {layout.sides[0]} bricks a side: {np.abs(found / found[0] - 1).max():.1e}")


def long_footing() -> None:
    """A 100 : 1 rectangle on soil that is uniform along it and mirrored across it, over the strip."""
    for kind in ("clay", "c-φ"):
        for soil in soils(kind, 0.3, 2.0, 1):
            c, phi = np.exp(soil[0, :, 0]), np.degrees(soil[1, :, 0])
            c, phi = (np.hstack([one[:, :25], one[:, 24::-1]]) for one in (c, phi))
            strip = bearcal.strip_capacity(c, phi, CELL, WIDTH)
            along = (
                np.repeat(one[:, None], round((100 * WIDTH + 4 * DEPTH) / CELL), axis=1) for one in (c, phi)
            )
            pad = bearcal.pad_capacity(*along, CELL, WIDTH, 100 * WIDTH)
            print(f"{kind}: {pad.pressure / strip.pressure - 1:+.1%} ± {pad.error / pad.pressure:.1%}")


def robustness() -> None:
    """Attempts needed by 2016 random soils. A failure stops the run."""
    attempts: Counter[int] = Counter()
    cases = product(("clay", "c-φ", "sand"), (0.3, 0.5), (0.5, 2.0, 8.0))
    for seed, (kind, v_c, theta) in enumerate(cases):
        random = np.random.default_rng(seed)
        for index, soil in enumerate(soils(kind, v_c, theta, 112, seed)):
            layout = FINE if index == seed % 4 else PRODUCTION if index < 12 else COARSE
            rough, free = bool(index % 2), index % 4 > 1
            problem = ground(kind, soil, layout, WIDTH * (2 if index % 7 == 6 else 1))
            if index % 8 == 7:
                problem = problem._replace(
                    shear_ratio=random.uniform(0, 0.5), eccentricity=random.uniform(-0.6, 0.6)
                )
            attempts[collapse(problem, rough, free=free).attempts] += 1
        print(f"{kind}, V_c = {v_c}, θ = {theta}: so far {dict(attempts)}", flush=True)


if __name__ == "__main__":
    checks = {
        check.__name__: check for check in (convergence, settlement, symmetry, long_footing, robustness)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checks", nargs="*", default=list(checks), help=", ".join(checks))
    for name in parser.parse_args().checks:
        print(checks[name].__doc__, flush=True)
        checks[name]()
