"""Work units, and what an engine must offer to have its work scheduled, stored and resumed.

A unit is worked in slices. A slice is a function of its task alone, so it can run on any thread or
machine, and run again if it is lost. Its length is set by counting work, not by the clock, so one
job with one seed repeats exactly.
"""

from __future__ import annotations

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol, cast

from .front import Front
from .problem import Problem

Detail = tuple[int, ...]


@dataclass(frozen=True)
class Unit:
    """One piece of one part of the space. What `detail` means is up to the engine."""

    engine: str
    part: int
    detail: Detail

    @property
    def key(self) -> str:
        """Its name in the database."""
        revision = load_engine(self.engine).REVISION
        return f"{self.engine}.{revision}/{self.part}/{'.'.join(map(str, self.detail))}"


@dataclass(frozen=True)
class Task:
    """One slice to run. The engine adds what it finds to `front`, which is the task's own copy."""

    front: Front
    unit: Unit
    cursor: str  # from the unit's last slice; empty at first
    seed: int
    open_parts: tuple[int, ...]
    stopped: Callable[[], bool]  # once true, return within a fraction of a second

    @property
    def problem(self) -> Problem:
        return self.front.problem


@dataclass(frozen=True)
class Step:
    """Where a slice left its unit."""

    cursor: str | None  # None: closed, so no array of the unit would enter the front
    share: float = 0.0  # an estimate of how much of the unit is done
    effort: float = 1.0  # the work done, in whole slices


class Engine(Protocol):
    """The module `ulafit.search.<name>.engine`."""

    # Raise it when the units or the cursors change meaning: stored ones are then left unused.
    REVISION: int

    def units(self, problem: Problem, part: int) -> list[Detail]:
        """Units that together cover the part, whatever the front and the number of jobs."""

    def rules_out(self, front: Front, part: int) -> bool:
        """Whether it is plain, with no search, that no array of the part would enter the front."""

    def work(self, task: Task) -> Step:
        """Run one slice."""


def load_engine(name: str) -> Engine:
    return cast(Engine, importlib.import_module(f"ulafit.search.{name}.engine"))
