"""The block `classes`: several sets of named bundles, every combination of which is a case."""

import itertools
import math
import re
from collections.abc import Mapping
from typing import Any

from bearcal.studies.lrfd.bundles import leaves
from bearcal.studies.lrfd.grid import Axes

Classes = Mapping[str, Mapping[str, Any]]

_MOST_CASES = 500
_USAGE = "as in soil: {clay: {soil.mean_c: 75}, sand: {soil.mean_c: 0}}"
# The other columns of the tables that gain one for each set.
_COLUMNS = re.compile(
    r"method|limit_state|table|source|share|value|error|gamma|weight|governing|quantity|unsolved"
)


def labels(classes: Classes) -> dict[str, dict[str, str]]:
    """Of each case, by its name: its class in every set."""
    sets = sorted(classes)
    combinations = itertools.product(*(sorted(classes[name]) for name in sets))
    return {", ".join(names): dict(zip(sets, names, strict=True)) for names in combinations}


def as_cases(given: dict[str, Any]) -> dict[str, Any]:
    """A study that was read back has its cases already."""
    classes = given["classes"]
    if not (isinstance(classes, Mapping) and classes):
        raise ValueError(f"classes: give each set its classes, and each class its settings, {_USAGE}")
    for name, own in classes.items():
        _check_set(name, own)
    if math.prod(map(len, classes.values())) > _MOST_CASES:
        raise ValueError(f"classes: they make more than {_MOST_CASES} combinations")
    given = given | {"classes": {name: dict(sorted(classes[name].items())) for name in sorted(classes)}}
    if (cases := given.get("cases")) is not None:
        if not (isinstance(cases, Mapping) and set(cases) == set(labels(classes))):
            raise ValueError("classes: they make the cases; move those of cases into a set of their own")
        return given
    paths = {name: {path for one in own.values() for path, _ in leaves(one)} for name, own in classes.items()}
    for first, second in itertools.combinations(paths, 2):
        if shared := sorted(paths[first] & paths[second]):
            raise ValueError(f"classes: both {first} and {second} set {shared[0]}; give it in one of them")
    cases = {
        case: {path: value for name, own in label.items() for path, value in leaves(classes[name][own])}
        for case, label in labels(classes).items()
    }
    return given | {"cases": cases}


def _check_set(name: Any, own: Any) -> None:
    is_taken = name in Axes.model_fields or _COLUMNS.fullmatch(str(name))
    if is_taken or not re.fullmatch(r"[^\W\d_]{1,30}", str(name)):
        raise ValueError(f"classes.{name}: name a set by one word that is no axis or column, such as soil")
    if not (isinstance(own, Mapping) and own and all(isinstance(one, Mapping) for one in own.values())):
        raise ValueError(f"classes.{name}: give each class a name and its settings, {_USAGE}")
    if odd := [one for one in own if not isinstance(one, str) or ", " in one]:
        raise ValueError(f"classes.{name}: a class's name is text without a comma, unlike {odd[0]!r}")
