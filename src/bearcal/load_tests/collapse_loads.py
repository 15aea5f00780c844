"""The collapse pressure that a study would compute for each test, on uniform soil under a rough base."""

import math
import warnings
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import RBFInterpolator

from bearcal.arrays import Array
from bearcal.errors import RunError
from bearcal.footings.pad_capacity import pad_capacity
from bearcal.footings.strip_capacity import strip_capacity
from bearcal.load_tests.bias import equation_pressures
from bearcal.load_tests.reading import LoadTests
from bearcal.numerics.failures import SolveFailed
from bearcal.numerics.plane_strain.fan_mesh import ample_extent

NEAR_EXACT = "fenton"  # for a rough strip its N_c and N_q are exact, and its N_γ nearly so

_LONGEST_PAD = 30  # in widths; a longer one is a strip
_LEAST_SOLVED, _TRIALS, _CLOSE = 12, 5, 0.02


@dataclass(frozen=True)
class Modelling:
    """The settings of a study that change the load."""

    overburden: str = "surcharge"
    sides: str = "smooth"
    dilation_ratio: float = 1.0


class CollapseLoads(NamedTuple):
    pressures: Array
    error: float  # relative, in the mean
    solved: int  # tests that have a solve of their own, or that of one just like them


def _solved(test: dict[str, float], modelling: Modelling) -> tuple[float, float]:
    """The pressure and its error. The footing is 1 m wide, and its soil as much heavier."""
    depth, weight = test["D"] / test["B"], test["gamma"] * test["B"]
    offsets, is_buried = (
        (test["e"] / test["B"], test["eL"] / test["B"]),
        modelling.overburden == "soil" and depth > 0,
    )
    beside, below = (
        math.ceil(one)
        for one in ample_extent(1.0, math.radians(test["phi"]), math.inf, 0.0, depth * is_buried)
    )
    options: dict[str, Any] = {
        "rough": True,
        "unit_weight": weight,
        "dilation_ratio": modelling.dilation_ratio,
    }
    options |= {"embedment": depth, "sides": modelling.sides} if is_buried else {"surcharge": weight * depth}
    options |= {"inclination": test["inclination"], "eccentricity": math.hypot(*offsets)}
    options["free"] = bool(options["inclination"] or options["eccentricity"])
    rows, columns = below + math.ceil(depth * is_buried), 2 * beside + 1
    if test["aspect"] > _LONGEST_PAD:
        options["eccentricity"] = offsets[0]
        strip = strip_capacity(
            np.full((rows, columns), test["c"]),
            test["phi"],
            1.0,
            1.0,
            **options,
        )
        share = 1 - 2 * offsets[1] / test["aspect"]
        return share * strip.pressure, share * strip.error
    options |= {"shape": "circle"} if test["circle"] else {"length": test["aspect"]}
    options |= {"direction": math.degrees(math.atan2(offsets[1], offsets[0]))} if offsets[1] else {}
    soil = np.full((rows, columns + 2 * math.ceil(test["aspect"] / 2), columns), test["c"])
    pad = pad_capacity(soil, test["phi"], 1.0, 1.0, **options)
    return pad.pressure, pad.error


def _features(tests: LoadTests, pressures: Array) -> Array:
    """What the load over the equation's depends on, each scaled so that it matters about alike."""
    own = tests.columns
    shares = (
        1 - equation_pressures(tests, NEAR_EXACT, {name: 0.0 * own[name]}) / pressures for name in ("D", "c")
    )
    shape = (
        1 / own["aspect"],
        own["circle"],
        3 * own["e"] / own["B"],
        3 * own["eL"] / own["B"] / own["aspect"],
    )
    depth = np.arctan(own["D"] / own["B"]) / 2
    return np.round(np.column_stack([own["phi"] / 15, own["inclination"] / 15, *shape, depth, *shares]), 3)


def _interpolated(known: Array, values: Array, wanted: Array) -> Array:
    """A plane, and radial basis functions through what it leaves."""
    centre, mean = known.mean(axis=0), values.mean()
    slopes = np.linalg.lstsq(known - centre, values - mean, rcond=0.02)[0]
    rest = RBFInterpolator(known, values - mean - (known - centre) @ slopes, kernel="linear")
    return np.asarray(mean + (wanted - centre) @ slopes + rest(wanted))


def collapse_loads(tests: LoadTests, modelling: Modelling) -> CollapseLoads:
    """The test least like those solved is solved next, until five in a row were predicted within 2 %.

    The rest are interpolated, since a pad takes seconds, and tests scatter ten times as much.
    """
    by_equation = equation_pressures(tests, NEAR_EXACT)
    features, firsts, kinds = np.unique(
        _features(tests, by_equation), return_index=True, return_inverse=True, axis=0
    )
    done, ln_ratios, errors, misses = list[int](), list[float](), list[float](), list[float]()
    distances = np.full(len(features), np.inf)
    while distances.any() and (len(done) < _LEAST_SOLVED or max(misses[-_TRIALS:]) > _CLOSE):
        kind = int(distances.argmax())
        test, row = (
            {name: float(one[firsts[kind]]) for name, one in tests.columns.items()},
            tests.rows[firsts[kind]],
        )
        try:
            with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # their errors are kept
                pressure, error = _solved(test, modelling)
        except (SolveFailed, ValueError) as failure:
            raise RunError(f"the footing of row {row} could not be solved: {failure}") from None
        if not pressure:
            raise RunError(f"the footing of row {row} can carry no load in that direction; check the row")
        ln_ratio = math.log(pressure / by_equation[firsts[kind]])
        if len(done) > 1:
            misses.append(
                abs(float(_interpolated(features[done], np.array(ln_ratios), features[[kind]])[0]) - ln_ratio)
            )
        done, ln_ratios, errors = [*done, kind], [*ln_ratios, ln_ratio], [*errors, error / pressure]
        distances = np.minimum(distances, np.linalg.norm(features - features[kind], axis=1))
    found = (
        _interpolated(features[done], np.array(ln_ratios), features) if len(done) > 1 else np.array(ln_ratios)
    )
    error = math.hypot(float(np.mean(errors)), float(np.mean(misses[-_TRIALS:])) if distances.any() else 0.0)
    return CollapseLoads(by_equation * np.exp(found[kinds.ravel()]), error, int(np.isin(kinds, done).sum()))
