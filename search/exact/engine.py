"""The exact engine: picks a method for each case, and follows its tree slice by slice."""

from __future__ import annotations

import importlib
from functools import cache
from math import comb
from typing import cast

from ...core.array import Array
from ...plugins.hooks import Measure
from ...plugins.spaces.base import Case
from ..front import Front
from ..problem import Problem
from ..units import Slice, SliceResult, WorkUnit
from .cutoff import Cutoff, lags_needed, make_cutoff, next_wanted
from .method import CaseUnit, Method, TreeSearch
from .prunes import Prunes

# A case goes to the first that supports it.
METHODS = ("two_ended", "rulers", "residues", "blocks", "propagation", "patterns")
PRUNES = Prunes()

SLICE_WORK = 40_000_000
STRIDE_WORK = 4_000_000  # between two looks at the clock
ROUND_TRIP_WORK = 5_000  # a return to Python
ARRAY_WORK = 50_000  # an array that Python has to score

SCOUTING_UNITS = 2
SCOUTING_WORK = 2_000_000
SCOUTING_RATIO = 0.85


def check(problem: Problem) -> None:
    """Some method takes every case."""


def methods(problem: Problem, part: int) -> str:
    return "+".join(sorted({method_for(problem, each).NAME for each in problem.space.cases(part)}))


def units(problem: Problem, part: int) -> list[WorkUnit]:
    listed = []
    for at, case in enumerate(problem.space.cases(part)):
        method = method_for(problem, case)
        count = method.unit_count(problem, case)
        listed += [WorkUnit("exact", method.NAME, part, (at, k, count)) for k in range(count)]
    return listed


def rules_out(front: Front, part: int) -> bool:
    """Whether counting alone shows that no array of the part would enter the front."""
    return all(_is_beaten(front, case) for case in front.problem.space.cases(part))


def work(slice_: Slice) -> SliceResult:
    problem, (at, index, count) = slice_.problem, slice_.unit.index
    case = problem.space.cases(slice_.unit.part)[at]
    if _is_beaten(slice_.front, case):
        return SliceResult(None, 1.0, 0.0)
    prunes = PRUNES._replace(mirror=PRUNES.mirror and case.mirror_symmetric)
    unit, method = CaseUnit(problem, case, index, count, prunes), method_for(problem, case)
    spent = _scout(slice_, method, unit) if not slice_.cursor and index < SCOUTING_UNITS else 0
    search = method.start(unit, _cutoff(slice_.front, case), slice_.cursor)
    if search is None:
        return SliceResult(None, 1.0, spent / SLICE_WORK)
    spent += _follow(slice_, search, case, 0, SLICE_WORK)
    return SliceResult(search.cursor(), search.fraction_done, spent / SLICE_WORK)


def method_for(problem: Problem, case: Case) -> Method:
    loaded = map(_load, METHODS)
    return next(m for m in loaded if isinstance(case, m.CASE) and m.supports(problem, case))


@cache
def _load(folder: str) -> Method:
    return cast(Method, importlib.import_module(f"{__package__}.{folder}.method"))


def _cutoff(front: Front, case: Case, floor: int = 0) -> Cutoff:
    cutoff = make_cutoff(front, max(floor, case.least_lags), case.apertures[1])
    return cutoff if PRUNES.rivals else cutoff._replace(rivals=cutoff.rivals[:0])


def _is_beaten(front: Front, case: Case) -> bool:
    return _least_lags(front, case) > _most_lags(front.problem, case)


def _least_lags(front: Front, case: Case) -> int:
    """The least J with which an array of the case would enter the front."""
    cutoff = _cutoff(front, case)
    return lags_needed(cutoff, case.known_weights(cutoff.longest + 1), case.apertures[0])


def _most_lags(problem: Problem, case: Case) -> int:
    """J is at most the aperture, and at most the number of distinct lags."""
    shortest, longest = case.apertures
    longest = min(longest, problem.limits.longest or longest)
    if longest < shortest:
        return -1
    return min(longest, comb(problem.n, 2) - case.repeats) if PRUNES.pair_count else longest


def _scout(slice_: Slice, method: Method, unit: CaseUnit[Case]) -> int:
    """Brief searches that ask for ever fewer lags. Against a weak front, a tree is far larger."""
    case, spent = unit.case, 0
    if not (slice_.problem.ranks_by(Measure.LAGS) and case.least_lags):
        return 0
    excess = _most_lags(slice_.problem, case) - case.least_lags
    while (excess := int(excess * SCOUTING_RATIO)) > slice_.unit.part and not slice_.stopped():
        floor = case.least_lags + excess
        if floor <= _least_lags(slice_.front, case):
            break
        if search := method.start(unit, _cutoff(slice_.front, case, floor), ""):
            spent += _follow(slice_, search, case, floor, SCOUTING_WORK)
    return spent


def _follow(slice_: Slice, search: TreeSearch, case: Case, floor: int, budget: int) -> int:
    """Add the search's finds to the front. It stops with leaves unseen only if none can enter."""
    front, spent = slice_.front, 0
    cutoff = _cutoff(front, case, floor)
    while spent < budget and not search.closed and not slice_.stopped():
        work, leaves = search.advance(cutoff, min(budget - spent, STRIDE_WORK))
        spent += work + ROUND_TRIP_WORK + leaves.size * front.problem.n // 4
        row = -1
        while (row := next_wanted(cutoff, leaves, row + 1)) < len(leaves):
            spent += ARRAY_WORK
            if front.add(Array(leaves[row].tolist())):
                if _is_beaten(front, case):  # the next slice closes it
                    return spent
                cutoff = _cutoff(front, case, floor)
    return spent
