"""The families for an engineer's limits: hole-free, with no close pairs, or robust."""

import json
from itertools import combinations
from pathlib import Path

import pytest

from ulafit.plugins.registry import load_plugins

LITERATURE = json.loads((Path(__file__).parent / "data" / "literature.json").read_text())


@pytest.fixture
def build():
    plugins = load_plugins()
    return lambda name, n: plugins.variants(name, n).get("default")


def lags(positions):
    return {b - a for a, b in combinations(positions, 2)}


@pytest.mark.parametrize("name", LITERATURE)
def test_a_family_has_the_reference_positions(name, build):
    for n, positions in LITERATURE[name].items():
        assert list(build(name, int(n)).positions) == positions


@pytest.mark.parametrize(
    ("name", "first", "slope", "offset"),
    [
        ("z1", 2, 2, 3),
        ("z2_1", 2, 3, 7),
        ("z2_2", 2, 3, 7),
        ("z3_1", 2, 4, 13),
        ("z3_2", 2, 4, 13),
        ("z4", 3, 3, 7),
        ("z5", 3, 4, 13),
        ("z6", 3, 5, 21),
    ],
)
def test_an_augmented_ula_has_its_published_run(name, first, slope, offset, build):
    for n in range(6, 80):
        array = build(f"kv_{name}", n)
        assert min(array.gaps) == first
        assert lags(array.positions) >= set(range(first, slope * n - offset + 1))


@pytest.mark.parametrize(("name", "factor"), [("w1_1", 2), ("w1_2", 2), ("w2", 3)])
def test_a_stretched_nested_array_has_its_published_run(name, factor, build):
    for n in range(7, 80):
        b = int((n + 1) / (2 * factor) + 0.5)
        array = build(f"kv_{name}", n)
        assert min(array.gaps) == factor
        assert lags(array.positions) >= set(range(factor, factor * b * (n - factor * b + 1)))


@pytest.mark.parametrize(("name", "spacing", "start"), [("spaced2", 2, 14), ("spaced3", 3, 21)])
def test_a_spaced_family_has_a_longer_run_than_the_published_ones(name, spacing, start, build):
    for n in range(start, 101):
        ours = build(name, n)
        theirs = [build(each, n) for each in LITERATURE if each.startswith("kv_")]
        assert min(ours.gaps) >= spacing
        assert ours.run_length > max(
            each.run_length for each in theirs if min(each.gaps) >= spacing
        )
    assert build(name, 600).run_length > 0.33 * 600**2


def test_the_command_shows_a_run_that_the_udof_hides(cli):
    assert "lags 2..193, length 192" in cli("family", "spaced2", "-n", 24).out
    assert "longest run" not in cli("family", "four_r", "-n", 24).out


def test_four_r_is_hole_free_with_one_close_pair(build):
    for n in range(9, 121):
        r, array = (n + 3) // 6, build("four_r", n)
        assert (array.udof, array.hole_free, array.weight(1)) == (8 * r * (n - 3 * r) - 3, True, 1)


@pytest.mark.parametrize(
    ("name", "sizes"), [("two_fra", range(11, 50)), ("symmetric_nested", range(6, 50, 2))]
)
def test_a_robust_array_loses_no_lag_with_any_inner_sensor(name, sizes, build):
    assert [n for n in range(2, 50) if build(name, n)] == list(sizes)
    for n in sizes:
        positions = build(name, n).positions
        for failed in positions[1:-1]:
            assert lags(p for p in positions if p != failed) == set(range(1, positions[-1] + 1))
