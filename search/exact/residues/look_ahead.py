"""The look-ahead of the residue method: what the lags still needed ask of the next 64 offsets.

A *cell* is a side and an offset, and bit k of a mask of cells stands for the offset x + k. A lag
that no open cell can make ends the state. One that just one cell can make makes that cell *due*,
which closes others, so that more lags have one maker or none at the next offset.
"""

from ...compiling import helper
from ..common.partial_costs import CAPS, CHARGE, LAG, targets
from ..common.simd64 import (
    Flags,
    Lanes,
    count,
    larger,
    leading_zeros,
    load,
    low_bits,
    shift_down,
    shift_up,
    spread,
    trailing_zeros,
    where,
)
from ..cutoff import Cutoff, Table
from .state import (
    DUE_LEFT,
    DUE_RIGHT,
    FREE,
    LEFT,
    LEFT_BACK,
    OWED,
    RIGHT,
    RIGHT_BACK,
    SUMS,
    ResidueParams,
    first_rows,
)

Sides = tuple[Lanes, Lanes]  # left and right


@helper
def look_ahead(
    params: ResidueParams, cutoff: Cutoff, states: Table, at: int, x: int
) -> tuple[Flags, Flags, Flags, Lanes, Lanes]:
    """Whether x may get a left sensor, a right one or none, and the cells now due on each side."""
    singles, masks = first_rows(params)
    free = load(states, singles + FREE, at)
    placed = load(states, masks + LEFT, at), load(states, masks + RIGHT, at)
    due_left, due_right = (
        load(states, singles + DUE_LEFT, at),
        load(states, singles + DUE_RIGHT, at),
    )
    below_due, above_due = _same_residue(due_left | due_right, params.spacing)
    cells = free & low_bits(spread(params.reach + 1 - x)) & ~below_due & ~above_due
    open_ = cells & ~due_right, cells & ~due_left
    if params.prunes.caps and x < 64:
        open_ = _within_caps(params, states, at, x, open_, placed, (due_left, due_right))

    unpaid = last_chances = owed_left = owed_right = spread(0)
    # Until x is half the reach, two open cells can make every lag that is owed.
    if params.prunes.differences and params.reach - x < min(x, 64):
        required = low_bits(spread(params.transfer_aperture + 1 - x))
        # Two open cells are now under x apart, so a lag from x up needs a placed partner.
        by_left, by_right = _shifted_down(open_, placed)
        last_chances = free & required & ~(by_left | by_right)
        too_late = _same_residue(last_chances, params.spacing)[1]
        open_ = open_[0] & ~too_late, open_[1] & ~too_late
        owed = load(states, masks + OWED, at) | shift_up(below_due & required, spread(x))
        behind = load(states, masks + LEFT_BACK, at), load(states, masks + RIGHT_BACK, at)
        unpaid, owed_left, owed_right = _follow(owed & ~low_bits(_span(open_) + 1), open_, behind)

    needed = _needed_sums(params, cutoff, states, at, x) & (~free | above_due)
    # From here on, a sum may come from two open cells.
    needed &= low_bits(x + trailing_zeros(open_[0]) + trailing_zeros(open_[1]))
    no_sum, sum_left, sum_right = _follow(needed, open_, (placed[1], placed[0]))
    if params.prunes.due_cells:
        due_left |= owed_left | sum_left
        due_right |= owed_right | sum_right

    due = due_left | due_right
    clash = due_left & ~open_[0] | due_right & ~open_[1] | due_left & due_right
    lost = unpaid | no_sum | clash | due & due << params.spacing
    return (
        (lost | (~open_[0] | due_right) & 1) == 0,
        (lost | (~open_[1] | due_left) & 1) == 0,
        (lost | (due | last_chances) & 1) == 0,
        due_left,
        due_right,
    )


@helper
def _same_residue(cells: Lanes, spacing: int) -> tuple[Lanes, Lanes]:
    """The offsets that lie whole periods below these cells, and those above."""
    below = above = spread(0)
    for period in range(spacing, 64, spacing):
        below |= cells >> period
        above |= cells << period
    return below, above


@helper
def _within_caps(
    params: ResidueParams, states: Table, at: int, x: int, open_: Sides, placed: Sides, due: Sides
) -> Sides:
    """Close each cell that would repeat a short lag whose cap is reached."""
    costs, (left, right) = params.costs, open_
    counters, owed = load(states, CAPS, at), load(states, first_rows(params)[1] + OWED, at)
    for row in range(len(costs.short_caps)):
        lag = costs.short_caps[row, LAG]
        if lag < x:  # or else it may yet be owed
            overflow = (counters + costs.short_caps[row, CHARGE]) & costs.overflow
            is_full = (overflow != 0) & ((owed & 1 << lag) == 0)
            left &= ~where(is_full, placed[0] >> (x - lag) | due[0] << lag | due[0] >> lag, 0)
            right &= ~where(is_full, placed[1] >> (x - lag) | due[1] << lag | due[1] >> lag, 0)
    return left, right


@helper
def _needed_sums(params: ResidueParams, cutoff: Cutoff, states: Table, at: int, x: int) -> Lanes:
    """Bit k: the lag AP + x + k is needed, is no sum yet, and is too long for a difference."""
    transfer, sums = params.transfer_aperture, load(states, first_rows(params)[1] + SUMS, at)
    needed = low_bits(targets(cutoff, states, at, spread(transfer + x)) + 1 - transfer - x)
    if cutoff.hole_free:
        needed |= low_bits(64 - leading_zeros(sums))
    return needed & ~sums & ~low_bits(spread(params.reach - transfer - x))


@helper
def _span(open_: Sides) -> Lanes:
    """The largest difference of two open cells."""
    left = leading_zeros(open_[0]) + trailing_zeros(open_[0])
    right = leading_zeros(open_[1]) + trailing_zeros(open_[1])
    return larger(63 - left, 63 - right)


@helper
def _follow(needed: Lanes, open_: Sides, shifts: Sides) -> tuple[Lanes, Lanes, Lanes]:
    """The needed bits that no open cell makes, and on each side the cells that alone make one.

    Cell k of a side makes bit k + j for each bit j of that side's `shifts`.
    """
    once = twice = spread(0)
    left, right = shifts
    while count((left | right) != 0):
        by_left = shift_up(open_[0], trailing_zeros(left))
        by_right = shift_up(open_[1], trailing_zeros(right))
        twice |= once & by_left | (once | by_left) & by_right
        once |= by_left | by_right
        left, right = left & left - 1, right & right - 1
    makers = _shifted_down((needed & ~twice, needed & ~twice), shifts)
    return needed & ~once, makers[0] & open_[0], makers[1] & open_[1]


@helper
def _shifted_down(bits: Sides, shifts: Sides) -> Sides:
    """On each side, bit k - j for each bit k of `bits` and each bit j of `shifts`."""
    on_left = on_right = spread(0)
    left, right = shifts
    while count((left | right) != 0):
        on_left |= shift_down(bits[0], trailing_zeros(left))
        on_right |= shift_down(bits[1], trailing_zeros(right))
        left, right = left & left - 1, right & right - 1
    return on_left, on_right
