"""The axes that `recommend` may name, and the weight of each of their values."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from bearcal.soil.priors import RANGES, Range
from bearcal.studies.axes import Value, listed
from bearcal.studies.lrfd.blocks.recommend import Recommend
from bearcal.studies.lrfd.classes import Classes
from bearcal.studies.lrfd.grid import Grid, suggestion

POINT_AXES = "v_c", "theta", "r"

Axes = Mapping[str, Sequence[Value]]


def axes_of(grid: Grid, classes: Classes | None) -> dict[str, tuple[Value, ...]]:
    """Sets of classes take the place of `case`."""
    sets = {name: tuple(sorted(classes[name])) for name in sorted(classes)} if classes else {}
    sweeps = {axis: values for axis, values in grid.sweeps.items() if not (sets and axis == "case")}
    return sets | sweeps | {axis: getattr(grid, axis) for axis in POINT_AXES}


def _key(value: Value) -> str:
    return value if isinstance(value, str) else f"{value:.12g}"


def with_named_weights(given: dict[str, Any]) -> dict[str, Any]:
    """A list follows its axis as that was written, and a study sorts its axes. Faults are left for later."""
    recommend = given.get("recommend")
    if not (isinstance(recommend, Mapping) and isinstance(recommend.get("weights"), Mapping)):
        return given
    written: dict[str, Any] = {}
    for block in ({"case": given.get("cases")}, given.get("classes"), given.get("grid")):
        written |= block if isinstance(block, Mapping) else {}
    weights = dict(recommend["weights"])
    for axis, own in weights.items():
        with suppress(KeyError, TypeError, ValueError):
            is_named = axis == "case" or axis in (given.get("classes") or ())
            keys = list(map(_key, written[axis] if is_named else listed(written[axis])))
            if not isinstance(own, Mapping | str) and len(set(keys)) == len(keys):
                weights[axis] = dict(zip(keys, own if isinstance(own, list | tuple) else [own], strict=True))
    return given | {"recommend": {**recommend, "weights": weights}}


def published_range(axis: str, soil: str) -> Range:
    statistic = axis.rpartition(".")[2]
    if statistic not in RANGES[soil]:
        raise ValueError(
            f"recommend.weights.{axis}: {soil} has a published range only for {', '.join(RANGES[soil])}; "
            "list the weights"
        )
    return RANGES[soil][statistic]


def _by_value(
    axis: str, own: Mapping[str, float] | Sequence[float] | str, values: Sequence[Value]
) -> dict[Value, float]:
    if isinstance(own, str):
        return dict(zip(values, published_range(axis, own).weights(values).tolist(), strict=True))
    if not isinstance(own, Mapping):  # it would have been named if it had matched
        raise ValueError(
            f"recommend.weights.{axis}: it has {len(own)} weight{'s' * (len(own) != 1)}, but the axis has "
            f"{len(values)} different value{'s' * (len(values) != 1)}; give each value once, with one weight"
        )
    named = {}
    for text, weight in own.items():
        with suppress(ValueError):
            text = text if isinstance(values[0], str) else _key(float(text.replace(".inf", "inf")))
        named[text] = weight
    if len(named) < len(own) or named.keys() != set(map(_key, values)):
        raise ValueError(
            f"recommend.weights.{axis}: it weighs {', '.join(own)[:200]}, but the axis has "
            f"{', '.join(map(_key, values))[:200]}; give one weight for each"
        )
    return {value: named[_key(value)] for value in values}


def weights_of(recommend: Recommend, axes: Axes) -> dict[str, dict[Value, float]]:
    """Of the axes that have any."""
    return {axis: _by_value(axis, own, axes[axis]) for axis, own in (recommend.weights or {}).items()}


def check_axes(recommend: Recommend, axes: Axes) -> None:
    known = [axis for axis in axes if axis != "leading"]
    for key, named in {
        "by": recommend.by,
        "average": recommend.average,
        "weights": recommend.weights,
    }.items():
        for axis in named or ():
            if axis not in known:
                hint = suggestion(axis, known) if key != "by" else ""
                raise ValueError(f"recommend.{key}: {axis} is not one of {', '.join(known)}{hint}")
            if list(named or ()).count(axis) > 1:
                raise ValueError(f"recommend.{key}: {axis} is given twice")
            if key != "by" and axis in recommend.by:
                raise ValueError(f"recommend.{key}: {axis} is also in by, which keeps its values apart")
    weights_of(recommend, axes)
