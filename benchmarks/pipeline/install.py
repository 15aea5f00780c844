"""Installs the committed bearcal from a wheel and from a git URL, and runs studies outside the checkout.

The first install resolves the dependencies afresh, as a user's would. The second reuses them.
"""

import json
import os
import sys
import tempfile
from pathlib import Path

from trial import ROOT, measure, require

# One point each, by finite elements.
POINT = "methods: [rfem]\ngrid: {v_c: 0.3, theta: 4, r: 3, beta: 2.5}\nsimulation: {realisations: 20}\n"
STUDIES = {
    "strip": POINT,
    "settlement": f"{POINT}limit_states: [sls]\n",
    "pad": f"{POINT}footing: {{shape: square}}\n",
}


def run_studies(environment: Path, folder: Path) -> dict[str, dict]:
    """Their manifests, by name."""
    folder.mkdir()
    scripts = ["bearcal init eurocode-pad > e.yaml && bearcal check e.yaml", "bearcal init random-fields"]
    scripts += [f"bearcal run {name}.yaml" for name in STUDIES]
    for name, text in STUDIES.items():
        (folder / f"{name}.yaml").write_text(text, encoding="utf-8")
    for script in scripts:
        outcome = measure(["bash", "-c", f'PATH="$1/bin:$PATH"; {script}', "bash", str(environment)], folder)
        print(f"From {folder.name}, {script}: {outcome}", flush=True)
    manifests = {
        name: json.loads((folder / "results" / name / "manifest.json").read_bytes()) for name in STUDIES
    }
    for name, manifest in manifests.items():
        require("report.html" in manifest["files"], f"{name} has no report")
        require(" ± " in manifest["answer"][0], f"{name} has no simulated factor")
    return manifests


def main(folder: Path) -> None:
    os.environ.pop("PYTHONPATH", None)
    environment = folder / "environment"
    pip = [str(environment / "bin" / "python"), "-m", "pip", "--quiet"]
    measure([sys.executable, "-m", "venv", str(environment)], folder)
    measure(["git", "clone", "--quiet", str(ROOT), "clone"], folder)
    commit = measure(["git", "-C", "clone", "rev-parse", "HEAD"], folder).output.strip()

    measure([*pip, "wheel", "--no-deps", "./clone"], folder)
    measure([*pip, "install", str(next(folder.glob("*.whl")))], folder)
    from_wheel = run_studies(environment, folder / "a wheel")

    measure([*pip, "uninstall", "--yes", "bearcal"], folder)
    measure([*pip, "install", f"git+{(folder / 'clone').as_uri()}"], folder)
    from_git = run_studies(environment, folder / "a git URL")
    for name, manifest in from_git.items():
        require(
            manifest["files"] == from_wheel[name]["files"], f"the two installs give different {name} results"
        )
        require(manifest["commit"] == commit, "the manifest does not name the installed commit")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
