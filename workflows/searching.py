"""Searching for arrays, and resuming a search."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from math import inf
from numbers import Real
from typing import TYPE_CHECKING, Any

from ..core.coupling import Coupling
from ..core.errors import InputError, StorageError
from ..core.jobs import job_count
from ..core.limits import whole_number
from ..core.maxima import MAX_SEARCH_SENSORS
from ..plugins.contract import spot_check
from ..plugins.registry import Registry, load_plugins
from ..search.driver import Budget, Progress
from ..search.request import Request
from ..search.units import load_engine
from ..search.workers import Threads, Workers
from .resolving import Database
from .results import SearchResult

if TYPE_CHECKING:
    from ..db.records import StoredRun
    from ..db.store import Store

__all__ = ["Progress", "Request", "resume", "search_arrays", "search_sizes"]

DEFAULT_SECONDS = 60.0
SPOT_CHECKS = 40

Report = Callable[[Progress], None] | None


def search_arrays(n: int, **options: Any) -> SearchResult:
    """Search for the best arrays of `n` sensors, and store them. `options` are `search_sizes`'s.

    Ctrl-C ends the search with what it has, and sets the result's `interrupted`.
    """
    (result,) = search_sizes([n], **options)
    return result


def search_sizes(
    sizes: Iterable[int],
    *,
    time_limit: float | None = None,
    work: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    coupling: Coupling | None = None,
    db: Database = None,
    plugins: Registry | None = None,
    progress: Report = None,
    **options: Any,
) -> Iterator[SearchResult]:
    """Yield one result per size, the smallest first. Work that does not depend on N is done once.

    `options` are the flags of `ulafit search`, such as `max_w=(1, 1)` or `objectives=["udof"]`.
    Each size gets `time_limit` seconds (60 unless `work` is given) and `work` slices.
    """
    plugins = plugins or load_plugins()
    requests = plan(
        sizes,
        {**options, **({"c1": coupling.c1, "band": coupling.band} if coupling else {})},
        plugins,
    )
    return run_all(requests, Means.make(time_limit, work, jobs, scheduler), plugins, db, progress)


def resume(
    run: int,
    *,
    time_limit: float | None = None,
    work: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    db: Database = None,
    plugins: Registry | None = None,
    progress: Report = None,
) -> SearchResult:
    """Go on with a stored run. Its plugin files are loaded again, unless `plugins` is given."""
    from ..db.store import Store

    means = Means.make(time_limit, work, jobs, scheduler)
    with Store(db) as store:
        earlier = store.load_run(whole_number("a run's number", run, 1, 2**63 - 1))
        if not isinstance(options := earlier.request.get("options"), dict):
            raise StorageError(f"run {run} does not hold its options: start a new search")
        request = Request.make(options)
        plugins = plugins or load_plugins(earlier.request.get("plugin_files", ()))
        (result,) = _run([request], means, plugins, store, progress, earlier)
    return result


@dataclass(frozen=True)
class Means:
    """What a search may use. None of it changes the problem."""

    budget: Budget
    jobs: int | None
    scheduler: str | None

    @classmethod
    def make(
        cls,
        time_limit: float | None = None,
        work: float | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
    ) -> Means:
        for flag, amount in (("--time-limit", time_limit), ("--work", work)):
            is_amount = isinstance(amount, Real) and not isinstance(amount, bool) and amount >= 0
            if amount is not None and not is_amount:
                raise InputError(f"{flag} must be a number that is 0 or more, not {amount!r}")
        if scheduler is not None and not (isinstance(scheduler, str) and scheduler):
            raise InputError("--scheduler needs an address such as tcp://127.0.0.1:8786")
        if time_limit is None:
            time_limit = DEFAULT_SECONDS if work is None else inf
        budget = Budget(float(time_limit), inf if work is None else float(work))
        return cls(budget, None if jobs is None else job_count(jobs), scheduler)


def plan(sizes: Iterable[int], options: Mapping[str, Any], plugins: Registry) -> list[Request]:
    """One request per size. Everything that can be refused is refused here, before any work."""
    if "n" in options:
        raise InputError("the sizes are given already: leave out the option n")
    listed = islice(sizes, MAX_SEARCH_SENSORS + 1) if isinstance(sizes, Iterable) else [sizes]
    by_size = {each.n: each for each in (Request.make({**options, "n": n}) for n in listed)}
    if not by_size:
        raise InputError("give at least one number of sensors")
    requests = [by_size[n] for n in sorted(by_size)]
    largest = requests[-1]
    if largest.spacing and largest.spacing[0] >= largest.n:
        raise InputError(
            f"--spacing {largest.spacing[0]} needs more than {largest.n} sensors: "
            f"keep it under N, or raise -n"
        )
    for request in requests:
        problem = request.problem(plugins)
        for part in reversed(problem.space.parts) if request.engine == "cpsat" else ():
            load_engine("cpsat").units(problem, part)  # refuses a model that is too large
    spot_check(
        plugins, largest.objectives, largest.constraints, largest.coupling, largest.n, SPOT_CHECKS
    )
    return requests


def run_all(
    requests: Sequence[Request], means: Means, plugins: Registry, db: Database, progress: Report
) -> Iterator[SearchResult]:
    from ..db.store import Store

    with Store(db) as store:
        yield from _run(requests, means, plugins, store, progress)


def _run(
    requests: Sequence[Request],
    means: Means,
    plugins: Registry,
    store: Store,
    progress: Report,
    earlier: StoredRun | None = None,
) -> Iterator[SearchResult]:
    from .recording import RecordedRun

    carry = None
    for request in requests:
        with _workers(means, request, plugins) as workers:
            run = RecordedRun(request, plugins, store, earlier, carry)
            with _catching_ctrl_c() as interrupt:
                result = run.search(workers, means.budget, interrupt, progress or (lambda _: None))
        yield result
        if result.interrupted:
            return
        carry = run.carry()


@contextmanager
def _workers(means: Means, request: Request, plugins: Registry) -> Iterator[Workers]:
    if means.scheduler is None:
        yield Threads(job_count(means.jobs))
        return
    from ..search.cluster import Cluster

    with Cluster(means.scheduler, means.jobs) as cluster:
        cluster.admit(request, plugins)
        yield cluster


@contextmanager
def _catching_ctrl_c() -> Iterator[threading.Event]:
    """The first Ctrl-C sets the event, so that no record is left half made. A second one raises."""
    pressed = threading.Event()
    before = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(before):
        yield pressed
        return

    def on_ctrl_c(*_: object) -> None:
        signal.signal(signal.SIGINT, before)
        pressed.set()

    signal.signal(signal.SIGINT, on_ctrl_c)
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, before)
