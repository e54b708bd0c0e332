"""One annealing run: the kernel's tables for a case and an aim, and what it finds."""

from __future__ import annotations

from random import Random

import numpy as np

from ...core.array import Array
from ..front import Front
from ..spaces import Case, FreeSpace
from .aims import Aim, Goals
from .board import FOUND, SEEN, WORK, Ints, Schedule, make_board
from .kernels import anneal

# What the Python side costs, in the kernel's units of work.
SETUP_WORK = 300_000
CHECK_WORK = 200_000


class Run:
    """End sensors are given as offsets from the transfer ULA: negative on its left, 0 for none."""

    def __init__(
        self, goals: Goals, front: Front, case: Case, aim: Aim, random: Random, samples: bool
    ) -> None:
        self.front, self.case, self.aim = front, case, aim
        self.board = make_board(case, random.getrandbits(63))
        min_lags = 0 if isinstance(front.problem.space, FreeSpace) else case.transfer_aperture
        self.energy = goals.energy(aim, min_lags, self.board.width)
        self.archive = goals.archive(front, min_lags, self.board.width, samples)
        self.board.tally[WORK] = SETUP_WORK

    def charge(self, work: int) -> None:
        self.board.tally[WORK] += work

    def anneal(self, offsets: Ints, schedule: Schedule) -> tuple[Ints, float]:
        """Anneal each row. Return the best state of each, the best first, and its shortfall."""
        first, last = self.board.first, self.board.last
        places = offsets + np.where(offsets > 0, last, first)
        energies = np.zeros(len(places))
        anneal(self.board, self.energy, self.archive, schedule, places.ravel(), energies)
        order = energies.argsort(kind="stable")
        return self._offsets(places)[order], float(energies.min(initial=1e9)) - self.aim.paid

    def _offsets(self, places: Ints) -> Ints:
        return places - np.where(places > self.board.last, self.board.last, self.board.first)

    def take_finds(self) -> dict[Array, Ints]:
        """The arrays that passed the archive since the last call, each with its row of offsets."""
        rows = self.archive.found.reshape(-1, self.board.n)[: self.archive.tally[FOUND]]
        self.archive.tally[[FOUND, SEEN]] = 0
        finds = {Array(row.tolist()): self._offsets(row[None, self.case.count :]) for row in rows}
        self.charge(len(finds) * (CHECK_WORK + 20 * self.board.n**2))
        return finds

    def finish(self) -> int:
        """Hand the finds to the front, and return the work of the whole run."""
        for array in self.take_finds():
            self.front.add(array)
        return int(self.board.tally[WORK])
