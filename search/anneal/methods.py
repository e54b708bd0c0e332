"""The ways to start and carry out a run, and the choice among them."""

from __future__ import annotations

import math
from dataclasses import replace
from random import Random

import numpy as np

from ulafit.core.array import Array
from ulafit.search.anneal.aims import Aim, Goals, log_uniform
from ulafit.search.anneal.blocks import random_layout, walk_layout
from ulafit.search.anneal.board import WORK, Ints, Schedule
from ulafit.search.anneal.runs import SETUP_WORK, Run
from ulafit.search.anneal.skeletons import skeletons
from ulafit.search.front import Front
from ulafit.search.spaces import Case, FittingSpace, FreeSpace, TiledSpace

SIFT = Schedule(0, 0.1, 0.1, 1, 0)
LONGEST_RUN = 40_000_000


class Explorer:
    def __init__(self, front: Front, open_parts: tuple[int, ...], random: Random) -> None:
        self.front, self.random = front, random
        self.problem, self.goals = front.problem, Goals(front.problem)
        space, n = self.problem.space, self.problem.n
        self.free = isinstance(space, FreeSpace)
        # In the free space, arrays with a transfer ULA are good places to start.
        self.tiled = TiledSpace(n, range(2, n), spare=2) if isinstance(space, FreeSpace) else space
        self.cases = [
            case
            for spacing in (self.tiled.parts if self.free else open_parts)
            for case in self.tiled.cases(spacing)
            if case.transfer_aperture + case.ends <= self.goals.max_aperture
            and max(case.spacing - 1, case.ends / 2) <= case.reach
        ]
        self.samples = bool(self.problem.constraints) or self.problem.opaque

    def run(self) -> int:
        """Make one run, and return the work that it took."""
        random, space = self.random, self.problem.space
        elite = random.choice(self.front.arrays) if self.front.points else None
        aim = self.goals.aim(elite, random)
        home = self._split(elite) if elite else None
        case = self._case(aim, home[0] if home and home[0].spacing > 1 else None)
        roll = random.random()
        if isinstance(space, FittingSpace) and (not space.blocks or random.random() < 0.6):
            run = self._from_layout(space, case, aim) if case else None
        elif elite and home and self.samples and random.random() < 0.5:
            run = self._by_measure(elite, *home, aim)
        elif home and roll < 0.3:
            run = self._from_start(*home, aim)
        elif case and roll < 0.3 + 0.6 * min(1, self.problem.n / 48):
            run = self._from_skeletons(case, aim)
        elif self.free and (not case or random.random() < 0.5):
            case = self._free_case(aim.lags)
            run = self._from_start(case, np.zeros((1, case.ends), np.int64), aim)
        else:
            run = self._from_start(case, np.zeros((1, case.ends), np.int64), aim) if case else None
        if run is None:
            return SETUP_WORK
        run.finish()
        return run.work

    def _free_case(self, lags: int) -> Case:
        n = self.problem.n
        return Case(1, 1, n - 1, min(self.goals.max_aperture, 3 * lags // 2 + 2 * n))

    def _split(self, elite: Array) -> tuple[Case, Ints] | None:
        """The elite as a case that is still open, and its offsets."""
        if self.free:
            anchor = self.random.choice(elite.positions)
            case = self._free_case(elite.aperture)
            return case, np.array([[each - anchor for each in elite.positions if each != anchor]])
        for case, left, right in self.tiled.splits(elite):
            if case in self.cases:
                return case, np.array([[*(-offset for offset in left), *right]])
        return None

    def _case(self, aim: Aim, home: Case | None) -> Case | None:
        """A case that might reach the aim: near the elite's, or near S = 2N/3, or any."""
        random, n = self.random, self.problem.n
        cases = [case for case in self.cases if _most_lags(case) >= aim.lags] or self.cases
        if not cases:
            return None
        roll = random.random()
        if roll < 0.15:
            return random.choice(cases)
        if home and roll < 0.5:
            spacing, ends = home.spacing + random.gauss(0, 1 + n / 50), home.spare
        else:
            spacing, ends = random.gauss(2 * n / 3, 1 + n / 25), 0
        spare = ends + random.gauss(0, 1.5)
        return min(
            cases, key=lambda case: 9 * abs(case.spacing - spacing) + abs(case.spare - spare)
        )

    def _open(self, case: Case, aim: Aim) -> Run:
        samples = self.samples or isinstance(self.problem.space, FittingSpace)
        return Run(self.goals, self.front, case, aim, self.random, samples)

    def _schedule(self, case: Case, work: float) -> Schedule:
        random = self.random
        heat, boost = random.uniform(0.15, 0.4), log_uniform(random, 0.1, 0.6)
        keep = random.uniform(0.75, 0.95)
        return Schedule(int(min(work, LONGEST_RUN)), heat, heat, max(case.ends, 4), 20, boost, keep)

    def _from_start(self, case: Case, start: Ints, aim: Aim) -> Run:
        run = self._open(case, aim)
        work = self.problem.n**3 * log_uniform(self.random, 200, 3000)
        run.anneal(start, self._schedule(case, work))
        return run

    def _from_skeletons(self, case: Case, aim: Aim) -> Run:
        """Complete many skeletons greedily, and give more work to fewer of them."""
        run, random, n = self._open(case, aim), self.random, self.problem.n
        max_w = self.problem.bounds.max_w
        least = 1 + next(
            (lag for lag, cap in enumerate(max_w) if cap >= case.spacing // 4), len(max_w)
        )
        fine = int(log_uniform(random, least, least + 4 + case.spacing / 8))
        fine += (case.spacing - fine) % 2
        coarse = [(case.spacing + fine) // 2, max(0, case.spacing - fine) // 2]
        count = max(16, min(128, 2_000_000 // n**2))
        starts = skeletons(
            case.spacing, case.reach, case.ends, fine, coarse, count, random.getrandbits(63)
        )
        run.board.tally[WORK] += count * case.spacing * 100
        starts, _ = run.anneal(starts, SIFT)
        starts, _ = run.anneal(starts[:4], self._schedule(case, 100 * n * n))
        run.anneal(starts[:1], self._schedule(case, 600 * n * n))
        return run

    def _from_layout(self, space: FittingSpace, case: Case, aim: Aim) -> Run:
        run = Run(self.goals, self.front, case, aim, self.random, self.samples)
        layout = random_layout(space, case, self.random)
        moves = int(
            min(len(layout) * log_uniform(self.random, 200, 3000), 4e7 / self.problem.n**2 * 4)
        )
        _, valid, work = walk_layout(
            layout, case, bool(space.sequence), run.energy, moves, self.random
        )
        run.board.tally[WORK] += work
        run.anneal(valid, SIFT)
        return run

    def _by_measure(self, elite: Array, case: Case, start: Ints, aim: Aim) -> Run:
        """Anneal on the problem's own score: the kernel proposes, and plugins judge."""
        random, problem = self.random, self.problem
        if random.random() < 0.5:
            aim = replace(aim, lags=problem.min_lags)
        run = self._open(case, aim)
        blend = [log_uniform(random, 0.1, 1) for _ in problem.objectives]
        current, heat = problem.score(elite), log_uniform(random, 0.001, 0.1)
        for _ in range(16):
            schedule = Schedule(1, 0.5, 0.5, random.randint(1, 4), 20)
            run.anneal(np.repeat(start, 4, axis=0), schedule)
            for array, offsets in run.take_finds().items():
                run.gains += self.front.add(array)
                score = problem.score(array)
                rise = sum(
                    weight * _relative_change(float(old / scale), float(new / scale))
                    for weight, scale, new, old in zip(
                        blend, self.goals.scales, score, current, strict=True
                    )
                )
                if rise <= -heat * math.log(1 - random.random()) and problem.admits(array):
                    start, current = offsets, score
        return run


def _most_lags(case: Case) -> int:
    """A generous estimate: lags past the transfer aperture come from pairs of end sensors."""
    return case.transfer_aperture + min(2 * case.reach, (case.ends + 2) ** 2 // 2)


def _relative_change(old: float, new: float) -> float:
    return (new - old) / (abs(new) + abs(old) or 1)
