"""The model of the fitting arrays that have one tiling. It decides the order and the gaps."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations

from ortools.sat.python.cp_model import IntVar, LinearExpr

from ulafit.search.cpsat.layout import Layout, Weight
from ulafit.search.cpsat.tilings import Tile
from ulafit.search.spaces import TRANSFER, Block, Case

LEFT, RIGHT = -1, 1


@dataclass(frozen=True, eq=False)
class Option:
    """One place for a tile: a side, and the offsets of its innermost and outermost sensor."""

    block: Block
    side: int
    first: int
    last: int
    taken: IntVar
    positions: Sequence[int]


class FittingLayout(Layout):
    """Each tile takes one option. Each pair of tiles then has one relation, which sets its lags."""

    def __init__(
        self,
        case: Case,
        tiles: Sequence[Tile],
        sequence: Sequence[Block],
        stopped: Callable[[], bool],
    ) -> None:
        super().__init__(range(0, case.transfer_aperture + 1, case.spacing), stopped)
        self.case = case
        self._weights: defaultdict[int, Weight] = defaultdict(Weight)
        self._count_own_lags(case.spacing, case.count)
        # In a free order, keep of an array and its mirror image one with tile 0 on the right.
        by_tile = [
            self._place(tile, (LEFT, RIGHT) if index or sequence else (RIGHT,))
            for index, tile in enumerate(tiles)
        ]
        for one, other in combinations(by_tile, 2):
            self._relate(one, other)
        if sequence:
            self._follow_sequence(sequence, [option for each in by_tile for option in each])
        else:
            for options in by_tile:
                others = [option for each in by_tile if each is not options for option in each]
                self._keep_gaps(options, others)

    def weight(self, lag: int) -> Weight:
        return self._weights[lag]

    def _count_own_lags(self, spacing: int, sensors: int) -> None:
        for steps in range(1, sensors):
            self._weights[steps * spacing].fixed += sensors - steps

    def _count_lags(self, literal: IntVar, one: Sequence[int], other: Sequence[int]) -> None:
        weights = self._weights
        for position in one:
            for partner in other:
                weights[abs(position - partner)].literals.append(literal)

    def _place(self, tile: Tile, sides: Sequence[int]) -> list[Option]:
        case, step = self.case, tile.block.spacing
        span = (tile.sensors - 1) * step
        self._count_own_lags(step, tile.sensors)
        options = []
        for side in sides:
            self.poll()
            for first in range(tile.residue or case.spacing, case.reach - span + 1, case.spacing):
                lowest = case.transfer_aperture + first if side == RIGHT else -first - span
                positions = range(lowest, lowest + span + 1, step)
                taken = self.new_place(positions).taken
                self._count_lags(taken, positions, self.fixed)
                options.append(Option(tile.block, side, first, first + span, taken, positions))
        self.model.add_exactly_one([option.taken for option in options])
        return options

    def _relate(self, ones: list[Option], others: list[Option]) -> None:
        """One literal per distance between two tiles that keeps them from overlapping."""
        relations: dict[int, IntVar] = {}
        partners: defaultdict[tuple[Option, int], list[IntVar]] = defaultdict(list)
        for one in ones:
            self.poll()
            for other in others:
                if one.side == other.side and one.first <= other.last and other.first <= one.last:
                    self.model.add_bool_or([~one.taken, ~other.taken])
                    continue
                distance = other.positions[0] - one.positions[0]
                if distance not in relations:
                    relations[distance] = self.new_literal()
                    self._count_lags(relations[distance], one.positions, other.positions)
                self.model.add_bool_or([~one.taken, ~other.taken, relations[distance]])
                partners[one, distance].append(other.taken)
        self.model.add_exactly_one(list(relations.values()))

    def _keep_gaps(self, options: Sequence[Option], inner: Sequence[Option]) -> None:
        """Each option is within the largest gap of the transfer ULA or of one of `inner`."""
        max_gap = self.case.max_gap
        for option in options:
            if option.first > max_gap:
                before = [each.taken for each in inner if _follows(option, each, max_gap)]
                self.model.add_bool_or([~option.taken, *before])

    def _follow_sequence(self, sequence: Sequence[Block], options: list[Option]) -> None:
        """Each block of the sequence is played by one option, a gap beyond the block before."""
        middle, max_gap = sequence.index(TRANSFER), self.case.max_gap
        roles: dict[Option, list[IntVar]] = {option: [] for option in options}
        for side, outward in (LEFT, sequence[:middle][::-1]), (RIGHT, sequence[middle + 1 :]):
            inner: dict[Option, IntVar] = {}
            for rank, block in enumerate(outward):
                self.poll()
                plays = {}
                for option in options:
                    if (option.block, option.side) != (block, side):
                        continue
                    before = [role for each, role in inner.items() if _follows(option, each, max_gap)]
                    if before or (rank == 0 and option.first <= max_gap):
                        plays[option] = self.new_literal()
                        roles[option].append(plays[option])
                    if before:
                        self.model.add_bool_or([~plays[option], *before])
                self.model.add_exactly_one(list(plays.values()))
                inner = plays
        for option, literals in roles.items():
            self.model.add(LinearExpr.sum(literals) == option.taken)


def _follows(outer: Option, inner: Option, max_gap: int) -> bool:
    return outer.side == inner.side and 0 < outer.first - inner.last <= max_gap
