"""The formulas are recalculated by a small interpreter, and by LibreOffice where it is installed."""

import ast
import functools
import io
import math
import re
import shutil
import subprocess
import zipfile

import numpy as np
import openpyxl
import pytest

from bearcal.studies.terzaghi.interpolation import Interpolation
from bearcal.studies.terzaghi.parameters import Scatter
from bearcal.studies.terzaghi.settings import FOOTING
from bearcal.studies.terzaghi.workbook import build_workbook, stated_error
from bearcal.studies.terzaghi.worksheets import INPUT_NAMES

GRID = {"c": [0, 20, 40], "phi": [0, 30, 40], "unit_weight": [16, 20], "width": [1, 2], "depth": [0, 3]}
SIMULATION = {"realisations": 10_000}
SECOND = (20, 35, 20, 1.5, 3)
FUNCTIONS = {
    "AND": lambda *values: all(values),
    "COS": math.cos,
    "COUNTIF": list.count,
    "EXP": math.exp,
    "INDEX": lambda values, *position: values[position[-1] - 1],
    "ISNUMBER": lambda value: isinstance(value, int | float),
    "MATCH": lambda value, values, _: sum(each <= value for each in values),
    "MAX": max,
    "MIN": min,
    "PI": lambda: math.pi,
    "RADIANS": math.radians,
    "SIN": math.sin,
    "SUMPRODUCT": np.dot,
    "TAN": math.tan,
}


class LazyIf(ast.NodeTransformer):
    def visit_Call(self, node):
        self.generic_visit(node)
        return ast.IfExp(*node.args) if node.func.id == "IF" else node


@functools.cache
def compiled(formula, sheet):
    reference = r"(?:(\w+)!)?\b([A-Z]\d+(?::[A-Z]\d+)?)\b"
    text = re.sub(r"(?<![<>])=", "==", formula[1:].replace("$", "").replace("^", "**"))
    text = re.sub(reference, lambda match: f"cells({match[1] or sheet!r}, {match[2]!r})", text)
    return compile(ast.fix_missing_locations(LazyIf().visit(ast.parse(text, mode="eval"))), formula, "eval")


def results(sheet, read):
    """The six capacities and factors, found by their labels."""
    rows = {row[0].value: row for row in sheet.iter_rows()}
    capacities = [rows[label][1] for label in ("Ultimate", "Allowable")]
    reliable = [row for label, row in rows.items() if str(label).endswith("% reliability")]
    return [
        read(cell) for cell in (*capacities, *(row[1] for row in reliable), *(row[2] for row in reliable))
    ]


def type_in(book, footing):
    for name, value in zip(INPUT_NAMES.values(), footing, strict=True):
        ((sheet, address),) = book.defined_names[name].destinations
        book[sheet][address] = value


def interpret(book, footings, _=None):
    class Names(dict):
        def __missing__(self, name):
            return cells(*next(book.defined_names[name].destinations))

    @functools.cache
    def cells(sheet, address):
        found = book[sheet][address]
        return [read(cell) for row in found for cell in row] if ":" in address else read(found)

    @functools.cache
    def read(cell):
        if cell.data_type != "f":
            return cell.value
        return eval(compiled(cell.value, cell.parent.title), {}, Names(FUNCTIONS, cells=cells))

    for footing in footings:
        type_in(book, footing)
        cells.cache_clear()
        read.cache_clear()
        yield results(book["Calculator"], read)


def libreoffice(book, footings, folder):
    paths = [folder / f"{index}.xlsx" for index in range(len(footings))]
    for path, footing in zip(paths, footings, strict=True):
        type_in(book, footing)
        book.save(path)
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out", *paths]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    for path in paths:
        recalculated = openpyxl.load_workbook(folder / "out" / path.name, data_only=True)
        yield results(recalculated["Calculator"], lambda cell: cell.value)


@pytest.fixture(scope="module")
def built(compute):
    study, tables = compute(grid=GRID, simulation=SIMULATION, workbook=True, name="paper")
    return study, tables, build_workbook(study, tables["capacity"], tables["workbook_error"])


