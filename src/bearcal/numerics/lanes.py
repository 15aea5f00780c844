"""A Numba number type that holds one value for each of several problems, in a vector register.

Problems that share a mesh topology run the same instructions, so they are solved side by side. Lanes never
mix: a problem's result is the same to the last bit whichever problems it shares a register with.
LLVM splits the vectors to fit the processor.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, njit, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

from bearcal.arrays import Array

LANES = 4

Lanes = Any  # exists only inside compiled code
Indices = NDArray[np.int32]

# Kernels allocate nothing, so they can do without reference counting, which would dominate small helpers.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
_INLINED: dict[str, Any] = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
kernel: Callable[..., Any] = njit(cache=True, **_OPTIONS)
helper: Callable[..., Any] = njit(**_OPTIONS, **_INLINED)
intrinsic: Callable[..., Any] = extending.intrinsic

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name=f"Lanes{LANES}")


_lanes = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def zeros(*shape: int) -> Array:
    """An array of this shape with a last axis of lanes, aligned so that no vector spans two cache lines."""
    count = int(np.prod(shape)) * LANES
    buffer = np.zeros(count + 8)
    start = -buffer.ctypes.data % 64 // 8
    return buffer[start : start + count].reshape(*shape, LANES)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    index = context.cast(builder, args[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [index], inbounds=True)


def _vector(context: Any, builder: Any, value: Any, numba_type: Any) -> Any:
    if numba_type == _lanes:
        return value
    scalar = context.cast(builder, value, numba_type, types.float64)
    first = builder.insert_element(_VECTOR(ir.Undefined), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)([0] * LANES))


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """The vector at a flat index, counted in vectors, of an array from `zeros`. Unchecked."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=8)

    return _lanes(array, index), generate


@intrinsic
def store(typing: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        vector = _vector(context, builder, args[2], signature.args[2])
        builder.store(vector, _address(context, builder, signature, args), align=8)

    return types.void(array, index, value), generate


@intrinsic
def number(typing: Any, array: Any, at: Any) -> Any:
    """One entry of any array, at a flat index. Unchecked, which saves allowing for a negative one."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(array)(context, builder, args[0]).data
        return builder.load(builder.gep(data, [context.cast(builder, args[1], at, types.intp)]))

    return array.dtype(array, at), generate


def targets_avx512(context: Any) -> bool:
    return "+avx512f" in context.codegen().magic_tuple()[2]


@intrinsic
def has_avx512(typing: Any) -> Any:
    """A constant in compiled code. With it there are 32 vector registers, and otherwise 16."""
    return types.boolean(), lambda context, *_: ir.IntType(1)(targets_avx512(context))


def _vectors(context: Any, builder: Any, signature: Any, args: Any) -> list[Any]:
    return [_vector(context, builder, *pair) for pair in zip(args, signature.args, strict=True)]


def _define(symbol: Any, instruction: str) -> None:
    """An arithmetic operator on two vectors, either of which may be a plain number."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return getattr(builder, instruction)(
            *_vectors(context, builder, signature, args), flags=("contract",)
        )

    type_callable(symbol)(lambda typing: lambda a, b: _lanes if _lanes in (a, b) else None)
    for operands in ((_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)):
        lower_builtin(symbol, *operands)(generate)


_define(operator.add, "fadd")
_define(operator.iadd, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")


@intrinsic
def maximum(typing: Any, first: Any, second: Any) -> Any:
    """The first argument, unless the second is greater."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        a, b = _vectors(context, builder, signature, args)
        return builder.select(builder.fcmp_ordered(">", b, a), b, a)

    return _lanes(first, second), generate


@intrinsic
def broadcast(typing: Any, value: Any) -> Any:
    """A number in every lane."""
    return _lanes(value), lambda context, builder, signature, args: _vector(context, builder, args[0], value)


@intrinsic
def sqrt(typing: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, f"llvm.sqrt.v{LANES}f64"), args
        )

    return _lanes(_lanes), generate


@helper
def absolute(value: Lanes) -> Lanes:
    return maximum(value, 0.0 - value)


@helper
def load3(array: Array, index: int) -> Lanes:
    return load(array, index), load(array, index + 1), load(array, index + 2)


@helper
def store3(array: Array, index: int, values: Lanes) -> None:
    store(array, index, values[0])
    store(array, index + 1, values[1])
    store(array, index + 2, values[2])


@helper
def load4(array: Array, index: int) -> Lanes:
    return load(array, index), load(array, index + 1), load(array, index + 2), load(array, index + 3)


@helper
def store4(array: Array, index: int, values: Lanes) -> None:
    store3(array, index, values)
    store(array, index + 3, values[3])


@helper
def add_to(array: Array, index: int, value: Lanes) -> None:
    store(array, index, load(array, index) + value)
