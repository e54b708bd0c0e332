"""Who gets the next slice: the engine that proves, the annealer, or a search on the side.

Shares are kept in counted work, not in time, so that a run with one job repeats exactly.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count
from math import comb

from .front import Front
from .ledger import Cursors, Ledger, Shortcut
from .problem import Problem
from .spaces import FreeSpace, TiledSpace
from .units import Step, Unit

PROOF, ANNEAL = "proof", "anneal"
HEAD_START = 4  # slices for the proof alone: a small space closes before the annealer is compiled

# The annealer's share is 1.
PROOF_SHARE, PROOF_SHARE_IF_HOPELESS, PROOF_SHARE_IF_SETTLED = 1.0, 0.1, 4.0


@dataclass(frozen=True)
class Job:
    """A slice to run for one track. `front` is its own copy."""

    track: str
    front: Front
    unit: Unit
    cursor: str
    seed: int
    open_parts: tuple[int, ...]


def track_problem(problem: Problem, track: str) -> Problem:
    """The free space is vast, so `auto` also searches two small corners where its best lie."""
    n = problem.n
    if track == "hole-free":
        space = FreeSpace(n, min(comb(n, 2), problem.limits.max_aperture or comb(n, 2)))
        return replace(problem, space=space, limits=replace(problem.limits, hole_free=True))
    if track == "tiled":
        return replace(problem, space=TiledSpace(n, range(2, n), spare=2))
    return problem


class Schedule:
    def __init__(
        self,
        front: Front,
        engine: str,
        seed: int,
        cursors: Cursors,
        shortcut: Shortcut | None = None,
    ) -> None:
        self.front, self.seed, self.cursors = front, seed, cursors
        problem = front.problem
        self.ledgers: dict[str, Ledger] = {}
        if engine != "anneal":
            prover = "exact" if engine == "auto" else engine
            self.ledgers[PROOF] = Ledger(problem, prover, cursors, "", shortcut, engine != "auto")
        if engine == "auto" and isinstance(problem.space, FreeSpace):
            for track in ("tiled",) if problem.limits.hole_free else ("hole-free", "tiled"):
                side = track_problem(problem, track)
                self.ledgers[track] = Ledger(side, "exact", cursors, f"{track}:")
        self._anneals = engine in ("auto", "anneal")
        self._debts = dict.fromkeys(self.ledgers, 0.0)  # effort, each slice over its track's share
        if self._anneals:
            self._debts[ANNEAL] = HEAD_START
        self._running: list[Job] = []
        self._unsaved: dict[str, str | None] = {}
        self.effort = 0.0
        self.effort_allowed = 0.0  # an estimate of the whole run's, kept up by the driver
        self._annealed = self._annealed_at_last_gain = 0.0

    @property
    def proof(self) -> Ledger | None:
        return self.ledgers.get(PROOF)

    @property
    def open_parts(self) -> tuple[int, ...]:
        return tuple(sorted(self.proof.open)) if self.proof else self.front.problem.space.parts

    @property
    def finished(self) -> bool:
        return not (self.proof.open if self.proof else self.front.problem.space.parts)

    def take(self, stopped: Callable[[], bool]) -> Job | None:
        """The next slice of the track that is furthest behind its share."""

        def debt(track: str) -> float:
            running = sum(job.track == track for job in self._running)
            return self._debts[track] + running / self._share(track)

        for track in sorted(self._debts, key=debt):
            if not self.finished and (job := self._job(track, stopped)):
                self._running.append(job)
                return job
        return None

    def record(self, job: Job, step: Step, found: Front) -> bool:
        """Take in a finished slice, its arrays first. True if the front has changed."""
        self._running = [other for other in self._running if other is not job]
        before = self.front.points
        for score, array in found.points.items():
            if score not in before:
                self.front.add(array)
        changed = self.front.points is not before
        self.effort += step.effort
        self._debts[job.track] += step.effort / self._share(job.track)
        if job.track == ANNEAL:
            self.cursors[job.unit.key] = self._unsaved[job.unit.key] = step.cursor
            self._annealed += step.effort
            if changed:
                self._annealed_at_last_gain = self._annealed
        else:
            self.ledgers[job.track].record(job.unit, step)
        return changed

    def unsaved(self) -> dict[str, str | None]:
        """The cursors that have changed since `mark_saved`."""
        changes = dict(self._unsaved)
        for ledger in self.ledgers.values():
            changes |= ledger.unsaved
        return changes

    def mark_saved(self) -> None:
        self._unsaved.clear()
        for ledger in self.ledgers.values():
            ledger.unsaved.clear()

    def _job(self, track: str, stopped: Callable[[], bool]) -> Job | None:
        if track == ANNEAL:
            busy = {job.unit for job in self._running}
            streams = (Unit("anneal", 0, (stream,)) for stream in count())
            stream = next(unit for unit in streams if unit not in busy)
            cursor = self.cursors.get(stream.key) or ""
            return Job(track, self.front.copy(), stream, cursor, self.seed, self.open_parts)
        ledger = self.ledgers[track]
        if (unit := ledger.take(self.front, stopped)) is None:
            return None
        cursor = self.cursors.get(ledger.key(unit)) or ""
        return Job(track, self.front.copy(ledger.problem), unit, cursor, self.seed, ())

    def _share(self, track: str) -> float:
        if track == ANNEAL:
            return 1.0
        needed = self.ledgers[track].effort_left()
        if needed is not None and needed > 2 * (self.effort_allowed - self.effort):
            return PROOF_SHARE_IF_HOPELESS
        settled = self._annealed > 3 * self._annealed_at_last_gain + 2 * HEAD_START
        return PROOF_SHARE_IF_SETTLED if settled and track == PROOF else PROOF_SHARE
