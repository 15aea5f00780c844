"""The store: one Parquet file for each job, named by its key.

The footer of each file holds a stamp (format, spec, versions, spent) and a SHA-256 of the whole file, taken
with zeros in the checksum's own place. Checking a file therefore needs no Parquet library.
"""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bearcal.errors import RunError
from bearcal.pipeline.files import PARTIAL, write_atomically
from bearcal.pipeline.store import format_1
from bearcal.pipeline.store.keys import Numerics
from bearcal.pipeline.versions import versions

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 2
_BLANK = b"0" * 64


def _label(key: str) -> bytes:
    return f"sha256 of {key} is ".encode()


def _is_whole(data: bytes, key: str) -> bool:
    before, label, after = data.rpartition(_label(key))
    checksum = hashlib.sha256(before + label + _BLANK + after[64:]).hexdigest()
    return bool(label) and after[:64] == checksum.encode()


def numerics_of(spec: dict[str, Any]) -> tuple[str, Numerics]:
    """The identity of a stored job's stage, and what that stage computed then."""
    if "numerics" in spec:
        return spec["stage"], Numerics(**spec["numerics"])
    return format_1.numerics(spec["function"], spec["code"])


def parquet_bytes(frame: "pd.DataFrame", footer: dict[str, str]) -> bytes:
    import pyarrow as pa
    import pyarrow.parquet as pq

    named_index = any(name is not None for name in frame.index.names)
    table = pa.Table.from_pandas(frame, preserve_index=named_index, nthreads=1)
    sink = pa.BufferOutputStream()
    with pq.ParquetWriter(sink, table.schema) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata(footer)
    return bytes(sink.getvalue().to_pybytes())


@dataclass(frozen=True)
class Store:
    """A job is addressed as "STAGE/KEY"."""

    root: Path

    @classmethod
    def under(cls, out: Path) -> "Store":
        return cls(out / "store")

    @property
    def runs(self) -> Path:
        """The specs and logs of the latest run."""
        return self.root / ".runs"

    @property
    def failed(self) -> Path:
        """Where releases up to 0.2 left the specs of jobs that failed."""
        return self.root / ".failed"

    @property
    def claims(self) -> Path:
        """The jobs of each study whose latest run is unfinished, which no manifest lists yet."""
        return self.root / ".claims"

    @property
    def users(self) -> Path:
        """The output folders whose store is a link to this one."""
        return self.root / ".users"

    def partials(self) -> list[Path]:
        return list(self.root.glob(f"*/.*{PARTIAL}"))

    def path(self, address: str) -> Path:
        return self.root / f"{address}.parquet"

    def addresses(self, stage: str = "[!.]*") -> set[str]:
        return {f"{path.parent.name}/{path.stem}" for path in self.root.glob(f"{stage}/*.parquet")}

    def is_whole(self, address: str) -> bool:
        try:
            return _is_whole(self.path(address).read_bytes(), address)
        except FileNotFoundError:
            return False

    def write(
        self,
        address: str,
        frame: "pd.DataFrame",
        spec: dict[str, Any],
        spent: dict[str, float] | None = None,
        origin: dict[str, str] | None = None,
    ) -> None:
        """`origin` gives the versions that computed `frame`, if they are not those of this process."""
        stamp = json.dumps({"format": FORMAT, "spec": spec, "versions": origin or versions(), "spent": spent})
        label = _label(address)
        data = parquet_bytes(frame, {"bearcal": stamp, "bearcal.checksum": (label + _BLANK).decode()})
        before, _, after = data.rpartition(label + _BLANK)
        checksum = hashlib.sha256(data).hexdigest().encode()
        write_atomically(self.path(address), before + label + checksum + after)

    def read(self, address: str) -> "pd.DataFrame":
        import pyarrow as pa
        import pyarrow.parquet as pq

        data = self.path(address).read_bytes()
        if not _is_whole(data, address):
            raise RunError(f"{self.path(address)} is damaged; run the study again to replace it")
        return pq.ParquetFile(pa.BufferReader(data)).read(use_threads=False).to_pandas(use_threads=False)

    def stamp(self, address: str) -> dict[str, Any]:
        import pyarrow.parquet as pq

        with self.path(address).open("rb") as file:
            try:
                return {"spent": None} | json.loads(pq.read_metadata(file).metadata[b"bearcal"])
            except (OSError, ValueError, KeyError, TypeError):
                raise RunError(
                    f"{self.path(address)} is damaged; run the study again to replace it"
                ) from None
