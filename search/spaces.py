"""The search spaces: which arrays each holds, stated in a sentence and as a test.

A space falls into parts, which are closed one by one: a part is one spacing S of the transfer ULA,
or in the free space one aperture. `contains` shares no code with an engine.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ..core.array import Array
from ..core.errors import InputError


@dataclass(frozen=True)
class Case:
    """A transfer ULA of `count` sensors `spacing` apart, and `ends` sensors beyond its two ends."""

    spacing: int
    count: int
    ends: int
    reach: int  # no array of the case has a larger offset
    max_gap: int = 0  # fitting: the largest gap between two sub-ULAs
    base_count: int = 0  # fitting: Nb, if the base blocks share one count

    @property
    def transfer_aperture(self) -> int:
        return (self.count - 1) * self.spacing

    @property
    def spare(self) -> int:
        return self.ends - (self.spacing - 1)

    def transfer_weights(self, length: int) -> NDArray[np.int64]:
        """The pairs within the transfer ULA at each lag under `length`, with none at lag 0."""
        weights = np.zeros(length, np.int64)
        multiples = weights[self.spacing :: self.spacing][: self.count - 1]
        multiples[:] = np.arange(self.count - 1, 0, -1)[: len(multiples)]
        return weights

    def array(self, left: list[int], right: list[int]) -> Array:
        """The array with these offsets from the left and the right end of the transfer ULA."""
        last = self.transfer_aperture
        transfer = range(0, last + 1, self.spacing)
        return Array([*(-offset for offset in left), *transfer, *(last + each for each in right)])


@dataclass(frozen=True)
class TiledSpace:
    """End sensors hold every non-zero residue of S, and J is at least the transfer aperture."""

    name: ClassVar[str] = "tiled"
    part_name: ClassVar[str] = "S"
    bounded: ClassVar[bool] = True

    n: int
    spacings: range
    reach: int | None = None
    spare: int = 0

    @cached_property
    def parts(self) -> tuple[int, ...]:
        return tuple(spacing for spacing in self.spacings if self.cases(spacing))

    def cases(self, spacing: int) -> list[Case]:
        """One case for each number of end sensors that this spacing allows."""
        if spacing not in self.spacings:
            return []
        counts = range(spacing - 1, min(spacing - 1 + self.spare, self.n - 2) + 1)
        return [case for ends in counts if (case := self._case(spacing, ends))]

    def _case(self, spacing: int, ends: int) -> Case | None:
        return Case(spacing, self.n - ends, ends, self._stated_reach(spacing))

    def _stated_reach(self, spacing: int) -> int:
        return self.reach or spacing * spacing // 8 + 3 * spacing

    def contains(self, array: Array) -> bool:
        return next(self.splits(array), None) is not None

    def splits(self, array: Array) -> Iterator[tuple[Case, list[int], list[int]]]:
        """Every way in which the array qualifies: the case, and its rising offsets on each side."""
        if array.n != self.n:
            return
        positions, gaps = array.positions, array.gaps
        for spacing in sorted(set(gaps)):
            for case in self.cases(spacing):
                for first in range(case.ends + 1):
                    last = first + case.count - 1
                    if gaps[first] != spacing or set(gaps[first:last]) != {spacing}:
                        continue
                    left = [positions[first] - each for each in reversed(positions[:first])]
                    right = [each - positions[last] for each in positions[last + 1 :]]
                    if (
                        len({offset % spacing for offset in (0, *left, *right)}) == spacing
                        and max(left + right) <= case.reach
                        and array.consecutive_lags >= case.transfer_aperture
                        and self._has_layout(case, left, right)
                    ):
                        yield case, left, right

    def _has_layout(self, case: Case, left: list[int], right: list[int]) -> bool:
        return True

    def _reach_text(self) -> str:
        return str(self.reach or "S²//8 + 3S")

    def describe(self) -> list[str]:
        """One phrase per bound."""
        first, last = self.spacings[0], self.spacings[-1]
        return [
            f"S = {first}" + f"..{last}" * (last > first),
            f"reach {self._reach_text()}",
            f"spare <= {self.spare}",
            "J >= the transfer aperture",
        ]

    def to_json(self) -> dict[str, Any]:
        return {
            "spacing": [self.spacings[0], self.spacings[-1]],
            "reach": self.reach or self._reach_text(),
            "spare": self.spare,
        }


@dataclass(frozen=True, order=True)
class Block:
    """`B3` is a base block of spacing 3, `A2` two sensors 2 apart, and `T` the transfer ULA."""

    kind: str
    spacing: int = 0

    def __str__(self) -> str:
        return f"{self.kind}{self.spacing or ''}"


TRANSFER = Block("T")


def parse_sequence(text: str) -> tuple[Block, ...]:
    blocks = []
    for word in text.replace(",", " ").upper().split():
        if not re.fullmatch(r"T|[AB][1-9][0-9]{0,2}", word):
            raise InputError(f'{word!r} is not a block: write --sequence like "B3 A1 T B3 A2 B3"')
        blocks.append(Block(word[0], int(word[1:] or 0)))
    if blocks.count(TRANSFER) != 1 or len(blocks) < 2:
        raise InputError('--sequence needs one T and at least one other block, as in "B3 T A2"')
    return tuple(blocks)


@dataclass(frozen=True)
class FittingSpace(TiledSpace):
    """Tiled arrays that are a row of sub-ULAs. Just one of `base`, `sequence` and `blocks` is set.

    `blocks` counts the transfer ULA, and a sub-ULA may be a single sensor.
    """

    name: ClassVar[str] = "fitting"

    base: int = 0
    sequence: tuple[Block, ...] = ()
    blocks: int = 0
    unequal: bool = False
    max_gap: int | None = None

    @cached_property
    def end_blocks(self) -> tuple[Block, ...]:
        """The blocks beside the transfer ULA; none if `blocks` leaves them free."""
        if self.sequence:
            return tuple(block for block in self.sequence if block != TRANSFER)
        additions = (Block("A", spacing) for spacing in range(1, self.base))
        return (*[Block("B", self.base)] * self.base, *additions)

    def _case(self, spacing: int, ends: int) -> Case | None:
        count, max_gap = self.n - ends, self.max_gap or spacing + 1
        if self.blocks:
            return Case(spacing, count, ends, self._stated_reach(spacing), max_gap)
        bases = [block.spacing for block in self.end_blocks if block.kind == "B"]
        additions = [block.spacing for block in self.end_blocks if block.kind == "A"]
        in_bases = ends - 2 * len(additions)
        if in_bases < len(bases) or (in_bases and not bases):
            return None
        shared = bool(bases) and not self.unequal
        if shared and in_bases % len(bases):
            return None
        spans = sum(additions) + (in_bases - len(bases)) * max(bases, default=0)
        one_sided = spans + max_gap * len(self.end_blocks)
        reach = min(one_sided, self.reach or one_sided)
        return Case(spacing, count, ends, reach, max_gap, in_bases // len(bases) if shared else 0)

    def _has_layout(self, case: Case, left: list[int], right: list[int]) -> bool:
        # Read each side outward. The 0 marks the turn from one side to the other.
        one, other = ([far - near for near, far in pairwise([0, *side])] for side in (left, right))
        if self.blocks:
            return _fewest_blocks(one, case) + _fewest_blocks(other, case) < self.blocks
        if not self.sequence:
            return _is_row_of((*one, 0, *other), tuple(sorted(self.end_blocks)), case, fixed=False)
        middle = self.sequence.index(TRANSFER)
        outward = (self.sequence[:middle][::-1], self.sequence[middle + 1 :])
        return any(
            _is_row_of(tuple(one), first, case, fixed=True)
            and _is_row_of(tuple(other), second, case, fixed=True)
            for first, second in (outward, outward[::-1])
        )

    def _reach_text(self) -> str:
        return super()._reach_text() if self.reach or self.blocks else "unlimited"

    def describe(self) -> list[str]:
        if self.blocks:
            layout = f"at most {self.blocks} sub-ULAs, the transfer ULA included"
        else:
            order = " ".join(map(str, self.sequence))
            layout = f"sequence {order}" if order else f"base {self.base} in any order"
            layout += " with unequal counts" * self.unequal
        return [layout, f"gaps <= {self.max_gap or 'S+1'}", *super().describe()]

    def to_json(self) -> dict[str, Any]:
        return {
            "base": self.base or None,
            "sequence": " ".join(map(str, self.sequence)) or None,
            "blocks": self.blocks or None,
            "unequal": self.unequal,
            "max_gap": self.max_gap or "S+1",
            **super().to_json(),
        }


def _fewest_blocks(steps: list[int], case: Case) -> float:
    """The fewest sub-ULAs that make one side, from each sensor's step from the one before."""
    fewest = [0.0]
    for end in range(1, len(steps) + 1):
        starts = (
            start
            for start in range(end)
            if steps[start] <= case.max_gap and len(set(steps[start + 1 : end])) <= 1
        )
        fewest.append(1 + min((fewest[start] for start in starts), default=float("inf")))
    return fewest[-1]


