"""What a plugin can register, and the hooks that it registers through."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import pluggy

from ..core.array import Array
from ..core.coupling import Coupling

hookspec = pluggy.HookspecMarker("ulafit")
hookimpl = pluggy.HookimplMarker("ulafit")

Positions = Array | Iterable[int]


@dataclass(frozen=True)
class Family:
    """A named construction.

    `build(n)` returns the positions of n sensors, a mapping from variant names to positions (the
    first is the default), or None if the family has no array of that size.
    """

    name: str
    citation: str
    build: Callable[[int], Positions | Mapping[str, Positions] | None]
    published: bool = True


@dataclass(frozen=True)
class Objective:
    """A number to minimise or maximise, the same for an array and its mirror image.

    `linear` lists coefficients of w(1), w(2) and so on. Give it if, for a fixed N, `measure` rises
    with that weighted sum and depends on nothing else. The engines then optimise the sum directly.
    """

    name: str
    direction: Literal["min", "max"]
    measure: Callable[[Array], float]
    linear: Sequence[float | Fraction] | None = None


@dataclass(frozen=True)
class Constraint:
    """A test that every design must pass, the same for an array and its mirror image."""

    name: str
    test: Callable[[Array], bool]


@hookspec
def ulafit_families(register: Callable[[Family], None]) -> None:
    """Call `register` with each family."""


@hookspec
def ulafit_objectives(register: Callable[[Objective], None], coupling: Coupling) -> None:
    """Call `register` with each objective. `coupling` is the user's model, and may be left out."""


@hookspec
def ulafit_constraints(register: Callable[[Constraint], None]) -> None:
    """Call `register` with each constraint."""
