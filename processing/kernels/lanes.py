"""Sixteen numbers as one value inside a kernel, for loops that the compiler would not vectorise by itself.

LLVM splits them over whatever registers the machine has. Each lane takes plain IEEE steps, so every machine
gives the same bits. Lanes add, subtract, multiply, divide and compare with lanes or with one number.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

WIDTH, SIDE = 16, 4  # in a row, and as a square

Lanes = Any  # float32, int32, or the booleans of a comparison

_INDEX = ir.IntType(32)
_LLVM_TYPES = {types.float32: ir.FloatType(), types.int32: _INDEX, types.boolean: ir.IntType(1)}


def zeros(*shape: int) -> np.ndarray:
    """Of float32, beginning at a cache line. In NumPy's own arrays, every load would straddle two."""
    room = np.zeros(math.prod(shape) + WIDTH, np.float32)
    first = -room.__array_interface__["data"][0] // room.itemsize % WIDTH
    return room[first : first - WIDTH].reshape(shape)


class _LanesType(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"lanes({dtype})")


@register_model(_LanesType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _LanesType) -> None:
        super().__init__(manager, lanes, ir.VectorType(_LLVM_TYPES[lanes.dtype], WIDTH))


def _lanes_for(kind: Any) -> _LanesType:
    if isinstance(kind, _LanesType):
        return kind
    return _LanesType(types.float32 if isinstance(kind, types.Float) else types.int32)


def _as_lanes(context: Any, builder: Any, value: Any, kind: Any, lanes: _LanesType) -> Any:
    if kind == lanes:
        return value
    empty = ir.Constant(context.get_value_type(lanes), ir.Undefined)
    first = builder.insert_element(empty, context.cast(builder, value, kind, lanes.dtype), _INDEX(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(_INDEX, WIDTH), [0] * WIDTH))


def _pointer(context: Any, builder: Any, array_type: Any, array: Any, index: Any, width: int = WIDTH) -> Any:
    start = builder.gep(context.make_array(array_type)(context, builder, array).data, [index])
    return builder.bitcast(start, ir.VectorType(context.get_data_type(array_type.dtype), width).as_pointer())


def _as_stored(builder: Any, array_type: Any, lanes: Any) -> Any:
    is_bytes = array_type.dtype == types.uint8
    return builder.trunc(lanes, ir.VectorType(ir.IntType(8), WIDTH)) if is_bytes else lanes


def _is_plain(array: Any) -> bool:
    return array.layout == "C" and array.dtype in (types.float32, types.uint8)


@intrinsic
def spread(_typing: Any, number: Any) -> Any:
    """The same number in every lane."""
    lanes = _lanes_for(number)
    return lanes(number), lambda context, builder, _, values: _as_lanes(
        context, builder, values[0], number, lanes
    )


