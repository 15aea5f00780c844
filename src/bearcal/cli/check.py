"""Validate a study, and print what it designs, its warnings, its jobs, and their time and memory."""

import argparse
import sys

from bearcal.cli._options import add_out, add_plugins, add_study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_study(parser)
    add_out(parser)
    add_plugins(parser)


def run(args: argparse.Namespace) -> int:
    from bearcal.pipeline.execution import memory
    from bearcal.pipeline.execution.survey import survey
    from bearcal.pipeline.graph import plan_file
    from bearcal.studies import kinds

    found = survey(plan_file(args.study), args.out)
    study = found.graph.study
    lines, warnings = [], []
    if kinds.has(study.study, "preview"):
        lines, warnings = kinds.load(study.study, "preview", "preview")(study)
    lines.append(found.table())
    if found.missing and kinds.has(study.study, "cost"):
        lines += kinds.load(study.study, "cost", "explanation")(
            study, sum(x.seconds for x in found.missing.values())
        )
    print("\n\n".join([f"{args.study} is valid.", *lines]), flush=True)
    shortage = memory.shortage(found.graph, found.missing.values())
    for warning in (*warnings, *study.warnings, *[shortage] * bool(shortage)):
        print(f"Warning: {warning}", file=sys.stderr)
    return 0
