"""Validate a study, and print its jobs, its solves and what is already cached."""

import argparse

from bearcal.cli._options import add_out, add_study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_study(parser)
    add_out(parser)


def run(args: argparse.Namespace) -> int:
    from bearcal.pipeline.execution.survey import survey
    from bearcal.pipeline.graph import plan_file

    found = survey(plan_file(args.study), args.out)
    print(f"{args.study} is valid.\n\n{found.table()}")
    return 0
