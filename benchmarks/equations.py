"""The design equations against two other programs, on 200 random cases each.

pip install geofound geotech-references; python benchmarks/equations.py
"""

import math
from collections.abc import Callable

import geofound
import numpy as np
from geotech_references.dm7_2.chapter5 import hansen_depth_factors
from geotech_references.eurocode_7_1.equations import drained_bearing_resistance, undrained_bearing_resistance

from bearcal.design.rule import Characteristic, CollapseRule


class Case:
    def __init__(self, random: np.random.Generator) -> None:
        low, high = (1, 15, 15, 0.5, 1, 0, 0, 0), (80, 42, 21, 5, 9, 2, 0.25, 0.15)
        values = random.uniform(low, high)
        self.c, self.phi, self.weight, self.width, self.aspect, self.depth, self.slope, self.offset = values
        self.effective, self.length = self.width * (1 - 2 * self.offset), self.aspect * self.width
        self.area, self.surcharge = self.effective * self.length, self.weight * self.depth

    def ours(self, equation: str, inclined: bool = True) -> float:
        """The vertical load at failure."""
        rule = CollapseRule(
            (), equation, "resistance", True, self.weight, self.depth, None, self.aspect, not self.phi
        )
        direction = (self.slope, self.offset * self.width) if inclined else (0, 0)
        pressure = rule.pressure(Characteristic(self.c, math.radians(self.phi)), self.width, *direction)
        return pressure * self.width * self.length

    def annex_d(self, load: float, weight: float, surcharge: float) -> float:
        size = self.effective, self.length
        found = drained_bearing_resistance(
            self.phi, self.c, surcharge, weight, *size, H=self.slope * load, V=load
        )
        return found["bearing_pressure_kpa"] * self.area


def ec7_2004_drained(case: Case) -> float:
    load = case.ours("ec7_2004")
    return load / case.annex_d(load, case.weight, case.surcharge)


def ec7_2004_undrained(case: Case) -> float:
    case.phi, case.c, case.slope = 0, case.c + 20, case.slope / 3
    load = case.ours("ec7_2004")
    found = undrained_bearing_resistance(
        case.c, case.surcharge, case.effective, case.length, H=case.slope * load
    )
    return load / (found["bearing_pressure_kpa"] * case.area)


def ec7_2025_sand(case: Case) -> float:
    """No program has it whole. On sand it is Annex D with Vesić's N_γ and Brinch Hansen's d_q."""
    case.c, phi = 0, math.radians(case.phi)
    load = case.ours("ec7_2025")
    n_q = math.exp(math.pi * math.tan(phi)) * math.tan(math.pi / 4 + phi / 2) ** 2
    d_q = hansen_depth_factors(case.depth, case.effective, case.phi)[1]
    return load / case.annex_d(load, case.weight * (n_q + 1) / (n_q - 1), case.surcharge * d_q)


def _vesic(case: Case) -> float:
    soil = geofound.create_soil(case.phi, case.c, case.weight)
    footing = geofound.create_foundation(case.length, case.width, case.depth)
    return case.ours("aashto", False) / (
        geofound.capacity_vesic_1975(soil, footing) * case.width * case.length
    )


def aashto_at_the_surface(case: Case) -> float:
    case.depth = 0
    return _vesic(case)


def aashto_on_sand_deeper_than_wide(case: Case) -> float:
    case.c, case.depth = 0, case.width * (1.01 + case.depth)
    return _vesic(case)


def aashto_on_sand_shallower(case: Case) -> float:
    """These differ: Vesić's d_q has D/B up to 1, where AASHTO's keeps its arctangent."""
    case.c, case.depth = 0, case.width * case.depth / 2
    return _vesic(case)


CHECKS: list[Callable[[Case], float]] = [
    ec7_2004_drained,
    ec7_2004_undrained,
    ec7_2025_sand,
    aashto_at_the_surface,
    aashto_on_sand_deeper_than_wide,
    aashto_on_sand_shallower,
]

if __name__ == "__main__":
    for check in CHECKS:
        random = np.random.default_rng(1)
        worst = max(abs(check(Case(random)) - 1) for _ in range(200))
        print(f"{check.__name__:35} greatest difference {worst:.1e}")
