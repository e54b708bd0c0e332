"""Several 64-bit words at a time, for kernels that treat WIDTH search states alike with no branch.

`Lanes` take the integer operators, lane by lane, with plain integers spread over all lanes. `>>`
fills with zeros, and a shift must be by 0 to 63. A comparison gives `Flags`, one bit per lane.
LLVM turns these into whatever vector instructions the processor has.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_builtin
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import models, register_model

from ...compiling import call_llvm, helper, primitive

_FEATURES = cpu_target.target_context.codegen().magic_tuple()[2].split(",")
WIDTH = 8 if "+avx512f" in _FEATURES else 4

Lanes = Any
Flags = Any

_WORD, _BIT, _INDEX = ir.IntType(64), ir.IntType(1), ir.IntType(32)


class _Vector(types.Type):  # type: ignore[misc]
    def __init__(self, bits: int) -> None:
        super().__init__(name=f"ulafit.vector{bits}")
        self.llvm = ir.VectorType(ir.IntType(bits), WIDTH)


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: _Vector) -> None:
        super().__init__(manager, vector, vector.llvm)


_LANES, _FLAGS = _Vector(64), _Vector(1)


def _as_vectors(context: Any, builder: Any, kinds: Any, values: Any, vector: _Vector) -> list[Any]:
    vectors = []
    for kind, value in zip(kinds, values, strict=True):
        if not isinstance(kind, _Vector):
            word = context.cast(
                builder, value, kind, types.int64 if vector == _LANES else types.boolean
            )
            first = builder.insert_element(vector.llvm(None), word, _INDEX(0))
            value = builder.shuffle_vector(first, first, ir.VectorType(_INDEX, WIDTH)(None))
        vectors.append(value)
    return vectors


def _define(function: Any, emit: Callable[..., Any], result: _Vector | None = None) -> None:
    """Give a Python operator its meaning where an operand is a vector."""

    @infer_global(function)
    class Template(AbstractTemplate):  # type: ignore[misc]
        def generic(self, kinds: Any, keywords: Any) -> Any:
            vectors = {kind for kind in kinds if isinstance(kind, _Vector)}
            return (result or vectors.pop())(*kinds) if len(vectors) == 1 else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = _LANES if _LANES in signature.args else _FLAGS
        return emit(builder, *_as_vectors(context, builder, signature.args, values, vector))

    scalars = (types.Integer, types.Boolean)
    pairs = [(_Vector, each) for each in scalars] + [(each, _Vector) for each in scalars]
    for kinds in [(_Vector,), (_Vector, _Vector), *pairs]:
        lower_builtin(function, *kinds)(lower)


for _name, _emit in {
    "and": ir.IRBuilder.and_,
    "or": ir.IRBuilder.or_,
    "xor": ir.IRBuilder.xor,
    "add": ir.IRBuilder.add,
    "sub": ir.IRBuilder.sub,
    "mul": ir.IRBuilder.mul,
    "lshift": ir.IRBuilder.shl,
    "rshift": ir.IRBuilder.lshr,
}.items():
    _define(getattr(operator, f"__{_name}__"), _emit)
    _define(getattr(operator, f"__i{_name}__"), _emit)
_define(operator.invert, lambda builder, a: builder.xor(a, a.type([-1] * WIDTH)))
for _name, _sign in {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}.items():
    _define(
        getattr(operator, _name),
        lambda builder, a, b, sign=_sign: builder.icmp_signed(sign, a, b),
        _FLAGS,
    )


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Of table[row, column], from the first three arguments."""
    kind = signature.args[0]
    table = context.make_array(kind)(context, builder, values[0])
    index = [context.cast(builder, values[i], signature.args[i], types.intp) for i in (1, 2)]
    return cgutils.get_item_pointer(context, builder, kind, table, index)


def _store(builder: Any, vector: Any, address: Any) -> None:
    builder.store(vector, builder.bitcast(address, _LANES.llvm.as_pointer()), align=8)


def _packing_order(builder: Any, flags: Any) -> Any:
    """For AVX2, which moves half words: those of the flagged lanes come first."""
    order = ir.VectorType(_INDEX, 2 * WIDTH)
    if (table := builder.module.globals.get("packing_orders")) is None:
        rows = [
            sorted(range(2 * WIDTH), key=lambda half: not pattern >> half // 2 & 1)
            for pattern in range(1 << WIDTH)
        ]
        orders = ir.ArrayType(order, len(rows))([order(row) for row in rows])
        table = cgutils.global_constant(builder.module, "packing_orders", orders)
    pattern = builder.zext(builder.bitcast(flags, ir.IntType(WIDTH)), _WORD)
    return builder.load(builder.gep(table, [_WORD(0), pattern]))


@primitive
def load(_: Any, table: Any, row: Any, column: Any) -> Any:
    """table[row, column : column + WIDTH]"""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, signature, values)
        vector = builder.bitcast(address, _LANES.llvm.as_pointer())
        return builder.load(vector, align=8, typ=_LANES.llvm)

    return _LANES(table, row, column), emit


