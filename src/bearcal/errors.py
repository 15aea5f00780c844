"""The errors that are reported as a message, without a traceback."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any


class InputError(ValueError):
    """Bad input. The message names the file, the key and the cause; the command line exits with 2."""


class RunError(RuntimeError):
    """A run that did not finish. Finished jobs stay in the store; the command line exits with 1."""


class UnsolvedError(RunError):
    """A run that finished but for some cases, whose rows are empty. The command line exits with 3."""

    tables: Mapping[str, Any] = MappingProxyType({})  # as `run_study` would have returned them
