"""Digests of the source that a module depends on, found by parsing and never by importing.

They are digests of the syntax, so comments, docstrings, layout and line ends do not count.
"""

import ast
import contextlib
import functools
import hashlib
import json
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bearcal.pipeline.execution.environment import cache_folder

PACKAGE = Path(__file__).resolve().parents[2]
_PARSER = hashlib.sha256(Path(__file__).read_bytes()).digest()
_Listing = Callable[[str], frozenset[str]]


@dataclass(frozen=True)
class Code:
    files: tuple[str, ...]  # relative to the package
    digest: str

    def is_current(self) -> bool:
        try:
            return _digest(self.files) == self.digest
        except (FileNotFoundError, SyntaxError):
            return False


def code_of(*modules: str) -> Code:
    """The modules, all that they import from bearcal, and the data files beside them that they name."""
    listing = functools.cache(_listing)  # for this call only, because files come and go
    waiting = [file for module in modules for file in _files(module, listing)]
    found: set[str] = set()
    while waiting:
        file = waiting.pop()
        if file not in found:
            found.add(file)
            if file.endswith(".py"):
                waiting += _dependencies(file, listing)
    files = tuple(sorted(found))
    return Code(files, _digest(files))


def file_digest(file: str) -> str:
    content = (PACKAGE / file).read_bytes()
    return _parse(content).digest if file.endswith(".py") else _hashed(content.replace(b"\r\n", b"\n"))


def definition_lines(file: Path) -> tuple[int, ...]:
    """Where each function of the file starts, in order."""
    return _parse(file.read_bytes()).definitions


def _digest(files: Iterable[str]) -> str:
    return _hashed("".join(f"{file}\0{file_digest(file)}\0" for file in files).encode())


def _hashed(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]


def _listing(folder: str) -> frozenset[str]:
    """The files in a folder of the package, without an `__init__.py` that is only a docstring."""
    try:
        with os.scandir(PACKAGE / folder) as entries:
            names = frozenset(entry.name for entry in entries if entry.is_file())
    except (FileNotFoundError, NotADirectoryError):
        return frozenset()
    is_idle = "__init__.py" in names and not _parse((PACKAGE / folder / "__init__.py").read_bytes()).has_code
    return names - {"__init__.py"} if is_idle else names


def _files(module: str, listing: _Listing) -> Iterator[str]:
    """What importing `module` executes, apart from the lazy root and packages that hold only a docstring."""
    top, *parts = module.split(".")
    for depth in range(1, len(parts) + 1) if top == "bearcal" else ():
        stem = "/".join(parts[:depth])
        if f"{parts[depth - 1]}.py" in listing(stem.rpartition("/")[0]):
            yield f"{stem}.py"
            return
        if "__init__.py" in listing(stem):
            yield f"{stem}/__init__.py"


def _dependencies(file: str, listing: _Listing) -> Iterator[str]:
    path, folder = PACKAGE / file, file.rpartition("/")[0]
    package = ["bearcal", *file.split("/")[:-1]]
    parsed = _parse(path.read_bytes())
    for level, name in parsed.imports:
        above = package[: len(package) + 1 - level] if level else []
        yield from _files(".".join([*above, name]), listing)
    if any(name.partition(".")[0] == "pkgutil" for _, name in parsed.imports):
        # It finds the modules beside it by name, so no import statement shows them.
        yield from (found.relative_to(PACKAGE).as_posix() for found in path.parent.rglob("*.py"))
    yield from (f"{folder}/{name}".lstrip("/") for name in listing(folder) & parsed.texts)


@dataclass(frozen=True)
class _Parsed:
    imports: frozenset[tuple[int, str]]  # leading dots, and the name after them
    texts: frozenset[str]
    has_code: bool
    definitions: tuple[int, ...]
    digest: str


@functools.lru_cache(maxsize=1024)
def _parse(source: bytes) -> _Parsed:
    """Remembered on disk by content, because every command and worker would parse the same files."""
    file = cache_folder() / "syntax" / f"{_hashed(_PARSER + source)}.json"
    with contextlib.suppress(OSError, ValueError):
        check, _, text = file.read_bytes().partition(b" ")
        if check.decode() == _hashed(text):
            imports, texts, has_code, definitions, digest = json.loads(text)
            return _Parsed(
                frozenset(map(tuple, imports)), frozenset(texts), has_code, tuple(definitions), digest
            )
    parsed = _parse_afresh(source)
    text = json.dumps(list(vars(parsed).values()), default=list).encode()
    with contextlib.suppress(OSError):
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(f"{_hashed(text)} ".encode() + text)
    return parsed


def _parse_afresh(source: bytes) -> _Parsed:
    imports: set[tuple[int, str]] = set()
    texts: set[str] = set()
    definitions: list[int] = []

    def spelled(node: Any) -> str:
        """Unlike `ast.dump`, the same in every Python: the fields that newer ones add are empty."""
        if isinstance(node, list):
            return ",".join(spelled(item) for item in node if not _is_idle(item))
        if not isinstance(node, ast.AST):
            return ascii(node)
        if isinstance(node, ast.Constant):
            if isinstance(node.value, str):
                texts.add(node.value)
            return f"#{node.value!a}"
        if isinstance(node, ast.Name):
            return f"${node.id}"
        if isinstance(node, ast.JoinedStr):  # some versions add empty text between the fields
            node.values = [part for part in node.values if getattr(part, "value", None) != ""]
        elif isinstance(node, ast.Import):
            imports.update((0, alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            imports.update((node.level, ".".join(filter(None, [node.module, a.name]))) for a in node.names)
        elif isinstance(node, ast.FunctionDef | ast.Lambda):
            definitions.append(min(part.lineno for part in [node, *getattr(node, "decorator_list", [])]))
        fields = ((name, spelled(value)) for name, value in ast.iter_fields(node) if value is not None)
        return f"{type(node).__name__}({';'.join(f'{name}={text}' for name, text in fields if text)})"

    body = spelled(ast.parse(source).body)
    return _Parsed(
        frozenset(imports), frozenset(texts), bool(body), tuple(sorted(definitions)), _hashed(body.encode())
    )


def _is_idle(node: Any) -> bool:
    """A docstring, or any other statement that is only a constant."""
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
