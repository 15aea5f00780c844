"""Show which settings and cells differ between two results, and by how many standard errors."""

import argparse
import math
from pathlib import Path

from bearcal.errors import InputError

_MOST_ROWS = 15


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("a", type=Path, metavar="A", help="a result's folder, or its manifest.json")
    parser.add_argument("b", type=Path, metavar="B", help="another")
    parser.add_argument("--all", action="store_true", help="list every cell that differs")
    parser.add_argument(
        "--errors",
        type=float,
        default=2.0,
        metavar="K",
        help="flag cells more than K combined standard errors apart (default: 2)",
    )
    parser.add_argument(
        "--exit-code", action="store_true", help="exit with 1 unless the tables are identical"
    )


def run(args: argparse.Namespace) -> int:
    from bearcal.pipeline.results.comparison import compare_tables
    from bearcal.pipeline.results.comparison_text import describe_changes, describe_table
    from bearcal.pipeline.results.settings import changed, changed_settings
    from bearcal.pipeline.results.stored import Result

    if not 0 < args.errors < math.inf:
        raise InputError(f"--errors: must be greater than 0, not {args.errors:g}")
    a, b = Result.at(args.a), Result.at(args.b)
    kinds = [result.manifest["study"]["study"] for result in (a, b)]
    if kinds[0] != kinds[1]:
        raise InputError(f"{args.a} and {args.b} are different kinds of study: {' and '.join(kinds)}")
    print(f"A: {a.folder}\nB: {b.folder}\n")
    print(describe_changes("Settings", changed_settings(a.manifest["study"], b.manifest["study"])))
    print(describe_changes("Code and libraries", changed(a.origin(), b.origin())))
    is_identical = True
    for name in a.manifest["tables"] | b.manifest["tables"]:
        first, second = a.table(name), b.table(name)
        if first is None or second is None:
            absent = [side for side, table in (("A", first), ("B", second)) if table is None]
            print(f"\n{name}: not compared; it is missing from {' and '.join(absent)}.")
            is_identical = False
            continue
        difference = compare_tables(first, second, a.keys(name), b.keys(name), args.errors)
        print("\n" + describe_table(name, difference, args.errors, None if args.all else _MOST_ROWS))
        is_identical &= difference.is_identical
    return int(args.exit_code and not is_identical)
