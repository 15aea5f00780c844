"""manifest.json: what a result was made from, and what it consists of."""

import hashlib
import json
import math
from pathlib import Path
from typing import Any

from bearcal.errors import InputError

FORMAT = 1
NAME = "manifest.json"


def is_result(path: Path) -> bool:
    """Whether `path` is a result's folder or a manifest, under any name, rather than a study file."""
    if path.is_dir():
        return True
    if path.suffix.lower() != ".json" or not path.is_file():
        return False
    with path.open("rb") as file:
        return path.name == NAME or b'"manifest_format"' in file.read(200)


def folder_of(path: Path) -> Path:
    return path if path.is_dir() else path.parent


def read(path: Path) -> dict[str, Any]:
    """The manifest at `path`, or in it."""
    file = path / NAME if path.is_dir() else path
    try:
        manifest = json.loads(file.read_bytes())
        if manifest["manifest_format"] > FORMAT:
            raise InputError(f"{file}: this result needs a newer bearcal")
        if not all(isinstance(manifest[part], dict) for part in ("study", "tables", "stages", "files")):
            raise TypeError
    except OSError as error:
        raise InputError(f"{file}: {error.strerror}") from None
    except (json.JSONDecodeError, UnicodeDecodeError, RecursionError, KeyError, TypeError):
        raise InputError(f"{file}: this is not a bearcal manifest, or it is damaged") from None
    return dict(manifest)


def encode(content: dict[str, Any]) -> bytes:
    manifest = _finite({"manifest_format": FORMAT, **content})
    return (json.dumps(manifest, indent=1, ensure_ascii=False, allow_nan=False) + "\n").encode()


def _finite(value: Any) -> Any:
    """JSON has no infinity, so it is spelt as in a study file."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    if isinstance(value, float) and math.isinf(value):
        return ".inf" if value > 0 else "-.inf"
    return value


def checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def addresses(manifest: dict[str, Any]) -> set[str]:
    return {f"{stage}/{key}" for stage, about in manifest["stages"].items() for key in about["keys"]}


def is_published(folder: Path, key: str) -> bool:
    """Whether `folder` holds the publication `key`, with every file as it was written."""
    try:
        manifest = read(folder / NAME)
        return manifest.get("key") == key and all(
            checksum((folder / name).read_bytes()) == expected for name, expected in manifest["files"].items()
        )
    except (InputError, OSError):
        return False
