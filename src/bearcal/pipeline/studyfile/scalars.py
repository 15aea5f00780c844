"""What one word of a study file means, given what its key expects."""

import math
import re
import unicodedata
from typing import Any

from yaml.constructor import SafeConstructor

from bearcal.pipeline.studyfile.shapes import Shape
from bearcal.studies.settings import Unit

DEGREE_SIGN = re.compile(r"(?<=[\d.])\s*(°|º|deg|degrees)$", re.IGNORECASE)

_INFINITY = re.compile(r"([+-]?)(?:\.?inf|infinity|∞)")
_TRUTH = SafeConstructor.bool_values


def folded(word: str) -> str:
    return re.sub(r"[ -]", "_", unicodedata.normalize("NFKC", word).strip().casefold())


def interpret(text: str, shape: Shape) -> Any:
    """Raises ValueError where a number is expected and the text is not plainly one."""
    text = text.strip()
    for choice in shape.choices() + shape.items().choices():
        if isinstance(choice, str) and folded(choice) == folded(text):
            return choice
    accepted = shape.scalars() or {bool, int, float, str}
    if bool in accepted and text.casefold() in _TRUTH:
        return _TRUTH[text.casefold()]
    if not accepted & {int, float}:
        return text
    if shape.has(Unit.DEGREES):
        text = DEGREE_SIGN.sub("", text)
    if float not in accepted and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text):
        raise ValueError(f"{text} is ambiguous; write a whole number without separators")
    number = _number(text.casefold())
    if number is None and not accepted & {str, bool}:
        raise ValueError(_not_a_number(text, shape))
    return text if number is None else number


def _number(word: str) -> float | None:
    if infinity := _INFINITY.fullmatch(word):
        return -math.inf if infinity[1] == "-" else math.inf
    if not re.fullmatch(r"[0-9_.e+-]{1,100}", word):
        return None
    try:
        number = float(word) if re.search("[.e]", word) else int(word)
    except ValueError:
        return None
    if not math.isfinite(number):
        raise ValueError(f"{word} is too large")
    return number


def _not_a_number(text: str, shape: Shape) -> str:
    if percent := re.fullmatch(r"([+-]?\d*[.,]?\d+)\s*%", text):
        return f"write a fraction, not a percentage: {float(percent[1].replace(',', '.')) / 100:g} for {text}"
    if re.fullmatch(r"[+-]?\d*,\d+([eE][+-]?\d+)?", text):
        return (
            f"{text} is ambiguous; write decimals with a point, thousands with no separator, lists as [1, 2]"
        )
    if re.fullmatch(r"[\d.eE+-]+([,; ]+[\d.eE+-]+)+", text):
        return f"{text!r} is not one number; write a list as [1, 2.5], and no separators inside a number"
    if shape.has(Unit.DEGREES) and re.search("rad|pi|π", text, re.IGNORECASE):
        return f"angles are in degrees, not radians ({text})"
    if re.fullmatch(r"[\d.]+\s*[a-zA-Z°][\w/^³²]*", text):
        return f"expected a number without a unit, not {text!r}; the units are m, kPa, kN, kN/m³ and degrees"
    return f"expected a number, not {text[:40]!r}"
