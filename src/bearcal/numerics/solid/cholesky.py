"""Multifrontal Cholesky factorisation of Σ (R B)ᵀ (R B) over the elements, by the plan of `fronts`.

`strains` holds each element's B as SLOTS / TILE rows of tiles, with six columns for each of its points.
The factor holds the reciprocal of each diagonal entry.
"""

import math
from typing import Any

from bearcal.arrays import Array, Integers
from bearcal.numerics.lanes import has_avx512, helper, kernel, number
from bearcal.numerics.solid.fronts import (
    CLOSE,
    ELEMENT,
    FIRST,
    HEIGHT,
    KIND,
    OPEN,
    PANEL,
    ROWS,
    RUNS,
    RUNS_END,
    SLOTS,
    STRAINS,
    UPDATE,
    WIDTH,
)
from bearcal.numerics.solid.tiles import (
    TILE,
    Tiles,
    get,
    minus_product,
    plus_product,
    plus_rows,
    put,
    set_products,
    subtract_products,
    summed,
    times,
    zero,
)


@helper
def _clear(memory: Tiles, start: int, count: int) -> None:
    for at in range(start, start + count, TILE):
        put(memory, at, zero(memory))


@helper
def _factor_tile(memory: Tiles, at: int) -> int:
    """Counts the pivots that rounding has cost."""
    lost = 0
    for j in range(TILE):
        column = get(memory, at + TILE * j)
        for k in range(j):
            column = minus_product(column, get(memory, at + TILE * k), number(memory, at + TILE * k + j))
        put(memory, at + TILE * j, column)
        pivot = number(memory, at + TILE * j + j)
        # Rounding can cost a nearly singular matrix a pivot. Holding that unknown only blunts one step.
        # Raising the diagonal instead would upset equilibrium in clay, whose bulk stiffness is enormous.
        inverse = 1 / math.sqrt(pivot) if pivot > 0 else 0.0
        lost += not pivot > 0
        put(memory, at + TILE * j, times(column, inverse))
        memory[at + TILE * j + j] = inverse
    return lost


@helper
def _divide_tile(memory: Tiles, at: int, diagonal: int) -> None:
    """Written out, so that the columns stay in registers."""
    c0 = times(get(memory, at), number(memory, diagonal))
    c1 = _divided(memory, at, diagonal, (c0,))
    c2 = _divided(memory, at, diagonal, (c0, c1))
    c3 = _divided(memory, at, diagonal, (c0, c1, c2))
    c4 = _divided(memory, at, diagonal, (c0, c1, c2, c3))
    c5 = _divided(memory, at, diagonal, (c0, c1, c2, c3, c4))
    c6 = _divided(memory, at, diagonal, (c0, c1, c2, c3, c4, c5))
    _divided(memory, at, diagonal, (c0, c1, c2, c3, c4, c5, c6))
    put(memory, at, c0)


@helper
def _divided(memory: Tiles, at: int, diagonal: int, before: Any) -> Any:
    j = len(before)
    column = get(memory, at + TILE * j)
    for k in range(j):
        column = minus_product(column, before[k], number(memory, diagonal + TILE * k + j))
    column = times(column, number(memory, diagonal + TILE * j + j))
    put(memory, at + TILE * j, column)
    return column


@helper
def _rows_at_once() -> int:
    """Rows of tiles that share what is read for a product, as many as the registers have room for."""
    return TILE * (2 if has_avx512() else 3)


@helper
def _subtract(memory: Tiles, right: int, count: int, tiles: Any, left: int, width: int, rows: int) -> None:
    second, third = left + TILE * width, left + 2 * TILE * width
    if rows == TILE:
        subtract_products(memory, right, count, tiles[0], left)
    elif rows == 2 * TILE or has_avx512():
        subtract_products(memory, right, count, tiles[0], left, tiles[1], second)
    else:
        subtract_products(memory, right, count, tiles[0], left, tiles[1], second, tiles[2], third)


@helper
def _factor_panel(memory: Tiles, panel: int, width: int, height: int) -> int:
    lost = 0
    for top in range(0, width + height, _rows_at_once()):
        bottom = min(top + _rows_at_once(), width + height)
        for column in range(0, min(bottom, width), TILE):
            first, pivots, step = max(top, column), panel + column * width, TILE * column
            left = panel + first * width
            tiles = left + step, left + step + TILE * width, left + step + 2 * TILE * width
            _subtract(memory, pivots, column, tiles, left, width, bottom - first)
            if first == column:
                lost += _factor_tile(memory, pivots + step)
            for row in range(max(top, column + TILE), bottom, TILE):
                _divide_tile(memory, panel + row * width + step, pivots + step)
    return lost


@helper
def _in_triangle(start: int, row: int, column: int) -> Any:
    """The tile at (row, column), and the two beneath it."""
    at = start + (row * (row + TILE) >> 1) + TILE * column
    return at, at + TILE * (row + TILE), at + TILE * (2 * row + 3 * TILE)


@helper
def _update(memory: Tiles, below: int, width: int, update: int, height: int) -> None:
    for top in range(0, height, _rows_at_once()):
        bottom = min(top + _rows_at_once(), height)
        for column in range(0, bottom, TILE):
            first = max(top, column)
            tiles, left = _in_triangle(update, first, column), below + first * width
            _subtract(memory, below + column * width, width, tiles, left, width, bottom - first)


