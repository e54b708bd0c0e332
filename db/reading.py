"""A database as a source for queries."""

import logging
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from sqlalchemy import ColumnElement, Select, bindparam, func, literal, select

from ulafit.core.array import Array
from ulafit.core.coupling import Coupling
from ulafit.core.design import Claim
from ulafit.core.errors import CheckError, InputError
from ulafit.db.connection import Database
from ulafit.db.ranking import Question, unknown_objective
from ulafit.db.records import (
    MEASURES,
    WEIGHTS,
    Details,
    Record,
    checked_array,
    inverse_squares,
    is_number,
    leakage_of_sum,
)
from ulafit.db.schema import designs, objective_values, objectives, reports, run_designs, runs
from ulafit.db.writing import batches

FIRST_PAGE = 4
PAGE_GROWTH = 16


class Reader(Database):
    def __init__(self, path: Path | str | None = None) -> None:
        super().__init__(path)
        self._passed: dict[str, Record] = {}  # the rows checked so far, by key
        self._statements: dict[tuple[Question, bool], Select[Any]] = {}

    def sizes(self) -> list[int]:
        rows = self.rows(select(_distinct(designs.c.n).c.value))
        return [n for (n,) in rows if isinstance(n, int) and n > 0]

    def records(self, n: int, question: Question, udof: int | None) -> Iterator[Record]:
        if (kind := (question, udof is not None)) not in self._statements:
            self._statements[kind] = _ranked(*kind)
        # A row written between two pages can repeat another, which the caller passes over.
        skip, count = 0, FIRST_PAGE
        while True:
            rows = self.rows(self._statements[kind], n=n, udof=udof, skip=skip, count=count)
            yield from (row._asdict() for row in rows)
            if len(rows) < count:
                return
            skip, count = skip + count, count * PAGE_GROWTH

    def levels(self, n: int, question: Question) -> Iterator[tuple[int, float]]:
        udof = _distinct(designs.c.udof, designs.c.n == n).c.value
        least = select(func.min(_leakage_floor(question))).where(
            designs.c.n == n, designs.c.udof == udof, *_limits(question)
        )
        _, denominator = inverse_squares(len(question.floor_weights))
        for level, floor in self.rows(select(udof, least.scalar_subquery())):
            if is_number(floor):
                if question.floor_weights:
                    floor = leakage_of_sum(n, max(0, floor) / denominator)
                yield level, floor

    def array(self, record: Record) -> Array:
        array = checked_array(record)
        self._passed[record["key"]] = record
        return array

    def label(self, record: Record) -> str:
        return f"design {record['id']}"

    def details(self, sizes: Mapping[str, int], coupling: Coupling) -> dict[str, Details]:
        for batch in batches([key for key in sizes if key not in self._passed]):
            for row in self.rows(select(designs).where(designs.c.key.in_(batch))):
                try:
                    self.array(row._asdict())
                except CheckError:
                    continue  # a wrong row lends no id and no claim to the catalogue's design
        rows = [self._passed[key] for key in sizes if key in self._passed]
        by_id = {row["id"]: Details(str(row["source"]), id=row["id"]) for row in rows}
        for ids in batches(list(by_id)):
            for design_id, claim in self.claims(ids):
                by_id[design_id].claims.append(claim)
            for value in self.plugin_values(ids):
                if (value.c1, value.band) == (coupling.c1, coupling.band):
                    by_id[value.design_id].values[value.name] = value.value
        return {row["key"]: by_id[row["id"]] for row in rows}

    def record(self, design_id: int) -> Record | None:
        rows = self.rows(select(designs).filter_by(id=design_id))
        return dict(rows[0]._asdict()) if rows else None

    def pages(self, size: int) -> Iterator[list[Record]]:
        """Every row of `designs`, unchecked."""
        page = select(designs).order_by(designs.c.id).limit(size)
        rows = self.rows(page)
        while rows:
            yield [row._asdict() for row in rows]
            rows = self.rows(page.where(designs.c.id > rows[-1].id))

    def claims(self, ids: Sequence[int]) -> Iterator[tuple[int, Claim]]:
        """The claims of the runs whose final front holds these designs, then those reported."""
        for row in self.rows(_OWN_CLAIMS, ids=ids):
            yield row.design_id, Claim(row.status, str(row.claim), f"run {row.id}")
        for row in self.rows(_REPORTS, ids=ids):
            yield row.design_id, Claim("reported", str(row.text), str(row.reported_by))

    def values(self, ids: Sequence[int]) -> Sequence[Any]:
        """Unchecked rows of `objective_values` with their objectives, oldest first."""
        return self.rows(_VALUES, ids=ids)

    def plugin_values(self, ids: Sequence[int]) -> list[Any]:
        return [
            row
            for row in self.values(ids)
            if isinstance(row.name, str) and row.name not in MEASURES and is_number(row.value)
        ]

    def direction(self, name: str, coupling: Coupling) -> str:
        """Whether a plugin's stored objective is minimised or maximised."""
        stored = self.rows(select(objectives).order_by(objectives.c.id))
        named = [row for row in stored if row.name == name]
        if not named:
            raise unknown_objective(name, [str(row.name) for row in stored])
        usable = [row for row in named if (row.c1, row.band) == (coupling.c1, coupling.band)]
        if not usable:
            raise InputError(
                f"{name} may depend on the coupling, and is stored only for another: "
                f"add --c1 {named[-1].c1} --band {named[-1].band}"
            )
        if len(usable) > 1:
            logging.getLogger("ulafit").info(
                "%s is stored with both directions; using the later, %s", name, usable[-1].direction
            )
        return str(usable[-1].direction)


