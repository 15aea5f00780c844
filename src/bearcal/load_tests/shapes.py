"""The shapes of the footings that were tested."""

import re

import numpy as np

from bearcal.arrays import Array
from bearcal.tabular.table import Table

SHAPES = {
    "strip": "strip|continuous|plane",
    "square": "squ",
    "rectangle": "rect",
    "circle": "circ|round|disc",
}
HEADING = re.compile(r"(?i)(footing |foundation )?shape")
_LEAST_STRIP = 10  # L / B


def named_shapes(table: Table) -> np.ndarray:
    """From a column headed shape, or a width headed diameter. Empty for a row that has none that is known."""
    places = [
        k for row in table.header for k, cell in enumerate(row.cells) if HEADING.fullmatch(str(cell).strip())
    ]
    usual = "circle" if re.fullmatch(r"(?i)diameter\b.*", table.heading("B")) else ""
    words = [str(row.at(places[0])).strip().casefold() if places else usual for row in table.body]
    return np.array([next((name for name in SHAPES if re.match(SHAPES[name], word)), "") for word in words])


def shapes_of(columns: dict[str, Array]) -> np.ndarray:
    """The name of each test's."""
    aspect = columns["aspect"]
    tests = [columns["circle"] > 0, np.abs(aspect - 1) < 0.01, aspect >= _LEAST_STRIP]
    return np.select(tests, ["circle", "square", "strip"], "rectangle")
