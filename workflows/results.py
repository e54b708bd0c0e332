"""The result of a search, and the known designs that it is set beside."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ..core.array import Array
from ..core.design import Design
from ..plugins.registry import Registry
from ..search.front import Front, undominated
from ..search.problem import Problem
from ..search.request import Request
from .querying import query
from .resolving import Database, design_fields

PAPER_FAMILIES = ("uf3bl", "uf4bl")
MAX_STORED_STARTS = 1000


@dataclass(frozen=True)
class Known(Design):
    """A family's array or a stored design, for comparison. It is no part of the result's front."""

    in_space: bool = False
    meets_limits: bool = False
    published: bool = False

    def to_json(self) -> dict[str, Any]:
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
    space: Mapping[str, Any]
    engine: str
    seconds: float
    designs: tuple[Design, ...]
    known: tuple[Known, ...]
    closed: tuple[tuple[int, int], ...]
    open: tuple[tuple[int, int], ...]
    interrupted: bool
    storage_error: str | None

    def to_json(self) -> dict[str, Any]:
        lists = {
            name: [each.to_json() for each in vars(self)[name]] for name in ("designs", "known")
        }
        return {**vars(self), **lists}


def stored_designs(request: Request, problem: Problem, db: Database) -> list[Design]:
    """The catalogue's and the database's best under the limits, and many of the next best."""
    limits = {
        **dict(list(vars(problem.limits).items())[:4]),
        "coupling": request.coupling,
        "db": db,
    }
    designs = query(request.n, pareto=True, **limits)
    for name in set(request.objectives) & {"w1", "w2", "w3", "aperture", "efficiency"}:
        designs += query(request.n, best=name, **limits)
    return designs + query(request.n, limit=MAX_STORED_STARTS, **limits)


def known_beside(
    front: Front, request: Request, plugins: Registry, stored: Iterable[Design]
) -> tuple[Known, ...]:
    """The paper's arrays, the best published ones, and the best known under the limits."""
    problem = front.problem
    families = plugins.designs(request.n, request.coupling)
    published = [design for design in families if plugins.family(design.source).published]

    def meets_limits(array: Array) -> bool:
        return problem.limits.admits(array) and all(c.test(array) for c in problem.constraints)

    def best_of(designs: Iterable[Design]) -> list[Design]:
        by_array: dict[Array, Design] = {}
        for design in designs:
            by_array.setdefault(design.array, design)
        return [by_array[array] for array in undominated(problem, by_array)]

    others = best_of(each for each in (*families, *stored) if meets_limits(each.array))
    chosen = [
        *(design for design in families if design.source in PAPER_FAMILIES),
        *best_of(published),
        *best_of(design for design in published if meets_limits(design.array)),
        *(design for design in others if not front.covers(problem.score(design.array))),
    ]
    distinct = {design.array.canonical(): design for design in reversed(chosen)}
    known = (
        Known(
            **design_fields(design),
            in_space=problem.admits(design.array),
            meets_limits=meets_limits(design.array),
            published=design in published,
        )
        for design in distinct.values()
    )
    return tuple(sorted(known, key=lambda design: (-design.udof, design.leakage)))
