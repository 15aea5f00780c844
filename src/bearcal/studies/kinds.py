"""Finds the kinds of study, each a package beside this file."""

import importlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

_HERE = Path(__file__).parent


def names() -> list[str]:
    return sorted(path.parent.name for path in _HERE.glob("*/template.yaml"))


def template(kind: str) -> str:
    return (_HERE / kind / "template.yaml").read_text(encoding="utf-8")


def has(kind: str, module: str) -> bool:
    return (_HERE / kind / f"{module}.py").is_file()


def upgrade(kind: Any, part: str) -> Callable[..., Any] | None:
    """A function of the kind's upgrade.py, which brings what an earlier release stored up to date."""
    return optional(kind, "upgrade", part)


def load(kind: str, module: str, name: str) -> Any:
    return getattr(importlib.import_module(f"bearcal.studies.{kind}.{module}"), name)


def optional(kind: Any, module: str, name: str) -> Callable[..., Any] | None:
    """A function that a kind need not have."""
    if kind not in names() or not has(kind, module):
        return None
    return getattr(importlib.import_module(f"bearcal.studies.{kind}.{module}"), name, None)
