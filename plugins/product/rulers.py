"""The small rulers at whose marks a product repeats its residues."""

from collections.abc import Iterator
from functools import cache
from itertools import combinations, product

Marks = tuple[int, ...]

# The most consecutive lags that so many marks can have: OEIS A005488.
REACH = {2: 1, 3: 3, 4: 6, 5: 9, 6: 13, 7: 18, 8: 24}
# Difference bases that meet those values, where a search would keep the user waiting.
_KNOWN = {7: (0, 6, 9, 10, 17, 22, 24), 8: (0, 8, 18, 19, 22, 24, 31, 39)}
MOST_MARKS_WITH_DETOUR = 6


@cache
def rulers(count: int) -> list[Marks]:
    """Rulers of `count` marks with the lags 1..REACH[count], and their mirror images."""
    reach = REACH[count]
    found = [_KNOWN[count]] if count in _KNOWN else _search(count, reach)
    images = (image for marks in found for image in (marks, [-mark for mark in marks]))
    return sorted({tuple(sorted(mark - min(image) for mark in image)) for image in images})


def _search(count: int, reach: int) -> set[Marks]:
    """Grow rulers by a mark that makes a missing lag, while the pairs to come could suffice."""
    level: set[Marks] = {(0, reach)}
    for size in range(3, count + 1):
        grown = {
            tuple(sorted((*marks, mark + side * lag)))
            for marks in level
            for lag, mark, side in product(_missing(marks, reach), marks, (-1, 1))
        }
        level = {each for each in grown if len(_missing(each, reach)) <= sum(range(size, count))}
    return level


def _missing(marks: Marks, reach: int) -> set[int]:
    return set(range(1, reach + 1)) - {abs(a - b) for a, b in combinations(marks, 2)}


@cache
def detour(ruler: Marks, *, shared: bool) -> Marks | None:
    """The fewest marks, none of them the ruler's, that lie at every distance ±1..±L from it.

    A row that several residues share must have the lags 1..L within itself too.
    """
    reach = REACH[len(ruler)]
    offsets = frozenset(range(-reach, reach + 1)) - {0}
    rows = (
        row
        for count in range(len(ruler), len(ruler) + 3)
        for row in _covers(ruler, offsets, count)
        if not (shared and _missing(row, reach))
    )
    return next(rows, None)


def _covers(ruler: Marks, offsets: frozenset[int], count: int) -> Iterator[Marks]:
    if not offsets:
        yield ()
    elif len(offsets) <= count * len(ruler):
        for mark in (mark + max(offsets) for mark in ruler):
            if mark not in ruler:
                left = offsets - {mark - other for other in ruler}
                yield from ((*row, mark) for row in _covers(ruler, left, count - 1))
