"""The result of a search."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..core.claims import Scope
from ..core.design import Design
from ..core.pareto import beats


@dataclass(frozen=True)
class Known(Design):
    """A family's array or a stored design, for comparison. It is no part of the result's front."""

    in_space: bool = False
    meets_limits: bool = False
    published: bool = False

    def to_json(self) -> dict[str, object]:
        marks = {name: getattr(self, name) for name in ("in_space", "meets_limits", "published")}
        return {**super().to_json(), **marks}


@dataclass(frozen=True)
class SearchResult:
    """`designs` is the front, best first by the first objective, and `claim` says what is proven.

    `closed` and `open` are spans (first, last) of S, or in the free space of the aperture.
    If the database could not be written, `storage_error` says why, and `run` may be None.
    """

    run: int | None
    n: int
    status: str
    claim: str
    space: Mapping[str, object]
    engine: str
    seconds: float
    designs: tuple[Design, ...]
    known: tuple[Known, ...]
    closed: tuple[tuple[int, int], ...]
    open: tuple[tuple[int, int], ...]
    interrupted: bool
    storage_error: str | None
    scope: Scope | None = None  # the claim as data

    def to_json(self) -> dict[str, object]:
        lists = {
            name: [each.to_json() for each in vars(self)[name]] for name in ("designs", "known")
        }
        return {**vars(self), **lists, "scope": self.scope and self.scope.to_json()}


def design_beats(design: Design, other: Design) -> bool:
    """Better in uDOF or in leakage, and as good in the other."""
    return beats(design.coupling.score(design.array), design.coupling.score(other.array))
