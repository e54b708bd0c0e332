"""Telling from outside whether `resume` goes on from where a stored run stopped."""

import shutil
import sqlite3
from contextlib import closing

import ulafit

SITTING = 0.3  # of a slice, so that a sitting ends after its first long one


def sql(path, statement, *values):
    """On a file that 0.1.0 wrote, whose tables cannot change."""
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(statement, values).fetchall()


def front(result):
    """What any proof of the run must agree on: its objectives' values, in order."""
    names = result.space["objectives"]
    return [
        [each.values[name] if name in each.values else getattr(each, name) for name in names]
        for each in result.designs
    ]


def sittings_to_close(source, run, *, forget_places):
    path = shutil.copy(source, f"{run}-{forget_places}.sqlite")
    if forget_places:
        sql(path, "DELETE FROM work_units WHERE cursor IS NOT NULL")
    for count in range(1, 200):
        if not ulafit.resume(run, work=SITTING, jobs=1, db=path).open:
            return count
    raise AssertionError(f"run {run} does not close")
