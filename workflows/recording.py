"""The record of one run in the database."""

import logging
import platform
from collections.abc import Callable, Sequence
from importlib.metadata import version
from typing import TypeVar

from ..core.array import Array
from ..core.design import Design
from ..core.errors import StorageError
from ..core.version import VERSION
from ..db.records import StoredRun
from ..db.store import Store
from ..search.driver import Checkpoint
from ..search.solve import Outcome
from .planning import Plan

T = TypeVar("T")


class Recording:
    """If the database cannot be written, the search goes on, and each save tries again."""

    def __init__(
        self, store: Store, plan: Plan, earlier: StoredRun | None, design: Callable[[Array], Design]
    ) -> None:
        self._store, self._plan, self._design = store, plan, design
        self.run = earlier.run if earlier else None
        self.error: str | None = None
        self._earlier_seconds = earlier.seconds if earlier else 0.0
        self._directions = {each.name: each.direction for each in plan.problem.objectives}
        self._saved: set[Array] = set()
        self._unsaved: dict[str, str | None] = {}

    def save(self, checkpoint: Checkpoint) -> None:
        """Cursors go in with the front that they relied on, in one transaction."""
        designs = [self._design(array) for array in checkpoint.arrays if array not in self._saved]
        self._unsaved |= checkpoint.cursors

        def write() -> None:
            self.run = self.run or self._start()
            self._store.save_progress(
                self.run,
                designs=designs,
                units=self._unsaved,
                directions=self._directions,
                seconds=self._earlier_seconds + checkpoint.seconds,
            )
            self._saved, self._unsaved, self.error = set(checkpoint.arrays), {}, None

        self._attempt(write)

    def finish(self, outcome: Outcome, designs: Sequence[Design]) -> list[int] | None:
        """The ids of the designs, if they are stored."""
        if (run := self.run) is None:
            return None
        return self._attempt(
            lambda: self._store.finish_run(
                run,
                status=outcome.scope.status,
                front=designs,
                claim=outcome.scope.text,
                seconds=self._earlier_seconds + outcome.seconds,
                directions=self._directions,
            )
        )

    def _start(self) -> int:
        request, plugins = self._plan.request, self._plan.plugins
        files = {"plugin_files": plugins.files, "family_files": plugins.family_files}
        return self._store.start_run(
            n=request.n,
            request={"options": request.to_json(), **files},
            space=self._plan.problem.to_json(),
            engine=request.engine,
            seed=request.seed,
            versions={
                "ulafit": VERSION,
                "python": platform.python_version(),
                **{name: version(name) for name in ("numpy", "numba", "ortools")},
                "plugins": request.fingerprints(plugins),
            },
        )

    def _attempt(self, write: Callable[[], T]) -> T | None:
        try:
            return write()
        except StorageError as error:
            if self.error is None:
                logging.getLogger("ulafit").warning("%s; the search goes on unsaved", error)
            self.error = str(error)
            return None
