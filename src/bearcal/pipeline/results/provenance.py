"""What has changed, apart from the settings, since a result was made."""

from collections.abc import Iterator
from typing import Any

from bearcal.pipeline.graph import Graph
from bearcal.pipeline.versions import versions


def changes_since(manifest: dict[str, Any], graph: Graph) -> Iterator[str]:
    before = {digest for stage in manifest["stages"].values() for digest in stage["code"].values()}
    if stages := sorted({node.stage for node in graph.nodes.values() if node.code.digest not in before}):
        origin = f"bearcal {manifest['versions']['bearcal']}"
        origin += f", commit {manifest['commit']}" if manifest.get("commit") else ""
        yield f"the code of {', '.join(stages)} differs from that of the manifest ({origin})."
    recorded = [used for stage in manifest["stages"].values() for used in stage["versions"]]
    changed = {
        f"{name} {used[name]} (now {now})"
        for used in recorded
        for name, now in versions().items()
        if used.get(name, now) != now
    }
    if changed:
        yield f"the manifest's results were computed with {', '.join(sorted(changed))}."
