"""Imports point one way, and make no circle."""

import ast
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

import bearcal

PACKAGE = Path(bearcal.__file__).parent
# A module may import from its own level and those above it in this list.
LEVELS = [
    {"arrays", "errors", "syntax", "yaml_text"},
    {"plugins"},
    {"tabular"},
    {"plots"},
    {"numerics"},
    {"reliability"},
    {"soil"},
    {"footings"},
    {"design"},
    {"limit_states"},
    {"theory"},
    {"calibration"},
    {"studies"},
    {"report"},
    {"pipeline"},
    {"soundings", "load_tests", "closed_form"},
    {"cli"},
    {"__init__", "__main__"},
]
LEVEL = {name: level for level, names in enumerate(LEVELS) for name in names}


def imports(file, source):
    """Every module of bearcal that `source` imports, also inside functions and for types alone."""
    for node in ast.walk(ast.parse(source)):
        names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        if isinstance(node, ast.ImportFrom):
            above = ["bearcal", *file.parts][: -node.level] if node.level else []
            names = [".".join(filter(None, [*above, node.module, alias.name])) for alias in node.names]
        yield from (name.split(".")[1:] or ["__init__"] for name in names if name.split(".")[0] == "bearcal")


def backwards(file, source):
    own = file.with_suffix("").parts
    for other in imports(file, source):
        is_above = LEVEL.get(other[0], LEVEL["__init__"]) > LEVEL[own[0]]
        is_kind = [part[0] == "studies" and (PACKAGE / "studies" / part[1]).is_dir() for part in (own, other)]
        if (
            is_above
            or (all(is_kind) and own[1] != other[1])
            or (is_kind[1] and own[0] in ("pipeline", "report"))
        ):
            yield f"{file} imports {'.'.join(other)}"


def test_imports_point_one_way_and_no_kind_of_study_is_known_to_another_or_to_the_pipeline():
    files = [path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py")]
    assert {file.with_suffix("").parts[0] for file in files} <= LEVEL.keys(), "give it a level"
    assert [found for file in files for found in backwards(file, (PACKAGE / file).read_bytes())] == []


@pytest.mark.parametrize(
    ("file", "source"),
    [
        ("numerics/a.py", "def f():\n    from bearcal.design import rules"),
        ("numerics/fields/a.py", "from ...studies import jobs"),
        ("design/a.py", "import bearcal.cli.main"),
        ("studies/clay/a.py", "from bearcal import run_study"),
        ("studies/clay/a.py", "from ..lrfd import plan"),
        ("pipeline/a.py", "from bearcal.studies.lrfd.plan import plan"),
    ],
)
def test_each_way_of_importing_backwards_is_seen(file, source):
    assert list(backwards(Path(file), source))


def graph(sources):
    """What each module imports. The root loads its names on first use, and so imports nothing."""
    names = {file: ".".join(file.with_suffix("").parts).removesuffix(".__init__") for file in sources}

    def module(parts):
        return next(
            (name for end in range(len(parts), 0, -1) if (name := ".".join(parts[:end])) in known), None
        )

    known = set(names.values()) - {"__init__"}
    return {
        names[file]: set(filter(None, map(module, imports(file, text)))) for file, text in sources.items()
    }


@pytest.fixture(scope="module")
def modules():
    return graph({path.relative_to(PACKAGE): path.read_bytes() for path in PACKAGE.rglob("*.py")})


def test_no_modules_import_each_other_in_a_circle(modules):
    assert len(list(TopologicalSorter(modules).static_order())) == len(modules) > 300


def test_a_circle_is_seen_through_a_function_and_through_a_type():
    sources = {
        Path("design/a.py"): "def f():\n    from bearcal.design import b",
        Path("design/b.py"): "if TYPE_CHECKING:\n    from .c import C",
        Path("design/c.py"): "import bearcal.design.a",
    }
    with pytest.raises(CycleError):
        TopologicalSorter(graph(sources)).prepare()


def test_reliability_knows_no_soil_and_no_footing(modules):
    reached, waiting = set(), [name for name in modules if name.startswith("reliability")]
    while waiting:
        reached.add(name := waiting.pop())
        waiting += modules[name] - reached
    outside = {name for name in reached if not name.startswith("reliability")}
    assert outside == {"arrays"} | {
        f"numerics.{name}" for name in ("blocks", "extrapolation", "failures", "marginals", "ranges", "seeds")
    }


def test_planning_tables_and_the_report_never_branch_on_a_limit_state_or_a_shape():
    names = {"uls", "sls", "strip", "square", "rectangle"}
    files = [
        path for part in ("studies/lrfd", "calibration", "theory") for path in (PACKAGE / part).rglob("*.py")
    ]
    spelled = {
        path.relative_to(PACKAGE).as_posix()
        for path in files
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Constant) and node.value in names
    }
    assert spelled == {"studies/lrfd/blocks/footing.py"}  # which reads the user's word
