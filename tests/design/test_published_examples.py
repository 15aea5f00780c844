"""Worked examples of the codes, from the design sheet. Each resistance is met within 0.5 %."""

import pytest

from bearcal.studies.lrfd.model import Model
from bearcal.studies.lrfd.sheet_job import rows_of
from bearcal.studies.lrfd.sheet_plan import sheet_of

FOOT, PSF, PCF = 0.3048, 0.0478803, 0.157087
REAL = {"base": "rough", "movement": "free"}


def load(name, value, **keys):
    return {"name": name, "mean": value, "variation": 0.1} | keys


def bearing(width, components, **blocks):
    model = Model(loads={"components": components}, **blocks)
    rows = rows_of(sheet_of(model, model.own_factor() or 1), width)
    return rows[rows.check == "bearing"].set_index("combination")


def test_bond_and_harris_10_1():
    def pad(width):
        return bearing(
            width,
            [load("dead", 800), load("self weight", 46.9), load("imposed", 450)],
            soil={"mean_c": 0, "mean_phi": 35, "unit_weight": 18},
            footing=REAL | {"shape": "rectangle", "aspect": 2.5 / 1.5, "embedment": 0.5},
            design={"code": "ec7_2004_da1"},
        )

    rows = pad(1.5)
    assert list(rows.pressure[["DA1-1", "DA1-2"]]) == pytest.approx([903.5, 394.4], rel=0.005)
    assert rows.action["DA1-2"] == pytest.approx(1431.9)
    assert rows.governs["DA1-2"] and round(rows.utilisation["DA1-2"], 2) == 0.97
    assert pad(None).footing_width.iloc[0] == pytest.approx(1.48, abs=0.005)


@pytest.mark.parametrize(
    ("vertical", "horizontal", "eccentricity", "on_phi", "published"),
    [(716.9, 274.6, 0.924, 1, 279.8), (557, 274.7, 0.637, 1.25, 92)],
)
def test_jrc_eur_26227_a_4(vertical, horizontal, eccentricity, on_phi, published):
    loads = [
        load("dead", vertical, eccentricity=eccentricity),
        load("dead thrust", horizontal, inclination=90),
    ]
    rows = bearing(
        3.9,
        [one | {"factor": 1} for one in loads],
        soil={"mean_c": 0, "mean_phi": 32.5, "unit_weight": 19},
        footing=REAL | {"embedment": 0.8},
        design={"equation": "ec7_2004", "factors": {"phi": on_phi}},
    )
    assert rows.pressure.item() == pytest.approx(published, rel=0.005)


def test_a_pad_with_two_eccentricities_on_its_effective_sides():
    rows = bearing(
        1.409,
        [load("dead", 1000)],
        soil={"mean_c": 15, "mean_phi": 25, "unit_weight": 18},
        footing=REAL | {"shape": "rectangle", "aspect": 1.423 / 1.409, "embedment": 1.1},
        design={"code": "ec7_2004_da2"},
    )
    assert rows.pressure.item() == pytest.approx(834.0, rel=0.005)


@pytest.mark.parametrize(("water_table", "published"), [(None, 13_425), (5 * FOOT, 12_414)])
def test_fhwa_nhi_06_089_8_1_which_takes_no_depth_factor(water_table, published):
    rows = bearing(
        6 * FOOT,
        [load("DC", 300)],
        soil={"mean_c": 500 * PSF, "mean_phi": 20, "unit_weight": 125 * PCF, "water_table": water_table},
        footing=REAL | {"embedment": 5 * FOOT},
        design={"code": "aashto", "depth_factors": False},
    )
    assert rows.pressure.item() == pytest.approx(published * PSF, rel=0.005)
