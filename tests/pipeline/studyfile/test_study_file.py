"""Study files as people save and type them."""

import math
import os
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bearcal.cli.main import main
from bearcal.errors import InputError
from bearcal.pipeline.graph import plan_file, plan_study
from bearcal.pipeline.results import manifest
from bearcal.pipeline.studyfile.load import load_study, study_from_text
from bearcal.studies import kinds

CLEAN = """\
study: lrfd  # é, ° and ³
name: étude
methods: [theory]
grid:
  v_c: [0.1, 0.2, 0.3]
  theta: [1, 10, 100, .inf]
  r: [0, 4.5, 9]
  p_m: [0.001]
soil:
  phi_max: 30
"""


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "mon étude (2).yaml"
    path.write_text(CLEAN, encoding="utf-8")
    return path


def edited(old, new):
    assert old in CLEAN
    return CLEAN.replace(old, new)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "cp1252"]
)
def test_encodings_and_line_ends_change_nothing(file, encoding, line_end):
    clean = load_study(file)
    file.write_bytes(CLEAN.replace("\n", line_end).encode(encoding))
    assert load_study(file) == clean


@pytest.mark.parametrize(
    ("old", "new"),
    [
        *(("[0.001]", text) for text in ("1e-3", "[1E-3]", "['0.001']", '" 1.0e-03"', "+.001", "“1e−3”")),
        ("v_c", "V_C"),
        ("grid", "Grid"),
        ("lrfd", "ｌｒｆｄ"),
        ("phi_max: 30", "Phi-Max:\t30°"),
        ("phi_max: 30", "phi_max: 030"),
        ("phi_max: 30", "<<: {phi_max: 30}"),
        ("  phi_max: 30", "  # phi_max: 25"),
        ("study: lrfd", "---\nformat: 1\nSTUDY: LRFD"),
        ("[theory]", "Theory"),
        ("étude", "e\u0301tude"),
        (".inf", "Infinity"),
        ("[0, 4.5, 9]", "[9,0,4.5]"),
        ("[0, 4.5, 9]", "[-0.0,\u00a04.5, 9.0, 9,]"),
        ("[0, 4.5, 9]", "\n    - 0\n    - 4.5\n    - 9"),
        ("[0, 4.5, 9]", "{from: 0, to: 9, count: 3}"),
        ("[0.1, 0.2, 0.3]", "{From: 0.1, To: 0.3, Step: 1e-1}"),
        ("[1, 10, 100, .inf]", "[{from: 1, to: 100, count: 3, scale: log}, .inf]"),
    ],
)
def test_other_spellings_give_the_same_jobs(file, old, new):
    clean = plan_file(file).publication
    file.write_text(edited(old, new), encoding="utf-8")
    assert plan_file(file).publication == clean


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("theta", "thetta", "line 6: grid.thetta: unknown key; did you mean theta?"),
        ("phi_max", "phimax", "line 10: soil.phimax: unknown key; did you mean phi_max?"),
        ("  phi_max", "phi_max", "line 10: phi_max: unknown key; it belongs under soil"),
        ("lrfd", "lfrd", "line 1: study: unknown kind 'lfrd'; did you mean lrfd?"),
        ("[theory]", "[theroy]", "line 3: methods: unknown value 'theroy'; did you mean theory?"),
        ("[0.001]", "2", "line 8: grid.p_m: must be less than 1, not 2; if that is a percentage"),
        ("[0.001]", "3.5", "if it is a reliability index β, its probability is 0.000233"),
        ("[1, 10,", "[-1, 10,", "line 6: grid.theta: must be greater than"),
        ("[1, 10,", "[.nan, 10,", "line 6: grid.theta: expected a number"),
        ("[0, 4.5, 9]", "[]", "line 7: grid.r: an axis needs at least one value"),
        ("[0, 4.5, 9]", "", "line 7: grid.r: an axis needs at least one value"),
        ("[0, 4.5, 9]", "[0, yes]", "line 7: grid.r: expected a number, not 'yes'"),
        ("[0, 4.5, 9]", "[0, 4,5, 9]", "line 7: grid.r: 4,5 may hold a decimal comma"),
        ("[0, 4.5, 9]", "[0; 4,5; 9]", "line 7: grid.r: 4,5 may hold a decimal comma"),
        ("[0, 4.5, 9]", "[4,5]", "line 7: grid.r: 4,5 may hold a decimal comma"),
        ("[0, 4.5, 9]", "[1,5,3,5]", "line 7: grid.r: 1,5 may hold a decimal comma"),
        ("[0, 4.5, 9]", "{from: 0, to: 4,5, count: 2}", "line 7: grid.r: 4,5 may hold a decimal comma"),
        ("[0, 4.5, 9]", "4,5", "line 7: grid.r: 4,5 is ambiguous"),
        ("[0, 4.5, 9]", "4.5 m", "line 7: grid.r: expected a number without a unit"),
        ("[0, 4.5, 9]", "1:30", "line 7: grid.r: expected a number"),
        ("[0, 4.5, 9]", "{from: 0, to: 9, step: 2}", "line 7: grid.r: the step of a range must divide"),
        ("[0, 4.5, 9]", "{from: 0, to: 9, count: 3, scale: log}", "starts above zero"),
        ("[0, 4.5, 9]", "{from: 0, to: 9, step: 1e-320}", "at most 10,000 values"),
        (
            "[0.1, 0.2, 0.3]",
            "[10%, 20%]",
            "line 5: grid.v_c: write a fraction, not a percentage: 0.1 for 10%",
        ),
        ("[0.1, 0.2, 0.3]", "30", "line 5: grid.v_c: must be less than or equal to 5, not 30; if that is"),
        ("  p_m", "  V_C: 0.5\n  p_m", "line 8: grid.v_c: given twice; it is also on line 5"),
        ("  p_m", "  Soil.Phi_Max: [0.5, 0.6]\n  p_m", "line 8: grid.soil.phi_max: 0.6 looks like radians"),
        ("max: 30", "max: 0.524", "line 10: soil.phi_max: 0.524 looks like radians"),
        ("max: 30", "max: true", "line 10: soil.phi_max: expected a number"),
        ("max: 30", "max: 5", "line 10: soil: phi_min (10) is above phi_max (5)"),
        ("max: 30", "max: !!python/name:math.pi", "line 10: soil.phi_max: YAML tags"),
        ("  phi_max", "\tphi_max", "line 10: indent with spaces"),
        ("study:", "```yaml\nstudy:", "line 1: remove the ``` lines"),
        ("soil:", "---\nsoil:", "line 10: a study file holds one study"),
        ("soil:", "format: 2\nsoil:", "line 9: format: format 2 needs a newer bearcal"),
        (
            "soil:",
            "simulation: {realisations: 2.000}\nsoil:",
            "line 9: simulation.realisations: 2.000 is ambiguous",
        ),
        ("soil:", "simulation: {realisations: 1e12}\nsoil:", "line 9: simulation.realisations: must be less"),
        *(
            ("étude", name, "line 2: name: ")
            for name in ("../x", "/tmp/x", "'..'", "a;b", "$(id)", "Store", "''")
        ),
    ],
)
def test_bad_input_is_refused_with_line_key_and_cause(file, capsys, old, new, message):
    file.write_text(edited(old, new), encoding="utf-8")
    assert main(["run", str(file), "--out", str(file.parent / "out")]) == 2
    error = capsys.readouterr().err
    assert message in error and str(file) in error
    assert not (file.parent / "out").exists()


