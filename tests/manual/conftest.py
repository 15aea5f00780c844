"""Follows the manual as its reader would, but on one point of each grid, with few realisations.

Jobs run in this process, into one store, and figures are built but not drawn. Only the gallery solves a
realisation for its picture. Other tests cover Snakemake and the drawing.
"""

import dataclasses
import json
import re
import runpy
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from bearcal.pipeline import api, graph
from bearcal.pipeline.execution import runner
from bearcal.pipeline.execution.worker import compute
from bearcal.pipeline.results.publish import publish
from bearcal.pipeline.store.folder import Store
from bearcal.pipeline.store.provisional import RunStore

ROOT = Path(__file__).parents[2]
FEW = {
    "lrfd": {
        "realisations": 50,
        "target_se": None,
        "search_theta": False,
        "grid": {},
        "mesh_correction": False,
    },
    "clay": {"realisations": 18, "cells_per_b": 4, "mesh_check": 0},
    "terzaghi": {"realisations": 2000},
}


def shrunk(study, page):
    """An axis keeps the value that the page names as `axis=value`, or else its middle one."""
    if study.study not in FEW or (study.study == "lrfd" and "rfem" not in study.methods):
        return study
    data = study.model_dump(exclude_none=True, by_alias=True)
    for axis, values in data["grid"].items():
        if axis in ("case", "leading"):  # they follow from other settings
            continue
        named = {float(value) for value in re.findall(rf"\b{re.escape(axis)}=([\d.]+)", page)}
        data["grid"][axis] = [min(named & set(values), default=values[len(values) // 2])]
    if getattr(study, "whole_code", None):
        weights = data["recommend"].get("weights", {})
        data["recommend"] |= {
            "checks": 1,
            "weights": {axis: own for axis, own in weights.items() if isinstance(own, str)},
        }
        if "classes" in data:
            data["classes"] = {name: dict([next(iter(own.items()))]) for name, own in data["classes"].items()}
            del data["cases"], data["grid"]["case"]
    data["simulation"] |= FEW[study.study]
    if study.study == "clay":
        data["curves"] = {"count": 0}
    return type(study).model_validate(data)


@pytest.fixture(scope="session")
def computed():
    return {}


@pytest.fixture
def follow(tmp_path, monkeypatch, computed):
    """Moves to a folder with the clone's study files, to follow the page whose text is given."""

    def execute(found, out, *_):
        store = Store.under(out)
        for address, node in found.missing.items():
            spec = json.loads(json.dumps(node.spec()))
            if address not in computed:
                computed[address] = compute(spec, [store.read(need) for need in node.needs])
            store.write(address, computed[address], spec)
        publish(json.loads(json.dumps(found.graph.publication)), RunStore(store, tmp_path), 1, lambda: None)

    def undrawn(pictures, cores):
        return {f"figures/{one.name}.{ending}": b"" for one in pictures for ending in ("png", "pdf")}

    def follow(page, plan=graph.plan_study):
        def plan_little(study, source):
            planned = plan(shrunk(study, page), source)
            if "# Gallery" in page or "realisation" not in planned.exhibits:
                return planned
            nodes = {
                key: node for key, node in planned.nodes.items() if key != planned.exhibits["realisation"]
            }
            forecasts = {key: one for key, one in planned.forecasts.items() if key in nodes}
            return dataclasses.replace(planned, nodes=nodes, exhibits={}, forecasts=forecasts)

        for module in (graph, api):
            monkeypatch.setattr(module, "plan_study", plan_little)

    for folder in ("config", "examples"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(runner, "_execute", execute)
    monkeypatch.setattr("bearcal.report.writer.draw_all", undrawn)
    return follow


@pytest.fixture
def field_data(follow):
    """Writes synthetic soundings and load tests under the names that the manual gives them."""
    formats = runpy.run_path(str(ROOT / "tests/soundings/conftest.py"))
    random, depth = np.random.default_rng(1), np.arange(1, 251) / 25

    def write():
        for name, kind in {"cpt.gef": "gef", "A.gef": "gef", "B.gef": "gef", "C.xml": "bro"}.items():
            Path(name).write_text(formats[f"_{kind}"](rows()), "utf-8")
        Path("project.ags").write_text(formats["_ags"](rows(), ("CPT1", "1")), "utf-8")
        tests = random.uniform([0.5, 0, 17, 30, 400], [3, 1, 19, 40, 2000], (30, 5)).round(2)
        pd.DataFrame(tests, columns=["B", "D", "gamma", "phi", "qu"]).to_csv("tests.csv", index=False)

    def rows():
        corrected = 45 * formats["_markov_strength"](depth, 0.25, 0.3, random) + 17 * depth
        pressures = np.column_stack([corrected - 4 * depth, 0.05 * corrected, 20 * depth]) / 1000
        return np.column_stack([depth, pressures]).round(4)

    return write
