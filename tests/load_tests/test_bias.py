import numpy as np
import pandas as pd
import pytest
import yaml

from bearcal.errors import InputError
from bearcal.load_tests.assessment import assess, model_factor, of_equation, of_model_factor
from bearcal.load_tests.bias import estimate_bias, resistance_ratios
from bearcal.load_tests.collapse_loads import Modelling, collapse_loads
from bearcal.load_tests.reading import read_load_tests
from bearcal.studies.lrfd.model import Model
from bearcal.tabular.quantities import Hints

RATIOS = 1.2 * np.exp(0.25 * np.random.default_rng(0).normal(size=40))


@pytest.fixture
def table(tmp_path, monkeypatch):
    """Tests on sand that measured RATIOS times Annex D, written out here afresh."""
    monkeypatch.chdir(tmp_path)
    width, depth, aspect, gamma, angle = (
        np.random.default_rng(1).uniform([0.2, 0, 1, 9, 30], [3, 1, 6, 19, 42], (40, 5)).round(2).T
    )
    phi = np.radians(angle)
    n_q = np.exp(np.pi * np.tan(phi)) * np.tan(np.pi / 4 + phi / 2) ** 2
    pressure = gamma * depth * n_q * (1 + np.sin(phi) / aspect)
    pressure += gamma * width * (n_q - 1) * np.tan(phi) * (1 - 0.3 / aspect)
    columns = {"B": width, "D": depth, "L/B": aspect, "gamma": gamma, "phi": angle, "qu": RATIOS * pressure}
    return pd.DataFrame(columns)


@pytest.fixture
def read(tmp_path):
    def read(table, widths=(0, np.inf), **saved):
        table.to_csv(tmp_path / "tests.csv", index=False, **saved)
        return read_load_tests(tmp_path / "tests.csv", Hints(), None, widths)

    return read


def printed_block(command, *words):
    printed = command("bias", *words, printed_only=True)
    factor = Model(**yaml.safe_load(printed)).model_factor
    return printed, (factor.bias, factor.variation)


@pytest.mark.parametrize("equation", ["fenton", "aashto"])
def test_whatever_the_equation_the_block_is_against_the_exact_load(equation, table, command, tmp_path):
    """Rough strips on sand, for which Martin (2005) has N_γ."""
    angles = np.resize([25.0, 30.0, 35.0, 40.0], 40)
    exact = table["gamma"] * table["B"] / 2 * np.resize([6.491, 14.75, 34.48, 85.57], 40)
    table[["B", "gamma"]].assign(phi=angles, qu=RATIOS * exact).to_excel(
        "tests.xlsx", startrow=2, index=False
    )
    said, factor = printed_block(command, "tests.xlsx", "--equation", equation)
    assert factor == pytest.approx((RATIOS.mean(), RATIOS.std(ddof=1) / RATIOS.mean()), rel=0.012)
    assert "some of the soil's own variation" in said and "depends on size" not in said
    assert (tmp_path / f"tests-{equation}.png").read_bytes().startswith(b"\x89PNG")


def test_the_loose_surface_of_dense_sand_is_not_taken_for_a_mechanism_that_meets_the_wall(read):
    tests = read(pd.DataFrame({"B": 2, "gamma": 18, "phi": [40, 45], "qu": 1000}))
    assert collapse_loads(tests, Modelling()).pressures / 18 == pytest.approx([85.57, 234.2], rel=0.025)


def test_each_shape_has_its_own_load_and_can_be_picked(table, command):
    """On clay: Prandtl's 5.14, and 6.05 for a rough circle (Cox and others 1961)."""
    shapes = pd.DataFrame({"Shape": np.repeat(["Strip", "circular"], 20), "B": table["B"], "L": "", "cu": 50})
    shapes.assign(qu=RATIOS * 50 * np.repeat([5.1416, 6.05], 20)).to_csv("tests.csv", index=False)
    for shape, own in {"strip": RATIOS[:20], "circle": RATIOS[20:]}.items():
        said, factor = printed_block(command, "tests.csv", "--shape", shape)
        assert factor[0] == pytest.approx(own.mean(), rel=0.02) and "20 of other shapes" in said
        assert "Columns that are not used" not in said


