"""The last job of a study: its tables, figures, report and manifest."""

import json
import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from bearcal.pipeline.results import manifest, superseded, unsolved
from bearcal.pipeline.results.replacing import replace_result
from bearcal.pipeline.store.folder import numerics_of, parquet_bytes
from bearcal.pipeline.store.provisional import Failure, RunStore
from bearcal.pipeline.versions import commit, versions
from bearcal.report.settings import setting_rows
from bearcal.report.tables import csv_bytes
from bearcal.report.writer import Appendix, render
from bearcal.studies import kinds
from bearcal.studies.presentation import Presentation
from bearcal.studies.settings import BaseStudy

TABLE_FORMAT = 1

Frames = Mapping[str, pd.DataFrame]


def publish(spec: dict[str, Any], results: RunStore, cores: int, before_writing: Callable[[], None]) -> None:
    kind = spec["study"]["study"]
    study = kinds.load(kind, "settings", "Study").model_validate(spec["study"])
    failures = results.failures(spec["jobs"])
    undrawn = {one["job"] for one in failures if one.get("illustration")}
    drawn = {name: address for name, address in spec["exhibits"].items() if address not in undrawn}
    tables, exhibits = (
        {name: results.read(address) for name, address in part.items()} for part in (spec["tables"], drawn)
    )
    libraries = versions("matplotlib", "pydantic", "snakemake")
    try:
        presentation = presented(study, tables | exhibits, failures)
        files = result_files(study, tables, exhibits, presentation, libraries, cores)
    except Exception as error:
        if not exhibits or isinstance(error, OSError):
            raise
        traceback.print_exc()  # if the illustrations are not at fault, it comes again
        cause = f"{type(error).__name__}: {error}"
        failures += [{"job": address, "cause": cause, "illustration": True} for address in drawn.values()]
        presentation, drawn = presented(study, tables, failures), {}
        files = result_files(study, tables, {}, presentation, libraries, cores)
    # A copy of each plug-in lets the result be computed again years later.
    plugins = study.plugins()
    files |= {
        f"{manifest.PLUGINS}/{one.name}/{name}": text for one in plugins for name, text in one.sources.items()
    }
    content = {
        "key": spec["key"],
        "study": spec["study"],
        "seed": study.seed,
        "versions": libraries,
        "commit": commit(),
        **({"plugins": [one.record() for one in plugins]} if plugins else {}),
        "solves": spec["solves"],
        **summary(presentation),
        "tables": {
            name: {
                "job": spec["tables"][name],
                "rows": len(frame),
                "key_columns": spec["key_columns"].get(name, default_keys(frame, study)),
            }
            for name, frame in tables.items()
        },
        "exhibits": drawn,
        **({"failures": failures} if failures else {}),
        "files": manifest.checksums(files),
        "stages": _stages([job for job in spec["jobs"] if job not in undrawn], spec["planned"], results),
    }
    folder = results.store.root.parent / study.name
    kept = superseded.files_to_keep(folder, content)
    before_writing()
    replace_result(folder, kept | files | {manifest.NAME: manifest.encode(content)})


def presented(study: BaseStudy, frames: Frames, failures: Sequence[Failure] = ()) -> Presentation:
    """With the study file's own warnings after those of its kind."""
    presentation = unsolved.presented(study, frames, failures)
    return replace(presentation, warnings=[*presentation.warnings, *study.warnings])


def result_files(
    study: BaseStudy,
    tables: Frames,
    exhibits: Frames,
    presentation: Presentation,
    libraries: Mapping[str, str],
    cores: int,
) -> dict[str, bytes]:
    """All but the manifest. With its exhibits, a result can be presented again without the store."""
    footer = {"bearcal": json.dumps({"format": TABLE_FORMAT})}
    downloads = {f"{name}.csv": csv_bytes(frame) for name, frame in tables.items()}
    files = {f"tables/{name}": data for name, data in downloads.items()}
    for part, frames in (("tables", tables), ("exhibits", exhibits)):
        files |= {f"{part}/{name}.parquet": parquet_bytes(frame, footer) for name, frame in frames.items()}
    return files | render(
        presentation, Appendix(study.name, setting_rows(study), libraries, downloads), cores
    )


def summary(presentation: Presentation) -> dict[str, Any]:
    """What the manifest repeats of the report."""
    return {
        "answer": presentation.answer_lines,
        "warnings": list(presentation.warnings),
        "captions": presentation.captions,
    }


def default_keys(frame: pd.DataFrame, study: BaseStudy) -> list[str]:
    axes = study.grid_axes()
    return [
        column
        for column in frame.columns
        if (column in axes and f"{column}_se" not in frame) or pd.api.types.is_string_dtype(frame[column])
    ]


def _stages(addresses: list[str], planned: dict[str, Any], results: RunStore) -> dict[str, Any]:
    """What computed each stage and what that cost, from the stamps of the files themselves."""
    stages: dict[str, Any] = {}
    for address in sorted(addresses):
        name, _, key = address.partition("/")
        stamp = results.stamp(address)
        if name not in stages:
            spent = {"jobs": 0, "solves": 0, "cpu_seconds": 0.0}
            about = {"numerics": {}, "code": {}, "versions": [], "planned": planned[name], "spent": spent}
            stages[name] = about | {"keys": []}
        stage = stages[name]
        identity, numerics = numerics_of(stamp["spec"])
        stage["numerics"][identity] = vars(numerics)
        stage["code"][stamp["spec"]["function"]] = stamp["spec"]["code"]
        if stamp["versions"] not in stage["versions"]:
            stage["versions"].append(stamp["versions"])
        if stamp["spent"]:  # format 1 did not record it
            for what, amount in (stamp["spent"] | {"jobs": 1}).items():
                stage["spent"][what] = round(stage["spent"][what] + amount, 3)
        stage["keys"].append(key)
    return stages
