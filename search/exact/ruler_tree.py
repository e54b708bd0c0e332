"""The kernel of the ruler method. docs/exact/rulers.md gives the walk, and why it is sound.

Row n of the path is the node with n sensors. It stands for the arrays that have those sensors, and
all their others on its open positions. After the fields below, a row has three masks:

    open      bit p: a further sensor may stand at p
    choices   bit p: the child with a sensor at p is still to come
    wanted    bits d and -d: the lag d is at most TARGET, and no pair makes it yet

and then a lower bound on each linear objective.
"""

from typing import Any, NamedTuple

from ..compiling import helper, kernel
from .goal import APERTURE, COSTS, LAGS, Table
from .prunes import Prunes
from .ruler_gains import GAIN_WORDS, close_poor_positions
from .wide_masks import (
    Words,
    below,
    clear,
    flip,
    has,
    highest,
    lowest,
    past,
    size,
    start_of,
    window,
)

STAGE = 0
TARGET = 1  # the J that an array of the node needs
LAG = 2  # the wanted lag that each child makes; 0 if the choices are all there is
PARTNER = 3  # where the next sensor must stand; 0 if it is free
SYMMETRIC = 4  # whether the node is its own mirror image
TRIED = 5  # the number of children so far
FIELDS = 6

# Where bit 0 of each mask and the costs lie after the fields, in lengths of a mask. Zeros follow
# the open mask, and a spare length follows the wanted one.
OPEN_AT, CHOICES_AT, WANTED_AT, COSTS_AT = 0, 2, 4, 6

# Stages. A child in SINGLES makes LAG with a placed sensor, and one in PAIRS with its partner.
FRESH, SINGLES, PAIRS, DONE = range(4)

NODE_WORK = 8  # for each word of a mask
WORK_AFTER_LEAF = 10_000  # a leaf may tighten the goal, so it is soon handed over


class Shape(NamedTuple):
    n: int
    aperture: int
    words: int
    floor: int  # the first pair at each lag up to this one is in the root's costs
    most_lags: int
    weighed: bool  # whether a cap or a cost needs the weights
    split: int  # the nodes with this many sensors are dealt out to the pieces
    piece: int
    pieces: int
    prunes: Prunes


class Board(NamedTuple):
    """The sensors placed so far."""

    positions: Words
    marks: Words  # bit p: a sensor at p
    mirrored: Words  # bit p: a sensor at the aperture minus p
    weights: Words
    gains: Words


def scratch_words(words: int) -> int:
    return (6 + 64 + GAIN_WORDS) * words + 2


@kernel
def search(
    shape: Any,
    goal: Any,
    path: Table,
    positions: Table,
    placed: int,
    scratch: Table,
    budget: int,
    leaves: Table,
) -> tuple[int, int, int]:
    """Walk on from the node with `placed` sensors. Gives (work, leaves, the new `placed`)."""
    words = shape.words
    board, stride = _empty_board(scratch, positions, words), path.shape[1]
    for depth in range(1, placed + 1):
        node = past(start_of(path), depth * stride)
        _toggle(shape, board, depth - 1)
        _judge(shape, goal, board, depth, node, stride)
    node_work = NODE_WORK * words + goal.rivals.size // 4 + shape.n * (1 + len(goal.forms)) // 4
    work = found = 0
    while placed >= 2 and work < budget and found < len(leaves):
        node = past(start_of(path), placed * stride)
        if node[STAGE] == FRESH:
            work += node_work
            open_, wanted = _part(node, OPEN_AT, words), _part(node, WANTED_AT, words)
            to_place, missing = shape.n - placed, size(wanted, words)
            alive = _is_viable(shape, board, placed, node, missing, words)
            # Above the split, every piece must branch alike.
            if alive and to_place and shape.prunes.gains and placed >= shape.split:
                alive = close_poor_positions(
                    open_, wanted, words, board.positions, placed, to_place, missing, board.gains
                )
            node[STAGE] = DONE
            if alive and to_place:
                _choose(shape, board, node, words)
            elif alive:
                for sensor in range(placed):
                    leaves[found, sensor] = board.positions[sensor]
                found, budget = found + 1, min(budget, work + WORK_AFTER_LEAF)
        child = past(node, stride)
        if node[STAGE] != DONE and _next_child(shape, board, placed, node, child, words):
            _toggle(shape, board, placed)
            placed += 1
            if shape.weighed:
                _judge(shape, goal, board, placed, child, stride)
                work += node_work
        else:
            placed -= 1
            _toggle(shape, board, placed)
            for other in range(placed if shape.weighed else 0):
                board.weights[abs(board.positions[placed] - board.positions[other])] -= 1
    return work, found, placed


@helper
def _empty_board(scratch: Table, positions: Table, words: int) -> Board:
    for at in range(len(scratch)):
        scratch[at] = 0
    marks = past(start_of(scratch), words)  # each is padded by its own length on both sides
    mirrored = past(marks, 3 * words + 1)
    weights = past(mirrored, 2 * words + 1)
    return Board(start_of(positions), marks, mirrored, weights, past(weights, 64 * words))


@helper
def _judge(shape: Any, goal: Any, board: Any, placed: int, node: Words, stride: int) -> None:
    """Hold a node to the goal. One whose target rises starts afresh, with what is still open."""
    if not _weigh(shape, goal, board, placed - 1, node, stride):
        node[STAGE] = DONE
    elif node[STAGE] != DONE and _raise_target(shape, goal, board, placed, node):
        node[STAGE] = FRESH


@helper
def _part(node: Words, at: int, words: int) -> Words:
    return past(node, FIELDS + at * words)


@helper
def _toggle(shape: Any, board: Any, sensor: int) -> None:
    flip(board.marks, board.positions[sensor])
    flip(board.mirrored, shape.aperture - board.positions[sensor])


