"""Telling a researcher's own edit from the code as released.

A release answers for its numerics by the versions of its stages, so its source stays out of the keys.
`make record` writes down the digest of that source. Code that differs from the record answers for nothing,
and its digest enters the keys of every stage that can reach it.
"""

import functools
import json
from collections.abc import Iterable
from pathlib import Path

from bearcal.pipeline.store.source import Code, code_of, file_digest

RECORD = Path(__file__).with_suffix(".json")


@functools.cache
def recorded() -> dict[str, str]:
    try:
        return dict(json.loads(RECORD.read_bytes()))
    except (FileNotFoundError, ValueError):  # as after a merge with conflicts: everything counts as edited
        return {}


def edited_files(code: Code) -> tuple[str, ...]:
    return tuple(file for file in code.files if recorded().get(file) != file_digest(file))


def current(modules: Iterable[str]) -> dict[str, str]:
    """What the record of these stages' modules would hold now."""
    return {file: file_digest(file) for file in code_of(*modules).files}


def record(modules: Iterable[str]) -> None:
    RECORD.write_text(json.dumps(current(modules), indent=0) + "\n", encoding="utf-8")
    recorded.cache_clear()
