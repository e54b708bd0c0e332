"""Refuting every case, within limits of time and disk. A hard one is cut into cubes."""

from __future__ import annotations

import subprocess
import sys
import tempfile
import time
from collections import Counter, deque
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import IO, NamedTuple

from .cases import Case, Question
from .clauses import TRUE, Clause, dimacs
from .formula import Formula, places_in

SOLVER = Path(__file__).with_name("solver.py")
# Conflicts before a formula is cut: it keeps each proof small enough to check. With cores about to
# fall idle, it is cut sooner.
PATIENCE, HASTE = 400_000, 30_000
CUT_BY = 3  # literals, into 2³ cubes
POLL_SECONDS = 0.02
OUT_OF_TIME, OUT_OF_DISK = "time", "disk"


class Refutation(NamedTuple):
    """A DIMACS formula, and the DRAT proof that it has no solution."""

    cnf: Path
    proof: Path


@dataclass(frozen=True)
class Task:
    """A case under the literals of a cube. With `cubes`, the claim that those leave nothing out."""

    case: Case
    cube: Clause = ()
    cubes: tuple[Clause, ...] = ()

    @property
    def name(self) -> str:
        signs = "".join("01"[each > 0] for each in self.cube)
        return self.case.name + ("_cover" if self.cubes else f"_cube{signs}" * bool(signs))


@dataclass
class Outcome:
    refuted: dict[Task, Refutation] = field(default_factory=dict)
    places: list[int] = field(default_factory=list)  # of a solution, if there is one
    stopped: str = ""  # OUT_OF_TIME, OUT_OF_DISK, or how the solver failed
    size: int = 0  # of the refutations, in bytes


class _Job(NamedTuple):
    task: Task
    files: Refutation
    splitters: list[int]
    printed: IO[bytes]
    process: subprocess.Popen[bytes]


def refute(question: Question, folder: Path, jobs: int, seconds: float, size: float) -> Outcome:
    """Only finished refutations stay in the folder, and they take at most `size` bytes."""
    return _Refuter(question, folder, jobs, time.monotonic() + seconds, size).run()


class _Refuter:
    def __init__(
        self, question: Question, folder: Path, jobs: int, deadline: float, size: float
    ) -> None:
        self.question, self.folder, self.jobs = question, folder, jobs
        self.deadline, self.size = deadline, size
        self.waiting = deque(Task(case) for case in question.cases)
        self.unfinished = Counter(question.cases)
        self.running: list[_Job] = []
        self.begun: set[Refutation] = set()
        self.formula: Formula | None = None
        self.outcome = Outcome()

    def run(self) -> Outcome:
        outcome = self.outcome
        try:
            while (self.waiting or self.running) and not (outcome.places or outcome.stopped):
                ended = next((job for job in self.running if job.process.poll() is not None), None)
                if self._used() > self.size:
                    outcome.stopped = OUT_OF_DISK
                elif ended:
                    self._finish(ended)
                elif time.monotonic() > self.deadline:
                    outcome.stopped = OUT_OF_TIME
                elif self.waiting and len(self.running) < self.jobs:
                    self._start(self.waiting.popleft())
                else:
                    time.sleep(POLL_SECONDS)
        finally:
            for job in self.running:
                job.process.kill()
                job.process.wait()
                job.printed.close()
            for files in list(self.begun):
                self._discard(files)
        return outcome

    def _used(self) -> int:
        return self.outcome.size + sum(map(_size_of, self.begun))

    def _start(self, task: Task) -> None:
        text, splitters = self._text_of(task)
        if self._used() + len(text) > self.size:
            self.outcome.stopped = OUT_OF_DISK
            return
        files = Refutation(self.folder / f"{task.name}.cnf", self.folder / f"{task.name}.drat")
        self.begun.add(files)
        files.cnf.write_bytes(text)
        conflicts = HASTE if len(self.waiting) < self.jobs - 1 else PATIENCE
        command = [sys.executable, "-P", SOLVER, *files, conflicts * bool(splitters)]
        printed = tempfile.TemporaryFile()  # noqa: SIM115  a pipe would fill up
        process = subprocess.Popen(
            [*map(str, command)], stdin=subprocess.DEVNULL, stdout=printed, stderr=printed
        )
        self.running.append(_Job(task, files, splitters, printed, process))

    def _text_of(self, task: Task) -> tuple[bytes, list[int]]:
        """The formula, and the literals to cut it by if it proves hard."""
        if task.cubes:
            outside = [tuple(-each for each in cube) for cube in task.cubes]
            return dimacs(max(abs(each) for row in outside for each in row), outside), []
        if self.formula is None or self.formula.case != task.case:
            self.formula = Formula(self.question, task.case)
        rows = [*self.formula.rows, *((each,) for each in task.cube)]
        splitters = [*dict.fromkeys(abs(each) for each in (TRUE, *self.formula.splitters))][1:]
        return dimacs(self.formula.variables, rows), splitters[len(task.cube) :][:CUT_BY]

    def _finish(self, job: _Job) -> None:
        self.running.remove(job)
        task, case, outcome = job.task, job.task.case, self.outcome
        with job.printed as printed:
            printed.seek(0)
            last = ["", *printed.read().decode(errors="replace").splitlines()][-1]
        verdict, *variables = last.split(" ")
        if job.process.returncode or verdict not in ("sat", "unsat", "open"):
            outcome.stopped = last or f"it ended with status {job.process.returncode}"
        elif verdict == "sat" and task.cubes:
            outcome.stopped = f"the cubes of {case.name} leave something out"
        elif verdict == "sat":
            outcome.places = places_in(case, set(map(int, variables)))
        elif verdict == "open":
            self._discard(job.files)
            cubes = list(product(*((each, -each) for each in job.splitters)))
            self.waiting.extendleft(Task(case, task.cube + cube) for cube in cubes)
            self.unfinished[case] += len(cubes) - 1
        else:
            self.begun.remove(job.files)
            outcome.refuted[task] = job.files
            outcome.size += _size_of(job.files)
            self.unfinished[case] -= 1
            if task.cube and not self.unfinished[case]:
                done = tuple(each.cube for each in outcome.refuted if each.case == case)
                self.waiting.append(Task(case, cubes=done))

    def _discard(self, files: Refutation) -> None:
        self.begun.remove(files)
        for path in files:
            path.unlink(missing_ok=True)


def _size_of(files: Refutation) -> int:
    return sum(path.stat().st_size for path in files if path.exists())
