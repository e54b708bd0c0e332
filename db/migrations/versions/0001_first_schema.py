"""The first schema."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

WEIGHTS = [f"w{lag}" for lag in range(1, 9)]
RANKINGS = {
    "udof": "udof DESC, leakage, aperture, hole_free, w1, w2, w3",
    "leakage": "leakage, udof DESC, aperture, hole_free, w1, w2, w3",
    "w1": "w1, udof DESC, leakage, aperture, hole_free, w2, w3",
    "w2": "w2, udof DESC, leakage, aperture, hole_free, w1, w3",
    "w3": "w3, udof DESC, leakage, aperture, hole_free, w1, w2",
    "aperture": "aperture, udof DESC, leakage, hole_free, w1, w2, w3",
    "efficiency": "efficiency DESC, udof DESC, leakage, aperture, hole_free, w1, w2, w3",
}


def upgrade() -> None:
    op.create_table(
        "designs",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("key", sa.Text, nullable=False, unique=True),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("positions", "source")),
        *(sa.Column(c, sa.Integer, nullable=False) for c in ("n", "udof", "aperture", "hole_free")),
        *(sa.Column(name, sa.Float, nullable=False) for name in ("efficiency", "leakage")),
        *(sa.Column(name, sa.Integer, nullable=False) for name in WEIGHTS),
        sqlite_autoincrement=True,
    )
    for name, columns in RANKINGS.items():
        op.execute(f"CREATE INDEX designs_by_{name} ON designs (n, {columns}, w4, w5, w6, w7, w8)")
    op.create_table(
        "runs",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("n", sa.Integer, nullable=False),
        *(
            sa.Column(name, sa.Text, nullable=False)
            for name in ("request", "space", "engine", "seed", "versions", "started")
        ),
        sa.Column("seconds", sa.Float, nullable=False),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("status", "claim")),
        sa.CheckConstraint("status IN ('proven', 'best_found', 'infeasible', 'unknown')"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "run_designs",
        sa.Column("run_id", sa.Integer, sa.ForeignKey("runs.id"), primary_key=True),
        sa.Column("design_id", sa.Integer, sa.ForeignKey("designs.id"), primary_key=True),
        sa.Column("on_front", sa.Integer, nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_index("ix_run_designs_design_id", "run_designs", ["design_id"])
    op.create_table(
        "work_units",
        sa.Column("run_id", sa.Integer, sa.ForeignKey("runs.id"), primary_key=True),
        sa.Column("key", sa.Text, primary_key=True),
        sa.Column("cursor", sa.Text),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "objectives",
        sa.Column("id", sa.Integer, primary_key=True),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("name", "direction")),
        sa.Column("c1", sa.Float, nullable=False),
        sa.Column("band", sa.Integer, nullable=False),
        sa.CheckConstraint("direction IN ('min', 'max')"),
        sa.UniqueConstraint("name", "direction", "c1", "band"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "objective_values",
        sa.Column("design_id", sa.Integer, sa.ForeignKey("designs.id"), primary_key=True),
        sa.Column("objective_id", sa.Integer, sa.ForeignKey("objectives.id"), primary_key=True),
        sa.Column("n", sa.Integer, nullable=False),
        sa.Column("value", sa.Float, nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_index("values_by_objective", "objective_values", ["objective_id", "n", "value"])
    op.create_table(
        "reports",
        sa.Column("design_id", sa.Integer, sa.ForeignKey("designs.id"), primary_key=True),
        sa.Column("text", sa.Text, primary_key=True),
        sa.Column("reported_by", sa.Text, nullable=False),
    )
