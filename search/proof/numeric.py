"""A case's claims at one size, against the numeric checker. This refutes, and never proves."""

from itertools import accumulate, islice

from ...core import checker
from ...core.maxima import MAX_APERTURE, MAX_SENSORS
from ...plugins.formula import Case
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
    claims = [
        ("N", case.sensors, measured["n"]),
        ("J", case.consecutive_lags, measured["udof"] // 2),
        *((f"w({lag})", w, measured[f"w{lag}"]) for lag, w in enumerate(case.weights, start=1)),
    ]
    for name, claim, actual in claims:
        if (claimed := claim(r=r, t=t)) != actual:
            detail = f"{name} is {actual}, not the claimed {claimed}"
            return Counterexample(r, t, name, detail, positions)
    return None


def small_counterexample(case: Case) -> Counterexample | None:
    """A counterexample among the first few valid t of each small r."""
    for r in range(13):
        for t in islice((t for t in range(100) if case.admits(r, t)), 3):
            if found := counterexample_at(case, r, t, largest=300):
                return found
    return None
