"""Designs from outside: a user's own arrays, and another person's database.

Their claims go to the `reports` table. Runs and work units are never copied, so that no proof of
ours can rest on work that was closed elsewhere.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..core.coupling import Coupling
from ..core.design import Design
from ..core.errors import CheckError, InputError
from .connection import Database
from .reading import Reader
from .records import Fault, Merged, checked_array
from .writing import Value, design_row, put_designs, put_reports, put_values


def add_designs(target: Database, designs: Sequence[Design], directions: Mapping[str, str]) -> None:
    rows = [design_row(design.array, design.source) for design in designs]
    with target.writing() as connection:
        ids, _ = put_designs(connection, rows)
        stored = list(zip(ids, designs, strict=True))
        values = (
            Value(id_, design.n, name, directions[name], design.coupling, value)
            for id_, design in stored
            for name, value in design.values.items()
        )
        put_values(connection, values, overwrite=True)
        put_reports(connection, ((id_, claim) for id_, design in stored for claim in design.claims))


def merge_into(target: Database, other: Reader, author: str) -> Merged:
    """Copy a page at a time, so that searches can write meanwhile. Repeating it adds nothing."""
    for _ in other.pages():
        pass  # a file that cannot be read to its end is refused before anything is written
    copied = new_designs = new_claims = 0
    faults = []
    for page in other.pages():
        rows = {}
        for record in page:
            try:
                design = Design(checked_array(record))
            except CheckError as error:
                faults.append(Fault(other.label(record), str(error)))
            else:
                rows[record["id"]] = design_row(design.array, f"{author}: {record['source']}")
        claims = [
            (theirs, replace(claim, by=f"{author}: {claim.by}"))
            for theirs, claim in other.claims(list(rows))
        ]
        values = []
        for row in other.plugin_values(list(rows)):
            try:
                coupling = Coupling(row["c1"], row["band"])
            except InputError as error:
                faults.append(Fault(f"{row['name']} of design {row['design_id']}", str(error)))
            else:
                theirs, objective = row["design_id"], (row["name"], row["direction"], coupling)
                values.append(Value(theirs, rows[theirs]["n"], *objective, row["value"]))
        with target.writing() as connection:
            ids, added = put_designs(connection, list(rows.values()))
            ours = dict(zip(rows, ids, strict=True))
            renumbered = (value._replace(design_id=ours[value.design_id]) for value in values)
            put_values(connection, renumbered, overwrite=False)
            new_claims += put_reports(connection, ((ours[id_], claim) for id_, claim in claims))
        copied += len(rows)
        new_designs += added
    return Merged(new_designs, copied - new_designs, new_claims, tuple(faults))
