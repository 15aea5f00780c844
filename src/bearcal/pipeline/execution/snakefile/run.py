"""One study inside one Snakemake process: what its rules need, and what each command may do.

Snakemake removes a job's outputs before it runs and after it fails, so no rule that acts may declare a stored
or published file. A stage's batch and `publish` leave receipts instead. The result's files are the outputs
of rules that wait for `publish` and do nothing, and whose outputs Snakemake therefore leaves alone.
"""

import contextlib
import functools
import json
import math
import os
import pickle
import re
import shlex
import shutil
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from bearcal.errors import InputError, RunError, UnsolvedError
from bearcal.pipeline.execution import memory, workers
from bearcal.pipeline.execution.batches import batch_minutes
from bearcal.pipeline.execution.launch import HANDOVER, WOULD_RUN, Handover
from bearcal.pipeline.execution.lock import name_locked, run_folder
from bearcal.pipeline.execution.preparation import prepared
from bearcal.pipeline.execution.progress import size
from bearcal.pipeline.execution.snakefile import hooks, work
from bearcal.pipeline.execution.snakefile.config import configured_study, output_folder
from bearcal.pipeline.execution.snakefile.outputs import Outputs
from bearcal.pipeline.execution.survey import Survey, survey
from bearcal.pipeline.files import write_json
from bearcal.pipeline.graph import plan_study
from bearcal.pipeline.results import manifest
from bearcal.pipeline.results.failures import check_solved
from bearcal.pipeline.store import provisional
from bearcal.pipeline.store.folder import Store

_runs: dict[tuple[int, str], "Run"] = {}


@contextlib.contextmanager
def _reported() -> Iterator[None]:
    """Snakemake would bury these messages in a traceback."""
    try:
        yield
    except (InputError, RunError) as error:
        print(f"bearcal: {error}", file=sys.stderr)
        status = 2 if isinstance(error, InputError) else 3 if isinstance(error, UnsolvedError) else 1
        raise SystemExit(status) from None


def _megabytes(receipt: Path) -> float:
    return float(json.loads(receipt.with_suffix(".json").read_bytes())["megabytes"])


def _serve(receipt: str, cores: int) -> None:
    """On this machine. Only an illustration can be too large for it, since the study would be refused."""
    needed = _megabytes(Path(receipt))
    cause = f"it needs {size(needed)} of memory"
    if needed <= memory.for_one_job() or not provisional.abandon_illustrations(Path(receipt), cause):
        workers.POOL.run(receipt, cores)


def run_of(workflow: Any, config: Mapping[str, Any]) -> "Run":
    """Snakemake reads a module again for each `use rule`, and all the readings share one run."""
    key = (id(workflow), repr(config))
    if key not in _runs:
        with _reported():
            _runs[key] = Run(workflow, config)
    return _runs[key]


