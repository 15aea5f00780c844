"""Finds symbols such as φ_g and V_c in plain text, so that a page can set their subscripts."""

import re

from markupsafe import Markup, escape

# One letter and a short subscript, standing alone: not a key, as in grid.v_c, theta_over_b or v_c=0.3.
SYMBOL = re.compile(r"(?<![\w.`])([A-Za-zΑ-Ωα-ω])_([A-Za-zΑ-Ωα-ω0-9]{1,3})(?![\w`=])")


def typeset(text: str) -> Markup:
    """Plain text as HTML, in which no line ends inside "β = 3", "± 0.1" or "5 %"."""
    text = re.sub(r" (?==)|(?<=[=±]) |(?<=\d) (?=(?:%|m|kPa|kN)(?!\w))", "\u00a0", text)
    return Markup(SYMBOL.sub(r"<var>\1<sub>\2</sub></var>", str(escape(text))))
