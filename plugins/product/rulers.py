"""The small rulers at whose marks a product repeats its residues."""

from collections.abc import Iterator
from functools import cache
from itertools import combinations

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
    found = [_KNOWN[count]] if count in _KNOWN else _completions((0, reach), count, reach)
    images = (image for marks in found for image in (marks, [-mark for mark in marks]))
    return sorted({tuple(sorted(mark - min(image) for mark in image)) for image in images})


def _completions(marks: Marks, count: int, reach: int) -> Iterator[Marks]:
    """Each new mark makes the largest missing lag with an old one."""
    missing = _missing(marks, reach)
    if not missing:
        yield marks
    elif len(missing) <= sum(range(len(marks), count)):
        for mark in marks:
            for side in (-1, 1):
                yield from _completions((*marks, mark + side * max(missing)), count, reach)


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
