"""Where Numba keeps compiled kernels: in a folder named by the source they can reach and by the processor.

Stages that share a solver therefore compile it once, and unlike nodes of a cluster never share a file.
"""

import bisect
import functools
import os
import shutil
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.caching import UserProvidedCacheLocator

from bearcal.pipeline.canonical import fingerprint
from bearcal.pipeline.execution.environment import compile_cache
from bearcal.pipeline.store.source import PACKAGE, code_of, definition_lines

_used: set[str] = set()


@functools.cache
def _folder(module: str) -> str:
    processor = [llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()]
    switches = {name: value for name, value in os.environ.items() if name.startswith("NUMBA_")}
    switches.pop("NUMBA_CACHE_DIR", None)
    origin = [code_of(module).digest, numba.__version__, sys.version, processor, switches]
    return f"{module}-{fingerprint(origin)}"


class SharedLocator(UserProvidedCacheLocator):
    def __init__(self, function: Callable[..., Any], file: str) -> None:
        super().__init__(function, file)
        self._path = str(self.root() / _folder(function.__module__))
        _used.add(self._path)
        self._source, self._line = Path(file).resolve(), function.__code__.co_firstlineno

    def get_source_stamp(self) -> Any:
        """The folder's name already stands for bearcal's source, and a comment does not change it."""
        return None if self._source.is_relative_to(PACKAGE) else super().get_source_stamp()

    def get_disambiguator(self) -> str:
        """The function's place among those of its file. Numba would take its line, which a comment moves."""
        return str(bisect.bisect(definition_lines(self._source), self._line))

    def root(self) -> Path:
        return compile_cache()

    def get_cache_path(self) -> str:
        return self._path


class FallbackLocator(SharedLocator):
    """For nodes on which the cache cannot be written: compile afresh for each batch."""

    def root(self) -> Path:
        return Path(_scratch().name)


@functools.cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="bearcal-")


def discard_used() -> None:
    for path in _used:
        shutil.rmtree(path, ignore_errors=True)
