"""Functions of a number or an array. A footing is designed for every realisation, and on one number
NumPy's own take ten times as long as the arithmetic."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

Number = Any  # a float, or an array of them


def _either(scalar: Callable[[float], float], array: np.ufunc) -> Callable[[Number], Number]:
    return lambda x: array(x) if isinstance(x, np.ndarray) else scalar(x)


sqrt, exp, expm1 = _either(math.sqrt, np.sqrt), _either(math.exp, np.exp), _either(math.expm1, np.expm1)
log, tan, atan = _either(math.log, np.log), _either(math.tan, np.tan), _either(math.atan, np.arctan)
asinh = _either(math.asinh, np.arcsinh)


def number(x: Any) -> Number:
    """A float, or an array of floats with at least one axis."""
    if isinstance(x, float | int):
        return float(x)
    array = np.asarray(x, float)
    return array if array.ndim else float(array)


def where(condition: Any, yes: Number, no: Number) -> Number:
    return np.where(condition, yes, no) if isinstance(condition, np.ndarray) else yes if condition else no


def larger(a: Number, b: Number) -> Number:
    return where(a < b, b, a)


def smaller(a: Number, b: Number) -> Number:
    return where(a > b, b, a)


def rising_root(
    function: Callable[[Number], Number],
    low: float,
    high: float,
    slope: float,
    start: float | None = None,
    tolerance: float = 1e-10,
) -> Number:
    """Where a rising function passes zero, or the nearer of `low` and `high` if it does not.

    The secant method, with `slope` as its first guess, kept inside a shrinking bracket.
    """
    below: Number = low
    above: Number = high
    x: Number = (low + high) / 2 if start is None else start
    value, rate = function(x), slope
    for iteration in range(80):
        below, above = where(value < 0, x, below), where(value < 0, above, x)
        settled = (abs(value) < tolerance) | (above - below < 1e-12)
        if settled.all() if isinstance(settled, np.ndarray) else settled:
            break
        secant = x - value / rate
        trusted = (secant > below) & (secant < above) & (iteration < 20)
        following = where(settled, x, where(trusted, secant, (below + above) / 2))
        new = function(following)
        rate = where(settled, rate, larger((new - value) / where(following == x, 1.0, following - x), 1e-9))
        x, value = following, new
    # One more step costs nothing, and leaves an error small enough to take differences through.
    return x - where((abs(value) < tolerance) & (rate > 1e-3), value / rate, 0.0)
