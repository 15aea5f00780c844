"""A reviewer follows the printed sheet with a calculator, and the codes' equations as a textbook has them."""

import math
import re

import pytest

from bearcal.pipeline.studyfile.load import study_from_text
from bearcal.studies.lrfd.page.cases import expected
from bearcal.studies.lrfd.page.sheet import design_sheets
from bearcal.studies.lrfd.preview import preview

LAYERED_STRIP = """
methods: rfem
design: {code: ec7_2004_da1}
grid: {v_c: 0.3, theta: 4, r: 2}
soil:
  unit_weight: 19
  water_table: 2
  depth: 8
  layers:
    - {thickness: 0.6, mean_c: 90, mean_phi: 0}
    - {thickness: 0.9, mean_c: 0, mean_phi: 35}
    - {mean_c: 35, mean_phi: 0}
footing: {base: rough, movement: free, embedment: 1}
loads:
  components:
    - {name: dead, model: eurocode_permanent, characteristic: 280}
    - {name: live, model: eurocode_imposed, characteristic: 90}
"""
PAD_UNDER_WIND = """
methods: rfem
limit_states: [uls, sls]
design: {code: ec7_2004_da3, combination: 6.10ab}
grid: {v_c: 0.3, theta: 4, r: 2}
soil: {mean_c: 6, mean_phi: 31, unit_weight: 19, depth: 6, young: 60000}
footing: {shape: rectangle, aspect: 1.5, base: rough, movement: free, embedment: 1}
loads:
  components:
    - {name: dead, model: eurocode_permanent, characteristic: 900}
    - {name: live, model: eurocode_imposed, characteristic: 300}
    - {name: wind, model: eurocode_wind, characteristic: 110, inclination: 90, height: 4}
"""


def near(value):
    """Four figures are printed."""
    return pytest.approx(value, rel=2e-3)


def printed(text):
    study = study_from_text(text, "study.yaml")
    tables = {one.name: one for one in design_sheets(study, expected(study)[0])}
    assert all(one.cells.to_string(index=False) in "".join(preview(study)[0]) for one in tables.values())
    return tables


def columns(table):
    """Each check's numbers by their symbols, without units."""
    steps = [re.sub(r" \(.*\)$", "", step) for step in table.cells["", "Step"]]
    return {
        check: {step: float(text) for step, text in zip(steps, cells, strict=True) if text[:1].isdigit()}
        for check, cells in table.cells.iloc[:, 1:].items()
    }


def load_cases(table, arm=0.0):
    """V, H and e of each, from the characteristic loads in the caption."""
    values = dict(re.findall(r"(dead|live|wind) ([\d.]+)", table.caption))
    found = {}
    for _, row in table.cells.iterrows():
        loads = {name: float(row[f"× {name}"]) * float(value) for name, value in values.items()}
        horizontal = loads.pop("wind", 0.0)
        found[row["Load case"]] = sum(loads.values()), horizontal, horizontal * arm / sum(loads.values())
        assert float(row["V"]) == near(sum(loads.values()))
    return found


def design_values(n, layer=""):
    c = n.get(f"{layer}c_k", 0) / n.get(f"{layer}γ_c", 1)
    tangent = math.tan(math.radians(n.get(f"{layer}φ_k", 0))) / n.get(f"{layer}γ_φ", 1)
    assert (c, math.degrees(math.atan(tangent))) == near((n.get(f"{layer}c_d", 0), n.get(f"{layer}φ_d", 0)))
    return c, tangent