def test_a_shape_that_is_not_known_goes_by_its_length_and_a_column_of_them_is_named(table, read):
    some = read(table.assign(shape=["odd"] * 39 + ["Rect."]))
    np.testing.assert_allclose(resistance_ratios(some, "ec7_2004"), RATIOS)
    assert not some.warnings and "'shape'" in read(table.assign(shape="odd")).warnings[0]


def test_the_soils_scatter_can_be_taken_out(table, command):
    random = np.random.default_rng(4)
    model, soil = (
        np.exp(sigma * random.standard_normal(3000)) for sigma in (0.15, np.sqrt(np.log1p(0.3**2)))
    )
    pd.DataFrame({"B": 1, "cu": 50, "qu": 257.08 * 1.1 * model * soil}).to_csv("tests.csv", index=False)
    _, factor = printed_block(command, "tests.csv", "--scatter-c", 0.3)
    assert factor == pytest.approx((1.1 * np.mean(model * soil) / np.sqrt(1.09), 0.151), abs=0.015)
    assert "lower --scatter-c" in command("bias", "tests.csv", "--scatter-c", 0.5, status=2)
    assert "no test has the strength" in command("bias", "tests.csv", "--scatter-phi", 1, status=2)


def test_the_tests_that_are_not_solved_are_interpolated_within_the_stated_error(table, read):
    strips = table.drop(columns="L/B")
    found, some = collapse_loads(read(strips), Modelling()), collapse_loads(read(strips[-8:]), Modelling())
    assert found.solved < 30 and some.solved == 8
    assert np.abs(found.pressures[-8:] / some.pressures - 1).mean() < found.error < 0.03
    buried = collapse_loads(read(strips[-8:].nlargest(1, "D")), Modelling("soil")).pressures
    assert 1.02 < buried[0] / some.pressures[strips["D"][-8:].argmax()] < 1.3


def test_other_headers_units_and_decimal_commas_give_the_same_ratios(table, read):
    other = pd.DataFrame(
        {
            "Width (mm)": 1000 * table["B"] * table["L/B"],  # the sides the other way round
            "Length (cm)": 100 * table["B"],
            "Df (ft)": table["D"] / 0.3048,
            "γ (pcf)": table["gamma"] / 0.157087,
            "φ′ (°)": table["phi"],
            "q_ult (MPa)": table["qu"] / 1000,
        }
    )
    tests = read(other, sep=";", decimal=",", encoding="utf-16")
    np.testing.assert_allclose(resistance_ratios(tests, "ec7_2004"), RATIOS, rtol=1e-5)


def test_clay_and_an_eccentric_load_match_a_calculation_by_hand(read):
    tests = read(pd.DataFrame({"B": 2, "cu": 50, "eccentricity": [0, 0.25], "qu": 257.08}))
    assert resistance_ratios(tests, "fenton") == pytest.approx([1, 1 / 0.75], rel=1e-4)


def test_every_row_is_used_or_counted(table, read):
    table = table.astype(object)
    table.loc[0, "qu"], table.loc[1, "phi"], table.loc[2, "D"] = "n/m", "", -999
    table.loc[40] = ["Mean", 1, 1, 1, 1, 1]
    narrow = int((table["B"][3:40] < 1).sum())
    assert read(table, widths=(1, np.inf)).counts == {
        "used": 37 - narrow,
        "not tests": 1,
        "unreadable": 1,
        "incomplete": 1,
        "impossible": 1,
        "of other widths": narrow,
    }


def test_each_row_that_is_left_out_has_its_reason_and_each_unused_column_its_name(table, read):
    table = table.assign(**{"water table (m)": 1, "e": 0.7, "E (MPa)": 30, "EL (m)": 2, "Cc": 0.1}).astype(
        object
    )
    table.loc[[0, 5], "qu"], table.loc[[1, 2, 3], "phi"], table.loc[7, "gamma"] = "n/m", "", 0
    found = assess(read(table), "ec7_2004")
    said = "\n".join(of_equation(found, "ec7_2004"))
    assert "rows 2, 7: 'qu' is not a number" in said and "rows 3 to 5: 'phi' is empty" in said
    assert "row 9: the soil has no cohesion" in said
    assert "Warning: Columns that are not used: 'water table (m)', 'e', 'E (MPa)', 'EL (m)', 'Cc'." in said
    np.testing.assert_allclose(found.ratios, np.delete(RATIOS, [0, 1, 2, 3, 5, 7]))


