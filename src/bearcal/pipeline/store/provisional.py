"""What one run makes of jobs that fail, and of all that follows from them.

None of it enters the store, where a key stands for one result on any machine. It stays in the run's folder,
so the next run tries those jobs again.
"""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bearcal.pipeline.files import write_atomically, write_json
from bearcal.pipeline.store.folder import Store

if TYPE_CHECKING:
    import pandas as pd

FOLDER = "provisional"

# job, cause, point, and the index of the realisation if one failed; or job, cause and illustration
Failure = dict[str, Any]


class RunStore:
    """The store as the run in `folder` sees it."""

    def __init__(self, store: Store, folder: Path) -> None:
        self.store, self.provisional = store, Store(folder / FOLDER)

    def _record(self, address: str) -> Path:
        return self.provisional.root / f"{address}.json"

    def is_provisional(self, address: str) -> bool:
        return self.provisional.path(address).exists() or self._record(address).exists()

    def has(self, address: str) -> bool:
        return self.store.path(address).exists() or self.is_provisional(address)

    def provisional_addresses(self) -> set[str]:
        return {f"{path.parent.name}/{path.stem}" for path in self.provisional.root.glob("*/[!.]*")}

    def _holder(self, address: str) -> Store:
        return self.provisional if self.provisional.path(address).exists() else self.store

    def read(self, address: str) -> "pd.DataFrame":
        return self._holder(address).read(address)

    def stamp(self, address: str) -> dict[str, Any]:
        return self._holder(address).stamp(address)

    def fail(self, failure: Failure) -> None:
        write_json(self._record(failure["job"]), failure)

    def failures(self, addresses: list[str]) -> list[Failure]:
        records = set(self.provisional.root.glob("*/*.json"))
        return [json.loads(path.read_bytes()) for path in map(self._record, addresses) if path in records]


def abandon_illustrations(receipt: Path, cause: str) -> bool:
    """Finishes a batch whose process died, if it only draws. False if the study needs it."""
    try:
        spec = json.loads(receipt.with_suffix(".json").read_bytes())
    except (OSError, ValueError):
        return False
    if not spec.get("is_illustration"):
        return False
    results = RunStore(Store(receipt.absolute().parents[3]), receipt.parents[1])
    for job in spec["jobs"]:
        if not results.store.is_whole(job["address"]):
            results.fail({"job": job["address"], "cause": cause, "illustration": True})
    receipt.with_suffix(".error").unlink(missing_ok=True)
    write_atomically(receipt, b"")
    return True
