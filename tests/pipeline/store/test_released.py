"""What a release wrote must open in every later one. Add files for a new format, and never rewrite these."""

import json
import math
from pathlib import Path

import pytest

from bearcal.pipeline.canonical import resolved
from bearcal.pipeline.graph import plan_study
from bearcal.pipeline.results import manifest
from bearcal.pipeline.store.folder import Store
from bearcal.pipeline.studyfile.load import load_study, study_from_data

FORMAT_1 = Path(__file__).parents[1] / "format_1"
SETTINGS = [json.loads(line) for line in (FORMAT_1 / "settings.jsonl").read_bytes().splitlines()]


def test_files_of_format_1_still_open():
    (address,) = manifest.addresses(manifest.read(FORMAT_1))
    assert Store(FORMAT_1).read(address).phi_g[0] == 0.58
    assert Store(FORMAT_1).stamp(address)["spec"]["params"] == {"v_c": 0.3}
    study = load_study(FORMAT_1)
    assert (study.seed, study.grid.theta) == (7, (2, math.inf))


def leaves(data, path=()):
    if not isinstance(data, dict | list):
        return {(path, data)}
    entries = data.items() if isinstance(data, dict) else enumerate(data)
    return {leaf for key, value in entries for leaf in leaves(value, (*path, key))}


@pytest.mark.parametrize("settings", SETTINGS, ids=lambda settings: settings["study"])
def test_every_released_setting_keeps_its_name_and_value(settings):
    study = study_from_data(settings, "manifest.json", resolved=True)
    written = json.loads(manifest.encode({"study": resolved(study)}))["study"]
    assert leaves(settings) <= leaves(written)
    assert plan_study(study, "manifest.json").tables


def test_a_manifest_of_format_1_keeps_its_lognormal_load_where_a_study_file_does_not(tmp_path):
    old = json.loads((FORMAT_1 / "manifest.json").read_bytes())
    old["study"]["loads"] = {"components": [{"name": "dead", "mean": 500, "variation": 0.1, "factor": 1.3}]}
    for written, total in ((1, "lognormal"), (manifest.FORMAT, "exact")):
        (tmp_path / "manifest.json").write_text(json.dumps(old | {"manifest_format": written}))
        assert load_study(tmp_path).problem().loading.total == total
