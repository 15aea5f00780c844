"""One spelling for each value, so that equal inputs have equal keys."""

import hashlib
import json
from collections.abc import Mapping
from enum import Enum
from typing import Any

# What became of each object, by its `id`. Holding the object keeps that number from being used again.
Seen = dict[int, tuple[Any, Any]]


def plain(value: Any) -> Any:
    """`value` as dictionaries, lists, text and numbers alone."""
    if value is None or type(value) in (bool, int, float, str):
        return value
    if isinstance(value, Enum):
        return plain(value.value)
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if isinstance(value, set | frozenset):
        return sorted(map(plain, value))
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    raise TypeError(f"expected numbers, text, lists and mappings, not a {type(value).__name__}")


def resolved(value: Any) -> Any:
    """Every setting of a study as plain data, leaving out only the optional ones that are not set."""
    if fields := getattr(type(value), "model_fields", None):
        named = {(fields[name].alias or name if name in fields else name): item for name, item in value}
        optional = {field.alias or name for name, field in fields.items() if field.default is None}
        return {key: resolved(item) for key, item in named.items() if item is not None or key not in optional}
    if isinstance(value, Mapping):
        return {str(key): resolved(item) for key, item in value.items()}
    return [resolved(item) for item in value] if isinstance(value, list | tuple) else plain(value)


def fingerprint(data: Any, seen: Seen | None = None) -> str:
    """128 bits of the SHA-256 of plain data, in which 1 and 1.0 are the same and mappings have no order."""
    text = json.dumps(_whole(data, {} if seen is None else seen), sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _whole(value: Any, seen: Seen) -> Any:
    if isinstance(value, float):
        return int(value) if value.is_integer() else value
    if isinstance(value, dict):
        if id(value) not in seen:
            seen[id(value)] = value, {key: _whole(item, seen) for key, item in value.items()}
        return seen[id(value)][1]
    return [_whole(item, seen) for item in value] if isinstance(value, list) else value