def test_a_small_angle_can_be_meant_and_survives_the_manifest(file):
    file.write_text(CLEAN + "  phi_min: 0.5 deg\n", encoding="utf-8")
    study = plan_file(file).publication["study"]
    saved = file.with_name("manifest.json")
    saved.write_bytes(manifest.encode({"study": study, "tables": {}, "stages": {}, "files": {}}))
    assert load_study(saved).soil.phi_min == 0.5 and load_study(saved).grid.theta[-1] == math.inf


def test_the_name_defaults_to_the_files_and_is_always_text(tmp_path):
    for stem, text, name in [("pier 4", "", "pier 4"), ("a&b", "", "lrfd"), ("s", "name: 1.10", "1.10")]:
        (tmp_path / f"{stem}.yaml").write_text(f"study: lrfd\n{text}")
        assert load_study(tmp_path / f"{stem}.yaml").name == name


@pytest.mark.parametrize(
    ("text", "encoding", "warns"),
    [("name: Мост", "cp1251", True), ("name: a # Мост", "cp1251", False), ("name: Größe", "cp1252", False)],
)
def test_a_name_in_another_code_page_draws_a_warning(file, caplog, text, encoding, warns):
    file.write_bytes(text.encode(encoding))
    load_study(file)
    assert ("save it as UTF-8" in caplog.text) == warns


