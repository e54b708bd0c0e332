"""The record of searches: runs, the designs they find, and the work they have closed."""

import json
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Connection, select, update
from sqlalchemy.dialects.sqlite import insert

from ..core.design import Design
from ..core.errors import CheckError, InputError, StorageError
from .connection import Database
from .records import BUILT_IN_DIRECTIONS, Run, StoredRun, checked_array
from .schema import designs as designs_table
from .schema import run_designs, runs, work_units
from .writing import Value, design_row, put_designs, put_values, storable

JSON_COLUMNS = {"request": dict, "space": dict, "versions": dict, "seed": int, "seconds": float}


class Store(Database):
    """Each method is one transaction: after a kill, all of it is there or none."""

    def start_run(
        self,
        *,
        n: int,
        request: Mapping[str, Any],
        space: Mapping[str, Any],
        engine: str,
        seed: int,
        versions: Mapping[str, Any],
    ) -> int:
        row = {
            "n": int(n),
            "request": json.dumps(request),
            "space": json.dumps(space),
            "engine": engine,
            "seed": str(seed),
            "versions": json.dumps(versions),
            "started": datetime.now(UTC).isoformat(timespec="seconds"),
            "seconds": 0.0,
            "status": "unknown",
            "claim": "",
        }
        with self.writing() as connection:
            return connection.execute(insert(runs), row).lastrowid

    def save_progress(
        self,
        run: int,
        *,
        designs: Sequence[Design],
        units: Mapping[str, str | None],
        directions: Mapping[str, str],
        seconds: float,
    ) -> list[int]:
        """Store new designs together with the work that found them. Returns the designs' ids.

        A unit maps to its cursor, or to None once it is closed. A closed unit never reopens.
        """
        with self.writing() as connection:
            status = self._run_row(connection, run).status
            ids = _put_found(connection, run, designs, directions, on_front=False)
            if units:
                put = insert(work_units)
                connection.execute(
                    put.on_conflict_do_update(
                        ["run_id", "key"],
                        set_={"cursor": put.excluded.cursor},
                        where=work_units.c.cursor.is_not(None),
                    ),
                    [{"run_id": run, "key": key, "cursor": units[key]} for key in units],
                )
            changes: dict[str, object] = {"seconds": seconds}
            if ids and status == "unknown":
                changes |= {"status": "best_found", "claim": ""}
            connection.execute(update(runs).filter_by(id=run).values(changes))
        return ids

    def finish_run(
        self,
        run: int,
        *,
        status: str,
        front: Sequence[Design],
        claim: str,
        seconds: float,
        directions: Mapping[str, str] | None = None,
    ) -> list[int]:
        """Set the run's front and claim, in place of any earlier ones. Returns the front's ids.

        `directions` is needed only for plugin values that `save_progress` has not stored.
        """
        if status not in (("proven", "best_found") if front else ("infeasible", "unknown")):
            raise StorageError(f"a run with {len(front)} designs cannot be stored as {status}")
        with self.writing() as connection:
            self._run_row(connection, run)
            connection.execute(update(run_designs).filter_by(run_id=run).values(on_front=0))
            ids = _put_found(connection, run, front, directions or {}, on_front=True)
            changes = {"status": str(status), "claim": storable(claim), "seconds": seconds}
            connection.execute(update(runs).filter_by(id=run).values(changes))
        return ids

    def load_run(self, run: int) -> StoredRun:
        if not self.exists:
            raise InputError(f"there is no run {run}: the database {self.path} does not exist yet")
        found = select(run_designs.c.design_id, designs_table).select_from(
            run_designs.outerjoin(designs_table)
        )
        with self.reading() as connection:
            row = self._run_row(connection, run)
            units = connection.execute(select(work_units).filter_by(run_id=run)).all()
            records = connection.execute(found.where(run_designs.c.run_id == run)).all()
        arrays = []
        for record in records:
            try:
                arrays.append(checked_array(record._asdict()))
            except CheckError as error:
                # Its closed units would not be searched again, so a proof could miss this design.
                raise StorageError(
                    f"run {run} cannot be resumed, as its design {record.design_id} is wrong "
                    f"({error}): start a new search"
                ) from None
        return StoredRun(
            **vars(self._run(row)),
            request=json_column(row, "request"),
            units={unit.key: unit.cursor for unit in units},
            arrays=tuple(arrays),
        )

    def list_runs(self) -> list[Run]:
        if not self.exists:
            return []
        with self.reading() as connection:
            rows = connection.execute(select(runs).order_by(runs.c.id)).all()
        return [self._run(row) for row in rows]

    def _run_row(self, connection: Connection, run: int) -> Any:
        find = select(runs).filter_by(id=run)
        row = connection.execute(find).first() if 0 < run < 2**63 else None
        if row is None:
            raise InputError(f"there is no run {run} in {self.path}: `ulafit runs` lists them")
        return row

    def _run(self, row: Any) -> Run:
        if any(json_column(row, name) is None for name in JSON_COLUMNS):
            raise StorageError(
                f"run {row.id} in {self.path} is damaged: restore the file from a backup, or "
                "`ulafit merge` it into a new database"
            )
        return Run(
            run=row.id,
            n=row.n,
            status=row.status,
            claim=str(row.claim),
            space=json_column(row, "space"),
            engine=str(row.engine),
            seed=json_column(row, "seed"),
            versions=json_column(row, "versions"),
            started=str(row.started),
            seconds=json_column(row, "seconds"),
        )


def json_column(run: Any, name: str) -> Any:
    """The value of one of a run's JSON_COLUMNS, or None if it is damaged."""
    try:
        value = json.loads(str(getattr(run, name)))
    except (ValueError, RecursionError):
        return None
    return value if isinstance(value, JSON_COLUMNS[name]) else None


def _put_found(
    connection: Connection,
    run: int,
    designs: Sequence[Design],
    directions: Mapping[str, str],
    on_front: bool,
) -> list[int]:
    if not designs:
        return []
    rows = [
        design_row(design.array, f"run {run}" + (design.source and f": {design.source}"))
        for design in designs
    ]
    ids, _ = put_designs(connection, rows)
    link = insert(run_designs)
    connection.execute(
        link.on_conflict_do_update(["run_id", "design_id"], set_={"on_front": 1})
        if on_front
        else link.on_conflict_do_nothing(),
        [{"run_id": run, "design_id": id_, "on_front": int(on_front)} for id_ in ids],
    )
    directions = {**BUILT_IN_DIRECTIONS, **directions}
    values = (
        Value(id_, design.n, name, directions[name], design.coupling, value)
        for id_, design in zip(ids, designs, strict=True)
        for name, value in design.values.items()
        if name in directions
    )
    put_values(connection, values, overwrite=True)
    return ids
