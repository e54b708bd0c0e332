"""The sweep's look ahead: what each open cell would add to each ledger, and what follows from it.

Each residue that lacks a sensor will add at least the price of its cheapest cell. Pairs of two
further sensors are left out, and only add more. So the total plus those prices bounds the ledger.
"""

from typing import Any, NamedTuple

import numpy as np

from ulafit.search.compiling import helper
from ulafit.search.exact.goal import APERTURE, COSTS, LAGS, Table
from ulafit.search.exact.ledgers import (
    FIRST_LOOK,
    FORMS,
    HIGHEST,
    LOWEST,
    PAIRS,
    SPARE,
    TARGET,
    TODO,
    TOTALS,
    WAVE,
    Shape,
    Shorts,
    State,
    at,
    raise_target,
)
from ulafit.search.exact.shorts import (
    FULL,
    WIDTH,
    below,
    either,
    lesser,
    load,
    minus,
    not_full,
    plus,
    spread,
    store,
    total,
)

CELL, COLUMN, SIDE, OFFSET = range(4)


class Scratch(NamedTuple):
    """Rewritten at each look. A strip is one vector of cells, of which some are open."""

    strips: Table
    origins: Table  # by side and sensor: where in `prices` the lag to offset 0 lies
    shut: Shorts  # by strip: FULL for a closed cell
    charges: Shorts  # by strip: what each cell would add to the ledger at hand
    cheapest: Shorts  # by column
    bounds: Table  # by ledger