@helper
def _weigh(shape: Any, goal: Any, board: Any, sensor: int, node: Words, stride: int) -> bool:
    """Add the pairs of the node's last sensor to the weights and costs. False if a cap breaks."""
    costs, allowed = _part(node, COSTS_AT, shape.words), True
    for form in range(len(goal.forms)):
        costs[form] = costs[form - stride]
    for other in range(sensor):
        lag = abs(board.positions[sensor] - board.positions[other])
        board.weights[lag] += 1
        allowed &= board.weights[lag] <= start_of(goal.caps)[lag]
        unpaid = (board.weights[lag] > 1) | (lag > shape.floor)
        for form in range(len(goal.forms)):
            costs[form] += unpaid * start_of(goal.forms)[form * goal.forms.shape[1] + lag]
    return bool(allowed or not shape.prunes.caps)


@helper
def _raise_target(shape: Any, goal: Any, board: Any, placed: int, node: Words) -> bool:
    """Want more lags than each rival that is as good in all else. False if that is nothing new."""
    words, target = shape.words, max(node[TARGET], shape.floor)
    costs, wanted = _part(node, COSTS_AT, words), _part(node, WANTED_AT, words)
    for row in range(len(goal.rivals)):
        rival = past(start_of(goal.rivals), row * goal.rivals.shape[1])
        beaten = shape.aperture >= rival[APERTURE]
        for form in range(len(goal.forms)):
            beaten &= costs[form] >= rival[COSTS + form]
        target = max(target, (rival[LAGS] + 1) * beaten)
    if target == node[TARGET]:
        return False
    node[TARGET] = target
    if target <= shape.most_lags:
        for at in range(-words, words):
            lags = below(target + 1 - 64 * at) & ~below(-target - 64 * at)
            for sensor in range(placed):
                lags &= ~_lags_from(shape, board, board.positions[sensor], at)
            wanted[at] = lags
    return True


@helper
def _lags_from(shape: Any, board: Any, position: int, at: int) -> int:
    """One word of the distances, with both signs, from this position to the placed sensors."""
    mirrored = window(board.mirrored, shape.aperture - position + 64 * at)
    return window(board.marks, position + 64 * at) | mirrored


@helper
def _is_viable(shape: Any, board: Any, placed: int, node: Words, missing: int, words: int) -> bool:
    to_place = shape.n - placed
    if node[TARGET] > shape.most_lags or size(_part(node, OPEN_AT, words), words) < to_place:
        return False
    if placed == shape.split and _dealt_to(shape, board, placed) != shape.piece:
        return False
    pairs = to_place * (shape.n + placed - 1) >> 1
    return bool(missing <= pairs or (to_place > 0 and not shape.prunes.pair_count))


@helper
def _dealt_to(shape: Any, board: Any, placed: int) -> int:
    mixed = 0
    for sensor in range(placed):
        mixed = (mixed ^ mixed >> 29 ^ board.positions[sensor]) * 0x2545F4914F6CDD1D
    return int((mixed >> 32) % shape.pieces)


@helper
def _choose(shape: Any, board: Any, node: Words, words: int) -> None:
    """Set the node to branch on its longest wanted lag, or else on every open position."""
    open_, choices = _part(node, OPEN_AT, words), _part(node, CHOICES_AT, words)
    partner, lag = node[PARTNER], max(highest(_part(node, WANTED_AT, words), words), 0)
    lag = lag if shape.prunes.dead_lags and not partner else 0
    symmetric = shape.prunes.mirror and not partner
    for at in range(words):
        makers = window(board.marks, 64 * at + lag) | window(board.marks, 64 * at - lag)
        if not lag:
            makers = -1 if not partner else 1 << (partner & 63) if at == partner >> 6 else 0
        choices[at] = open_[at] & makers
        symmetric &= board.marks[at] == board.mirrored[at]
    for position in range(shape.aperture // 2 + 1 if symmetric else 0):
        symmetric &= has(open_, position) == has(open_, shape.aperture - position)
    node[STAGE], node[LAG], node[SYMMETRIC], node[TRIED] = SINGLES, lag, symmetric, 0


@helper
def _next_child(shape: Any, board: Any, placed: int, node: Words, child: Words, words: int) -> bool:
    """Fill in the child of the outermost choice, and its position. False if there is none."""
    open_, choices = _part(node, OPEN_AT, words), _part(node, CHOICES_AT, words)
    aperture, lag, last = shape.aperture, node[LAG], highest(choices, words)
    if last < 0:
        if node[STAGE] == PAIRS or not lag or placed + 2 > shape.n:
            return False
        node[STAGE], stop = PAIRS, (aperture - lag) // 2 + 1 if node[SYMMETRIC] else aperture
        for at in range(words):
            choices[at] = open_[at] & window(open_, 64 * at + lag) & below(stop - 64 * at)
        last = highest(choices, words)
        if last < 0:
            return False
    first = lowest(choices, words)
    position = first if first + last <= aperture else last
    board.positions[placed] = position
    wanted, still_wanted = _part(node, WANTED_AT, words), _part(child, WANTED_AT, words)
    for at in range(-words, words):
        still_wanted[at] = wanted[at] & ~_lags_from(shape, board, position, at)
    for at in range(words):
        child[FIELDS + at] = open_[at]
    clear(_part(child, OPEN_AT, words), position)
    clear(choices, position)
    child[STAGE], child[TARGET], child[PARTNER] = FRESH, node[TARGET], 0
    node[TRIED] += 1
    if node[STAGE] == PAIRS:
        child[PARTNER] = position + lag
        return True
    clear(open_, position)
    if node[SYMMETRIC]:
        clear(open_, aperture - position)
        clear(choices, aperture - position)
    return True
