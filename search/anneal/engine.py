"""The `anneal` engine: many short runs, each with its own aim, case and start.

It never closes a unit, so it never supports a proof. docs/anneal.md describes the method.
"""

from __future__ import annotations

from random import Random

from ..units import Step, Task
from .memory import Memory
from .methods import Explorer

REVISION = 2
SLICE_WORK = 80_000_000  # in the kernels' table look-ups


def work(task: Task) -> Step:
    """Run one slice of the endless unit."""
    memory = Memory.load(task.cursor)
    random = Random(f"{task.seed}/{task.unit.detail}/{memory.slices}")
    explorer, spent = Explorer(task.front, task.open_parts, memory, random), 0
    while spent < SLICE_WORK and not task.stopped():
        spent += explorer.run()
    memory.slices += 1
    return Step(memory.dump())