@helper
def _element_panel(memory: Tiles, strains: Tiles, roots: Array, element: int, height: int) -> None:
    count = roots.shape[2]
    for point in range(8):
        for row in range(0, height, TILE):
            at = row * STRAINS + 6 * TILE * point
            for i in range(6):
                column = zero(memory)
                for j in range(i + 1):
                    root = number(roots, (6 * i + j) * count + 8 * element + point)
                    column = plus_product(
                        column, get(strains, element * STRAINS * SLOTS + at + TILE * j), root
                    )
                put(memory, at + TILE * i, column)


@helper
def _element_stiffness(memory: Tiles, update: int, height: int) -> None:
    for column in range(0, height, TILE):
        for row in range(column, height, _rows_at_once()):
            (one, two, three), right, left = (
                _in_triangle(update, row, column),
                column * STRAINS,
                row * STRAINS,
            )
            second, third = left + TILE * STRAINS, left + 2 * TILE * STRAINS
            if row + TILE == height:
                set_products(memory, right, STRAINS, one, left)
            elif row + 2 * TILE == height or has_avx512():
                set_products(memory, right, STRAINS, one, left, two, second)
            else:
                set_products(memory, right, STRAINS, one, left, two, second, three, third)


@kernel
def factorise(
    memory: Tiles,
    tasks: Integers,
    columns: Integers,
    runs: Integers,
    padding: Integers,
    strains: Tiles,
    roots: Array,
) -> int:
    """Counts the pivots lost to rounding. The root's update ends as the last unknown's stiffness."""
    lost = 0
    for task in range(len(tasks)):
        kind, panel, width = tasks[task, KIND], tasks[task, PANEL], tasks[task, WIDTH]
        update, height = tasks[task, UPDATE], tasks[task, HEIGHT]
        if kind == OPEN:
            _clear(memory, update, height * (height + TILE) // 2)
            _clear(memory, panel, width * (width + height))
            continue
        if kind == ELEMENT:
            _element_panel(memory, strains, roots, tasks[task, FIRST], height)
            _element_stiffness(memory, update, height)
        else:
            if task == len(tasks) - 1:
                for at in padding:
                    memory[at] = 1.0
            lost += _factor_panel(memory, panel, width, height)
            _update(memory, panel + width * width, width, update, height)
        first = tasks[task, ROWS]
        for run in range(tasks[task, RUNS], tasks[task, RUNS_END]):
            source, bits, start = number(runs, 6 * run), number(runs, 6 * run + 1), 0
            for part in (2, 4):
                target, end = number(runs, 6 * run + part), number(runs, 6 * run + part + 1)
                for j in range(start, end):
                    at = target + number(columns, first + j)
                    put(memory, at, plus_rows(get(memory, at), get(memory, source + TILE * j), bits))
                start = end
    return lost


@kernel
def forward(memory: Tiles, tasks: Integers, rows: Integers, vector: Array, scratch: Array) -> None:
    """Overwrites the right-hand side with L⁻¹ of it, and its last unknown with the force that is left."""
    for task in range(len(tasks)):
        if tasks[task, KIND] != CLOSE:
            continue
        panel, width, first = tasks[task, PANEL], tasks[task, WIDTH], tasks[task, FIRST]
        for row in range(0, width + tasks[task, HEIGHT], TILE):
            tiles, even, odd = panel + row * width, zero(vector), zero(vector)
            for j in range(0, min(row, width), 2):
                even = plus_product(even, get(memory, tiles + TILE * j), number(vector, first + j))
                odd = plus_product(odd, get(memory, tiles + TILE * j + TILE), number(vector, first + j + 1))
            put(scratch, 0, plus_product(even, odd, 1.0))
            for i in range(TILE):
                total = scratch[i]
                if row >= width:
                    vector[rows[tasks[task, ROWS] + row - width + i]] -= total
                    continue
                for j in range(row, row + i):
                    total += number(memory, tiles + TILE * j + i) * number(vector, first + j)
                pivot = number(memory, tiles + TILE * (row + i) + i)
                vector[first + row + i] = (vector[first + row + i] - total) * pivot


@kernel
def backward(memory: Tiles, tasks: Integers, rows: Integers, vector: Array, scratch: Array) -> None:
    """Completes the solution, once the last unknown holds its value and the spare holds zero."""
    for task in range(len(tasks) - 1, -1, -1):
        if tasks[task, KIND] != CLOSE:
            continue
        panel, width, first = tasks[task, PANEL], tasks[task, WIDTH], tasks[task, FIRST]
        _clear(scratch, TILE, TILE * width)
        for row in range(width + tasks[task, HEIGHT] - TILE, -TILE, -TILE):
            tiles = panel + row * width
            for i in range(TILE - 1, -1, -1):
                if row >= width:
                    scratch[i] = vector[rows[tasks[task, ROWS] + row - width + i]]
                    continue
                column = tiles + TILE * (row + i)
                total = vector[first + row + i] - summed(get(scratch, TILE * (row + i + 1)))
                for k in range(i + 1, TILE):
                    total -= number(memory, column + k) * number(scratch, k)
                scratch[i] = vector[first + row + i] = total * number(memory, column + i)
            solved = get(scratch, 0)
            for at in range(0, TILE * min(row, width), TILE):
                put(
                    scratch, TILE + at, plus_product(get(scratch, TILE + at), get(memory, tiles + at), solved)
                )
