"""Turn load tests into a model_factor block for a study file."""

import argparse
import math
import sys
from pathlib import Path

from bearcal.cli._data import add_figure, add_table_options, check_figure, save_figure, table_hints
from bearcal.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("tests", type=Path, metavar="TESTS", help="a CSV, text or xlsx file with a row for each test")
    add(
        "--equation",
        default="fenton",
        metavar="NAME",
        help="one to compare too: fenton (the default), ec7_2004, ec7_2025 or aashto",
    )
    add("--min-width", type=float, default=0, metavar="B", help="leave out narrower footings, m")
    add("--max-width", type=float, default=math.inf, metavar="B", help="leave out wider footings, m")
    shapes = "strip", "square", "rectangle", "circle"
    add(
        "--shape",
        nargs="+",
        choices=shapes,
        default=shapes,
        metavar="NAME",
        help=f"keep only these: {', '.join(shapes)}",
    )
    add(
        "--overburden",
        choices=("surcharge", "soil"),
        default="surcharge",
        help="as the study's footing.overburden",
    )
    add("--sides", choices=("smooth", "rough"), default="smooth", help="as the study's footing.sides")
    add("--dilation-ratio", type=float, default=1, metavar="RATIO", help="as the study's soil.dilation_ratio")
    add(
        "--scatter-c",
        type=float,
        default=0,
        metavar="V",
        help="remove this variation of the tests' true over their given cohesion",
    )
    add(
        "--scatter-phi",
        type=float,
        default=0,
        metavar="DEGREES",
        help="remove this deviation of the tests' true from their given friction angle",
    )
    add("--select", metavar="SHEET", help="which sheet, if a workbook has tests on several")
    add_table_options(parser, "B, qu, D, L, aspect, gamma, phi, c, e, eL or inclination", "B=mm")
    add_figure(parser, "TESTS-EQUATION.png")


def run(args: argparse.Namespace) -> int:
    from bearcal.design.equations import names
    from bearcal.load_tests.assessment import (
        assess,
        model_factor,
        model_factor_block,
        of_equation,
        of_model_factor,
    )
    from bearcal.load_tests.collapse_loads import Modelling
    from bearcal.load_tests.figure import draw_bias
    from bearcal.load_tests.reading import TEST_TABLE, read_load_tests
    from bearcal.pipeline.execution.progress import showing_solves

    check_figure(args.figure)
    if args.equation not in names():
        raise InputError(f"--equation {args.equation}: choose from {', '.join(names())}")
    if not 0 <= args.min_width <= args.max_width:
        raise InputError("--min-width must be from 0 to --max-width")
    for option, most in {"dilation_ratio": 1, "scatter_c": 1, "scatter_phi": 10}.items():
        if not 0 <= getattr(args, option) <= most:
            raise InputError(f"--{option.replace('_', '-')} must be from 0 to {most}")
    hints, modelling = (
        table_hints(args, TEST_TABLE),
        Modelling(args.overburden, args.sides, args.dilation_ratio),
    )
    try:
        tests = read_load_tests(args.tests, hints, args.select, (args.min_width, args.max_width), args.shape)
        compared = assess(tests, args.equation)
        with showing_solves():
            found = model_factor(tests, modelling, args.scatter_c, args.scatter_phi)
    except InputError as error:
        raise InputError(f"{args.tests}: {error}") from error
    title = args.tests.name.encode(errors="replace").decode()
    figure = args.figure or Path(f"{args.tests.stem}-{args.equation}.png")
    findings = [
        f"Load tests: {title}",
        *of_equation(compared, args.equation),
        *of_model_factor(found),
        f"Figure: {figure}",
    ]
    save_figure(draw_bias(title, found.gross, compared), figure)
    print(*findings, sep="\n", file=sys.stderr)
    print(model_factor_block(found, findings))
    return 0
