"""From a user's options to searches that are ready to run. All that can be refused is, here."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, fields
from itertools import islice
from math import inf
from numbers import Real
from typing import cast

from ..core.array import Array
from ..core.coupling import Coupling
from ..core.coupling_files import read_coupling
from ..core.errors import InputError, StorageError
from ..core.jobs import job_count
from ..core.maxima import MAX_SEARCH_SENSORS
from ..db.records import StoredRun
from ..plugins.contract import spot_check
from ..plugins.registry import DISPLACED, Kind, Registry, load_plugins
from ..search.driver import Budget
from ..search.problem import Problem
from ..search.request import Request
from ..search.units import load_engine

DEFAULT_SECONDS = 60.0
SPOT_CHECKS = 40
MEANS = ("time_limit", "work", "jobs", "scheduler")  # options that do not change the problem
_FROM_A_FILE = ("magnitudes", "phases", "coupling_file")
OPTIONS = (*(f.name for f in fields(Request) if f.name not in _FROM_A_FILE), "coupling", *MEANS)


@dataclass(frozen=True)
class Plan:
    request: Request
    problem: Problem
    plugins: Registry
    budget: Budget
    jobs: int | None
    scheduler: str | None


def plan(options: Mapping[str, object], plugins: Registry) -> list[Plan]:
    """One plan for each size under `n`, the smallest first. None stands for a default."""
    asked = {name: value for name, value in options.items() if name not in (*MEANS, "coupling")}
    asked |= _coupling_options(options)
    run_objective = "longest_run"
    if not plugins.is_built_in("objective", run_objective):
        run_objective = DISPLACED + run_objective
    sizes = options.get("n")
    listed = islice(sizes, MAX_SEARCH_SENSORS + 1) if isinstance(sizes, Iterable) else [sizes]
    by_size = {
        each.n: each for each in (Request.make({**asked, "n": n}, run_objective) for n in listed)
    }
    if not by_size:
        raise InputError("give at least one number of sensors")
    largest = by_size[max(by_size)]
    if largest.spacing and largest.spacing[0] >= largest.n:
        raise InputError(
            f"--spacing {largest.spacing[0]} needs more than {largest.n} sensors: "
            f"keep it under N, or raise -n"
        )
    plans = [_plan(by_size[n], plugins, options) for n in sorted(by_size)]
    check_plugins(plans[-1])
    return plans


def check_plugins(plan: Plan, found: Iterable[Array] = ()) -> None:
    """A proof rests on what the plugins declare, so that is tried on samples and on the finds."""
    request = plan.request
    names = request.objectives, request.constraints
    spot_check(
        plan.plugins, *names, request.coupling, request.n, SPOT_CHECKS, plan.problem.limits, found
    )


def _coupling_options(options: Mapping[str, object]) -> dict[str, object]:
    """The coefficients are stored with the run, so that it needs the file no more."""
    coupling = options.get("coupling")
    if coupling is None:
        return {}
    if isinstance(coupling, Coupling):
        return asdict(coupling)
    if not isinstance(coupling, str | os.PathLike):
        raise InputError(f"coupling is a Coupling or the path of a file, not {coupling!r}")
    for name in (name for name in ("c1", "band") if options.get(name) is not None):
        raise InputError(f"--coupling takes the place of --{name}: drop one of them")
    measured = read_coupling(coupling, cast(float | None, options.get("frequency")))
    return {**asdict(measured), "coupling_file": os.fspath(coupling)}


def plan_resume(
    earlier: StoredRun, options: Mapping[str, object], plugins: Registry | None
) -> Plan:
    """Closed units stay closed only if they would be judged today as they were then."""
    if not isinstance(asked := earlier.request.get("options"), dict):
        raise StorageError(f"run {earlier.run} does not hold its options: start a new search")
    request = Request.make(asked)
    plugins = plugins or load_plugins(cast(list[str], earlier.request.get("plugin_files", ())))
    now = request.fingerprints(plugins)
    then = cast(dict[str, str], earlier.versions.get("plugins", {}))
    if changed := [name for name in now | then if now.get(name) != then.get(name)]:
        raise InputError(
            f"the {_with_origin(plugins, changed[0])} has changed since run {earlier.run} began: "
            "restore that plugin, or start a new search"
        )
    return _plan(request, plugins, options)


def _with_origin(plugins: Registry, label: str) -> str:
    kind, _, name = label.partition(" ")
    entries = plugins.entries(cast(Kind, kind))
    return next((entry.label for entry in entries if entry.name == name), label)


def _plan(request: Request, plugins: Registry, options: Mapping[str, object]) -> Plan:
    seconds, work = (_amount(options, name) for name in ("time_limit", "work"))
    if seconds is None:
        seconds = DEFAULT_SECONDS if work is None else inf
    scheduler, jobs = options.get("scheduler"), cast(int | None, options.get("jobs"))
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler):
        raise InputError("--scheduler needs an address such as tcp://127.0.0.1:8786")
    jobs = None if jobs is None else job_count(jobs)
    problem = request.problem(plugins)
    if request.engine != "auto":
        load_engine(request.engine).check(problem)
    budget = Budget(seconds, inf if work is None else work)
    return Plan(request, problem, plugins, budget, jobs, scheduler)


def _amount(options: Mapping[str, object], name: str) -> float | None:
    if (amount := options.get(name)) is None:
        return None
    if not isinstance(amount, Real) or isinstance(amount, bool) or not float(amount) >= 0:
        flag = "--" + name.replace("_", "-")
        raise InputError(f"{flag} must be a number that is 0 or more, not {amount!r}")
    return float(amount)
