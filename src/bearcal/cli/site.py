"""Turn a clay layer of a cone sounding into a study file."""

import argparse
import sys
from pathlib import Path

from bearcal.errors import InputError

_FIGURE_TYPES = (".png", ".pdf", ".svg")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("sounding", type=Path, metavar="SOUNDING", help="a GEF, BRO XML, AGS4, CSV or xlsx file")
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
    add("--select", metavar="NAME", help="which location, push or sheet, if the file holds several")
    add(
        "--column",
        action="append",
        default=[],
        metavar="QUANTITY=HEADER",
        help="the header or number of the column with depth, qc, qt, fs or u2; 0 for none (repeatable)",
    )
    add(
        "--unit",
        action="append",
        default=[],
        metavar="QUANTITY=UNIT",
        help="a unit that the file lacks or has wrong, such as qc=MPa (repeatable)",
    )
    add("--figure", type=Path, metavar="PATH", help="a .png, .pdf or .svg file (default: STUDY-NAME.png)")


def run(args: argparse.Namespace) -> int:
    _check_options(args)

    from bearcal.soundings.checks import find_warnings
    from bearcal.soundings.figure import draw_site
    from bearcal.soundings.layer import Interpretation, extract_layer
    from bearcal.soundings.readers.formats import read_sounding
    from bearcal.soundings.sounding import Hints
    from bearcal.soundings.study_file import describe, study_name, study_text
    from bearcal.soundings.variability import estimate_variability

    hints = Hints(args.select, _by_quantity("--column", args.column), _by_quantity("--unit", args.unit))
    how = Interpretation(args.top, args.bottom, args.cone_factor, args.unit_weight, args.area_ratio)
    name = study_name(args.sounding.stem, args.select or "", how.top, how.bottom)
    figure = args.figure or Path(f"{name}.png")
    file_name = args.sounding.name.encode(errors="replace").decode()
    try:
        sounding = read_sounding(args.sounding, hints)
        layer = extract_layer(sounding, how)
        fit = estimate_variability(layer.depth, layer.strength)
        title = f"{file_name} ({sounding.label})" if sounding.label else file_name
        findings = [
            *describe(title, sounding, layer, fit),
            *(f"Unit given by --unit: {quantity} in {unit}" for quantity, unit in hints.units.items()),
            *(f"Warning: {warning}" for warning in find_warnings(layer, fit)),
            f"Figure: {figure}",
        ]
        study = study_text(name, findings, layer, fit)
    except InputError as error:
        raise InputError(f"{args.sounding}: {error}") from error
    draw_site(figure, title, sounding, layer, fit)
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
    ):
        if value is not None and not low <= value <= high:
            raise InputError(f"{flag} is {value:g}, but must be from {low} to {high}")
    if args.figure and args.figure.suffix.lower() not in _FIGURE_TYPES:
        raise InputError(f"--figure {args.figure}: the name must end in one of {', '.join(_FIGURE_TYPES)}")


def _by_quantity(flag: str, pairs: list[str]) -> dict[str, str]:
    from bearcal.soundings.sounding import QUANTITIES

    given = {}
    for pair in pairs:
        quantity, _, value = (part.strip() for part in pair.partition("="))
        if quantity.lower() not in QUANTITIES or not value:
            raise InputError(f"{flag} {pair}: write QUANTITY=VALUE, with one of {', '.join(QUANTITIES)}")
        given[quantity.lower()] = value
    return given
