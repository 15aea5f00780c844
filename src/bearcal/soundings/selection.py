"""The soundings that the user asks for, from one file or several."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from fnmatch import fnmatchcase
from pathlib import Path

from bearcal.errors import InputError
from bearcal.soundings.readers.formats import open_soundings
from bearcal.soundings.sounding import Contents, Sounding
from bearcal.tabular.quantities import Hints

_LISTED = 20  # names in a message


@contextmanager
def blamed_on(source: object) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from error


def read_soundings(paths: Sequence[Path], selected: Sequence[str], hints: Hints) -> dict[str, Sounding]:
    """By title. Among several files, one that holds a single sounding needs no --select."""
    soundings: dict[str, Sounding] = {}
    unmatched = dict.fromkeys(selected)
    every_name: list[str] = []
    distinct_names = len({path.name for path in paths}) == len(paths)
    for path in paths:
        with blamed_on(path):
            contents = open_soundings(path, hints)
            every_name += contents.soundings
            chosen: dict[str, Callable[[], Sounding]] = {}
            for pattern in selected:
                if matches := _matches(contents, pattern):
                    unmatched.pop(pattern, None)
                    chosen |= matches
            if not chosen and len(contents.soundings) == 1 and (len(paths) > 1 or not selected):
                chosen = dict(contents.soundings)
            if not chosen and (len(paths) > 1 or not selected):
                raise InputError(
                    f"holds {len(contents.soundings)} soundings; pick one of {_list(contents.soundings)} "
                    "with --select. To pool several, repeat it or give a pattern such as '*'"
                )
        for name, read in chosen.items():
            with blamed_on(f"{path} ({name})" if len(contents.soundings) > 1 else path):
                title = (path.name if distinct_names else str(path)).encode(errors="replace").decode()
                title += f" ({name})" if name else ""
                if title in soundings:
                    raise InputError("is named twice")
                soundings[title] = read()
    if unmatched:
        raise InputError(
            f"{', '.join(map(str, paths))}: --select {next(iter(unmatched))!r} is none of {_list(every_name)}"
        )
    return soundings


def _matches(contents: Contents, pattern: str) -> dict[str, Callable[[], Sounding]]:
    for group in (contents.soundings, contents.parts):
        if pattern in group:
            return {pattern: group[pattern]}
    return {name: read for name, read in contents.soundings.items() if fnmatchcase(name, pattern)}


def _list(names: Iterable[str]) -> str:
    listed = [repr(name[:60]) for name in names]
    more = f" and {len(listed) - _LISTED} more" if len(listed) > _LISTED else ""
    return ", ".join(listed[:_LISTED]) + more
