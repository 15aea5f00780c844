"""The places where bearcal steps into Snakemake, which has no setting for them.

Each concerns only the study's own rules. Those of a user's Snakefile keep Snakemake's usual behaviour.
"""

import logging
from collections.abc import Callable, Collection
from contextlib import AbstractContextManager
from typing import Any

from snakemake.logging import logger

from bearcal.pipeline.execution.snakefile.work import STORED

# A result's files appear before their own rules run, and `bearcal run` keeps no metadata.
_EXPECTED_WARNINGS = ("Warning: the following output files of rule", "Missing metadata for file")


def around(workflow: Any, command: str, context: Callable[[dict[str, Any]], AbstractContextManager]) -> None:
    """Runs one of Snakemake's commands inside `context`, which may change its keyword arguments.

    `onstart` would not do: it comes after the jobs are chosen, and is ignored in a module.
    """
    original = getattr(workflow, command)

    def wrapped(*arguments: Any, **keywords: Any) -> Any:
        with context(keywords):
            return original(*arguments, **keywords)

    setattr(workflow, command, wrapped)


def exempt_from_bookkeeping(workflow: Any, rules: Collection[Any], prefixes: tuple[str, ...]) -> None:
    """Snakemake's lock and its "incomplete" marks outlive a killed run, so bearcal uses its own."""
    records = workflow.persistence
    outputs, inputs, incomplete = records.all_outputfiles, records.all_inputfiles, records.incomplete

    async def others_incomplete(job: Any) -> list[Any]:
        return [] if job.rule in rules else await incomplete(job)

    records.all_outputfiles = lambda: (file for file in outputs() if file.rule not in rules)
    records.all_inputfiles = lambda: (file for file in inputs() if not file.startswith(prefixes))
    records.incomplete = others_incomplete

    def is_news(record: logging.LogRecord) -> bool:
        text = str(record.msg)
        return not (text.startswith(_EXPECTED_WARNINGS) and any(prefix in text for prefix in prefixes))

    logger.addFilter(is_news)


def limit_resource(workflow: Any, name: str, amount: int) -> int:
    """As `--resources` does, unless the user gave that. The limit, which holds for a user's rules too."""
    if name not in workflow.global_resources:
        workflow.register_resource(name, amount)
    return int(workflow.global_resources[name].value)


def mark_up_to_date(dag: Any, rules: Collection[Any]) -> None:
    """Whatever the dates of their files, and whatever Snakemake recorded of an earlier run."""
    allowed = dag.rules_allowed_for_needrun or [rule.name for rule in dag.rules]
    dag.rules_allowed_for_needrun = set(allowed) - {rule.name for rule in rules}


def draw_stored_as_done(dag: Any, rules: Collection[Any]) -> None:
    needs_run = dag.needrun
    dag.needrun = lambda job: (
        needs_run(job) and not (job.rule in rules and job.wildcards.get("batch") == STORED)
    )


def run_through(rule: Any, action: Callable[[str, int], None]) -> None:
    """Calls `action(output, threads)` in place of the rule's shell command, unless a user has adapted it."""
    adaptations = (rule.conda_env, rule.container_img, rule.env_modules, rule.shadow_depth, rule.benchmark)
    if not any(adaptations):
        rule.run_func = lambda _input, output, _params, _wildcards, threads, *_: action(output[0], threads)
