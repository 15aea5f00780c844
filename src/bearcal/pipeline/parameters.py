"""A job's parameters: a dataclass in the plan and in the stage, and JSON between them and in the key."""

import dataclasses
import functools
import importlib
import inspect
import typing
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from bearcal.pipeline.canonical import Seen, plain


def to_json(value: Any, seen: Seen | None = None) -> Any:
    """Fields that equal their default are left out, so that a new field changes no key.

    With `seen`, a dataclass that many jobs share is converted once, and they share its JSON.
    """
    if value is None or type(value) in (bool, int, float, str):
        return value
    if seen and id(value) in seen:
        return seen[id(value)][1]
    if isinstance(value, list | tuple):
        return [to_json(item, seen) for item in value]
    if _is_dataclass(value):
        fields = (
            (name, to_json(getattr(value, name), seen), usual) for name, usual in _defaults(value.__class__)
        )
        data = {name: item for name, item, usual in fields if item != usual}
        if seen is not None:
            seen[id(value)] = value, data
        return data
    if isinstance(value, Mapping):
        return {str(key): to_json(item, seen) for key, item in value.items()}
    return plain(value)


def from_json(kind: Any, data: Any) -> Any:
    """`data` as the dataclass `kind`. Where `kind` is a mapping, `data` is one already."""
    return _reader(kind)([data])[0] if _is_dataclass(kind) else data


def stage_function(function: str) -> Callable[..., Any]:
    module, _, name = function.partition(":")
    return typing.cast(Callable[..., Any], getattr(importlib.import_module(module), name))


def received(function: str, data: Any) -> Any:
    """The parameters as "module:name" takes them, by the annotation of its first argument."""
    stage = stage_function(function)
    first = next(iter(inspect.signature(stage).parameters))
    return from_json(typing.get_type_hints(stage).get(first), data)


def check_round_trip(params: Any) -> None:
    """Two classes that are written alike would share a key, and the stage would get the wrong one."""
    again = from_json(type(params), to_json(params))
    if to_json(again) != to_json(params) or list(_classes(again)) != list(_classes(params)):
        raise TypeError(f"{params} is read back from JSON as {again}")


def defaults(kind: Any) -> dict[str, Any]:
    """What a key leaves unsaid: the default of every field that `kind` can reach, by its path."""
    found: dict[str, Any] = {}
    for argument in typing.get_args(kind):
        found |= defaults(argument)
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        hints = typing.get_type_hints(kind)
        for name, usual in _defaults(kind):
            found |= {} if usual is dataclasses.MISSING else {name: usual}
            found |= {f"{name}.{path}": inner for path, inner in defaults(hints[name]).items()}
    return found


def _is_dataclass(value: Any) -> bool:
    """Without narrowing `value` to a type that mypy takes for unhashable."""
    return dataclasses.is_dataclass(value)


@functools.cache
def _defaults(kind: Any) -> list[tuple[str, Any]]:
    def usual(field: dataclasses.Field[Any]) -> Any:
        if field.default_factory is not dataclasses.MISSING:
            return to_json(field.default_factory())
        return field.default if field.default is dataclasses.MISSING else to_json(field.default)

    return [(field.name, usual(field)) for field in dataclasses.fields(kind) if field.init]


@functools.cache
def _reader(kind: Any) -> Callable[[list[Any]], list[Any]]:
    from pydantic import ConfigDict, TypeAdapter

    # Pydantic takes a configuration for a container, and not for a dataclass itself.
    return TypeAdapter(list[kind], config=ConfigDict(extra="forbid")).validate_python


def _classes(value: Any) -> Iterator[type]:
    if _is_dataclass(value):
        yield type(value)
        value = [getattr(value, name) for name, _ in _defaults(value.__class__)]
    if isinstance(value, list | tuple | Mapping):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _classes(item)
