"""WIDTH unsigned bytes at a time, behind raw pointers. Nothing checks an index."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import models, register_model

from ...compiling import call_llvm, primitive

WIDTH = 64
FULL = 255

Bytes = Any

_BYTE, _WORD, _INDEX = ir.IntType(8), ir.IntType(64), ir.IntType(32)
_VECTOR = ir.VectorType(_BYTE, WIDTH)
_BYTES = types.CPointer(types.uint8)


class _Lanes(types.Type):  # type: ignore[misc]
    pass


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        super().__init__(manager, lanes, _VECTOR)


_LANES = _Lanes(name="ulafit.bytes")


def _address(builder: Any, values: Any) -> Any:
    return builder.bitcast(builder.gep(values[0], values[1:2]), _VECTOR.as_pointer())


@primitive
def bytes_of(_: Any, table: Any) -> Any:
    """The bytes of a contiguous table, which the caller keeps alive."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.make_array(table)(context, builder, values[0]).data

    return _BYTES(table), emit


@primitive
def load(_: Any, row: Any, at: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(builder, values), align=1, typ=_VECTOR)

    return _LANES(_BYTES, types.int64), emit


@primitive
def store(_: Any, row: Any, at: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(builder, values), align=1)

    return types.void(_BYTES, types.int64, _LANES), emit


@primitive
def spread(_: Any, number: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = builder.insert_element(_VECTOR(None), builder.trunc(values[0], _BYTE), _INDEX(0))
        return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, WIDTH)(None))

    return _LANES(types.int64), emit


@primitive
def add(_: Any, one: Any, other: Any) -> Any:
    """A sum stops at FULL."""
    name = f"uadd.sat.v{WIDTH}i8"
    return _LANES(one, other), lambda _, builder, __, v: call_llvm(builder, name, _VECTOR, *v)


@primitive
def lesser(_: Any, one: Any, other: Any) -> Any:
    name = f"umin.v{WIDTH}i8"
    return _LANES(one, other), lambda _, builder, __, v: call_llvm(builder, name, _VECTOR, *v)


@primitive
def least(_: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        byte = call_llvm(builder, f"vector.reduce.umin.v{WIDTH}i8", _BYTE, *values)
        return builder.zext(byte, _WORD)

    return types.int64(lanes), emit


@primitive
def count_equal(_: Any, one: Any, other: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.ctpop(builder.bitcast(builder.icmp_unsigned("==", *values), _WORD))

    return types.int64(one, other), emit
