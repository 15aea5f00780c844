import io
from importlib import resources
from pathlib import Path

import pytest
import yaml
from pydantic import ValidationError

from bearcal.studies.presentation import Picture, ReadingTable
from bearcal.studies.terzaghi.plan import plan
from bearcal.studies.terzaghi.present import present
from bearcal.studies.terzaghi.settings import Study

ONE = {"c": 20, "phi": 35, "unit_weight": 20, "width": 1.5, "depth": 3, "reliability": 0.9}


def test_the_template_shows_the_defaults_and_the_shipped_config_is_the_papers_grid():
    template = resources.files("bearcal.studies.terzaghi").joinpath("template.yaml").read_text("utf-8")
    assert Study(**yaml.safe_load(template)) == Study(name="terzaghi")
    shipped = Study(**yaml.safe_load((Path(__file__).parents[3] / "config/terzaghi.yaml").read_bytes()))
    assert shipped.grid == Study().grid and shipped.grid.combinations == 1080


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"grid": ONE | {"phi": 51}}, "less than or equal to 50"),
        ({"grid": ONE | {"reliability": 95}}, "less than 1"),
        ({"grid": ONE | {"reliability": 0.99999}}, "at least 1,000,000"),
        ({"grid": ONE | {"unit_weight": 1800}}, "less than or equal to 100"),
        ({"grid": {"c": 20}}, "grid.phi\n  Field required"),
        ({"grid": ONE | {"reliability": {"from": 0.5, "to": 0.99, "step": 0.01}}}, "workbook: false"),
        ({"soil": {"v_c": 30}}, "less than or equal to 5"),
        ({"soil": {"v_c": 2, "rho": -0.9, "rho_between": "variables"}}, "c = 20 and phi = 10.*unattainable"),
        ({"soil": {"phi_distribution": "beta"}}, "needs phi_bounds"),
        ({"soil": {"c_bounds": [0, 200]}}, "only when c_distribution is beta"),
        ({"soil": {"phi_distribution": "beta", "phi_bounds": [0, 35]}}, "phi = 40.*outside"),
        ({"simulation": {"realisations": 1500, "convergence": {}}}, "at least 2,000"),
    ],
)
def test_bad_settings_are_refused(keys, message):
    with pytest.raises(ValidationError, match=message):
        Study(**keys)


def test_a_new_angle_or_design_factor_leaves_the_other_simulations_cached():
    def slices(**keys):
        return [job.params for job in plan(Study(**keys)).tables["capacity"].needs]

    assert slices(grid=ONE | {"phi": [10, 20, 30]}, design_safety_factor=2, name="b")[1:] == slices(
        grid=ONE | {"phi": [20, 30]}
    )


@pytest.mark.parametrize(
    ("grid", "charts"),
    [
        (ONE | {"c": 0, "phi": 0, "depth": 0}, 0),
        (ONE | {"width": [1, 2]}, 2),
        (ONE | {"c": list(range(0, 100, 5)), "phi": [0, 40], "depth": [0, 1]}, 2),
    ],
)
def test_every_shape_of_grid_is_presented(compute, grid, charts):
    study, tables = compute(grid=grid, simulation={"realisations": 200}, workbook=not charts)
    shown = present(study, tables)
    items = [item for section in shown.sections for item in section.items]
    pictures = [item for item in items if isinstance(item, Picture)]
    assert len({picture.name for picture in pictures}) == 1 + charts
    for picture in pictures[:2]:
        picture.figure.savefig(io.BytesIO(), format="raw", dpi=20)
    assert list(shown.files) == ([] if charts else ["calculator.xlsx"])

    capacity = tables["capacity"]
    cells = next(item for item in items if isinstance(item, ReadingTable)).cells
    assert cells["Deterministic", "Ultimate"].iloc[-1] == f"{capacity.q_deterministic.iloc[-1]:.1f}"
    if charts:
        last_curve = pictures[1].figure.axes[-1].lines[-1]
        assert last_curve.get_ydata()[-1] == capacity.q_reliable.iloc[-1]
        assert ("left out" in pictures[1].caption) == (len(study.grid.c) > 8)
