"""The exact engine: picks a method for each region of the space, and walks it slice by slice."""

from __future__ import annotations

import importlib
from math import comb
from typing import cast

import numpy as np

from ...core.array import Array
from ..front import Front
from ..problem import Problem
from ..spaces import Case, FittingSpace, FreeSpace
from ..units import Detail, Step, Task
from . import pincer, residues
from .goal import Goal, lags_needed, make_goal, next_wanted
from .prunes import Prunes
from .walk import Method, Piece, Walk

REVISION = 2
PRUNES = Prunes()

SLICE_WORK = 40_000_000
STRIDE_WORK = 4_000_000  # between two looks at the clock
ROUND_TRIP_WORK = 5_000  # a return to Python
ARRAY_WORK = 50_000  # an array that Python has to score

SCOUTING_PIECES = 2
SCOUTING_WORK = 2_000_000
SCOUTING_RATIO = 0.85

Region = Case | int


def units(problem: Problem, part: int) -> list[Detail]:
    counts = [_method(problem, each).pieces(problem, each) for each in _regions(problem, part)]
    return [(at, index, count) for at, count in enumerate(counts) for index in range(count)]


def rules_out(front: Front, part: int) -> bool:
    """Whether counting alone shows that no array of the part would enter the front."""
    regions = _regions(front.problem, part)
    return all(_is_beaten(front, each) for each in regions)


def work(task: Task) -> Step:
    problem, (at, index, count) = task.problem, task.unit.detail
    region = _regions(problem, task.unit.part)[at]
    if _is_beaten(task.front, region):
        return Step(None, 1.0, 0.0)
    piece, method = Piece(problem, region, index, count, PRUNES), _method(problem, region)
    spent = _scout(task, method, piece) if not task.cursor and index < SCOUTING_PIECES else 0
    walk = method.start(piece, _goal(task.front, region), task.cursor)
    if walk is None:
        return Step(None, 1.0, spent / SLICE_WORK)
    spent += _follow(task, walk, region, 0, SLICE_WORK)
    return Step(walk.cursor(), walk.share, spent / SLICE_WORK)


def _regions(problem: Problem, part: int) -> list[Region]:
    return [part] if isinstance(problem.space, FreeSpace) else [*problem.space.cases(part)]


def _method(problem: Problem, region: Region) -> Method:
    space = problem.space
    if isinstance(region, int):
        name = "pincer" if pincer.suits(problem) else "rulers"
    elif isinstance(space, FittingSpace):
        name = "sweep" if space.blocks else "blocks"
    else:
        name = "residues" if residues.suits(problem, region) else "sweep"
    return cast(Method, importlib.import_module(f"{__package__}.{name}"))


def _apertures(region: Region) -> tuple[int, int]:
    if isinstance(region, int):
        return region, region
    return region.transfer_aperture + region.ends, region.transfer_aperture + 2 * region.reach


def _goal(front: Front, region: Region, floor: int = 0) -> Goal:
    relaxed = 0 if isinstance(region, int) else region.transfer_aperture
    goal = make_goal(front, max(floor, relaxed), _apertures(region)[1])
    return goal if PRUNES.rivals else goal._replace(rivals=goal.rivals[:0])


def _is_beaten(front: Front, region: Region) -> bool:
    return _least_lags(front, region) > _most_lags(front.problem, region)


def _least_lags(front: Front, region: Region) -> int:
    """The least J with which an array of the region would enter the front."""
    goal = _goal(front, region)
    if isinstance(region, Case):
        weights = region.transfer_weights(goal.longest + 1)
    else:
        weights = np.zeros(goal.longest + 1, np.int64)
    return lags_needed(goal, weights, _apertures(region)[0])


def _most_lags(problem: Problem, region: Region) -> int:
    """J is at most the aperture, and at most the number of distinct lags."""
    shortest, longest = _apertures(region)
    longest = min(longest, problem.limits.max_aperture or longest)
    repeats = 0 if isinstance(region, int) else comb(region.count - 1, 2)
    if longest < shortest:
        return -1
    return min(longest, comb(problem.n, 2) - repeats) if PRUNES.pair_count else longest


def _scout(task: Task, method: Method, piece: Piece) -> int:
    """Brief walks that ask for ever fewer lags. Against a weak front, a tree is far larger."""
    region, spent = piece.region, 0
    if not task.problem.ranks_by("udof") or isinstance(region, int):
        return 0
    excess = _most_lags(task.problem, region) - region.transfer_aperture
    while (excess := int(excess * SCOUTING_RATIO)) > region.spacing and not task.stopped():
        floor = region.transfer_aperture + excess
        if floor <= _least_lags(task.front, region):
            break
        if walk := method.start(piece, _goal(task.front, region, floor), ""):
            spent += _follow(task, walk, region, floor, SCOUTING_WORK)
    return spent


def _follow(task: Task, walk: Walk, region: Region, floor: int, budget: int) -> int:
    """Add the walk's finds to the front. It stops with leaves unseen only if none can enter."""
    front, spent = task.front, 0
    goal = _goal(front, region, floor)
    while spent < budget and not walk.closed and not task.stopped():
        work, leaves = walk.advance(goal, min(budget - spent, STRIDE_WORK))
        spent += work + ROUND_TRIP_WORK + leaves.size * front.problem.n // 4
        row = -1
        while (row := next_wanted(goal, leaves, row + 1)) < len(leaves):
            spent += ARRAY_WORK
            if front.add(Array(leaves[row].tolist())):
                if _is_beaten(front, region):  # the next slice closes it
                    return spent
                goal = _goal(front, region, floor)
    return spent
