"""Grid axes: a number, a list, a range, or a list that holds ranges."""

import math
from collections.abc import Mapping
from typing import Any

MAX_AXIS_VALUES = 10_000
RANGE_KEYS = ("from", "to", "step", "count", "scale")
_USAGE = "write a range as {from: 1, to: 5, step: 0.5} or {from: 0.1, to: 10, count: 9, scale: log}"

Value = Any  # on an axis: a float, or a name


def spelled(value: Value, figures: int = 6) -> str:
    """A name as it is, and a number to so many figures."""
    return value if isinstance(value, str) else f"{float(f'{value:.{figures}g}'):g}"


def listed(axis: Any) -> list[Any]:
    """The values of an axis, with its ranges written out."""
    values: list[Any] = []
    for item in axis if isinstance(axis, list | tuple) else [] if axis is None else [axis]:
        if isinstance(item, bool):
            raise ValueError("expected a number, not true or false")
        values += _range(item) if isinstance(item, Mapping) else [item]
        _check_length(len(values))
    return values


def sorted_once(values: tuple[float, ...]) -> tuple[float, ...]:
    if not values:
        raise ValueError("an axis needs at least one value")
    # Adding zero turns -0.0 into 0.0.
    return tuple(sorted({value + 0 if isinstance(value, float) else value for value in values}))


def _check_length(count: float) -> None:
    if count > MAX_AXIS_VALUES:
        raise ValueError(f"an axis may hold at most {MAX_AXIS_VALUES:,} values")


def _range(given: Mapping[str, Any]) -> list[float]:
    numbers = {key: value for key, value in given.items() if key != "scale"}
    scale = given.get("scale", "linear")
    if set(numbers) not in ({"from", "to", "step"}, {"from", "to", "count"}):
        raise ValueError(_USAGE)
    if not all(type(value) in (int, float) and math.isfinite(value) for value in numbers.values()):
        raise ValueError("a range takes finite numbers")
    if scale not in ("linear", "log"):
        raise ValueError("the scale of a range is linear or log")
    first, last = numbers["from"], numbers["to"]
    if not first < last:
        raise ValueError("a range must run from a smaller value to a larger one")
    if scale == "log" and (first <= 0 or "step" in numbers):
        raise ValueError("a logarithmic range takes a count, and starts above zero")

    intervals = _intervals(numbers)
    shares = [index / intervals for index in range(1, intervals)]
    # Rounded, so that a range gives the 0.3 a user would type, and so shares its cached results.
    if scale == "log":
        inner = [float(f"{first * (last / first) ** share:.12g}") for share in shares]
    else:
        decimals = 12 - math.ceil(math.log10(max(abs(first), abs(last))))
        inner = [round(first + (last - first) * share, decimals) for share in shares]
    return [first, *inner, last]


def _intervals(numbers: Mapping[str, float]) -> int:
    if "count" in numbers:
        intervals = numbers["count"] - 1
        problem = "the count of a range is a whole number, at least 2"
    elif numbers["step"] > 0:
        intervals = (numbers["to"] - numbers["from"]) / numbers["step"]
        problem = "the step of a range must divide the distance between its ends"
    else:
        raise ValueError("the step of a range must be greater than 0")
    _check_length(intervals + 1)
    if round(intervals) < 1 or abs(intervals - round(intervals)) > 1e-6:
        raise ValueError(problem)
    return round(intervals)