def _is_row_of(steps: tuple[int, ...], blocks: tuple[Block, ...], case: Case, fixed: bool) -> bool:
    """Whether the steps are just these blocks, each after a gap; in this order if `fixed`."""

    @cache
    def fits(at: int, unused: tuple[Block, ...]) -> bool:
        if at == len(steps):
            return not unused
        if steps[at] == 0:
            return fits(at + 1, unused)
        if steps[at] > case.max_gap:
            return False
        for index, block in enumerate(unused[:1] if fixed else unused):
            count = 2 if block.kind == "A" else case.base_count
            end = at + 1
            while True:
                if count in (0, end - at) and fits(end, unused[:index] + unused[index + 1 :]):
                    return True
                if end == len(steps) or steps[end] != block.spacing:
                    break
                end += 1
        return False

    return fits(0, blocks)


@dataclass(frozen=True)
class FreeSpace:
    """Any N positions. If it is not `bounded`, it goes on past its last part and never closes."""

    name: ClassVar[str] = "free"
    part_name: ClassVar[str] = "aperture"

    n: int
    longest: int
    bounded: bool = True

    @cached_property
    def parts(self) -> tuple[int, ...]:
        return tuple(range(self.n - 1, self.longest + 1))

    def contains(self, array: Array) -> bool:
        return array.n == self.n and (array.aperture <= self.longest or not self.bounded)

    def describe(self) -> list[str]:
        return ["any positions"]

    def to_json(self) -> dict[str, Any]:
        return {}


Space = TiledSpace | FreeSpace
