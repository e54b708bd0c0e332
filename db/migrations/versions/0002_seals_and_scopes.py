"""Seals, claims as data, placements, and objectives under measured coupling or with settings."""

import sqlalchemy as sa
from alembic import op

from ulafit.db import first_release, seals

revision = "0002"
down_revision = "0001"

ADDED = {"runs": ("scope", "seal"), "run_designs": ("placed", "parameters")}


def upgrade() -> None:
    for table, names in ADDED.items():
        for name in names:
            op.add_column(table, _text(name))
    _widen_objectives()
    execute = op.get_bind().exec_driver_sql
    for run, request, space in execute("SELECT id, request, space FROM runs").all():
        head, units, finds = (execute(sql, (run,)).all() for sql in seals.SEALED_ROWS)
        is_flawed = first_release.flaw(request, space, units)
        seal = seals.BROKEN if is_flawed else seals.seal_of([*head, *units, *finds])
        execute("UPDATE runs SET seal = ? WHERE id = ?", (seal, run))


def _text(name: str) -> sa.Column[str]:
    return sa.Column(name, sa.Text, nullable=False, server_default="")


def _widen_objectives() -> None:
    """SQLite changes a table's constraints only by making it again."""
    op.execute("PRAGMA defer_foreign_keys = ON")
    op.execute("CREATE TEMP TABLE kept AS SELECT * FROM objectives")
    op.execute("UPDATE sqlite_sequence SET name = 'kept' WHERE name = 'objectives'")
    op.drop_table("objectives")
    op.create_table(
        "objectives",
        sa.Column("id", sa.Integer, primary_key=True),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("name", "direction")),
        sa.Column("c1", sa.Float, nullable=False),
        sa.Column("band", sa.Integer, nullable=False),
        *map(_text, ("measured", "settings")),
        sa.CheckConstraint("direction IN ('min', 'max')"),
        sa.UniqueConstraint("name", "direction", "c1", "band", "measured", "settings"),
        sqlite_autoincrement=True,
    )
    op.execute("UPDATE sqlite_sequence SET name = 'objectives' WHERE name = 'kept'")
    op.execute("INSERT INTO objectives SELECT *, '', '' FROM kept")
    op.execute("DROP TABLE kept")
