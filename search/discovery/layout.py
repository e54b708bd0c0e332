"""The gaps on the two sides of a transfer ULA, at one size and as linear patterns."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise

from ...core.array import Array

Runs = tuple[tuple[int, int], ...]  # (gap, repeats), from left to right


@dataclass(frozen=True, order=True)
class Layout:
    """An array but for its transfer count t."""

    spacing: int
    left: Runs
    right: Runs

    @classmethod
    def from_offsets(cls, spacing: int, left: Iterable[int], right: Iterable[int]) -> Layout:
        def outward(offsets: Iterable[int]) -> Runs:
            gaps = (far - near for near, far in pairwise([0, *sorted(offsets)]))
            return tuple((gap, len(list(run))) for gap, run in groupby(gaps))

        return cls(spacing, outward(left)[::-1], outward(right))

    @property
    def runs(self) -> Runs:
        return self.left + self.right

    @property
    def end_sensors(self) -> int:
        return sum(count for _, count in self.runs)

    @property
    def is_array(self) -> bool:
        return self.spacing > 1 and all(count >= 0 and gap > 0 for gap, count in self.runs)

    @property
    def long_count(self) -> int:
        """A t past which the transfer ULA is longer than either side, and only shifts J."""
        reach = max(sum(gap * count for gap, count in side) for side in (self.left, self.right))
        return reach // self.spacing + 3

    def array(self, t: int) -> Array:
        runs = (*self.left, (self.spacing, t - 1), *self.right)
        return Array.from_gaps(gap for gap, count in runs for _ in range(count))

    @cached_property
    def long_array(self) -> Array:
        return self.array(self.long_count)

    @cached_property
    def excess(self) -> int:
        """J minus the aperture of a long transfer ULA."""
        return self.long_array.consecutive_lags - (self.long_count - 1) * self.spacing

    def plus(self, other: Layout, times: int) -> Layout:
        """Adds a multiple of each number of a layout that has as many runs."""

        def side(own: Runs, others: Runs) -> Runs:
            pairs = zip(own, others, strict=True)
            return tuple((gap + times * a, count + times * b) for (gap, count), (a, b) in pairs)

        spacing = self.spacing + times * other.spacing
        return Layout(spacing, side(self.left, other.left), side(self.right, other.right))


@dataclass(frozen=True, order=True)
class Pattern:
    """The layouts `origin` + r·`step`."""

    origin: Layout
    step: Layout

    @classmethod
    def through(cls, smaller: Layout, larger: Layout) -> Pattern | None:
        """The pattern with these two as neighbours, if their runs line up and none shrinks."""
        if (len(smaller.left), len(smaller.right)) != (len(larger.left), len(larger.right)):
            return None
        step = larger.plus(smaller, -1)
        if any(gap < 0 or count < 0 for gap, count in step.runs):
            return None
        return cls(smaller.plus(step, -(smaller.spacing // step.spacing)), step)

    def at(self, r: int) -> Layout:
        return self.origin.plus(self.step, r)
