"""Dense matrices in 8 × 8 tiles, and a Numba type that holds a tile's column in vector registers.

Entry (i, j) of a row of tiles lies at 8 j + i from its start. Offsets count numbers, and are unchecked.
A column has the precision of the array that it came from, and arithmetic has that of its first operand.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import models, register_model
from numpy.typing import NDArray

from bearcal.numerics.lanes import intrinsic, targets_avx512

TILE = 8

Tiles = NDArray[np.floating]

_FUSED = ("contract",)


class _Column(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.vector = ir.VectorType(ir.FloatType() if dtype.bitwidth == 32 else ir.DoubleType(), TILE)
        super().__init__(name=f"TileColumn{dtype.bitwidth}")


@register_model(_Column)
class _ColumnModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, numba_type.vector)


def aligned(size: int) -> Tiles:
    """Zeros that start on a cache line."""
    buffer = np.zeros(size + TILE)
    start = -buffer.ctypes.data % 64 // 8
    return buffer[start : start + size]


def _pointer(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.gep(data, [context.cast(builder, args[1], signature.args[1], types.intp)])


def _load(builder: Any, pointer: Any, vector: Any) -> Any:
    return builder.load(builder.bitcast(pointer, vector.as_pointer()), align=4)


def _store(builder: Any, pointer: Any, value: Any) -> None:
    builder.store(value, builder.bitcast(pointer, value.type.as_pointer()), align=4)


def _as(builder: Any, value: Any, vector: Any) -> Any:
    """A number or a column, as this kind of vector."""
    is_column = isinstance(value.type, ir.VectorType)
    if (given := value.type.element if is_column else value.type) != vector.element:
        convert = builder.fpext if given == ir.FloatType() else builder.fptrunc
        value = convert(value, vector if is_column else vector.element)
    if is_column:
        return value
    first = builder.insert_element(vector(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), vector.count)(None))


@intrinsic
def get(typing: Any, array: Any, at: Any) -> Any:
    column = _Column(array.dtype)
    return column(array, at), lambda *call: _load(call[1], _pointer(*call), column.vector)


@intrinsic
def put(typing: Any, array: Any, at: Any, column: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        value = _as(builder, args[2], _Column(array.dtype).vector)
        _store(builder, _pointer(context, builder, signature, args), value)

    return types.void(array, at, column), generate


@intrinsic
def zero(typing: Any, array: Any) -> Any:
    """In the precision of `array`."""
    column = _Column(array.dtype)
    return column(array), lambda *_: column.vector(None)


@intrinsic
def times(typing: Any, column: Any, factor: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.fmul(args[0], _as(builder, args[1], column.vector))

    return column(column, factor), generate


def _fused(instruction: str) -> Any:
    def definition(typing: Any, total: Any, column: Any, factor: Any) -> Any:
        """`factor` is a number or a column."""

        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            product = builder.fmul(*(_as(builder, one, total.vector) for one in args[1:]), flags=_FUSED)
            return getattr(builder, instruction)(args[0], product, flags=_FUSED)

        return total(total, column, factor), generate

    return intrinsic(definition)


plus_product, minus_product = _fused("fadd"), _fused("fsub")


@intrinsic
def plus_rows(typing: Any, total: Any, column: Any, bits: Any) -> Any:
    """Adds only the rows whose bit is set."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        mask = builder.bitcast(builder.trunc(args[2], ir.IntType(TILE)), ir.VectorType(ir.IntType(1), TILE))
        if targets_avx512(context):
            return builder.select(mask, builder.fadd(args[0], args[1]), args[0])
        # That would become a masked store, which takes AMD's processors ten times as long as a plain one.
        return builder.fadd(args[0], builder.select(mask, args[1], total.vector(None)))

    return total(total, column, bits), generate


@intrinsic
def summed(typing: Any, column: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        total = args[0]
        for step in (4, 2, 1):
            partners = ir.VectorType(ir.IntType(32), TILE)([row ^ step for row in range(TILE)])
            total = builder.fadd(total, builder.shuffle_vector(total, total, partners))
        return builder.extract_element(total, ir.IntType(32)(0))

    return column.dtype(column), generate


def _block(
    builder: Any, vector: Any, rows: Any, right: Any, count: Any, columns: range, is_new: bool
) -> None:
    """One pass over the `count` products, with a register for each of `rows` and `columns`."""
    at = ir.IntType(64)
    places = [[builder.gep(tile, [at(TILE * j)]) for j in columns] for tile, _ in rows]
    sums = [
        [
            cgutils.alloca_once_value(builder, vector(None) if is_new else _load(builder, one, vector))
            for one in row
        ]
        for row in places
    ]
    add = builder.fadd if is_new else builder.fsub
    with cgutils.for_range(builder, builder.lshr(count, at(2))) as loop:
        for within in range(4):
            step = builder.add(builder.mul(loop.index, at(4 * TILE)), at(within * TILE))
            across = builder.gep(right, [step])
            down = [_load(builder, builder.gep(left, [step]), vector) for _, left in rows]
            for k, j in enumerate(columns):
                factor = _as(builder, builder.load(builder.gep(across, [at(j)])), vector)
                for row, column in zip(sums, down, strict=True):
                    product = builder.fmul(column, factor, flags=_FUSED)
                    builder.store(add(builder.load(row[k]), product, flags=_FUSED), row[k])
    for row, totals in zip(places, sums, strict=True):
        for place, total in zip(row, totals, strict=True):
            _store(builder, place, builder.load(total))


def _products(is_new: bool) -> Any:
    def definition(typing: Any, array: Any, right: Any, count: Any, *pairs: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
            data = context.make_array(array)(context, builder, args[0]).data
            offsets = [builder.gep(data, [offset]) for offset in cgutils.unpack_tuple(builder, args[3])]
            rows, across = list(zip(offsets[::2], offsets[1::2], strict=True)), builder.gep(data, [args[1]])
            vector = _Column(array.dtype).vector
            if targets_avx512(context):
                _block(builder, vector, rows, across, args[2], range(TILE), is_new)
                return
            # Sixteen registers of 256 bits hold 3 × 4 sums and their operands.
            vector = ir.VectorType(vector.element, 256 // array.dtype.bitwidth)
            parts = [
                [builder.gep(one, [args[1].type(first)]) for one in row]
                for row in rows
                for first in range(0, TILE, vector.count)
            ]
            tall, wide = 2 if len(parts) % 3 else 3, TILE if len(parts) == 1 else 4
            for first in range(0, len(parts), tall):
                for j in range(0, TILE, wide):
                    _block(
                        builder,
                        vector,
                        parts[first : first + tall],
                        across,
                        args[2],
                        range(j, j + wide),
                        is_new,
                    )

        offsets = types.StarArgTuple.from_types([types.intp] * len(pairs))
        return types.void(array, types.intp, types.intp, offsets), generate

    return intrinsic(definition)


# Of (array, right, count, tile, left, tile, left, ...): each tile −= or = its left × rightᵀ, over `count`
# columns, a multiple of four. The sums stay in registers, and each is rounded alike on any processor.
subtract_products, set_products = _products(is_new=False), _products(is_new=True)
