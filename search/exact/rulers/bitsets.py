"""Masks of any number of words, behind raw pointers, for kernels that take one state at a time.

Nothing checks an index, and a negative one reaches the words before the pointer. So a mask can
have bits below 0, and its owner pads it for every read.
"""

from typing import Any

from llvmlite import ir
from numba import types

from ...compiling import helper, primitive

Words = Any

_WORDS = types.CPointer(types.int64)
_DEFINED_AT_ZERO = ir.IntType(1)(0)


@primitive
def start_of(_: Any, table: Any) -> Any:
    """The words of a contiguous table, which the caller keeps alive."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.make_array(table)(context, builder, values[0]).data

    return _WORDS(table), emit


@primitive
def past(_: Any, words: Any, count: Any) -> Any:
    """The words from words[count] on."""
    return _WORDS(_WORDS, types.int64), lambda _, builder, __, at: builder.gep(at[0], at[1:])


@primitive
def ones(_: Any, word: Any) -> Any:
    """The number of bits set."""
    return types.int64(types.int64), lambda _, builder, __, values: builder.ctpop(*values)


@primitive
def _zeros_below(_: Any, word: Any) -> Any:
    return types.int64(types.int64), lambda _, builder, __, v: builder.cttz(*v, _DEFINED_AT_ZERO)


@primitive
def _zeros_above(_: Any, word: Any) -> Any:
    return types.int64(types.int64), lambda _, builder, __, v: builder.ctlz(*v, _DEFINED_AT_ZERO)


@primitive
def _shift_down(_: Any, word: Any, bits: Any) -> Any:
    return types.int64(types.int64, types.int64), lambda _, builder, __, v: builder.lshr(*v)


@helper
def window(mask: Words, first: int) -> int:
    """The 64 bits from bit `first` up. It reads the word of that bit, and the next."""
    at = first >> 6
    return int(_shift_down(mask[at], first & 63) | mask[at + 1] << 1 << (~first & 63))


@helper
def clear_window(mask: Words, first: int, bits: int) -> None:
    at = first >> 6
    mask[at] &= ~(bits << (first & 63))
    mask[at + 1] &= ~_shift_down(_shift_down(bits, 1), ~first & 63)


@helper
def has(mask: Words, bit: int) -> bool:
    return bool(mask[bit >> 6] >> (bit & 63) & 1)


@helper
def flip(mask: Words, bit: int) -> None:
    mask[bit >> 6] ^= 1 << (bit & 63)


@helper
def clear(mask: Words, bit: int) -> None:
    mask[bit >> 6] &= ~(1 << (bit & 63))


@helper
def below(bit: int) -> int:
    """The word of the bits below this one, which may be under 0 or over 64."""
    return -1 if bit >= 64 else (1 << max(bit, 0)) - 1


@helper
def size(mask: Words, words: int) -> int:
    total = 0
    for at in range(words):
        total += ones(mask[at])
    return total


@helper
def lowest(mask: Words, words: int) -> int:
    """64 * words if the mask is empty."""
    bit = 0
    for at in range(words):
        bit += _zeros_below(mask[at]) if bit == 64 * at else 0
    return bit


@helper
def highest(mask: Words, words: int) -> int:
    """-1 if the mask is empty."""
    bit = -1
    for at in range(words):
        bit = 64 * at + 63 - _zeros_above(mask[at]) if mask[at] else bit
    return bit
