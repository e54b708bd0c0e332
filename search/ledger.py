"""The account of a proof: which parts and units one engine has closed, and what to work on next."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, MutableMapping
from dataclasses import dataclass
from itertools import chain
from math import inf

from .front import Front
from .problem import Problem
from .spaces import FreeSpace
from .units import Step, Unit, load_engine

Cursors = MutableMapping[str, str | None]  # by key; None once closed
Shortcut = Callable[[Front, int], bool]  # true if no array of the part would enter the front

PATIENCE = 30  # slices spent on one part before any go to exploring the others
EXPLORING_SHARE = 0.25
EVIDENCE = 4  # slices needed before a part's size is estimated


@dataclass
class _Tally:
    """The work on one part. The estimate leaves out the first slice, which may follow a resume."""

    shares: dict[Unit, float]
    effort: float = 0.0
    measured_effort: float = 0.0
    measured_share: float = 0.0


class Ledger:
    """A part is closed when all of its units are, or when a shortcut rules it out."""

    def __init__(
        self,
        problem: Problem,
        engine: str,
        cursors: Cursors,
        prefix: str = "",
        shortcut: Shortcut | None = None,
        explores: bool = False,
    ) -> None:
        self.problem, self.engine, self.cursors, self.prefix = problem, engine, cursors, prefix
        self._module, self._shortcut, self._explores = load_engine(engine), shortcut, explores
        # Easiest first. The long hole-free apertures hold nothing, and are refuted soonest.
        downward = isinstance(problem.space, FreeSpace) and problem.limits.hole_free
        parts = problem.space.parts[:: -1 if downward else 1]
        self.open = dict.fromkeys(p for p in parts if not self._is_closed(self._part_key(p)))
        self.unsaved: dict[str, str | None] = {}
        self._tallies: dict[int, _Tally] = {}
        self._running: set[Unit] = set()
        self._tried_with: dict[int, Mapping[object, object]] = {}
        self._explored = 0.0

    def key(self, unit: Unit) -> str:
        return self.prefix + unit.key

    def take(self, front: Front, stopped: Callable[[], bool]) -> Unit | None:
        """An open unit that is not running, if there is one."""
        for part in chain(self._worth_exploring(front), list(self.open)):
            if stopped():
                return None
            if part not in self.open or self.rule_out(front, part):
                continue
            for unit in self._tally(part).shares:
                if unit not in self._running and not self._is_closed(self.key(unit)):
                    self._running.add(unit)
                    return unit
            self._close_if_done(part)
        return None

    def record(self, unit: Unit, step: Step) -> None:
        self._running.discard(unit)
        if unit.part not in self.open:
            return
        tally, share = self._tally(unit.part), 1.0 if step.cursor is None else step.share
        if tally.shares[unit] or not self.cursors.get(self.key(unit)):
            tally.measured_effort += step.effort
            tally.measured_share += (share - tally.shares[unit]) / len(tally.shares)
        tally.shares[unit] = share
        tally.effort += step.effort
        self._explored += step.effort * (unit.part != self.frontier)
        self._write(self.key(unit), step.cursor)
        self._close_if_done(unit.part)

    def rule_out(self, front: Front, part: int) -> bool:
        """Close the part if that needs no search."""
        if self._tried_with.get(part) is front.points:
            return False
        self._tried_with[part] = front.points  # type: ignore[assignment]
        front = front.copy(self.problem)
        by_shortcut = self._shortcut is not None and self._shortcut(front, part)
        if by_shortcut or self._module.rules_out(front, part):
            self._close(part)
        return part not in self.open

    @property
    def closed(self) -> set[int]:
        return set(self.problem.space.parts) - set(self.open)

    @property
    def frontier(self) -> int | None:
        """The easiest open part."""
        return next(iter(self.open), None)

    def share(self, part: int) -> float:
        tally = self._tallies.get(part)
        return sum(tally.shares.values()) / len(tally.shares) if tally and tally.shares else 0.0

    def effort_left(self) -> float | None:
        """An estimate, in slices, for the easiest open part."""
        part = self.frontier
        if part not in self._tallies or (tally := self._tallies[part]).measured_effort < EVIDENCE:
            return None
        rate = tally.measured_share / tally.measured_effort
        return (1 - self.share(part)) / rate if rate > 0 else inf

    def _worth_exploring(self, front: Front) -> Iterator[int]:
        """With no annealer beside it, a proof that drags on also visits the likeliest parts."""
        tally = self._tallies.get(self.frontier or 0)
        spent = tally.effort - PATIENCE if tally and self._explores else 0
        if spent * EXPLORING_SHARE <= self._explored:
            return
        n, free = self.problem.n, isinstance(self.problem.space, FreeSpace)
        longest = max((array.consecutive_lags for array in front.arrays), default=n * n // 4)
        likeliest = longest + 1 if free else 2 * n / 3

        def cost(part: int) -> float:
            effort = self._tallies[part].effort if part in self._tallies else 0
            return (1 + effort) * (1 + abs(part - likeliest)) ** 2

        yield from sorted((part for part in self.open if part != self.frontier), key=cost)

    def _tally(self, part: int) -> _Tally:
        if part not in self._tallies:
            details = self._module.units(self.problem, part)
            units = (Unit(self.engine, part, detail) for detail in details)
            shares = {unit: float(self._is_closed(self.key(unit))) for unit in units}
            self._tallies[part] = _Tally(shares)
        return self._tallies[part]

    def _close_if_done(self, part: int) -> None:
        if all(self._is_closed(self.key(unit)) for unit in self._tally(part).shares):
            self._close(part)

    def _close(self, part: int) -> None:
        if part == self.frontier:
            self._explored = 0.0
        del self.open[part]
        self._tallies.pop(part, None)
        self._tried_with.pop(part, None)
        self._write(self._part_key(part), None)

    def _part_key(self, part: int) -> str:
        return self.key(Unit(self.engine, part, ())) + "all"

    def _is_closed(self, key: str) -> bool:
        return self.cursors.get(key, "") is None

    def _write(self, key: str, cursor: str | None) -> None:
        self.cursors[key] = self.unsaved[key] = cursor
