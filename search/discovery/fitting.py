"""Patterns in the layers of ULA fitting: solve a few counts Nb exactly, and stretch each winner."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, product

from ulafit.core.bounds import Bounds
from ulafit.plugins.hooks import Objective
from ulafit.search.discovery.fit import Candidate, fit
from ulafit.search.discovery.layout import Layout, Pattern, Runs
from ulafit.search.front import Front
from ulafit.search.problem import Problem
from ulafit.search.spaces import FittingSpace
from ulafit.search.units import Task, Unit, load_engine

ENGINE = "exact"
BASE_COUNTS = range(2, 7)


@dataclass(frozen=True)
class FittingSearch:
    caps: tuple[int, ...]
    stopped: Callable[[], bool]
    base: int
    udof: Objective

    def seeds(self) -> list[int]:
        """S is one more than the sensors of the base and addition blocks."""
        return [self.base * count + 2 * self.base - 1 for count in BASE_COUNTS]

    def rounds(self) -> range:
        return range(1)

    def candidates(self, spacing: int, round: int, known: Sequence[Candidate]) -> list[Candidate]:
        """The patterns through the best array at this S that stay in the space."""
        found: list[Candidate] = []
        for winner in self._winners(spacing):
            for pattern in self._stretches(winner):
                if self.stopped():
                    return found
                candidate = fit(pattern, (spacing,), self.caps, self.base)
                if candidate and (candidate := self._kept_in_space(candidate)):
                    found.append(candidate)
        return found

    def _space(self, spacing: int, t: int) -> FittingSpace:
        return FittingSpace(spacing - 1 + t, range(spacing, spacing + 1), base=self.base)

    def _winners(self, spacing: int) -> Iterator[Layout]:
        # No side is longer than this transfer ULA: each block and each gap spans about S at most.
        space = self._space(spacing, t=3 * self.base + 3)
        front = Front(Problem(space, Bounds(self.caps), (self.udof,)))
        engine = load_engine(ENGINE)
        for detail in engine.units(front.problem, spacing):
            unit = Unit(ENGINE, spacing, detail)
            cursor: str | None = ""
            while cursor is not None and not self.stopped():
                cursor = engine.work(Task(front, unit, cursor, 0, (spacing,), self.stopped)).cursor
        for array in front.arrays:
            for _, left, right in space.splits(array):
                yield Layout.from_offsets(spacing, left, right)

    def _stretches(self, winner: Layout) -> Iterator[Pattern]:
        """Each base block gains a sensor, and each gap gains 0 or K, so that S gains K."""
        count = winner.spacing // self.base - 1
        left, right = (self._apart(side) for side in (winner.left, winner.right))
        options = [
            [(0, (repeats + 1) // count)]
            if gap == self.base and repeats >= count - 1
            else [(0, 0), (self.base, 0)]
            for gap, repeats in left + right
        ]
        smaller = Layout(winner.spacing, left, right)
        for growth in product(*options):
            larger = smaller.plus(Layout(self.base, growth[: len(left)], growth[len(left) :]), 1)
            if _tiles(larger) and (pattern := Pattern.through(smaller, larger)):
                yield pattern

    def _apart(self, side: Runs) -> Runs:
        """Equal neighbouring gaps may grow differently, except in a base block."""
        return tuple(
            run
            for gap, repeats in side
            for run in ([(gap, repeats)] if gap == self.base else [(gap, 1)] * repeats)
        )

    def _kept_in_space(self, candidate: Candidate) -> Candidate | None:
        layout = candidate.pattern.at(candidate.least_r + BASE_COUNTS.stop)
        inside = self._space(layout.spacing, layout.long_count).contains(layout.long_array)
        return candidate if inside else None


def _tiles(layout: Layout) -> bool:
    """Whether there is just one end sensor on each non-zero residue."""
    residues = [0]
    for outward in (layout.left[::-1], layout.right):
        offsets = accumulate(gap for gap, repeats in outward for _ in range(repeats))
        residues += (offset % layout.spacing for offset in offsets)
    return sorted(residues) == list(range(layout.spacing))
