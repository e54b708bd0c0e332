"""The general method for a case: any transfer ULA, spare sensors, and a limit on the blocks.

It places one end sensor at a time. ledgers.py holds the state, narrowing.py rules cells out, and
branching.py picks those to try. docs/exact/sweep.md gives the prunes and why each is sound.
"""

from typing import Any

import numpy as np

from ..compiling import helper, kernel
from ..problem import Problem
from ..spaces import Case
from .branching import FIXED_DEPTH, choose
from .cursors import from_cursor, to_cursor
from .goal import Goal, Table
from .ledgers import (
    ANY,
    BEGUN,
    CHOSEN,
    FIRST_LOOK,
    NOTHING,
    PARTNER,
    TAKEN,
    TODO,
    Shape,
    State,
    at,
    make_shape,
    place,
    root_state,
    set_limits,
    take_back,
)
from .narrowing import make_scratch, narrow
from .shorts import FULL, WIDTH
from .walk import Piece, Walk

MAX_LEAVES = 32


def pieces(problem: Problem, case: Case) -> int:
    return 1 << min(max(case.ends - 9, 0), 6)


def start(piece: Piece, goal: Goal, cursor: str) -> Walk | None:
    case: Case = piece.region
    if goal.longest < case.transfer_aperture + case.ends:
        return None
    shape = make_shape(piece, goal)
    state = root_state(case, shape, goal)
    if (state.weights > shape.caps).any():
        return None
    if cursor:
        raw = memoryview(from_cursor(cursor))
        for table in state:
            table.reshape(-1)[:] = np.frombuffer(raw[: table.nbytes], table.dtype.newbyteorder("<"))
            raw = raw[table.nbytes :]
    return SweepWalk(shape, state)


class SweepWalk:
    def __init__(self, shape: Shape, state: State) -> None:
        self.shape, self.state, self.scratch = shape, state, make_scratch(shape, state)
        self.leaves = np.empty((MAX_LEAVES, len(state.sensors)), np.int64)

    def advance(self, goal: Goal, budget: int) -> tuple[int, Table]:
        set_limits(self.shape, goal)
        work, found = search(self.shape, goal, self.state, self.scratch, budget, self.leaves)
        return work, self.leaves[:found]

    def cursor(self) -> str | None:
        if self.closed:
            return None
        raw = b"".join(each.astype(each.dtype.newbyteorder("<")).tobytes() for each in self.state)
        return to_cursor(raw)

    @property
    def closed(self) -> bool:
        return bool(self.state.depth[0] < 0)

    @property
    def share(self) -> float:
        """As if the children of a node were all of one size."""
        done = float(self.closed)
        for frame in self.state.frames[: max(self.state.depth[0], 0)][::-1]:
            children = frame[BEGUN] + frame[CHOSEN] - frame[TAKEN]
            done = float((frame[BEGUN] - 1 + done) / children)
        return done


@kernel
def search(
    shape: Any, goal: Any, state: Any, scratch: Any, budget: int, leaves: Table
) -> tuple[int, int]:
    """Walk until the budget, the room for leaves or the piece is used up. Gives (work, leaves)."""
    frames, depth = state.frames, state.depth[0]
    work = found = 0
    while depth >= 0 and work < budget and found < len(leaves):
        here = at(depth)
        if frames[here, TAKEN] < frames[here, CHOSEN]:
            cell = state.chosen[here, at(frames[here, TAKEN])]
            frames[at(depth + 1), PARTNER] = state.partners[here, at(frames[here, TAKEN])]
            frames[here, TAKEN] += 1
            if state.closed_at[at(cell)] > depth:
                frames[here, BEGUN] += 1
                state.closed_at[at(cell)] = depth
                wanted = place(shape, state, depth, cell)
                depth += 1
                wanted &= depth != FIXED_DEPTH or shape.order == ANY or _is_own(shape, state)
                frames[at(depth), TODO] = FIRST_LOOK if wanted else NOTHING
                work += 3 * (shape.transfers + depth)
        elif frames[here, TODO] != NOTHING:
            hopeful, strips = narrow(shape, goal, state, scratch, depth)
            work += len(state.closed_at) // WIDTH + (
                strips * len(state.rates) * (shape.transfers + depth + 8) // 6
            )
            frames[here, TODO] = NOTHING
            if hopeful and depth < shape.ends:
                choose(shape, goal, state, scratch, depth, strips)
            elif hopeful:
                for sensor in range(len(state.sensors)):
                    leaves[found, sensor] = state.sensors[sensor]
                found += 1
        else:
            if depth:
                take_back(shape, state, depth)
            last = state.sensors[shape.transfers + depth - 1]
            if frames[here, PARTNER]:  # only the two together are done with
                state.closed_at[shape.cells[last + shape.reach]] = FULL
            elif depth == 1 and shape.prunes.mirror:
                mirrored = (shape.transfers - 1) * shape.spacing - last
                state.closed_at[shape.cells[mirrored + shape.reach]] = 0
            depth -= 1
    state.depth[0] = depth
    return work, found


@helper
def _is_own(shape: Any, state: Any) -> bool:
    """Whether the first end sensors fall to this piece, by a hash of their positions."""
    mixed = 0
    for sensor in range(shape.transfers, shape.transfers + FIXED_DEPTH):
        mixed = (mixed ^ mixed >> 29 ^ state.sensors[sensor]) * 0x2545F4914F6CDD1D
    return bool((mixed >> 32) % shape.pieces == shape.piece)
