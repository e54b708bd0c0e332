"""Looking up designs and runs. Nothing here makes or changes a database."""

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Literal

from ..core.coupling import Coupling
from ..core.design import Design
from ..core.errors import CheckError, InputError
from ..core.limits import Limits, whole_number
from ..core.maxima import MAX_SENSORS
from ..db import ranking
from ..db.catalogue import Catalogue
from ..db.reading import Reader
from ..db.records import BUILT_IN_DIRECTIONS, Run

__all__ = ["Run", "list_runs", "query", "stored_design"]

_DEFAULT_COUPLING = Coupling()


def query(
    n: int | Iterable[int] | None = None,
    *,
    max_w: Sequence[int] = (),
    min_udof: int | None = None,
    max_aperture: int | None = None,
    hole_free: bool = False,
    pareto: bool = False,
    best: str | None = None,
    fewest: bool = False,
    only: Literal["catalogue", "database"] | None = None,
    limit: int | None = None,
    coupling: Coupling = _DEFAULT_COUPLING,
    db: Path | str | None = None,
) -> list[Design]:
    """The designs of the catalogue and the database that meet the limits, by N and then uDOF.

    `pareto` keeps each N's front of uDOF against leakage. `best` keeps each N's best design by a
    built-in or stored objective; with `pareto` too, the best of that front.
    `fewest` keeps only the least N that reaches `min_udof`. `limit` caps the number of designs.
    """
    limits = Limits(tuple(max_w), min_udof, max_aperture, hole_free)
    wanted = None if n is None else _sizes(n)
    if limit is not None:
        limit = whole_number("--limit", limit, 1)
    if only not in (None, "catalogue", "database"):
        raise InputError(f"--only is catalogue or database, not {only!r}")
    if fewest and min_udof is None:
        raise InputError("--fewest needs the uDOF to reach: add --min-udof")
    if fewest and not pareto and best is None:
        best = "udof"
    objective = "udof" if best is None else best
    direction = BUILT_IN_DIRECTIONS.get(objective)

    with ExitStack() as stack:
        sources: list[ranking.Source] = [] if only == "database" else [Catalogue()]
        if only != "catalogue" and (reader := stack.enter_context(Reader(db))).exists:
            sources.append(reader)
            direction = direction or reader.direction(objective, coupling)
        if direction is None:
            raise ranking.unknown_objective(objective)
        question = ranking.Question(limits, coupling, objective, direction)
        sizes = {size for source in sources for size in source.sizes()}
        designs: list[Design] = []
        for size in sorted(sizes if wanted is None else sizes & wanted):
            if best is not None:
                choose = ranking.best_on_front if pareto else ranking.best
                designs += choose(sources, size, question)
            elif pareto:
                designs += ranking.front(sources, size, question)
            else:
                designs += ranking.listing(sources, size, question, limit and limit - len(designs))
            if (fewest and designs) or (limit and len(designs) >= limit):
                break
    return designs[:limit]


def stored_design(
    id: int, db: Path | str | None = None, *, coupling: Coupling = _DEFAULT_COUPLING
) -> Design:
    """The design with this id in the database."""
    id = whole_number("a design's id", id, 1, 2**63 - 1)
    with Reader(db) as reader:
        if not (reader.exists and (record := reader.record(id))):
            raise InputError(f"there is no design {id} in {reader.path}: `ulafit query` shows ids")
        try:
            array = reader.array(record)
        except CheckError as error:
            raise CheckError(f"design {id} is wrong ({error}): run `ulafit verify`") from None
        return ranking.described([Catalogue(), reader], coupling, [array])[0]


def list_runs(db: Path | str | None = None) -> list[Run]:
    """Every search in the database, oldest first."""
    from ..db.store import Store

    with Store(db) as store:
        return store.list_runs()


def _sizes(n: int | Iterable[int]) -> set[int]:
    sizes = n if isinstance(n, Iterable) and not isinstance(n, str) else [n]
    return {whole_number("N", size, 2, MAX_SENSORS) for size in sizes}
