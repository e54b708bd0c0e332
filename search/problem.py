"""A search problem: the space, its bounds, and how arrays are ranked in it."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from ..core.array import Array
from ..core.coupling import Coupling
from ..core.limits import Limits
from ..plugins.hooks import Constraint, Objective
from .spaces import Space

Score = tuple[int | Fraction | float, ...]

# Engines know these objectives by name. The registry lets no plugin take a built-in name.
STRUCTURAL = ("udof", "aperture", "efficiency")


@dataclass(frozen=True, eq=False)
class Problem:
    space: Space
    limits: Limits
    objectives: tuple[Objective, ...]
    constraints: tuple[Constraint, ...] = ()
    coupling: Coupling = field(default_factory=Coupling)  # that the objectives were made with

    @property
    def n(self) -> int:
        return self.space.n

    @property
    def min_lags(self) -> int:
        """The least J that the bounds allow."""
        return (self.limits.min_udof or 1) // 2

    def ranks_by(self, name: str) -> bool:
        return any(objective.name == name for objective in self.objectives)

    @cached_property
    def forms(self) -> dict[str, tuple[int, ...]]:
        """Each linear objective as exact whole coefficients of w(1), w(2), ..., to be minimised.

        They may be negative, and far too large for a machine word.
        """
        forms = {}
        for objective in self.objectives:
            if objective.linear is not None:
                exact = [Fraction(each) for each in objective.linear]
                scale = math.lcm(*(each.denominator for each in exact))
                scale *= 1 if objective.direction == "min" else -1
                forms[objective.name] = tuple(int(each * scale) for each in exact)
        return forms

    @property
    def opaque(self) -> bool:
        """Whether some objective can only be measured, so that no array can be ruled out unseen."""
        return any(each.name not in (*STRUCTURAL, *self.forms) for each in self.objectives)

    def admits(self, array: Array) -> bool:
        return (
            self.limits.admits(array)
            and self.space.contains(array)
            and all(constraint.test(array) for constraint in self.constraints)
        )

    def score(self, array: Array) -> Score:
        """One exact number per objective; lower is better."""
        return tuple(self._cost(objective, array) for objective in self.objectives)

    def _cost(self, objective: Objective, array: Array) -> int | Fraction | float:
        if (form := self.forms.get(objective.name)) is not None:
            return sum(map(int.__mul__, form, array.weights(len(form))))
        if objective.name == "efficiency":
            return -Fraction(array.consecutive_lags, array.aperture)
        value = objective.measure(array)
        return value if objective.direction == "min" else -value

    def describe(self) -> str:
        """The space with every bound on it."""
        phrases = [
            f"N = {self.n}",
            *self.space.describe(),
            *self.limits.describe(),
            *(f"constraint {constraint.name}" for constraint in self.constraints),
        ]
        return f"the {self.space.name} space ({'; '.join(phrases)})"

    def describe_aims(self) -> str:
        """The objectives, with as much of the coupling as their ranking may depend on."""
        names = [objective.name for objective in self.objectives]
        coupled = set(names) - {*STRUCTURAL, "w1", "w2", "w3"}
        c1 = f"c1 {self.coupling.c1:g}, " * bool(coupled - {"leakage"})
        return " and ".join(names) + f" ({c1}band {self.coupling.band})" * bool(coupled)

    def to_json(self) -> dict[str, Any]:
        return {
            "name": self.space.name,
            "n": self.n,
            **self.space.to_json(),
            **asdict(self.limits),
            "max_w": list(self.limits.max_w),
            "objectives": [objective.name for objective in self.objectives],
            "constraints": [constraint.name for constraint in self.constraints],
            "text": self.describe(),
        }
