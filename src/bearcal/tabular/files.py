"""A file's bytes and text, and the names of binary formats that are not read."""

import codecs
import re
from pathlib import Path

from bearcal.errors import InputError

ZIP = b"PK\x03\x04"
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BINARY_FORMATS = {
    rb"\xd0\xcf\x11\xe0": "an old (xls) or password-protected Excel file; save it as xlsx or CSV",
    rb"%PDF": "a PDF; ask its author for the data behind it",
    rb"\x89PNG|\xff\xd8\xff|GIF8|II\*\0": "a picture; ask its author for the data behind it",
    rb"\x1f\x8b|7z\xbc\xaf|Rar!|\xfd7zXZ": "a compressed archive; unpack it",
    rb"....Standard (Jet|ACE)": "an Access database, such as a gINT project; export it as AGS4 or CSV",
    rb"SQLite format": "an SQLite database or GeoPackage; export the table as CSV",
    rb"PAR1\x15": "a Parquet file; export the table as CSV",
    rb"\x89HDF|CDF[\x01\x02]": "an HDF5 or NetCDF file; export the table as CSV",
}


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from error


def decode(content: bytes) -> str:
    """Digits and names are the same in every code page, so a wrong one can only make a unit unknown."""
    for start, advice in _BINARY_FORMATS.items():
        if re.match(start, content, re.S):
            raise InputError(f"is {advice}")
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS.items() if content.startswith(mark)), None)
    if encoding is None and 4 * content.rstrip(b"\0").count(0) > len(content):
        encoding = "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8", "replace" if encoding else "strict")
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
    text = text.replace("\ufeff", "").replace("\xa0", " ").rstrip("\x1a\0")
    if not text.strip():
        raise InputError("is empty")
    if 100 * text.count("\0") > len(text):
        raise InputError("is not text, nor an xlsx workbook; export the readings as CSV")
    return re.sub("\r+\n?", "\n", text).replace("\0", "\ufffd")
