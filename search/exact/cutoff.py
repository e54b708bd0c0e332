"""What an array must do to enter the front, in machine words that kernels can test.

Every rounding here lets more arrays through, never fewer. `Front.add` has the last word.
"""

from functools import lru_cache
from math import comb
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...plugins.hooks import Measure
from ..compiling import kernel
from ..front import Front
from ..problem import Problem

Table = NDArray[np.int64]

UNLIMITED = 1 << 40
COEFFICIENT_BITS = 40

# Columns of a rival, which is a point of the front. It beats or ties every array whose J is at most
# its LAGS, whose aperture is at least its APERTURE, and whose costs are at least its costs.
LAGS, APERTURE, COSTS = range(3)


class Cutoff(NamedTuple):
    floor: int  # J is at least this
    longest: int  # the aperture is at most this
    hole_free: bool
    caps: Table  # by lag
    forms: Table  # by linear objective and lag: never negative, and rounded down
    rivals: Table  # costs are rounded up


def make_cutoff(front: Front, floor: int, longest: int) -> Cutoff:
    """For the arrays with J >= floor and aperture <= longest."""
    problem, limits = front.problem, front.problem.limits
    longest = min(longest, limits.longest or longest)
    caps = np.full(longest + 1, UNLIMITED)
    caps[1 : len(limits.caps) + 1] = limits.caps[:longest]
    forms, scales = _rounded_forms(problem, longest)
    floor = max(floor, problem.min_lags)
    return Cutoff(floor, longest, limits.hole_free, caps, forms, _rivals(front, scales))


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
        by_efficiency = problem.ranks_by(Measure.EFFICIENCY) and not array.hole_free
        lags = (
            array.consecutive_lags if by_efficiency or problem.ranks_by(Measure.LAGS) else UNLIMITED
        )
        aperture = array.aperture if by_efficiency or problem.ranks_by(Measure.APERTURE) else 0
        costs = (
            min(-((-int(score[at]) - lift) // unit), 1 << 62)
            for at, (lift, unit) in zip(linear, scales, strict=True)
        )
        rows.append([lags, aperture, *costs])
    return np.array(rows, np.int64).reshape(len(rows), COSTS + len(scales))


def lags_needed(cutoff: Cutoff, weights: Table, aperture: int) -> int:
    """The least J with which an array that has at least these weights and this aperture counts."""
    needed = max(cutoff.floor, aperture if cutoff.hole_free else 0)
    present = weights[: cutoff.longest + 1].copy()
    present[1 : needed + 1] = np.maximum(present[1 : needed + 1], 1)
    beaten = (cutoff.rivals[:, COSTS:] <= cutoff.forms @ present).all(axis=1)
    beaten &= cutoff.rivals[:, APERTURE] <= aperture
    return int(cutoff.rivals[beaten, LAGS].max(initial=needed - 1)) + 1


def next_wanted(cutoff: Cutoff, arrays: Table, first: int) -> int:
    """The next row of positions that meets the cutoff, or the number of rows."""
    if first >= len(arrays):
        return len(arrays)
    weights, costs = np.empty(cutoff.longest + 2, np.int64), np.empty(len(cutoff.forms), np.int64)
    return _next_wanted(cutoff, arrays, first, weights, costs)


@kernel
def _next_wanted(cutoff: Cutoff, arrays: Table, first: int, weights: Table, costs: Table) -> int:
    for row in range(first, len(arrays)):
        for lag in range(len(weights)):
            weights[lag] = 0
        aperture, allowed = 0, True
        for one in range(arrays.shape[1]):
            for other in range(one):
                lag = abs(arrays[row, one] - arrays[row, other])
                aperture = max(aperture, lag)
                if lag <= cutoff.longest:
                    weights[lag] += 1
                    allowed &= weights[lag] <= cutoff.caps[lag]
        lags = 0
        while weights[lags + 1]:
            lags += 1
        allowed &= aperture <= cutoff.longest and (lags == aperture or not cutoff.hole_free)
        if not allowed or lags < cutoff.floor:
            continue
        for form in range(len(costs)):
            costs[form] = 0
            for lag in range(1, aperture + 1):
                costs[form] += cutoff.forms[form, lag] * weights[lag]
        for rival in range(len(cutoff.rivals)):
            beaten = (
                lags <= cutoff.rivals[rival, LAGS] and aperture >= cutoff.rivals[rival, APERTURE]
            )
            for form in range(len(costs)):
                beaten &= costs[form] >= cutoff.rivals[rival, COSTS + form]
            allowed &= not beaten
        if allowed:
            return row
    return len(arrays)
