"""The studies that ship as the papers'."""

from pathlib import Path

import pytest

from bearcal.pipeline.graph import plan_file
from bearcal.studies.lrfd.settings import Variant

ROOT = Path(__file__).parents[3]


@pytest.mark.parametrize(
    "path", ["src/bearcal/studies/lrfd/template.yaml", "config/config.yaml", "config/full.yaml"]
)
def test_shipped_studies_keep_the_papers_assumptions(path):
    assert plan_file(ROOT / path).study.problem() == Variant().problem()
