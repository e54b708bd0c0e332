"""A table that a reader can check: for each lag of a claimed run, two sensors that make it.

The rows are derived by isl, and kept as text. `check` reads that text back, so what is printed is
what was checked.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import product
from operator import or_

import islpy

from ...core.errors import CheckError
from .branch import Branch
from .lags import Lags, RunPair, run_pairs

_POINT, _SOLUTION = "[u, t, q, p]", "[u, t, q, p, i, j]"
_SUM = re.compile(r"(?:^|(?<=[(])|(?<=[<>=] )|(?<=and ))-?\w+(?: [+-] \w+)+(?=$|[)]| [<>=]| and)")
_SET, _PARAMETER = islpy.dim_type.set, islpy.dim_type.param


@dataclass(frozen=True)
class Row:
    """Each lag q·S + p of the run that meets `where` is the lag of `pair` at these i and j."""

    pair: RunPair
    where: str
    i: str
    j: str


class Cover:
    """The rows for a branch whose claims are proved. None of them can be left out."""

    def __init__(self, branch: Branch) -> None:
        self.branch, self.lags = branch, Lags(branch)
        self.run = self.lags.span(branch.first_lag, branch.last_lag).coalesce()
        self.rows = self._needed(self._sufficient())
        self.check(self.rows)

    def check(self, rows: Sequence[Row]) -> None:
        """Raises CheckError unless each row is true, and together they leave no lag out."""
        missing = self.run
        for row in rows:
            points = self.points(row)
            claimed = self._equal("i", row.i) & self._equal("j", row.j)
            true = reduce(or_, self._solutions(row.pair), claimed.subtract(claimed))
            if not points.is_subset((claimed & true).project_out(_SET, 4, 2)):
                raise CheckError(f"a row for the runs {row.pair.runs} is false")
            missing = missing.subtract(points)
            self.branch.solver.step()
        if not missing.is_empty():
            raise CheckError("the table leaves a lag out")
        self.branch.solver.step()

    def points(self, row: Row) -> islpy.Set:
        return self._read(row.where) & self.run

    def example(self, u: int, t: int) -> dict[tuple[int, int], int]:
        """The number of the first row that has each (q, p), for one array."""
        numbers: dict[tuple[int, int], int] = {}
        for number, row in enumerate(self.rows, start=1):
            points: list[islpy.Point] = []
            (self.points(row) & self._read(f"u = {u} and t = {t}")).foreach_point(points.append)
            for point in points:
                q, p = (point.get_coordinate_val(_SET, at).to_python() for at in (2, 3))
                numbers.setdefault((q, p), number)
            self.branch.solver.step()
        return numbers

    def _read(self, condition: str, point: str = _POINT) -> islpy.Set:
        return islpy.Set(f"{{ {point} : {condition} }}", context=self.branch.solver.context)

    def _equal(self, left: str, right: str) -> islpy.Set:
        """As functions, since isl reads fractions only there."""
        context = self.branch.solver.context
        one, other = (
            islpy.PwAff(f"{{ {_SOLUTION} -> [({each})] }}", context=context)
            for each in (left, right)
        )
        return one.eq_set(other)

    def _solutions(self, pair: RunPair) -> list[islpy.Set]:
        """i or j may be 0 here, which names a sensor too, and saves rows. The two ends of a single
        gap are taken apart, which keeps the rows simple.
        """
        ends = [
            [f"{index} = 0", f"{index} = 1"] if str(count) == "1" else ["true"]
            for index, count in zip("ij", pair.counts, strict=False)
        ]
        choices = [self._read(" and ".join(each), _SOLUTION) for each in product(*ends)]
        digits = self.lags.digits(pair.lag, pair.ranges(0), "ij")
        return [points & choice for points in digits for choice in choices]

    def _sufficient(self) -> list[Row]:
        rows: list[Row] = []
        missing = self.run
        for pair in run_pairs(self.branch):
            for solutions in self._solutions(pair):
                if missing.is_disjoint(solutions.project_out(_SET, 4, 2)):
                    continue
                for row in self._rows(pair, solutions):
                    if not missing.is_disjoint(points := self.points(row)):
                        rows.append(row)
                        missing = missing.subtract(points).coalesce()
                    self.branch.solver.step()
        return rows

    def _needed(self, rows: list[Row]) -> list[Row]:
        kept = {row: self.points(row) for row in rows}
        for row in reversed(rows):
            own = points = kept.pop(row)
            for other in kept.values():
                own = own.subtract(other)
                self.branch.solver.step()
            if not own.is_empty():
                kept[row] = points
        return [row for row in rows if row in kept]

    def _rows(self, pair: RunPair, solutions: islpy.Set) -> Iterator[Row]:
        """Solves for the least i and j. isl prints the others by name if they are parameters."""
        known = _named(self.branch.where(f"q >= 0 and 0 <= p < {self.lags.base}", "qp")).params()
        pieces: list[tuple[islpy.Set, islpy.MultiAff]] = []
        _named(solutions).lexmin_pw_multi_aff().foreach_piece(lambda *piece: pieces.append(piece))
        for region, indices in pieces:
            for part in map(
                islpy.Set.from_basic_set, region.compute_divs().coalesce().get_basic_sets()
            ):
                where = _between(" : ", str(part.gist(known)), "}")
                i, j = (
                    self._index_text(indices.get_aff(at).gist_params(part), part) for at in (0, 1)
                )
                yield Row(pair, _tidy(where) or "true", _tidy(i), _tidy(j))

    def _index_text(self, index: islpy.Aff, region: islpy.Set) -> str:
        """Without its floors, if every division is exact in this region."""
        plain = islpy.Aff(str(index).replace("floor", ""), context=self.branch.solver.context)
        rounded, exact = (_between("{ [", str(each), "] }") for each in (index, plain))
        same = self._equal(rounded, exact).project_out(_SET, 4, 2)
        text = exact if region.is_subset(_named(same).params()) else rounded
        return text[1:-1] if text.endswith(")") else text


def _named(points: islpy.Set) -> islpy.Set:
    return points.move_dims(_PARAMETER, 0, _SET, 0, 4)


def _between(opening: str, text: str, closing: str) -> str:
    return text.partition(opening)[2].rpartition(closing)[0].strip()


def _tidy(text: str) -> str:
    """isl's `-2 + 4u` as `4u - 2`."""

    def ordered(match: re.Match[str]) -> str:
        terms = re.findall(r"([+-]?) ?(\w+)", match[0])
        terms.sort(key=lambda term: (term[0] == "-", term[1].isdigit()))
        total = " ".join(f"{sign or '+'} {term}" for sign, term in terms)
        return total[2:] if total[0] == "+" else f"-{total[2:]}"

    return _SUM.sub(ordered, text)
