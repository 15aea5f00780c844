"""Numbers and comments for the YAML that commands print."""

import textwrap

import numpy as np


def number(value: float) -> str:
    """Three significant figures, and no exponent, which YAML would read as text."""
    if value > 1e6:
        return "over a million"
    return np.format_float_positional(value, precision=3, fractional=False, trim="-")


def comment(text: str) -> str:
    """ASCII, so that the file is the same whatever code page a shell redirects in."""
    plain = "".join(char if " " <= char <= "~" else ascii(char)[1:-1] for char in text)
    return textwrap.fill(
        plain,
        106,
        initial_indent="# ",
        subsequent_indent="#   ",
        break_long_words=False,
        break_on_hyphens=False,
    )
