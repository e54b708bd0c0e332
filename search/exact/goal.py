"""What an array must do to enter the front, in machine words that kernels can test.

Every rounding here lets more arrays through, never fewer. `Front.add` has the last word.
"""

from functools import lru_cache
from math import comb
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ulafit.search.compiling import kernel
from ulafit.search.front import Front
from ulafit.search.problem import Problem

Table = NDArray[np.int64]

UNLIMITED = 1 << 40
COEFFICIENT_BITS = 40

# Columns of a rival, which is a point of the front. It beats or ties every array whose J is at most
# its LAGS, whose aperture is at least its APERTURE, and whose costs are at least its costs.
LAGS, APERTURE, COSTS = range(3)


class Goal(NamedTuple):
    floor: int  # J is at least this
    longest: int  # the aperture is at most this
    hole_free: bool
    caps: Table  # by lag
    forms: Table  # by linear objective and lag: never negative, and rounded down
    rivals: Table  # costs are rounded up


def make_goal(front: Front, floor: int, longest: int) -> Goal:
    """For the arrays with J >= floor and aperture <= longest."""
    problem, bounds = front.problem, front.problem.bounds
    longest = min(longest, bounds.max_aperture or longest)
    caps = np.full(longest + 1, UNLIMITED)
    caps[1 : len(bounds.max_w) + 1] = bounds.max_w[:longest]
    forms, scales = _rounded_forms(problem, longest)
    floor = max(floor, problem.min_lags)
    return Goal(floor, longest, bounds.hole_free, caps, forms, _rivals(front, scales))


@lru_cache(maxsize=16)
def _rounded_forms(problem: Problem, longest: int) -> tuple[Table, list[tuple[int, int]]]:
    """The forms, and for each the (lift, unit) that takes an exact score to its scale.

    The weights of all lags add up to the number of pairs, so adding one lift to every coefficient
    keeps the ranking. With no coefficient negative, a further sensor can only add to a cost.
    """
    forms, scales = np.zeros((len(problem.forms), longest + 1), np.int64), []
    for rounded, form in zip(forms, problem.forms.values(), strict=True):
        lift = -min((0, *form))
        unit = 1 + ((max((0, *form)) + lift) >> COEFFICIENT_BITS)
        rounded[1:] = lift // unit
        rounded[1 : len(form) + 1] = [(each + lift) // unit for each in form[:longest]]
        scales.append((lift * comb(problem.n, 2), unit))
    return forms, scales


def _rivals(front: Front, scales: list[tuple[int, int]]) -> Table:
    problem, rows = front.problem, []
    linear = [at for at, each in enumerate(problem.objectives) if each.name in problem.forms]
    for score, array in [] if problem.opaque else front.points.items():
        # An array is no more efficient than one with as many lags in no more aperture.
        by_efficiency = problem.ranks_by("efficiency") and not array.hole_free
        lags = array.consecutive_lags if by_efficiency or problem.ranks_by("udof") else UNLIMITED
        aperture = array.aperture if by_efficiency or problem.ranks_by("aperture") else 0
        costs = (
            min(-((-int(score[at]) - lift) // unit), 1 << 62)
            for at, (lift, unit) in zip(linear, scales, strict=True)
        )
        rows.append([lags, aperture, *costs])
    return np.array(rows, np.int64).reshape(len(rows), COSTS + len(scales))


@kernel
def lags_needed(goal: Any, weights: Any, aperture: int) -> int:
    """The least J with which an array that has at least these weights and this aperture counts."""
    needed = max(goal.floor, aperture if goal.hole_free else 0)
    beaten = np.ones(len(goal.rivals), np.bool_)
    for form in range(len(goal.forms)):
        cost = 0
        for lag in range(1, goal.longest + 1):
            cost += goal.forms[form, lag] * max(weights[lag], 1 if lag <= needed else 0)
        for rival in range(len(beaten)):
            beaten[rival] &= cost >= goal.rivals[rival, COSTS + form]
    for rival in range(len(beaten)):
        if beaten[rival] and aperture >= goal.rivals[rival, APERTURE]:
            needed = max(needed, goal.rivals[rival, LAGS] + 1)
    return int(needed)


@kernel
def next_wanted(goal: Any, arrays: Table, first: int) -> int:
    """The next row of positions that meets the goal, or the number of rows."""
    weights = np.zeros(goal.longest + 2, np.int32)
    for row in range(first, len(arrays)):
        aperture = arrays[row].max() - arrays[row].min()
        if aperture > goal.longest:
            continue
        weights[:] = 0
        allowed = True
        for one in range(arrays.shape[1]):
            for other in range(one):
                lag = abs(arrays[row, one] - arrays[row, other])
                weights[lag] += 1
                allowed &= weights[lag] <= goal.caps[lag]
        lags = 0
        while weights[lags + 1]:
            lags += 1
        if allowed and lags >= goal.floor and lags >= lags_needed(goal, weights, aperture):
            return row
    return len(arrays)
