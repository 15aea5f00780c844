"""Records the code as released, and a small result of every stage: `make record [UNRELEASED="STAGE ..."]`.

Keys leave a release's source out, so the same key must go on giving the same result. This runs the studies
beside it, and refuses to record a result that changed under its key.
"""

import argparse
import contextlib
import hashlib
import importlib
import json
import math
import sys
import tempfile
from pathlib import Path
from unittest import mock

from bearcal.pipeline.execution import environment

environment.configure()

import numpy as np  # noqa: E402

from bearcal.numerics.effort import solves_so_far  # noqa: E402
from bearcal.pipeline.execution.worker import compute  # noqa: E402
from bearcal.pipeline.graph import plan_file  # noqa: E402
from bearcal.pipeline.parameters import defaults  # noqa: E402
from bearcal.pipeline.store import release  # noqa: E402
from bearcal.pipeline.store.folder import Store  # noqa: E402
from bearcal.studies.circular import lattice  # noqa: E402

# It reads the lattice when imported, so that must come before the lattice is shrunk, whoever runs this.
importlib.import_module("bearcal.studies.circular.plan")

HERE = Path(__file__).parent
RESULTS = HERE / "results.jsonl"
# What another processor may change, as a fraction. Without AVX and FMA, a collapse load moved by 1e-6 and
# statistics of such loads by 3e-5. The iteration of the circular curves is chaotic within what it accepts:
# they moved by 0.01, and their differences by 0.04.
CLOSED_FORM, SOLVED, FROM_SOLVED, CHAOTIC = 1e-6, 2e-5, 1e-3, 0.1
ABSOLUTE = 1e-10
RESIDUALS = ["imbalance"]  # what an iteration happened to leave over

# No setting makes a circular study small, because its lattice of solves is fixed.
SMALL_LATTICE = {
    "MESHES": {"coarse": [1, 1], "medium": [1, 2]},
    "FRICTIONS": (0.0, 30.0, 50.0),
    "WEIGHTS": (0.0, 30.0),
    "SHEARS": (0.0, 0.257, 0.516, 0.763, 0.924, 0.9888, 0.999),
    "INCLINATION_STEP": 15.0,
    "POISSONS": (0.1, 0.45),
    "STEPS": (0.1, 0.4, 1.0, 2.0),
    "BETWEEN": lattice.BETWEEN[2:3],
}


@contextlib.contextmanager
def _as_released():
    with (
        mock.patch.object(release, "edited_files", lambda _: ()),
        mock.patch.multiple(lattice, **SMALL_LATTICE),
    ):
        yield


def graphs():
    with _as_released():
        return [plan_file(path) for path in sorted(HERE.glob("*.yaml"))]


def stages():
    return {identity: used for graph in graphs() for identity, used in graph.stages.items()}


def modules():
    return {used.stage.function.partition(":")[0] for used in stages().values()}


def tolerance(node, of_inputs=()):
    own = CHAOTIC if node.identity == "circular_solve.curves" else SOLVED if node.solves else CLOSED_FORM
    if node.solves and node.params.get("problem", {}).get("footing", {}).get("aspect"):
        own = FROM_SOLVED  # a pad's steps are in single precision, and its mechanism moved by over 2e-5
    return max([own, *(max(other, FROM_SOLVED) for other in of_inputs if other > CLOSED_FORM)])


def measure():
    """A row for each stage, by its identity, and one for each job, by its address."""
    rows = {
        identity: {"version": used.stage.version, "defaults": defaults(used.params_type)}
        for identity, used in sorted(stages().items())
    }
    nodes = {address: node for graph in graphs() for address, node in graph.nodes.items()}
    with tempfile.TemporaryDirectory() as folder, _as_released():
        store = Store(Path(folder))
        for address, node in nodes.items():
            spec, solved = json.loads(json.dumps(node.spec())), solves_so_far()
            store.write(address, compute(spec, [store.read(need) for need in node.needs]), spec)
            rows[address] = {
                "stage": node.identity,
                "needs": node.needs,
                "solves": solves_so_far() - solved,
                "tolerance": tolerance(node, [rows[need]["tolerance"] for need in node.needs]),
                "result": sketch(store.read(address)),
            }
    return json.loads(json.dumps(rows))


