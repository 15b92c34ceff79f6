"""What kernels need, and numba has no word for."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


@intrinsic
def multiply_add(_typing: Any, _number: Any, _factor: Any, _term: Any) -> Any:
    """`number * factor + term` in float32, rounded once, and so the same on every machine."""
    single = types.float32
    return single(single, single, single), lambda _context, builder, _, values: builder.fma(*values)


@intrinsic
def prefetch(_typing: Any, array: Any, _index: Any) -> Any:
    """Ask for an element of an array, counted as flat, to be brought near. It may be out of bounds."""

    def build(context: Any, builder: Any, _signature: Any, values: Any) -> None:
        place = builder.gep(context.make_array(array)(context, builder, values[0]).data, [values[1]])
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        fetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(fetch, [builder.bitcast(place, cgutils.voidptr_t), *map(cgutils.int32_t, (0, 2, 1))])

    return types.void(array, types.intp), build


@intrinsic
def borrowed(_typing: Any, arguments: Any) -> Any:
    """A tuple whose arrays count no references. Only for a kernel's own arguments, which its caller holds.

    Each row that is handed to a step would else cost two atomic operations.
    """

    def build(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        def without_owner(kind: Any, value: Any) -> Any:
            if isinstance(kind, types.Array):
                array = context.make_array(kind)(context, builder, value)
                array.meminfo = array.meminfo.type(None)
                return array._getvalue()
            for place, member in enumerate(kind if isinstance(kind, types.BaseTuple) else ()):
                part = without_owner(member, builder.extract_value(value, place))
                value = builder.insert_value(value, part, place)
            return value

        return without_owner(arguments, values[0])

    return arguments(arguments), build
