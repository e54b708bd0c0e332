"""The `anneal` engine: many short runs, each with its own aim, case and start.

It never closes a unit, so it never supports a proof. docs/anneal.md describes the method.
"""

from __future__ import annotations

import json
from random import Random

from ulafit.search.anneal.methods import Explorer
from ulafit.search.units import Step, Task

REVISION = 1
SLICE_WORK = 80_000_000  # in the kernels' table look-ups


def work(task: Task) -> Step:
    """Run one slice of the endless unit."""
    memory = json.loads(task.cursor or '{"slice": 0}')
    random = Random(f"{task.seed}/{task.unit.detail}/{memory['slice']}")
    explorer, spent = Explorer(task.front, task.open_parts, random), 0
    while spent < SLICE_WORK and not task.stopped():
        spent += explorer.run()
    return Step(json.dumps({"slice": memory["slice"] + 1}))
