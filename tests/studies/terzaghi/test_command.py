import io
from pathlib import Path

import pandas as pd
import pytest

from bearcal.cli.main import main

SECOND = {"c": 20, "phi": 35, "unit_weight": 20, "width": 1.5, "depth": 3}
COMMAND = ["terzaghi", *(f"--{name.replace('_', '-')}={value}" for name, value in SECOND.items())]


def test_the_calculator_prints_the_second_example(capsys):
    assert main(COMMAND) == 0
    printed = capsys.readouterr()
    lines = {line[:24].strip(): line[24:].split() for line in printed.out.splitlines()}
    labels = ("Deterministic", "Allowable", "90 % reliability", "95 % reliability")
    assert [float(lines[label][0]) for label in labels] == pytest.approx([4211, 1404, 1787, 1515], rel=0.01)
    assert "% of draws passed φ = 50°" in printed.out and not printed.err


def test_the_calculator_gives_exactly_what_a_study_gives(capsys, compute, tmp_path):
    flags = "--v-c 0.5 --rho -0.3 --rho-between variables --seed 7 --converge --reliability 0.8 0.99 --csv"
    assert main([*COMMAND, *flags.split(), "--figure", str(tmp_path / "cdf.svg")]) == 0
    printed = pd.read_csv(io.StringIO(capsys.readouterr().out))
    _, tables = compute(
        grid=SECOND | {"reliability": [0.8, 0.99]},
        soil={"v_c": 0.5, "rho": -0.3, "rho_between": "variables"},
        simulation={"convergence": {}},
        seed=7,
    )
    pd.testing.assert_frame_equal(printed, tables["capacity"], rtol=1e-14)
    assert "<svg" in (tmp_path / "cdf.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--phi 55", "--phi 55: must be less than or equal to 50"),
        ("--unit-weight nan", "--unit-weight nan"),
        ("--reliability 95", "write the fraction 0.95"),
        ("--reliability 3.5", "3.5 looks like a reliability index β, whose reliability is 0.999767"),
        ("--reliability 0.999999", "--realisations must be at least 10,000,000"),
        ("--phi-distribution beta", "needs --phi-bounds"),
        ("--v-c 2 --rho -0.9 --rho-between variables", "unattainable"),
        ("--figure cdf.doc", "must end in one of"),
        ("--figure missing/cdf.svg --realisations 500", "cannot write"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_flag(capsys, monkeypatch, tmp_path, flags, message):
    monkeypatch.chdir(tmp_path)
    assert main([*COMMAND, *flags.split()]) == 2
    printed = capsys.readouterr()
    assert message in printed.err and not printed.out


def test_friction_in_radians_draws_a_warning(capsys):
    assert main([*COMMAND, "--phi", "0.6", "--realisations", "1000"]) == 0
    assert "warning: --phi 0.6 looks like radians" in capsys.readouterr().err


def test_the_manual_shows_what_the_calculator_prints(capsys):
    manual = (Path(__file__).parents[3] / "docs/terzaghi.md").read_text("utf-8")
    command, shown = manual.split("$ bearcal ")[1].split("```")[0].split("\n", 1)
    assert main(command.split()) == 0
    assert capsys.readouterr().out == shown
