"""A user's script for bearcal 0.1.0. It prints what it saw, which script.json keeps from that release."""

import inspect
import io
import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import bearcal


def command(line, status=0):
    done = subprocess.run([sys.executable, "-m", "bearcal", *line.split()], capture_output=True, text=True)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout


def arguments(function):
    """The place of each that may be given by position, and the default of each that has one."""
    found = {}
    for place, (name, parameter) in enumerate(inspect.signature(function).parameters.items()):
        found[name] = {"place": place} if parameter.kind == parameter.POSITIONAL_OR_KEYWORD else {}
        if parameter.default is not parameter.empty:
            found[name]["default"] = parameter.default
    return found


def flags(usage):
    spellings = re.findall(r"^ {2}(-\S+(?: \S+)*)", usage, re.MULTILINE)
    return dict.fromkeys(re.findall(r"(?<!\S)--?[a-z][a-z-]*", " ".join(spellings)), True)


seen = {}
FUNCTIONS = ["failure_probability", "load_displacement", "resistance_factor", "run_study", "strip_capacity"]
seen["arguments"] = {name: arguments(getattr(bearcal, name)) for name in FUNCTIONS}
COMMANDS = ["init", "check", "run", "compare", "replay", "clean", "site", "terzaghi"]
seen["flags"] = {name: flags(command(f"{name} --help")) for name in COMMANDS}

seen["phi_g"] = bearcal.resistance_factor([0.1, 0.3], 4, 4.5, 0.001, soil={"mean_c": 50}).tolist()
seen["p_f"] = float(bearcal.failure_probability(v_c=0.3, theta=2, r=0, phi_g=0.7, method="table_2008"))
cohesion = np.linspace(40, 60, 4)[:, None] * np.ones(16)
capacity = bearcal.strip_capacity(cohesion, friction=10, cell=0.25, width=1, rough=True, surcharge=5)
seen["capacity"] = [capacity.pressure, *capacity.mesh_pressures]
curve = bearcal.load_displacement(cohesion, 0, 0.25, step=0.001, steps=3)
seen["curve"] = [*curve.settlement.tolist(), *curve.pressure.tolist(), *curve.displacement.shape]
try:
    bearcal.run_study({"study": "lrfd", "soil": {"mean_c": -1}})
except (bearcal.InputError, bearcal.RunError) as error:
    seen["error"] = type(error).__name__

Path("template.yaml").write_text(command("init lrfd"), encoding="utf-8")
command("check template.yaml")
command("check absent.yaml", status=2)
Path("strip.yaml").write_text("grid: {v_c: 0.3, theta: [1, 4], r: 0, phi_g: 0.6, p_m: 0.001}\n")
command("run strip.yaml --out out --cores 1")
tables = bearcal.run_study("out/strip/manifest.json", out="out", cores=1, progress=False)
seen["tables"] = {
    name: pd.read_csv(f"out/strip/tables/{name}.csv", keep_default_na=False).to_dict("list")
    for name in tables
}
manifest = json.loads(Path("out/strip/manifest.json").read_bytes())
seen["manifest"] = dict.fromkeys([*manifest, *manifest["stages"]["lrfd_theory"]], True)
command("compare out/strip out/strip --all --errors 3 --exit-code")
command("clean strip.yaml --out out --yes")
text = command("terzaghi --c 20 --phi 35 --unit-weight 20 --width 1.5 --depth 3 --realisations 2000 --csv")
seen["terzaghi"] = pd.read_csv(io.StringIO(text), keep_default_na=False).to_dict("list")
print(json.dumps(seen))
