"""Prints the plane-strain figures of docs/solvers.md. Name the sections to run, or run them all."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import argparse
import math
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np
import solver_elastic_reference as scikit_fem
from solver_reference import free_reference_solver, optimum

import bearcal
from bearcal.footings.collapse import Loaded, strip
from bearcal.footings.given_soil import GivenSoil
from bearcal.numerics.dilation import reduced_strength
from bearcal.numerics.plane_strain.averaging import to_points
from bearcal.numerics.plane_strain.collapse import collapse, overburden
from bearcal.numerics.plane_strain.elastic import ElasticGround, settle
from bearcal.numerics.plane_strain.elastoplastic import Conditions, Strength
from bearcal.numerics.plane_strain.fan_mesh import COARSE, PRODUCTION, Layout, ample_extent
from bearcal.numerics.plane_strain.ground import Ground
from bearcal.numerics.plane_strain.mesh import cell_mesh, rectangular_mesh
from bearcal.numerics.plane_strain.viscoplastic import fail_or_hold

CELL, WIDTH = 0.15, 1.5
N_GAMMA = {False: (1.5786, 3.4611, 7.653, 17.577, 43.187), True: (2.839, 6.491, 14.75, 34.48, 85.57)}
DAVIS_AND_BOOKER = {1: 5.982, 2: 6.661, 4: 7.819, 10: 10.671, 20: 14.683}
INFLUENCE = {0.5: 0.330, 1: 0.583, 2: 0.924, 3: 1.146, 5: 1.435, 10: 1.833}


def fields(count: int, shape: tuple[int, int] = (32, 128), seed: int = 1) -> np.ndarray:
    return bearcal.random_field(shape, CELL, 2.0, seed=seed, count=count)


def depths(cell: float, depth: float, breadth: float) -> np.ndarray:
    return (np.mgrid[: round(depth / cell), : round(breadth / cell)][0] + 0.5) * cell


def show(name: str, found: object, expected: object) -> None:
    print(f"{name}:", *(f"{error:+.2%}" for error in np.ravel(np.divide(found, expected) - 1)), flush=True)


def cpu_time(work: Callable[[], object]) -> float:
    start = time.thread_time()
    work()
    return time.thread_time() - start


def exact() -> None:
    """`strip_capacity` against exact and published solutions."""
    ones = np.ones((30, 160))

    def pressure(*soil: object, **options: object) -> float:
        return bearcal.strip_capacity(*soil, **options).pressure

    for width, cell in ((1, 0.005), (1, 0.01), (2, 0.005), (2, 0.01)):
        z = depths(cell, 2 * width, 5 * width) / width
        found = [pressure(1 + k * z, 0, cell, width) for k in DAVIS_AND_BOOKER]
        show(f"Davis and Booker, B = {width}, cell {cell}", found, list(DAVIS_AND_BOOKER.values()))
    h = np.array([0.25, 0.5, 0.75, 0.95])
    green = 1 + np.pi / 2 + np.arccos(h) + np.sqrt(1 - h**2)
    show(
        "Green",
        [pressure(ones, 0, free=True, inclination=a) for a in np.degrees(np.arctan(h / green))],
        green,
    )
    for rough in (False, True):
        for e in (0.1, 1 / 6, 0.25, 1 / 3):
            result = bearcal.strip_capacity(ones, 0, free=True, rough=rough, eccentricity=e)
            found = [*result.mesh_pressures, result.pressure]
            show(
                f"Meyerhof, {rough=}, e/B = {e:.3f}, two meshes and their limit",
                found,
                (2 + np.pi) * (1 - 2 * e),
            )
    for rough, free in ((False, False), (True, False), (True, True)):
        sands = (angle * ones for angle in range(20, 45, 5))
        found = [pressure(0, sand, unit_weight=2, rough=rough, free=free) for sand in sands]
        show(f"N_γ from 20 to 40°, {rough=}, {free=}", found, N_GAMMA[rough])
    show("Mandel and Salençon", [pressure(ones[:rows], 0, rough=True) for rows in (5, 2)], [5.30, 6.73])
    crust = pressure(np.where(depths(0.1, 4, 16) < 0.5, 1, 0.2), 0, rough=True)
    print(f"Merifield and others, 2.16 to 2.44: {crust:.3f}")


def clarabel() -> None:
    """A free footing on ten random soils, against Clarabel on a mesh of 5,940 elements."""
    layout, noise = Layout(6, 6, 12, 45, 36), fields(20, (24, 96))
    for k in range(10):
        mean_c, mean_phi, weight, surcharge = [(50, 0, 0, 0), (30, 20, 0, 0), (10, 25, 18, 10)][k % 3]
        c, phi = mean_c * np.exp(0.3 * noise[k]), mean_phi * (1 + 0.3 * np.tanh(noise[10 + k] / 2))
        rough, e, angle = k % 2 == 1, 0.1 * (k % 4), 10.0 * (k % 4 == 1)
        given = {"cell": CELL, "width": WIDTH, "unit_weight": weight, "surcharge": surcharge, "rough": rough}
        ours, mirrored = (
            bearcal.strip_capacity(
                c[:, ::s], phi[:, ::s], **given, free=True, eccentricity=s * e, inclination=s * angle
            )
            for s in (1, -1)
        )
        soil = GivenSoil(c, np.radians(phi), CELL, WIDTH, weight, surcharge)
        ground, *_ = strip.ground_of(Loaded(soil, WIDTH, None, math.tan(math.radians(angle)), e), layout)
        theirs = optimum(free_reference_solver(ground, weight, 1e-4, rough), 1e-3)
        held = bearcal.strip_capacity(c, phi, **given).pressure
        show(
            f"Soil {k} against Clarabel, its mirror image and a held footing",
            ours.pressure,
            [theirs, mirrored.pressure, held],
        )


def _sands(layout: Layout, count: int, rough: bool, free: bool, noise: np.ndarray) -> Iterator[Ground]:
    """Mean φ from 25 to 45°, and half of them at 45°, with V_φ = 0.1; any width, cover and direction."""
    random = np.random.default_rng([count, rough, free])
    for _ in range(count):
        phi, width = math.radians(min(random.uniform(25, 65), 45)), math.exp(random.uniform(-1, 1.6))
        mesh = layout.mesh(width, phi, *ample_extent(width, phi, 4.8))
        (local,) = to_points(mesh, noise[random.integers(len(noise)), None], CELL, random.uniform(0, 19.2))
        friction, surcharge = phi * (1 + 0.3 * np.tanh(local / 3)), random.choice([0.0, 2.0, 20.0])
        ratio, e = free * random.integers(2) * random.uniform(-1, 1, 2) * [rough, width / 2]
        weight = overburden(mesh, 18, surcharge)
        yield Ground(mesh, weight * np.tan(friction), friction, ratio, e, surcharge, weight)


def sand(coarse: int = 25_000, production: int = 2_000) -> None:
    """Every solve on sand must converge: this many for each of four kinds of footing."""
    noise = fields(1000)
    for name, layout, count in (("coarse", COARSE, coarse), ("production", PRODUCTION, production)):
        for rough, free in ((False, False), (True, False), (False, True), (True, True)):
            results = collapse(layout.topology, _sands(layout, count, rough, free, noise), rough, free=free)
            print(
                f"{name}, {rough=}, {free=}: solves by attempts",
                dict(Counter(r.attempts for r in results)),
                flush=True,
            )


def cost() -> None:
    """CPU time of a free footing over a held one's: the best of seven turns each."""
    noise = fields(100)
    for name, layout in (("coarse", COARSE), ("production", PRODUCTION)):
        for soil, c, phi, weight in (("clay", 50, 0.0, 0), ("c-φ", 50, 0.35, 0), ("sand", 0, 0.6, 18)):
            mesh = layout.mesh(WIDTH, phi, *ample_extent(WIDTH, phi, 4.8))
            pressure, grounds = overburden(mesh, weight, 0), []
            for ln_c, angle in (to_points(mesh, noise[k : k + 2], CELL, 0.0) for k in range(0, 100, 2)):
                friction = phi * (1 + 0.3 * np.tanh(angle / 3))
                grounds.append(
                    Ground(
                        mesh,
                        c * np.exp(0.4 * ln_c) + pressure * np.tan(friction),
                        friction,
                        overburden=pressure,
                    )
                )
            leaning = [ground._replace(shear_ratio=0.15, eccentricity=0.15 * WIDTH) for ground in grounds]
            runs = [
                (grounds, False, False),
                (grounds, False, True),
                (grounds, True, False),
                (grounds, True, True),
                (leaning, True, True),
            ]
            times = np.array([[_time_of(*run) for run in runs] for _ in range(7)]).min(axis=0)
            ratios = times[[1, 3, 4]] / times[[0, 2, 2]]
            print(f"{name}, {soil}: smooth, rough, rough and leaning", ratios.round(2), flush=True)


