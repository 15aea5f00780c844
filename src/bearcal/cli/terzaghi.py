"""Probabilistic Terzaghi capacity of one strip footing."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bearcal.errors import InputError
from bearcal.numerics.angles import radians_doubt

if TYPE_CHECKING:
    import pandas as pd

    from bearcal.studies.terzaghi.settings import Study

FIGURE_TYPES = (".png", ".pdf", ".svg")
DISTRIBUTIONS = ("lognormal", "normal", "beta")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    footing = parser.add_argument_group("footing")
    for flag, unit, meaning in (
        ("--c", "KPA", "mean cohesion"),
        ("--phi", "DEGREES", "mean friction angle, at most 50"),
        ("--unit-weight", "KN/M3", "unit weight of the soil"),
        ("--width", "M", "width of the footing, B"),
        ("--depth", "M", "depth of its base, D"),
    ):
        footing.add_argument(flag, type=float, required=True, metavar=unit, help=meaning)

    soil = parser.add_argument_group("uncertainty (the defaults are Shahin and Cheung's)")
    soil.add_argument("--v-c", type=float, help="coefficient of variation of c (default: 0.3)")
    soil.add_argument("--v-phi", type=float, help="coefficient of variation of phi (default: 0.2)")
    soil.add_argument("--rho", type=float, help="correlation of c and phi (default: -0.6)")
    soil.add_argument("--rho-between", choices=("normals", "variables"), help="(default: normals)")
    for name in ("c", "phi"):
        soil.add_argument(f"--{name}-distribution", choices=DISTRIBUTIONS, help="(default: lognormal)")
        soil.add_argument(f"--{name}-bounds", type=float, nargs=2, metavar=("LOW", "HIGH"), help="for beta")

    sampling = parser.add_argument_group("simulation")
    sampling.add_argument("--realisations", type=int, metavar="N", help="draws (default: 100000)")
    sampling.add_argument("--converge", action="store_true", help="stop early by the paper's 1.5 %% rule")
    sampling.add_argument("--seed", type=int, help="(default: 1)")

    output = parser.add_argument_group("results")
    output.add_argument(
        "--reliability",
        type=float,
        nargs="+",
        action="extend",
        metavar="P",
        help="probability, not an index β, that the footing carries the capacity (default: 0.9 0.95)",
    )
    output.add_argument(
        "--design-safety-factor", type=float, metavar="F", help="for the allowable capacity (default: 3)"
    )
    output.add_argument("--csv", action="store_true", help="print the capacity table as CSV")
    output.add_argument("--figure", type=Path, help="save the cumulative distribution as .png, .pdf or .svg")


def run(args: argparse.Namespace) -> int:
    from bearcal.studies.terzaghi.labels import cautions
    from bearcal.studies.terzaghi.plan import plan
    from bearcal.studies.terzaghi.simulate import capacity_table

    study = _study(args)
    if args.figure and args.figure.suffix.lower() not in FIGURE_TYPES:
        raise InputError(f"--figure: {args.figure} must end in one of {', '.join(FIGURE_TYPES)}")
    jobs = plan(study).tables
    (only_slice,) = jobs["capacity"].needs
    table = capacity_table(only_slice.params)
    if args.figure:
        from bearcal.studies.terzaghi.figures import distribution_figure
        from bearcal.studies.terzaghi.simulate import distribution_table

        figure = distribution_figure(distribution_table(jobs["distribution"].params), study.grid.reliability)
        try:
            figure.savefig(args.figure, dpi=150)
        except OSError as error:
            raise InputError(f"--figure: cannot write {args.figure}: {error.strerror}") from None
    print(table.to_csv(index=False, lineterminator="\n") if args.csv else _summary(study, table), end="")
    doubt = radians_doubt([args.phi])
    for caution in [*cautions(study, table), *([f"--phi {doubt}"] if doubt else [])]:
        print(f"warning: {caution}", file=sys.stderr)
    return 0


def _study(args: argparse.Namespace) -> "Study":
    from pydantic import ValidationError

    from bearcal.studies.terzaghi.settings import PAPER_GRID, Grid, Soil, Study

    def given(*names: str) -> dict[str, Any]:
        return {name: getattr(args, name) for name in names if getattr(args, name) is not None}

    try:
        return Study.model_validate(
            {
                "grid": {"reliability": PAPER_GRID.reliability} | given(*Grid.model_fields),
                "soil": given(*Soil.model_fields),
                "simulation": given("realisations") | {"convergence": {} if args.converge else None},
                "workbook": False,
                **given("seed", "design_safety_factor"),
            }
        )
    except ValidationError as error:
        raise InputError("\n".join(map(_in_terms_of_flags, error.errors()))) from None


def _in_terms_of_flags(problem: Any) -> str:
    """Each flag is named after its key in a study file."""
    from bearcal.studies.settings import fraction_hint

    message = problem["msg"].removeprefix("Value error, ").replace("simulation.", "--")
    for key in ("c_bounds", "phi_bounds", "c_distribution", "phi_distribution"):
        message = message.replace(key, "--" + key.replace("_", "-"))
    keys = [key for key in problem["loc"] if isinstance(key, str)]
    if not keys or problem["type"] == "value_error":
        return message
    key, value = keys[-1], problem["input"]
    if key in ("reliability", "v_c", "v_phi"):
        message += fraction_hint(key, value)
    return f"--{key.replace('_', '-')} {value:.10g}: {message.replace('Input should', 'must')}"


def _summary(study: "Study", table: "pd.DataFrame") -> str:
    from bearcal.studies.terzaghi.labels import describe, percent, soil_summary, with_error

    first, factor = table.iloc[0], study.design_safety_factor
    rows = [
        ("Deterministic", f"{first.q_deterministic:.1f}", ""),
        ("Allowable", f"{first.q_deterministic / factor:.1f}", f"{factor:g}"),
    ]
    rows += [
        (
            f"{percent(row.reliability)} reliability",
            with_error(row.q_reliable, row.q_reliable_se),
            with_error(row.safety_factor, row.safety_factor_se),
        )
        for row in table.itertuples()
    ]
    lines = [
        describe(first.to_dict()),
        soil_summary(study),
        "",
        *(f"{a:<24}{b:<20}{c}".rstrip() for a, b, c in [("", "Capacity (kPa)", "Factor of safety"), *rows]),
        "",
        f"± is one standard error, from {first.realisations:,} draws with seed {study.seed}. "
        f"{100 * first.share_past_50:.3g} % of draws passed φ = 50° and were held there.",
    ]
    return "\n".join(lines) + "\n"
