"""The one test of dominance. A score holds one exact number per objective, and lower is better."""

import operator
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import TypeVar

T = TypeVar("T")
Score = tuple[int | Fraction | float, ...]


def as_good(one: Score, other: Score) -> bool:
    return all(map(operator.le, one, other))


def beats(one: Score, other: Score) -> bool:
    return one != other and as_good(one, other)


def undominated(items: Iterable[T], score: Callable[[T], Score]) -> list[T]:
    """One item for each score that no other beats, best first. A tie goes to the earlier."""
    front: dict[Score, T] = {}
    for point, item in sorted(((score(each), each) for each in items), key=operator.itemgetter(0)):
        if not any(as_good(kept, point) for kept in front):
            front[point] = item
    return list(front.values())
