"""The ways to start and carry out a run, and the share of the work that each gets."""

from __future__ import annotations

import math
from dataclasses import replace
from random import Random

import numpy as np

from ...core.array import Array
from ...core.pareto import Score
from ...plugins.hooks import Measure
from ...plugins.spaces.tiled import TransferCase
from ..front import Front
from .blocks import random_layout, walk_layout
from .cases import Cases
from .memory import Memory
from .runs import Run
from .skeletons import draw_fine_spacing, skeletons
from .state import AnnealParams, Ints
from .targets import Scalariser, Target, log_uniform

SIFT = AnnealParams(work=0, heat=0.1, sweep=1, run_percent=0)  # complete a start, and no more
LONGEST_RUN = 30_000_000
IDLE_WORK = 1_000_000  # charged to a method that had nothing to start from
MEASURED_STEPS = 16


class Explorer:
    def __init__(
        self, front: Front, open_parts: tuple[int, ...], memory: Memory, random: Random
    ) -> None:
        self.front, self.memory, self.random = front, memory, random
        self.problem, self.scalariser = front.problem, Scalariser(front.problem)
        self.n = self.problem.n
        self.cases = Cases(self.problem.space, open_parts, self.scalariser.max_aperture)
        self.has_plugins = bool(self.problem.constraints) or self.problem.ranks_by(
            Measure.OPAQUE, Measure.RUN
        )
        self.shares = {name: share for name, share in self._shares().items() if share}

    def _shares(self) -> dict[str, float]:
        """Blank starts win up to about 30 sensors, and skeletons beyond."""
        rules, free = self.cases.rules, self.cases.is_free
        blank = min(3, max(0.03, (26 / self.n) ** 6))
        tiled = float(bool(self.cases.spacings))
        shares = {
            "elite": 0.3 if len(self.problem.objectives) == 1 else 1.5,
            "measured": 2 * self.has_plugins,
            "skeleton": tiled * min(1, self.n / 32) ** 2,
            "blank": tiled * blank / (4 if free else 1),
            "untiled": free * blank,
        }
        if rules:  # moves of single sensors seldom keep a fixed layout
            scale = 0.3 if rules.blocks else 0.01 * self.has_plugins
            return {name: share * scale for name, share in shares.items()} | {"layout": tiled}
        return shares

    def run(self) -> int:
        """Make one run, and return the work that it took."""
        if not self.shares:
            return LONGEST_RUN
        elite = self.random.choice(self.front.arrays) if self.front.points else None
        method = self.memory.next_method(list(self.shares))
        run = getattr(self, f"_{method}")(elite, self.scalariser.target(elite, self.random))
        work = run.finish() if run else IDLE_WORK
        self.memory.charge(method, work / self.shares[method] / 1000)
        return work

    def _open(self, case: TransferCase, target: Target) -> Run:
        samples = self.has_plugins or bool(self.cases.rules)
        return Run(self.scalariser, self.front, case, target, self.random, samples)

    def _anneal(self, run: Run, starts: Ints, work: float) -> tuple[Ints, float]:
        """The best state of each start, the best first, and its shortfall."""
        params = AnnealParams(
            work=int(min(work, LONGEST_RUN / len(starts))),
            heat=self.random.uniform(0.15, 0.4),
            sweep=max(run.case.ends, 4),
            run_percent=20,
            boost=log_uniform(self.random, 0.1, 0.6),
            keep=self.random.uniform(0.75, 0.95),
        )
        return run.anneal(starts, params)

    def _draw_case(self, elite: Array | None) -> TransferCase:
        return self.memory.tournament(
            lambda: self.cases.draw(elite, self.random), _arm, self.random
        )

    def _elite(self, elite: Array | None, target: Target) -> Run | None:
        if not (start := elite and self.cases.start_at(elite, self.random)):
            return None
        run = self._open(start[0], target)
        self._anneal(run, start[1], self.n**2 * log_uniform(self.random, 500, 10_000))
        return run

    def _blank(self, elite: Array | None, target: Target) -> Run:
        case = self._draw_case(elite)
        run = self._open(case, target)
        _, shortfall = self._anneal(run, np.zeros((1, case.ends), np.int64), 1500 * self.n**3)
        self.memory.record(_arm(case), shortfall)
        return run

    def _untiled(self, elite: Array | None, target: Target) -> Run:
        run = self._open(self.cases.untiled(target.lags), target)
        self._anneal(run, np.zeros((1, self.n - 1), np.int64), 5000 * self.n**3)
        return run

    def _skeleton(self, elite: Array | None, target: Target) -> Run:
        """Complete many skeletons greedily, then give ever more work to ever fewer."""

        def draw() -> tuple[TransferCase, int]:
            case = self.cases.draw(elite, self.random)
            return case, draw_fine_spacing(case.spacing, self.problem.limits.caps, self.random)

        case, fine = self.memory.tournament(draw, lambda arm: _arm(*arm), self.random)
        run = self._open(case, target)
        starts, work = skeletons(case, fine, self.random)
        run.charge(work)
        starts, shortfall = run.anneal(starts, SIFT)
        starts, shortfall = self._anneal(run, starts[:4], 50 * self.n**2)
        self.memory.record(_arm(case, fine), shortfall)
        for stage, (kept, effort) in enumerate([(2, 400), (1, 4000)]):
            if not self.memory.promotes(str(stage), shortfall):
                break
            starts, shortfall = self._anneal(run, starts[:kept], effort * self.n**2)
        return run

    def _layout(self, elite: Array | None, target: Target) -> Run:
        rules, random = self.cases.rules, self.random
        assert rules
        case = self._draw_case(elite)
        run = Run(self.scalariser, self.front, case, target, random, self.has_plugins)
        layout = random_layout(rules, case, random)
        moves = int(min(len(layout) * log_uniform(random, 200, 3000), 1.6e8 / self.n**2))
        valid, energy, work = walk_layout(
            layout, case, bool(rules.sequence), run.energy, moves, random
        )
        self.memory.record(_arm(case), energy - target.paid)
        run.charge(work)
        run.anneal(valid, SIFT)
        return run

    def _measured(self, elite: Array | None, target: Target) -> Run | None:
        """Anneal on the problem's own score: the kernel proposes, and the plugins judge."""
        random, problem = self.random, self.problem
        if not elite or not (start := self.cases.start_at(elite, random)):
            return None
        case, offsets = start
        run = self._open(case, replace(target, lags=random.choice([target.lags, problem.min_lags])))
        blend = [log_uniform(random, 0.1, 1) for _ in problem.objectives]
        current, heat = problem.score(elite), log_uniform(random, 0.001, 0.1)
        for _ in range(MEASURED_STEPS):
            run.anneal(
                np.repeat(offsets, 4, axis=0), AnnealParams(1, 0.5, random.randint(1, 4), 20)
            )
            for array, its_offsets in run.take_finds().items():
                self.front.add(array)
                if not problem.admits(array):
                    continue
                score = problem.score(array)
                rise = _relative_rise(current, score, blend)
                if rise <= -heat * math.log(1 - random.random()):
                    offsets, current = its_offsets, score
        return run


def _arm(case: TransferCase, fine: int = 0) -> str:
    return f"{case.spacing}.{case.spare}.{fine}"


def _relative_rise(old: Score, new: Score, blend: list[float]) -> float:
    rises = [float((b - a) / (abs(a) + abs(b) or 1)) for a, b in zip(old, new, strict=True)]  # type: ignore[operator]
    return float(np.dot(rises, blend))