def _distinct(column: ColumnElement[int], *where: ColumnElement[bool]) -> Any:
    """The column's values and a final NULL, by one index seek each rather than a scan."""
    numeric = column < 2**62  # text in a damaged row sorts after every number
    first = select(func.min(column).label("value")).where(numeric, *where).cte(recursive=True)
    following = select(func.min(column)).where(numeric, *where, column > first.c.value)
    return first.union_all(select(following.scalar_subquery()).where(first.c.value.is_not(None)))


def _limits(question: Question) -> Iterator[ColumnElement[bool]]:
    """`+ 0` keeps SQLite on the index of the ranking, where a range would tempt it to another."""
    bounds = question.bounds
    if bounds.hole_free:
        yield designs.c.hole_free == 1
    if bounds.min_udof:
        yield _indexed_for(question, "udof") >= bounds.min_udof
    if bounds.max_aperture:
        yield _indexed_for(question, "aperture") <= bounds.max_aperture
    for name, cap in zip(WEIGHTS, bounds.max_w, strict=False):
        yield _indexed_for(question, name) <= cap


def _indexed_for(question: Question, name: str) -> ColumnElement[Any]:
    return designs.c[name] if name == question.objective else designs.c[name] + 0


def _leakage_floor(question: Question) -> ColumnElement[Any]:
    """An expression that rises with `question.leakage_floor`."""
    if names := question.floor_weights:
        numerators, _ = inverse_squares(len(names))
        terms = (designs.c[name] * factor for name, factor in zip(names, numerators, strict=True))
        return sum(terms, start=literal(0))
    return designs.c.leakage


def _ranked(question: Question, at_udof: bool) -> Select[Any]:
    ties = [designs.c.udof.desc(), _leakage_floor(question)]
    statement = select(designs).where(*_limits(question))
    if question.by_plugin:
        objective = select(objectives.c.id).filter_by(
            name=question.objective,
            direction=question.direction,
            c1=question.coupling.c1,
            band=question.coupling.band,
        )
        value = objective_values.c.value
        statement = (
            statement.add_columns(value)
            .join(objective_values)
            .where(objective_values.c.objective_id == objective.scalar_subquery())
            .where(objective_values.c.n == bindparam("n"), designs.c.n + 0 == bindparam("n"))
            .where(value.between(-sys.float_info.max, sys.float_info.max))
        )
        order = [value.desc() if question.direction == "max" else value, *ties]
    else:
        statement = statement.where(designs.c.n == bindparam("n"))
        first = designs.c[question.objective]
        order = {"udof": ties, "leakage": ties[::-1]}.get(
            question.objective, [first.desc() if question.direction == "max" else first, *ties]
        )
    if at_udof:
        statement = statement.where(designs.c.udof == bindparam("udof"))
    return statement.order_by(*order).limit(bindparam("count")).offset(bindparam("skip"))


_IDS: Any = bindparam("ids", expanding=True)
_OWN_CLAIMS = (
    select(run_designs.c.design_id, runs.c.id, runs.c.status, runs.c.claim)
    .select_from(run_designs.join(runs).join(designs))
    .where(run_designs.c.design_id.in_(_IDS), run_designs.c.on_front == 1, runs.c.n == designs.c.n)
    .where(runs.c.status.in_(["proven", "best_found"]))
    .order_by(runs.c.id)
)
_REPORTS = select(reports).where(reports.c.design_id.in_(_IDS))
_VALUES = (
    select(objective_values, objectives)
    .join(objectives)
    .where(objective_values.c.design_id.in_(_IDS))
    .order_by(objectives.c.id)
)
