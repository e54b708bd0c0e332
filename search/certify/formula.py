"""The formula of one case: its solutions are the arrays that answer the question with yes."""

from collections import defaultdict
from collections.abc import Collection
from itertools import combinations, pairwise
from math import comb

from .cases import Case, Question
from .clauses import FALSE, TRUE, Clause, Clauses

COUNTED_PAIRS = 3  # at one lag. More are rare, and counting too few only weakens a bound.


class Formula(Clauses):
    """Variables 2, 3, ... say which of the case's optional places hold a sensor.

    `splitters` are literals that each cut the solutions roughly in half.
    """

    def __init__(self, question: Question, case: Case, count_waste: bool = True) -> None:
        super().__init__()
        self.n, self.limits, self.case = question.n, question.limits, case
        sensor = dict.fromkeys(case.fixed, TRUE) | {place: self.new() for place in case.optional}
        self.sensor = dict(sorted(sensor.items()))
        self.lags = question.lags
        if case.spacing or self.limits.needs_every_lag:
            self.lags = max(self.lags, case.span)
        self.pairs = self._pairs()
        self.splitters: list[int] = []
        self._weights: dict[int, list[int]] = {}

        if case.spacing:
            self._hold_every_residue()
            self._split_by_offsets()
        else:
            self._ranks = self.running(list(self.sensor.values()), exactly=self.n)
            self._split_by_ranks()
        for lag in range(1, self.lags + 1):
            self.add(*self.pairs[lag].values())
        for lag, cap in enumerate(self.limits.caps, start=1):
            self.at_most(list(self.pairs[lag].values()), cap)
        if self.limits.needs_every_lag:
            self._leave_no_hole()
        if question.has_marked_places:
            self._fit_the_board()
        if count_waste and not case.spacing:  # tiled arrays have too many pairs to spare
            self._bound_waste()
        self._drop_mirror_images()

    def _pairs(self) -> defaultdict[int, dict[int, int]]:
        """By lag and by left place: whether both places hold a sensor."""
        pairs: defaultdict[int, dict[int, int]] = defaultdict(dict)
        for (left, first), (right, second) in combinations(self.sensor.items(), 2):
            lag = right - left
            if lag > (self.limits.longest or lag):
                self.add(-first, -second)
            elif lag <= max(self.lags, len(self.limits.caps)) or self.limits.needs_every_lag:
                pairs[lag][left] = self.both(first, second)
        return pairs

    def _weight(self, lag: int) -> list[int]:
        if lag not in self._weights:
            self._weights[lag] = self.count(self.pairs[lag].values(), COUNTED_PAIRS)
        return self._weights[lag]

    def _sensors_up_to(self, place: int) -> list[int]:
        """Their count, in the free space."""
        return self._ranks[place + 1]

    def _split_by_ranks(self) -> None:
        """On how many sensors stand in the first half, the first quarter and so on."""
        for parts in (2, 4, 8, 16):
            for part in range(1, parts, 2):
                count = self._sensors_up_to(self.case.span * part // parts)
                self.splitters.append(count[(self.n - 1) * part // parts + 1 + (2 * part < parts)])

    def _split_by_offsets(self) -> None:
        """On whether an end sensor has offset 1 or 2, whether one has 3 or 4, and so on."""
        for first in range(1, 2 * self.case.spacing, 2):
            places = (-first, -first - 1, self.case.span + first, self.case.span + first + 1)
            self.splitters.append(self.any(self.sensor.get(each, FALSE) for each in places))

    def _hold_every_residue(self) -> None:
        """Each non-zero residue takes one end sensor, and exactly `spare` are left over."""
        case = self.case
        surplus = []
        for residue in range(case.spacing):
            offsets = range(residue or case.spacing, case.reach + 1, case.spacing)
            left = [self.sensor.get(-each, FALSE) for each in offsets]
            right = [self.sensor.get(case.span + each, FALSE) for each in offsets]
            count = self.count(left + right, case.spare + 2)
            if residue:
                self.add(*left, *right)
            surplus.append([TRUE, *count[2:]] if residue else count)
        total = self.total(surplus, case.spare + 1)
        self.add(total[case.spare])
        self.add(-total[case.spare + 1])

    def _leave_no_hole(self) -> None:
        """A lag needs the one below it; if robust, two pairs there that share no sensor."""
        lags = range(1, max(self.sensor) - min(self.sensor) + 1)
        present = {lag: self.any(self.pairs[lag].values()) for lag in lags}
        for lag, above in pairwise(lags):
            self.add(-present[above], present[lag])
            if self.limits.robust:
                weight, pairs = self._weight(lag), self.pairs[lag]
                self.add(-present[above], weight[2])
                for left, pair in pairs.items():
                    self.add(-pair, -pairs.get(left + lag, FALSE), weight[3])

    def _fit_the_board(self) -> None:
        """Some shift of the array, or of its mirror image, fits."""
        board, span = self.limits.board or 0, self.case.span
        blocked = set(self.limits.blocked)
        ways: dict[Clause, None] = {}
        for shift in range(board - span + 1):
            for origin, direction in ((shift, 1), (shift + span, -1)):
                at = {origin + direction * place: held for place, held in self.sensor.items()}
                needs = [at.get(place, FALSE) for place in self.limits.fixed]
                needs += [-at[each] for each in at if each in blocked or not 0 <= each <= board]
                ways[tuple(sorted(needs))] = None
        self.add(*(-self.any(-each for each in needs) for needs in ways))

    def _bound_waste(self) -> None:
        """Each needed lag takes a pair, so only the others may repeat a lag or pass the last one.

        This follows from the rest, but a solver cannot count for itself.
        """
        to_waste = comb(self.n, 2) - self.lags
        if to_waste < 0:
            self.add(FALSE)
            return
        repeats = [[TRUE, *self._weight(lag)[2:]] for lag in range(1, self.lags + 1)]
        kinds = [self.total(each, to_waste + 1) for each in (repeats, self._too_long(to_waste))]
        self.add(-self.total(kinds, to_waste + 1)[-1])

    def _too_long(self, most: int) -> list[list[int]]:
        """For the i-th sensor from the left, the count of those more than the last lag beyond it.

        If the j-th is one of them, the first i and the last N - j + 1 make such pairs too.
        """
        far = {
            (i, j): self.new() if i * (self.n - j + 1) <= most else FALSE
            for i, j in combinations(range(1, self.n + 1), 2)
        }
        for (i, j), is_far in far.items():
            self.add(-is_far, far.get((i - 1, j), TRUE))
            self.add(-is_far, far.get((i, j + 1), TRUE))
        for place in range(self.case.span - self.lags):
            here, there = self._sensors_up_to(place), self._sensors_up_to(place + self.lags)
            for (i, j), is_far in far.items():
                self.add(-here[i], there[j], is_far)
        return [[TRUE, *(far[i, j] for j in range(self.n, i, -1))] for i in range(1, self.n)]

    def _drop_mirror_images(self) -> None:
        span = self.case.span
        half = sorted((place for place in self.case.optional if 2 * place < span), key=abs)
        self.not_below(
            [self.sensor[place] for place in half], [self.sensor[span - place] for place in half]
        )


def places_in(case: Case, true_variables: Collection[int]) -> list[int]:
    """The sensors of a solution."""
    chosen = (place for at, place in enumerate(case.optional, start=2) if at in true_variables)
    return sorted([*case.fixed, *chosen])
