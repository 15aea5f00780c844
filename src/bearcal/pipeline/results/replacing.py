"""Replacing OUT/NAME as a whole, so that it never holds parts of two results."""

import os
import secrets
import shutil
from collections.abc import Callable, Mapping
from pathlib import Path

from bearcal.errors import InputError
from bearcal.pipeline.files import exchange, write_atomically
from bearcal.pipeline.results import manifest

_NEW, _OLD = ".bearcal-new-", ".bearcal-old-"


def check_replaceable(folder: Path) -> None:
    if folder.is_symlink():
        raise InputError(f"name: {folder} is a link, which may lead outside the output folder")
    if folder.exists():
        names = {path.name for path in folder.iterdir()} if folder.is_dir() else {folder.name}
        if folder.is_file() or (names and not names & {manifest.NAME, "report.html", "tables"}):
            raise InputError(f"name: {folder} exists and is not a result; choose another name or --out")


def replace_result(folder: Path, files: Mapping[str, bytes]) -> None:
    """Files that the user added to `folder` stay."""
    check_replaceable(folder)
    new = folder.with_name(f"{_NEW}{secrets.token_hex(8)}-{folder.name}")
    try:
        for name, data in files.items():
            if not (new / name).resolve().is_relative_to(new.resolve()):
                raise ValueError(f"{name!r} lies outside the result's folder")
            write_atomically(new / name, data)
        if not folder.exists():
            new.rename(folder)
            return
        _carry_over(folder, new)
        if not exchange(new, folder):
            old = folder.rename(folder.with_name(_OLD + folder.name))
            try:
                new.rename(folder)
            finally:
                _settle(old)
    finally:
        shutil.rmtree(new, ignore_errors=True)


def recover(out: Path, is_busy: Callable[[str], bool] = lambda _: False) -> None:
    """Tidies up after runs that died while replacing a result. `is_busy` tells the names of live ones."""
    for old in out.glob(_OLD + "*"):
        if not is_busy(old.name.removeprefix(_OLD)):
            _settle(old)
    for new in out.glob(_NEW + "*"):
        if not is_busy(new.name.removeprefix(_NEW).partition("-")[2]):
            shutil.rmtree(new, ignore_errors=True)


def _settle(old: Path) -> None:
    folder = old.with_name(old.name.removeprefix(_OLD))
    if folder.exists():
        shutil.rmtree(old, ignore_errors=True)
    else:
        old.rename(folder)


def _carry_over(old: Path, new: Path) -> None:
    try:
        published = set(manifest.read(old)["files"])
    except InputError:
        published = set()
    for path in old.rglob("*"):
        name = path.relative_to(old)
        if (path.is_dir() and not path.is_symlink()) or name.as_posix() in published or (new / name).exists():
            continue
        (new / name).parent.mkdir(parents=True, exist_ok=True)
        try:
            os.link(path, new / name, follow_symlinks=False)
        except (OSError, NotImplementedError):
            shutil.copy2(path, new / name, follow_symlinks=False)
