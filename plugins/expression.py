"""The integer expressions of family files: parsed into trees, and never run as code."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeVar, cast

from ..core.errors import InputError
from ..core.maxima import MAX_FORMULA_NUMBER, MAX_FORMULA_TOKENS

Value = TypeVar("Value")

ARITHMETIC: dict[str, Callable[..., object]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "//": operator.floordiv,
    "%": operator.mod,
}
COMPARISONS: dict[str, Callable[[int, int], bool]] = {
    ">=": operator.ge,
    "<=": operator.le,
    "==": operator.eq,
    ">": operator.gt,
    "<": operator.lt,
}
TYPESET = str.maketrans({"−": "-", "–": "-", "·": "*", "×": "*", "≥": ">=", "≤": "<="})
_TOKEN = re.compile(r"[0-9]+|//|[<>=]=|\S")


@dataclass(frozen=True)
class Expression:
    """A number, a variable's name, or an operator of ARITHMETIC with its two operands."""

    head: int | str
    operands: tuple[Expression, ...] = ()

    def __call__(self, **values: Value) -> Value | int:
        """The value. The variables may be integers, or anything with the same arithmetic."""
        if isinstance(self.head, int):
            return self.head
        if not self.operands:
            return values[self.head]
        left, right = self.operands
        return cast(Value, ARITHMETIC[self.head](left(**values), right(**values)))

    @property
    def size(self) -> int:
        return 1 + sum(operand.size for operand in self.operands)

    @property
    def letters(self) -> tuple[str, ...]:
        """Its variables, in the order written."""
        if not self.operands:
            return (self.head,) if isinstance(self.head, str) else ()
        return tuple(dict.fromkeys(name for each in self.operands for name in each.letters))

    @property
    def divides(self) -> bool:
        return self.head in ("//", "%") or any(operand.divides for operand in self.operands)

    def degree(self, names: str = "rtN") -> int:
        """The degree, as written, in the variables whose one-letter names are given."""
        if not self.operands:
            return int(isinstance(self.head, str) and self.head in names)
        degrees = [operand.degree(names) for operand in self.operands]
        return sum(degrees) if self.head == "*" else max(degrees)


@dataclass(frozen=True)
class Condition:
    left: Expression
    comparison: str
    right: Expression

    def holds(self, **values: int) -> bool:
        return COMPARISONS[self.comparison](self.left(**values), self.right(**values))


Names = Mapping[str, Expression]


def parse_expression(text: str, names: Names, undivided: str = "t") -> Expression:
    """`2r + 3` or `(r - 1)//2`. `names` gives the letters that may be used, and their meaning.

    The letter `undivided`, if there is one, may not stand left of // or %.
    """
    parser = _Parser(text, names, undivided)
    expression = parser.sum()
    parser.finish()
    return expression


def parse_condition(text: str, names: Names) -> Condition:
    """`t >= 2r` or `r % 2 == 1`."""
    parser = _Parser(text, names)
    left = parser.sum()
    if parser.next not in COMPARISONS:
        raise parser.fault("expected one of " + " ".join(COMPARISONS))
    condition = Condition(left, parser.take(), parser.sum())
    parser.finish()
    return condition


def parse_run(text: str, names: Names, undivided: str = "t") -> tuple[Expression, Expression]:
    """The spacing and the count of `(2r+3)^r`, or of a single gap such as `2r - 1`."""
    parser = _Parser(text, names, undivided)
    if "^" not in text:
        return parse_expression(text, names, undivided), Expression(1)
    spacing = parser.atom()
    if parser.take() == "^":
        count = parser.atom()
        if not parser.next:
            return spacing, count
    raise parser.fault("write each run as (spacing)^(count), with commas between runs")


class _Parser:
    """Recursive descent. The limit on tokens bounds its depth too."""

    def __init__(self, text: str, names: Names, undivided: str = "t") -> None:
        self.text, self.names, self.undivided = text.strip(), names, undivided
        self.tokens = _TOKEN.findall(text.translate(TYPESET))[::-1]
        if len(self.tokens) > MAX_FORMULA_TOKENS:
            raise self.fault(f"too long: the limit is {MAX_FORMULA_TOKENS} symbols")

    @property
    def next(self) -> str:
        return self.tokens[-1] if self.tokens else ""

    def take(self) -> str:
        return self.tokens.pop() if self.tokens else ""

    def fault(self, problem: str) -> InputError:
        shown = self.text if len(self.text) <= 40 else self.text[:37] + "..."
        return InputError(f"cannot read {shown!r}: {problem}")

    def finish(self) -> None:
        if self.next:
            raise self.fault(f"unexpected {self.next[:10]!r}; the operators are + - * // %")

    def sum(self) -> Expression:
        total = self.product()
        while self.next in ("+", "-"):
            total = Expression(self.take(), (total, self.product()))
        return total

    def product(self) -> Expression:
        result = self.signed()
        while True:
            if self.next in ("//", "%"):
                result = self.division(result)
            elif self.next == "*":
                result = Expression(self.take(), (result, self.signed()))
            elif self.factor_follows():  # 2r, S(t + r)
                result = Expression("*", (result, self.atom()))
            else:
                return result

    def factor_follows(self) -> bool:
        return self.next == "(" or self.next.isalpha()

    def division(self, dividend: Expression) -> Expression:
        sign, divisor = self.take(), self.atom()
        if not isinstance(divisor.head, int) or divisor.head < 1 or self.factor_follows():
            raise self.fault(f"only a positive number may follow {sign}")
        if dividend.degree(self.undivided):
            raise self.fault(f"{self.undivided} may not stand left of {sign}")
        return Expression(sign, (dividend, divisor))

    def signed(self) -> Expression:
        if self.next == "-":
            return Expression(self.take(), (Expression(0), self.atom()))
        return self.atom()

    def atom(self) -> Expression:
        token = self.take()
        if token == "(":
            inner = self.sum()
            if self.take() != ")":
                raise self.fault("expected a closing bracket")
            return inner
        if token.isascii() and token.isdigit():
            if len(token) > 12 or int(token) > MAX_FORMULA_NUMBER:
                raise self.fault(f"the largest number allowed is {MAX_FORMULA_NUMBER:,}")
            return Expression(int(token))
        if token in self.names:
            return self.names[token]
        found = repr(token) if token else "the end"
        raise self.fault(f"expected a number or {', '.join(self.names)}, but found {found}")
