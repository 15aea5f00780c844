"""The files of a result, as outputs of rules: those that the plan promises or the manifest lists."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from bearcal.errors import InputError
from bearcal.pipeline.results import manifest

_NOTHING = "(?!)"
_UNANNOUNCED = {"table": r"[^/]+\.(?:md|tex)", "figure": r"[^/]+\.(?:png|pdf)"}
_DOCUMENTS = {
    "report.html": "The study's own report, with its settings and assumptions.",
    manifest.NAME: "Every setting, the seed, the versions and the checksum of each file.",
}


@dataclass(frozen=True)
class Caption:
    """Not a `str`, because Snakemake would take a new caption for a changed parameter."""

    text: str

    def __str__(self) -> str:
        return self.text

    @property
    def rst(self) -> str:
        return re.sub(r"([^\w\s]|_)", r"\\\1", " ".join(self.text.split()))


class Outputs:
    """Files are named by their paths within `folder`."""

    def __init__(self, folder: Path, tables: Iterable[str]) -> None:
        self.folder = folder
        self.promised = [f"tables/{name}.{kind}" for name in tables for kind in ("parquet", "csv")]
        self.promised += _DOCUMENTS
        self.refresh()

    def refresh(self) -> None:
        try:
            self._manifest: dict[str, Any] = manifest.read(self.folder / manifest.NAME)
        except InputError:
            self._manifest = {"files": {}, "tables": {}}

    @property
    def known(self) -> list[str]:
        """A study names its figures only as it draws them, so they are known from the last result."""
        listed = (name for name in self._manifest["files"] if re.fullmatch(r"(?!.*\.\.)\w[^{}<>]*", name))
        return list(dict.fromkeys([*self.promised, *listed]))

    def paths(self, names: Iterable[str]) -> list[str]:
        return [str(self.folder / name) for name in names]

    def constraint(self, kind: str) -> str:
        """What the wildcard of the rule `kind` may match. Other names are left to a user's own rules."""
        if kind == "document":
            names = [name for name in self.known if not name.startswith(("tables/", "figures/", "exhibits/"))]
        else:
            names = [name.removeprefix(f"{kind}s/") for name in self.known if name.startswith(f"{kind}s/")]
        return "|".join([*map(re.escape, names), _UNANNOUNCED.get(kind, _NOTHING)])

    def caption(self, name: str) -> Caption:
        path = PurePosixPath(name)
        parts = [self._manifest.get("captions", {}).get(str(path.with_suffix(""))) or _DOCUMENTS.get(name)]
        if path.suffix in (".parquet", ".csv") and (table := self._manifest["tables"].get(path.stem)):
            keys = f", one for each {', '.join(table['key_columns'])}" if table["key_columns"] else ""
            parts.append(f"The table {path.stem}, with every digit: {table['rows']:,} rows{keys}.")
        sentences = [part if part.endswith(".") else f"{part}." for part in parts if part]
        return Caption(" ".join(sentences) or f"{name} of the study {self.folder.name}.")
