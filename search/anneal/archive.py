"""The compiled test of each array that a run passes, against the limits and the front."""

from numba.extending import register_jitable

from ..compiling import helper
from .state import (
    APERTURE,
    EFFICIENCY,
    FOUND,
    HOLE,
    MISPLACED,
    RUN,
    SEEN,
    UDOF,
    WORK,
    AnnealState,
    Archive,
    Energy,
)


# A helper would compile anew for each constant.
@register_jitable(_nrt=False, forceinline=True)  # type: ignore[untyped-decorator]
def draw(state: AnnealState, below: int) -> int:
    """A random number from 0 to `below` - 1, from a linear congruential generator."""
    state.random[0] = state.random[0] * 6364136223846793005 + 1442695040888963407
    return int((((state.random[0] >> 33) & 0x7FFFFFFF) * below) >> 31)


@helper
def share_a_sensor(state: AnnealState, place: int, other: int) -> bool:
    """Whether the sensor at `place` is midway between the one at `other`, above it, and a third."""
    return place < other <= 2 * place and state.slot[2 * place - other] >= 0


@helper
def _is_robust(state: AnnealState, aperture: int) -> bool:
    for lag in range(aperture - 1, 0, -1):
        if state.pairs[lag] < 2:
            return False
    state.tally[WORK] += aperture + state.n * state.n
    for index in range(state.n):
        for partner in range(state.n):
            place, other = state.sensors[index], state.sensors[partner]
            if share_a_sensor(state, place, other) and state.pairs[other - place] == 2:
                return False
    return True


@helper
def _longest_run(state: AnnealState, aperture: int, least: int) -> int:
    """Its length, or 0 if that is under `least`. Each window is read from its far end."""
    longest, hole = 0, 0
    while hole + least <= aperture:
        lag = hole + least
        while lag > hole and state.pairs[lag]:
            lag -= 1
        state.tally[WORK] += 4 + hole + least - lag
        if lag == hole:
            lag += least
            while state.pairs[lag]:
                lag += 1
            longest, least = lag - hole - 1, lag - hole
        hole = lag
    return longest


@helper
def offer(state: AnnealState, energy: Energy, archive: Archive, aperture: int) -> None:
    """Keep the array if it meets the bounds and no row of the archive is as good."""
    pairs, tally, scores, score = state.pairs, state.tally, archive.scores, archive.score
    columns, room = archive.columns, archive.room
    if aperture > archive.max_aperture or (tally[HOLE] and pairs[tally[HOLE]] == 0):
        return
    if tally[MISPLACED] or (energy.robust and not _is_robust(state, aperture)):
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
    run = _longest_run(state, aperture, archive.min_run) if archive.min_run else 0
    if run < archive.min_run:
        return
    for column in range(columns):
        kind, value = archive.kinds[column], 0.0
        for lag in range(1, min(archive.band, aperture) + 1):
            value += archive.forms[column * archive.band + lag - 1] * pairs[lag]
        if kind == UDOF or kind == EFFICIENCY:  # noqa: SIM109
            value = -2 * lags - 1 if kind == UDOF else -lags / aperture
        score[column] = aperture if kind == APERTURE else -run if kind == RUN else value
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
        beaten = found if found < room else draw(state, archive.tally[SEEN])
        archive.tally[FOUND] = min(found + 1, room)
    if beaten < room:
        for column in range(columns):
            scores[(archive.known + beaten) * columns + column] = score[column]
        for index in range(state.n):
            archive.found[beaten * state.n + index] = state.sensors[index]
