"""The loop of a search: hand out slices, take in what they found, save it, and show progress."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from queue import Empty

from .clock import CLOCK
from .schedule import Schedule
from .workers import Inbox, Workers

TICK = 0.2  # seconds between two reports, and the least between two saves
CURSOR_SAVE = 2.0  # between saves, if no design is new and no unit has closed
GRACE = 3.0  # for the running slices to come back after a stop
MAX_TIDIED_PARTS = 2000


@dataclass(frozen=True)
class Budget:
    seconds: float = inf
    work: float = inf  # in slices


@dataclass(frozen=True)
class Progress:
    """A running search. `part` is the easiest open one, as "S = 19". Its share is a guess."""

    n: int
    seconds: float
    time_limit: float | None
    designs: int
    best_udof: int | None
    parts: int
    closed_parts: int
    part: str | None
    part_share: float
    part_seconds_left: float | None


class Driver:
    """`save` is called with the seconds so far, whenever there is something to store."""

    def __init__(
        self,
        schedule: Schedule,
        workers: Workers,
        budget: Budget,
        interrupt: threading.Event,
        save: Callable[[float], None],
        report: Callable[[Progress], None],
    ) -> None:
        self.schedule, self.workers, self.budget = schedule, workers, budget
        self.interrupt, self.save, self.report = interrupt, save, report
        self._inbox, self._halt = Inbox(), threading.Event()
        self._running = 0
        self._has_news = False
        self._started = CLOCK.now()
        self._saved = self._reported = time.monotonic()
        self._proof_mark: tuple[int | None, float, float] = (None, 0.0, 0.0)

    @property
    def seconds(self) -> float:
        return CLOCK.now() - self._started

    def run(self) -> None:
        """Until the space is closed or the budget is spent. An error is raised after the stop."""
        try:
            self._hand_out()
            while self._running and not self._stopped() and not self.schedule.finished:
                self._receive(min(TICK, max(self.budget.seconds - self.seconds, 0)))
                self._hand_out()
                self._tick()
        finally:
            self._halt.set()
        deadline = time.monotonic() + GRACE
        while self._running and not self.schedule.finished and time.monotonic() < deadline:
            self._receive(TICK)
        self._tidy()

    def _stopped(self) -> bool:
        return self.interrupt.is_set() or self.seconds >= self.budget.seconds

    def _hand_out(self) -> None:
        schedule = self.schedule
        schedule.effort_allowed = self.budget.work
        if self.budget.work == inf:
            schedule.effort_allowed = (
                schedule.effort * self.budget.seconds / max(self.seconds, TICK)
            )
        while self._running < self.workers.capacity and schedule.effort < self.budget.work:
            if self._stopped() or (job := schedule.take(self._stopped)) is None:
                return
            self.workers.submit(job, self._inbox, self._halt)
            self._running += 1

    def _receive(self, timeout: float) -> None:
        try:
            message = self._inbox.get(timeout=timeout)
        except Empty:
            self.workers.check()
            return
        self._running -= 1
        if isinstance(message, BaseException):
            raise message
        changed = self.schedule.record(message.job, message.step, message.found)
        self._has_news |= changed or message.step.cursor is None

    def _tick(self) -> None:
        now = time.monotonic()
        if now - self._saved >= (TICK if self._has_news else CURSOR_SAVE):
            self.save(self.seconds)
            self._saved, self._has_news = time.monotonic(), False
        if now - self._reported >= TICK:
            self.report(self._progress())
            self._reported = now

    def _tidy(self) -> None:
        """Parts that the search did not reach may be ruled out by the final front."""
        proof = self.schedule.proof
        if proof and self.schedule.effort and not self.interrupt.is_set():
            for part in list(proof.open)[:MAX_TIDIED_PARTS]:
                proof.rule_out(self.schedule.front, part)

    def _progress(self) -> Progress:
        front, proof = self.schedule.front, self.schedule.proof
        space, seconds = front.problem.space, self.seconds
        part = proof.frontier if proof else None
        share = proof.share(part) if proof and part else 0.0
        if self._proof_mark[0] != part or not self._proof_mark[2]:
            self._proof_mark = (part, seconds, share)
        _, since, first_share = self._proof_mark
        gained = share - first_share
        return Progress(
            n=space.n,
            seconds=seconds,
            time_limit=None if self.budget.seconds == inf else self.budget.seconds,
            designs=len(front.points),
            best_udof=max((array.udof for array in front.points.values()), default=None),
            parts=len(space.parts),
            closed_parts=len(space.parts) - len(proof.open) if proof else 0,
            part=f"{space.part_name} = {part}" if part else None,
            part_share=share,
            part_seconds_left=(1 - share) * (seconds - since) / gained if gained > 0 else None,
        )
