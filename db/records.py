"""What is stored of a design and of a run, and the check that a stored design must pass."""

import json
import math
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from operator import mul
from typing import Any

from ..core.array import Array
from ..core.checker import recompute
from ..core.coupling import Coupling
from ..core.design import Claim
from ..core.errors import CheckError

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

Record = Mapping[str, Any]  # a design as stored: its key, positions, source and MEASURES


@dataclass
class Details:
    """What the catalogue or the database says of a design, beyond its measures."""

    source: str
    claims: list[Claim] = field(default_factory=list)
    values: dict[str, float] = field(default_factory=dict)  # of plugins' objectives
    id: int | None = None


@dataclass(frozen=True)
class Fault:
    """A stored row that is wrong."""

    row: str
    problem: str


@dataclass(frozen=True)
class Merged:
    """What a merge brought in, and the wrong rows that it left out."""

    new_designs: int
    known_designs: int
    new_claims: int
    faults: tuple[Fault, ...]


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
    return leakage_of_sum(n, sum(map(mul, weights, numerators)) / denominator)


def leakage_of_sum(n: int, total: float) -> float:
    """The leakage at the stored c1, from the sum of w(d)/d²."""
    energy = 2 * STORED_COUPLING.c1**2 * total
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
    gaps, spacings = array.gaps, array.spacings
    return spacings if gaps <= gaps[::-1] else " ".join(reversed(spacings.split()))


def positions_text(array: Array) -> str:
    return json.dumps(array.positions, separators=(",", ":"))


def checked_array(record: Record) -> Array:
    """The array of a database row, or a CheckError that says what is wrong with the row."""
    try:
        positions = json.loads(record["positions"])
        array = Array(positions)
    except (TypeError, ValueError, RecursionError):
        raise CheckError("its positions are not a list of distinct whole numbers") from None
    if list(array.positions) != positions:
        raise CheckError("its positions do not rise from 0")
    confirm_measures(record, measures_of(array))
    if record["key"] != key_of(array):
        raise CheckError("its key does not match its positions")
    return array


def confirm_with_checker(stored: Record, array: Array) -> None:
    confirm_measures(stored, recompute(array.positions, STORED_COUPLING.c1, STORED_COUPLING.band))


def confirm_measures(stored: Record, actual: Mapping[str, float]) -> None:
    for name, value in actual.items():
        if not (is_number(stored[name]) and math.isclose(stored[name], value, rel_tol=1e-9)):
            raise CheckError(f"{name} is {value}, not the stored {stored[name]!r}")


def is_number(value: object) -> bool:
    """SQLite lets anything into a numeric column."""
    return isinstance(value, int | float) and abs(value) <= sys.float_info.max


def as_reported(claim: Claim) -> Claim:
    """The same claim, as something that we were told."""
    if claim.status == "reported":
        return claim
    return Claim("reported", f"Reported as {claim.status}: {claim.text}", claim.by)
