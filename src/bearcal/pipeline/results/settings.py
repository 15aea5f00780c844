"""How the settings of two results differ."""

from collections.abc import Iterator
from typing import Any

from bearcal.errors import InputError
from bearcal.pipeline.canonical import resolved
from bearcal.pipeline.results import manifest
from bearcal.pipeline.studyfile.load import study_from_data
from bearcal.report.settings import spelled
from bearcal.studies import kinds

UNSET = "(absent)"


def changed_settings(a: dict[str, Any], b: dict[str, Any]) -> dict[str, tuple[Any, Any]]:
    """A setting that an earlier release did not have counts as its default."""
    return changed(*map(_complete, (a, b)))


def _complete(settings: dict[str, Any]) -> dict[str, Any]:
    try:
        study = study_from_data(settings, manifest.NAME, resolved=True)
    except InputError:
        return dict(flattened(settings))
    implied = kinds.upgrade(study.study, "implied")
    return dict(flattened(manifest.finite(resolved(study)))) | (implied(study) if implied else {})


def flattened(data: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in data.items():
        if isinstance(value, dict) and value:
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def changed(a: dict[str, Any], b: dict[str, Any]) -> dict[str, tuple[Any, Any]]:
    pairs = {key: (a.get(key, UNSET), b.get(key, UNSET)) for key in a | b}
    return {key: pair for key, pair in pairs.items() if pair[0] != pair[1]}


def describe_change(key: str, a: Any, b: Any) -> str:
    before, after = (f"[{spelled(value)}]" if isinstance(value, list) else spelled(value) for value in (a, b))
    return f"{key}: {before} -> {after}"
