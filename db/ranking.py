"""Answers a query from several sources at once, reading little more than the answer.

A source yields its records in order of a lower bound on their rank. Each is checked as it is
taken, and reading stops once no later record can enter the answer. The bound is the rank itself
unless the query's band differs from the stored one.
"""

import heapq
import logging
from bisect import insort
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter, itemgetter
from typing import NamedTuple, Protocol

from ..core.array import Array
from ..core.coupling import Coupling
from ..core.design import Design
from ..core.errors import CheckError, InputError
from ..core.limits import Limits
from .records import (
    BUILT_IN_DIRECTIONS,
    MEASURES,
    STORED_COUPLING,
    WEIGHTS,
    Details,
    Record,
    as_reported,
    is_number,
    key_of,
    measures_of,
    ranking_leakage,
)

TIES = 8  # how many designs of equal rank are looked through for one with a proof

Rank = tuple[float, float, float]


@dataclass(frozen=True)
class Question:
    """Limits, and an order: by the objective, then by uDOF, then by leakage."""

    limits: Limits
    coupling: Coupling
    objective: str = "udof"
    direction: str = "max"

    @property
    def by_plugin(self) -> bool:
        return self.objective not in BUILT_IN_DIRECTIONS

    @property
    def floor_weights(self) -> tuple[str, ...]:
        """The stored weights that bound the leakage from below; none if the stored leakage does."""
        return WEIGHTS[: self.coupling.band] if self.coupling.band < STORED_COUPLING.band else ()

    def leakage_floor(self, record: Record) -> float:
        if names := self.floor_weights:
            return ranking_leakage(record["n"], [max(0, record[name]) for name in names])
        return float(record["leakage"])

    def rank(self, record: Record, leakage: float) -> Rank:
        if self.objective == "leakage":
            first = leakage
        else:
            first = record["value" if self.by_plugin else self.objective]
        return (first if self.direction == "min" else -first, -record["udof"], leakage)


class Source(Protocol):
    """The catalogue or a database."""

    def sizes(self) -> Iterable[int]: ...

    def records(self, n: int, question: Question, udof: int | None) -> Iterable[Record]:
        """The records that may meet the limits, by their rank at their leakage floor."""

    def levels(self, n: int, question: Question) -> Iterable[tuple[int, float]]:
        """Each uDOF among those records, with a floor of its leakage."""

    def array(self, record: Record) -> Array:
        """Raises CheckError if the record is wrong."""

    def label(self, record: Record) -> str: ...

    def details(self, sizes: Mapping[str, int], coupling: Coupling) -> Mapping[str, Details]:
        """By key, for the designs that it holds. `sizes` maps each key to its N."""


class Found(NamedTuple):
    rank: Rank
    array: Array


def unknown_objective(name: str, stored: Iterable[str] = ()) -> InputError:
    known = ", ".join(dict.fromkeys([*BUILT_IN_DIRECTIONS, *stored]))
    return InputError(
        f"no stored objective is named {name!r}: choose from {known}, or store its values with "
        "`search --objective` or `add --objective`"
    )


def listing(
    sources: Sequence[Source], n: int, question: Question, limit: int | None
) -> list[Design]:
    found = _top(sources, n, question, limit)[:limit]
    return described(sources, question.coupling, [entry.array for entry in found])


def best(sources: Sequence[Source], n: int, question: Question) -> list[Design]:
    return _one_per_rank(sources, question, _top(sources, n, question, 1))


def front(sources: Sequence[Source], n: int, question: Question) -> list[Design]:
    """The Pareto front of uDOF against leakage, from the highest uDOF down."""
    floors: dict[int, float] = {}
    for source in sources:
        for udof, floor in source.levels(n, question):
            floors[udof] = min(floor, floors.get(udof, floor))
    points: list[Found] = []
    ceiling = 1.0
    for udof in sorted(floors, reverse=True):
        if floors[udof] < ceiling:
            tied = _top(sources, n, question, 1, udof)
            if tied and tied[0].rank[-1] < ceiling:
                points += tied
                ceiling = tied[0].rank[-1] if question.coupling.c1 else 0.0
    return _one_per_rank(sources, question, points)


