"""What a search at one N settles for a larger N, so that a range of sizes does the work once.

Lengthen the transfer ULA of an array by k sensors. If its aperture AP is at least the reach, then
J and the aperture grow by kS, and among the lags up to AP only the multiples of S gain pairs, k
each. So all arrays of one spacing S change by the same amounts, and keep their ranking.
"""

from __future__ import annotations

import operator
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from ..core.array import Array
from ..core.limits import Limits
from .front import Front
from .problem import Problem, Score
from .spaces import TiledSpace


@dataclass(frozen=True)
class Carry:
    """The end of a search whose request differs from the next one in N alone."""

    front: Front
    closed: Collection[int]

    def arrays(self, n: int) -> Iterator[Array]:
        """The front, each array lengthened to n sensors. In the free space, its first array."""
        space = self.front.problem.space
        if not isinstance(space, TiledSpace):
            caps = Limits(self.front.problem.limits.max_w)
            yield from (_grown(array, n, caps) for array in self.front.arrays[:1])
            return
        for array in self.front.arrays:
            for case, left, right in space.splits(array):
                yield replace(case, count=case.count + n - space.n).array(left, right)

    def rules_out(self, front: Front, spacing: int) -> bool:
        """Each array of the part, shortened, was no better than a point of the old front.

        So it cannot enter the new front if none of those points could, once they too have changed
        by this spacing's amounts.
        """
        old, new = self.front.problem, front.problem
        if spacing not in self.closed or not _keeps_its_ranking(old, new, spacing):
            return False
        added = new.n - old.n
        for score, array in self.front.points.items():
            too_few_lags = array.consecutive_lags + added * spacing < new.min_lags
            if too_few_lags and new.ranks_by("udof"):
                continue
            moved = tuple(map(operator.add, score, _change(new, spacing, added)))
            if not front.covers(moved):
                return False
        return True


def _grown(array: Array, n: int, caps: Limits) -> Array:
    """Each further sensor fills the first hole, where it adds the most lags within the caps."""
    while array.n < n:
        hole, positions = array.consecutive_lags + 1, array.positions
        longer = (Array([*positions, each + step]) for each in positions for step in (-hole, hole))
        array = max(longer, key=lambda each: (caps.admits(each), each.consecutive_lags))
    return array


def _keeps_its_ranking(old: Problem, new: Problem, spacing: int) -> bool:
    if not (isinstance(old.space, TiledSpace) and isinstance(new.space, TiledSpace)):
        return False
    added = new.n - old.n
    shortened = [replace(case, count=case.count - added) for case in new.space.cases(spacing)]
    last_lag = max([len(new.limits.max_w), *map(len, new.forms.values())])
    return (
        added > 0
        and not (new.constraints or new.opaque or new.ranks_by("efficiency"))
        and shortened == old.space.cases(spacing)
        and all(case.transfer_aperture >= max(case.reach, last_lag) for case in shortened)
        # An array that meets the new floor, shortened, met the old one.
        and (old.limits.min_udof is None or new.min_lags - added * spacing >= old.min_lags)
    )


def _change(problem: Problem, spacing: int, added: int) -> Score:
    per_sensor = {
        "udof": -2 * spacing,
        "aperture": spacing,
        **{name: sum(form[spacing - 1 :: spacing]) for name, form in problem.forms.items()},
    }
    return tuple(added * per_sensor[objective.name] for objective in problem.objectives)
