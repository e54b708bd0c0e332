"""A database as a source for queries."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from ..core.array import Array
from ..core.coupling import Coupling
from ..core.design import Claim
from ..core.errors import CheckError, InputError
from . import statements
from .connection import BATCH, Database, batches
from .ranking import Question, unknown_objective
from .records import (
    MEASURES,
    Details,
    Record,
    checked_array,
    inverse_squares,
    is_number,
    leakage_of_sum,
)

FIRST_PAGE = 4
PAGE_GROWTH = 16


class Reader(Database):
    """A `ranking.Source`, with the other reads that `verify` and `merge` need."""

    def __init__(self, path: Path | str | None = None) -> None:
        super().__init__(path)
        self._passed: dict[str, Record] = {}  # the rows checked so far, by key

    def sizes(self) -> list[int]:
        values = (row["value"] for row in self.rows(statements.sizes()))
        return [n for n in values if isinstance(n, int) and n > 0]

    def records(self, n: int, question: Question, udof: int | None) -> Iterator[Record]:
        statement = statements.ranked(question, udof is not None)
        parameters = {
            "n": n,
            "udof": udof,
            "name": question.objective,
            "direction": question.direction,
            "c1": float(question.coupling.c1),
            "band": int(question.coupling.band),
        }
        # A row written between two pages makes another come twice, which the caller passes over.
        skip, count = 0, FIRST_PAGE
        while True:
            rows = self.rows(statement, {**parameters, "skip": skip, "count": count})
            yield from rows
            if len(rows) < count:
                return
            skip, count = skip + count, count * PAGE_GROWTH

    def levels(self, n: int, question: Question) -> Iterator[tuple[int, float]]:
        _, denominator = inverse_squares(len(question.floor_weights))
        for row in self.rows(statements.levels(question), {"n": n}):
            if is_number(floor := row["floor"]):
                if question.floor_weights:
                    floor = leakage_of_sum(n, max(0, floor) / denominator)
                yield row["udof"], floor

    def array(self, record: Record) -> Array:
        array = checked_array(record)
        self._passed[record["key"]] = record
        return array

    def label(self, record: Record) -> str:
        return f"design {record['id']}"

    def details(self, sizes: Mapping[str, int], coupling: Coupling) -> dict[str, Details]:
        unseen = [key for key in sizes if key not in self._passed]
        for record in self._among(statements.BY_KEY, unseen):
            try:
                self.array(record)
            except CheckError:
                continue  # a wrong row lends no id and no claim to the catalogue's design
        rows = [self._passed[key] for key in sizes if key in self._passed]
        by_id = {row["id"]: Details(str(row["source"]), id=row["id"]) for row in rows}
        for design_id, claim in self.claims(list(by_id)):
            by_id[design_id].claims.append(claim)
        for row in self.plugin_values(list(by_id)):
            if (row["c1"], row["band"]) == (coupling.c1, coupling.band):
                by_id[row["design_id"]].values[row["name"]] = row["value"]
        return {row["key"]: by_id[row["id"]] for row in rows}

    def record(self, design_id: int) -> Record | None:
        rows = self.rows("SELECT * FROM designs WHERE id = ?", [design_id])
        return rows[0] if rows else None

    def pages(self) -> Iterator[list[Record]]:
        """Every row of `designs`, unchecked."""
        first = -(2**63)
        page = "SELECT * FROM designs WHERE id > ? ORDER BY id LIMIT ?"
        while rows := self.rows(page, [first, BATCH]):
            yield rows
            first = rows[-1]["id"]

    def claims(self, ids: Sequence[int]) -> Iterator[tuple[int, Claim]]:
        """The claims of the runs whose final front holds these designs, then those reported."""
        for row in self._among(statements.OWN_CLAIMS, ids):
            yield row["design_id"], Claim(row["status"], str(row["claim"]), f"run {row['run_id']}")
        for row in self._among(statements.REPORTS, ids):
            yield row["design_id"], Claim("reported", str(row["text"]), str(row["reported_by"]))

    def values(self, ids: Sequence[int]) -> Iterator[Record]:
        """Unchecked rows of `objective_values` with their objectives, oldest first."""
        return self._among(statements.VALUES, ids)

    def plugin_values(self, ids: Sequence[int]) -> Iterator[Record]:
        for row in self.values(ids):
            name = row["name"]
            if isinstance(name, str) and name not in MEASURES and is_number(row["value"]):
                yield row

    def direction(self, name: str, coupling: Coupling) -> str:
        """Whether a plugin's stored objective is minimised or maximised."""
        stored = self.rows("SELECT * FROM objectives ORDER BY id")
        named = [row for row in stored if row["name"] == name]
        if not named:
            raise unknown_objective(name, [str(row["name"]) for row in stored])
        directions = [
            str(row["direction"])
            for row in named
            if (row["c1"], row["band"]) == (coupling.c1, coupling.band)
        ]
        if not directions:
            raise InputError(
                f"{name} may depend on the coupling, and is stored only for another: "
                f"add --c1 {named[-1]['c1']} --band {named[-1]['band']}"
            )
        if len(directions) > 1:
            logging.getLogger("ulafit").info(
                "%s is stored with both directions; using the later, %s", name, directions[-1]
            )
        return directions[-1]

    def _among(self, statement: str, items: Sequence[object]) -> Iterator[Record]:
        for batch in batches(items):
            yield from self.rows(statement.format(",".join("?" * len(batch))), batch)