def _time_of(grounds: list[Ground], rough: bool, free: bool) -> float:
    return cpu_time(lambda: list(collapse(grounds[0].mesh.topology, grounds, rough, free=free)))


def dilation() -> None:
    """The share of the associated capacity that is kept: viscoplastic, then by Davis's reduced strength."""
    mesh, ratios = cell_mesh(12, 72, 0.25, WIDTH), (1, 2 / 3, 0.3, 0)
    noise = np.repeat(bearcal.random_field((12, 72), 0.25, 2.0, seed=1, count=8).reshape(4, 2, -1), 4, axis=2)
    for c, degrees, weight, surcharge in ((50, 20, 0, 0), (50, 30, 0, 0), (0, 30, 18, 10)):
        soils = [(c * np.exp(0.3 * a), math.radians(degrees) * (1 + 0.3 * np.tanh(b / 3))) for a, b in noise]
        conditions = Conditions(unit_weight=weight, surcharge=surcharge, rough=bool(weight))
        paths = fail_or_hold(
            mesh, conditions, [Strength(*soil, r * soil[1]) for r in ratios for soil in soils]
        )
        pressure, reduced = (
            overburden(mesh, weight, surcharge),
            [reduced_strength(*soil, r) for r in ratios for soil in soils],
        )
        grounds = [
            Ground(mesh, s.cohesion + pressure * np.tan(s.friction), s.friction, surcharge=surcharge)
            for s in reduced
        ]
        davis = [result.pressure for result in collapse(mesh.topology, grounds, conditions.rough)]
        both = np.reshape([[path.pressure.max() for path in paths], davis], (2, len(ratios), -1))
        kept = (both[:, 1:] / both[:, :1]).mean(axis=2).round(3)
        print(f"c = {c}, φ = {degrees}°, ψ/φ = 2/3, 0.3, 0:", *kept, flush=True)


