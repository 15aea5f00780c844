"""Turn a layer of clay or sand in cone soundings into a study file."""

import argparse
import sys
from pathlib import Path

from bearcal.cli._data import add_figure, add_table_options, check_figure, save_figure, table_hints
from bearcal.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "soundings",
        type=Path,
        nargs="+",
        metavar="SOUNDING",
        help="a GEF, BRO XML, AGS4, CSV, text or xlsx file; several are pooled",
    )
    add("--from", dest="top", type=float, required=True, metavar="Z1", help="the layer's top, m below ground")
    add("--to", dest="bottom", type=float, required=True, metavar="Z2", help="the layer's bottom")
    add("--cone-factor", type=float, default=15, metavar="NKT", help="N_kt (default: 15)")
    add(
        "--unit-weight",
        type=float,
        default=17,
        metavar="GAMMA",
        help="total unit weight from the ground down, kN/m3 (default: 17)",
    )
    add("--area-ratio", type=float, metavar="A", help="the cone's net area ratio (default: the file's)")
    add("--soil", choices=("clay", "sand"), help="undrained or drained (default: as the readings behave)")
    add("--water-table", type=float, metavar="Z", help="for sand, m below ground (default: the file's, or 0)")
    add(
        "--select",
        action="append",
        default=[],
        metavar="NAME",
        help="which location, push or sheet; repeat it, or give a pattern such as 'CPT*', to pool several",
    )
    add_table_options(parser, "depth, qc, qt, fs, u2, x or y", "qc=MPa")
    add_figure(parser, "STUDY-NAME.png")


def run(args: argparse.Namespace) -> int:
    _check_options(args)

    from bearcal.soundings.checks import find_warnings
    from bearcal.soundings.figure import draw_site
    from bearcal.soundings.findings import describe
    from bearcal.soundings.layer import Interpretation
    from bearcal.soundings.quantities import SOUNDING_TABLE
    from bearcal.soundings.selection import read_soundings
    from bearcal.soundings.site import investigate
    from bearcal.soundings.study_file import study_name, study_text

    hints = table_hints(args, SOUNDING_TABLE)
    how = Interpretation(
        args.top,
        args.bottom,
        args.cone_factor,
        args.unit_weight,
        args.area_ratio,
        args.water_table,
        args.soil,
    )
    site = investigate(read_soundings(args.soundings, args.select, hints), how)
    label = f"{len(site.layers)} pooled" if len(site.layers) > 1 else "".join(args.select[:1])
    name = study_name(args.soundings[0].stem, label, how.top, how.bottom)
    figure = args.figure or Path(f"{name}.png")
    findings = [
        *describe(site),
        *(f"Unit given by --unit: {quantity} in {unit}" for quantity, unit in hints.units.items()),
        *(f"Warning: {warning}" for warning in find_warnings(site)),
        f"Figure: {figure}",
    ]
    study = study_text(name, findings, site)
    save_figure(draw_site(site), figure)
    print(*findings, sep="\n", file=sys.stderr)
    print(study, end="")
    return 0


def _check_options(args: argparse.Namespace) -> None:
    if not 0 <= args.top < args.bottom < float("inf"):
        raise InputError(
            f"--from {args.top:g} --to {args.bottom:g}: depths are in m below the ground, "
            "so --from is 0 or more and --to is greater"
        )
    for flag, value, low, high in (
        ("--cone-factor", args.cone_factor, 1, 100),
        ("--unit-weight", args.unit_weight, 0, 30),
        ("--area-ratio", args.area_ratio, 0.1, 1),
        ("--water-table", args.water_table, 0, 1000),
    ):
        if value is not None and not low <= value <= high:
            raise InputError(f"{flag} is {value:g}, but must be from {low} to {high}")
    check_figure(args.figure)
