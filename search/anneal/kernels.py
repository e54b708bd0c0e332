"""The compiled annealer, on the lag counts of one array at a time.

Positions run from 0 to the board's width. The transfer ULA lies fixed in the middle, from `first`
to `last`, and the other sensors move beyond its ends. The free space is the case of one fixed
sensor and spacing 1. Between moves every sensor is placed and every residue is held.
"""

import math
from typing import Any

import numpy as np
from numba.extending import register_jitable

from ..compiling import helper, kernel
from .board import (
    APERTURE,
    EFFICIENCY,
    FOUND,
    HOLE,
    LOGGED,
    NOISE,
    OWED,
    PLACED,
    SEEN,
    UDOF,
    WINDOW,
    WORK,
    Archive,
    Board,
    Energy,
    Ints,
    Schedule,
)
from .pointers import bare

FAR = 1e30


# A helper would compile anew for each constant.
@register_jitable(_nrt=False, forceinline=True)  # type: ignore[untyped-decorator]
def _draw(board: Board, below: int) -> int:
    """A random number from 0 to `below` - 1, from a linear congruential generator."""
    board.random[0] = board.random[0] * 6364136223846793005 + 1442695040888963407
    return int((((board.random[0] >> 33) & 0x7FFFFFFF) * below) >> 31)


@helper
def _pair_cost(board: Board, energy: Energy, lag: int, pairs: int) -> Any:
    """What one more pair at this lag adds to the energy."""
    cost = -board.need[lag] if pairs < energy.depth[lag] else energy.price[lag]
    return cost + board.fine[lag] if pairs >= energy.cap[lag] else cost


@helper
def _reprice(board: Board, energy: Energy, lag: int) -> Any:
    cost = _pair_cost(board, energy, lag, board.pairs[lag])
    board.cost[board.width + lag] = board.cost[board.width - lag] = cost
    return cost


@helper
def _toggle(board: Board, energy: Energy, place: int) -> float:
    """Add a sensor here or take it away, and return the change in energy, aperture aside."""
    sensors, tally, residue = board.sensors, board.tally, board.residue[place]
    placed, change = tally[PLACED], 0.0
    if board.slot[place] < 0:
        for index in range(placed):
            lag = abs(place - sensors[index])
            change += board.cost[board.width + lag]
            board.pairs[lag] += 1
            _reprice(board, energy, lag)
        sensors[placed], board.slot[place], step = place, placed, 1
        tally[OWED] -= board.held[residue] == 0
    else:
        moved = sensors[placed - 1]
        sensors[board.slot[place]], board.slot[moved] = moved, board.slot[place]
        board.slot[place], step = -1, -1
        for index in range(placed - 1):
            lag = abs(place - sensors[index])
            board.pairs[lag] -= 1
            change -= _reprice(board, energy, lag)
        tally[OWED] += board.held[residue] == 1
    board.held[residue] += step
    tally[PLACED] += step
    tally[WORK] += 4 * placed + 20
    board.log[tally[LOGGED]] = place
    tally[LOGGED] += 1
    return change


@helper
def _extent(board: Board) -> tuple[int, int]:
    low, high = board.first, board.last
    for index in range(board.fixed, board.tally[PLACED]):
        low, high = min(low, board.sensors[index]), max(high, board.sensors[index])
    return low, high


@helper
def _stretch(energy: Energy, low: int, high: int) -> float:
    return energy.slope * max(0, high - low - energy.aperture)