class Run:
    """Cluster jobs read the Snakefile again, but never the study: they find all they need in their spec."""

    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        if workflow.modifier.path_modifier.modifies_prefixes:
            raise InputError("the module takes no `prefix`; set `out` in its config")
        self._workflow = workflow
        root = Path(workflow.current_basedir.get_path_or_uri(secret_free=True))  # of the Snakefile
        self.out = output_folder(workflow, config)
        self._store = Store.under(self.out)
        self.worker = shlex.join(workers.COMMAND)
        self._handover: Handover | None = None
        if not workflow.is_main_process:
            self.outputs = Outputs(self.out / str(config.get("name")), ())
            self.rule_files = sorted(root.glob("workflow/rules/*.smk"))
            folders = {path.name for path in self._store.runs.glob("*/*/") if path.is_dir()}
            self.stages = sorted(folders - {provisional.FOLDER})
            self.study_constraint = "[^/]+"
            return

        batch_minutes()  # refuses a bad value before anything starts
        if HANDOVER in config:
            with os.fdopen(config[HANDOVER], "rb") as file:
                self._handover = pickle.load(file)
            self._graph = self._handover.found.graph
        else:
            study = configured_study(workflow, config, default=root / "config" / "config.yaml")
            self._graph = plan_study(study, study.name).forecast
        self.outputs = Outputs(self.out / self._graph.study.name, self._graph.tables)
        self.rule_files = list(root.glob(f"workflow/rules/{self._graph.study.study}.smk"))
        self.stages = list(dict.fromkeys(node.stage for node in self._graph.nodes.values()))
        self._folder = run_folder(self._store, self._graph.study.name)
        self.study_constraint = re.escape(self._folder.name)

        self._command, self._is_local = "draw", False
        self._held = contextlib.ExitStack()
        hooks.around(workflow, "execute", self._executing)
        hooks.around(workflow, "delete_output", self._deleting)
        hooks.around(workflow, "summary", lambda _: self._during("list"))

    def pattern(self, stage: str, suffix: str) -> str:
        return str(self._store.runs / "{study}" / stage / ("{batch}" + suffix))

    def targets(self) -> list[str]:
        is_replaced = self._workflow.is_main_process and self._is_publishing and self._command == "run"
        return self.outputs.paths(self.outputs.promised if is_replaced else self.outputs.known)

    def publication(self, name: str) -> list[str]:
        """The input of the result's file `name`."""
        if not self._workflow.is_main_process:
            return []
        if not self._is_publishing and not (self.outputs.folder / name).exists():
            with _reported():
                raise InputError(f"the study has no {name}; snakemake --summary lists its files")
        return [self._receipt(work.PUBLISH)]

    def needs(self, stage: str, wildcards: Any) -> list[str]:
        folder = self._store.runs / wildcards.study
        return [str(folder / f"{name}.done") for name in self._spec(stage, wildcards)["after"]]

    def minutes(self, stage: str, wildcards: Any) -> int:
        """Four times the estimate, because nodes differ and estimates are rough."""
        return math.ceil(4 * self._spec(stage, wildcards)["seconds"] / 60)

    def megabytes(self, stage: str, wildcards: Any) -> int:
        return int(self._spec(stage, wildcards).get("megabytes", 0))

    def priority(self, stage: str, wildcards: Any) -> int:
        return int(self._spec(stage, wildcards).get("priority", 0))

    def _receipt(self, name: str) -> str:
        return str(self._folder / f"{name}.done")

    def _spec(self, stage: str, wildcards: Any) -> dict[str, Any]:
        name = f"{stage}/{wildcards.batch}"
        if not self._workflow.is_main_process:
            return dict(json.loads((self._store.runs / wildcards.study / f"{name}.json").read_bytes()))
        return self._specs.get(name, {"after": [], "seconds": 0})

    @property
    def _is_publishing(self) -> bool:
        return "key" in self._specs.get(work.PUBLISH, {})

    @functools.cached_property
    def _specs(self) -> work.Specs:
        """First asked for while Snakemake builds its graph: only then is the study known to be wanted."""
        dag, resources = self._workflow.dag, self._workflow.resource_settings
        with _reported():
            found = self._survey()
            if self._command == "touch" and not found.is_finished:
                raise InputError("--touch cannot stand in for the study's missing work; run it first")
        self.outputs.refresh()
        rules = self._rules()
        forced = {stage for rule, stage in rules.items() if rule in dag.forcerules}
        if any(rule.is_producer(file) for rule in rules for file in dag.forcefiles):
            forced.add("publish")
        forced = set() if self._command == "touch" else forced
        specs = work.remaining(found, forced, None if resources.nodes else resources.cores or 1)

        hooks.exempt_from_bookkeeping(self._workflow, rules, (f"{self._folder}/", f"{self.outputs.folder}/"))
        if specs:
            dag.forcefiles.update(file for file in map(self._receipt, specs) if Path(file).exists())
            dag.forcefiles.add(self._receipt(work.PUBLISH))
        else:
            hooks.mark_up_to_date(dag, rules)
        if self._command == "draw":
            hooks.draw_stored_as_done(dag, rules)
            return work.with_stored(specs, found)
        if self._command == "run":
            if self._is_local and specs:
                self._share_memory(found)
            self._start(specs, rules)
        return specs

    def _rules(self) -> dict[Any, str]:
        """The study's rules, under whatever names a user has given them, each with its stage."""
        stages = {}
        for rule in self._workflow.rules:
            if rule.output and rule.module_globals.get("RUN") is self:
                output = Path(rule.output[0])
                if output.is_relative_to(self._store.runs):
                    stages[rule] = output.parent.name
                elif rule.norun and output.is_relative_to(self.outputs.folder):
                    stages[rule] = "publish"
        return stages

    def _survey(self) -> Survey:
        if self._handover:
            return self._handover.found
        if self._command == "run":
            return self._held.enter_context(prepared(self._graph, self.out))[0]
        return survey(self._graph, self.out)

    def _share_memory(self, found: Survey) -> None:
        """Snakemake starts no more jobs than fit. One that is larger than what is free runs alone."""
        with _reported():
            memory.check(found.graph, found.missing.values())
        budget = hooks.limit_resource(self._workflow, "mem_mb", memory.available())
        cores = self._workflow.resource_settings.cores or 1
        workers.POOL.megabytes, workers.POOL.is_memory_short = _megabytes, found.megabytes * cores > budget

    def _start(self, specs: work.Specs, rules: dict[Any, str]) -> None:
        if specs and not self._handover:  # they may be forced, with an earlier run's receipts still there
            shutil.rmtree(self._folder, ignore_errors=True)
        for name, spec in specs.items():
            write_json(self._folder / f"{name}.json", spec)
        self._held.callback(workers.POOL.close)
        for rule in rules:
            if not rule.norun:
                hooks.run_through(rule, _serve)

    @contextlib.contextmanager
    def _during(self, command: str) -> Iterator[None]:
        self._command = command
        try:
            with self._held:
                yield
                if command == "run" and "_specs" in vars(self) and not self._handover:
                    self._check_solved()
        finally:  # --report-after-run goes on to look at what is there now
            self._command, self._handover = "draw", None
            self.__dict__.pop("_specs", None)

    def _check_solved(self) -> None:
        if self._graph.is_published_in(self.out):
            with _reported():
                check_solved(self.outputs.folder, manifest.read(self.outputs.folder))

    def _executing(self, keywords: dict[str, Any]) -> contextlib.AbstractContextManager[None]:
        executor = keywords["executor_plugin"]
        if executor.common_settings.dryrun_exec or executor.common_settings.touch_exec:
            return self._during("list" if executor.common_settings.dryrun_exec else "touch")
        if self._handover and not self._handover.is_prepared:
            raise SystemExit(WOULD_RUN)
        self._is_local = executor.common_settings.local_exec
        if executor.name == "slurm":
            from bearcal.pipeline.execution.snakefile import slurm

            slurm.watch(keywords, self._folder)
        return self._during("run")

    @contextlib.contextmanager
    def _deleting(self, keywords: dict[str, Any]) -> Iterator[None]:
        is_real = not keywords.get("dryrun") and self._store.root.exists()
        with self._during("list"):
            if is_real:
                with _reported():
                    self._held.enter_context(name_locked(self.out, self._graph.study.name))
            yield
            # Beside a file of the user's, the empty `tables` stays, to mark the folder as a result's.
            result = self.outputs.folder.resolve()
            if is_real and all(path.is_dir() and not path.is_symlink() for path in result.rglob("*")):
                shutil.rmtree(result, ignore_errors=True)
