"""The forecast follows the real cells and meshes. benchmarks/pipeline/forecast.py checks its rates."""

import re
from pathlib import Path

import numpy as np
import pytest

from bearcal.calibration.realisations import Realisations
from bearcal.pipeline.graph import plan_file, plan_study
from bearcal.pipeline.parameters import received
from bearcal.pipeline.studyfile.load import study_from_text
from bearcal.reliability.model import COARSE, Point
from bearcal.studies.lrfd.simulation.plan import sizes_of

SAND = "soil: {mean_c: 0, mean_phi: 35, unit_weight: 19, depth: %g}\nfooting: {base: rough}\n"
STUDY = "methods: [rfem]\ngrid: {v_c: 0.3, theta: 4, width: %g}\n"
PAD = STUDY % 2 + "footing: {shape: square}\nsoil: {mean_phi: 0}\n"


def pilot(text):
    nodes = plan_study(study_from_text(text, "s"), "s").forecast.nodes.values()
    return next(node for node in nodes if node.stage == "lrfd_pilot")


@pytest.mark.parametrize("text", [PAD, STUDY % 2 + SAND % 5])
def test_it_counts_the_cells_and_the_elements_that_the_job_uses(text):
    node = pilot(text)
    params = received(node.function, node.params)
    model, found = Realisations(params.case()), sizes_of(params)
    (solved,) = model.evaluate([Point(np.zeros(model.dimension), 1.0)], COARSE)
    assert found.cells == model.soil.shape[1:]
    assert found.elements[COARSE] == len(solved.outcome.mesh.topology.elements)


def test_a_wide_footing_on_thin_sand_is_known_to_be_slow(command, tmp_path):
    assert pilot(STUDY % 8 + SAND % 1).seconds > 5 * pilot(STUDY % 8 + SAND % 20).seconds
    (tmp_path / "s.yaml").write_text(STUDY % 8 + SAND % 1)
    output = " ".join(command("check", tmp_path / "s.yaml", "--out", tmp_path).split())
    assert "The slowest estimate, at v_c = 0.3, width = 8" in output and "check soil.depth" in output


@pytest.mark.parametrize("setting", ["refinement: 2", "cell: 0.1"])
def test_a_study_that_cannot_fit_is_refused_with_a_value_that_passes(command, tmp_path, monkeypatch, setting):
    monkeypatch.chdir(tmp_path)
    limit = round(pilot(PAD).megabytes) + 50
    monkeypatch.setenv("BEARCAL_MEMORY_MB", str(limit))
    Path("s.yaml").write_text(PAD + f"simulation: {{{setting}}}")
    output = command("run", "s.yaml", status=2)
    assert "for one job" in command("check", "s.yaml") and not list(Path().glob("results/store/*/*.parquet"))
    advised = re.search(r"With simulation\.(\w+: [\d.]+) it would need", output)[1]
    assert advised.partition(":")[0] == setting.partition(":")[0]
    Path("s.yaml").write_text(PAD + f"simulation: {{{advised}}}")
    assert max(node.megabytes for node in plan_file(Path("s.yaml")).forecast.nodes.values()) <= limit
