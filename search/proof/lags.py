"""The set of lags, for all parameters at once, as a set that isl can decide things about.

A lag is quadratic in u and the sensors' indices. Written in base S, as q·S + p with 0 <= p < S, its
digits q and p are linear in them apart from a carry. The carry is proved to be bounded and each of
its values is taken in turn, which leaves Presburger arithmetic in (u, t, q, p).
"""

import math
from collections.abc import Iterator, Sequence

import islpy

from .branch import Branch, Undecided
from .polynomial import Polynomial

MAX_CARRY = 400


class Lags:
    """The lags of a branch whose gaps are known to be positive and counts non-negative."""

    def __init__(self, branch: Branch) -> None:
        self.branch = branch
        self.base = _base(branch)
        self.pieces = list(self._differences())

    def holes_up_to(self, last: Polynomial) -> islpy.Set:
        """Points (u, t, q, p) where q·S + p lies in 1..last and is no lag."""
        digit = f"0 <= p < {self.base}"
        holes = self.branch.where("false", "qp")
        for end in self._digits(last):
            below = islpy.Map(
                f"{{ [u, t, Q, P] -> [u, t, q, p] : {digit} and (q > 0 or (q = 0 and p > 0))"
                " and (q < Q or (q = Q and p <= P)) }",
                context=self.branch.solver.context,
            )
            holes |= end.apply(below)
        for piece in self.pieces:
            holes = holes.subtract(piece)
            self.branch.solver.step()
        return holes

    def present(self, lag: Polynomial) -> islpy.Set:
        """Points (u, t, q, p) where q·S + p is `lag`, and is a lag or not positive."""
        found = self.branch.where("false", "qp")
        not_positive = self.branch.where("q < 0 or (q = 0 and p = 0)", "qp")
        for digits in self._digits(lag):
            for piece in [not_positive, *self.pieces]:
                found |= digits & piece
                self.branch.solver.step()
        return found

    def _differences(self) -> Iterator[islpy.Set]:
        """Sets whose union is exactly the positive lags, those of the longest runs first."""
        i, j = Polynomial.of("i"), Polynomial.of("j")
        runs = self.branch.runs
        pairs = []
        for first, (spacing, count) in enumerate(runs):
            # i gaps of one run; or its last i, all runs between, and the first j of a later one
            pairs.append((count.degree, spacing * i, f"1 <= i <= {count} and j = 0"))
            between = Polynomial.of(0)
            for later_spacing, later_count in runs[first + 1 :]:
                lag = spacing * i + between + later_spacing * j
                ranges = f"1 <= i <= {count} and 1 <= j <= {later_count}"
                pairs.append((count.degree + later_count.degree, lag, ranges))
                between += later_spacing * later_count
        for _, lag, ranges in sorted(pairs, key=lambda pair: -pair[0]):
            yield from self._digits(lag, ranges, "ij")

    def _digits(
        self, value: Polynomial, ranges: str = "true", indices: Sequence[str] = ()
    ) -> Iterator[islpy.Set]:
        """Sets of (u, t, q, p) whose union is: 0 <= p < S, and q·S + p is `value` at some index."""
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
                yield points.project_out(islpy.dim_type.set, 4, len(indices))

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