def make_scratch(shape: Shape, state: State) -> Scratch:
    cells = len(shape.positions)
    return Scratch(
        np.zeros((cells // WIDTH, 4), np.int64),
        np.zeros((2, len(state.sensors)), np.int64),
        np.zeros(cells, np.uint16),
        np.zeros(cells, np.uint16),
        np.zeros(shape.columns, np.uint16),
        np.zeros(len(state.rates), np.int64),
    )


@helper
def narrow(shape: Any, goal: Any, state: Any, scratch: Any, depth: int) -> tuple[bool, int]:
    """Raise the target and close cells. Gives whether an array may be left, and the strips."""
    frames, here, prunes = state.frames, at(depth), shape.prunes
    strips = _list_strips(shape, state, scratch, depth)
    # The objectives come first, since they set the target.
    for ledger in range(len(state.rates) - 1, -1, -1):
        if ledger == WAVE:
            target = _target(shape, goal, state, scratch, depth)
            if target >= len(shape.cells):
                return False, strips
            raise_target(shape, state, depth, target)
            if not prunes.wave:
                continue
        bound = frames[here, at(TOTALS + ledger)]
        if ledger < FORMS and prunes.pair_count and bound > shape.limits[at(ledger)]:
            return False, strips
        bound += _charge(shape, state, scratch, depth, strips, ledger)
        scratch.bounds[at(ledger)] = bound
        if ledger == FORMS and len(goal.forms) == 1:
            for rival in range(len(goal.rivals)):
                if goal.rivals[rival, LAGS] >= goal.longest and goal.rivals[rival, APERTURE] == 0:
                    slack = ((goal.rivals[rival, COSTS] - 1) >> shape.shifts[0]) - bound
                    if slack < 0:
                        return False, strips
                    if slack < FULL:
                        _close_dear_cells(scratch, strips, slack)
        if ledger < FORMS:
            slack = shape.limits[at(ledger)] - bound if prunes.pair_count else FULL
            if slack < 0:
                return False, strips
            if slack < FULL or ledger == PAIRS:
                _close_dear_cells(
                    scratch, strips, min(slack, FULL // 2) if ledger == PAIRS else slack
                )
    for strip in range(strips):
        cell = scratch.strips[at(strip), CELL]
        shut = load(scratch.shut, strip * WIDTH)
        store(state.closed_at, cell, _stamped(load(state.closed_at, cell), shut, depth))
    return True, strips


@helper
def _not(flags: Any) -> Any:
    return minus(spread(FULL), flags)


@helper
def _stamped(closed_at: Any, shut: Any, depth: int) -> Any:
    """The shut cells get this depth, unless they have a smaller one."""
    return lesser(closed_at, either(_not(shut), spread(depth)))


@helper
def _list_strips(shape: Any, state: Any, scratch: Any, depth: int) -> int:
    """Open again the cells that other branches closed, and close the residues that are done."""
    transfer, middle = (shape.count - 1) * shape.spacing, len(state.weights) - 1
    for sensor in range(shape.count + depth):
        scratch.origins[0, at(sensor)] = middle + state.sensors[at(sensor)]
        scratch.origins[1, at(sensor)] = middle + transfer - state.sensors[at(sensor)]
    stale = max(1, depth + (state.frames[at(depth), TODO] != FIRST_LOOK))
    spare = spread(FULL if state.frames[at(depth), SPARE] else 0)
    strips = row = cell = 0
    while cell < len(state.closed_at):
        for column in range(0, shape.columns, WIDTH):
            closed_at = load(state.closed_at, cell)
            closed = below(closed_at, spread(stale))
            shut = either(closed, _not(either(load(state.free, column), spare)))
            store(state.closed_at, cell, _stamped(either(closed_at, _not(closed)), shut, depth))
            store(scratch.shut, strips * WIDTH, shut)
            scratch.strips[at(strips), CELL] = cell
            scratch.strips[at(strips), COLUMN] = column
            scratch.strips[at(strips), SIDE] = row & 1
            scratch.strips[at(strips), OFFSET] = (row >> 1) * shape.spacing + column
            strips += not_full(shut) != 0
            cell += WIDTH
        row += 1
    return strips


@helper
def _charge(shape: Any, state: Any, scratch: Any, depth: int, strips: int, ledger: int) -> int:
    """Price every open cell. Gives the sum of the cheapest over the free residues."""
    for column in range(0, shape.columns, WIDTH):
        store(scratch.cheapest, column, load(state.free, column))
    for strip in range(strips):
        side, column = at(scratch.strips[at(strip), SIDE]), scratch.strips[at(strip), COLUMN]
        first = ledger * state.prices.shape[1] + scratch.strips[at(strip), OFFSET]
        charge = load(scratch.shut, strip * WIDTH)
        for sensor in range(shape.count + depth):
            charge = plus(charge, load(state.prices, first + scratch.origins[side, at(sensor)]))
        store(scratch.charges, strip * WIDTH, charge)
        store(scratch.cheapest, column, lesser(load(scratch.cheapest, column), charge))
    added = 0
    for column in range(0, shape.columns, WIDTH):
        if not shape.prunes.residues:
            store(scratch.cheapest, column, spread(0))
        added += total(load(scratch.cheapest, column))
    return added


@helper
def _close_dear_cells(scratch: Any, strips: int, slack: int) -> None:
    for strip in range(strips):
        cheapest = load(scratch.cheapest, scratch.strips[at(strip), COLUMN])
        dear = below(spread(slack), minus(load(scratch.charges, strip * WIDTH), cheapest))
        store(scratch.shut, strip * WIDTH, either(load(scratch.shut, strip * WIDTH), dear))


@helper
def _target(shape: Any, goal: Any, state: Any, scratch: Any, depth: int) -> int:
    """The J that any array from here needs, given the bounds on its costs and its aperture."""
    aperture = state.frames[at(depth), HIGHEST] - state.frames[at(depth), LOWEST]
    target = max(state.frames[at(depth), TARGET], goal.floor, aperture if goal.hole_free else 0)
    aperture = max(aperture, target)
    for each in range(len(goal.rivals)):
        rival = at(each)
        beaten = aperture >= goal.rivals[rival, APERTURE]
        for form in range(len(goal.forms)):
            cost = scratch.bounds[at(FORMS + form)] << shape.shifts[at(form)]
            beaten &= cost >= goal.rivals[rival, at(COSTS + form)]
        target = max(target, (goal.rivals[rival, LAGS] + 1) * beaten)
    return int(target)
