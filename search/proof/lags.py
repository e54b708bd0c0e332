"""The set of lags, for all parameters at once, as a set that isl can decide things about.

A lag is quadratic in u and the sensors' indices. Written in base S, as q·S + p with 0 <= p < S, its
digits q and p are linear in them apart from a carry. The carry is proved to be bounded and each of
its values is taken in turn, which leaves Presburger arithmetic in (u, t, q, p).
"""

import math
import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce

import islpy

from .branch import Branch, Undecided
from .polynomial import Polynomial

MAX_CARRY = 400


@dataclass(frozen=True)
class RunPair:
    """The lag of i gaps of one run; or of its last i, all runs between, and the first j of a later
    one. Runs are numbered from 1, and `counts` holds the most that i and j can be.
    """

    runs: tuple[int, int]
    lag: Polynomial
    counts: tuple[Polynomial, ...]

    def ranges(self, least: int) -> str:
        later = f"{least} <= j <= {self.counts[1]}" if self.counts[1:] else "j = 0"
        return f"{least} <= i <= {self.counts[0]} and {later}"


def run_pairs(branch: Branch) -> list[RunPair]:
    """Every pair, those of the longest runs first."""
    i, j = Polynomial.of("i"), Polynomial.of("j")
    pairs = []
    for first, (spacing, count) in enumerate(branch.runs, start=1):
        pairs.append(RunPair((first, first), spacing * i, (count,)))
        between = Polynomial.of(0)
        for later, (later_spacing, later_count) in enumerate(branch.runs[first:], start=first + 1):
            lag = spacing * i + between + later_spacing * j
            pairs.append(RunPair((first, later), lag, (count, later_count)))
            between += later_spacing * later_count
    return sorted(pairs, key=lambda pair: -sum(count.degree for count in pair.counts))


class Lags:
    """The lags of a branch whose gaps are known to be positive and counts non-negative."""

    def __init__(self, branch: Branch) -> None:
        self.branch = branch
        self.base = _base(branch)
        self.pieces = [  # their union is exactly the positive lags
            points.project_out(islpy.dim_type.set, 4, 2)
            for pair in run_pairs(branch)
            for points in self.digits(pair.lag, pair.ranges(1), "ij")
        ]

    def span(self, first: Polynomial, last: Polynomial) -> islpy.Set:
        """Points (u, t, q, p) where q·S + p lies in first..last."""

        def beyond(end: Polynomial, side: str) -> islpy.Set:
            further = islpy.Map(
                f"{{ [u, t, Q, P] -> [u, t, q, p] : 0 <= p < {self.base}"
                f" and (q {side} Q or (q = Q and p {side}= P)) }}",
                context=self.branch.solver.context,
            )
            return self._number(end).apply(further)

        return beyond(first, ">") & beyond(last, "<")

    def holes(self, first: Polynomial, last: Polynomial) -> islpy.Set:
        """The points of that span that are no lag."""
        holes = self.span(first, last)
        for piece in self.pieces:
            holes = holes.subtract(piece)
            self.branch.solver.step()
        return holes

    def below_one(self, value: Polynomial) -> islpy.Set:
        """Points (u, t, q, p) where q·S + p is `value`, and is not positive."""
        return self._number(value) & self.branch.where("q < 0 or (q = 0 and p = 0)", "qp")

    def present(self, lag: Polynomial) -> islpy.Set:
        """Points (u, t, q, p) where q·S + p is `lag`, and is a positive lag."""
        found, number = self.branch.where("false", "qp"), self._number(lag)
        for piece in self.pieces:
            found |= number & piece
            self.branch.solver.step()
        return found

    def _number(self, value: Polynomial) -> islpy.Set:
        return reduce(operator.or_, self.digits(value), self.branch.where("false", "qp"))

    def digits(
        self, value: Polynomial, ranges: str = "true", indices: Sequence[str] = ()
    ) -> Iterator[islpy.Set]:
        """Sets of (u, t, q, p, *indices) whose union is: 0 <= p < S, and q·S + p is `value`."""
        scale, high, low = self._in_base(value)
        # scale·(q·S + p) = high·S + low holds just when, for some integer c,
        # scale·q = high + c and scale·p = low - c·S. Then low/S - scale < c <= low/S.
        bottom, top = self._range_in_periods(low, ranges, indices)
        for carry in range(bottom - scale + 1, top):
            condition = (
                f"{ranges} and 0 <= p < {self.base} and {scale}q = {high + carry}"
                f" and {scale}p = {low - self.base * carry}"
            )
            points = self.branch.where(condition, ["q", "p", *indices])
            if not points.is_empty():
                yield points

    def _in_base(self, value: Polynomial) -> tuple[int, Polynomial, Polynomial]:
        """(scale, high, low), the last two linear, with scale·value = high·S + low."""
        slope, offset = self.base.coefficient("u"), self.base.coefficient()
        if slope:
            factor, rest = value.split("u")
            common = math.gcd(slope, *factor.terms.values())
            scale, high = slope // common, factor // common
            low = rest * scale - high * offset
        else:
            scale, high, low = offset, value, Polynomial.of(0)
        if max(high.degree, low.degree) > 1:
            raise Undecided(f"its lags are not linear in base {self.base}")
        if (value * scale - high * self.base - low).terms:
            raise Undecided("a lag could not be written in base S")
        return scale, high, low

    def _range_in_periods(
        self, low: Polynomial, ranges: str, indices: Sequence[str]
    ) -> tuple[int, int]:
        """(bottom, top), with bottom·S <= low < top·S proved at every valid point."""

        def first(multiples: range, outside: str) -> int:
            for multiple in multiples:
                condition = f"{ranges} and {low} {outside} {self.base * multiple}"
                if self.branch.where(condition, indices).is_empty():
                    return multiple
            raise Undecided(
                "its lags have no bounded carry: only runs of one spacing may grow with t"
            )

        return first(range(0, -MAX_CARRY, -1), "<"), first(range(MAX_CARRY), ">=")


def _base(branch: Branch) -> Polynomial:
    """S. Any positive choice is sound; the spacing of the run that grows with t bounds carries."""
    usable = [
        (spacing, count)
        for spacing, count in branch.runs
        if spacing.variables <= {"u"}
        and spacing.coefficient("u") >= 0
        and spacing.coefficient("u") + max(spacing.coefficient(), 0) > 0
        and branch.where(f"{spacing} <= 0").is_empty()
    ]
    if not usable:
        raise Undecided("no spacing is positive throughout and free of t")
    base = max(usable, key=lambda run: ("t" in run[1].variables, run[0].coefficient("u")))[0]
    return base if base.degree else Polynomial.of(1)
