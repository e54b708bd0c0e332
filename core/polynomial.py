"""Sparse polynomials in x and 1/x, for the polynomial model of an array."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Polynomial:
    """`terms` maps each power of x to its coefficient. `p[d]` is the coefficient of x^d."""

    terms: Mapping[int, int]

    def __post_init__(self) -> None:
        object.__setattr__(self, "terms", {d: c for d, c in sorted(self.terms.items()) if c})

    @classmethod
    def of(cls, powers: Iterable[int]) -> Polynomial:
        """The sum of x^p over the powers, which may repeat."""
        return cls(Counter(powers))

    __iter__ = None  # or Python would iterate over `p[0]`, `p[1]`, ... for ever

    def __getitem__(self, power: int) -> int:
        return self.terms.get(power, 0)

    def __add__(self, other: Polynomial) -> Polynomial:
        total = Counter(self.terms)
        total.update(other.terms)
        return Polynomial(total)

    def __mul__(self, other: Polynomial) -> Polynomial:
        product: Counter[int] = Counter()
        for power, coefficient in self.terms.items():
            product.update({power + d: coefficient * c for d, c in other.terms.items()})
        return Polynomial(product)

    def reflected(self) -> Polynomial:
        """P(1/x)."""
        return Polynomial({-power: coefficient for power, coefficient in self.terms.items()})

    def __str__(self) -> str:
        def term(power: int, coefficient: int) -> str:
            x = {0: "", 1: "x"}.get(power, f"x^{power}")
            return x if coefficient == 1 and x else f"{coefficient}{x}"

        return " + ".join(term(*item) for item in self.terms.items()) or "0"