def test_a_qualified_friction_angle_is_found_and_a_missed_one_stops(table, read):
    tests = read(table.rename(columns={"phi": "phi_tx (deg)"}).assign(c=0))
    np.testing.assert_allclose(resistance_ratios(tests, "ec7_2004"), RATIOS)
    with pytest.raises(InputError, match=r"(?s)28 of its 40 tests cannot be used.*not used: 'angle'"):
        read(table.rename(columns={"phi": "angle"}).assign(c=[0] * 28 + [50] * 12))


def test_a_name_may_stand_beside_its_symbol(table, read):
    names = [
        "Width, B (m)",
        "Embedment, Df (m)",
        "L/B",
        "Unit weight, gamma (kN/m3)",
        "Friction angle, phi (deg)",
    ]
    tests = read(table.set_axis([*names, "Capacity, qu (kPa)"], axis=1))
    np.testing.assert_allclose(resistance_ratios(tests, "ec7_2004"), RATIOS)


@pytest.mark.parametrize(("across", "along"), [("e (m)", "eccentricity along L (m)"), ("e_B", "e_L (m)")])
@pytest.mark.parametrize("turned", [False, True])
def test_an_eccentric_load_acts_on_the_effective_area(table, read, across, along, turned):
    """Each footing grows round the one that was tested, which stays its effective area."""
    extra = np.random.default_rng(3).uniform(0, 2, (2, 40))
    sides = np.array([table["B"], table["B"] * table["L/B"]])
    whole, order = sides + 2 * extra, slice(None, None, -1 if turned else 1)
    columns = dict(zip(("B", "L", across, along), (*whole[order], *extra[order]), strict=True))
    grown = table.drop(columns="L/B").assign(**columns, qu=table["qu"] * (sides / whole).prod(axis=0))
    np.testing.assert_allclose(resistance_ratios(read(grown), "ec7_2004"), RATIOS)


def test_a_trend_with_size_is_found(table, read):
    found = model_factor(read(table[["B"]].assign(c=50, qu=257 * RATIOS * table["B"] ** -0.4)), Modelling())
    assert found.gross.with_size.slope.low < -0.4 < found.gross.with_size.slope.high
    assert any("depends on size" in line for line in of_model_factor(found))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda table: table.assign(phi=np.radians(table["phi"])), "--unit phi=UNIT"),
        (lambda table: table.assign(B=1000 * table["B"]), "--unit B=UNIT"),
        (lambda table: table.assign(qu=table["qu"] / 1000), "times the calculated"),
        (lambda table: table.rename(columns={"qu": "Qu (kN)"}), "unknown unit 'kN'"),
        (lambda table: table.drop(columns="gamma"), "unit weight"),
        (lambda table: table.drop(columns="phi"), "strength"),
        (lambda table: table.drop(columns="qu"), "--column qu=HEADER"),
        (lambda table: table.assign(qu=""), "the column 'qu', of the measured bearing pressure, is empty"),
        (lambda table: table[:4], "5 tests are needed"),
    ],
)
def test_a_table_that_would_mislead_is_refused(table, read, change, message):
    with pytest.raises(InputError, match=message):
        assess(read(change(table)), "ec7_2004")


def test_the_intervals_cover_the_truth_nine_times_in_ten():
    sigma = np.sqrt(np.log1p(0.4**2))
    samples = np.exp(sigma * np.random.default_rng(2).normal(size=(120, 15)) - sigma**2 / 2)
    found = [estimate_bias(sample, draws=300) for sample in samples]
    _, low, high = np.array([[one.mean, one.variation] for one in found]).transpose(2, 0, 1) / [1, 0.4]
    assert ((low < 1) & (high > 1)).mean(axis=0) == pytest.approx([0.9, 0.9], abs=3 * np.sqrt(0.09 / 120))
