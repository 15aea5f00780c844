"""The block `cases`: named bundles of settings, each given by its path."""

from collections.abc import Callable, Iterator, Mapping
from copy import deepcopy
from typing import Any

from pydantic import ValidationError

from bearcal.studies.lrfd.blocks.loads import PAPER_LOADS
from bearcal.studies.lrfd.grid import QUESTIONS, Axes, Grid, entry_at, suggestion
from bearcal.studies.settings import Settings

Data = dict[str, Any]
OWN_AXES = tuple(f"grid.{axis}" for axis in QUESTIONS)
_SHARED = ("limit_states", "simulation.grid")


def with_cases(
    given: Data, variant: type[Settings], complete: Callable[[Data], Data], usual_grid: Grid
) -> Data:
    """The study becomes its first case, and every case gains all the settings in which the cases differ.

    That takes in what each one implies, such as its code's equation and factor. So a case is then no more
    than a change to the study's own settings, and doing this twice changes nothing.
    """
    cases, grid = given["cases"], given.get("grid", usual_grid.model_dump(exclude_none=True))
    if not (isinstance(cases, Mapping) and cases and isinstance(grid, Mapping)):
        return given
    if not all(isinstance(name, str) and isinstance(one, Mapping) for name, one in cases.items()):
        raise ValueError("cases: give each a name and its settings, as in DA1: {design.code: ec7_2004_da1}")
    if sorted(grid.get("case", cases)) != sorted(cases):
        raise ValueError(
            "grid.case: it follows from cases; to simulate some of them, give simulation.grid.case"
        )
    usual, studies, settings = variant().model_dump(), {}, {}
    for name in sorted(cases):
        own = dict(leaves(cases[name]))
        if swept := [path for path in own if path in grid]:
            raise ValueError(f"cases.{name}: {swept[0]} is also swept in grid; give it in one place")
        study = complete(_changed(given | {"grid": grid}, own, usual, name))
        try:
            settings[name] = _settings(study, variant)
        except ValidationError as error:
            first = error.errors()[0]
            place = ".".join(part for part in first["loc"] if isinstance(part, str))
            if first["loc"] and not any(path.startswith(place) or place.startswith(path) for path in own):
                return study  # the fault is the study's own, and its fields will say so
            cause = ": ".join(filter(None, [place, first["msg"].removeprefix("Value error, ")]))
            raise ValueError(f"cases.{name}: {cause}") from None
        studies[name] = study
    base, *others = settings.values()
    paths = [path for path in base if any(one.get(path) != base[path] for one in others)]
    bundles = {name: {path: one[path] for path in paths} for name, one in settings.items()}
    return next(iter(studies.values())) | {"cases": bundles, "grid": _whole_grid(studies, settings)}


def leaves(block: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """A list, or a range of an axis, is one value."""
    for key, value in block.items():
        if isinstance(value, Mapping) and (path := f"{prefix}{key}") not in OWN_AXES:
            yield from leaves(value, f"{path}.")
        else:
            yield f"{prefix}{key}", value


def _settings(study: Data, variant: type[Settings]) -> Data:
    """All that a case may change, by path."""
    model = variant(**{key: study[key] for key in variant.model_fields if key in study})
    found = dict(leaves(model.model_dump(mode="python", exclude={"simulation": {"grid"}})))
    given = dict(leaves(model.model_dump(exclude_none=True)))
    lists = {path: _as_lists(given[path]) for path, value in found.items() if isinstance(value, tuple)}
    try:
        asked = Axes(**{axis: study["grid"][axis] for axis in QUESTIONS if axis in study["grid"]})
    except ValidationError as error:
        details: Any = [one | {"loc": ("grid", *one["loc"])} for one in error.errors()]
        raise ValidationError.from_exception_data(error.title, details) from None
    return found | lists | {f"grid.{axis}": _as_lists(getattr(asked, axis)) for axis in QUESTIONS}


def _as_lists(value: Any) -> Any:
    return list(value) if isinstance(value, tuple) else value


def _changed(given: Data, own: Data, usual: Data, name: str) -> Data:
    study = deepcopy({key: _plain(value) for key, value in given.items() if key != "cases"})
    for path, value in sorted(own.items()):
        if path in OWN_AXES:
            study["grid"] = {axis: one for axis, one in study["grid"].items() if f"grid.{axis}" != path}
            study["grid"] |= {} if value is None else {path.removeprefix("grid."): value}
        elif path.startswith(("grid.", *_SHARED)):
            raise ValueError(f"cases.{name}: {path} is the same for all cases")
        else:
            try:
                _assign(study, usual, path, deepcopy(value))
            except ValueError as error:
                raise ValueError(f"cases.{name}: {path}: {error}") from None
    return study


def _plain(value: Any) -> Any:
    if isinstance(value, Settings):
        return value.model_dump(exclude_unset=True)
    return dict(value) if isinstance(value, Mapping) else value


def _assign(study: Data, usual: Any, path: str, value: Any) -> None:
    """Into settings as they were written. `usual` has every key, and the lists that may be left out."""
    block, words = study, path.split(".")
    while True:
        word = words.pop(0)
        if usual is not None and word not in usual:
            raise ValueError(f"no such setting{suggestion(word, list(usual))}")
        if not words:
            block[word] = value
            return
        usual = usual and usual[word]
        if not isinstance(usual, dict | tuple | None):
            raise ValueError(f"{word} has no settings of its own")
        if isinstance(usual, tuple):
            if word == "components" and study.get("design", {}).get("code"):
                usual = tuple(one.model_dump(exclude={"factor"}) for one in PAPER_LOADS)
            block[word] = [_plain(one) for one in block.get(word) or deepcopy(usual)]
            (block, words), usual = entry_at(block[word], words), None
        else:
            block[word] = block.get(word) or {}
            block = block[word]
        if not isinstance(block, dict):
            raise ValueError(f"{word} is not a block of settings")


def _whole_grid(studies: Mapping[str, Data], settings: Mapping[str, Data]) -> Data:
    """It asks what any case asks. An axis that one case can do without, another may need."""
    grids = [study["grid"] for study in studies.values()]
    grid = {axis: values for one in reversed(grids) for axis, values in one.items()}
    grid = {
        axis: values for axis, values in grid.items() if axis != "v_c" or all(axis in one for one in grids)
    }
    for axis in QUESTIONS:
        if values := sorted({value for one in settings.values() for value in one[f"grid.{axis}"] or ()}):
            grid[axis] = values
    return grid | {"case": list(studies)}
