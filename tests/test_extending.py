"""The manual's new equation and new correlation model each work as one new file."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
SCRIPT = """
import bearcal
from bearcal.pipeline.store.source import code_of

def factor(equation="ec7_2004", **soil):
    soil |= {"unit_weight": 18}
    return bearcal.resistance_factor(0.3, 4, 4.5, 0.001, soil=soil, design={"equation": equation})

assert 0.8 * factor() < factor("vesic") < factor()  # a larger N_γ needs a smaller factor
assert 0 < abs(factor(correlation="two_scales") - factor()) < 0.1
files = code_of("bearcal.studies.lrfd.theory_job").files  # so an edit to either reruns the theory
assert {"design/equations/vesic.py", "numerics/fields/models/two_scales.py"} <= set(files)
"""


def test_the_manuals_examples_work(tmp_path):
    manual = (ROOT / "docs/development.md").read_text(encoding="utf-8")
    shutil.copytree(ROOT / "src", tmp_path / "src")
    for example in re.findall(
        r"Add one file to `(.+?)`.+?`(\w+\.py)`.+?```python\n(.+?)```", manual, re.DOTALL
    ):
        folder, name, source = example
        (tmp_path / folder / name).write_text(source, encoding="utf-8")
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "src")}
    done = subprocess.run([sys.executable, "-c", SCRIPT], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
