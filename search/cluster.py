"""Slices on a Dask cluster. Workers only compute: the driver keeps the front and the database."""

from __future__ import annotations

import hashlib
import json
import logging
import threading
import time
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, Self

from ..core.array import Array
from ..core.errors import InputError, PluginError, UlafitError
from ..core.version import VERSION
from ..plugins.registry import Registry, load_plugins
from .front import Front
from .problem import Problem, Score
from .request import Request
from .schedule import Job, track_problem
from .units import Step
from .workers import Finished, Inbox, run_job

CONNECT_SECONDS = 10
LONGEST_SLICE = 600  # seconds: a cancelled task runs on, so each has its own end
JOBS_PER_THREAD = 2  # one waits while the other runs, which hides the network

Points = dict[Score, Array]


class Cluster:
    """A connection to a scheduler. `admit` a request before submitting its jobs."""

    def __init__(self, address: str, jobs: int | None) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask: pip install 'ulafit[dask]'") from None
        logging.getLogger("distributed.client").addFilter(_has_no_traceback)
        self.address, self._jobs = address, jobs
        self._futures: set[Any] = set()
        self._threads, self._counted = 0, 0.0
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            raise InputError(
                f"no Dask scheduler answers at {address} ({type(error).__name__}): "
                "check the address, and that `dask scheduler` is running"
            ) from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()

    def admit(self, request: Request, plugins: Registry) -> None:
        """Refuse the cluster unless each of its workers would search for just what we would."""
        order = _Order(
            version=_version(),
            request=json.dumps(request.to_json()),
            files=plugins.files if request.fingerprints(plugins) else (),
            plugins=json.dumps(request.fingerprints(plugins)),
        )
        try:
            self._client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except TimeoutError:
            raise InputError(
                f"the scheduler at {self.address} has no worker: start one with `dask worker`"
            ) from None
        try:
            answers = self._client.run(_fault_in, order, on_error="return")
        except Exception as error:
            answers = {"of the cluster": error}
        for worker, fault in answers.items():
            if isinstance(fault, BaseException):
                fault = f"it cannot run ulafit {VERSION} ({fault!r}); install that version there"
            if fault:
                raise InputError(f"the worker {worker} is not fit for this search: {fault}")
        self._order = order

    @property
    def capacity(self) -> int:
        if time.monotonic() - self._counted > 5:  # workers come and go
            self._counted = time.monotonic()
            try:
                self._threads = sum(self._client.nthreads().values())
            except Exception as error:
                raise self._failure(error) from None
        return self._jobs or max(JOBS_PER_THREAD * self._threads, 1)

    def submit(self, job: Job, inbox: Inbox, halt: threading.Event) -> None:
        def deliver(future: Any) -> None:
            self._futures.discard(future)
            try:
                step, job.front.points = future.result()
                inbox.put(Finished(job, step, job.front))
            except BaseException as error:
                inbox.put(error if isinstance(error, UlafitError) else self._failure(error))

        bare = replace(job, front=None)  # type: ignore[arg-type]
        try:
            future = self._client.submit(
                _run, _Parcel(self._order, bare, job.front.points), pure=False
            )
        except Exception as error:
            raise self._failure(error) from None
        self._futures.add(future)
        future.add_done_callback(deliver)

    def check(self) -> None:
        if self._client.status != "running":
            raise self._failure(ConnectionError("the scheduler is gone"))

    def _failure(self, error: BaseException) -> UlafitError:
        cause = f"{type(error).__name__}: {str(error)[:200]}"
        return InputError(
            f"the cluster at {self.address} failed ({cause}): mend it, then `ulafit resume` the run"
        )


def _has_no_traceback(record: logging.LogRecord) -> bool:
    """Dask's own thread logs a lost connection, even after a close. We raise it as one line."""
    return not record.exc_info


@dataclass(frozen=True)
class _Order:
    version: str
    request: str
    files: tuple[str, ...]
    plugins: str


class _Parcel:
    """Dask would look inside a dataclass, a tuple or a dict for tasks of its own."""

    def __init__(self, order: _Order, job: Job, points: Points) -> None:
        self.order, self.job, self.points = order, job, points


@cache
def _version() -> str:
    """With a digest of the source, as two checkouts may share a version number."""
    digest = hashlib.sha256()
    for folder in ("core", "search"):
        for path in sorted((Path(__file__).parents[1] / folder).rglob("*.py"), key=Path.as_posix):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{VERSION} (source {digest.hexdigest()[:8]})"


def _fault_in(order: _Order) -> str:
    _problem.cache_clear()  # a plugin file may have been edited since the last search
    try:
        _problem(order, "")
    except UlafitError as error:
        return str(error)
    return ""


@lru_cache(maxsize=8)
def _problem(order: _Order, track: str) -> Problem:
    """On a worker. A worker that joins late is checked here too."""
    if order.version != _version():
        raise InputError(
            f"a worker has ulafit version {_version()}, not {order.version}: install the same"
        )
    request = Request.make(json.loads(order.request))
    try:
        plugins = load_plugins(order.files)
        problem = request.problem(plugins)
    except UlafitError as error:
        raise PluginError(f"a worker lacks a plugin ({error}): install it there") from None
    if json.dumps(request.fingerprints(plugins)) != order.plugins:
        raise PluginError("a worker has another version of a plugin: install the same")
    return track_problem(problem, track)


def _run(parcel: _Parcel) -> tuple[Step, Points]:
    front = Front(_problem(parcel.order, parcel.job.track))
    front.points = parcel.points
    deadline = time.monotonic() + LONGEST_SLICE
    step = run_job(replace(parcel.job, front=front), lambda: time.monotonic() > deadline)
    return step, front.points
