"""The failed jobs that a manifest lists, as a command tells of them."""

import shlex
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from bearcal.errors import UnsolvedError
from bearcal.pipeline.store.provisional import Failure
from bearcal.plugins import registry

_MOST_LISTED = 5


def failure_of(job: Mapping[str, Any], cause: str, index: int | None) -> Failure:
    """A job with `blocks` numbers its realisations across them, and `replay` within each."""
    params = job["params"]
    point = dict(params["point"])
    if index is not None and "blocks" in params:
        ((axis, values),) = params["blocks"].items()
        block, index = divmod(index, params["count"] // len(values))
        point[axis] = values[block]
    failure = {"job": job["address"], "point": point, "cause": cause}
    if index is None:
        return failure
    failure["cause"] = f"realisation {index}: {cause}"
    if {"first", "count"} <= params.keys():
        axes = [f"{axis}={point[axis]}" for axis in params.get("blocks", ())]
        failure["replay"] = [*axes, "--job", job["address"].partition("/")[2][:12], "--index", str(index)]
    return failure


def cases(failures: Sequence[Failure]) -> list[Failure]:
    """The first failure of each, since several jobs may share a case."""
    found: dict[str, Failure] = {}
    for one in failures:
        if not one.get("illustration"):
            found.setdefault(repr(one["point"]), one)
    return list(found.values())


def described(point: Mapping[str, Any]) -> str:
    values = (f"{x:.6g}" if isinstance(x, float) else str(x).replace(".inf", "inf") for x in point.values())
    return ", ".join(f"{axis} = {value}" for axis, value in zip(point, values, strict=True))


def check_solved(folder: Path, manifest: Mapping[str, Any]) -> None:
    """Raises if the result in `folder` has unsolved cases."""
    if not (unsolved := cases(manifest.get("failures", ()))):
        return
    plugins = [word for path in registry.files() for word in ("--plugin", str(path))]
    count = "1 case" if len(unsolved) == 1 else f"{len(unsolved):,} cases"
    lines = [f"{count} could not be solved. The others are in {folder}."]
    for one in unsolved[:_MOST_LISTED]:
        lines.append(f"At {described(one['point'])}: {one['cause']}")
        if "replay" in one:
            command = ["bearcal", "replay", str(folder), *one["replay"], *plugins]
            lines.append(f"To look at it: {shlex.join(command)}")
    lines += ["The report lists the rest."] * (len(unsolved) > _MOST_LISTED)
    raise UnsolvedError("\n".join([*lines, "Change or remove what fails; only that will be computed."]))
