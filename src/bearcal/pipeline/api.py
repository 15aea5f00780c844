"""Running a study from Python."""

import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from bearcal.errors import InputError, UnsolvedError
from bearcal.pipeline.execution import runner
from bearcal.pipeline.execution.launch import Options
from bearcal.pipeline.execution.lock import run_folder
from bearcal.pipeline.graph import Graph, plan_file, plan_study
from bearcal.pipeline.results import manifest
from bearcal.pipeline.results.failures import check_solved
from bearcal.pipeline.store.folder import Store
from bearcal.pipeline.store.provisional import RunStore
from bearcal.pipeline.studyfile.load import study_from_data
from bearcal.plugins import registry
from bearcal.report.notebook import Tables


def run_study(
    study: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str] = "results",
    *,
    cores: int | None = None,
    progress: bool = False,
    plugins: Sequence[str | os.PathLike[str]] = (),
) -> dict[str, pd.DataFrame]:
    """Runs a study as `bearcal run` does, and returns its tables by name.

    `study` is a study file, a result's folder or manifest, or a study file's content as a dictionary.
    Bad input raises `InputError`, and a run that does not finish raises `RunError`. So does one with a
    case that cannot be solved, once the others have finished: the error then has the `tables`. The result
    goes to `out`/NAME, and its warnings are issued as Python warnings. A notebook displays the returned
    dict as the study's answer, with the tables beneath it. Units are m, kPa, kN and degrees.
    `plugins` lists Python files, as `--plugin` does.

    >>> grid = {"v_c": 0.3, "theta": [0.5, 50], "r": 4.5, "p_m": 0.001}
    >>> tables = run_study({"name": "first", "grid": grid}, cores=1)
    >>> tables["worst_case"].phi_g.round(2).item()
    0.42
    """
    if cores is not None and (isinstance(cores, bool) or not isinstance(cores, int) or cores < 1):
        raise InputError(f"cores: expected a positive whole number, not {cores!r}")
    with registry.using([plugins] if isinstance(plugins, str | os.PathLike) else plugins):
        if isinstance(study, Mapping):
            graph = plan_study(study_from_data(study, "the study"), "the study")
        else:
            graph = plan_file(Path(study))
        return _run(graph, Path(out), Options(cores, quiet=not progress))


def _run(graph: Graph, out: Path, options: Options) -> Tables:
    with runner.finished(graph, out, options) as folder:
        result = manifest.read(folder)
        for warning in result["warnings"]:
            warnings.warn(warning, stacklevel=3)
        results = RunStore(store := Store.under(out), run_folder(store, graph.study.name))
        frames = {name: results.read(address) for name, address in graph.tables.items()}
        tables = Tables(frames, result.get("answer", ()), result["warnings"], folder / "report.html")
        try:
            check_solved(folder, result)
        except UnsolvedError as error:
            error.tables = tables
            raise
        return tables