@primitive
def store(_: Any, table: Any, row: Any, column: Any, lanes: Any) -> Any:
    """table[row, column : column + WIDTH] = lanes"""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        _store(builder, values[3], _address(context, builder, signature, values))

    return types.void(table, row, column, lanes), emit


@primitive
def append(_: Any, table: Any, row: Any, column: Any, lanes: Any, flags: Any) -> Any:
    """Store the flagged lanes side by side. The rest of the WIDTH cells may be overwritten."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address, (vector, kept) = _address(context, builder, signature, values), values[3:]
        if "+avx512f" in _FEATURES:
            name = "x86.avx512.mask.compress.v8i64"
            _store(builder, call_llvm(builder, name, vector.type, vector, vector, kept), address)
        elif "+avx2" in _FEATURES:
            order = _packing_order(builder, kept)
            halves = builder.bitcast(vector, order.type)
            packed = call_llvm(builder, "x86.avx2.permd", order.type, halves, order)
            _store(builder, builder.bitcast(packed, vector.type), address)
        else:
            for lane in map(_INDEX, range(WIDTH)):
                builder.store(builder.extract_element(vector, lane), address)
                step = builder.zext(builder.extract_element(kept, lane), _WORD)
                address = builder.gep(address, [step])

    return types.void(table, row, column, lanes, flags), emit


@primitive
def where(_: Any, flags: Any, chosen: Any, otherwise: Any) -> Any:
    """`chosen` in the flagged lanes, and `otherwise` in the rest."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        both = _as_vectors(context, builder, signature.args[1:], values[1:], _LANES)
        return builder.select(values[0], *both)

    return _LANES(flags, chosen, otherwise), emit


@primitive
def spread(_: Any, word: Any) -> Any:
    """The same word in every lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _as_vectors(context, builder, signature.args, values, _LANES)[0]

    return _LANES(word), emit


@primitive
def lane_numbers(_: Any) -> Any:
    """0 to WIDTH - 1."""
    return _LANES(), lambda *_: _LANES.llvm(list(range(WIDTH)))


@primitive
def popcount(_: Any, lanes: Any) -> Any:
    """The number of bits set in each lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return call_llvm(builder, f"ctpop.v{WIDTH}i64", _LANES.llvm, values[0])

    return _LANES(lanes), emit


@primitive
def leading_zeros(_: Any, lanes: Any) -> Any:
    """64 for a lane that is 0."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return call_llvm(builder, f"ctlz.v{WIDTH}i64", _LANES.llvm, values[0], _BIT(0))

    return _LANES(lanes), emit


@primitive
def count(_: Any, flags: Any) -> Any:
    """The number of flagged lanes."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        packed = builder.bitcast(values[0], ir.IntType(WIDTH))
        return builder.ctpop(builder.zext(packed, _WORD))

    return types.int64(flags), emit


@helper
def larger(one: Lanes, other: Lanes) -> Lanes:
    return where(one > other, one, other)


@helper
def low_bits(bits: Lanes) -> Lanes:
    """A mask of the lowest `bits` bits, which may be under 0 or over 64."""
    return where(bits >= 64, -1, (1 << (larger(bits, 0) & 63)) - 1)


@helper
def trailing_zeros(lanes: Lanes) -> Lanes:
    """64 for a lane that is 0."""
    return popcount(~lanes & lanes - 1)


@primitive
def shift_up(_: Any, lanes: Any, bits: Any) -> Any:
    """`<<`, which gives 0 for a shift past 63."""
    return _LANES(lanes, bits), lambda _, builder, __, v: _shifted(builder, builder.shl, *v)


@primitive
def shift_down(_: Any, lanes: Any, bits: Any) -> Any:
    """`>>`, which gives 0 for a shift past 63."""
    return _LANES(lanes, bits), lambda _, builder, __, v: _shifted(builder, builder.lshr, *v)


def _shifted(builder: Any, shift: Callable[..., Any], lanes: Any, bits: Any) -> Any:
    in_range = builder.icmp_unsigned("<", bits, _LANES.llvm([64] * WIDTH))
    return builder.select(in_range, shift(lanes, bits), _LANES.llvm(None))