def test_a_key_that_takes_two_values_needs_no_space_between_them():
    assert study_from_text("study: circular\nsoil: {phi_bounds: [20,40]}", "s").soil.phi_bounds == (20, 40)
    beta = "study: terzaghi\nsoil: {c_distribution: beta, c_bounds: %s}"
    assert study_from_text(beta % "[0,400]", "s").soil.c_bounds == (0, 400)
    for typed, cause in (
        ("[0,5, 400]", "decimal comma"),
        ("[400]", "two values"),
        ("[0, 5, 400]", "two values"),
    ):
        with pytest.raises(InputError, match=cause):
            study_from_text(beta % typed, "s")


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere file names are always in Unicode")
def test_an_accented_name_works_where_the_locale_is_ascii(file):
    def python(*words):
        locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
        return subprocess.run(
            [sys.executable, *words],
            env=os.environ | locale,
            cwd=file.parent,
            capture_output=True,
            check=False,
        )

    checked = python("-m", "bearcal", "check", file)
    assert checked.returncode == 0 and "étude" in checked.stdout.decode()
    called = python("-c", "import bearcal; bearcal.run_study({'name': chr(233)})")
    assert b"InputError" in called.stderr and b"set PYTHONUTF8=1" in called.stderr


def axis(first, last):
    return f"{{from: {first}, to: {last}, count: 1000}}"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            f"grid: {{v_c: {axis(0.1, 1)}, theta: {axis(1, 9)}, r: {axis(0, 9)}, p_m: 0.01}}",
            "1,000,000,000 points",
        ),
        ("grid: " + "[" * 5000, "nest at most 20 levels"),
        (
            "a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12)),
            "100,000 values",
        ),
        ("a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(30)), "at most 20 levels"),
        ("grid: &a [*a]", "refers to nothing"),
        ("#" * 1_000_001, "at most 1,000,000 bytes"),
        ("", "expected `key: value` lines"),
        ("PK\3\4\0\0" + "sheet" * 9, "not a text file"),
    ],
    ids=["grid", "nesting", "aliases", "nested aliases", "cycle", "bytes", "empty", "binary"],
)
def test_limits(file, text, message):
    file.write_text(text)
    with pytest.raises(InputError, match=message):
        load_study(file)


def test_planning_stops_at_the_limit_on_jobs(file, monkeypatch):
    monkeypatch.setattr("bearcal.pipeline.graph.MAX_JOBS", 2)
    with pytest.raises(InputError, match="limit of 2 jobs"):
        plan_file(file)


@given(st.integers(0, len(CLEAN)), st.integers(0, 3), st.text("[]{}:,-&*!|>'\"#%?.e019 \n\t\x07", max_size=4))
def test_a_typing_slip_gives_a_study_or_a_message(position, deleted, typed):
    try:
        study = study_from_text(CLEAN[:position] + typed + CLEAN[position + deleted :], "s.yaml")
    except InputError as error:
        assert str(error).startswith("s.yaml")
    else:
        assert study.study == "lrfd"


@pytest.mark.parametrize("kind", kinds.names())
def test_every_template_plans_has_its_rules_and_survives_its_manifest(kind, tmp_path, capsys, request):
    assert main(["init", kind]) == 0
    graph = plan_study(study_from_text(capsys.readouterr().out, kind), kind)
    rules = (request.config.rootpath / "workflow" / "rules" / f"{kind}.smk").read_text()
    assert all(f'stage("{node.stage}"' in rules for node in graph.nodes.values())

    saved = tmp_path / "manifest.json"
    saved.write_bytes(
        manifest.encode({"study": graph.publication["study"], "tables": {}, "stages": {}, "files": {}})
    )
    assert plan_file(saved).publication == graph.publication
