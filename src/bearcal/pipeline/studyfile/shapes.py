"""What a study's model expects at each place in the file."""

import types
import typing
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Annotated, Any, Literal

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from bearcal.studies.settings import AXIS, Unit


@dataclass(frozen=True)
class Shape:
    """The types that one place accepts, with their annotations. No type at all stands for anything."""

    types: tuple[Any, ...] = ()
    marks: tuple[Any, ...] = ()

    @classmethod
    def of(cls, *annotations: Any) -> "Shape":
        marks: list[Any] = []
        found = [kind for annotation in annotations for kind in _alternatives(annotation, marks)]
        return cls(() if Any in found else tuple(found), tuple(marks))

    @property
    def is_axis(self) -> bool:
        return any(mark is AXIS[0] for mark in self.marks)

    @property
    def is_pair(self) -> bool:
        lists = [typing.get_args(kind) for kind in self._generic(tuple)]
        return bool(lists) and all(len(items) == 2 and ... not in items for items in lists)

    @property
    def description(self) -> str | None:
        return next((mark.description for mark in self.marks if isinstance(mark, FieldInfo)), None)

    def as_axis(self) -> "Shape":
        return Shape(self.types, (*self.marks, *AXIS))

    def has(self, unit: Unit) -> bool:
        return any(mark is unit for mark in self.marks + self.items().marks)

    def choices(self) -> list[Any]:
        literal = [value for kind in self._generic(Literal) for value in typing.get_args(kind)]
        return literal + [member.value for kind in self._classes(Enum) for member in kind]

    def scalars(self) -> set[type]:
        """A single value stands for a list of one, so the types of the items count too."""
        plain = {kind for kind in (bool, int, float, str) if kind in self.types}
        items = self.items()
        return plain | set(map(type, self.choices())) | (items.scalars() if items.types else set())

    def items(self) -> "Shape":
        lists = self._generic(tuple, list, set, frozenset, Sequence)
        return Shape.of(*(item for kind in lists for item in typing.get_args(kind) if item is not ...))

    def fields(self) -> dict[str, "Shape"]:
        found: dict[str, list[Any]] = {}
        for model in self._classes(BaseModel):
            for name, field in model.model_fields.items():
                annotation = Annotated[field.annotation, field, *field.metadata]  # type: ignore[name-defined]
                found.setdefault(field.alias or name, []).append(annotation)
        if not found and self.items().types:
            return self.items().fields()
        return {name: Shape.of(*annotations) for name, annotations in found.items()}

    def values(self) -> "Shape":
        """What a mapping with free keys holds."""
        return Shape.of(*(typing.get_args(kind)[1] for kind in self._generic(dict, Mapping)))

    def _generic(self, *origins: Any) -> list[Any]:
        return [kind for kind in self.types if typing.get_origin(kind) in origins]

    def _classes(self, base: type) -> list[Any]:
        return [kind for kind in self.types if isinstance(kind, type) and issubclass(kind, base)]


def _alternatives(annotation: Any, marks: list[Any]) -> Iterator[Any]:
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is Annotated:
        marks += arguments[1:]
        yield from _alternatives(arguments[0], marks)
    elif origin in (typing.Union, types.UnionType):
        for argument in arguments:
            yield from _alternatives(argument, marks)
    else:
        yield annotation
