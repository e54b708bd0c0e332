"""What a proof relies on in a plugin: that it keeps its contract, and that it has not changed."""

import hashlib
import inspect
import math
import random
from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import combinations, pairwise
from pathlib import Path

from ..core.array import Array
from ..core.coupling import Coupling
from ..core.errors import PluginError
from ..core.limits import Limits
from .hooks import Objective
from .registry import Entry, Item, Registry

_NO_LIMITS = Limits()


def spot_check(
    registry: Registry,
    objectives: Iterable[str],
    constraints: Iterable[str],
    coupling: Coupling,
    n: int,
    most: int = 10_000,
    limits: Limits = _NO_LIMITS,
    found: Iterable[Array] = (),
) -> None:
    """Raise PluginError if one of these breaks its contract on `found`, or on some samples.

    They are asked only about arrays within the limits, and an objective only about those that
    pass the constraints.
    """
    entries = _third_party(registry, objectives, constraints, coupling)
    arrays = list(filter(limits.admits, _samples(registry, n, limits))) if entries else []
    arrays = [*arrays[:: 1 + len(arrays) // most], *found]
    for entry in sorted(entries, key=lambda each: each.kind != "constraint"):
        if entry.kind == "constraint":
            _check_symmetry(entry.label, test := registry.constraint(entry.name).test, arrays)
            arrays = list(filter(test, arrays))
        else:
            objective = registry.objective(entry.name, coupling)
            _check_symmetry(entry.label, objective.measure, arrays)
            _check_linear_form(entry.label, objective, arrays)


def fingerprints(
    registry: Registry,
    objectives: Iterable[str],
    constraints: Iterable[str],
    coupling: Coupling,
    spaces: Iterable[str] = (),
) -> dict[str, str]:
    """For each that is not built in, a digest of its package's version and of its source file."""
    digests = {}
    for entry in _third_party(registry, objectives, constraints, coupling, spaces):
        item, digest = entry.item, hashlib.sha256()
        if isinstance(item, Objective):
            linear = None if item.linear is None else list(map(str, item.linear))
            digest.update(repr((item.direction, linear)).encode())
        if entry.origin in registry.files:
            source: str | None = entry.origin
        else:
            digest.update(entry.origin.encode())
            code = [value for value in vars(item).values() if callable(value)][-1]
            source = getattr(inspect.getmodule(code), "__file__", None)
        if source and Path(source).is_file():
            digest.update(Path(source).read_bytes().replace(b"\r\n", b"\n"))
        digests[f"{entry.kind} {entry.name}"] = digest.hexdigest()[:16]
    return digests


def _third_party(
    registry: Registry,
    objectives: Iterable[str],
    constraints: Iterable[str],
    coupling: Coupling,
    spaces: Iterable[str] = (),
) -> list[Entry[Item]]:
    named = [
        *(registry.find("objective", name, coupling) for name in objectives),
        *(registry.find("constraint", name) for name in constraints),
        *(registry.find("space", name) for name in spaces),
    ]
    return [entry for entry in named if not entry.built_in]


def _samples(registry: Registry, n: int, limits: Limits) -> list[Array]:
    """The families, every dense array with a few sites to spare, and some sparse ones."""
    chance = random.Random(n)
    spare = 5 if n <= 8 else 1
    dense = [Array([0, *rest]) for rest in combinations(range(1, n + spare), n - 1)]
    sparse = [
        Array(chance.sample(range(width), n))
        for width in (
            2 * n,
            n * n,
            10 * n * n,
            *[max(n, (limits.longest or 0) + 1)] * bool(limits.longest),
        )
        for _ in range(20)
    ]
    known = [array for _, _, array in registry.arrays(n)]
    # Under tight limits, hardly any others but these are left.
    shifted = [
        Array([*array.positions[:-1], array.aperture + step])
        for array in (known if limits != _NO_LIMITS else ())
        for step in (1, 2, 3)
    ]
    return [*known, *shifted, *dense, *sparse]


def _check_symmetry(label: str, judge: Callable[[Array], float], arrays: list[Array]) -> None:
    for array in arrays:
        value = judge(array)
        if judge(array) != value:
            raise PluginError(f"{label} changes between calls on {list(array.positions)}")
        if not _close(mirrored := judge(array.mirrored()), value):
            raise PluginError(
                f"{label} gives {value} for {list(array.positions)} but {mirrored} for its mirror "
                "image, which is the same design"
            )


def _check_linear_form(label: str, objective: Objective, arrays: list[Array]) -> None:
    if objective.linear is None:
        return
    form = [Fraction(coefficient) for coefficient in objective.linear]

    def weighted_sum(array: Array) -> Fraction:
        return sum((c * w for c, w in zip(form, array.weights(len(form)), strict=True)), Fraction())

    ranked = sorted((weighted_sum(a), objective.measure(a), a.positions) for a in arrays)
    for (low_sum, low, first), (high_sum, high, second) in pairwise(ranked):
        if not (_close(low, high) if _close(float(low_sum), float(high_sum)) else low < high):
            raise PluginError(
                f"the linear form of {label} disagrees with its measure: {list(first)} and "
                f"{list(second)} have the sums {float(low_sum):g} and {float(high_sum):g}, but "
                f"measure {low:g} and {high:g}"
            )


def _close(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-9, abs_tol=1e-12)
