"""What a method of the exact engine offers: a depth-first walk that can stop and go on."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from ..problem import Problem
from . import stack
from .goal import Goal, Table
from .lanes import WIDTH
from .prunes import Prunes


@dataclass(frozen=True)
class Piece:
    """Piece `index` of `count` of a region: a `Case`, or in the free space an aperture."""

    problem: Problem
    region: Any
    index: int
    count: int
    prunes: Prunes


class Walk(Protocol):
    def advance(self, goal: Goal, budget: int) -> tuple[int, Table]:
        """Go on until there are leaves, or `budget` is spent. Gives the work and the leaves.

        A leaf is a row of positions in any order. The leaves must include every array of the piece
        that meets the goal, or its mirror image, and may include others. From one call to the next,
        only the goal's rivals change. A unit of work takes about 3 ns.
        """

    def cursor(self) -> str | None:
        """All that is needed to go on, or None once the piece is closed."""

    @property
    def closed(self) -> bool: ...

    @property
    def share(self) -> float:
        """An estimate of how much of the piece is done."""


class Method(Protocol):
    """A module of this package."""

    def pieces(self, problem: Problem, region: Any) -> int:
        """How many pieces the region is cut into, whatever the front and the number of jobs."""

    def start(self, piece: Piece, goal: Goal, cursor: str) -> Walk | None:
        """The walk, from the root if `cursor` is empty. None if no array can meet the goal."""


class StackWalk:
    """The walk of a kernel `search(shape, goal, stack, unit, units, budget, leaves)`."""

    def __init__(
        self,
        search: Callable[..., tuple[int, int]],
        shape: Any,
        root: Table,
        levels: int,
        piece: Piece,
        cursor: str,
    ) -> None:
        self.search, self.shape, self.piece = search, shape, piece
        self.stack = (
            stack.unpack(cursor, len(root), levels) if cursor else stack.new_stack(root, levels)
        )
        rows = stack.MAX_CHILDREN * self.stack.batch + WIDTH
        self.leaves = np.empty((rows, piece.problem.n), np.int64)

    def advance(self, goal: Goal, budget: int) -> tuple[int, Table]:
        self.stack = stack.with_room(self.stack)
        work, found = self.search(
            self.shape, goal, self.stack, self.piece.index, self.piece.count, budget, self.leaves
        )
        return work, self.leaves[:found]

    def cursor(self) -> str | None:
        return None if self.closed else stack.pack(self.stack)

    @property
    def closed(self) -> bool:
        return bool((self.stack.begin == self.stack.end).all())

    @property
    def share(self) -> float:
        return max(0.0, 1 - stack.share_left(self.stack))
