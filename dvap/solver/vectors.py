"""Rows of `WIDTH` numbers that compiled code works on as one. Python cannot call these.

numba leaves so short a loop as it is. LLVM turns its own vectors into the widest instructions that
the processor has, and into ordinary ones where it has none.
"""

from collections.abc import Callable
from typing import Any, NewType, cast

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from dvap.problem.arrays import Floats

WIDTH = 16

Vector = NewType("Vector", object)

_IN_LLVM = ir.VectorType(ir.DoubleType(), WIDTH)
_ALIGNMENT = 8  # bytes, which is all that an array of floats promises


class _VectorType(numba.types.Type):
    pass


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _IN_LLVM)


_VECTOR = _VectorType("vector")


def _address(context: Any, builder: Any, kind: Any, table: Any, row: Any) -> Any:
    """Of a row in a contiguous table."""
    data = context.make_array(kind)(context, builder, table).data
    first = builder.gep(data, [builder.mul(row, row.type(WIDTH))])
    return builder.bitcast(first, _IN_LLVM.as_pointer())


def _read(_: Any, table: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, table, *args), align=_ALIGNMENT)

    return _VECTOR(table, numba.int64), emit


def _write(_: Any, table: Any, row: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, table, *args[:2]), align=_ALIGNMENT)
        return context.get_dummy_value()

    return numba.void(table, numba.int64, _VECTOR), emit


def _repeated(_: Any, number: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, args: Any) -> Any:
        first = builder.insert_element(_IN_LLVM(None), args[0], cgutils.int32_t(0))
        return builder.shuffle_vector(first, first, ir.VectorType(cgutils.int32_t, WIDTH)(None))

    return _VECTOR(numba.float64), emit


def _plus(_: Any, a: Any, b: Any) -> Any:
    return _VECTOR(_VECTOR, _VECTOR), lambda _, builder, __, args: builder.fadd(*args)


def _lesser(_: Any, a: Any, b: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, args: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *args), *args)

    return _VECTOR(_VECTOR, _VECTOR), emit


def _any_below(_: Any, a: Any, b: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, args: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered("<", *args), ir.IntType(WIDTH))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return numba.boolean(_VECTOR, _VECTOR), emit


read = cast(Callable[[Floats, int], Vector], intrinsic(_read))  # a table's row
write = cast(Callable[[Floats, int, Vector], None], intrinsic(_write))
repeated = cast(Callable[[float], Vector], intrinsic(_repeated))
plus = cast(Callable[[Vector, Vector], Vector], intrinsic(_plus))
lesser = cast(Callable[[Vector, Vector], Vector], intrinsic(_lesser))
any_below = cast(Callable[[Vector, Vector], bool], intrinsic(_any_below))
