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


def in_sorted_order(given: dict[str, Any]) -> dict[str, Any]:
    """Weights follow their axis as it was written, and a study sorts its axes. Faults are left for later."""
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
            values = list(written[axis]) if is_named else listed(written[axis])
            if isinstance(own, list | tuple):
                weights[axis] = [weight for _, weight in sorted(zip(values, own, strict=True))]
    return given | {"recommend": {**recommend, "weights": weights}}


def published_range(axis: str, soil: str) -> Range:
    statistic = axis.rpartition(".")[2]
    if statistic not in RANGES[soil]:
        raise ValueError(
            f"recommend.weights.{axis}: {soil} has a published range only for {', '.join(RANGES[soil])}; "
            "list the weights"
        )
    return RANGES[soil][statistic]


def weights_of(recommend: Recommend, axes: Axes) -> dict[str, dict[Value, float]]:
    """Of the axes that have any."""
    return {
        axis: dict(
            zip(
                axes[axis],
                published_range(axis, own).weights(axes[axis]).tolist() if isinstance(own, str) else own,
                strict=True,
            )
        )
        for axis, own in (recommend.weights or {}).items()
    }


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
    for axis, own in (recommend.weights or {}).items():
        if isinstance(own, str):
            published_range(axis, own)
        elif len(own) != (count := len(axes[axis])):
            raise ValueError(
                f"recommend.weights.{axis}: it has {len(own)} weight{'s' * (len(own) != 1)}, but the axis "
                f"has {count} different value{'s' * (count != 1)}; give one for each, in the order written"
            )
