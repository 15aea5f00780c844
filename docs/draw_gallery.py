"""Runs the examples named, or all, and keeps the figure and the answer that the gallery shows of each."""

import json
import shutil
import sys
from pathlib import Path

import bearcal

ROOT = Path(__file__).parents[1]
GALLERY = ROOT / "docs" / "gallery"
FIGURES = {
    "eurocode-pad": "realisation",
    "bridge-sand": "resistance_factor_p_m_0.000232629",
    "design-approaches": "resistance_factor_p_m_7.2348e-05",
    "given-footing": "beta_against_width_uls",
    "pile": "pile_by_theta_p_m_0.000232629",
    "settlement": "settlement_by_theta_p_m_0.0107241",
}


def draw_study(name: str) -> None:
    plugins = list(ROOT.glob(f"examples/{name}.py"))
    bearcal.run_study(ROOT / "examples" / f"{name}.yaml", ROOT / "results", progress=True, plugins=plugins)
    result = ROOT / "results" / name
    shutil.copy(result / "figures" / f"{FIGURES[name]}.png", GALLERY / f"{name}.png")
    answer = json.loads((result / "manifest.json").read_bytes())["answer"]
    (GALLERY / f"{name}.txt").write_text("".join(f"{line}\n" for line in answer), encoding="utf-8")


def draw_notebook(name: str) -> None:
    names: dict = {}
    for cell in json.loads((ROOT / "examples" / f"{name}.ipynb").read_bytes())["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    names["figure"].savefig(GALLERY / f"{name}.png", dpi=100)


if __name__ == "__main__":
    for example in sys.argv[1:] or sorted({path.stem for path in ROOT.glob("examples/*.*")}):
        (draw_study if example in FIGURES else draw_notebook)(example)
