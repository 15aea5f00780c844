"""From YAML nodes to plain data, guided by the study's model."""

import math
from collections.abc import Iterable, Iterator
from typing import Any, Literal

import yaml

from bearcal.numerics.angles import radians_doubt
from bearcal.pipeline.studyfile.hints import suggestion
from bearcal.pipeline.studyfile.scalars import DEGREE_SIGN, folded, interpret
from bearcal.pipeline.studyfile.shapes import Shape
from bearcal.pipeline.studyfile.syntax import decimal_comma, line_of
from bearcal.studies.axes import RANGE_KEYS
from bearcal.studies.settings import IN_ORDER, Unit

Place = tuple[str | int, ...]
_YAML = "tag:yaml.org,2002:"
_LARGEST_ERROR_IN_RADIANS = 0.27
_RANGE_WORDS = {
    "start": "from",
    "min": "from",
    "stop": "to",
    "end": "to",
    "max": "to",
    "num": "count",
    "n": "count",
}


class Document:
    """`data` is ready for the model, unless there are `problems`: a line, a place and a cause each."""

    def __init__(self, root: yaml.MappingNode, shape: Shape) -> None:
        self.shape = shape
        self.lines: dict[Place, int] = {}
        self.shapes: dict[Place, Shape] = {(): shape}
        self.problems: list[tuple[int, Place, str]] = []
        self.doubts: list[tuple[int, Place, str]] = []  # valid, but probably not what was meant
        self.data: dict[str, Any] = self._mapping(root, shape, ())

    def _refuse(self, node: yaml.Node, place: Place, cause: str) -> None:
        self.problems.append((line_of(node), place, cause))

    def _value(self, node: yaml.Node, shape: Shape, place: Place) -> Any:
        self.lines.setdefault(place, line_of(node))
        self.shapes[place] = shape
        if not node.tag.startswith(_YAML) or "python/" in node.tag:
            self._refuse(node, place, f"YAML tags such as {node.tag} have no meaning here")
        elif isinstance(node, yaml.MappingNode):
            return self._mapping(node, shape, place)
        elif isinstance(node, yaml.SequenceNode):
            return self._sequence(node, shape, place)
        elif node.tag != _YAML + "null":
            try:
                return interpret(node.value, shape)
            except ValueError as error:
                self._refuse(node, place, str(error))
        elif node.value == "" and shape.fields() and type(None) not in shape.types:
            return {}  # a block with all of its lines commented out
        return None

    def _sequence(self, node: yaml.SequenceNode, shape: Shape, place: Place) -> list[Any]:
        fills_pair = shape.is_pair and len(node.value) == 2  # read as a decimal comma, it would be one short
        if node.flow_style and not fills_pair and (found := decimal_comma(node.value)):
            self._refuse(found[0], place, _comma_advice(found[1]))
            return []
        if shape.is_pair and not fills_pair:
            self._refuse(node, place, "expected two values, as in [20, 40]")
        item = shape if shape.is_axis else shape.items()
        return [self._value(child, item, (*place, index)) for index, child in enumerate(node.value)]

    def _mapping(self, node: yaml.MappingNode, shape: Shape, place: Place) -> dict[str, Any]:
        fields = shape.fields()
        if shape.is_axis:
            fields = dict.fromkeys(RANGE_KEYS, shape) | {"count": Shape.of(int), "scale": _SCALE}
        data: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        before: yaml.Node | None = None
        for key, child in node.value:
            if key.tag == _YAML + "merge":
                for source in child.value if isinstance(child, yaml.SequenceNode) else [child]:
                    if isinstance(source, yaml.MappingNode):
                        merged = self._mapping(source, shape, place) | merged
                    else:
                        self._refuse(key, place, "<< takes a block of settings")
            elif not isinstance(key, yaml.ScalarNode):
                self._refuse(key, place, "a key must be a plain word")
            elif before and child.value == "" and (found := decimal_comma([before, key])):
                self._refuse(key, place, _comma_advice(found[1]))
            else:
                name, expected = self._field(key.value.strip(), fields, shape)
                here = (*place, name)
                if name in data:
                    self._refuse(key, here, f"given twice; it is also on line {self.lines[here]}")
                    continue
                if shape.is_axis and name not in fields:
                    self._refuse(
                        key, here, f"unknown key; {suggestion(_RANGE_WORDS.get(name, name), fields)}"
                    )
                self.lines[here] = line_of(key)
                data[name] = self._value(child, expected, here)
                if expected.has(Unit.DEGREES) and not shape.is_axis:
                    self._check_angles(child, data[name], here, expected)
            before = child
        if IN_ORDER in shape.marks:
            return merged | data
        # Sorted, so that the order of the lines cannot reach a result.
        return dict(sorted((merged | data).items()))

    def _field(self, key: str, fields: dict[str, Shape], parent: Shape) -> tuple[str, Shape]:
        """The model's spelling of a key, and what it holds. A dotted key is an axis over that setting."""
        if name := _spelling(key, fields):
            return name, fields[name]
        names, shape = [], self.shape
        parts = key.split(".") if "." in key else []
        while parts:
            if not (name := _spelling(parts.pop(0), shape.fields())):
                return key, parent.values()
            names.append(name)
            shape = shape.fields()[name]
            if (
                shape.items().fields()
            ):  # a list of blocks: next comes an entry's own name, which may hold dots
                names, parts = names + parts[:-1], parts[-1:]
        if names and parent.values().types:  # it only names the setting, as a key of weights does
            return ".".join(names), parent.values()
        # Among free keys, as in a case, it is the setting itself.
        return (".".join(names), shape.as_axis() if fields else shape) if names else (key, parent.values())

    def _check_angles(self, node: yaml.Node, value: Any, place: Place, shape: Shape) -> None:
        limit = _LARGEST_ERROR_IN_RADIANS if shape.has(Unit.SMALL_ANGLE) else math.pi / 2
        doubt = radians_doubt(_numbers(value), limit)
        if doubt and not any(map(DEGREE_SIGN.search, _words(node))):
            self.doubts.append((line_of(node), place, f"{doubt}, or add 'deg' if you mean so small an angle"))


_SCALE = Shape.of(Literal["linear", "log"])


def _comma_advice(text: str) -> str:
    one, two = text.replace(",", "."), text.replace(",", ", ")
    return f"{text} may hold a decimal comma; write {one} for one number, or {two} for two"


def _spelling(key: str, names: Iterable[str]) -> str | None:
    matches = [name for name in names if folded(name) == folded(key)]
    return key if key in matches else next(iter(matches), None)


def _numbers(value: Any) -> Iterator[float]:
    if isinstance(value, dict):
        value = [value.get("from"), value.get("to")]
    if isinstance(value, list):
        for item in value:
            yield from _numbers(item)
    elif isinstance(value, int | float):
        yield value


def _words(node: yaml.Node) -> Iterator[str]:
    if isinstance(node, yaml.ScalarNode):
        yield node.value
        return
    for child in node.value:
        yield from _words(child[1] if isinstance(child, tuple) else child)