def settlement() -> None:
    """`strip_settlement` against the influence factors, and against scikit-fem for accuracy and speed."""
    layers = [np.ones((round(10 * depth), round(100 * depth + 10))) for depth in INFLUENCE]
    found = [bearcal.strip_settlement(layer, 0.3, 0.1, 1, 1).settlement for layer in layers]
    show("Influence factors", found, list(INFLUENCE.values()))
    for k, noise in enumerate(fields(10, (16, 64))):
        young, poisson, rough, free = np.exp(0.5 * noise), (0.3, 0.2, 0.45)[k % 3], k % 2 == 1, k % 4 > 1
        ours = bearcal.strip_settlement(young, poisson, CELL, WIDTH, 1e-3, rough=rough, free=free)
        theirs = 1e-3 * scikit_fem.on_cells(young, poisson, CELL, WIDTH, rough, free, split=3)[0]
        moves = [ours.settlement, math.radians(ours.tilt)][: 1 + free]
        show(f"Soil {k} against scikit-fem: settlement, and tilt if free", moves, theirs[: 1 + free])

    x, z = CELL * (np.arange(31) - 15), CELL * np.arange(11)
    mesh, basis = rectangular_mesh(x, z, WIDTH), scikit_fem.basis_on(x, z, reduced=True)
    soils = np.exp(0.5 * fields(40, (10, 30)))
    grounds = [ElasticGround(mesh, np.repeat(soil, 4), 0.3) for soil in soils]
    first = soils[0].T.ravel()  # scikit-fem numbers its elements down each column
    show(
        "The same 300 elements",
        next(settle(mesh.topology, grounds)).settlement,
        scikit_fem.flexibility(basis, first, 0.3, WIDTH, False, False),
    )
    ours = min(cpu_time(lambda: list(settle(mesh.topology, grounds))) for _ in range(5)) / len(grounds)
    theirs = min(
        cpu_time(lambda: scikit_fem.flexibility(basis, first, 0.3, WIDTH, False, False)) for _ in range(5)
    )
    print(f"{1e3 * ours:.2f} ms against {1e3 * theirs:.0f} ms: {theirs / ours:.0f} times as fast")


def main() -> None:
    sections = {one.__name__: one for one in (exact, clarabel, sand, cost, dilation, settlement)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=", ".join(sections))
    names = parser.parse_args().sections or list(sections)
    if unknown := set(names) - set(sections):
        parser.error(f"there is no section {min(unknown)}")
    warnings.filterwarnings("ignore", "The walls are near")  # scikit-fem has the same walls
    for name in names:
        print(f"## {sections[name].__doc__}", flush=True)
        sections[name]()


if __name__ == "__main__":
    main()
