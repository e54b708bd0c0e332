"""The annealer, against brute force and public tables. Every search is bounded by its slices."""

import pytest

from brute_force import brute_force_front, fitting, front_vectors, make_problem
from ulafit.plugins.hooks import Constraint, Objective
from ulafit.plugins.spaces.free import FreeSpace
from ulafit.plugins.spaces.layouts import parse_sequence
from ulafit.plugins.spaces.tiled import TiledSpace
from ulafit.search.anneal import engine
from ulafit.search.front import Front
from ulafit.search.units import Slice, WorkUnit


def slices(front, count, seed=0, stream=0, open_parts=None):
    """Work up to `count` slices, and yield the cursor after each."""
    parts = front.problem.space.parts if open_parts is None else open_parts
    cursor = ""
    for _ in range(count):
        task = Slice(
            front, WorkUnit("anneal", "", 0, (stream,)), cursor, seed, parts, lambda: False
        )
        cursor = engine.work(task).cursor
        yield cursor


def search(problem, count, until=lambda front: False, **options):
    front = Front(problem)
    for _ in slices(front, count, **options):
        if until(front):
            break
    return front


def best_udof(front):
    return max((array.udof for array in front.arrays), default=0)


TILED = TiledSpace(8, range(2, 6), reach=10)
SPARE = TiledSpace(7, range(2, 5), reach=7, spare=2)
FREE = FreeSpace(6, 17)
SPREAD = Objective("spread", "max", lambda array: sum(gap * gap for gap in array.gaps))
SIGNED = Objective("signed", "max", lambda a: a.weight(2) - 3 * a.weight(1), linear=[-3, 1])
NO_FIVE = Constraint("no_five", lambda array: 5 not in array.gaps)
TWICE = Constraint("twice", lambda array: min(array.weight_function[:-1]) >= 2)

SMALL = {
    "tiled": make_problem(TILED),
    "hole-free": make_problem(TILED, hole_free=True),
    "caps": make_problem(TILED, max_w=(1, 2, 1, 3, 3)),
    "short": make_problem(TiledSpace(6, range(4, 6), reach=12)),
    "spare": make_problem(SPARE, ("udof", "leakage", "aperture")),
    "no udof": make_problem(TILED, ("w1", "w2", "aperture"), min_udof=35),
    "efficiency": make_problem(TILED, ("efficiency", "leakage"), max_aperture=26),
    "signed form": make_problem(TILED, ("udof", SIGNED)),
    "opaque": make_problem(TILED, ("udof", SPREAD)),
    "constraint": make_problem(TILED, constraints=[NO_FIVE]),
    "free": make_problem(FREE, min_udof=15),
    "free hole-free": make_problem(FREE, ("udof", "w1"), hole_free=True),
    "free opaque": make_problem(FREE, (SPREAD,), min_udof=15),
    "free redundant": make_problem(FreeSpace(8, 14), ("udof",), [TWICE]),
    "two sensors": make_problem(FreeSpace(2, 4)),
    "base": make_problem(fitting(10, range(2, 9), base=2)),
    "unequal": make_problem(fitting(10, range(2, 9), base=2, unequal=True, spare=1)),
    "sequence": make_problem(fitting(11, range(2, 10), sequence=parse_sequence("B3 T A1 B2"))),
    "blocks": make_problem(fitting(8, range(2, 6), reach=10, blocks=3)),
}


@pytest.mark.parametrize("name", SMALL)
def test_reaches_the_brute_force_front(name):
    expected = brute_force_front(SMALL[name])
    assert expected
    front = search(SMALL[name], 20, lambda front: front_vectors(front) == expected)
    assert front_vectors(front) == expected


@pytest.mark.parametrize(
    ("n", "udof"), [(24, 393), (32, 699), (35, 831), (44, 1315), (64, 2740), (100, 6660)]
)
def test_reaches_the_best_seen_with_three_single_weights(n, udof):
    """From N = 64, 99% of it."""
    problem = make_problem(TiledSpace(n, range(2, n)), ["udof"], max_w=(1, 1, 1))
    assert best_udof(search(problem, 800, lambda front: best_udof(front) >= udof)) >= udof


@pytest.mark.parametrize("options", [{"max_w": (1, 1)}, {"hole_free": True}])
def test_the_largest_size_gets_an_array(options):
    problem = make_problem(TiledSpace(256, range(2, 256)), ["udof"], **options)
    front = search(problem, 60, lambda front: best_udof(front) > 0)
    assert best_udof(front) > 0