def opened(data):
    return openpyxl.load_workbook(io.BytesIO(data))


def expected(rows):
    q = rows.q_deterministic.iloc[0]
    return pytest.approx([q, q / 3, *rows.q_reliable, *rows.safety_factor], rel=1e-10)


needs_libreoffice = pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")


@pytest.mark.parametrize("recalculate", [interpret, pytest.param(libreoffice, marks=needs_libreoffice)])
def test_a_grid_point_the_papers_example_and_refusals(built, recalculate, tmp_path):
    _, tables, data = built
    footings = [(40, 40, 20, 2, 3), SECOND, (20, 41, 20, 1.5, 3), ("20 kPa", 35, 20, 1.5, 3)]
    corner, example, outside, text = recalculate(opened(data), footings, tmp_path)
    assert corner == expected(tables["capacity"].tail(2))
    assert example[:2] == pytest.approx([4211, 1404], abs=1)
    assert example[2:4] == pytest.approx([1787, 1515], rel=stated_error(tables["workbook_error"]))
    assert outside == text == ["refused"] * 6


def test_the_formulas_give_the_program_at_every_grid_point(built):
    _, tables, data = built
    points = dict(list(tables["capacity"].groupby(list(FOOTING))))
    for rows, found in zip(points.values(), interpret(opened(data), points), strict=True):
        assert found == expected(rows)


def test_the_stated_error_holds_at_footings_that_did_not_set_it(built, compute):
    study, tables, data = built
    between = {"c": [0.4, 3, 27], "phi": [1, 14, 36], "unit_weight": 17, "width": 1.2, "depth": [0.02, 2]}
    simulated = compute(grid=between, simulation=SIMULATION)[1]["capacity"]
    footings = simulated[list(FOOTING)].to_numpy()[::2]
    found = np.array(list(interpret(opened(data), footings)))[:, 2:4]
    stated = stated_error(tables["workbook_error"])
    assert stated / 3 < np.abs(found.ravel() / simulated.q_reliable - 1).max() < stated < 0.06
    measured = Interpolation(tables["capacity"], FOOTING, study.soil.as_parameters(Scatter), 0.95)
    np.testing.assert_allclose(found[:, 1], measured(footings), rtol=1e-10)
    assert any(f"within {100 * stated:g} %" in str(cell.value) for cell in opened(data)["Calculator"]["A"])


def test_each_input_is_refused_beyond_either_end_and_when_blank(built):
    footings = [
        (*SECOND[:index], bad, *SECOND[index + 1 :])
        for index, axis in enumerate(GRID.values())
        for bad in (axis[0] - 0.01, axis[-1] + 0.01, None)
    ]
    assert list(interpret(opened(built[2]), footings)) == [["refused"] * 6] * 15


def test_axes_of_one_value_and_a_low_reliability(compute):
    grid = dict(zip(FOOTING, SECOND, strict=True)) | {"width": [1, 2], "reliability": [0.2, 0.99]}
    study, tables = compute(grid=grid, simulation={"realisations": 2000}, workbook=True)
    book = opened(build_workbook(study, tables["capacity"], tables["workbook_error"]))
    on_grid, off_grid = interpret(book, [(20, 35, 20, 2, 3), (21, 35, 20, 2, 3)])
    assert on_grid == expected(tables["capacity"].tail(2))
    assert off_grid == ["refused"] * 6


def test_the_file_has_no_macros_no_clock_and_only_its_inputs_unlocked(built):
    study, tables, data = built
    assert build_workbook(study, tables["capacity"], tables["workbook_error"]) == data
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        assert all(name.endswith((".xml", ".rels")) for name in archive.namelist())
        assert {entry.date_time[0] for entry in archive.infolist()} == {2000}
    sheet = opened(data)["Calculator"]
    unlocked = {cell.coordinate for row in sheet for cell in row if not cell.protection.locked}
    assert len(unlocked) == 6
    assert unlocked == {str(rule.sqref) for rule in sheet.data_validations.dataValidation}
