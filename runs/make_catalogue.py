"""Write db/catalogue from a database of searches and the built-in families.

python runs/make_catalogue.py DATABASE

A run lends its claim only if it ended and has a scope: resume any other once.
"""

import sys
from collections.abc import Iterator
from dataclasses import replace

import ulafit
from ulafit import Array, Claim, Design
from ulafit.core.pareto import beats, undominated
from ulafit.db import catalogue
from ulafit.db.records import StoredRun
from ulafit.db.store import Store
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
    allowed = sorted(filter(question.limits.admits, arrays), key=question.coupling.score)
    return undominated(allowed, question.score)


def claims_of(run: StoredRun, entries: list[Array]) -> Iterator[tuple[Array, Claim]]:
    """What the run shows of each entry that is at least as good as a point of its front."""
    problem = Request.make(run.request["options"]).problem(PLUGINS)
    found = {array.canonical() for array in run.arrays}
    members = [each for each in entries if each in found or problem.space.contains(each)]
    # Whatever the closed parts hold is covered by the run's finds, and so by any better front.
    rivals = filter(problem.limits.admits, [*members, *run.arrays])
    points = [problem.score(each) for each in undominated(rivals, problem.score)]
    for array in filter(problem.limits.admits, entries):
        if not any(beats(point, problem.score(array)) for point in points):
            scope = replace(run.scope, has_designs=True, outside=array not in members)
            yield array, Claim(scope.status, scope.text, "catalogue", scope)


def answers(run: StoredRun, question: Problem) -> bool:
    """Whether the run could prove something of the question, in a space of its own."""
    scope, asked = run.scope, question.scope
    return (
        scope is not None
        and run.engine in ("auto", "exact")
        and replace(scope.limits, max_aperture=None) == asked.limits
        and scope.objectives == asked.objectives
        and ("leakage" not in asked.objectives or scope.coupling.form == asked.coupling.form)
        and not scope.constraints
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
        latest = {run.scope.domain: run for run in runs if answers(run, question)}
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
