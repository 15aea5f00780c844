"""Which column of a table holds what, and in which unit."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from bearcal.errors import InputError
from bearcal.soundings.readers.numbers import Cell
from bearcal.soundings.readers.units import known_unit
from bearcal.soundings.sounding import QUANTITIES, Hints

# Without spaces, accents or case. Where a table has two columns for a quantity, the earlier name wins.
_NAMES = {
    "depth": "correcteddepth gecorrigeerdediepte depth diepte tiefe profondeur scptdpth z"
    " penetrationlength penetration sondeerlengte",
    "qc": "qc coneresistance conetipresistance tipresistance conusweerstand spitzendruck spitzenwiderstand"
    " resistancedepointe scptres",
    "qt": "qt correctedconeresistance correctedtipresistance gecorrigeerdeconusweerstand scptqt",
    "fs": "fs sleevefriction localfriction plaatselijkewrijving mantelreibung frottementlateral scptfres",
    "u2": "u2 porepressure porewaterpressure waterspanning porenwasserdruck scptpwp2",
}
_LABELS = {"locaid", "location", "sounding", "soundingid", "cpt", "cptid", "test", "testid", "name", "id"}
_BRACKETED = re.compile(r"[(\[]([^)\]]*)[)\]]")
_SEPARATOR = re.compile(r"[\s_,/]+")


def _plain(text: str) -> str:
    return re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKD", text).casefold())


def split_unit(quantity: str, header: str) -> tuple[str, str]:
    """The name and unit in `qc (MPa)`, `qc_MPa`, `qc in MPa` or `MPa`. An unknown unit needs brackets."""
    header = header.strip()
    if known_unit(quantity, header):
        return "", header
    for gap in _SEPARATOR.finditer(header):
        if known_unit(quantity, header[gap.end() :]):
            return header[: gap.start()].removesuffix(" in"), header[gap.end() :]
    brackets = _BRACKETED.findall(header)
    unit = next((text for text in brackets if known_unit(quantity, text)), brackets[-1] if brackets else "")
    return _BRACKETED.sub("", header), unit


@lru_cache(maxsize=1024)
def _rank(quantity: str, header: str) -> tuple[bool, int] | None:
    """Lower is better: a known unit comes first, which tells q_t from the dimensionless Q_t."""
    if not re.search("[a-df-z]", header, re.I):
        return None
    name, unit = split_unit(quantity, header)
    if quantity == "u2" and re.search(r"u_?[13]", header, re.I):
        return None
    name = re.sub("below(ground|seabed|seafloor|surface)(level|surface)?$|bgl$", "", _plain(name))
    symbol = "z" if quantity == "depth" else quantity
    for rank, known in enumerate(_NAMES[quantity].split()):
        if name in (known, known + symbol, symbol + known):
            return known_unit(quantity, unit) is None, rank
    return None


def _matches(quantity: str, row: Sequence[str], hints: Hints) -> list[int]:
    wanted = hints.columns.get(quantity)
    if wanted is None:
        ranks = {index: rank for index, cell in enumerate(row) if (rank := _rank(quantity, cell))}
        return [index for index, rank in ranks.items() if rank == min(ranks.values())]
    if wanted.isdecimal():
        return [int(wanted) - 1] if int(wanted) else []
    return [
        index
        for index, cell in enumerate(row)
        if wanted.casefold() in (cell.strip().casefold(), split_unit(quantity, cell)[0].strip().casefold())
    ]


def find_columns(row: Sequence[Cell], hints: Hints) -> dict[str, int] | None:
    """The position of each quantity, or None if this row is no header."""
    cells = [str(cell) for cell in row]
    if not _matches("depth", cells, hints):
        return None
    found = {quantity: _matches(quantity, cells, hints) for quantity in QUANTITIES}
    if not found["qc"] and not found["qt"]:
        return None
    for quantity, indices in found.items():
        if len(indices) > 1:
            raise InputError(
                f"columns {' and '.join(str(index + 1) for index in indices)} each look like the "
                f"{QUANTITIES[quantity]}; pick one with --column {quantity}=NUMBER"
            )
        if not indices and hints.columns.get(quantity, "0") != "0":
            raise InputError(f"no column is headed {hints.columns[quantity]!r}; the header is {cells}")
    return {quantity: indices[0] for quantity, indices in found.items() if indices}


def find_label(row: Sequence[Cell]) -> int | None:
    """The column that may name the sounding of each row."""
    return next((index for index, cell in enumerate(row) if _plain(str(cell)) in _LABELS), None)
