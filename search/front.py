"""The Pareto front: one array per undominated vector of objective values, compared exactly."""

from __future__ import annotations

from collections.abc import Iterable

from ..core.array import Array
from ..core.pareto import Score, as_good
from .problem import Problem


class Front:
    def __init__(self, problem: Problem, arrays: Iterable[Array] = ()) -> None:
        self.problem = problem
        self.points: dict[Score, Array] = {}
        for array in arrays:
            self.add(array)

    def add(self, array: Array) -> bool:
        """Take the array if the problem admits it and no point is as good in every objective."""
        problem = self.problem
        if array.n != problem.n or not problem.limits.admits(array):
            return False
        # A plugin's objective sees only admitted arrays. Any other score is the cheaper test.
        if problem.opaque and not problem.admits(array):
            return False
        score = problem.score(array)
        if self.covers(score) or not (problem.opaque or problem.admits(array)):
            return False
        kept = {point: old for point, old in self.points.items() if not as_good(score, point)}
        self.points = {**kept, score: problem.space.stored_form(array)}
        return True

    def covers(self, score: Score) -> bool:
        return any(as_good(point, score) for point in self.points)

    @property
    def arrays(self) -> list[Array]:
        """Best first by the first objective."""
        return [self.points[score] for score in sorted(self.points)]

    def copy(self, problem: Problem | None = None) -> Front:
        """The same points, as rivals in this problem or in another with the same objectives."""
        other = Front(problem or self.problem)
        other.points = dict(self.points)
        return other
