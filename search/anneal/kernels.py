"""The compiled annealer, on the lag counts of one array at a time.

Positions run from 0 to the width. The transfer ULA lies fixed in the middle, from `first`
to `last`, and the other sensors move beyond its ends. The free space is the case of one fixed
sensor and spacing 1. Between moves every sensor is placed and every residue is held.
"""

import math

import numpy as np

from ..compiling import helper, kernel
from .archive import draw, offer, share_a_sensor
from .pointers import bare
from .state import (
    LOGGED,
    MISPLACED,
    NOISE,
    OWED,
    PLACED,
    WINDOW,
    WORK,
    AnnealParams,
    AnnealState,
    Archive,
    Energy,
    Ints,
    Reals,
)

FAR = 1e30


@helper
def _pair_cost(state: AnnealState, energy: Energy, lag: int, pairs: int) -> float:
    """What one more pair at this lag adds to the energy."""
    cost = -state.need[lag] if pairs < energy.depth[lag] else energy.price[lag]
    return cost + state.fine[lag] if pairs >= energy.cap[lag] else cost  # type: ignore[no-any-return]


@helper
def _reprice(state: AnnealState, energy: Energy, lag: int) -> float:
    cost = _pair_cost(state, energy, lag, state.pairs[lag])
    state.cost[state.width + lag] = state.cost[state.width - lag] = cost
    return cost


@helper
def _toggle(state: AnnealState, energy: Energy, place: int) -> float:
    """Add a sensor here or take it away, and return the change in energy, aperture aside."""
    sensors, tally, residue = state.sensors, state.tally, state.residue[place]
    placed, change = tally[PLACED], 0.0
    if state.slot[place] < 0:
        for index in range(placed):
            lag = abs(place - sensors[index])
            change += state.cost[state.width + lag]
            state.pairs[lag] += 1
            _reprice(state, energy, lag)
        sensors[placed], state.slot[place], step = place, placed, 1
        tally[OWED] -= state.held[residue] == 0
    else:
        moved = sensors[placed - 1]
        sensors[state.slot[place]], state.slot[moved] = moved, state.slot[place]
        state.slot[place], step = -1, -1
        for index in range(placed - 1):
            lag = abs(place - sensors[index])
            state.pairs[lag] -= 1
            change -= _reprice(state, energy, lag)
        tally[OWED] += state.held[residue] == 1
    state.held[residue] += step
    tally[PLACED] += step
    tally[MISPLACED] += step * state.misfit[place]
    tally[WORK] += 4 * placed + 20
    state.log[tally[LOGGED]] = place
    tally[LOGGED] += 1
    return change + state.toll * step * state.misfit[place]  # type: ignore[no-any-return]


@helper
def _extent(state: AnnealState) -> tuple[int, int]:
    low, high = state.first, state.last
    for index in range(state.fixed, state.tally[PLACED]):
        low, high = min(low, state.sensors[index]), max(high, state.sensors[index])
    return low, high


@helper
def _stretch(energy: Energy, low: int, high: int) -> float:
    return energy.slope * max(0, high - low - energy.aperture)