def best_on_front(sources: Sequence[Source], n: int, question: Question) -> list[Design]:
    sign = 1 if question.direction == "min" else -1
    scored = []
    for design in front(sources, n, Question(question.limits, question.coupling)):
        values = {**design.values, **measures_of(design.array), "leakage": design.leakage}
        if question.objective in values:
            scored.append((sign * values[question.objective], design))
    return [min(scored, key=itemgetter(0))[1]] if scored else []


def described(
    sources: Sequence[Source], coupling: Coupling, arrays: Sequence[Array]
) -> list[Design]:
    """Stored arrays as designs, with all that the sources say of them."""
    keys = [key_of(array) for array in arrays]
    sizes = {key: array.n for key, array in zip(keys, arrays, strict=True)}
    known = [source.details(sizes, coupling) for source in sources]
    return [
        _combine(array, coupling, [details[key] for details in known if key in details])
        for key, array in zip(keys, arrays, strict=True)
    ]


def _combine(array: Array, coupling: Coupling, details: Sequence[Details]) -> Design:
    """One design from what each source says of it. The first names the source, the last the id."""
    claims = dict.fromkeys(claim for detail in details for claim in detail.claims)
    echoes = {as_reported(claim).text for claim in claims if claim.status != "reported"}
    kept = (claim for claim in claims if claim.status != "reported" or claim.text not in echoes)
    surest_first = sorted(kept, key=lambda c: (c.status != "proven", c.status == "reported"))
    return Design(
        array, coupling, details[0].source, details[-1].values, tuple(surest_first), details[-1].id
    )


def _top(
    sources: Sequence[Source],
    n: int,
    question: Question,
    count: int | None,
    udof: int | None = None,
) -> list[Found]:
    """The first `count` designs, and a few more that tie with the last."""
    streams = [_bounded(source, n, question, udof) for source in sources]
    found: list[Found] = []
    seen = set()
    for bound, source, record in heapq.merge(*streams, key=itemgetter(0)):
        if count and len(found) >= count:
            last = found[count - 1].rank
            if bound > last or (bound == last and len(found) >= count + TIES):
                break
        if record["key"] in seen:
            continue
        try:
            array = source.array(record)
        except CheckError as error:
            _note_wrong(source, record, error)
            continue
        seen.add(record["key"])
        if question.limits.admits(array):
            leakage = bound[-1]
            if question.coupling.band != STORED_COUPLING.band:
                leakage = ranking_leakage(n, array.weights(question.coupling.band))
            entry = Found(question.rank(record, leakage), array)
            insort(found, entry, key=attrgetter("rank"))
    if count and len(found) > count:
        return [entry for entry in found if entry.rank <= found[count - 1].rank]
    return found


def _bounded(
    source: Source, n: int, question: Question, udof: int | None
) -> Iterator[tuple[Rank, Source, Record]]:
    for record in source.records(n, question, udof):
        if all(is_number(record[name]) for name in MEASURES):
            yield question.rank(record, question.leakage_floor(record)), source, record
        else:
            _note_wrong(source, record, "a measure is not a number")


def _note_wrong(source: Source, record: Record, problem: object) -> None:
    logging.getLogger("ulafit").info(
        "left out %s, which is wrong (%s): run `ulafit verify`", source.label(record), problem
    )


def _one_per_rank(
    sources: Sequence[Source], question: Question, found: Sequence[Found]
) -> list[Design]:
    tied: dict[Rank, list[Design]] = {}
    designs = described(sources, question.coupling, [entry.array for entry in found])
    for entry, design in zip(found, designs, strict=True):
        tied.setdefault(entry.rank, []).append(design)
    return [max(equals, key=_has_proof) for equals in tied.values()]


def _has_proof(design: Design) -> bool:
    return any(claim.status == "proven" for claim in design.claims)
