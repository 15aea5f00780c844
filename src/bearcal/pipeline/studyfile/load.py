"""From a study file, or a result's manifest, to a validated study."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import ValidationError

from bearcal.errors import InputError
from bearcal.pipeline.canonical import plain
from bearcal.pipeline.results import manifest
from bearcal.pipeline.studyfile.document import Document
from bearcal.pipeline.studyfile.hints import suggestion
from bearcal.pipeline.studyfile.messages import describe, located
from bearcal.pipeline.studyfile.scalars import folded
from bearcal.pipeline.studyfile.shapes import Shape
from bearcal.pipeline.studyfile.syntax import Problem, compose, line_of
from bearcal.pipeline.studyfile.text import read_text
from bearcal.studies import kinds
from bearcal.studies.settings import BaseStudy, Settings, folder_name

FORMAT = 1
MAX_GRID_POINTS = 1_000_000

Block = TypeVar("Block", bound=Settings)


def load_study(path: Path) -> BaseStudy:
    """A study with no `name` takes that of its file."""
    if manifest.is_result(path):
        manifest.check_plugins(path, result := manifest.read(path))
        return study_from_data(result["study"], str(path), resolved=True)
    return study_from_text(read_text(path), str(path), path.stem)


def study_from_data(data: Mapping[str, Any], source: str, resolved: bool = False) -> BaseStudy:
    """`resolved` data has been through the model before, so its small angles are known to be degrees."""
    return study_from_text(_as_text(data, source), source, has_lines=False, resolved=resolved)


def settings_from_data(model: type[Block], data: Mapping[str, Any], source: str) -> Block:
    """Some blocks of a study, given from Python, with the checks and messages of a study file."""
    root = compose(_as_text(data, source))
    assert isinstance(root, yaml.MappingNode)
    document = Document(root, Shape.of(model))
    return _validated(model, document, document.data, source, has_lines=False)


def _validated(
    model: type[Block], document: Document, data: Any, source: str, has_lines: bool, resolved: bool = False
) -> Block:
    if not (problems := document.problems + ([] if resolved else document.doubts)):
        try:
            return model.model_validate(data)
        except ValidationError as error:
            problems = list(located(error, document))
    raise InputError(describe(source, [(line * has_lines, at, why) for line, at, why in problems]))


def _as_text(data: Mapping[str, Any], source: str) -> str:
    try:
        return yaml.safe_dump(plain(data), sort_keys=False)
    except TypeError as error:
        raise InputError(f"{source}: {error}") from None


def study_from_text(
    text: str, source: str, default_name: str = "", has_lines: bool = True, resolved: bool = False
) -> BaseStudy:
    try:
        root = compose(text)
    except Problem as problem:
        raise InputError(describe(source, [(problem.line * has_lines, (), problem.cause)])) from None
    return study_from_node(root, source, default_name, has_lines, resolved)


def study_from_node(
    root: yaml.Node | None, source: str, default_name: str, has_lines: bool, resolved: bool = False
) -> BaseStudy:
    try:
        if not isinstance(root, yaml.MappingNode):
            raise Problem(1, "expected `key: value` lines; `bearcal init` prints a study file")
        kind = _kind(root)
    except Problem as problem:
        raise InputError(describe(source, [(problem.line * has_lines, (), problem.cause)])) from None

    model = kinds.load(kind, "settings", "Study")
    document = Document(root, Shape.of(model))
    data = {"name": _usable(default_name) or kind, **document.data, "study": kind}
    study: BaseStudy = _validated(model, document, data, source, has_lines, resolved)
    if (size := study.grid_size()) > MAX_GRID_POINTS:
        cause = f"{size:,} points are more than the limit of {MAX_GRID_POINTS:,}; split the study"
        raise InputError(describe(source, [(document.lines.get(("grid",), 0) * has_lines, ("grid",), cause)]))
    return study


def _kind(root: yaml.MappingNode) -> str:
    words = {
        folded(key.value): value
        for key, value in root.value
        if isinstance(key, yaml.ScalarNode) and isinstance(value, yaml.ScalarNode)
    }
    if (version := words.get("format")) and version.value.isdecimal() and float(version.value) > FORMAT:
        raise Problem(line_of(version), f"format: format {version.value} needs a newer bearcal")
    if "study" not in words:
        return "lrfd"
    if (kind := folded(words["study"].value)) not in kinds.names():
        cause = f"study: unknown kind {kind[:40]!r}; {suggestion(kind, kinds.names())}"
        raise Problem(line_of(words["study"]), cause)
    return kind


def _usable(name: str) -> str | None:
    try:
        return folder_name(name)
    except ValueError:
        return None
