"""The cpsat engine's units and slices.

A unit is one model, or for `fitting` with named blocks a share of the tilings, one model each. Its
detail is () in the free space, else (end sensors, shard, shards). Its cursor is how often the
budget has doubled, and then the path of the next tiling.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import ceil, comb

from ...core.errors import InputError
from ...core.maxima import MAX_CPSAT_PLACES
from ..front import Front
from ..problem import Problem
from ..spaces import Case, FittingSpace, FreeSpace, Space
from ..units import Detail, Step, Task
from .fitting import FittingLayout
from .grid import FreeGrid, TiledGrid
from .layout import Layout, StoppedError
from .solving import Outcome, close
from .tilings import Tilings

REVISION = 1

SLICE_WORK = 0.25  # in CP-SAT's deterministic seconds, each of which takes a few real ones
NODE_WORK = 5e-5  # of one node of the tree of tilings
SHARDS = 4


def units(problem: Problem, part: int) -> list[Detail]:
    space = problem.space
    if isinstance(space, FreeSpace):
        _check_size(part - 1, space, part, "--max-aperture")
        return [()]
    cases = _cases(problem, part)
    for case in cases:
        _check_size(_places(space, case), space, part, "--spacing or --reach")
    has_tilings = isinstance(space, FittingSpace) and space.end_blocks
    shards = max(SHARDS // len(cases), 1) if has_tilings and cases else 1
    return [(case.ends, shard, shards) for case in cases for shard in range(shards)]


def rules_out(front: Front, part: int) -> bool:
    if isinstance(front.problem.space, FreeSpace):
        return not _free_lags(front, part)
    return not any(_case_lags(front, case) for case in _cases(front.problem, part))


def work(task: Task) -> Step:
    space, part = task.problem.space, task.unit.part
    doublings, *path = map(int, (task.cursor or "0").split())
    if isinstance(space, FreeSpace):
        lags = _free_lags(task.front, part)
        return _work_model(task, lambda: FreeGrid(space.n, part, task.stopped), lags, doublings)
    case = next(case for case in _cases(task.problem, part) if case.ends == task.unit.detail[0])
    if isinstance(space, FittingSpace) and space.end_blocks:
        return _work_tilings(task, space, case, doublings, path)
    blocks = space.blocks if isinstance(space, FittingSpace) else 0
    lags = _case_lags(task.front, case)
    return _work_model(task, lambda: TiledGrid(case, blocks, task.stopped), lags, doublings)


def _work_model(task: Task, build: Callable[[], Layout], lags: range, doublings: int) -> Step:
    outcome, _ = _attempt(task, build, lags, doublings)
    return Step(None, 1.0) if outcome is Outcome.CLOSED else Step(_cursor(doublings, outcome))


def _work_tilings(
    task: Task, space: FittingSpace, case: Case, doublings: int, path: list[int]
) -> Step:
    _, shard, shards = task.unit.detail
    spent, lags = 0.0, _case_lags(task.front, case)
    for node in Tilings(case, space.end_blocks).walk(shard, shards, path):
        if not lags:
            break
        if spent >= SLICE_WORK or task.stopped():
            return Step(_cursor(doublings, Outcome.PAUSED, *node.path), node.share)
        spent += NODE_WORK
        if node.complete:
            build = partial(FittingLayout, case, node.tiles, space.sequence, task.stopped)
            outcome, done = _attempt(task, build, lags, doublings)
            if outcome is not Outcome.CLOSED:
                return Step(_cursor(doublings, outcome, *node.path), node.share)
            spent, lags = spent + done, _case_lags(task.front, case)
    return Step(None, 1.0)


def _attempt(
    task: Task, build: Callable[[], Layout], lags: range, doublings: int
) -> tuple[Outcome, float]:
    if not lags:
        return Outcome.CLOSED, 0.0
    try:
        return close(build(), lags, task, SLICE_WORK * 2**doublings)
    except StoppedError:
        return Outcome.PAUSED, 0.0


def _cursor(doublings: int, outcome: Outcome, *path: int) -> str:
    return " ".join(map(str, (doublings + (outcome is Outcome.STUCK), *path)))


def _cases(problem: Problem, spacing: int) -> list[Case]:
    """The cases that `--max-aperture` leaves, each with no more reach than it allows."""
    assert not isinstance(problem.space, FreeSpace)
    cases = problem.space.cases(spacing)
    if (cap := problem.limits.max_aperture) is None:
        return cases
    rooms = ((case, cap - case.transfer_aperture) for case in cases)
    return [replace(case, reach=min(case.reach, room)) for case, room in rooms if room > 0]


def _free_lags(front: Front, aperture: int) -> range:
    least = aperture if front.problem.limits.hole_free else 0
    return _useful_lags(front, least, min(aperture, comb(front.problem.n, 2)))


def _case_lags(front: Front, case: Case) -> range:
    # The pairs within the transfer ULA make only count - 1 different lags.
    distinct = comb(case.count + case.ends, 2) - comb(case.count - 1, 2)
    longest = case.transfer_aperture + 2 * case.reach
    return _useful_lags(front, case.transfer_aperture, min(distinct, longest))


def _useful_lags(front: Front, least: int, most: int) -> range:
    """Of the values of J from `least` to `most`, those with which an array may enter the front."""
    problem = front.problem
    if len(problem.objectives) == 1 and problem.ranks_by("udof"):
        least = max([least, *(array.consecutive_lags + 1 for array in front.arrays)])
    return range(max(least, problem.min_lags), most + 1)


def _places(space: Space, case: Case) -> int:
    """The size of a model, whose memory grows with its square."""
    if not isinstance(space, FittingSpace):
        return 2 * case.reach
    if space.blocks:
        return 3 * case.reach
    return 2 * len(space.end_blocks) * ceil(case.reach / case.spacing)


def _check_size(places: int, space: Space, part: int, flags: str) -> None:
    if places > MAX_CPSAT_PLACES:
        raise InputError(
            f"the cpsat model for {space.part_name} = {part} has {places:,} places and the limit "
            f"is {MAX_CPSAT_PLACES:,}: lower {flags}, or use --engine exact or --engine anneal"
        )
