"""Where slices run. Threads are the default: the kernels and CP-SAT release the GIL."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass
from queue import SimpleQueue
from typing import Protocol

from .front import Front
from .schedule import Job
from .units import Step, Task, load_engine


@dataclass(frozen=True)
class Finished:
    job: Job
    step: Step
    found: Front


Inbox = SimpleQueue[Finished | BaseException]


class Workers(Protocol):
    @property
    def capacity(self) -> int:
        """How many jobs to keep running."""

    def submit(self, job: Job, inbox: Inbox, halt: threading.Event) -> None:
        """Start the job. Its end, or its error, comes to the inbox; soon, once `halt` is set."""

    def check(self) -> None:
        """Raise an error if the jobs that are running can never end."""


def run_job(job: Job, stopped: Callable[[], bool]) -> Step:
    task = Task(job.front, job.unit, job.cursor, job.seed, job.open_parts, stopped)
    return load_engine(job.unit.engine).work(task)


@dataclass(frozen=True)
class Threads:
    capacity: int

    def submit(self, job: Job, inbox: Inbox, halt: threading.Event) -> None:
        def run() -> None:
            try:
                inbox.put(Finished(job, run_job(job, halt.is_set), job.front))
            except BaseException as error:
                inbox.put(error)

        # A daemon, so that Ctrl-C need not wait for a compile or a plugin that hangs.
        threading.Thread(target=run, daemon=True).start()

    def check(self) -> None:
        pass
