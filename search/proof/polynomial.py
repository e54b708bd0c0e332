"""Polynomials with integer coefficients, which a family's expressions evaluate to in a proof."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from typing import TypeAlias

Monomial: TypeAlias = tuple[str, ...]  # the variables of a product, sorted


class Indivisible(Exception):
    """A floor division whose result depends on the variable's residue mod `period`."""

    def __init__(self, period: int) -> None:
        self.period = period


class Polynomial:
    def __init__(self, terms: Mapping[Monomial, int]) -> None:
        self.terms = {monomial: value for monomial, value in sorted(terms.items()) if value}

    @classmethod
    def of(cls, value: Polynomial | int | str) -> Polynomial:
        """A constant, a variable given by its name, or the polynomial itself."""
        if isinstance(value, Polynomial):
            return value
        return cls({(value,): 1} if isinstance(value, str) else {(): value})

    @property
    def degree(self) -> int:
        return max(map(len, self.terms), default=0)

    @property
    def variables(self) -> set[str]:
        return {name for monomial in self.terms for name in monomial}

    def coefficient(self, *monomial: str) -> int:
        return self.terms.get(tuple(sorted(monomial)), 0)

    def at(self, **values: int) -> int:
        terms = self.terms.items()
        return sum(value * math.prod(values[name] for name in names) for names, value in terms)

    def split(self, name: str) -> tuple[Polynomial, Polynomial]:
        """(a, b) with self = name·a + b, and b free of `name`."""
        factor, rest = {}, {}
        for monomial, value in self.terms.items():
            if name in monomial:
                at = monomial.index(name)
                factor[monomial[:at] + monomial[at + 1 :]] = value
            else:
                rest[monomial] = value
        return Polynomial(factor), Polynomial(rest)

    def __add__(self, other: Polynomial | int) -> Polynomial:
        terms = Counter(self.terms)
        terms.update(Polynomial.of(other).terms)
        return Polynomial(terms)

    def __mul__(self, other: Polynomial | int) -> Polynomial:
        terms: Counter[Monomial] = Counter()
        for left, a in self.terms.items():
            for right, b in Polynomial.of(other).terms.items():
                terms[tuple(sorted(left + right))] += a * b
        return Polynomial(terms)

    __radd__ = __add__
    __rmul__ = __mul__

    def __sub__(self, other: Polynomial | int) -> Polynomial:
        return self + other * -1

    def __rsub__(self, other: int) -> Polynomial:
        return self * -1 + other

    def __floordiv__(self, divisor: int) -> Polynomial:
        """Exact when every term but the constant is a multiple of the divisor."""
        common = math.gcd(divisor, *(value for monomial, value in self.terms.items() if monomial))
        if common != divisor:
            raise Indivisible(divisor // common)
        return Polynomial({monomial: value // divisor for monomial, value in self.terms.items()})

    def __mod__(self, divisor: int) -> Polynomial:
        return self - self // divisor * divisor

    def __str__(self) -> str:
        """Such as `4r^2 + rt - 3`. isl and family files both read the linear ones."""
        text = ""
        for monomial in sorted(self.terms, key=lambda monomial: -len(monomial)):
            value = self.terms[monomial]
            powers = Counter(monomial).items()
            product = "".join(name if power == 1 else f"{name}^{power}" for name, power in powers)
            size = "" if product and abs(value) == 1 else str(abs(value))
            text += f" {'-' if value < 0 else '+'} {size}{product}"
        return (text[3:] if text[1] == "+" else "-" + text[3:]) if text else "0"
