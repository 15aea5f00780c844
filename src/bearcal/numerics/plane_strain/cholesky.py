"""Supernodal Cholesky factorisation of several matrices at once, in the layout of `dissection`.

The factor holds the reciprocal of each diagonal entry. A matrix that is not positive definite fills its
own lane with NaN and leaves the others alone.
"""

from bearcal.arrays import Array, Integers
from bearcal.numerics.lanes import (
    Indices,
    Lanes,
    add_to,
    broadcast,
    has_avx512,
    helper,
    kernel,
    load,
    load4,
    number,
    sqrt,
    store,
    store4,
)


@helper
def _minus(total: Lanes, column: Lanes, factor: Lanes) -> Lanes:
    return (
        total[0] - column[0] * factor,
        total[1] - column[1] * factor,
        total[2] - column[2] * factor,
        total[3] - column[3] * factor,
    )


@helper
def _times(column: Lanes, factor: Lanes) -> Lanes:
    return column[0] * factor, column[1] * factor, column[2] * factor, column[3] * factor


@helper
def _minus_products(
    c0: Lanes, c1: Lanes, c2: Lanes, c3: Lanes, factor: Array, a: int, b: int, n: int
) -> Lanes:
    """The tile with columns c0..c3, less A Bᵀ for the first `n` columns of the tile rows at `a` and `b`."""
    for step in range(0, 4 * n, 4):
        column = load4(factor, a + step)
        c0 = _minus(c0, column, load(factor, b + step))
        c1 = _minus(c1, column, load(factor, b + step + 1))
        c2 = _minus(c2, column, load(factor, b + step + 2))
        c3 = _minus(c3, column, load(factor, b + step + 3))
    return c0, c1, c2, c3


@helper
def _half_minus_products(c0: Lanes, c1: Lanes, factor: Array, a: int, b: int, n: int) -> Lanes:
    """The same for two columns, which is what sixteen registers hold. `n` is even."""
    for pair in range(n >> 1):
        for step in (8 * pair, 8 * pair + 4):
            column = load4(factor, a + step)
            c0 = _minus(c0, column, load(factor, b + step))
            c1 = _minus(c1, column, load(factor, b + step + 1))
    return c0, c1


@helper
def _finish_column(factor: Array, at: int, column: Lanes, pivot: int, on_diagonal: bool, own: Lanes) -> Lanes:
    """Scales a column of a tile by its pivot, which on the diagonal is first made from `own`."""
    inverse = 1.0 / sqrt(own) if on_diagonal else load(factor, pivot)
    column = _times(column, inverse)
    store4(factor, at, column)
    if on_diagonal:
        store(factor, pivot, inverse)
    return column


@helper
def _finish_half(factor: Array, at: int, c0: Lanes, c1: Lanes, pivot: int, same: bool, j: int) -> Lanes:
    """Columns `j` and `j` + 1 of a tile."""
    c0 = _finish_column(factor, at + 4 * j, c0, pivot + 5 * j, same, c0[j])
    c1 = _minus(c1, c0, load(factor, pivot + 5 * j + 1))
    return c0, _finish_column(factor, at + 4 * j + 4, c1, pivot + 5 * j + 5, same, c1[j + 1])


@helper
def _factor_tile(factor: Array, tiles: int, pivots: int, column: int) -> None:
    at, diagonal, same = tiles + 4 * column, pivots + 4 * column, tiles == pivots
    c0, c1 = load4(factor, at), load4(factor, at + 4)
    if has_avx512():
        c2, c3 = load4(factor, at + 8), load4(factor, at + 12)
        c0, c1, c2, c3 = _minus_products(c0, c1, c2, c3, factor, tiles, pivots, column)
        c0, c1 = _finish_half(factor, at, c0, c1, diagonal, same, 0)
        c2 = _minus(_minus(c2, c0, load(factor, diagonal + 2)), c1, load(factor, diagonal + 6))
        c3 = _minus(_minus(c3, c0, load(factor, diagonal + 3)), c1, load(factor, diagonal + 7))
    else:
        c0, c1 = _half_minus_products(c0, c1, factor, tiles, pivots, column)
        _finish_half(factor, at, c0, c1, diagonal, same, 0)
        c2, c3 = load4(factor, at + 8), load4(factor, at + 12)
        c2, c3 = _half_minus_products(c2, c3, factor, tiles, pivots + 2, column + 2)
    _finish_half(factor, at, c2, c3, diagonal, same, 2)


@helper
def _gather(array: Array, indices: Indices, at: int) -> Lanes:
    return (
        load(array, number(indices, at)),
        load(array, number(indices, at + 1)),
        load(array, number(indices, at + 2)),
        load(array, number(indices, at + 3)),
    )


