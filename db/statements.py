"""The SQL of queries.

It goes straight to the driver, because importing SQLAlchemy would double a query's time. No text
of a user's enters it: names come from this package, and numbers have passed `Limits`. Each
statement names its index, since SQLite has no statistics to choose one by.
"""

from .ranking import Question
from .records import WEIGHTS, inverse_squares

# In these, {} stands for a list of parameters.
BY_KEY = "SELECT * FROM designs WHERE key IN ({})"
OWN_CLAIMS = """
    SELECT design_id, run_id, status, claim
    FROM run_designs JOIN runs ON runs.id = run_id JOIN designs ON designs.id = design_id
    WHERE design_id IN ({}) AND on_front = 1 AND runs.n = designs.n
        AND status IN ('proven', 'best_found')
    ORDER BY run_id
"""
REPORTS = "SELECT * FROM reports WHERE design_id IN ({}) ORDER BY rowid"
VALUES = """
    SELECT * FROM objective_values JOIN objectives ON id = objective_id
    WHERE design_id IN ({}) ORDER BY id
"""


def sizes() -> str:
    return f"{_distinct('n', '1')} SELECT value FROM found"


def ranked(question: Question, at_udof: bool) -> str:
    """A page of the designs of :n sensors in the question's order, perhaps of one :udof only."""
    floor = _leakage_floor(question)
    udof = "udof = :udof" if at_udof else f"udof >= {question.limits.min_udof or 0}"
    if question.by_plugin:
        first = "value"
        rows = """
            SELECT designs.*, value
            FROM objective_values CROSS JOIN designs ON id = design_id
            WHERE objective_values.n = :n AND abs(value) < 9e999 AND typeof(value) = 'real'
                AND objective_id = (
                    SELECT id FROM objectives
                    WHERE name = :name AND direction = :direction AND c1 = :c1 AND band = :band
                ) AND
        """
    else:
        first = floor if question.objective == "leakage" else question.objective
        rows = f"SELECT * FROM designs INDEXED BY designs_by_{question.objective} WHERE"
    order = dict.fromkeys([first + " DESC" * (question.direction == "max"), "udof DESC", floor])
    return f"""
        {rows} designs.n = :n AND {udof} {_limits(question)}
        ORDER BY {", ".join(order)} LIMIT :count OFFSET :skip
    """


def levels(question: Question) -> str:
    """Each uDOF of :n sensors, with the least leakage floor of its designs within the limits."""
    return f"""
        {_distinct("udof", "n = :n")}
        SELECT value AS udof, (
            SELECT min({_leakage_floor(question)}) FROM designs INDEXED BY designs_by_udof
            WHERE n = :n AND udof = value {_limits(question)}
        ) AS floor
        FROM found WHERE value >= {question.limits.min_udof or 0}
    """


def _distinct(column: str, condition: str) -> str:
    """A table `found` of the column's values and a last NULL, by one seek each and no scan."""
    # Text in a damaged row sorts after every number.
    least = f"""
        SELECT min({column}) FROM designs INDEXED BY designs_by_udof
        WHERE {condition} AND {column} < 1e18
    """
    return f"""
        WITH RECURSIVE found(value) AS (
            {least} UNION ALL
            SELECT ({least} AND {column} > value) FROM found WHERE value IS NOT NULL
        )
    """


def _limits(question: Question) -> str:
    """All but the limit on uDOF. Weights past the stored ones are left to the caller."""
    wanted = question.limits
    limits = [f"{name} <= {cap}" for name, cap in zip(WEIGHTS, wanted.max_w, strict=False)]
    if wanted.hole_free:
        limits.append("hole_free = 1")
    if wanted.max_aperture:
        limits.append(f"aperture <= {wanted.max_aperture}")
    return "".join(f" AND {limit}" for limit in limits)


def _leakage_floor(question: Question) -> str:
    """An expression that rises with `question.leakage_floor`."""
    names = question.floor_weights
    numerators, _ = inverse_squares(len(names))
    terms = (f"{factor} * {name}" for name, factor in zip(names, numerators, strict=True))
    return " + ".join(terms) or "leakage"
