"""Resistance factors for footings on spatially random soil.

The names in `__all__` are the Python interface. Every module below is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bearcal.closed_form import failure_probability, resistance_factor
    from bearcal.errors import InputError, RunError
    from bearcal.footings.load_displacement import load_displacement
    from bearcal.footings.pad_capacity import pad_capacity
    from bearcal.footings.pad_settlement import pad_settlement
    from bearcal.footings.strip_capacity import strip_capacity
    from bearcal.footings.strip_settlement import strip_settlement
    from bearcal.numerics.fields.random_field import random_field
    from bearcal.pipeline.api import run_study
    from bearcal.pipeline.execution.launch import SNAKEFILE
    from bearcal.plugins.interface import CorrelationModel, DesignEquation, LimitState

__all__ = [
    "SNAKEFILE",
    "CorrelationModel",
    "DesignEquation",
    "InputError",
    "LimitState",
    "RunError",
    "failure_probability",
    "load_displacement",
    "pad_capacity",
    "pad_settlement",
    "random_field",
    "resistance_factor",
    "run_study",
    "strip_capacity",
    "strip_settlement",
]

# Imported on first use, so that the command line and the workers start quickly.
_HOMES = {
    "SNAKEFILE": "bearcal.pipeline.execution.launch",
    "CorrelationModel": "bearcal.plugins.interface",
    "DesignEquation": "bearcal.plugins.interface",
    "LimitState": "bearcal.plugins.interface",
    "InputError": "bearcal.errors",
    "RunError": "bearcal.errors",
    "failure_probability": "bearcal.closed_form",
    "load_displacement": "bearcal.footings.load_displacement",
    "pad_capacity": "bearcal.footings.pad_capacity",
    "pad_settlement": "bearcal.footings.pad_settlement",
    "random_field": "bearcal.numerics.fields.random_field",
    "resistance_factor": "bearcal.closed_form",
    "run_study": "bearcal.pipeline.api",
    "strip_capacity": "bearcal.footings.strip_capacity",
    "strip_settlement": "bearcal.footings.strip_settlement",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("bearcal.pipeline.versions").own_version()
    if name not in _HOMES:
        raise AttributeError(f"module 'bearcal' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
