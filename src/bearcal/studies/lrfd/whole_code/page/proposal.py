"""The factors that are proposed against one limit state, as the page names them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from bearcal.design.elementwise import Number
from bearcal.limit_states.base import LimitState
from bearcal.studies.axes import spelled
from bearcal.studies.lrfd.blocks.recommend import Recommend
from bearcal.studies.lrfd.page.cases import Tables, by_best_method, some_variants
from bearcal.studies.lrfd.reading import axis_heading, axis_text, heading, with_error
from bearcal.studies.lrfd.settings import Study
from bearcal.studies.lrfd.whole_code.factors import PHI_G, bounds_for
from bearcal.studies.lrfd.whole_code.tables import today
from bearcal.studies.lrfd.words import in_words

_SYMBOLS = {"c_u": "γ_cu", "c": "γ_c′", "phi": "γ_φ", "resistance": "γ_R", "sliding": "γ_R,h"}
_SYMBOLS |= {"permanent": "γ_G", "variable": "γ_Q", "xi": "ξ"}
OBJECTIVES = {
    "worst": "meeting the target in every situation",
    "least_squares": "least squares in β",
    "asymmetric": "an objective that counts a shortfall for more than an excess",
}


@dataclass(frozen=True)
class Proposal:
    study: Study
    recommend: Recommend
    state: LimitState
    tables: Tables

    @classmethod
    def each(cls, study: Study, recommend: Recommend, tables: Tables) -> Iterator["Proposal"]:
        found = (cls(study, recommend, state, tables) for state in study.states())
        return (one for one in found if len(one.table("recommended")))

    def table(self, name: str) -> pd.DataFrame:
        rows = self.tables.get(name, pd.DataFrame())
        return rows[rows.limit_state == self.state.name] if len(rows) else rows

    @cached_property
    def rows(self) -> pd.DataFrame:
        """One for each set of factors, by every method."""
        order = ["method", *self.recommend.by, "p_m"]
        return self.table("recommended").sort_values(
            order, ascending=[key != "p_m" for key in order], ignore_index=True
        )

    @cached_property
    def best(self) -> pd.DataFrame:
        return by_best_method(self.rows)

    @cached_property
    def keys(self) -> list[str]:
        """Those that tell its sets of factors apart."""
        by = list(self.recommend.by)
        return [*by, *["p_m"] * bool(self.rows.duplicated(["method", *by]).any())]

    @property
    def paths(self) -> list[str]:
        return list(bounds_for(self.recommend, self.state))

    @property
    def has_today(self) -> bool:
        return bool(self.rows[today("beta_mean")].notna().any())

    def name(self, stem: str) -> str:
        """Of a figure or a table."""
        return stem if self.state.name == self.study.states()[0].name else f"{stem}_{self.state.name}"

    def of_set(self, name: str, row: pd.Series) -> pd.DataFrame:
        """The rows of a table that belong to one set of factors."""
        rows, keys = self.table(name), ["method", "p_m", *self.recommend.by]
        return rows[(rows[keys] == row[keys]).all(axis=1)] if len(rows) else rows

    def label(self, row: pd.Series) -> str:
        return ", ".join(
            row[key] if isinstance(row[key], str) else axis_text(key, row[key]) for key in self.keys
        )

    def key_cells(self, row: pd.Series) -> dict[str, str]:
        cells = {"Method": row.method} if self.rows.method.nunique() > 1 else {}
        cells |= {axis_heading(axis): spelled(row[axis]) for axis in self.recommend.by}
        return cells | (
            {"Target": heading("p_m", row.p_m)} if self.rows.p_m.nunique() > 1 or not cells else {}
        )

    def _is_inverted(self, path: str) -> bool:
        return path == PHI_G and self.recommend.rounds == "gamma"

    def symbol(self, path: str) -> str:
        if path == PHI_G:
            return "γ" if self._is_inverted(path) else "φ_g"
        if path.startswith("design."):
            return _SYMBOLS[path.rpartition(".")[2]]
        name, _, key = path.removeprefix("loads.components.").rpartition(".")
        return f"{'γ' if key == 'factor' else 'ψ₀'} of {name}"

    def meaning(self, path: str) -> str:
        if path != PHI_G:
            return f"{self.symbol(path)} is the {in_words(path)[0]}"
        factored = "the ground, in the code's own format" if self.study.cases else self.state.factored
        factored = self.state.factored if self.state.is_serviceability else factored
        return (
            f"{self.symbol(path)} is the {'divisor' if self._is_inverted(path) else 'factor'} on {factored}"
        )

    def number(self, path: str, value: float) -> float:
        return 1 / value if self._is_inverted(path) else value

    def text(self, path: str, value: float) -> str:
        return "–" if math.isnan(value) else f"{self.number(path, value):.3f}".removesuffix("0")

    def cell(self, path: str, row: pd.Series) -> str:
        """A star marks a factor at one of its bounds."""
        return self.text(path, row[path]) + "*" * (bool(row.attained) and path in row.at_bound.split(", "))

    @cached_property
    def legend(self) -> str:
        text = "; ".join(map(self.meaning, self.paths)) + "."
        if any(model.design.consequence != "normal" for _, model in some_variants(self.study)):
            text += (
                " The code's own factor for the consequence class, such as K_FI or k_M, acts on top of these."
            )
        return text + " * marks a factor at one of its bounds." * any(self.rows.at_bound[self.rows.attained])

    def error(self, path: str, value: Number, error: Number) -> Number:
        """Of a factor, as it is shown."""
        return error * self.number(path, value) / value

    def unrounded(self, path: str, row: pd.Series) -> str:
        value = row[f"{path}_unrounded"]
        digits = 3 if self.number(path, value) < 1 else 2
        return with_error(self.number(path, value), self.error(path, value, row[f"{path}_error"]), digits)


def index_cell(row: pd.Series, name: str) -> str:
    return with_error(row[name], row[f"{name}_error"], 2)


def extra_concrete(row: pd.Series) -> str:
    ratio = row.mean_area / row[today("mean_area")]
    return "–" if math.isnan(ratio) else f"{100 * (ratio - 1):+.0f} %".replace("-", "−")
