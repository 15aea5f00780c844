"""How two tables differ, cell by cell."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

# Another processor moves a solve by up to a millionth. A simulation's pilot magnifies that, but its estimates
# still move by a small share of their standard errors, and its other columns by a small share of 1 or of
# themselves.
ROUNDING, SHARE_OF_ERROR, SIMULATED_ROUNDING = 1e-6, 0.02, 5e-3
# From the least to the most serious.
VERDICTS = ("rounding", "within error", "differs", "beyond error")


@dataclass
class TableDifference:
    """`cells` has the key columns, then column, A, B, errors (combined standard errors apart) and verdict."""

    compared: int
    cells: pd.DataFrame
    rows_only: dict[str, pd.DataFrame] = field(default_factory=dict)
    columns_only: dict[str, list[str]] = field(default_factory=dict)

    @property
    def is_identical(self) -> bool:
        return self.cells.empty and not self.rows_only and not self.columns_only


def compare_tables(
    a: pd.DataFrame, b: pd.DataFrame, keys_a: list[str], keys_b: list[str], limit: float
) -> TableDifference:
    """Rows pair up by the key columns that both have, so each value of a new axis meets the old row."""
    keys = [key for key in dict.fromkeys(keys_a + keys_b) if key in a or key in b]
    shared = [key for key in keys if key in a and key in b]
    left, right = (_identified(frame, [key for key in keys if key in frame]) for frame in (a, b))
    pairs = left.merge(right, on=[*shared, "_repeat"], suffixes=("_a", "_b"))
    rows_a, rows_b = pairs["_row_a"].to_numpy(), pairs["_row_b"].to_numpy()
    first, second = a.iloc[rows_a].reset_index(drop=True), b.iloc[rows_b].reset_index(drop=True)
    labels = pd.DataFrame({key: (first if key in a else second)[key] for key in keys}, index=first.index)

    columns = [column for column in a if column in b and column not in keys]
    is_same_sample = _is_same_sample(first, second, columns)
    found = [_compare_column(first, second, column, limit, is_same_sample) for column in columns]
    cells = pd.concat([cells for cells in found if not cells.empty] or [_NO_CELLS])
    difference = TableDifference(len(pairs) * len(columns), labels.join(cells, how="right", lsuffix=" (key)"))
    for side, frame, other, rows in (("A", a, b, rows_a), ("B", b, a, rows_b)):
        if (alone := np.setdiff1d(np.arange(len(frame)), rows)).size:
            difference.rows_only[side] = frame.iloc[alone][[key for key in keys if key in frame]]
        if extra := [column for column in frame if column not in other]:
            difference.columns_only[side] = extra
    return difference


_NO_CELLS = pd.DataFrame(columns=["column", "A", "B", "errors", "verdict"])


def _identified(frame: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The keys as text, in which 1 is 1.0, and a count that tells rows with equal keys apart."""
    rows = pd.DataFrame(
        {key: frame[key].astype(object).map(_key_text).to_numpy() for key in keys},
        index=range(len(frame)),
        dtype=object,
    )
    repeat = rows.groupby(keys).cumcount() if keys else rows.index
    return rows.assign(_repeat=repeat, _row=rows.index)


def _key_text(value: Any) -> str:
    return "" if pd.isna(value) else value if isinstance(value, str) else f"{float(value):.12g}"


def _errors_apart(a: pd.DataFrame, b: pd.DataFrame, column: str) -> np.ndarray:
    """In combined standard errors; NaN where there is none."""
    u, v, errors = _floats(a[column]), _floats(b[column]), np.full(len(a), np.nan)
    name = f"{column}_se"
    one, other = (np.nan_to_num(_floats(side[name])) if name in side else 0.0 for side in (a, b))
    spread = np.hypot(one, other)
    with np.errstate(invalid="ignore"):
        return np.divide(np.abs(v - u), spread, out=errors, where=spread > 0)


def _are_numbers(*columns: pd.Series) -> bool:
    return all(pd.api.types.is_numeric_dtype(one) and not pd.api.types.is_bool_dtype(one) for one in columns)


def _is_same_sample(a: pd.DataFrame, b: pd.DataFrame, columns: list[str]) -> np.ndarray:
    """The rows whose estimates all agree far more closely than those of two samples would."""
    apart = [_errors_apart(a, b, column) for column in columns if _are_numbers(a[column], b[column])]
    return np.fmax.reduce([np.full(len(a), np.nan), *apart]) <= SHARE_OF_ERROR


def _compare_column(
    a: pd.DataFrame, b: pd.DataFrame, column: str, limit: float, is_same_sample: np.ndarray
) -> pd.DataFrame:
    x, y = a[column], b[column]
    errors = np.full(len(x), np.nan)
    verdict = np.full(len(x), "differs", dtype=object)
    if _are_numbers(x, y):
        u, v, errors = _floats(x), _floats(y), _errors_apart(a, b, column)
        is_same = (u == v) | (np.isnan(u) & np.isnan(v))
        verdict[errors <= limit] = "within error"
        verdict[errors > limit] = "beyond error"
        verdict[np.isclose(u, v, rtol=ROUNDING, atol=0)] = "rounding"
        is_close = np.isclose(u, v, rtol=SIMULATED_ROUNDING, atol=SIMULATED_ROUNDING / 100)
        is_count = (np.rint(u) == u) & (np.rint(v) == v)
        verdict[is_same_sample & is_close & ~is_count] = "rounding"
    else:
        is_same = np.array([_key_text(p) == _key_text(q) for p, q in zip(x, y, strict=True)], dtype=bool)
    cells = {
        "column": column,
        "A": x.astype(object),
        "B": y.astype(object),
        "errors": errors,
        "verdict": verdict,
    }
    return pd.DataFrame(cells)[~is_same]


def _floats(values: pd.Series) -> np.ndarray:
    return np.asarray(values.to_numpy(dtype=float, na_value=np.nan))
