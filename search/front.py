"""The Pareto front: one array per undominated vector of objective values, compared exactly."""

from __future__ import annotations

import operator
from collections.abc import Iterable

from ..core.array import Array
from .problem import Problem, Score


class Front:
    def __init__(self, problem: Problem, arrays: Iterable[Array] = ()) -> None:
        self.problem = problem
        self.points: dict[Score, Array] = {}
        for array in arrays:
            self.add(array)

    def add(self, array: Array) -> bool:
        """Take the array if the problem admits it and no point is as good in every objective."""
        if array.n != self.problem.n or not self.problem.limits.admits(array):
            return False
        score = self.problem.score(array)
        if self.covers(score) or not self.problem.admits(array):
            return False
        kept = {point: old for point, old in self.points.items() if not _as_good(score, point)}
        self.points = {**kept, score: array.canonical()}
        return True

    def covers(self, score: Score) -> bool:
        return any(_as_good(point, score) for point in self.points)

    @property
    def arrays(self) -> list[Array]:
        """Best first by the first objective."""
        return [self.points[score] for score in sorted(self.points)]

    def copy(self, problem: Problem | None = None) -> Front:
        """The same points, as rivals in this problem or in another with the same objectives."""
        other = Front(problem or self.problem)
        other.points = dict(self.points)
        return other


def undominated(problem: Problem, arrays: Iterable[Array]) -> list[Array]:
    """The best by the objectives alone, in any space and best first. Ties go to the earlier."""
    best = Front(problem)
    for score, array in sorted(((problem.score(a), a) for a in arrays), key=operator.itemgetter(0)):
        if not best.covers(score):
            best.points[score] = array
    return best.arrays


def _as_good(one: Score, other: Score) -> bool:
    return all(map(operator.le, one, other))
