"""The cases that are worth a run, and the elites as members of them."""

from __future__ import annotations

from bisect import bisect
from random import Random

import numpy as np

from ...core.array import Array
from ...plugins.spaces.base import SearchSpace
from ...plugins.spaces.tiled import TransferCase
from .state import Ints

Start = tuple[TransferCase, Ints]  # a case, and rows of offsets in it


class Cases:
    def __init__(self, space: SearchSpace, open_parts: tuple[int, ...], max_aperture: int) -> None:
        self.n, self.max_aperture = space.n, max_aperture
        assert space.transfer_space
        self.tiled, self.is_free = space.transfer_space, not space.members
        open_parts = self.tiled.parts if self.is_free else open_parts
        fitting = {each: [*filter(self._has_room, self.tiled.cases(each))] for each in open_parts}
        self.by_spacing = {spacing: cases for spacing, cases in fitting.items() if cases}
        self.spacings = sorted(self.by_spacing)
        self.rules = next((cases[0].rules for cases in self.by_spacing.values()), None)
        self.splits: dict[Array, Start | None] = {}

    def _has_room(self, case: TransferCase) -> bool:
        return (
            case.transfer_aperture + case.ends <= self.max_aperture
            and max(case.spacing - 1, case.ends / 2) <= case.reach
        )

    def untiled(self, length: int) -> TransferCase:
        """The free space, with room for arrays of about this length around one fixed sensor."""
        return TransferCase(1, 1, self.n - 1, min(self.max_aperture, 3 * length // 2 + 2 * self.n))

    def split(self, elite: Array) -> Start | None:
        """The elite as a member of an open case with a transfer ULA."""
        if elite not in self.splits:
            starts = (
                (case, np.array([[*(-offset for offset in left), *right]]))
                for case, left, right in self.tiled.splits(elite)
                if case in self.by_spacing.get(case.spacing, ())
            )
            self.splits[elite] = next(starts, None)
        return self.splits[elite]

    def start_at(self, elite: Array, random: Random) -> Start | None:
        if not self.is_free:
            return self.split(elite)
        anchor = random.choice(elite.positions)
        offsets = [each - anchor for each in elite.positions if each != anchor]
        return self.untiled(elite.aperture), np.array([offsets])

    def draw(self, elite: Array | None, random: Random) -> TransferCase:
        """A case near the elite's, or near S = 2N/3 where J peaks, or any case."""
        home, roll, spare = elite and self.split(elite), random.random(), 0
        if roll < 0.1:
            return random.choice(self.by_spacing[random.choice(self.spacings)])
        if home and roll < 0.45:
            spacing, spare = random.gauss(home[0].spacing, 1 + self.n / 50), home[0].spare
        else:
            spacing = random.gauss(2 * self.n / 3, 1 + self.n / 30)
        above = bisect(self.spacings, spacing)
        nearby = self.spacings[max(0, above - 1) : above + 1]
        cases = self.by_spacing[min(nearby, key=lambda each: abs(each - spacing))]
        wanted = random.gauss(spare, 1.5)
        return min(cases, key=lambda case: abs(case.spare - wanted))
