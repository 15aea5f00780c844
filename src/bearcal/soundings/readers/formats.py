"""Tell a sounding's format from its content, and read it."""

import codecs
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from bearcal.errors import InputError
from bearcal.soundings.readers.spreadsheet import read_csv, read_xlsx
from bearcal.soundings.sounding import Hints, Sounding

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_FORMATS = "a sounding is a GEF, BRO XML, AGS4, CSV or xlsx file"


def read_sounding(path: Path, hints: Hints) -> Sounding:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from error
    name, reader = _reader(content)
    if hints.columns and name not in ("CSV", "xlsx"):
        raise InputError(f"--column is for CSV and xlsx; a {name} file names its own columns")
    try:
        return reader(hints)
    except (InputError, ImportError):
        raise
    except Exception as error:  # the parsers raise every kind of error for a damaged file
        cause = str(error).strip().split("\n")[0]
        raise InputError(f"is not a sound {name} file ({type(error).__name__}: {cause})") from error


def _reader(content: bytes) -> tuple[str, Callable[[Hints], Sounding]]:
    if content.startswith(b"PK\x03\x04"):
        return "xlsx", partial(read_xlsx, content)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old or password-protected Excel file; save it as xlsx or CSV")
    text = _decode(content)
    start = text.lstrip()
    if not start or "\0" in text:
        raise InputError(f"is {'not text' if start else 'empty'}; {_FORMATS}")
    if start.startswith(("#GEFID", "<")):
        from bearcal.soundings.readers.dutch import read_bro, read_gef

        return ("GEF", partial(read_gef, start)) if start[0] == "#" else ("BRO XML", partial(read_bro, start))
    if start.startswith('"**'):
        raise InputError("is AGS3; convert it to AGS4")
    if re.search(r'(?m)^\s*"?GROUP"?,.*\s+"?HEADING"?,', text):
        from bearcal.soundings.readers.ags import read_ags

        return "AGS4", partial(read_ags, text)
    return "CSV", partial(read_csv, text)


def _decode(content: bytes) -> str:
    """Digits and names are the same in every code page, so a wrong one can only make a unit unknown."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS.items() if content.startswith(mark)), None)
    if encoding is None and 4 * content.count(0) > len(content):
        encoding = "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
    return re.sub("\r+\n?", "\n", text.replace("\ufeff", "").replace("\xa0", " ")).rstrip("\x1a")
