"""A case's claims at one size, against the numeric checker. This refutes, and never proves."""

from itertools import accumulate, islice

import numpy as np

from ...core import checker
from ...core.maxima import MAX_APERTURE, MAX_SENSORS
from ...plugins.formula_case import Case
from .verdict import Counterexample


def counterexample_at(
    case: Case, r: int, t: int, largest: int = MAX_SENSORS
) -> Counterexample | None:
    """None if the point is not valid, the claims hold there, or the array is too large to check."""
    if not case.admits(r, t):
        return None
    if fault := case.fault(r, t):
        return Counterexample(r, t, "gaps", fault)
    runs = case.gap_runs(r, t)
    sensors = 1 + sum(count for _, count in runs)
    if sensors < 2:
        return Counterexample(r, t, "gaps", "there is only one sensor")
    if sensors > largest or sum(gap * count for gap, count in runs) > MAX_APERTURE:
        return None
    positions = tuple(accumulate((gap for gap, count in runs for _ in range(count)), initial=0))
    measured = checker.recompute(positions)
    first, last = case.first_lag(r=r, t=t), case.last_lag(r=r, t=t)
    faults = {"N": _mismatch("N", measured["n"], case.sensors(r=r, t=t))}
    if case.lags_key == "J":
        faults["J"] = _mismatch("J", measured["udof"] // 2, last)
    else:
        faults["run"] = _run_fault(positions, first, last)
    for lag, weight in enumerate(case.weights, start=1):
        faults[f"w({lag})"] = _mismatch(f"w({lag})", measured[f"w{lag}"], weight(r=r, t=t))
    if case.hole_free not in (None, measured["hole_free"]):
        faults["hole_free"] = f"the array is {'not ' if case.hole_free else ''}hole-free"
    found = (Counterexample(r, t, name, why, positions) for name, why in faults.items() if why)
    return next(found, None)


def _mismatch(name: str, actual: float, claimed: int) -> str | None:
    return None if actual == claimed else f"{name} is {actual}, not the claimed {claimed}"


def _run_fault(positions: tuple[int, ...], first: int, last: int) -> str | None:
    if not 1 <= first <= last:
        return f"{first}..{last} is not a run of positive lags"
    lags = set(np.subtract.outer(positions, positions).ravel().tolist()) - {0}
    if hole := next((lag for lag in range(first, last + 1) if lag not in lags), None):
        return f"the lag {hole} is missing from the claimed run {first}..{last}"
    if more := next((lag for lag in (first - 1, last + 1) if lag in lags), None):
        return f"the lag {more} is present too, so the run is longer than {first}..{last}"
    return None


def small_counterexample(case: Case) -> Counterexample | None:
    """A counterexample among the first few valid t of each small r."""
    for r in range(13):
        for t in islice((t for t in range(100) if case.admits(r, t)), 3):
            if found := counterexample_at(case, r, t, largest=300):
                return found
    return None
