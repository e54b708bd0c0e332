"""A formula in conjunctive normal form, with the gates and counters that the arrays need."""

from collections.abc import Collection, Iterable, Sequence

TRUE, FALSE = 1, -1  # variable 1 is true, so that constants are literals too

Clause = tuple[int, ...]


class Clauses:
    """Each gate and counter is defined both ways, so its inputs decide its value."""

    def __init__(self) -> None:
        self.variables = 1
        self.rows: dict[Clause, None] = {(TRUE,): None}

    def new(self) -> int:
        self.variables += 1
        return self.variables

    def add(self, *literals: int) -> None:
        """At least one of these holds."""
        kept = dict.fromkeys(each for each in literals if each != FALSE)
        if TRUE not in kept and not any(-each in kept for each in kept):
            self.rows[tuple(kept) or (FALSE,)] = None

    def any(self, literals: Iterable[int]) -> int:
        inputs = [each for each in dict.fromkeys(literals) if each != FALSE]
        if TRUE in inputs:
            return TRUE
        if len(inputs) < 2:
            return inputs[0] if inputs else FALSE
        output = self.new()
        self.add(-output, *inputs)
        for each in inputs:
            self.add(-each, output)
        return output

    def both(self, first: int, second: int) -> int:
        return -self.any((-first, -second))

    def count(self, literals: Iterable[int], top: int) -> list[int]:
        """Item k of the result, for k = 0..top, says that at least k of the literals hold."""
        return self.total([[TRUE, each] for each in literals if each != FALSE], top)

    def total(self, counts: Sequence[Sequence[int]], top: int) -> list[int]:
        """The sum of such counts, each of them whole or good up to `top`: a totalizer."""
        counts = [[each for each in count if each != FALSE] for count in counts]
        return [*self._sum(counts, top), *[FALSE] * top][: top + 1]

    def _sum(self, counts: Sequence[Sequence[int]], top: int) -> Sequence[int]:
        if len(counts) < 2:
            return counts[0][: top + 1] if counts else [TRUE]
        half = len(counts) // 2
        left, right = self._sum(counts[:half], top), self._sum(counts[half:], top)
        if len(left) == 1 or len(right) == 1:
            return max(left, right, key=len)
        sums = [TRUE, *(self.new() for _ in range(min(len(left) + len(right) - 2, top)))]
        for i, (first, past_first) in enumerate(zip(left, [*left[1:], FALSE], strict=True)):
            for j, (second, past_second) in enumerate(zip(right, [*right[1:], FALSE], strict=True)):
                if i + j < len(sums):
                    self.add(-first, -second, sums[i + j])
                if i + j + 1 < len(sums):
                    self.add(past_first, past_second, -sums[i + j + 1])
        return sums

    def running(self, literals: Sequence[int], exactly: int) -> list[list[int]]:
        """The counts of the first 0, 1, 2, ... literals, of which `exactly` hold in all."""
        counts = [[TRUE, *[FALSE] * (exactly + 1)]]
        for seen, literal in enumerate(literals, start=1):
            before = counts[-1]
            after = [TRUE, *(self.new() if k < seen else FALSE for k in range(exactly)), FALSE]
            for k in range(1, exactly + 2):
                self.add(-before[k], after[k])
                self.add(-before[k - 1], -literal, after[k])
                self.add(-after[k], before[k], literal)
                self.add(-after[k], before[k - 1])
                self.add(-after[k], after[k - 1])
            counts.append(after)
        self.add(counts[-1][exactly])
        return counts

    def at_most(self, literals: Sequence[int], most: int) -> None:
        most -= literals.count(TRUE)
        unknown = [each for each in literals if abs(each) != TRUE]
        if most < len(unknown):
            self.add(FALSE if most < 0 else -self.count(unknown, most + 1)[-1])

    def not_below(self, first: Sequence[int], second: Sequence[int]) -> None:
        """Where the two rows first differ, `first` holds."""
        same = TRUE
        for one, other in zip(first, second, strict=True):
            self.add(-same, one, -other)
            same = self.both(same, self.any((-one, other)))


def dimacs(variables: int, rows: Collection[Clause]) -> bytes:
    lines = (" ".join(map(str, row)) + " 0\n" for row in rows)
    return "".join([f"p cnf {variables} {len(rows)}\n", *lines]).encode()
