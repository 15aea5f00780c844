"""The other studies' reports open with the case that governs, here from their reference results."""

from pathlib import Path

import pandas as pd

from bearcal.pipeline.studyfile.load import load_study
from bearcal.studies.circular.answer import answer as circular_answer
from bearcal.studies.clay.answer import answer as clay_answer
from bearcal.studies.terzaghi.answer import answer as terzaghi_answer

ROOT = Path(__file__).parents[2]


def reference(kind):
    files = (ROOT / "results/reference" / kind / "tables").glob("*.parquet")
    return load_study(ROOT / f"config/{kind}.yaml"), {path.stem: pd.read_parquet(path) for path in files}


def test_clay_gives_its_lowest_mean_and_its_largest_factor():
    study, tables = reference("clay")
    mean, factor = clay_answer(study, tables).findings
    assert mean.value.startswith(f"Mean N_c = {tables['bearing_factor'].mean_nc.min():.2f} ± ")
    assert factor.value.startswith(f"F = {tables['required_factor'].safety_factor.max():.0f}")
    assert "V_c = 4" in mean.meaning and "p_m = 0.001" in factor.meaning


def test_terzaghi_gives_the_footing_that_needs_the_largest_factor():
    factor, _ = terzaghi_answer(reference("terzaghi")[1]["capacity"]).findings
    assert factor.value.startswith("F = 6.9") and "95 % reliability" in factor.meaning
    assert "c = 0 kPa, φ = 40°" in factor.meaning


def test_circular_gives_a_range_over_its_loads_or_the_index_of_one():
    study, tables = reference("circular")
    collapse, movement = circular_answer(study, tables).findings
    assert collapse.value.endswith("to 1.41") and "highest under V = 1600 kN" in collapse.meaning
    assert "lowest under V = 1200 kN" in movement.meaning
    (one,) = circular_answer(study, {"uls": tables["uls"].query("vertical == 2800")}).findings
    assert one.value == "β = 0.72" and "sampling gives" in one.meaning
