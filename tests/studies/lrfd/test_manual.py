"""The examples in docs/lrfd.md."""

import re
from pathlib import Path

import pytest

from bearcal.pipeline.graph import plan_file
from bearcal.studies.lrfd.settings import Variant

ROOT = Path(__file__).parents[3]
PAGE = (ROOT / "docs/lrfd.md").read_text("utf-8")


def example(language):
    return re.search(f"```{language}\n(.*?)```", PAGE, re.DOTALL)[1]


def test_the_example_study_plans(tmp_path):
    (tmp_path / "example.yaml").write_text(example("yaml"), "utf-8")
    assert plan_file(tmp_path / "example.yaml").study.grid.variant_count == 6


def test_the_python_example_runs():
    *setup, last = example("python").strip().splitlines()
    names = {}
    exec("\n".join(setup), names)
    assert eval(last, names) == pytest.approx(50 * 14.835, rel=0.005)


@pytest.mark.parametrize(
    "path", ["src/bearcal/studies/lrfd/template.yaml", "config/config.yaml", "config/full.yaml"]
)
def test_shipped_studies_keep_the_papers_assumptions(path):
    assert plan_file(ROOT / path).study.problem() == Variant().problem()
