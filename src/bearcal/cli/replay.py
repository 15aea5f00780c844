"""Solve and draw one realisation again, from its seed.

Example: bearcal replay results/strip v_c=0.3 theta=2 r=0 p_m=0.001 --index 17
"""

import argparse
import sys
from pathlib import Path

from bearcal.cli._options import add_plugins, add_study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_study(parser)
    parser.add_argument("point", nargs="*", metavar="AXIS=VALUE", help="the grid point")
    parser.add_argument(
        "--index", type=int, required=True, metavar="N", help="the realisation, counted from 0"
    )
    parser.add_argument("--table", default="", metavar="NAME", help="the table whose row the point names")
    parser.add_argument("--row", type=int, metavar="N", help="that table's row, counted from 0")
    parser.add_argument("--job", default="", metavar="KEY", help="the job's key in the store, or its start")
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="output folder (default: the result's own, or results)"
    )
    add_plugins(parser)
    parser.add_argument("--to", type=Path, metavar="DIR", help="where to draw it (default: OUT/replays/...)")


def run(args: argparse.Namespace) -> int:
    from bearcal.pipeline.execution import environment
    from bearcal.pipeline.graph import plan_file
    from bearcal.pipeline.results import failures, manifest, replaying, rows
    from bearcal.pipeline.results.provenance import changes_since
    from bearcal.pipeline.results.stored import Result
    from bearcal.pipeline.store.folder import Store

    environment.configure()
    graph, out = plan_file(args.study), args.out or Path("results")
    result, notes = None, []
    if manifest.is_result(args.study):
        result = Result.at(args.study)
        notes = list(changes_since(result.manifest, graph))
        beside = manifest.folder_of(args.study.resolve()).parent
        out = beside if Store.under(beside).root.is_dir() and not args.out else out
    elif graph.is_published_in(out):
        result = Result.at(out / graph.study.name)
    sample, more = rows.find(
        graph, result, rows.Request(args.point, args.index, args.job, args.table, args.row)
    )
    for note in (*notes, *more):
        print(f"Note: {note}", file=sys.stderr)

    address, index = sample.node.address, sample.offset + args.index
    folder = args.to or out / "replays" / f"{address.partition('/')[2][:8]}-{index}"
    print(*replaying.replay(sample.node.spec(), index, Store.under(out), graph, folder), sep="\n")
    print(f"From {sample.node.identity} at {failures.described(sample.point)}.")
    print(f"Report: {folder / 'report.html'}")
    return 0
