"""Runs CP-SAT on one model until no array of it would enter the front, or its budget is spent."""

from __future__ import annotations

import enum
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ortools.sat.python import cp_model

from ..units import Slice
from .cuts import FrontCuts
from .layout import Layout

# Work is counted in CP-SAT's deterministic seconds. These price what its clock leaves out.
CONSTRAINT_WORK = 5e-6
SOLUTION_WORK = 2e-4

# After a find, a run goes on until so many arrays are turned down, then restarts with the new cuts.
PATIENCE = 20
POLL_SECONDS = 0.02


class Outcome(enum.Enum):
    CLOSED = enum.auto()
    PAUSED = enum.auto()  # stopped, or still improving: the same budget may do next time
    STUCK = enum.auto()  # one run took the whole budget


def close(layout: Layout, lags: range, slice_: Slice, budget: float) -> tuple[Outcome, float]:
    """Enumerate the arrays that pass the cuts, starting again with new cuts as the front moves.

    An array that the front turns down (for a plugin's constraint, or a tie that rounding hid) is
    just passed over. Returns the outcome and the work done.
    """
    cuts, spent = FrontCuts(layout, slice_.problem, lags), 0.0
    while spent < budget and not slice_.stopped():
        cuts.beat(slice_.front)
        solver, collector = _solver(slice_.seed, budget), _Collector(layout, slice_, budget)
        with _watching(slice_.stopped, solver.stop_search):
            status = solver.solve(layout.model, collector)
        if collector.error is not None:
            raise collector.error
        if status == cp_model.MODEL_INVALID:
            raise RuntimeError(
                f"CP-SAT refused the model of {slice_.unit}: {solver.solution_info()}"
            )
        spent += solver.deterministic_time + collector.work
        spent += len(layout.model.proto.constraints) * CONSTRAINT_WORK
        if slice_.stopped():
            break
        if status in (cp_model.INFEASIBLE, cp_model.OPTIMAL) and not collector.broke_off:
            return Outcome.CLOSED, spent
        if not collector.has_new_cut:
            return Outcome.STUCK, spent
    return Outcome.PAUSED, spent


def _solver(seed: int, budget: float) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.num_workers = 1  # with more, an enumeration can skip solutions
    parameters.enumerate_all_solutions = True
    parameters.catch_sigint_signal = False
    parameters.max_deterministic_time = budget
    parameters.random_seed = seed % 2**31
    parameters.linearization_level = 0
    parameters.search_branching = cp_model.FIXED_SEARCH
    # Models are solved many times over, and preparing one costs more than it saves.
    parameters.cp_model_presolve = False
    parameters.cp_model_probing_level = 0
    parameters.symmetry_level = 0
    parameters.use_sat_inprocessing = False
    return solver


class _Collector(cp_model.CpSolverSolutionCallback):
    """Offers each solution to the front."""

    def __init__(self, layout: Layout, slice_: Slice, budget: float) -> None:
        super().__init__()
        self._layout, self._front, self._budget = layout, slice_.front, budget
        self._cuts_apply = not slice_.problem.opaque
        self._turned_down = 0
        self.work = 0.0
        self.broke_off = False
        self.has_new_cut = False
        self.error: BaseException | None = None

    def on_solution_callback(self) -> None:
        try:
            entered = self._front.add(self._layout.array(self.boolean_value))
            self.has_new_cut |= entered and self._cuts_apply
            self._turned_down += self.has_new_cut and not entered
        except BaseException as error:  # raised again once the solver has returned
            self.error = error
        self.work += SOLUTION_WORK
        if self._turned_down >= PATIENCE or self.error is not None or self.work >= self._budget:
            self.broke_off = True
            self.stop_search()


@contextmanager
def _watching(stopped: Callable[[], bool], stop: Callable[[], None]) -> Iterator[None]:
    """Call `stop` while `stopped()`: again and again, as a call before the solve starts is lost."""
    over = threading.Event()

    def watch() -> None:
        while not over.wait(POLL_SECONDS):
            if stopped():
                stop()

    watcher = threading.Thread(target=watch, name="ulafit-cpsat-watcher", daemon=True)
    watcher.start()
    try:
        yield
    finally:
        over.set()
        watcher.join()
