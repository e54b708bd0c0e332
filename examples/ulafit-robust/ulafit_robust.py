"""An example ulafit plugin: arrays that survive a sensor's failure."""

from collections.abc import Callable, Iterator

import numpy as np

from ulafit import Array, Constraint, Family, Objective, Space, hookimpl


def twin_nested(n: int) -> list[int] | None:
    """A dense ULA of a sensors at each end, joined by a sparse one of spacing a."""
    if n < 5:
        return None
    a = max(range(2, (n + 1) // 2), key=lambda a: a * (n - 2 * a + 1))
    aperture = a * (n - 2 * a + 1)
    return sorted({*range(a), *range(0, aperture + 1, a), *range(aperture - a + 1, aperture)})


def twin_ends(n: int, spacing: int) -> Iterator[list[int]]:
    """A dense ULA at each end, of any two sizes, joined by a sparse one of this spacing."""
    for left in range(1, n):
        for right in range(n - left):
            sparse = [left - 1 + spacing * step for step in range(1, n - left - right + 1)]
            yield [*range(left), *sparse, *range(sparse[-1] + 1, sparse[-1] + 1 + right)]


def essential_sensors(array: Array) -> list[int]:
    """The sensors whose failure loses a lag: those that take part in every pair at some lag."""
    positions = np.array(array.positions)
    essential = []
    for sensor in array.positions:
        lags, pairs = np.unique(np.abs(positions[positions != sensor] - sensor), return_counts=True)
        if (array.weight_function[lags] == pairs).any():
            essential.append(sensor)
    return essential


def fragility(array: Array) -> float:
    """The share of the sensors that are essential."""
    return len(essential_sensors(array)) / array.n


def survives_a_failure(array: Array) -> bool:
    """Keeps its lags when any inner sensor fails."""
    return essential_sensors(array) == [0, array.aperture]


@hookimpl
def ulafit_families(register: Callable[[Family], None]) -> None:
    register(Family("twin_nested", "An example plugin", twin_nested, published=False))


@hookimpl
def ulafit_objectives(register: Callable[[Objective], None]) -> None:
    register(Objective("fragility", "min", fragility))
    register(Objective("close_pairs", "min", lambda array: sum(array.weights(3)), linear=[1, 1, 1]))


@hookimpl
def ulafit_constraints(register: Callable[[Constraint], None]) -> None:
    register(Constraint("survives_a_failure", survives_a_failure))


@hookimpl
def ulafit_spaces(register: Callable[[Space], None]) -> None:
    about = "Two dense ULAs joined by a sparse one"
    register(Space("twin_ends", about, parts=lambda n: range(2, n + 1), arrays=twin_ends))
