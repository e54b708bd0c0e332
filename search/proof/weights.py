"""w(d) for a small d, as an exact piecewise linear function of the parameters.

A pair of sensors d apart is a stretch of consecutive gaps that sum to d. The stretch lies within
one run, or takes the last gaps of one run, all of those between, and the first gaps of a later one.
Every gap is at least 1, so there are finitely many shapes of stretch, and each exists under a
linear condition.
"""

from collections.abc import Iterator

import islpy

from .branch import Branch


def wrong_weight(branch: Branch, lag: int) -> islpy.Set:
    """The valid points where w(lag) differs from the claim. The gaps must be known positive."""
    total = branch.function(0).intersect_domain(branch.where())
    for points, pairs in _stretches(branch, lag):
        total = total.union_add(pairs.intersect_domain(points))
        branch.solver.step()
    return total.ne_set(branch.function(branch.weights[lag - 1]))


def _stretches(branch: Branch, lag: int) -> Iterator[tuple[islpy.Set, islpy.PwAff]]:
    """Each shape of stretch: where it exists, and how many pairs it gives there."""
    for index, (_, count) in enumerate(branch.runs):
        for gaps, length, points in _parts(branch, index, lag, branch.where()):
            if length == lag:
                yield points, branch.function(count - gaps + 1)
            else:
                for completed in _completions(branch, index + 1, lag - length, points):
                    yield completed, branch.function(1)


def _completions(
    branch: Branch, index: int, missing: int, points: islpy.Set
) -> Iterator[islpy.Set]:
    """Disjoint sets of points where the gaps from run `index` on have a prefix of sum `missing`."""
    if index == len(branch.runs) or points.is_empty():
        return
    count = branch.runs[index][1]
    yield from _completions(branch, index + 1, missing, points & branch.where(f"{count} = 0"))
    for gaps, length, possible in _parts(branch, index, missing, points):
        if length == missing:
            yield possible
        else:
            whole_run = possible & branch.where(f"{count} = {gaps}")
            yield from _completions(branch, index + 1, missing - length, whole_run)


def _parts(
    branch: Branch, index: int, longest: int, points: islpy.Set
) -> Iterator[tuple[int, int, islpy.Set]]:
    """Each way to take gaps of one run: their number, their sum, and where the run has them."""
    spacing, count = branch.runs[index]
    for gap in range(1, longest + 1):
        for gaps in range(1, longest // gap + 1):
            possible = points & branch.where(f"{spacing} = {gap} and {count} >= {gaps}")
            if possible.is_empty():
                break
            yield gaps, gaps * gap, possible
