"""Units as files spell them. A unit that is missing or unknown is asked for."""

import re
import unicodedata

from bearcal.errors import InputError
from bearcal.soundings.sounding import QUANTITIES, Hints

_PSF = 0.047880259
METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048}
KILOPASCALS = {
    "MPa": 1e3,
    "kPa": 1.0,
    "Pa": 1e-3,
    "MN/m2": 1e3,
    "kN/m2": 1.0,
    "N/mm2": 1e3,
    "bar": 100.0,
    "kg/cm2": 98.0665,
    "tsf": 2000 * _PSF,
    "ksf": 1000 * _PSF,
    "psf": _PSF,
    "psi": 144 * _PSF,
}
_SPELLINGS = {
    **dict.fromkeys(["meter", "meters", "metre", "metres", "mbgl", "mbsf", "m-mv"], "m"),
    **dict.fromkeys(["foot", "feet"], "ft"),
    "kgf/cm2": "kg/cm2",
}


def _units(quantity: str) -> dict[str, float]:
    return METRES if quantity == "depth" else KILOPASCALS


def known_unit(quantity: str, text: str) -> str | None:
    """The usual spelling of `text`, if it is a unit of this quantity."""
    plain = re.sub(r"[\s^()\[\]]", "", unicodedata.normalize("NFKC", text)).casefold()
    plain = _SPELLINGS.get(plain, plain)
    return next((unit for unit in _units(quantity) if unit.casefold() == plain), None)


def scale(quantity: str, stated: str, hints: Hints) -> float:
    """What turns a column into m or kPa. The user's word overrules the file's."""
    text = hints.units.get(quantity, stated).strip()
    unit = known_unit(quantity, text)
    if unit is None:
        fault = f"has the unknown unit {text!r}" if text else "has no unit"
        raise InputError(
            f"the {QUANTITIES[quantity]} {fault}; give it with --unit {quantity}=UNIT, "
            f"where UNIT is one of {', '.join(_units(quantity))}"
        )
    return _units(quantity)[unit]