@helper
def _list_places(state: AnnealState, low: int, high: int) -> int:
    """List where the next sensor may go, each with a lower bound on its cost; return how many."""
    places, bids, cost, sensors = state.places, state.bids, state.cost, state.sensors
    placed, spacing, listed = state.tally[PLACED], state.spacing, 0
    margin = max(2 * spacing, (high - low) // 2 + 2 if spacing == 1 else 0)
    margin = state.width if state.toll else margin  # a blocked stretch may be wider
    low, high = max(0, low - margin), min(state.width - 1, high + margin)
    if state.tally[OWED]:
        residue = draw(state, spacing)
        while state.held[residue]:
            residue = residue + 1 if residue + 1 < spacing else 0
        for place, step in ((state.first - residue, -spacing), (state.last + residue, spacing)):
            while low <= place <= high:
                bid = np.float32(0)
                for index in range(placed):
                    bid += cost[state.width + place - sensors[index]]
                places[listed], bids[listed] = place, bid
                listed, place = listed + 1, place + step
        state.tally[WORK] += listed * (placed + 10)
        return listed
    # A spare sensor may go anywhere: try a window of the places, with the transfer ULA cut out.
    cut = state.last - state.first
    start = max(
        low, min(high - cut - WINDOW + 1, low + draw(state, high - cut - low) - WINDOW // 2)
    )
    stop = min(start + WINDOW, high - cut + 1)
    for begin, end in (
        (start, min(stop, state.first)),
        (max(start, state.first) + cut, stop + cut),
    ):
        count = max(0, end - begin)
        for offset in range(count):
            places[listed + offset], bids[listed + offset] = begin + offset, 0
        for index in range(placed):
            base = state.width + begin - sensors[index]
            for offset in range(count):
                bids[listed + offset] += cost[base + offset]
        listed += count
    state.tally[WORK] += listed * (placed // 4 + 6)
    return listed


@helper
def _choose_place(state: AnnealState, energy: Energy, heat: float) -> int:
    """A heat-bath draw of the next sensor's place, as the least cost plus Gumbel noise; or -1.

    A bid is too low if the place is midway between two sensors, so the winner's is put right until
    a corrected bid wins.
    """
    low, high = _extent(state)
    listed, bids, places = _list_places(state, low, high), state.bids, state.places
    for index in range(listed if state.toll else 0):
        bids[index] += state.toll * state.misfit[places[index]]
    shift = draw(state, NOISE - listed)
    for index in range(listed):
        place = places[index]
        extra = _stretch(energy, min(low, place), max(high, place))
        bids[index] += extra + heat * state.noise[shift + index]
    corrected, corrected_bid = -1, FAR
    while True:
        best, best_bid = -1, corrected_bid
        for index in range(listed):
            if bids[index] < best_bid:
                best, best_bid = index, bids[index]
        if best < 0:
            return corrected
        place, bids[best] = places[best], np.inf
        state.tally[WORK] += listed + 2 * state.tally[PLACED]
        if state.slot[place] >= 0:
            continue
        for index in range(state.tally[PLACED]):
            lag = state.sensors[index] - place
            if 0 < lag <= place and state.slot[place - lag] >= 0:
                second = _pair_cost(state, energy, lag, state.pairs[lag] + 1)
                best_bid += second - state.cost[state.width + lag]
        if best_bid < corrected_bid:
            corrected, corrected_bid = place, best_bid


@helper
def _pick(state: AnnealState) -> int:
    return int(state.sensors[state.fixed + draw(state, state.tally[PLACED] - state.fixed)])


@helper
def _next_sensor(state: AnnealState, place: int, direction: int) -> int:
    """The place of the nearest sensor in this direction, or -1."""
    nearest = state.width
    for index in range(state.tally[PLACED]):
        distance = (state.sensors[index] - place) * direction
        nearest = min(nearest, distance) if distance > 0 else nearest
    return place + nearest * direction if nearest < state.width else -1


@helper
def _is_end_place(state: AnnealState, place: int) -> bool:
    return 0 <= place < state.first or state.last < place < state.width


@helper
def _plan_run_move(state: AnnealState) -> tuple[int, int]:
    """Fill `lifts` with sensors to take up and `drops` with places to fill; return both counts."""
    place, direction, kind = _pick(state), 2 * draw(state, 2) - 1, draw(state, 8)
    model = place if draw(state, 2) else _pick(state)
    neighbour = _next_sensor(state, model, 2 * draw(state, 2) - 1)
    gap = abs(neighbour - model) if neighbour >= 0 else 1 + draw(state, state.spacing + state.n)
    length = 1 + draw(state, 1 + draw(state, 1 + draw(state, state.n - state.fixed)))
    lifts = drops = 0
    if kind < 3:  # lay a run from this sensor on, with a gap that the array already has
        while drops < length and _is_end_place(state, place + direction * gap):
            place += direction * gap
            state.drops[drops] = place
            drops += state.slot[place] < 0
        return 0, drops
    length = 2 + draw(state, 2) if kind < 5 else state.n if draw(state, 3) == 0 else length + 1
    while lifts < length and _is_end_place(state, place):
        state.lifts[lifts] = place
        lifts, place = lifts + 1, _next_sensor(state, place, direction)
    if kind < 5:  # take up a few neighbours
        return lifts, 0
    # Shift a row of sensors, maybe after a flip to the other side, or space it out evenly.
    shift = (state.spacing, gap, 1 + draw(state, 4))[draw(state, 3)] * (2 * draw(state, 2) - 1)
    flip, even = draw(state, 6) == 0, draw(state, 4) == 0
    for index in range(lifts):
        place = state.lifts[0] + index * direction * gap if even else state.lifts[index] + shift
        state.drops[index] = state.first + state.last - place if flip else place
    return lifts, lifts


@helper
def _surplus(state: AnnealState, newest: int) -> int:
    """A sensor whose residue is held twice; `newest` only if there is no other."""
    placed = state.tally[PLACED]
    index = state.fixed + draw(state, placed - state.fixed)
    for _ in range(state.fixed, placed):
        place = state.sensors[index]
        if place != newest and state.held[state.residue[place]] > 1:
            return int(place)
        index = index + 1 if index + 1 < placed else state.fixed
    return newest


@helper
def _rebuild(state: AnnealState, energy: Energy, lifts: int, drops: int, heat: float) -> float:
    """Take up, lay down, then place what is left in hand. Return the change in energy."""
    tally, change, done, place = state.tally, 0.0, 0, -1
    while True:
        if done < lifts:
            place, done = state.lifts[done], done + 1
        elif tally[PLACED] + tally[OWED] > state.n:
            place = _surplus(state, place)
        elif done < lifts + drops:
            place, done = state.drops[done - lifts], done + 1
            if not _is_end_place(state, place) or state.slot[place] >= 0:
                continue
        elif tally[PLACED] == state.n:
            return change
        else:
            place = _choose_place(state, energy, heat)
            if place < 0:
                continue
        change += _toggle(state, energy, place)


@helper
def _deepen(state: AnnealState, energy: Energy, top: int) -> None:
    """A robust array needs two pairs at each lag, and three where two of them share a sensor."""
    for lag in range(1, top):
        energy.depth[lag] = 2
    placed = state.tally[PLACED]
    for index in range(placed):
        for partner in range(placed):
            place, other = state.sensors[index], state.sensors[partner]
            if share_a_sensor(state, place, other):
                energy.depth[other - place] = 3
    state.tally[WORK] += 2 * placed * placed


@helper
def _reweigh(state: AnnealState, energy: Energy, keep: float, boost: float) -> float:
    """Raise the weight of each missing or overfull lag, and let the others fade back.

    Return the energy at the plain weights, aperture aside.
    """
    plain: float = state.toll * state.tally[MISPLACED]
    low, high = _extent(state)
    top = state.width if keep == 0 else min(state.width, max(high - low, energy.lags) + 1)
    if energy.robust:
        _deepen(state, energy, top)
    for lag in range(1, top):
        pairs, depth, cap = state.pairs[lag], energy.depth[lag], energy.cap[lag]
        missing, over = max(0, depth - pairs), max(0, pairs - cap)
        missing = 0 if lag == high - low else missing  # the aperture has its one pair
        plain += energy.price[lag] * max(0, pairs - depth) + energy.fine * over
        plain += missing if lag <= energy.lags else missing - min(depth, 2)
        state.need[lag] = 1 + (state.need[lag] - 1) * keep + boost * missing
        state.fine[lag] = energy.fine + (state.fine[lag] - energy.fine) * keep + boost * over
        _reprice(state, energy, lag)
    state.tally[WORK] += 5 * top
    return plain + _stretch(energy, low, high)


@helper
def _clear(state: AnnealState) -> None:
    """Leave the transfer ULA alone."""
    for place in range(state.width):
        state.slot[place], state.pairs[place] = -1, 0
    for residue in range(state.spacing):
        state.held[residue] = 0
    state.held[0] = state.tally[PLACED] = state.fixed
    state.tally[OWED], state.tally[MISPLACED] = state.spacing - 1, state.pins
    for index in range(state.fixed):
        place = state.sensors[index] = state.first + index * state.spacing
        state.slot[place] = index
        state.pairs[index * state.spacing] = state.fixed - index


@kernel
def anneal(
    state: AnnealState,
    energy: Energy,
    archive: Archive,
    params: AnnealParams,
    starts: Ints,
    results: Reals,
) -> None:
    """Complete and anneal each start, which is a place for each end sensor, laid end to end.

    A place on the transfer ULA stands for a sensor that is yet to be placed. Each start becomes
    the best array of its run, with the energy in `results`.
    """
    state_, energy_, archive_ = bare(state), bare(energy), bare(archive)
    tally, ends, places, lowest = state_.tally, state_.n - state_.fixed, bare(starts), bare(results)
    for row in range(len(results)):
        _clear(state_)
        for index in range(ends):
            state_.drops[index] = places[row * ends + index]
        begun, moves, due, stretch, lowest[row] = tally[WORK], 0, 0, 0.0, FAR
        while True:
            if moves == due:
                keep, boost = params.keep * (moves > 0), params.boost * (moves > 0)
                plain = _reweigh(state_, energy_, keep, boost)
                if moves and plain < lowest[row]:
                    lowest[row] = plain
                    for index in range(ends):
                        places[row * ends + index] = state_.sensors[state_.fixed + index]
                if moves and tally[WORK] - begun >= params.work:
                    break
                due += params.sweep if moves else 1
            is_run = moves > 0 and draw(state_, 100) < params.run_percent
            if is_run:
                lifts, drops = _plan_run_move(state_)
            elif moves:
                state_.lifts[0], drops = _pick(state_), 0
                lifts = int(state_.misfit[state_.lifts[0]] >= 0)
            else:
                lifts, drops = 0, ends
            moves, tally[LOGGED] = moves + 1, 0
            tally[WORK] += 60
            change = _rebuild(state_, energy_, lifts, drops, params.heat)
            if moves > 1 and tally[LOGGED] == 2 and state_.log[0] == state_.log[1]:
                continue
            low, high = _extent(state_)
            offer(state_, energy_, archive_, high - low)
            change += _stretch(energy_, low, high) - stretch
            if is_run and change > -params.heat * math.log((1 + draw(state_, 2**30)) / 2**30):
                for index in range(tally[LOGGED] - 1, -1, -1):
                    _toggle(state_, energy_, state_.log[index])
            else:
                stretch = _stretch(energy_, low, high)