@helper
def _list_places(board: Board, low: int, high: int) -> int:
    """List where the next sensor may go, each with a lower bound on its cost; return how many."""
    places, bids, cost, sensors = board.places, board.bids, board.cost, board.sensors
    placed, spacing, listed = board.tally[PLACED], board.spacing, 0
    margin = max(2 * spacing, (high - low) // 2 + 2 if spacing == 1 else 0)
    low, high = max(0, low - margin), min(board.width - 1, high + margin)
    if board.tally[OWED]:
        residue = _draw(board, spacing)
        while board.held[residue]:
            residue = residue + 1 if residue + 1 < spacing else 0
        for place, step in ((board.first - residue, -spacing), (board.last + residue, spacing)):
            while low <= place <= high:
                bid = np.float32(0)
                for index in range(placed):
                    bid += cost[board.width + place - sensors[index]]
                places[listed], bids[listed] = place, bid
                listed, place = listed + 1, place + step
        board.tally[WORK] += listed * (placed + 10)
        return listed
    # A spare sensor may go anywhere: try a window of the places, with the transfer ULA cut out.
    cut = board.last - board.first
    start = max(
        low, min(high - cut - WINDOW + 1, low + _draw(board, high - cut - low) - WINDOW // 2)
    )
    stop = min(start + WINDOW, high - cut + 1)
    for begin, end in (
        (start, min(stop, board.first)),
        (max(start, board.first) + cut, stop + cut),
    ):
        count = max(0, end - begin)
        for offset in range(count):
            places[listed + offset], bids[listed + offset] = begin + offset, 0
        for index in range(placed):
            base = board.width + begin - sensors[index]
            for offset in range(count):
                bids[listed + offset] += cost[base + offset]
        listed += count
    board.tally[WORK] += listed * (placed // 4 + 6)
    return listed


@helper
def _choose_place(board: Board, energy: Energy, heat: float) -> int:
    """A heat-bath draw of the next sensor's place, as the least cost plus Gumbel noise; or -1.

    A bid is too low if the place is midway between two sensors, so the winner's is put right until
    a corrected bid wins.
    """
    low, high = _extent(board)
    listed, bids, places = _list_places(board, low, high), board.bids, board.places
    shift = _draw(board, NOISE - listed)
    for index in range(listed):
        place = places[index]
        extra = _stretch(energy, min(low, place), max(high, place))
        bids[index] += extra + heat * board.noise[shift + index]
    corrected, corrected_bid = -1, FAR
    while True:
        best, best_bid = -1, corrected_bid
        for index in range(listed):
            if bids[index] < best_bid:
                best, best_bid = index, bids[index]
        if best < 0:
            return corrected
        place, bids[best] = places[best], np.inf
        board.tally[WORK] += listed + 2 * board.tally[PLACED]
        if board.slot[place] >= 0:
            continue
        for index in range(board.tally[PLACED]):
            lag = board.sensors[index] - place
            if 0 < lag <= place and board.slot[place - lag] >= 0:
                second = _pair_cost(board, energy, lag, board.pairs[lag] + 1)
                best_bid += second - board.cost[board.width + lag]
        if best_bid < corrected_bid:
            corrected, corrected_bid = place, best_bid


@helper
def _pick(board: Board) -> int:
    return int(board.sensors[board.fixed + _draw(board, board.tally[PLACED] - board.fixed)])


@helper
def _next_sensor(board: Board, place: int, direction: int) -> int:
    """The place of the nearest sensor in this direction, or -1."""
    nearest = board.width
    for index in range(board.tally[PLACED]):
        distance = (board.sensors[index] - place) * direction
        nearest = min(nearest, distance) if distance > 0 else nearest
    return place + nearest * direction if nearest < board.width else -1


@helper
def _is_end_place(board: Board, place: int) -> bool:
    return 0 <= place < board.first or board.last < place < board.width


@helper
def _plan_run_move(board: Board) -> tuple[int, int]:
    """Fill `lifts` with sensors to take up and `drops` with places to fill; return both counts."""
    place, direction, kind = _pick(board), 2 * _draw(board, 2) - 1, _draw(board, 8)
    model = place if _draw(board, 2) else _pick(board)
    neighbour = _next_sensor(board, model, 2 * _draw(board, 2) - 1)
    gap = abs(neighbour - model) if neighbour >= 0 else 1 + _draw(board, board.spacing + board.n)
    length = 1 + _draw(board, 1 + _draw(board, 1 + _draw(board, board.n - board.fixed)))
    lifts = drops = 0
    if kind < 3:  # lay a run from this sensor on, with a gap that the array already has
        while drops < length and _is_end_place(board, place + direction * gap):
            place += direction * gap
            board.drops[drops] = place
            drops += board.slot[place] < 0
        return 0, drops
    length = 2 + _draw(board, 2) if kind < 5 else board.n if _draw(board, 3) == 0 else length + 1
    while lifts < length and _is_end_place(board, place):
        board.lifts[lifts] = place
        lifts, place = lifts + 1, _next_sensor(board, place, direction)
    if kind < 5:  # take up a few neighbours
        return lifts, 0
    # Shift a row of sensors, maybe after a flip to the other side, or space it out evenly.
    shift = (board.spacing, gap, 1 + _draw(board, 4))[_draw(board, 3)] * (2 * _draw(board, 2) - 1)
    flip, even = _draw(board, 6) == 0, _draw(board, 4) == 0
    for index in range(lifts):
        place = board.lifts[0] + index * direction * gap if even else board.lifts[index] + shift
        board.drops[index] = board.first + board.last - place if flip else place
    return lifts, lifts


@helper
def _surplus(board: Board, newest: int) -> int:
    """A sensor whose residue is held twice; `newest` only if there is no other."""
    placed = board.tally[PLACED]
    index = board.fixed + _draw(board, placed - board.fixed)
    for _ in range(board.fixed, placed):
        place = board.sensors[index]
        if place != newest and board.held[board.residue[place]] > 1:
            return int(place)
        index = index + 1 if index + 1 < placed else board.fixed
    return newest


@helper
def _rebuild(board: Board, energy: Energy, lifts: int, drops: int, heat: float) -> float:
    """Take up, lay down, then place what is left in hand. Return the change in energy."""
    tally, change, done, place = board.tally, 0.0, 0, -1
    while True:
        if done < lifts:
            place, done = board.lifts[done], done + 1
        elif tally[PLACED] + tally[OWED] > board.n:
            place = _surplus(board, place)
        elif done < lifts + drops:
            place, done = board.drops[done - lifts], done + 1
            if not _is_end_place(board, place) or board.slot[place] >= 0:
                continue
        elif tally[PLACED] == board.n:
            return change
        else:
            place = _choose_place(board, energy, heat)
            if place < 0:
                continue
        change += _toggle(board, energy, place)


@helper
def _offer(board: Board, energy: Energy, archive: Archive, aperture: int) -> None:
    """Keep the array if it meets the bounds and no row of the archive is as good."""
    pairs, tally, scores, score = board.pairs, board.tally, archive.scores, archive.score
    columns, room = archive.columns, archive.room
    if aperture > archive.max_aperture or (tally[HOLE] and pairs[tally[HOLE]] == 0):
        return
    for lag in range(1, archive.capped + 1):
        if pairs[lag] > energy.cap[lag]:
            return
    lags = 0
    while pairs[lags + 1]:
        lags += 1
    tally[WORK] += lags
    if lags < archive.min_lags or (archive.hole_free and lags < aperture):
        tally[HOLE] = lags + 1 if lags < archive.min_lags else 0
        return
    for column in range(columns):
        kind, value = archive.kinds[column], 0.0
        for lag in range(1, min(archive.band, aperture) + 1):
            value += archive.forms[column * archive.band + lag - 1] * pairs[lag]
        if kind == UDOF or kind == EFFICIENCY:  # noqa: SIM109
            value = -2 * lags - 1 if kind == UDOF else -lags / aperture
        score[column] = aperture if kind == APERTURE else value
    found = archive.tally[FOUND]
    rivals = archive.known if archive.samples else archive.known + found
    tally[WORK] += columns * (rivals + archive.band)
    beaten = -1
    for row in range(rivals):
        better = worse = False
        for column in range(columns):
            better |= score[column] < scores[row * columns + column] - 1e-12
            worse |= score[column] > scores[row * columns + column] + 1e-12
        if not better:
            return
        beaten = row - archive.known if not worse else beaten
    archive.tally[SEEN] += 1
    if beaten < 0:  # take a new row; once they run out, keep an even sample
        beaten = found if found < room else _draw(board, archive.tally[SEEN])
        archive.tally[FOUND] = min(found + 1, room)
    if beaten < room:
        for column in range(columns):
            scores[(archive.known + beaten) * columns + column] = score[column]
        for index in range(board.n):
            archive.found[beaten * board.n + index] = board.sensors[index]


@helper
def _reweigh(board: Board, energy: Energy, keep: float, boost: float) -> float:
    """Raise the weight of each missing or overfull lag, and let the others fade back.

    Return the energy at the plain weights, aperture aside.
    """
    plain = 0.0
    low, high = _extent(board)
    top = board.width if keep == 0 else min(board.width, max(high - low, energy.lags) + 1)
    for lag in range(1, top):
        pairs, depth, cap = board.pairs[lag], energy.depth[lag], energy.cap[lag]
        missing, over = max(0, depth - pairs), max(0, pairs - cap)
        plain += energy.price[lag] * max(0, pairs - depth) + energy.fine * over
        plain += missing if lag <= energy.lags else missing - depth
        board.need[lag] = 1 + (board.need[lag] - 1) * keep + boost * missing
        board.fine[lag] = energy.fine + (board.fine[lag] - energy.fine) * keep + boost * over
        _reprice(board, energy, lag)
    board.tally[WORK] += 5 * top
    return plain + _stretch(energy, low, high)


@helper
def _clear(board: Board) -> None:
    """Leave the transfer ULA alone on the board."""
    for place in range(board.width):
        board.slot[place], board.pairs[place] = -1, 0
    for residue in range(board.spacing):
        board.held[residue] = 0
    board.held[0] = board.tally[PLACED] = board.fixed
    board.tally[OWED] = board.spacing - 1
    for index in range(board.fixed):
        place = board.sensors[index] = board.first + index * board.spacing
        board.slot[place] = index
        board.pairs[index * board.spacing] = board.fixed - index


@kernel
def anneal(
    board: Board, energy: Energy, archive: Archive, schedule: Schedule, starts: Ints, results: Any
) -> None:
    """Complete and anneal each start, which is a place for each end sensor, laid end to end.

    A place on the transfer ULA stands for a sensor that is yet to be placed. Each start becomes
    the best array of its run, with the energy in `results`.
    """
    board_, energy_, archive_ = bare(board), bare(energy), bare(archive)
    tally, ends, places, lowest = board_.tally, board_.n - board_.fixed, bare(starts), bare(results)
    for row in range(len(results)):
        _clear(board_)
        for index in range(ends):
            board_.drops[index] = places[row * ends + index]
        begun, moves, due, stretch, lowest[row] = tally[WORK], 0, 0, 0.0, FAR
        while True:
            if moves == due:
                keep, boost = schedule.keep * (moves > 0), schedule.boost * (moves > 0)
                plain = _reweigh(board_, energy_, keep, boost)
                if moves and plain < lowest[row]:
                    lowest[row] = plain
                    for index in range(ends):
                        places[row * ends + index] = board_.sensors[board_.fixed + index]
                if moves and tally[WORK] - begun >= schedule.work:
                    break
                due += schedule.sweep if moves else 1
            is_run = moves > 0 and _draw(board_, 100) < schedule.run_percent
            if is_run:
                lifts, drops = _plan_run_move(board_)
            elif moves:
                board_.lifts[0], lifts, drops = _pick(board_), 1, 0
            else:
                lifts, drops = 0, ends
            moves, tally[LOGGED] = moves + 1, 0
            tally[WORK] += 60
            change = _rebuild(board_, energy_, lifts, drops, schedule.heat)
            if moves > 1 and tally[LOGGED] == 2 and board_.log[0] == board_.log[1]:
                continue
            low, high = _extent(board_)
            _offer(board_, energy_, archive_, high - low)
            change += _stretch(energy_, low, high) - stretch
            if is_run and change > -schedule.heat * math.log((1 + _draw(board_, 2**30)) / 2**30):
                for index in range(tally[LOGGED] - 1, -1, -1):
                    _toggle(board_, energy_, board_.log[index])
            else:
                stretch = _stretch(energy_, low, high)