@intrinsic
def load(_typing: Any, array: Any, _index: Any) -> Any:
    """From a float32 or uint8 array, counted as flat. Nothing checks that the index is in bounds."""
    lanes = _lanes_for(array.dtype)

    def build(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        found = builder.load(_pointer(context, builder, array, *values), align=1)
        return builder.zext(found, context.get_value_type(lanes)) if array.dtype == types.uint8 else found

    return (lanes(array, types.intp), build) if _is_plain(array) else None


@intrinsic
def store(_typing: Any, array: Any, _index: Any, lanes: Any) -> Any:
    def build(context: Any, builder: Any, _signature: Any, values: Any) -> None:
        pointer = _pointer(context, builder, array, *values[:2])
        builder.store(_as_stored(builder, array, values[2]), pointer, align=1)

    fits = _is_plain(array) and lanes == _lanes_for(array.dtype)
    return (types.void(array, types.intp, lanes), build) if fits else None


@intrinsic
def store_square(_typing: Any, array: Any, _index: Any, _columns: Any, lanes: Any) -> Any:
    """As four rows of four, in an array whose rows have so many columns."""

    def build(context: Any, builder: Any, _signature: Any, values: Any) -> None:
        index, columns, stored = values[1], values[2], _as_stored(builder, array, values[3])
        for first in range(0, WIDTH, SIDE):
            chosen = ir.Constant(ir.VectorType(_INDEX, SIDE), list(range(first, first + SIDE)))
            pointer = _pointer(context, builder, array, values[0], index, SIDE)
            builder.store(builder.shuffle_vector(stored, stored, chosen), pointer, align=1)
            index = builder.add(index, columns)

    fits = _is_plain(array) and lanes == _lanes_for(array.dtype)
    return (types.void(array, types.intp, types.intp, lanes), build) if fits else None


@intrinsic
def has(_typing: Any, lanes: Any, bits: Any) -> Any:
    """Which of these whole numbers have any of the bits."""

    def build(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        common = builder.and_(values[0], _as_lanes(context, builder, values[1], bits, lanes))
        return builder.icmp_unsigned("!=", common, ir.Constant(common.type, None))

    return _LanesType(types.boolean)(lanes, bits), build


@intrinsic
def where(_typing: Any, condition: Any, chosen: Any, other: Any) -> Any:
    lanes = _lanes_for(other if isinstance(other, _LanesType) else chosen)

    def build(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        choices = zip(values[1:], (chosen, other), strict=True)
        return builder.select(values[0], *(_as_lanes(context, builder, *each, lanes) for each in choices))

    return lanes(condition, chosen, other), build


@intrinsic
def magnitude(_typing: Any, lanes: Any) -> Any:
    def build(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        bits = ir.VectorType(_INDEX, WIDTH)
        unsigned = builder.and_(builder.bitcast(values[0], bits), ir.Constant(bits, [0x7FFFFFFF] * WIDTH))
        return builder.bitcast(unsigned, context.get_value_type(lanes))

    return lanes(lanes), build


@intrinsic
def multiply_add(_typing: Any, lanes: Any, factor: Any, term: Any) -> Any:
    """`lanes * factor + term`, rounded once."""

    def build(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        vector = context.get_value_type(lanes)
        fused = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(vector, [vector] * 3), f"llvm.fma.v{WIDTH}f32"
        )
        operands = zip(values, (lanes, factor, term), strict=True)
        return builder.call(fused, [_as_lanes(context, builder, *each, lanes) for each in operands])

    return lanes(lanes, factor, term), build


def _define(operation: Any, step: Callable[..., Any], *, compares: bool = False) -> None:
    @intrinsic
    def apply(_typing: Any, left: Any, right: Any) -> Any:
        lanes = left if isinstance(left, _LanesType) else right

        def build(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
            operands = zip(values, (left, right), strict=True)
            return step(builder, *(_as_lanes(context, builder, *each, lanes) for each in operands))

        return (_LanesType(types.boolean) if compares else lanes)(left, right), build

    @overload(operation, jit_options={"forceinline": True})
    def for_lanes(left, right):  # type: ignore[no-untyped-def]  # numba compares it with the lambda's signature
        if isinstance(left, _LanesType) or isinstance(right, _LanesType):
            return lambda left, right: apply(left, right)
        return None


for _operation, _step in (
    (operator.add, ir.IRBuilder.fadd),
    (operator.iadd, ir.IRBuilder.fadd),
    (operator.sub, ir.IRBuilder.fsub),
    (operator.mul, ir.IRBuilder.fmul),
    (operator.truediv, ir.IRBuilder.fdiv),
    (operator.and_, ir.IRBuilder.and_),
    (operator.or_, ir.IRBuilder.or_),
    (operator.ior, ir.IRBuilder.or_),
):
    _define(_operation, _step)
for _operation, _sign in (operator.le, "<="), (operator.lt, "<"), (operator.ge, ">="), (operator.gt, ">"):
    _define(_operation, lambda builder, *both, sign=_sign: builder.fcmp_ordered(sign, *both), compares=True)
