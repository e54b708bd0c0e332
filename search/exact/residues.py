"""The fast kernel: one end sensor per residue of S, beside a long transfer ULA of aperture AP.

Offsets x = 1, 2, ... are decided in turn: a left sensor, a right sensor, or none. A sensor at
offset a makes the lags a, a + S, ..., a + AP with the transfer ULA. So in its residue, a lag below
a must be a *difference* of two offsets on one side, and the lag AP + y with y above a must be a
*sum* of a left and a right offset. docs/exact/residues.md says why each prune is sound.
"""

from typing import Any

import numpy as np

from ..compiling import helper, kernel
from ..problem import Problem
from ..spaces import Case
from .goal import Goal, Table
from .lanes import (
    WIDTH,
    Flags,
    Lanes,
    append,
    count,
    lane_numbers,
    larger,
    load,
    popcount,
    spread,
    store,
    where,
)
from .look_ahead import look_ahead
from .residue_state import (
    DUE_LEFT,
    DUE_RIGHT,
    FREE,
    LEFT,
    LEFT_BACK,
    MASKS,
    OWED,
    RIGHT,
    RIGHT_BACK,
    SINGLES,
    SUMS,
    Shape,
    first_rows,
)
from .stack import deepest, keep_own, last_start, pop_batch, push_children
from .tallies import CAPS, MASK, SHIFT, WORD, make_tallies
from .walk import Piece, StackWalk, Walk

MAX_SPACING = 63
VECTOR_WORK = 40  # to expand WIDTH states, for each word of a mask
ONE_WORD: Any = np.int64(1)  # numba would compile each helper once more for a plain 1
SPLIT_OFFSET = 13  # where the states are dealt out to the units


def suits(problem: Problem, case: Case) -> bool:
    """This method is sound beside any transfer ULA, but its prunes need a long one to bite."""
    return (
        not case.spare
        and case.spacing <= MAX_SPACING
        and 2 * case.transfer_aperture >= case.reach
        and not (problem.ranks_by("aperture") or problem.ranks_by("efficiency"))
    )


def pieces(problem: Problem, case: Case) -> int:
    """A linear objective lets in arrays with few lags, so its trees are large at a smaller S."""
    largest_uncut = 11 if problem.forms else 16
    doublings = min(max(case.spacing - largest_uncut, 0), 7)
    return 1 << doublings if case.reach > SPLIT_OFFSET else 1