def sketch(frame):
    """A few numbers for each column, which a change to any cell disturbs."""
    return {
        str(name): _sketched(column)
        for name, column in frame.drop(columns=RESIDUALS, errors="ignore").items()
    }


def _sketched(column):
    cells = [np.ravel(cell) for cell in column.dropna()]
    values = np.concatenate(cells) if cells else np.array([])
    if values.dtype.kind not in "biuf":
        return hashlib.sha256(repr(values.tolist()).encode()).hexdigest()[:8]
    finite = values[np.isfinite(values)].astype(float)
    if not finite.size:
        return [len(column), values.size]
    # The size, a mean that notices order and sign, and one cell, for columns that span many decades.
    size = np.abs(finite).mean()
    slanted = size + np.average(finite, weights=np.linspace(1, 2, finite.size)) / 4
    numbers = [size, slanted, finite[finite.size // 2]] if np.ptp(finite) else finite[:1]
    return [len(column), finite.size, *(float(f"{number:.9g}") for number in numbers)]


def changed_columns(before, now, tolerance=CLOSED_FORM):
    def is_same(a, b):
        if not (isinstance(a, list) and isinstance(b, list) and a[:2] == b[:2]):
            return a == b
        floor = ABSOLUTE + 1e-3 * tolerance * max(map(abs, a[2:]), default=0)
        pairs = zip(_in_full(a[2:]), _in_full(b[2:]), strict=True)
        return all(math.isclose(x, y, rel_tol=tolerance, abs_tol=floor) for x, y in pairs)

    return [name for name in before | now if not is_same(before.get(name), now.get(name))]


def _in_full(numbers):
    """A constant column is kept as one number, and rounding may make it vary elsewhere."""
    return [abs(x := numbers[0]), abs(x) + x / 4, x] if len(numbers) == 1 else numbers


def undeclared(before, now, unreleased=()):
    """How stages have changed under keys that users' stores already hold."""
    problems, free = {}, set()
    for name, row in now.items():
        stage, old = row.get("stage", name), before.get(name)
        if {stage, stage.partition(".")[0]} & set(unreleased) or free.intersection(row.get("needs", ())):
            free.add(name)
        elif old and "result" in row:
            if columns := changed_columns(old["result"], row["result"], row["tolerance"]):
                problems.setdefault(stage, f"gives other results in {', '.join(columns)}")
        elif old and old["version"] > row["version"]:
            problems[stage] = "has lost a line of its changes"
        elif old and old["version"] == row["version"]:
            was, is_now = old["defaults"], row["defaults"]
            if paths := [path for path in was if is_now.get(path, was[path]) != was[path]]:
                problems[stage] = f"has another default for {', '.join(paths)}"
    return [f"{stage} {problem}" for stage, problem in problems.items()]


def read():
    lines = RESULTS.read_bytes().splitlines() if RESULTS.exists() else []
    return {name: row for line in lines for name, row in json.loads(line).items()}


def main(unreleased):
    known = {name for identity in stages() for name in (identity, identity.partition(".")[0])}
    if unknown := set(unreleased) - known:
        return f"No sample has the stage {', '.join(sorted(unknown))}."
    before, now = read(), measure()
    if problems := undeclared(before, now, unreleased):
        advice = (
            "Add a line to the `changes` of the first stage whose numerics changed. If no release has its "
            'latest version yet, name it instead: make record UNRELEASED="STAGE ...".'
        )
        return "\n".join(["Nothing was recorded.", *(f"  {problem}" for problem in problems), advice])
    lost = {row["stage"] for name, row in before.items() if "result" in row and name not in now}
    lost = {stage for stage in lost if stage in now and now[stage]["version"] == before[stage]["version"]}
    if lost:
        print(f"Other parameters or inputs have changed the keys of {', '.join(sorted(lost))}")
    for name, row in now.items():  # so that another processor's last digits are no change to commit
        old = before.get(name, {}).get("result")
        if old and not changed_columns(old, row["result"], row["tolerance"]):
            row["result"] = old
    lines = (json.dumps({name: row}, separators=(",", ":")) + "\n" for name, row in now.items())
    RESULTS.write_text("".join(lines), encoding="utf-8")
    release.record(modules())
    print(f"Recorded {len(stages())} stages and {len(release.recorded())} source files.")
    return 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("unreleased", nargs="*", metavar="STAGE")
    sys.exit(main(parser.parse_args().unreleased))
