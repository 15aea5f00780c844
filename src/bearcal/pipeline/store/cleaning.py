"""Finding what no study refers to."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bearcal.errors import InputError
from bearcal.pipeline.execution.progress import counted
from bearcal.pipeline.graph import Graph
from bearcal.pipeline.results import manifest
from bearcal.pipeline.store.folder import Store
from bearcal.pipeline.store.migration import inheritable


@dataclass(frozen=True)
class Litter:
    """`kept` counts the stored jobs of each study that refers to any; `files` lists the rest, by stage."""

    kept: dict[str, int]
    files: dict[str, list[Path]]

    def describe(self, each_file: bool) -> str:
        lines = [f"Keeping {counted(count, 'job')} of {name}." for name, count in self.kept.items()]
        lines.append("No study refers to:" if self.files else "Nothing to remove.")
        for group, paths in self.files.items():
            megabytes = sum(path.stat().st_size for path in paths) / 1e6
            lines.append(f"  {group}: {counted(len(paths), 'file')}, {megabytes:,.2f} MB")
            lines += [f"    {path}" for path in paths if each_file]
        return "\n".join(lines)

    def remove(self) -> int:
        paths = [path for group in self.files.values() for path in group]
        for path in paths:
            path.unlink(missing_ok=True)
        return len(paths)


def find_litter(out: Path, graphs: Mapping[Path, Graph], drop_unfinished: bool) -> Litter:
    store = Store.under(out)
    claims = sorted(store.claims.glob("*.json"))
    wanted = dict(_published(store))
    for path, graph in graphs.items():
        absent = graph.nodes.keys() - store.addresses()
        wanted[str(path)] = wanted.get(str(path), set()).union(
            graph.nodes, inheritable(store, graph, absent).values()
        )
    if not drop_unfinished:
        wanted |= {f"the unfinished run of {claim.stem}": set(_read(claim)) for claim in claims}

    stored = {address for address in store.addresses() if re.fullmatch(r"\w+/[0-9a-f]{24,32}", address)}
    files: dict[str, list[Path]] = {}
    for address in sorted(stored.difference(*wanted.values())):
        files.setdefault(address.partition("/")[0], []).append(store.path(address))
    leftovers = store.partials()
    if drop_unfinished or not claims:
        logs = [path for folder in (store.runs, store.failed) for path in folder.rglob("*") if path.is_file()]
        leftovers += claims + logs
    if leftovers:
        files["logs and temporary files"] = sorted(set(leftovers))
    return Litter({name: len(addresses & stored) for name, addresses in wanted.items()}, files)


def _published(store: Store) -> Iterator[tuple[str, set[str]]]:
    """A damaged manifest stops the search, because what it refers to is unknown."""
    out = store.root.parent
    others = {store.root.resolve().parent, *(Path(_read(user)) for user in store.users.glob("*.json"))}
    for parent in [out, *sorted(others - {out.resolve()})]:
        for path in sorted(parent.glob(f"*/{manifest.NAME}")):
            yield str(path.parent), manifest.addresses(manifest.read(path))


def _read(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes())
    except ValueError:
        raise InputError(f"{path} is damaged; run its study again, or delete the file") from None
