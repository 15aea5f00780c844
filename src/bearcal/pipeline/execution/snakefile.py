"""What the Snakefile needs: the study's remaining work, as batches for its rules.

A rule's output is a receipt in a folder that belongs to this run alone. Snakemake therefore never deletes
or distrusts a stored result, and the locks and "incomplete" marks of a killed run concern no later one.
"""

import atexit
import contextlib
import functools
import json
import math
import os
import pickle
import secrets
import shlex
import sys
from pathlib import Path
from typing import Any

from bearcal.errors import InputError, RunError
from bearcal.pipeline.execution.batches import batch_minutes, pack
from bearcal.pipeline.execution.preparation import prepared
from bearcal.pipeline.execution.survey import Survey, survey
from bearcal.pipeline.files import write_json
from bearcal.pipeline.graph import plan_file
from bearcal.pipeline.results import manifest
from bearcal.pipeline.store.folder import Store

_LOCAL_MINUTES, _CLUSTER_MINUTES = 1.0, 5.0


class Run:
    """Cluster jobs read the Snakefile again, but never the study: they find all they need in their spec."""

    def __init__(self, workflow: Any, default_study: Path) -> None:
        options = dict(workflow.config_settings.config)
        self._workflow = workflow
        self.out = Path(str(options.pop("out", "results")))
        self.store = Store.under(self.out)
        self.worker = f"{shlex.quote(sys.executable)} -P -m bearcal.pipeline.execution.worker"
        self._specs: dict[Path, dict[str, Any]] = {}
        if workflow.is_main_process:
            try:
                self._batch_minutes = batch_minutes()
                self._found = self._survey(options, default_study)
            except (InputError, RunError) as error:
                print(f"bearcal: {error}", file=sys.stderr)
                raise SystemExit(2 if isinstance(error, InputError) else 1) from None

    def _survey(self, options: dict[str, Any], default_study: Path) -> Survey:
        if "survey" in options:  # `bearcal run` has read the study, and holds the lock
            with os.fdopen(options["survey"], "rb") as file:
                return pickle.load(file)

        files = self._workflow.config_settings.configfiles or [default_study]
        if len(files) > 1:
            raise InputError("--configfile takes one study file")
        graph = plan_file(Path(files[0]), options)
        if self._workflow.output_settings.dryrun:
            return survey(graph, self.out)
        held = contextlib.ExitStack()
        atexit.register(held.close)
        return held.enter_context(prepared(graph, self.out))[0]

    @functools.cached_property
    def targets(self) -> list[str]:
        """The receipts of this run. Ask only once the Snakefile is read, when the flags are known."""
        found, settings = self._found, self._workflow.dag_settings
        rules = {rule.name for rule in self._workflow.rules}
        forced = rules if settings.forceall else set(map(str, settings.forcerun))
        again: set[str] = set()
        for node in found.graph.nodes.values():
            if node.stage not in rules:
                raise LookupError(f"no file in workflow/rules declares the stage {node.stage}")
            if node.stage in forced or again.intersection(node.needs):
                again.add(node.address)

        waiting = [node for key, node in found.graph.nodes.items() if key in found.missing or key in again]
        resources = self._workflow.resource_settings
        if resources.nodes:  # a cluster
            batches = pack(waiting, 60 * (self._batch_minutes or _CLUSTER_MINUTES), cores=None)
        else:
            batches = pack(waiting, 60 * (self._batch_minutes or _LOCAL_MINUTES), resources.cores or 1)
        specs = {batch.name: batch.spec(again) for batch in batches}
        if not found.published or again or "publish" in forced:
            specs["publish/1"] = found.graph.publication | {"seconds": 30, "after": list(specs)}
        if not specs:
            return [str(self.out / found.graph.study.name / manifest.NAME)]

        folder = self.store.runs / secrets.token_hex(4)
        self._specs = {folder / f"{name}.json": spec for name, spec in specs.items()}
        if not self._workflow.output_settings.dryrun:
            for path, spec in self._specs.items():
                write_json(path, spec)
        return [str(path.with_suffix(".done")) for path in self._specs]

    def pattern(self, stage: str, suffix: str) -> str:
        return str(self.store.runs / "{run}" / stage / ("{batch}" + suffix))

    def _spec(self, stage: str, wildcards: Any) -> dict[str, Any]:
        path = self.store.runs / wildcards.run / stage / f"{wildcards.batch}.json"
        return self._specs.get(path) or json.loads(path.read_bytes())

    def needs(self, stage: str, wildcards: Any) -> list[str]:
        return [
            str(self.store.runs / wildcards.run / f"{name}.done")
            for name in self._spec(stage, wildcards)["after"]
        ]

    def minutes(self, stage: str, wildcards: Any) -> int:
        """Four times the estimate, because nodes differ and estimates are rough."""
        return math.ceil(4 * self._spec(stage, wildcards)["seconds"] / 60)
