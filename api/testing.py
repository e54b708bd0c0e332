"""For plugin authors' own tests: `check_plugin` holds a plugin to the whole contract."""

import math
import os
import random
from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import combinations, pairwise

from ulafit.core.array import Array
from ulafit.core.errors import PluginError
from ulafit.plugins import loading
from ulafit.plugins.hooks import Objective
from ulafit.plugins.registry import KINDS, Registry

_SAMPLE_SIZES = (2, 3, 5, 8, 13, 24)


def check_plugin(plugin: object, *, sizes: Iterable[int] = range(2, 65)) -> None:
    """Raise PluginError at the first breach. `plugin` is a module, or the path of a Python file.

    It must load and clash with no built-in. Each family must build N distinct whole positions, the
    same each time, for at least one of `sizes`, and None for the rest. Objectives and constraints
    must be repeatable and the same for mirror images, and a linear form must rank like `measure`.
    Those are tried on sample arrays, so passing is evidence and not proof.
    """
    if isinstance(plugin, str | os.PathLike):
        source = loading.file_source(loading.existing_file(plugin, "plugin"))
    else:
        source = loading.Source(getattr(plugin, "__name__", type(plugin).__name__), lambda: plugin)
    registry = Registry([*loading.built_in_sources(), source])
    families, objectives, constraints = (
        [entry for entry in registry.entries(kind) if not entry.built_in] for kind in KINDS
    )
    if registry.problems:
        raise PluginError("; ".join(registry.problems))
    if not (families or objectives or constraints):
        raise PluginError(f"plugin {source.origin} registers nothing")

    sizes = list(sizes)
    for entry in families:
        built = [registry.variants(entry.name, n) for n in sizes]
        if not any(built):
            raise PluginError(f"{entry.label} has no array at any of the sizes tried")
        if built != [registry.variants(entry.name, n) for n in sizes]:
            raise PluginError(f"{entry.label} builds different arrays each time")
    for n in _SAMPLE_SIZES if objectives or constraints else ():
        arrays = _samples(registry, n)
        for entry in constraints:
            _check_symmetry(entry.label, registry.constraint(entry.name).test, arrays)
        for entry in objectives:
            objective = registry.objective(entry.name)
            _check_symmetry(entry.label, objective.measure, arrays)
            _check_linear_form(entry.label, objective, arrays)


def _samples(registry: Registry, n: int) -> list[Array]:
    """The known families, every dense array with a few sites to spare, and some sparse ones."""
    chance = random.Random(n)
    spare = 5 if n <= 8 else 1
    dense = [Array([0, *rest]) for rest in combinations(range(1, n + spare), n - 1)]
    sparse = [
        Array(chance.sample(range(width), n))
        for width in (2 * n, n * n, 10 * n * n)
        for _ in range(20)
    ]
    return [*(array for _, _, array in registry.arrays(n)), *dense, *sparse]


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
