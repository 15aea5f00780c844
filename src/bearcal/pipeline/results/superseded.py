"""Keeping a result whose numbers an upgrade changes: someone may have cited them."""

import itertools
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from bearcal.errors import InputError
from bearcal.pipeline.results import manifest

FOLDER = "superseded"


def files_to_keep(folder: Path, successor: Mapping[str, Any]) -> dict[str, bytes]:
    """The result in `folder`, as files under superseded/N, if an upgrade has changed its tables."""
    try:
        previous = manifest.read(folder)
    except InputError:
        return {}
    before, now = manifest.numerics(previous), manifest.numerics(successor)
    is_upgrade = manifest.is_of_another_release(previous) or any(
        before[identity].version != now[identity].version for identity in before.keys() & now.keys()
    )
    tables = [f"tables/{name}.csv" for name in previous["tables"]]
    if not is_upgrade or all(previous["files"].get(file) == successor["files"].get(file) for file in tables):
        return {}
    place = next(f"{FOLDER}/{n}" for n in itertools.count(1) if not (folder / FOLDER / str(n)).exists())
    names = [manifest.NAME, *manifest.present_files(folder, previous)]
    return {f"{place}/{name}": (folder / name).read_bytes() for name in names}
