"""The collapse pressure that a study would compute for each test, on uniform soil under a rough base."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from pydantic import ValidationError
from scipy.interpolate import RBFInterpolator

from bearcal.arrays import Array
from bearcal.calibration.case import Case
from bearcal.calibration.realisations import Realisations
from bearcal.errors import InputError, RunError
from bearcal.limit_states.problem import Method
from bearcal.load_tests.bias import equation_pressures
from bearcal.load_tests.reading import LoadTests
from bearcal.numerics.failures import SolveFailed
from bearcal.reliability.constants import Levels
from bearcal.reliability.model import FINE, NOT_CARRIED, PRODUCTION, Point
from bearcal.studies.lrfd.model import Model

NEAR_EXACT = "fenton"  # for a rough strip its N_c and N_q are exact, and its N_γ nearly so

_LONGEST_PAD, _DEPTH = 10, 12  # in widths. A longer pad differs from its equation as a strip does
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


def _model(test: dict[str, float], modelling: Modelling) -> Model:
    width, aspect, offset = test["B"], test["aspect"], math.hypot(test["e"], test["eL"])
    shape = (
        {"shape": "circle"}
        if test["circle"]
        else {"shape": "rectangle", "aspect": aspect}
        if aspect < math.inf
        else {}
    )
    load = {"name": "load", "mean": 1, "variation": 0.1, "factor": 1, "inclination": test["inclination"]}
    load |= {"eccentricity": offset, "direction": math.degrees(math.atan2(test["eL"], test["e"]))}
    soil = {"mean_c": test["c"], "mean_phi": test["phi"], "v_phi": 0, "unit_weight": test["gamma"]}
    footing = {
        "base": "rough",
        "movement": "free" if offset or test["inclination"] else "held",
        "weight": "included",
    }
    footing |= {"overburden": modelling.overburden, "sides": modelling.sides}
    return Model.model_validate(
        {
            "soil": soil | {"depth": min(_DEPTH * width, 100), "dilation_ratio": modelling.dilation_ratio},
            "footing": footing | shape | {"embedment": test["D"] * bool(test["gamma"])},
            "loads": {"components": [load]},
        }
    )


def _solved(test: dict[str, float], modelling: Modelling) -> tuple[float, float]:
    """The pressure on a study's own meshes, extrapolated as it would be, and the relative error of that."""
    width = test["B"]
    case = Case(_model(test, modelling).problem(), Method(cell=width / 2), 0, 0.0, width, width=width)
    model, ladder = Realisations(case), case.analysis.ladder
    mean_soil = [Point(np.zeros(model.dimension), 1.0)]
    before, last = (next(model.evaluate(mean_soil, level)).resistance for level in (PRODUCTION, FINE))
    beyond = math.log(last / before) * ladder.remaining[0] / (1 - ladder.remaining[0])
    error = math.hypot(Levels.extrapolation_error * beyond, ladder.least_error)
    return last * math.exp(beyond) / case.limit_state.bearing_area(width), error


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
    as_given, own = equation_pressures(tests, NEAR_EXACT), tests.columns
    is_pad = own["aspect"] <= _LONGEST_PAD
    tests = replace(
        tests, columns=own | {"aspect": np.where(is_pad, own["aspect"], np.inf), "eL": own["eL"] * is_pad}
    )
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
            pressure, error = _solved(test, modelling)
        except ValidationError as refusal:
            first = refusal.errors()[0]
            raise InputError(
                f"no study can model row {row}: {'.'.join(map(str, first['loc']))}: {first['msg']}"
            ) from None
        except SolveFailed as failure:
            raise RunError(f"the footing of row {row} could not be solved: {failure}") from None
        if (ln_ratio := math.log(pressure / by_equation[firsts[kind]])) < NOT_CARRIED:
            raise InputError(f"the footing of row {row} can carry no load in that direction; check the row")
        if len(done) > 1:
            misses.append(
                abs(float(_interpolated(features[done], np.array(ln_ratios), features[[kind]])[0]) - ln_ratio)
            )
        done, ln_ratios, errors = [*done, kind], [*ln_ratios, ln_ratio], [*errors, error]
        distances = np.minimum(distances, np.linalg.norm(features - features[kind], axis=1))
    found = (
        _interpolated(features[done], np.array(ln_ratios), features) if len(done) > 1 else np.array(ln_ratios)
    )
    error = math.hypot(float(np.mean(errors)), float(np.mean(misses[-_TRIALS:])) if distances.any() else 0.0)
    return CollapseLoads(as_given * np.exp(found[kinds.ravel()]), error, int(np.isin(kinds, done).sum()))
