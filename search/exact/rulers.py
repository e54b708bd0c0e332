"""The ruler method, for the free space: all arrays of one aperture, built lag by lag."""

import numpy as np

from ..front import Front
from ..problem import Problem
from . import ruler_tree as tree
from .cursors import from_cursor, to_cursor
from .goal import UNLIMITED, Goal, Table, make_goal
from .prunes import Prunes
from .tallies import words_of
from .walk import Piece, Walk

SPLIT_SENSORS = 9  # where the nodes are dealt out to the pieces
LARGEST_UNCUT = 15
MAX_PIECES = 64
MAX_LEAVES = 32
TINY_WORK = 2_000_000


def pieces(problem: Problem, aperture: int) -> int:
    """Only a hole-free tree is cut: the others branch on lags that depend on the front."""
    repeats = problem.n * (problem.n - 1) // 2 - aperture
    if not problem.limits.hole_free or repeats < problem.n or problem.n <= LARGEST_UNCUT:
        return 1
    return 1 if _is_tiny(problem, aperture) else min(1 << problem.n - LARGEST_UNCUT, MAX_PIECES)


def _is_tiny(problem: Problem, aperture: int) -> bool:
    """Whether a brief walk closes the tree, with no help from a front. Tight caps do that."""
    goal = make_goal(Front(problem), 0, aperture)
    walk, spent = start(Piece(problem, aperture, 0, 1, Prunes()), goal, ""), 0
    while walk and not walk.closed and spent < TINY_WORK:
        spent += walk.advance(goal, TINY_WORK)[0] + TINY_WORK // 8
    return walk is None or walk.closed


def start(piece: Piece, goal: Goal, cursor: str) -> Walk | None:
    n, aperture = piece.problem.n, piece.region
    if not n - 1 <= aperture <= goal.longest:
        return None
    barred = np.flatnonzero(goal.caps == 0).tolist() if piece.prunes.caps else []
    shape = tree.Shape(
        n=n,
        aperture=aperture,
        words=aperture // 64 + 1,
        floor=max(goal.floor, aperture if goal.hole_free else 0),
        most_lags=int(min([aperture + 1, *barred])) - 1,
        weighed=bool(len(goal.forms) or goal.caps.min() < UNLIMITED),
        split=min(SPLIT_SENSORS, n) if piece.count > 1 else 0,
        piece=piece.index,
        pieces=piece.count,
        prunes=piece.prunes,
    )
    return RulerWalk(shape, goal, cursor) if shape.floor <= shape.most_lags else None


class RulerWalk:
    """The path from the root to one node is all that is left of the search, and is its cursor."""

    def __init__(self, shape: tree.Shape, goal: Goal, cursor: str) -> None:
        self.shape, costs = shape, tree.FIELDS + tree.COSTS_AT * shape.words
        self.path = np.zeros((shape.n + 2, costs + len(goal.forms)), np.int64)
        self.positions = np.zeros(shape.n, np.int64)
        self.scratch = np.empty(tree.scratch_words(shape.words), np.int64)
        self.leaves = np.empty((MAX_LEAVES, shape.n), np.int64)
        if cursor:
            saved = np.frombuffer(from_cursor(cursor), "<i8")
            rows = saved[shape.n :].reshape(-1, self.path.shape[1])
            self.placed = len(rows) - 1
            self.positions[:], self.path[: len(rows)] = saved[: shape.n], rows
            return
        self.placed, self.positions[1] = 2, shape.aperture
        self.path[0, costs:] = goal.forms[:, : shape.floor + 1].sum(axis=1)
        inner = words_of(np.arange(shape.aperture) > 0)
        self.path[2, tree.FIELDS : tree.FIELDS + len(inner)] = inner

    def advance(self, goal: Goal, budget: int) -> tuple[int, Table]:
        state = self.path, self.positions, self.placed, self.scratch
        work, found, self.placed = tree.search(self.shape, goal, *state, budget, self.leaves)
        return work, self.leaves[:found]

    def cursor(self) -> str | None:
        if self.closed:
            return None
        saved = np.concatenate([self.positions, self.path[: self.placed + 1].ravel()])
        return to_cursor(saved.astype("<i8").tobytes())

    @property
    def closed(self) -> bool:
        return self.placed < 2

    @property
    def share(self) -> float:
        """As if the children of a node were all the same size."""
        done, part = float(self.closed), 1.0
        first = tree.FIELDS + tree.CHOICES_AT * self.shape.words
        for node in self.path[2 : self.placed]:
            to_come = np.unpackbits(node[first : first + self.shape.words].view(np.uint8)).sum()
            part /= max(int(node[tree.TRIED]) + int(to_come), 1)
            done += part * max(int(node[tree.TRIED]) - 1, 0)
        return done
