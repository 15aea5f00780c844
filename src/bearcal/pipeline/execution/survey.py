"""What a study still needs from an output folder. Looking changes nothing."""

from dataclasses import dataclass, field
from pathlib import Path

from bearcal.errors import InputError
from bearcal.pipeline.execution.progress import counted, duration, size
from bearcal.pipeline.graph import Graph, Node
from bearcal.pipeline.results import manifest
from bearcal.pipeline.results.provenance import reasons
from bearcal.pipeline.results.replacing import check_replaceable
from bearcal.pipeline.store.folder import Store
from bearcal.pipeline.store.migration import inheritable
from bearcal.studies.jobs import BASE_MEGABYTES

_START_AND_REPORT_SECONDS = 10


@dataclass(frozen=True)
class Survey:
    """`inherited` names the file of format 1 that holds a job, which is then not `missing`."""

    graph: Graph
    missing: dict[str, Node]
    damaged: list[str]
    published: bool
    inherited: dict[str, str] = field(default_factory=dict)
    reasons: list[str] = field(default_factory=list)

    @property
    def is_finished(self) -> bool:
        return self.published and not self.missing

    @property
    def seconds(self) -> float:
        """Of CPU, for all that is left."""
        return _START_AND_REPORT_SECONDS + sum(node.seconds for node in self.missing.values())

    @property
    def megabytes(self) -> float:
        """Of the largest job that is left."""
        return max([BASE_MEGABYTES, *(node.megabytes for node in self.missing.values())])

    def headline(self) -> str:
        """What there is to do, after what an upgrade or an edit has to do with it."""
        lines = []
        if self.inherited:
            lines.append(f"Reusing {counted(len(self.inherited), 'job')} that an earlier release stored.")
        if self.reasons:
            lines += ["Stored jobs run again, because:", *(f"  {reason}" for reason in self.reasons)]
            lines.append("The old files stay in the store until `bearcal clean`.")
            lines.append(f"A result that an upgrade changes is kept in {self.graph.study.name}/superseded.")
        return "\n".join([*lines, self._work()])

    def _work(self) -> str:
        jobs, missing = len(self.graph.nodes), self.missing.values()
        text = f"{self.graph.study.name}: {counted(jobs, 'job')}, {jobs - len(missing):,} cached"
        if not missing:
            return text + ("; nothing to do." if self.published else "; only the report to write.")
        solves = sum(node.solves for node in missing)
        cost = f"{counted(solves, 'solve')}, " if solves else ""
        cost += f"roughly {duration(self.seconds)} on one core, and up to {size(self.megabytes)} for a job"
        return f"{text}, {len(missing):,} to run ({cost})."

    def table(self) -> str:
        stages: dict[str, list[Node]] = {}
        for node in self.graph.nodes.values():
            stages.setdefault(node.stage, []).append(node)
        stages["total"] = list(self.graph.nodes.values())
        width = max(map(len, stages))
        lines = [f"{'stage':{width}}      jobs    cached    to run    solves  to solve       CPU    memory"]
        for stage, nodes in stages.items():
            left = [node for node in nodes if node.address in self.missing]
            counts = [len(nodes), len(nodes) - len(left), len(left)]
            counts += [sum(node.solves for node in some) for some in (nodes, left)]
            cells = [f"{count:,}" for count in counts]
            if left:
                cells.append(duration(sum(node.seconds for node in left)))
                cells.append(size(max(node.megabytes for node in left)))
            lines.append(f"{stage:{width}}" + "".join(f" {cell:>9}" for cell in cells))
        notes = [f"{counted(len(self.damaged), 'damaged file')} will be replaced."] if self.damaged else []
        return "\n".join([*lines, "", *notes, self.headline()])


def check_output_folder(out: Path) -> None:
    if blocker := next((path for path in (out, *out.parents) if path.is_file()), None):
        raise InputError(f"--out: {blocker} is a file, not a folder")


def survey(graph: Graph, out: Path) -> Survey:
    check_output_folder(out)
    check_replaceable(out / graph.study.name)
    store = Store.under(out)
    missing = {address: node for address, node in graph.nodes.items() if not store.is_whole(address)}
    damaged = [address for address in missing if store.path(address).exists()]
    inherited = inheritable(store, graph, missing)
    missing = {address: node for address, node in missing.items() if address not in inherited}
    why = reasons(graph, missing, out)
    # Another study may since have solved what this one's result leaves empty.
    published = graph.is_published_in(out) and not manifest.read(out / graph.study.name).get("failures")
    if missing or not published:
        graph = graph.forecast
        missing = {address: graph.nodes[address] for address in missing}
    return Survey(graph, missing, damaged, published, inherited, why)
