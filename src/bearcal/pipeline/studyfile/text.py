"""From the bytes of a study file to its text."""

import json
import logging
import re
import unicodedata
from pathlib import Path

from bearcal.errors import InputError

MAX_BYTES = 1_000_000

# What word processors and web pages put in place of spaces, quotes and minus signs.
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\u200b\ufeff\x1a", "")
    | {"\u2212": "-", "\u201c": '"', "\u201d": '"', "\u2018": "'", "\u2019": "'"}
)


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path}: a study file may be at most {MAX_BYTES:,} bytes")
    try:
        text = _decode(data, path)
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: this is not whole {error.encoding} text; save it as UTF-8") from None
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file; `bearcal init` prints a study file")
    text = unicodedata.normalize("NFC", re.sub(r"\r+\n?", "\n", text)).translate(_TYPOGRAPHY)
    # YAML forbids tabs even where they cannot be mistaken for indentation.
    return re.sub(r"(?m)(?<=\S)[ \t]+|^[ \t]+(?=#|$)", lambda gap: " " * len(gap[0]), text)


def _decode(data: bytes, path: Path) -> str:
    encoding = json.detect_encoding(data)  # YAML 1.2 tells UTF-8, 16 and 32 apart by JSON's rule
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise
        # Keys and numbers are ASCII in every code page, so a wrong guess can only change a comment or a name.
        if re.search(rb"(?m)^[^#\n]*[\x80-\xff]{3}", data):  # Western words have no such runs
            logging.getLogger("bearcal").warning(
                "warning: %s is not UTF-8, so names in it may be misread; save it as UTF-8", path
            )
        return data.decode("cp1252", errors="replace")
