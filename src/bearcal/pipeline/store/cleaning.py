"""Finding what no study refers to."""

import contextlib
import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bearcal.errors import InputError
from bearcal.pipeline.execution.lock import is_running, run_folder, running, store_locked
from bearcal.pipeline.execution.progress import counted
from bearcal.pipeline.graph import Graph
from bearcal.pipeline.results import manifest, replacing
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
            megabytes = sum(map(_size, paths)) / 1e6
            lines.append(f"  {group}: {counted(len(paths), 'file')}, {megabytes:,.2f} MB")
            lines += [f"    {path}" for path in paths if each_file]
        return "\n".join(lines)

    @property
    def paths(self) -> set[Path]:
        return {path for group in self.files.values() for path in group}


def remove_litter(listed: Litter, out: Path, graphs: Mapping[Path, Graph], drop_unfinished: bool) -> int:
    """Removes what was listed and is litter still: a run may have started since, and none can start now."""
    with store_locked(out):
        replacing.recover(out, lambda name: is_running(Store.under(out), name))
        paths = listed.paths & find_litter(out, graphs, drop_unfinished).paths
        for path in paths:
            path.unlink(missing_ok=True)
    return len(paths)


def find_litter(out: Path, graphs: Mapping[Path, Graph], drop_unfinished: bool) -> Litter:
    """Changes nothing. Claims are read before manifests, because a run drops its claim after publishing."""
    store = Store.under(out)
    live = running(store)
    claims = {path.stem: path for path in sorted(store.claims.glob("*.json"))}
    honoured = [name for name in claims if name in live or not drop_unfinished]
    claimed = {
        f"the {'live' if name in live else 'unfinished'} run of {name}": set(_read(claims[name]))
        for name in honoured
    }
    wanted = dict(_published(store))
    for path, graph in graphs.items():
        absent = graph.nodes.keys() - store.addresses()
        wanted[str(path)] = wanted.get(str(path), set()).union(
            graph.nodes, inheritable(store, graph, absent).values()
        )
    wanted |= claimed

    stored = {address for address in store.addresses() if re.fullmatch(r"\w+/[0-9a-f]{24,32}", address)}
    files: dict[str, list[Path]] = {}
    for address in sorted(stored.difference(*wanted.values())):
        files.setdefault(address.partition("/")[0], []).append(store.path(address))
    leftovers = [path for name, path in claims.items() if name not in honoured]
    spared = {run_folder(store, name) for name in live.union(honoured)}
    folders = [folder for folder in store.runs.glob("*") if folder not in spared]
    folders += [] if spared else [store.failed]
    leftovers += [path for folder in folders for path in (folder, *folder.rglob("*")) if path.is_file()]
    leftovers += [] if live else store.partials()
    if leftovers:
        files["logs and temporary files"] = sorted(set(leftovers))
    return Litter({name: len(addresses & stored) for name, addresses in wanted.items()}, files)


def _published(store: Store) -> Iterator[tuple[str, set[str]]]:
    """A damaged manifest stops the search, because what it refers to is unknown."""
    out = store.root.parent
    others = {store.root.resolve().parent, *(Path(_read(user)) for user in store.users.glob("*.json"))}
    for parent in [out, *sorted(others - {out.resolve()})]:
        for path in sorted(parent.glob(f"*/{manifest.NAME}")):
            try:
                yield str(path.parent), manifest.addresses(manifest.read(path))
            except InputError:
                if path.exists():  # or else a run, whose claim stands, was swapping its folder
                    raise


def _size(path: Path) -> int:
    with contextlib.suppress(FileNotFoundError):
        return path.stat().st_size
    return 0


def _read(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes())
    except FileNotFoundError:  # the claim of a run that has just published
        return []
    except ValueError:
        raise InputError(f"{path} is damaged; run its study again, or delete the file") from None
