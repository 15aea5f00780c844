"""GEF and BRO XML files, through pygef.

Left alone, pygef interpolates over voids, drops rows unseen and ignores units, so those are handled here.
"""

import io
import re
from xml.etree import ElementTree

import numpy as np
import pygef
from pygef.cpt import CPTData

from bearcal.errors import InputError
from bearcal.soundings.likelihood import Array
from bearcal.soundings.readers.units import scale
from bearcal.soundings.sounding import Hints, Sounding

# pygef's name and GEF's number for each quantity
_PRESSURES = {
    "qc": ("coneResistance", 2),
    "qt": ("correctedConeResistance", 13),
    "fs": ("localFriction", 3),
    "u2": ("porePressureU2", 6),
}
_LENGTH, _DEPTH, _INCLINATION = 1, 11, 8
_PRE_EXCAVATED = "13"
_WHOLE_NUMBER = re.compile(r"(?<![\w.+-])([-+]?\d+)(?![\w.])")


def read_gef(text: str, hints: Hints) -> Sounding:
    parts = re.split(r"(?m)^#EOH\s*=.*\n", re.sub(r"(?m)^[ \t]+|[ \t]+$", "", text))
    if len(parts) != 2:
        raise InputError("a GEF file has one header, which ends with #EOH=, and then its readings")
    header, data = re.sub("\n+", "\n", parts[0]), parts[1]
    if not re.search(r"(?m)^#COLUMNSEPARATOR *= *\S", header):
        data = data.replace("\t", " ")
    # pygef needs a known datum, which is of no use here, and takes a column's type from its first rows.
    header = re.sub(r"(?m)^#ZID.*\n", "", header) + "#ZID= 0, 0\n#EOH=\n"
    cpt = pygef.read_cpt(
        io.BytesIO((header + _WHOLE_NUMBER.sub(r"\1.0", data)).encode()),
        engine="gef",
        replace_column_voids=False,
        remove_pre_excavated_rows=False,
    )
    units = {int(info[3]): info[1] for info in cpt.raw_headers["COLUMNINFO"]}

    def column(name: str) -> Array:
        values = _values(cpt, name)
        return np.where(np.abs(values) == abs((cpt.column_void_mapping or {})[name]), np.nan, values)

    length = column("penetrationLength") * scale("depth", units[_LENGTH], hints)
    if _DEPTH in units:
        depth = column("depth") * scale("depth", units[_DEPTH], hints)
    else:
        depth = _vertical(length, column("inclinationResultant")) if _INCLINATION in units else length
    columns = {"depth": depth} | {
        quantity: column(name) * scale(quantity, units[number], hints)
        for quantity, (name, number) in _PRESSURES.items()
        if number in units
    }
    dug = 0.0
    for variable in cpt.raw_headers.get("MEASUREMENTVAR", []):
        if variable[0] == _PRE_EXCAVATED and cpt.predrilled_depth:
            dug = cpt.predrilled_depth * scale("depth", "".join(variable[2:3]), hints)

    separator = re.search(r"(?m)^#RECORDSEPARATOR *= *(\S)", header)
    records = sum(bool(record.strip()) for record in data.split(separator[1] if separator else "\n"))
    dropped = np.full(max(records - len(depth), 0), np.nan)
    label, _ = hints.choose({cpt.alias or "": cpt})
    return _sounding(cpt, label, columns, length, dug, dropped)


def read_bro(text: str, hints: Hints) -> Sounding:
    text = re.sub(r"^<\?xml[^>]*>", "", text)  # the encoding that it declares is already undone
    results = ElementTree.fromstring(text).findall(".//{*}cptResult")
    if len(results) != 1:
        raise InputError(f"holds {len(results)} cone tests; a BRO XML file with exactly one is needed")
    encoding = results[0].findall(".//{*}TextEncoding")[0].attrib
    if encoding.get("decimalSeparator", ".") != ".":
        raise InputError("the BRO standard asks for decimal points, and this file declares another mark")
    cpt = pygef.read_cpt(io.BytesIO(text.encode()), engine="xml")

    # The standard fixes the units.
    length = _values(cpt, "penetrationLength")
    has_depth = "depth" in cpt.columns and np.isfinite(_values(cpt, "depth")).any()
    columns = {"depth": (_values(cpt, "depth") if has_depth else length) * scale("depth", "m", hints)} | {
        quantity: _values(cpt, name) * scale(quantity, "MPa", hints)
        for quantity, (name, _) in _PRESSURES.items()
        if name in cpt.columns
    }
    records = results[0].findtext("{*}values", "").split(encoding["blockSeparator"])
    lengths = np.array([float(row.split(encoding["tokenSeparator"])[0]) for row in records if row.strip()])
    dropped = lengths[~np.isin(lengths, length) & (lengths >= 0)]
    label, _ = hints.choose({cpt.bro_id or "": cpt})
    return _sounding(cpt, label, columns, length, cpt.predrilled_depth or 0, dropped)


def _values(cpt: CPTData, name: str) -> Array:
    return cpt.data[name].to_numpy().astype(float)


def _vertical(length: Array, inclination: Array) -> Array:
    """Depth from the length of rod. Where the inclination is void, the rod is taken as vertical."""
    placed = np.isfinite(length)
    steps = np.diff(length[placed], prepend=length[placed][:1])
    depth = length.copy()
    depth[placed] -= np.cumsum(steps * (1 - np.cos(np.radians(np.nan_to_num(inclination[placed])))))
    return depth


def _sounding(
    cpt: CPTData, label: str, columns: dict[str, Array], length: Array, dug: float, dropped: Array
) -> Sounding:
    """The sounding, with a void row at each depth whose row pygef dropped."""
    void = np.full(len(dropped), np.nan)
    return Sounding(
        {name: np.append(values, dropped if name == "depth" else void) for name, values in columns.items()},
        area_ratio=cpt.cone_surface_quotient or np.nan,
        pre_excavated=np.append(length, dropped) < dug,
        push_start=dug,
        label=label,
    )