@helper
def _scatter(array: Array, indices: Indices, at: int, values: Lanes) -> None:
    for row in range(4):
        store(array, number(indices, at + row), values[row])


@helper
def _scatter_add(array: Array, indices: Indices, at: int, c0: Lanes, c1: Lanes) -> None:
    for row in range(4):
        add_to(array, number(indices, at + row), c0[row])
    for row in range(4):
        add_to(array, number(indices, at + 4 + row), c1[row])


@kernel
def factorise(factor: Array, supernodes: Integers, targets: Indices) -> None:
    """Overwrites the assembled lower triangle with its factor."""
    zero = broadcast(0.0)
    none = zero, zero, zero, zero
    at = 0
    for s in range(len(supernodes)):
        width, start, below = supernodes[s, 1], supernodes[s, 2], supernodes[s, 4] - supernodes[s, 3]
        for row in range(0, width + below, 4):
            for column in range(0, min(row + 4, width), 4):
                _factor_tile(factor, start + row * width, start + column * width, column)
        first = start + width * width
        for row in range(0, below, 4):
            for column in range(0, row + 4, 4):
                a, b = first + row * width, first + column * width
                if has_avx512():
                    c0, c1, c2, c3 = _minus_products(none, none, none, none, factor, a, b, width)
                    _scatter_add(factor, targets, at, c0, c1)
                else:
                    c0, c1 = _half_minus_products(none, none, factor, a, b, width)
                    _scatter_add(factor, targets, at, c0, c1)
                    c2, c3 = _half_minus_products(none, none, factor, a, b + 2, width)
                _scatter_add(factor, targets, at + 8, c2, c3)
                at += 16


@helper
def _minus_row(total: Lanes, factor: Array, tiles: int, vector: Array, first: int, count: int) -> Lanes:
    for j in range(count):
        total = _minus(total, load4(factor, tiles + 4 * j), load(vector, first + j))
    return total


@helper
def _subtract_transposed(factor: Array, tiles: int, x: Lanes, vector: Array, first: int, count: int) -> None:
    for j in range(count):
        a = load4(factor, tiles + 4 * j)
        store(
            vector, first + j, load(vector, first + j) - a[0] * x[0] - a[1] * x[1] - a[2] * x[2] - a[3] * x[3]
        )


@kernel
def substitute(factor: Array, supernodes: Integers, rows: Indices, vector: Array) -> None:
    """Overwrites the right-hand side with the solution, which is zero at the spare last entry."""
    for s in range(len(supernodes)):
        first, width, tiles = supernodes[s, 0], supernodes[s, 1], supernodes[s, 2]
        for row in range(0, width, 4):
            y = _minus_row(load4(vector, first + row), factor, tiles, vector, first, row)
            d = tiles + 4 * row
            y0 = y[0] * load(factor, d)
            y1 = (y[1] - load(factor, d + 1) * y0) * load(factor, d + 5)
            y2 = (y[2] - load(factor, d + 2) * y0 - load(factor, d + 6) * y1) * load(factor, d + 10)
            y3 = y[3] - load(factor, d + 3) * y0 - load(factor, d + 7) * y1 - load(factor, d + 11) * y2
            store4(vector, first + row, (y0, y1, y2, y3 * load(factor, d + 15)))
            tiles += 4 * width
        for at in range(supernodes[s, 3], supernodes[s, 4], 4):
            _scatter(
                vector, rows, at, _minus_row(_gather(vector, rows, at), factor, tiles, vector, first, width)
            )
            tiles += 4 * width

    store(vector, len(vector) - 1, 0.0)
    for s in range(len(supernodes) - 1, -1, -1):
        first, width, start = supernodes[s, 0], supernodes[s, 1], supernodes[s, 2]
        for at in range(supernodes[s, 4] - 4, supernodes[s, 3] - 4, -4):
            tiles = start + (width + at - supernodes[s, 3]) * width
            _subtract_transposed(factor, tiles, _gather(vector, rows, at), vector, first, width)
        for row in range(width - 4, -4, -4):
            tiles = start + row * width
            y, d = load4(vector, first + row), tiles + 4 * row
            x3 = y[3] * load(factor, d + 15)
            x2 = (y[2] - load(factor, d + 11) * x3) * load(factor, d + 10)
            x1 = (y[1] - load(factor, d + 7) * x3 - load(factor, d + 6) * x2) * load(factor, d + 5)
            x0 = y[0] - load(factor, d + 3) * x3 - load(factor, d + 2) * x2 - load(factor, d + 1) * x1
            x = x0 * load(factor, d), x1, x2, x3
            store4(vector, first + row, x)
            _subtract_transposed(factor, tiles, x, vector, first, row)