def annex_d(n):
    """The pressure, with every factor checked on the way."""
    (c, tangent), ratio = design_values(n), n["B′"] / n.get("L′", math.inf)
    assert n["B′"] == near(n["B"] - 2 * n.get("e", 0)) and n["A′"] == near(n["B′"] * n.get("L′", 1))
    right = {"N_c": 2 + math.pi, "N_q": 1, "N_γ": 0, "s_c": 1 + 0.2 * ratio}
    if phi := math.atan(tangent):
        n_q = math.exp(math.pi * tangent) * math.tan(math.pi / 4 + phi / 2) ** 2
        right = {"N_c": (n_q - 1) / tangent, "N_q": n_q, "N_γ": 2 * (n_q - 1) * tangent}
        s_q, m = 1 + ratio * math.sin(phi), (2 + ratio) / (1 + ratio)
        t = 1 - n.get("H", 0) / (n["V"] + n["A′"] * c / tangent)
        right |= {"s_c": (s_q * n_q - 1) / (n_q - 1), "s_q": s_q, "s_γ": 1 - 0.3 * ratio}
        right |= {"i_c": t**m - (1 - t**m) / (n_q - 1), "i_q": t**m, "i_γ": t ** (m + 1)}
    assert {name: n[name] for name in right} == near(right)
    terms = {"c": c, "q": n["q₀"], "γ": n["γ"] * n["B′"] / 2}
    return sum(size * math.prod(n[f"{factor}_{term}"] for factor in "Nsdi") for term, size in terms.items())


def utilisation(n, action, resistance):
    assert (n["Action"], n["Resistance"], n["Utilisation"]) == near((action, resistance, action / resistance))
    return action / resistance


def test_a_layered_strip():
    tables = printed(LAYERED_STRIP)
    cases, used = load_cases(tables["design_loads"]), {}
    for (case, check), n in columns(tables["design_sheet"]).items():
        shear = 0.0
        for layer in (f"Layer {place}: " for place in (1, 2) if f"Layer {place}: h" in n):
            c, tangent = design_values(n, layer)
            k_s = math.tan(math.pi / 4 + math.atan(tangent) / 2) ** 2
            assert n.get(f"{layer}K_s", 1) == near(k_s)
            shear += 2 * n[f"{layer}h"] * (0.75 * c + k_s * n.get(f"{layer}σ′", 0) * tangent) / n["B′"]
        pressure = annex_d(n) + shear - n.get("Weight of the plug", 0)
        assert (n["q"], n.get("Shear on the sides", 0)) == near((pressure, shear))
        used[case, check] = utilisation(n, cases[case][0], n["A′"] * pressure / n["γ_R"])
    assert len(used) == 6 and max(used.values()) == near(1)
    assert max(used, key=used.get) == ("DA1-2", "punching at 1.5 m")
    assert "punching at 1.5 m (DA1-2) governs" in tables["design_loads"].caption
    n = columns(tables["design_sheet"])["DA1-2", "punching at 1.5 m"]
    stresses = n["q₀"], n["Weight of the plug"], n["Layer 2: σ′"]
    assert stresses == near((19 * 2.5, 19 * 1.5, 19 * 2.05 - 9.81 * 0.25))
    assert (n["γ_c"], n["Layer 1: γ_c"], n["Layer 2: γ_φ"]) == (1.4, 1.4, 1.25)


def test_a_pad_under_wind():
    tables = printed(PAD_UNDER_WIND)
    cases, used = load_cases(tables["design_loads"], arm=4), {}
    for (case, check), n in (columns(tables["design_sheet"]) | columns(tables["design_checks"])).items():
        if check == "settlement":
            assert n["V"] == 900 + 300
            used[check] = utilisation(
                n, n["Influence factor I"] * n["V"] * n["B"] / (n["A′"] * n["E"]), n["Limit"]
            )
            continue
        vertical, horizontal, eccentricity = cases[case]
        assert (n["V"], n["H"], n["e"]) == near(cases[case])
        if check == "bearing":
            used[check] = utilisation(n, vertical, n["A′"] * annex_d(n) / n["γ_R"])
        elif check == "sliding":
            assert n["tan φ_d"] == near(math.tan(math.radians(31)) / 1.25)
            used[check] = utilisation(n, horizontal, vertical * n["tan φ_d"] / n["γ_R"])
        else:
            used[check] = utilisation(n, eccentricity, n["Greatest e / B"] * n["B"])
    assert len(used) == 4 and max(used.values()) == used["bearing"] == near(1)
    assert used["eccentricity"] == near(max(e for *_, e in cases.values()) * 3 / n["B"])


def test_a_given_footing_has_a_sheet_of_its_own():
    tables = printed(LAYERED_STRIP.replace("r: 2", "r: 2, width: 1.2"))
    assert "The given footing, 1.2 m wide, fails" in tables["design_loads_given"].caption
