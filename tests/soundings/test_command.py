import numpy as np
import pytest
import yaml

from bearcal.cli.main import main
from bearcal.soundings.variability import estimate_variability
from bearcal.studies.lrfd.settings import Study

LAYER = ["--from", "1", "--to", "8"]


@pytest.fixture(autouse=True)
def sounding(tmp_path, monkeypatch, clay):
    monkeypatch.chdir(tmp_path)
    np.savetxt("cpt.csv", clay, "%g", ",", header="depth (m),qc (MPa),fs (MPa),u2 (MPa)")
    return tmp_path / "cpt.csv"


def test_the_printed_study_holds_the_site_and_gives_a_factor(tmp_path, capsys, clay):
    assert main(["site", "cpt.csv", *LAYER, "--area-ratio", "0.8"]) == 0
    printed, said = capsys.readouterr()
    study = Study(**yaml.safe_load(printed))
    depth, cone, _, pore = clay[clay[:, 0] >= 1].T
    strength = (1000 * (cone + 0.2 * pore) - 17 * depth) / 15
    fit = estimate_variability(depth, strength)
    assert [study.soil.mean_c, *study.grid.v_c, study.soil.theta_vertical] == pytest.approx(
        [strength.mean(), fit.v_c.value, fit.theta.value], rel=0.005
    )
    assert (study.soil.phi_max, study.soil.depth, study.sampling.depth) == (0, 7, 7)

    (action,) = study.problem().rule.combinations[0].actions
    assert action.vertical / (0.7 * 5.14 * study.soil.mean_c) == pytest.approx(1.26, rel=0.01)
    theory = study.theory_choice("theory").theory()
    assert 0.4 < theory.resistance_factor(study.grid.v_c[0], 4, 4.5, 0.001) < 1

    comments = " ".join(printed.replace("#", " ").split())
    assert all(line in comments for line in said.splitlines())
    assert "176 usable" in said and "N_kt = 15" in said and "Figure: cpt-1-8m.png" in said
    assert (tmp_path / "cpt-1-8m.png").read_bytes().startswith(b"\x89PNG")


def test_the_suggested_lines_work_and_an_odd_file_name_stays_text(sounding, capsys):
    odd = sounding.rename("粘土 $^$ {x}\nseed: 7.csv")
    assert main(["site", str(odd), *LAYER, "--figure", "figures/site.svg"]) == 0
    printed = capsys.readouterr().out
    for key in ("error:", "model_factor:", "soil.theta_vertical:"):
        printed = printed.replace(f"# {key}", key)
    study = Study(**yaml.safe_load(printed))
    assert printed.isascii() and study.seed == 1
    assert study.sampling.error.systematic_c and study.model_factor.variation
    assert study.grid.sweeps["soil.theta_vertical"][1] == study.soil.theta_vertical


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.gef", *LAYER], "missing.gef: cannot be read"),
        (["cpt.csv", "--from", "5", "--to", "2"], "--to is greater"),
        (["cpt.csv", "--from", "20", "--to", "30"], "cpt.csv: too few readings"),
        (["cpt.csv", *LAYER, "--cone-factor", "nan"], "--cone-factor is nan"),
        (["cpt.csv", *LAYER, "--unit", "MPa"], "QUANTITY=VALUE"),
        (["cpt.csv", *LAYER, "--unit", "qc=kPa"], "no soil gives"),
        (["cpt.csv", *LAYER, "--column", "fs=sleeve"], "no column is headed 'sleeve'"),
        (["cpt.csv", *LAYER, "--figure", "cpt.csv"], "must end in"),
        (["cpt.csv", *LAYER, "--figure", "cpt.csv/site.png"], "cannot write"),
    ],
)
def test_bad_input_exits_with_2_and_prints_no_study(capsys, arguments, message):
    assert main(["site", *arguments]) == 2
    printed, said = capsys.readouterr()
    assert not printed and message in said
