"""Writing a result's tables, figures and report again, from its stored numbers alone."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from bearcal.errors import InputError
from bearcal.pipeline.canonical import fingerprint
from bearcal.pipeline.graph import Graph, plan_study
from bearcal.pipeline.results import manifest, provenance
from bearcal.pipeline.results.publish import presented, result_files, summary
from bearcal.pipeline.results.replacing import check_replaceable
from bearcal.pipeline.results.stored import Result
from bearcal.pipeline.store.provisional import Failure
from bearcal.pipeline.studyfile.load import study_from_data
from bearcal.studies import kinds
from bearcal.studies.presentation import Presentation
from bearcal.studies.settings import BaseStudy


def stored_study(result: Result) -> BaseStudy:
    manifest.check_plugins(result.folder, result.manifest)
    return study_from_data(result.manifest["study"], str(result.folder), resolved=True)


def check_target(folder: Path, result: Result) -> None:
    """A report may replace an earlier report of the same numbers, and nothing else."""
    check_replaceable(folder)
    if (folder / manifest.NAME).exists():
        there, here = manifest.read(folder), result.manifest
        if there["tables"] != here["tables"]:
            raise InputError(f"{folder} holds another result; choose another --out")


def report_files(result: Result, cores: int) -> tuple[dict[str, bytes], Presentation]:
    """The files of the new folder, its manifest included."""
    study = stored_study(result)
    stored = {name: result.published_table(name) for name in result.manifest["tables"]}
    drawn_from = result.published_exhibits()
    tables, exhibits = (
        {name: frame for name, frame in frames.items() if frame is not None}
        for frames in (stored, drawn_from)
    )
    lost = [name for name in stored if name not in tables]
    if changed := [name for name in lost if result.table(name) is not None]:
        raise _lacking(result, changed[0])

    graph = _todays_plan(study)
    empty = {
        name: pd.DataFrame(columns=result.keys(name))
        for name in lost
        if not result.manifest["tables"][name]["rows"]
    }
    try:
        presentation = _presented(study, empty | tables | exhibits, result.manifest.get("failures", ()))
    except KeyError as error:
        if error.args and error.args[0] in lost:
            raise _lacking(result, error.args[0]) from None
        raise
    notes = [*_notes_on_numerics(result, graph, presentation), *manifest.edited_plugins(result.manifest)]
    if left_out := [name for name in lost if name not in empty]:
        notes.append(
            f"This page leaves out the tables that the result no longer holds: {', '.join(left_out)}."
        )
    if absent := [name for name in drawn_from if name not in exhibits]:
        notes.append(
            f"This page leaves out what needs the stored {' and '.join(absent)}, which the store beside the "
            "result does not hold. The original's files for that are kept, where it had them."
        )
    presentation = dataclasses.replace(presentation, warnings=[*notes, *presentation.warnings])
    files = result_files(study, tables, exhibits, presentation, result.manifest["versions"], cores)
    others = (file for file in manifest.present_files(result.folder, result.manifest) if file not in files)
    kept = [file for file in others if absent or file.startswith(f"{manifest.PLUGINS}/")]
    files |= {file: (result.folder / file).read_bytes() for file in kept if result.is_intact(file)}

    # The manifest goes on saying what computed the numbers. Its key vouches for these files to `bearcal run`.
    key = result.manifest.get("key")
    is_as_published = graph is not None and graph.publication["key"] == key and not notes
    content = result.manifest | {
        "key": key
        if is_as_published
        else fingerprint(["report", sorted(manifest.addresses(result.manifest))]),
        **summary(presentation),
        "stored_warnings": _stored_warnings(result),
        "files": manifest.checksums(files),
    }
    if is_as_published:
        del content["stored_warnings"]
    if not absent:
        content["exhibits"] = result.exhibit_jobs()
    return files | {manifest.NAME: manifest.encode(content)}, presentation


def _lacking(result: Result, table: str) -> InputError:
    file = result.folder / "tables" / f"{table}.parquet"
    return InputError(f"{file} is missing or changed, with no whole copy in the store; run the study again")


def _todays_plan(study: BaseStudy) -> Graph | None:
    try:
        return plan_study(study, manifest.NAME)
    except InputError:  # a later release may refuse to compute what an earlier one did
        return None


def _presented(
    study: BaseStudy, frames: dict[str, pd.DataFrame], failures: Sequence[Failure]
) -> Presentation:
    if upgrade := kinds.upgrade(study.study, "tables"):
        frames = upgrade({name: frame.copy() for name, frame in frames.items()}, study)
    return presented(study, frames, failures)


def _stored_warnings(result: Result) -> Any:
    """Those of the run that computed the numbers, however often they have been reported since."""
    return result.manifest.get("stored_warnings", result.manifest.get("warnings", []))


def _notes_on_numerics(result: Result, graph: Graph | None, presentation: Presentation) -> list[str]:
    """Today's page describes today's methods, and cannot judge the numbers of earlier ones."""
    before = manifest.numerics(result.manifest)
    changes = provenance.changes_of_version(before, graph) if graph else []
    if not changes:
        return []
    note = (
        f"These numbers were computed by {manifest.origin(result.manifest)}, and the methods described here "
        f"have changed since. {' '.join(changes)} Run the study again for today's numbers."
    )
    return [note, *(warning for warning in _stored_warnings(result) if warning not in presentation.warnings)]
