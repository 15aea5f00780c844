"""Digests of the source that a module depends on, found by parsing and never by importing."""

import ast
import functools
import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Code:
    files: tuple[str, ...]  # relative to the package
    digest: str

    def is_current(self) -> bool:
        try:
            return _digest(self.files) == self.digest
        except FileNotFoundError:
            return False


def code_of(*modules: str) -> Code:
    """The modules, all that they import from bearcal, and the data files beside them that they name."""
    waiting = [file for module in modules for file in _files(module)]
    found: set[str] = set()
    while waiting:
        file = waiting.pop()
        if file not in found:
            found.add(file)
            if file.endswith(".py"):
                waiting += _dependencies(file)
    files = tuple(sorted(found))
    return Code(files, _digest(files))


def _digest(files: Iterable[str]) -> str:
    total = hashlib.sha256()
    for file in files:
        source = (PACKAGE / file).read_bytes().replace(b"\r\n", b"\n")
        total.update(f"{file}\0{len(source)}\0".encode() + source)
    return total.hexdigest()[:32]


def _files(module: str) -> Iterator[str]:
    """What importing `module` executes, apart from the lazy root and packages that hold only a docstring."""
    top, *parts = module.split(".")
    for depth in range(1, len(parts) + 1) if top == "bearcal" else ():
        stem = "/".join(parts[:depth])
        if (PACKAGE / f"{stem}.py").is_file():
            yield f"{stem}.py"
        elif (init := PACKAGE / stem / "__init__.py").is_file() and _parse(init.read_bytes()).has_code:
            yield f"{stem}/__init__.py"


def _dependencies(file: str) -> Iterator[str]:
    path = PACKAGE / file
    package = ["bearcal", *file.split("/")[:-1]]
    parsed = _parse(path.read_bytes())
    for level, name in parsed.imports:
        above = package[: len(package) + 1 - level] if level else []
        yield from _files(".".join([*above, name]))
    for sibling in path.parent.iterdir():
        if sibling.name in parsed.texts and sibling.is_file():
            yield sibling.relative_to(PACKAGE).as_posix()


@dataclass(frozen=True)
class _Parsed:
    imports: frozenset[tuple[int, str]]  # leading dots, and the name after them
    texts: frozenset[str]
    has_code: bool


@functools.lru_cache(maxsize=1024)
def _parse(source: bytes) -> _Parsed:
    tree = ast.parse(source)
    imports: set[tuple[int, str]] = set()
    texts: set[str] = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            imports |= {(0, alias.name) for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            imports |= {(node.level, ".".join(filter(None, [node.module, a.name]))) for a in node.names}
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            texts.add(node.value)
    has_code = len(tree.body) > (ast.get_docstring(tree) is not None)
    return _Parsed(frozenset(imports), frozenset(texts), has_code)
