"""What some load tests say of an equation, and of the collapse load that a study computes."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import astuple, dataclass

import numpy as np
from scipy import stats

from bearcal.arrays import Array
from bearcal.design.equations import equation_named
from bearcal.errors import InputError
from bearcal.load_tests.bias import (
    FEWEST_TESTS,
    Bias,
    Drift,
    estimate_bias,
    estimate_drift,
    net_of,
    resistance_ratios,
    variance_from_soil,
)
from bearcal.load_tests.collapse_loads import NEAR_EXACT, CollapseLoads, Modelling, collapse_loads
from bearcal.load_tests.reading import LoadTests
from bearcal.load_tests.shapes import SHAPES, shapes_of
from bearcal.yaml_text import comment, number

_ACCEPTED_BIAS = (0.1, 10)  # by a study
_SMALL_MODEL = 0.3  # m


@dataclass(frozen=True)
class Assessment:
    tests: LoadTests
    title: str  # of what the tests are divided by
    ratios: Array
    bias: Bias
    with_size: Drift | None  # against ln B


def assess(tests: LoadTests, equation: str) -> Assessment:
    if len(tests.rows) < FEWEST_TESTS:
        raise InputError(
            " ".join(
                [
                    f"{FEWEST_TESTS} tests are needed, but it has {_rows(tests)}.",
                    *tests.notes,
                    *tests.warnings,
                ]
            )
        )
    ratios = resistance_ratios(tests, equation)
    if not _ACCEPTED_BIAS[0] < ratios.mean() < _ACCEPTED_BIAS[1]:
        worst = np.abs(np.log(ratios)).argmax()
        raise InputError(
            f"the measured pressures are {ratios.mean():.3g} times the calculated ones, and "
            f"{ratios[worst]:.3g} times in row {tests.rows[worst]}. "
            + " ".join(["Check the units (--unit), and that qu is a pressure, not a load.", *tests.warnings])
        )
    if np.ptp(ratios) < 1e-6 * ratios.mean():
        raise InputError("every test has the same ratio to the equation, so there is no scatter to estimate")
    return _assessed(tests, equation_named(equation).TITLE, ratios)


def _assessed(tests: LoadTests, title: str, ratios: Array) -> Assessment:
    return Assessment(
        tests, title, ratios, estimate_bias(ratios), estimate_drift(ratios, np.log(tests.columns["B"]))
    )


@dataclass(frozen=True)
class ModelFactor:
    """What a study needs. `bias` is that of `gross`, less any scatter that the soil accounts for."""

    gross: Assessment
    loads: CollapseLoads
    modelling: Modelling
    soil_variance: float
    bias: Bias


def model_factor(
    tests: LoadTests, modelling: Modelling, of_c: float = 0.0, of_phi: float = 0.0
) -> ModelFactor:
    """See `variance_from_soil` for the last two."""
    variance = variance_from_soil(tests, NEAR_EXACT, of_c, of_phi)
    if (of_c or of_phi) and not variance:
        raise InputError(
            "no test has the strength whose scatter is given; check --scatter-c and --scatter-phi"
        )
    loads = collapse_loads(tests, modelling)
    gross = _assessed(tests, "bearcal's collapse load", tests.columns["qu"] / loads.pressures)
    if not (net := net_of(gross.bias, variance)).variation.value:
        raise InputError(
            "that scatter of the soil would give the ratios a variation of "
            f"{number(np.sqrt(np.expm1(variance)))}, and they have only "
            f"{number(gross.bias.variation.value)}; lower --scatter-c or --scatter-phi"
        )
    return ModelFactor(gross, loads, modelling, variance, net)


def _rows(tests: LoadTests) -> str:
    parts = (f"{count} {name}" for name, count in tests.counts.items())
    return f"{sum(tests.counts.values())} rows ({', '.join(parts)})"


def _statistics(found: Assessment, divisor: str) -> Iterator[str]:
    mean, variation = (map(number, one) for one in (found.bias.mean, found.bias.variation))
    yield "Mean of measured over {}: {} (90% interval {} to {})".format(divisor, *mean)
    yield "Coefficient of variation: {} (90% interval {} to {})".format(*variation)
    if found.with_size:
        change = (100 * (2**slope - 1) for slope in found.with_size.slope)
        yield "Trend with size: {:+.1f}% for each doubling of B (90% interval {:+.1f} to {:+.1f}%)".format(
            *change
        )
    else:
        yield "Trend with size: cannot be checked, since the footings are all of one width"


def of_equation(found: Assessment, equation: str) -> Iterator[str]:
    tests, width = found.tests, found.tests.columns["B"]
    shapes = ", ".join(
        f"{count} {name}{'s' * (count > 1)}"
        for name, count in Counter(shapes_of(tests.columns)).most_common()
    )
    yield from tests.notes
    yield f"Tests: {_rows(tests)}, from {width.min():g} to {width.max():g} m wide: {shapes}"
    yield (
        f"Equation: {found.title} (--equation {equation}). This part shows how it fares, and is not for a "
        "study."
    )
    yield from _statistics(found, "calculated")
    if equation_named(equation).CONFIRM:
        yield f"Warning: Confirm the equation against the code. {equation_named(equation).SOURCE}"
    yield from (f"Warning: {warning}" for warning in tests.warnings)


def of_model_factor(found: ModelFactor) -> Iterator[str]:
    gross, (overburden, sides, dilation) = found.gross, astuple(found.modelling)
    rest = len(gross.ratios) - found.loads.solved
    yield (
        f"Collapse load: by finite elements, to about {100 * found.loads.error:.1f}%"
        + f", with {rest} of the tests interpolated" * bool(rest)
        + f". It is that of a study with base: rough, overburden: {overburden}"
        + f", sides: {sides}" * (overburden == "soil")
        + f" and dilation_ratio: {dilation:g}."
    )
    yield from _statistics(gross, "the collapse load")
    if found.soil_variance:
        yield (
            "Net of the soil's scatter, which alone gives a variation of "
            f"{number(np.sqrt(np.expm1(found.soil_variance)))}: "
            "a mean of {}, and a variation of {} (90% interval {} to {})".format(
                *map(number, (found.bias.mean.value, *found.bias.variation))
            )
        )
    else:
        yield (
            "Warning: The tests' scatter already holds some of the soil's own variation, and the error in "
            "measuring its strength. A study on a random field would count those twice: remove them with "
            "--scatter-c and --scatter-phi."
        )
    yield from (f"Warning: {warning}" for warning in _warnings(gross))


def _warnings(found: Assessment) -> Iterator[str]:
    columns, ratios = found.tests.columns, found.ratios
    if found.with_size and found.with_size.evident:
        yield "The ratio depends on size. Keep to footings like yours, with --min-width and --max-width."
    elif np.median(columns["B"]) < _SMALL_MODEL:
        yield "Most of the footings are small models, which on sand are stronger than real ones."
    if (drift := estimate_drift(ratios, columns["phi"])) and drift.evident:
        yield (
            f"The ratio changes by {np.expm1(drift.slope.value):+.1%} for each degree of friction, so one "
            "factor suits only soils like the tests' average."
        )
    if not found.bias.lognormal:
        yield "The ratios are not lognormal, as a study and the intervals take them: look at the lower tail."
    if len(ratios) < 20:
        yield f"{len(ratios)} tests are few: try the unfavourable ends of the intervals too."
    if 0 < np.count_nonzero(columns["phi"]) < len(ratios):
        yield "Drained and undrained tests are mixed; each kind has its own bias."
    shapes = shapes_of(columns)
    groups = [np.log(ratios[shapes == name]) for name in SHAPES if (shapes == name).sum() >= FEWEST_TESTS]
    if len(groups) > 1 and stats.f_oneway(*groups).pvalue < 0.05:
        yield "The ratio depends on shape. Keep to footings like yours, with --shape."


def model_factor_block(found: ModelFactor, findings: Iterable[str]) -> str:
    return "\n".join(
        [
            *map(comment, findings),
            "model_factor:",
            f"  bias: {number(found.bias.mean.value)}",
            f"  variation: {number(found.bias.variation.value)}",
        ]
    )
