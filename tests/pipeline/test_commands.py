"""replay, clean and compare, from the command line."""

import shutil

import pandas as pd
import pytest

from bearcal.pipeline.graph import plan_study
from bearcal.pipeline.results import realisations
from bearcal.pipeline.studyfile.load import study_from_text


def test_replay_finds_the_stored_value_by_point_or_by_key(lab):
    chunks = {path.stem: pd.read_parquet(path) for path in lab.store.glob("toy_chunk/*")}
    output = lab("replay", lab.result, "V_c=3e-1", "--index", "17")
    (page,) = lab.out.glob("replays/*-17/report.html")
    (key,) = (key for key in chunks if key.startswith(page.parent.name[:8]))
    assert chunks[key].v_c[7] == 0.3
    assert f"It is {chunks[key].value.tolist()[7]!r}." in output and output.split("\n")[1] in page.read_text()

    shutil.rmtree(lab.out)
    by_key = lab("replay", "s.yaml", "--job", key[:6], "--index", "17", "--to", "here")
    assert by_key.split("\n")[:2] == output.split("\n")[:2]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--index 3", "v_c: 0.1, 0.3"),
        ("v_c=0.2 --index 3", "v_c takes 0.1, 0.3"),
        ("vc=0.1 --index 3", "did you mean v_c?"),
        ("--index 20 v_c=0.1", "from 0 to 19"),
    ],
)
def test_replay_says_what_is_there(finished, words, message):
    assert message in finished("replay", "s.yaml", *words.split(), status=2)


def test_replay_tells_targets_factors_and_the_blocks_of_a_search_apart():
    grid = "{v_c: 0.3, theta: [1, 4], r: 0, p_m: 0.001, phi_g: 0.6}"
    text = f"methods: rfem\ngrid: {grid}\nsimulation: {{realisations: 100, search_theta: true}}"
    graph = plan_study(study_from_text(text, "s"), "s")
    node, _, _, offset = realisations.find(graph, ["theta=4", "phi_g=0.6"], "", 70)
    assert node.params["point"] == {"v_c": 0.3, "r": 0, "phi_g": 0.6, "theta": 4, "limit_state": "uls"}
    assert offset == 0
    node, _, _, offset = realisations.find(graph, ["theta=4", "p_m=1e-3"], "", 70)
    assert node.params["blocks"] == {"theta": [1, 1.25, 1.6, 2, 2.5, 3.2, 4]} and offset == 600


def test_clean_removes_only_what_nothing_refers_to(lab):
    before = set(lab.stored())
    stray = lab.store / "toy_chunk" / f"{'0' * 32}.parquet"
    mine = lab.store / "toy_chunk" / "mine.parquet"
    stray.touch()
    mine.touch()
    assert "Nothing was removed" in lab("clean") and stray.exists()
    output = lab("clean", "--yes")
    assert output.index("toy_chunk: 1 file") < output.index("Removed")
    assert set(lab.stored()) == before | {mine}

    (lab.result / "manifest.json").write_text("{")
    assert "damaged" in lab("clean", "--yes", status=2)
    shutil.rmtree(lab.result)
    lab("clean", "s.yaml", "--yes")
    assert set(lab.stored()) == before | {mine}
    lab("clean", "--yes")
    assert set(lab.stored()) == {mine}


def test_a_linked_store_is_shared_and_its_results_compare(lab):
    (lab.folder / "other").mkdir()
    (lab.folder / "other" / "store").symlink_to(lab.store)
    lab.write("simulation: {realisations: 30}\n")
    assert "5 cached" in lab("run", "s.yaml", "--out", "other")
    before = lab.stored()
    for out in ("results", "other"):
        lab("clean", "--out", out, "--yes")
    assert lab.stored() == before

    output = lab("compare", lab.result, "other/toy/manifest.json", "--exit-code", status=1)
    assert "simulation.realisations: 20 -> 30" in output
    assert "exact: identical" in output and "mean: 2 within 2 combined standard errors" in output


def test_a_result_kept_as_csv_compares_equal(lab, finished):
    for path in lab.result.glob("tables/*.parquet"):
        path.unlink()
    assert lab("compare", lab.result, finished.result, "--exit-code").count("identical") == 2


def test_a_name_cannot_take_over_another_folder(lab):
    lab.write(text="study: toy\nname: thesis\n")
    (lab.out / "thesis").mkdir()
    (lab.out / "thesis" / "chapter.tex").touch()
    assert "is not a result" in lab("run", "s.yaml", status=2)
