"""The last job of a study: its tables, figures, report and manifest."""

import json
from collections.abc import Callable
from typing import Any

import pandas as pd

from bearcal.pipeline.results import manifest
from bearcal.pipeline.results.replacing import replace_result
from bearcal.pipeline.store.folder import FORMAT, Store, parquet_bytes
from bearcal.pipeline.versions import commit, versions
from bearcal.report.settings import setting_rows
from bearcal.report.tables import csv_bytes
from bearcal.report.writer import Appendix, render
from bearcal.studies import kinds
from bearcal.studies.settings import BaseStudy


def publish(spec: dict[str, Any], store: Store, cores: int, before_writing: Callable[[], None]) -> None:
    kind = spec["study"]["study"]
    study = kinds.load(kind, "settings", "Study").model_validate(spec["study"])
    frames = {name: store.read(address) for name, address in (spec["tables"] | spec["exhibits"]).items()}

    files: dict[str, bytes] = {}
    tables: dict[str, Any] = {}
    for name, address in spec["tables"].items():
        frame = frames[name]
        files[f"tables/{name}.parquet"] = parquet_bytes(frame, {"bearcal": json.dumps({"format": FORMAT})})
        files[f"tables/{name}.csv"] = csv_bytes(frame)
        keys = spec["key_columns"].get(name, default_keys(frame, study))
        tables[name] = {"job": address, "rows": len(frame), "key_columns": keys}

    presentation = kinds.load(kind, "present", "present")(study, frames)
    libraries = versions("matplotlib", "pydantic", "snakemake")
    downloads = {f"{name}.csv": files[f"tables/{name}.csv"] for name in tables}
    files |= render(presentation, Appendix(study.name, setting_rows(study), libraries, downloads), cores)
    files[manifest.NAME] = manifest.encode(
        {
            "key": spec["key"],
            "study": spec["study"],
            "seed": study.seed,
            "versions": libraries,
            "commit": commit(),
            "solves": spec["solves"],
            "answer": presentation.answer_lines,
            "warnings": list(presentation.warnings),
            "tables": tables,
            "files": {name: manifest.checksum(data) for name, data in sorted(files.items())},
            "stages": _stages(spec["jobs"], store),
        }
    )
    before_writing()
    replace_result(store.root.parent / study.name, files)


def default_keys(frame: pd.DataFrame, study: BaseStudy) -> list[str]:
    axes = study.grid_axes()
    return [
        column
        for column in frame.columns
        if (column in axes and f"{column}_se" not in frame) or pd.api.types.is_string_dtype(frame[column])
    ]


def _stages(addresses: list[str], store: Store) -> dict[str, Any]:
    """The code, the versions and the keys of each stage, from the stamps of the files themselves."""
    stages: dict[str, Any] = {}
    for address in sorted(addresses):
        name, _, key = address.partition("/")
        stamp = store.stamp(address)
        stage = stages.setdefault(name, {"code": {}, "versions": [], "keys": []})
        stage["code"][stamp["spec"]["function"]] = stamp["spec"]["code"]
        if stamp["versions"] not in stage["versions"]:
            stage["versions"].append(stamp["versions"])
        stage["keys"].append(key)
    return stages
