"""How often the 90 % intervals of `bearcal site` cover the truth: python benchmarks/site_coverage.py [N]

The cone here takes a moving average, which is not the smoothing that the estimate assumes.
"""

import sys
from typing import NamedTuple

import numpy as np
from scipy import signal

from bearcal.soundings.variability import estimate_variability

CELL = 0.005  # m, of the generated soil
CELLS_PER_READING = 4


class Case(NamedTuple):
    thickness: float
    v_c: float
    theta: float
    window: float = CELL  # the length that the cone averages over
    noise: float = 0  # standard deviation in ln c


CASES = [
    Case(10, 0.3, 0.2),
    Case(10, 0.3, 0.5),
    Case(10, 0.1, 1),
    Case(5, 0.5, 0.5),
    Case(5, 0.3, 0.5, window=0.15),
    Case(5, 0.3, 0.5, noise=0.08),
    Case(5, 0.3, 0.5, window=0.15, noise=0.03),
    Case(4, 0.3, 1),
    Case(2, 0.3, 1),
]


def generate(case: Case, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    window = round(case.window / CELL)
    rho = np.exp(-2 * CELL / case.theta)
    shocks = random.normal(size=round(case.thickness / CELL) + window)
    shocks[1:] *= np.sqrt(1 - rho**2)
    soil = np.sqrt(np.log1p(case.v_c**2)) * signal.lfilter([1], [1, -rho], shocks)
    felt = np.convolve(soil, np.full(window, 1 / window), "valid")[::CELLS_PER_READING]
    depth = 1 + CELL * CELLS_PER_READING * np.arange(len(felt))
    return depth, (15 + 2 * depth) * np.exp(felt + case.noise * random.normal(size=len(felt)))


def truth(case: Case) -> np.ndarray:
    """V_c and θ of the soil as the cone feels it. Averaging keeps σ²θ."""
    cells = CELL * np.arange(round(case.window / CELL))
    reduction = np.exp(-2 * np.abs(cells[:, None] - cells) / case.theta).mean()
    return np.array([np.sqrt(np.expm1(reduction * np.log1p(case.v_c**2))), case.theta / reduction])


def main(count: int) -> None:
    print(f"{count} soundings for each row; standard error of coverage {100 * np.sqrt(0.09 / count):.1f} %")
    print("thickness v_c theta window noise | covered % (V_c, θ) | truth above % | median estimate / truth")
    for seed, case in enumerate(CASES):
        random = np.random.default_rng(seed)
        fits = [estimate_variability(*generate(case, random)) for _ in range(count)]
        value, low, high = np.array([[fit.v_c, fit.theta] for fit in fits]).transpose(2, 0, 1) / truth(case)
        covered, above = 100 * ((low <= 1) & (high >= 1)).mean(axis=0), 100 * (high < 1).mean(axis=0)
        print(*case, "|", covered.round(1), "|", above.round(1), "|", np.median(value, axis=0).round(2))


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
