"""The stages of the release that wrote format 1, whose keys hashed a function's name and its source text."""

import functools
import json
from pathlib import Path
from typing import NamedTuple

from bearcal.pipeline.store.keys import Numerics

DIGITS = 32


class _Released(NamedTuple):
    stage: str
    code: str | None = None
    exhibit: str | None = None


def _released(function: str) -> _Released:
    return _table().get(function, _Released(function))


@functools.cache
def _table() -> dict[str, _Released]:
    rows = json.loads(Path(__file__).with_name("format_1.json").read_bytes())
    return {function: _Released(**row) for function, row in rows.items()}


def numerics(function: str, code: str) -> tuple[str, Numerics]:
    """The stage's identity today, and what the source with the digest `code` computed."""
    released = _released(function)
    return released.stage, Numerics(1, None if code == released.code else code)


def exhibit_name(function: str) -> str | None:
    """A manifest of format 1 does not say which of its jobs are exhibits."""
    return _released(function).exhibit