def start(piece: Piece, goal: Goal, cursor: str) -> Walk | None:
    case: Case = piece.region
    transfer, spacing = case.transfer_aperture, case.spacing
    weights = case.transfer_weights(transfer + 1)
    # Past AP, a lag that is not owed may still be absent, so a pair there is not a known repeat.
    tallies = make_tallies(goal, weights, min(transfer, case.reach), case.count + case.ends)
    if tallies is None:
        return None
    free = sum(1 << k for k in range(64) if (1 + k) % spacing)
    rows = np.zeros(SINGLES + MASKS * ((case.reach + 1) // 64 + 1), np.uint64)
    rows[FREE] = free
    root = np.concatenate([tallies.at_root, rows.view(np.int64)])
    shape = Shape(spacing, transfer, case.reach, tallies, piece.prunes)
    return StackWalk(search, shape, root, case.reach, piece, cursor)


@kernel
def search(
    shape: Any, goal: Any, stack: Any, unit: int, units: int, budget: int, leaves: Table
) -> tuple[int, int]:
    """Expand batches until there are leaves, or no budget, room or state. Gives (work, leaves)."""
    states, masks = stack.states, first_rows(shape)[1]
    complete = np.empty((len(states), 2 * stack.batch + WIDTH), np.int64)
    charges = np.empty((2 * masks, WIDTH), np.int64)
    work, level = 0, deepest(stack, shape.reach)
    while level >= 0 and work < budget and stack.end[level] <= last_start(stack):
        first, stop = pop_batch(stack, level)
        x = level + 1
        words = (x + 1) // 64 + 1
        if (x + 1) % 64 == 0:
            states[masks + MASKS * (words - 1) : masks + MASKS * words, first:stop] = 0
        if words == 1:  # nearly all the work, and worth a copy of its own
            end, found = _expand(shape, goal, states, first, stop, x, ONE_WORD, charges, complete)
        else:
            end, found = _expand(shape, goal, states, first, stop, x, words, charges, complete)
        if x == SPLIT_OFFSET:
            end = keep_own(states, stop, end, range(masks + LEFT, masks + RIGHT + 1), unit, units)
        push_children(stack, level, first, stop, end)
        work += ((stop - first) // WIDTH + 2) * (VECTOR_WORK * words + 2 * len(shape.tallies.terms))
        if found:
            _write_positions(shape, complete, found, x, leaves)
            return work, found
        level = deepest(stack, level + 1)
    return work, 0


@helper
def _expand(
    shape: Any,
    goal: Any,
    states: Table,
    first: int,
    stop: int,
    x: int,
    words: int,
    charges: Table,
    complete: Table,
) -> tuple[int, int]:
    """Decide offset x. Children go after the batch, or to `complete`; gives the end of each."""
    tallies, prunes, spacing = shape.tallies, shape.prunes, shape.spacing
    singles, masks = first_rows(shape)
    this_residue = 0
    for bit in range(spacing - 1, 64, spacing):
        this_residue |= 1 << bit
    owes = x <= shape.transfer_aperture  # a later lag may be a sum, or lie past J
    end, found = stop, 0
    for at in range(first, stop, WIDTH):
        live = lane_numbers() < stop - at
        free = load(states, singles + FREE, at)
        is_free = (free & 1) != 0
        to_place = popcount(free << (64 - spacing))
        on_left = on_right = owed = owed_left = owed_right = spread(0)
        for row in range(masks, masks + MASKS * words, MASKS):
            lags = load(states, row + OWED, at)
            on_left += popcount(load(states, row + LEFT, at))
            on_right += popcount(load(states, row + RIGHT, at))
            owed += popcount(lags)
            owed_left += popcount(lags & ~load(states, row + LEFT_BACK, at))
            owed_right += popcount(lags & ~load(states, row + RIGHT_BACK, at))
        newly_owed = where(is_free & owes, 1, 0)

        left = live & is_free & ((to_place == 1) | (x < shape.reach))
        right = left & ((on_left > 0) | (not prunes.mirror))
        skip = live & (~is_free | (x + spacing <= shape.reach)) & (x < shape.reach)
        if prunes.pair_count:
            left &= owed_left <= _differences(to_place - 1, larger(on_left + 1, on_right))
            right &= owed_right <= _differences(to_place - 1, larger(on_left, on_right + 1))
            skip &= owed + newly_owed <= _differences(to_place, larger(on_left, on_right))
        _charge(shape, states, at, words, charges)
        if prunes.caps:
            left &= (load(charges, 2 * CAPS, 0) & tallies.overflow) == 0
            right &= (load(charges, 2 * CAPS + 1, 0) & tallies.overflow) == 0

        due_left = due_right = spread(0)
        if prunes.dead_lags:
            may_left, may_right, may_skip, due_left, due_right = look_ahead(
                shape, goal, states, at, x
            )
            left, right, skip = left & may_left, right & may_right, skip & may_skip

        # From here on, bit k stands for x + 1 + k.
        free_skip = free >> 1 | (free >> (64 - spacing)) << 63
        free_placed = free_skip & ~this_residue
        due_left, due_right = due_left >> 1, due_right >> 1

        last = to_place == 1
        if count((left | right) & last):
            for side in range(2):
                done = (left if side == LEFT else right) & last
                found = _set_aside(states, at, masks, words, done, side, complete, found)
            left &= ~last
            right &= ~last

        # The last child is expanded first. Sensors placed early soon give arrays to prune with.
        to_right = end + count(skip)
        to_left = to_right + count(right)
        places = (to_left, to_right, end, left, right, skip)
        for row in range(singles):
            charged_left, charged_right = load(charges, 2 * row, 0), load(charges, 2 * row + 1, 0)
            _put(states, row, places, charged_left, charged_right, load(states, row, at))
        _put(states, singles + FREE, places, free_placed, free_placed, free_skip)
        _put(states, singles + DUE_LEFT, places, due_left, due_left, due_left)
        _put(states, singles + DUE_RIGHT, places, due_right, due_right, due_right)
        for word in range(words):
            _put_masks(states, at, masks + MASKS * word, word, words, x, newly_owed, places)
        end = to_left + count(left)
    return end, found


@helper
def _differences(to_place: Lanes, fuller_side: Lanes) -> Lanes:
    """The most differences still to come: with every further sensor on the fuller side."""
    return (to_place * (2 * fuller_side + to_place - 1)) >> 1


@helper
def _charge(shape: Any, states: Table, at: int, words: int, charges: Table) -> None:
    """Each tally after a left and a right sensor. A difference that is not owed is a repeat."""
    tallies, masks = shape.tallies, first_rows(shape)[1]
    for tally in range(len(tallies.at_root)):
        left = right = load(states, tally, at)
        for term in range(tallies.first_term[tally], tallies.first_term[tally + 1]):
            if tallies.terms[term, WORD] < words:
                row, shift = masks + MASKS * tallies.terms[term, WORD], tallies.terms[term, SHIFT]
                repeats = ~load(states, row + OWED, at) & tallies.terms[term, MASK]
                left += popcount(load(states, row + LEFT_BACK, at) & repeats) << shift
                right += popcount(load(states, row + RIGHT_BACK, at) & repeats) << shift
        store(charges, 2 * tally, 0, left)
        store(charges, 2 * tally + 1, 0, right)


@helper
def _put(states: Table, row: int, places: Any, left: Lanes, right: Lanes, skip: Lanes) -> None:
    """One row of the three children. In this order, each overwrites the last one's surplus."""
    append(states, row, places[2], skip, places[5])
    append(states, row, places[1], right, places[4])
    append(states, row, places[0], left, places[3])


@helper
def _put_masks(
    states: Table, at: int, row: int, word: int, words: int, x: int, newly_owed: Lanes, places: Any
) -> None:
    """One word of each mask of the three children."""
    here = 1 << (x & 63) if word == x // 64 else 0
    lefts, rights = load(states, row + LEFT, at), load(states, row + RIGHT, at)
    left_back, right_back = load(states, row + LEFT_BACK, at), load(states, row + RIGHT_BACK, at)
    sums, owed = load(states, row + SUMS, at), load(states, row + OWED, at)
    sums_left, sums_right, sums_skip = (sums | rights) >> 1, (sums | lefts) >> 1, sums >> 1
    if word + 1 < words:
        above = load(states, row + MASKS + SUMS, at)
        sums_left |= (above | load(states, row + MASKS + RIGHT, at)) << 63
        sums_right |= (above | load(states, row + MASKS + LEFT, at)) << 63
        sums_skip |= above << 63
    moved_left, moved_right, newest = left_back << 1, right_back << 1, 2
    if word:
        moved_left |= load(states, row - MASKS + LEFT_BACK, at) >> 63
        moved_right |= load(states, row - MASKS + RIGHT_BACK, at) >> 63
        newest = 0
    _put(states, row + LEFT, places, lefts | here, lefts, lefts)
    _put(states, row + RIGHT, places, rights, rights | here, rights)
    _put(states, row + LEFT_BACK, places, moved_left | newest, moved_left, moved_left)
    _put(states, row + RIGHT_BACK, places, moved_right, moved_right | newest, moved_right)
    _put(states, row + SUMS, places, sums_left, sums_right, sums_skip)
    owed_skip = owed | (0 - newly_owed) & here
    _put(states, row + OWED, places, owed & ~left_back, owed & ~right_back, owed_skip)


@helper
def _set_aside(
    states: Table,
    at: int,
    masks: int,
    words: int,
    done: Flags,
    side: int,
    complete: Table,
    found: int,
) -> int:
    """Note the side of the last sensor in row 0, then each word of LEFT and RIGHT."""
    append(complete, 0, found, spread(side), done)
    for row in range(2 * words):
        sensors = load(states, masks + MASKS * (row // 2) + row % 2, at)
        append(complete, 1 + row, found, sensors, done)
    return int(found + count(done))


@helper
def _write_positions(shape: Any, complete: Table, found: int, x: int, leaves: Table) -> None:
    transfer = shape.transfer_aperture
    for leaf in range(found):
        placed = 0
        for position in range(0, transfer + 1, shape.spacing):
            leaves[leaf, placed] = position
            placed += 1
        leaves[leaf, placed] = -x if complete[0, leaf] == LEFT else transfer + x
        for offset in range(1, x):
            for side in (LEFT, RIGHT):
                if complete[1 + 2 * (offset // 64) + side, leaf] >> (offset & 63) & 1:
                    placed += 1
                    leaves[leaf, placed] = -offset if side == LEFT else transfer + offset
