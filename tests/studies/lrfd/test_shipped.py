"""The studies that ship as the papers'."""

import re
from pathlib import Path

import pandas as pd
import pytest

from bearcal.pipeline.graph import plan_file
from bearcal.studies.lrfd.settings import Variant

ROOT = Path(__file__).parents[3]


@pytest.mark.parametrize(
    "path", ["src/bearcal/studies/lrfd/template.yaml", "config/config.yaml", "config/full.yaml"]
)
def test_shipped_studies_keep_the_papers_assumptions(path):
    assert plan_file(ROOT / path).study.problem() == Variant().problem()


def test_the_page_of_the_worked_study_holds_its_reference_results():
    rows = pd.read_parquet(ROOT / "results/reference/eurocode/tables/recommended.parquet")
    page = (ROOT / "docs/eurocode.md").read_text("utf-8").splitlines()
    for (soil, code), pair in rows.sort_values("r").groupby(["soil", "code"]):
        (line,) = (one for one in page if one.startswith(f"| {soil} | {code} |"))
        numbers = re.findall(r"(?:\| |\*\*)(\d\.\d\d)", line)
        assert numbers[1:] == [f"{x:.2f}" for x in (*pair.today_beta_mean, *pair.gamma)]
