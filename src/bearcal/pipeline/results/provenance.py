"""What has changed since a result was made, and so why its stored jobs run again."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from bearcal.errors import InputError, RunError
from bearcal.pipeline.graph import Graph, UsedStage
from bearcal.pipeline.results import manifest
from bearcal.pipeline.store.folder import Store, numerics_of
from bearcal.pipeline.store.keys import Numerics
from bearcal.pipeline.versions import versions

_MOST_FILES = 3
_MOST_STAMPS = 200  # of each rule, read to explain a store that has no result yet


def changes_since(before: dict[str, Any], graph: Graph) -> Iterator[str]:
    """For a manifest that is run again."""
    for cause, rules in causes(manifest.numerics(before), graph, graph.stages).items():
        yield f"the code of {', '.join(rules)} differs from that of {manifest.origin(before)}. {cause}"
    yield from manifest.edited_plugins(before)
    recorded = [used for stage in before["stages"].values() for used in stage["versions"]]
    changed = {
        f"{name} {used[name]} (now {now})"
        for used in recorded
        for name, now in versions().items()
        if used.get(name, now) != now
    }
    if changed:
        yield f"the manifest's results were computed with {', '.join(sorted(changed))}."


def causes(before: dict[str, Numerics], graph: Graph, identities: Collection[str]) -> dict[str, list[str]]:
    """The sentences that say how these stages differ from what they were, each with its rules."""
    found: dict[str, list[str]] = {}
    for identity in sorted(before.keys() & set(identities)):
        used = graph.stages[identity]
        for cause in _differences(before[identity], used):
            if used.stage.name not in found.setdefault(cause, []):
                found[cause].append(used.stage.name)
    return found


def changes_of_version(before: dict[str, Numerics], graph: Graph) -> list[str]:
    """What today's release computes differently, leaving aside any edits."""
    used = (
        (before[identity], graph.stages[identity]) for identity in sorted(before.keys() & graph.stages.keys())
    )
    return list(dict.fromkeys(change for pair in used for change in _declared(*pair)))


def _declared(before: Numerics, now: UsedStage) -> list[str]:
    lines = [line.rstrip(".") for line in now.stage.changes[before.version - 1 :]]
    # As sentences, but a symbol such as φ or p_f keeps its case.
    return [re.sub(r"^[a-z](?=[a-z]* )", lambda first: first[0].upper(), line) + "." for line in lines]


def _differences(before: Numerics, now: UsedStage) -> Iterator[str]:
    yield from _declared(before, now)
    if before.version > now.numerics.version:
        yield "A newer bearcal computed the stored jobs."
    elif before.version == now.numerics.version and before.edit != now.numerics.edit:
        more = len(now.edited) - _MOST_FILES
        files = ", ".join(now.edited[:_MOST_FILES]) + (f" and {more} more" if more > 0 else "")
        if not now.edited:
            yield "The stored jobs came from code that was not a release's."
        else:
            yield f"The code was edited{' again' if before.edit else ''}: {files}."


def reasons(graph: Graph, missing: Collection[str], out: Path) -> list[str]:
    """Why `missing` jobs run although the study has run before. Its own new settings need no reason."""
    if not missing:
        return []
    store = Store.under(out)
    try:
        previous = manifest.read(out / graph.study.name)
        before = manifest.numerics(previous)
    except InputError:
        previous, before = None, _only_stored(store, graph)
    waiting = [node for address, node in graph.nodes.items() if address in missing]
    found = causes(before, graph, {node.identity for node in waiting})
    lines = [f"{', '.join(rules)}: {cause}" for cause, rules in found.items()]

    direct = {rule for rules in found.values() for rule in rules}
    reached: set[str] = set()
    for node in waiting:
        if node.stage in direct or reached.intersection(node.needs):
            reached.add(node.address)
    if following := sorted({graph.nodes[address].stage for address in reached} - direct):
        lines.append(f"{', '.join(following)}: The inputs are computed again.")

    lines += manifest.edited_plugins(previous) if previous and graph.plugins else []
    # After an upgrade the same study file can mean something else, through a default.
    if previous and manifest.is_of_another_release(previous):
        from bearcal.pipeline.results.settings import changed_settings, describe_change

        for key, pair in changed_settings(previous["study"], graph.publication["study"]).items():
            lines.append(f"A setting is not that of the last result. {describe_change(key, *pair)}")
    return lines


def _only_stored(store: Store, graph: Graph) -> dict[str, Numerics]:
    """For each stage of which the store holds nothing current, the latest numerics that it does hold."""
    seen: dict[str, set[Numerics]] = {}
    for rule in {used.stage.name for used in graph.stages.values()}:
        stored = store.addresses(rule)
        if not stored & graph.nodes.keys():
            for address in sorted(stored)[:_MOST_STAMPS]:
                try:
                    identity, numerics = numerics_of(store.stamp(address)["spec"])
                except (OSError, RunError, KeyError):
                    continue
                seen.setdefault(identity, set()).add(numerics)
    return {
        identity: max(seen[identity], key=lambda numerics: (numerics.version, numerics.edit or ""))
        for identity, used in graph.stages.items()
        if identity in seen and used.numerics not in seen[identity]
    }
