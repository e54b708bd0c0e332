"""The method for `fitting` with named blocks: sets up a case for its kernel, and keeps the walk."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..problem import Problem
from ..spaces import TRANSFER, Block, Case, FittingSpace
from .block_bounds import ADDED, FRONTIER, PLACED, WAITING
from .block_search import CLOSED, FOUND, SIDES, SLOT, search
from .block_stock import COUNT, STEPS, Stocks, make_stocks
from .goal import UNLIMITED, Goal, Table
from .prunes import Prunes
from .tallies import words_of
from .walk import Piece, Walk

LEFT, RIGHT, EITHER = 1, 2, 3


class Shape(NamedTuple):
    transfer_aperture: int
    transfer_count: int
    ends: int
    reach: int
    max_gap: int
    narrowest: int  # of the spacings of the base blocks
    widest: int
    unequal: bool
    in_sequence: bool
    mirrored: bool  # whether the first block is kept to the left
    comb: int  # a word with the bits 0, S, 2S, ...
    last_capped: int  # lag
    last_costly: int
    node_work: int
    roles: Table  # by block
    residue_of: Table  # by lag
    prunes: Prunes


class Trail(NamedTuple):
    """The path from the root to the node in hand."""

    odometer: Table  # by depth, as are the next three
    nodes: Table
    sides: Table
    weights: NDArray[np.uint8]  # a weight is under N, and N is at most 256
    offsets: Table  # by side, rising
    costs: Table  # by form


class Role(NamedTuple):
    block: Block
    sides: int
    rank: int  # among the blocks that must come in order: those of its side, or else its equals


def pieces(problem: Problem, case: Case) -> int:
    space = problem.space
    assert isinstance(space, FittingSpace)
    size = len(space.end_blocks) + 2 * (space.unequal + case.spare) - 2 * bool(space.sequence)
    return 1 << min(max(size - 5, 0), 6)


def start(piece: Piece, goal: Goal, cursor: str) -> Walk | None:
    case, space = piece.region, piece.problem.space
    assert isinstance(space, FittingSpace)
    roles = _roles(space)
    stocks = make_stocks(case, [role.block for role in roles])
    if case.transfer_aperture + _least_span(roles, stocks) > goal.longest:
        return None
    shape = _shape(piece, goal, roles, stocks)
    return BlockWalk(piece, shape, _root(shape, goal, roles, stocks), stocks, cursor)


def _roles(space: FittingSpace) -> list[Role]:
    if not space.sequence:
        blocks = space.end_blocks
        return sorted(Role(b, EITHER, blocks[:at].count(b)) for at, b in enumerate(blocks))
    middle = space.sequence.index(TRANSFER)
    return sorted(
        Role(block, LEFT if at < middle else RIGHT, abs(at - middle) - 1)
        for at, block in enumerate(space.sequence)
        if at != middle
    )


def _spacings(roles: list[Role], kind: str) -> list[int]:
    return [role.block.spacing for role in roles if role.block.kind == kind]


def _least_span(roles: list[Role], stocks: Stocks) -> int:
    steps = int(stocks.rows[0, STEPS])
    return sum(_spacings(roles, "A")) + steps * min(_spacings(roles, "B"), default=0)


def _shape(piece: Piece, goal: Goal, roles: list[Role], stocks: Stocks) -> Shape:
    case, space = piece.region, piece.problem.space
    assert isinstance(space, FittingSpace)
    bases = _spacings(roles, "B") or [0]
    queues = [(role.sides if space.sequence else role.block, role.rank) for role in roles]
    index = {queue: at for at, queue in enumerate(queues)}
    table = [
        # Free counts of one spacing have a known sum, and with it their pairs one step apart.
        (index.get((queue, rank - 1), -1), role.sides, count or min(bases) == max(bases))
        for (queue, rank), role, count in zip(queues, roles, stocks.kinds[:, COUNT], strict=True)
    ]
    return Shape(
        transfer_aperture=case.transfer_aperture,
        transfer_count=case.count,
        ends=case.ends,
        reach=case.reach,
        max_gap=case.max_gap,
        narrowest=min(bases),
        widest=max(bases),
        unequal=not case.base_count,
        in_sequence=bool(space.sequence),
        mirrored=piece.prunes.mirror and space.sequence == space.sequence[::-1],
        comb=int(words_of(np.arange(64) % case.spacing == 0)[0]),
        last_capped=_last_lag(goal.caps < UNLIMITED),
        last_costly=_last_lag(goal.forms.sum(axis=0) > 0),
        node_work=goal.longest // 16,
        roles=np.array(table, np.int64),
        residue_of=np.arange(max(goal.longest, case.reach) + 1) % case.spacing,
        prunes=piece.prunes,
    )


def _last_lag(marked: NDArray[np.bool_]) -> int:
    return int(np.flatnonzero(marked).max(initial=0))


def _root(shape: Shape, goal: Goal, roles: list[Role], stocks: Stocks) -> Trail:
    """The transfer ULA alone, with the pairs inside the blocks as far as they are known."""
    levels = len(roles) + 1
    trail = Trail(
        odometer=np.zeros((levels, 3), np.int64),
        nodes=np.zeros((levels, 5), np.int64),
        sides=np.zeros((levels, 2, 5), np.int64),
        weights=np.zeros((levels, goal.longest + 1), np.uint8),
        offsets=np.zeros((2, shape.ends), np.int64),
        costs=np.zeros(len(goal.forms), np.int64),
    )
    trail.nodes[0, FRONTIER], trail.nodes[0, ADDED] = 1, sum(_spacings(roles, "A"))
    trail.sides[0, :, WAITING] = [
        np.count_nonzero(shape.roles[:, SIDES] & s) for s in (LEFT, RIGHT)
    ]
    weights = np.zeros(goal.longest + 1, np.int64)
    runs = zip((role.block.spacing for role in roles), stocks.kinds[:, COUNT], strict=True)
    for spacing, count in [(stocks.spacing, shape.transfer_count), *runs]:
        steps = np.arange(1, min(count, goal.longest // spacing + 1))
        weights[steps * spacing] += count - steps
    if shape.unequal and shape.narrowest == shape.widest <= goal.longest:
        weights[shape.widest] += stocks.rows[0, STEPS]
    trail.weights[0] = weights
    return trail


class BlockWalk:
    def __init__(self, piece: Piece, shape: Shape, trail: Trail, stocks: Stocks, cursor: str):
        self.piece, self.shape, self.trail, self.stocks = piece, shape, trail, stocks
        self.closed = False
        numbers = [int(word) for word in cursor.split()]
        trail.odometer.ravel()[: len(numbers)] = numbers

    def advance(self, goal: Goal, budget: int) -> tuple[int, Table]:
        piece, trail = self.piece, self.trail
        outcome, work = search(
            self.shape, goal, trail, self.stocks, piece.index, piece.count, budget
        )
        self.closed = outcome == CLOSED
        if outcome != FOUND:
            return work, np.empty((0, piece.problem.n), np.int64)
        left, right = (
            trail.offsets[side, : trail.sides[-1, side, PLACED]].tolist() for side in range(2)
        )
        return work, np.array([piece.region.array(left, right).positions], np.int64)

    def cursor(self) -> str | None:
        return None if self.closed else " ".join(map(str, self.trail.odometer.ravel()))

    @property
    def share(self) -> float:
        """Most of the tree lies under the early starts of the first block."""
        start = int(self.trail.odometer[0, SLOT]) // 2
        return 1.0 if self.closed else 1 - (1 - max(start - 1, 0) / self.shape.max_gap) ** 3
