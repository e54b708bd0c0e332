"""What is stored of a design and of a run, and the check that a stored design must pass."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from operator import mul
from typing import Any

from ulafit.core import checker
from ulafit.core.array import Array
from ulafit.core.coupling import Coupling
from ulafit.core.errors import CheckError

# The stored leakage is for this coupling. It is part of the stored formats.
STORED_COUPLING = Coupling(0.3, 100)
WEIGHTS = tuple(f"w{lag}" for lag in range(1, 9))
MEASURES = ("n", "udof", "aperture", "hole_free", "efficiency", "leakage", *WEIGHTS)
BUILT_IN_DIRECTIONS = {
    "udof": "max",
    "leakage": "min",
    "w1": "min",
    "w2": "min",
    "w3": "min",
    "aperture": "min",
    "efficiency": "max",
}


@dataclass(frozen=True)
class Run:
    """One search. `claim` is empty until it has finished."""

    run: int
    n: int
    status: str
    claim: str
    space: Mapping[str, Any]
    engine: str
    seed: int
    versions: Mapping[str, Any]
    started: str  # ISO 8601, UTC
    seconds: float


@dataclass(frozen=True)
class StoredRun(Run):
    """A run with all that is needed to resume it."""

    request: Mapping[str, Any]
    units: Mapping[str, str | None]  # a cursor, or None if the unit is closed
    arrays: tuple[Array, ...]


@cache
def inverse_squares(count: int) -> tuple[tuple[int, ...], int]:
    """1/d² for d = 1..count, as numerators and their common denominator."""
    denominator = math.lcm(*range(1, count + 1)) ** 2
    return tuple(denominator // lag**2 for lag in range(1, count + 1)), denominator


def ranking_leakage(n: int, weights: Sequence[int]) -> float:
    """The leakage at the stored c1 of the given w(1), w(2), ...

    Any other c1 > 0 ranks the arrays of one N in the same order. The sum is taken in integers, so
    that arrays of equal leakage get the same float and rounding puts no false point on a front.
    """
    numerators, denominator = inverse_squares(len(weights))
    energy = 2 * STORED_COUPLING.c1**2 * (sum(map(mul, weights, numerators)) / denominator)
    return math.sqrt(energy / (n + energy))


def measures_of(array: Array) -> dict[str, float]:
    weights = array.weights(STORED_COUPLING.band)
    return {
        "n": array.n,
        "udof": array.udof,
        "aperture": array.aperture,
        "hole_free": array.hole_free,
        "efficiency": array.efficiency,
        "leakage": ranking_leakage(array.n, weights),
        **dict(zip(WEIGHTS, weights, strict=False)),
    }


def key_of(array: Array) -> str:
    """Text that an array shares with its mirror image and with no other."""
    return array.canonical().spacings


def positions_text(array: Array) -> str:
    return json.dumps(array.positions, separators=(",", ":"))


def checked_array(record: Mapping[str, Any]) -> Array:
    """The array of a stored design, or a CheckError that says what is wrong with the record."""
    try:
        positions = json.loads(record["positions"])
        array = Array(positions)
    except (TypeError, ValueError, RecursionError):
        raise CheckError("its positions are not a list of distinct whole numbers") from None
    actual = checker.recompute(positions, STORED_COUPLING.c1, STORED_COUPLING.band)
    for name in MEASURES:
        confirm_value(name, record[name], actual[name])
    if record["key"] != key_of(array):
        raise CheckError("its key does not match its positions")
    return array


def confirm_value(name: str, stored: object, actual: float) -> None:
    if not (isinstance(stored, int | float) and math.isclose(stored, actual, rel_tol=1e-9)):
        raise CheckError(f"{name} is {actual}, not the stored {stored!r}")
