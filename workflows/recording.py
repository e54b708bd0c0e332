"""One run of a search, from its known designs to its record in the database."""

import logging
import platform
import threading
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from importlib.metadata import version
from typing import TypeVar

from ..core.array import Array
from ..core.design import Claim, Design
from ..core.errors import InputError, StorageError
from ..core.version import VERSION
from ..db.records import StoredRun
from ..db.store import Store
from ..plugins.registry import Registry
from ..search.carry import Carry
from ..search.claims import Verdict, verdict
from ..search.driver import Budget, Driver, Progress
from ..search.front import Front
from ..search.request import Request
from ..search.schedule import Schedule
from ..search.workers import Workers
from .results import SearchResult, known_beside, stored_designs

T = TypeVar("T")


class RecordedRun:
    """If the database cannot be written, the search goes on, and each save tries again."""

    def __init__(
        self,
        request: Request,
        plugins: Registry,
        store: Store,
        earlier: StoredRun | None = None,
        carry: Carry | None = None,
    ) -> None:
        self.request, self.plugins, self.store = request, plugins, store
        self.problem = problem = request.problem(plugins)
        self.front = Front(problem)
        self.run = earlier.run if earlier else None
        self.storage_error: str | None = None
        self._earlier_seconds = earlier.seconds if earlier else 0.0
        self._directions = {each.name: each.direction for each in problem.objectives}
        self._sources: dict[Array, str] = {}
        self._saved: set[Array] = set()
        self._stored = [] if request.cold else stored_designs(request, problem, store.path)
        if earlier:
            self._take_up(earlier)
        elif not request.cold:
            self._start_from((*plugins.designs(request.n), *self._stored))
        for array in carry.arrays(request.n) if carry else ():
            self.front.add(array)
        cursors = dict(earlier.units) if earlier else {}
        shortcut = carry.rules_out if carry else None
        self.schedule = Schedule(self.front, request.engine, request.seed, cursors, shortcut)

    def search(
        self,
        workers: Workers,
        budget: Budget,
        interrupt: threading.Event,
        report: Callable[[Progress], None],
    ) -> SearchResult:
        self._save(0.0)  # before the clock starts, as it may have to make the database
        driver = Driver(self.schedule, workers, budget, interrupt, self._save, report)
        try:
            driver.run()
        finally:
            seconds = driver.seconds
            outcome, designs = self._finish(seconds)
        return SearchResult(
            run=self.run,
            n=self.request.n,
            status=outcome.status,
            claim=outcome.text,
            space=self._space(),
            engine=self.request.engine,
            seconds=round(self._earlier_seconds + seconds, 3),
            designs=designs,
            known=known_beside(self.front, self.request, self.plugins, self._stored),
            closed=outcome.closed,
            open=outcome.open,
            interrupted=interrupt.is_set(),
            storage_error=self.storage_error,
        )

    def carry(self) -> Carry:
        return Carry(self.front, self._closed_parts() or ())

    def _take_up(self, earlier: StoredRun) -> None:
        """Closed units stay closed only if they would be judged today as they were then."""
        now = self.request.fingerprints(self.plugins)
        then = earlier.versions.get("plugins", {})
        if changed := [name for name in now if now[name] != then.get(name)]:
            raise InputError(
                f"the {changed[0]} has changed since run {earlier.run} began: "
                "restore that plugin, or start a new search"
            )
        for array in sorted(earlier.arrays, key=self.problem.score):
            self.front.add(array)

    def _start_from(self, designs: Iterable[Design]) -> None:
        for design in designs:
            if self.front.add(design.array):
                is_stored = design.id is not None and not design.source.startswith("catalogue")
                source = f"design {design.id}" if is_stored else design.source.split(":")[0]
                self._sources[design.array.canonical()] = source

    def _closed_parts(self) -> set[int] | None:
        proof = self.schedule.proof
        return None if proof is None else proof.closed

    def _space(self) -> Mapping[str, object]:
        return {**self.problem.to_json(), "c1": self.request.c1, "band": self.request.band}

    def _design(self, array: Array) -> Design:
        values = {each.name: each.measure(array) for each in self.problem.objectives}
        return Design(array, self.request.coupling, self._sources.get(array, ""), values)

    def _save(self, seconds: float) -> None:
        """Cursors go in with the front that they relied on, in one transaction."""
        designs = [self._design(array) for array in self.front.arrays if array not in self._saved]

        def write() -> None:
            self.run = self.run or self._start_run()
            self.store.save_progress(
                self.run,
                designs=designs,
                units=self.schedule.unsaved(),
                directions=self._directions,
                seconds=self._earlier_seconds + seconds,
            )
            self.schedule.mark_saved()
            self._saved, self.storage_error = set(self.front.arrays), None

        self._attempt(write)

    def _start_run(self) -> int:
        files = {"plugin_files": self.plugins.files, "family_files": self.plugins.family_files}
        return self.store.start_run(
            n=self.request.n,
            request={"options": self.request.to_json(), **files},
            space=self._space(),
            engine=self.request.engine,
            seed=self.request.seed,
            versions={
                "ulafit": VERSION,
                "python": platform.python_version(),
                **{name: version(name) for name in ("numpy", "numba", "ortools")},
                "plugins": self.request.fingerprints(self.plugins),
            },
        )

    def _finish(self, seconds: float) -> tuple[Verdict, tuple[Design, ...]]:
        outcome = verdict(self.front, self._closed_parts())
        designs = [self._design(array) for array in self.front.arrays]
        self._save(seconds)
        ids = (run := self.run) and self._attempt(
            lambda: self.store.finish_run(
                run,
                status=outcome.status,
                front=designs,
                claim=outcome.text,
                seconds=self._earlier_seconds + seconds,
                directions=self._directions,
            )
        )
        claims = (Claim(outcome.status, outcome.text, f"run {self.run}" if ids else "search"),)
        return outcome, tuple(
            replace(
                design, source=design.source or "search", claims=claims, id=ids[at] if ids else None
            )
            for at, design in enumerate(designs)
        )

    def _attempt(self, write: Callable[[], T]) -> T | None:
        try:
            return write()
        except StorageError as error:
            if self.storage_error is None:
                logging.getLogger("ulafit").warning("%s; the search goes on unsaved", error)
            self.storage_error = str(error)
            return None
