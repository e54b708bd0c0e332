"""Write db/catalogue from a database of searches and the built-in families.

python runs/make_catalogue.py DATABASE
"""

import sys
from collections.abc import Iterator
from dataclasses import replace

import ulafit
from ulafit import Array, Claim, Design
from ulafit.db import catalogue
from ulafit.db.records import StoredRun
from ulafit.db.store import Store
from ulafit.search.claims import verdict
from ulafit.search.front import Front, undominated
from ulafit.search.ledger import Ledger
from ulafit.search.problem import Problem
from ulafit.search.request import Request

SIZES = (*range(4, 65), 72, 80, 96, 100, 128)
QUESTIONS = [
    {},
    *(
        {"objectives": ["udof"], "max_w": [1] * caps, "hole_free": hole_free}
        for hole_free in (False, True)
        for caps in range(5)
    ),
]
PLUGINS = ulafit.load_plugins()


def answer(question: Problem, arrays: list[Array]) -> list[Array]:
    """The best arrays of any space. Ties go to the least leakage, and then to the earlier array."""
    leakage = ulafit.Coupling().leakage
    allowed = sorted(filter(question.limits.admits, arrays), key=lambda a: round(leakage(a), 12))
    return undominated(question, allowed)


def claims_of(run: StoredRun, entries: list[Array]) -> Iterator[tuple[Array, Claim]]:
    """What the run shows of each entry that is at least as good as a point of its front."""
    problem = Request.make(run.request["options"]).problem(PLUGINS)
    closed = Ledger(problem, "exact", dict(run.units)).closed
    # Whatever the closed parts hold is covered by the run's finds, and so by any better front.
    front = Front(problem, [*entries, *run.arrays])
    shown = verdict(front, closed)
    for array in entries:
        score = problem.score(array)
        if problem.admits(array) and score in front.points:
            yield array, Claim(shown.status, shown.text, "catalogue")
        elif problem.limits.admits(array) and (score in front.points or not front.covers(score)):
            yield array, Claim("best_found", _outside(problem, shown.status), "catalogue")


def _outside(problem: Problem, status: str) -> str:
    closed = status in ("proven", "infeasible")
    rivals = "proven that no array there" if closed else "no array found there"
    return f"Outside {problem.describe()}; {rivals} beats it in {problem.describe_aims()}."


def answers(run: StoredRun, question: Problem) -> bool:
    """Whether the run could prove something of the question, in a space of its own."""
    request = Request.make(run.request["options"])
    problem = request.problem(PLUGINS)
    return (
        request.engine in ("auto", "exact")
        and replace(problem.limits, max_aperture=None) == question.limits
        and problem.describe_aims() == question.describe_aims()
        and not problem.constraints
    )


def entries_of(n: int, runs: list[StoredRun]) -> Iterator[Design]:
    families = sorted(
        PLUGINS.designs(n), key=lambda each: not PLUGINS.family(each.source).published
    )
    sources = {each.array.canonical(): each.source for each in reversed(families)}
    found = [array.canonical() for run in runs for array in run.arrays]
    arrays = list(dict.fromkeys([*(each.array.canonical() for each in families), *found]))
    for options in QUESTIONS:
        question = Request.make({**options, "n": n}).problem(PLUGINS)
        entries = answer(question, arrays)
        latest = {run.space["text"]: run for run in runs if answers(run, question)}
        claims = [pair for run in latest.values() for pair in claims_of(run, entries)]
        for array in entries:
            own = tuple(claim for subject, claim in claims if subject == array)
            yield Design(array, source=sources.get(array, "search"), claims=own)


def main(database: str) -> None:
    with Store(database) as store:
        listed = store.list_runs()
        for n in SIZES:
            runs = [store.load_run(each.run) for each in listed if each.n == n]
            catalogue.write(n, entries_of(n, runs))
    print(f"{len(listed)} searches took {sum(each.seconds for each in listed) / 60:.0f} minutes.")


if __name__ == "__main__":
    main(sys.argv[1])
