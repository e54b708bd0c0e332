"""Finds every wrong row of a database."""

from collections.abc import Callable, Iterator

from sqlalchemy import Connection, func, select

from ..core.array import Array
from ..core.checker import recompute
from ..core.coupling import Coupling
from ..core.errors import CheckError, InputError, StorageError
from .reading import Reader
from .records import (
    MEASURES,
    Fault,
    Record,
    checked_array,
    confirm_measures,
    confirm_with_checker,
    is_number,
)
from .schema import designs, metadata, run_designs, runs
from .store import JSON_COLUMNS, json_column

# Gives a plugin's objective of an array, or None if the plugin is not loaded.
Measure = Callable[[str, Coupling, Array], float | None]


def audit(reader: Reader, measure: Measure) -> tuple[int, list[Fault]]:
    """The number of designs, and the faults."""
    faults = [Fault("the file", problem) for problem in reader.damage()]
    count = 0
    try:
        for page in reader.pages():
            count += len(page)
            faults += _design_faults(reader, page, measure)
        with reader.reading() as connection:
            faults += [*_link_faults(connection), *_run_faults(connection)]
    except StorageError as error:
        if not faults:
            raise
        faults.append(Fault("the rest of the file", str(error)))
    return count, faults


def _design_faults(reader: Reader, page: list[Record], measure: Measure) -> Iterator[Fault]:
    arrays = {}
    for record in page:
        try:
            array = checked_array(record)
            confirm_with_checker(record, array)
        except CheckError as error:
            yield Fault(reader.label(record), str(error))
        else:
            arrays[record["id"]] = array
    for row in reader.values(list(arrays)):
        try:
            _confirm_value(row, arrays[row["design_id"]], measure)
        except (CheckError, InputError) as error:
            yield Fault(f"{row['name']} of design {row['design_id']}", str(error))


def _confirm_value(row: Record, array: Array, measure: Measure) -> None:
    coupling = Coupling(row["c1"], row["band"])
    confirm_measures({"n": row["n"]}, {"n": array.n})
    if not is_number(row["value"]):
        raise CheckError(f"{row['value']!r} is not a finite number")
    if row["name"] in MEASURES:
        actual: float | None = recompute(array.positions, coupling.c1, coupling.band)[row["name"]]
    else:
        actual = measure(str(row["name"]), coupling, array)
    if actual is not None:
        confirm_measures({"it": row["value"]}, {"it": actual})


def _link_faults(connection: Connection) -> Iterator[Fault]:
    for table in metadata.sorted_tables:
        for link in sorted(table.foreign_keys, key=lambda link: link.parent.name):
            loose = select(link.parent).distinct().where(link.parent.not_in(select(link.column)))
            for (missing,) in connection.execute(loose):
                problem = f"there is no such row in {link.column.table.name}"
                yield Fault(f"{table.name} with {link.parent.name} {missing}", problem)


def _run_faults(connection: Connection) -> Iterator[Fault]:
    found = select(func.count()).select_from(run_designs.join(designs))
    found = found.where(run_designs.c.run_id == runs.c.id)
    counts = {
        "found": found,
        "on_front": found.where(run_designs.c.on_front == 1),
        "other_size": found.where(designs.c.n != runs.c.n),
    }
    columns = (count.scalar_subquery().label(name) for name, count in counts.items())
    for run in connection.execute(select(runs, *columns)):
        problems = {
            "it is proven, but has no front": run.status == "proven" and not run.on_front,
            "it is proven, but states no claim": run.status == "proven" and not run.claim,
            "it is infeasible, but has designs": run.status == "infeasible" and run.found,
            f"it has designs whose N is not {run.n}": run.other_size,
            **{f"its {name} is damaged": json_column(run, name) is None for name in JSON_COLUMNS},
        }
        yield from (Fault(f"run {run.id}", text) for text, holds in problems.items() if holds)
