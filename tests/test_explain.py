from functools import cache
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ulafit
from ulafit import Array, Polynomial
from ulafit.cli.array_text import lag_list
from ulafit.core.notation import parse_rows
from ulafit.core.split import fewest_sub_ulas

arrays = st.lists(st.sampled_from([1, 1, 2, 3, 7, 7]), min_size=1, max_size=14).map(Array.from_gaps)


@cache
def fewest_by_brute_force(positions):
    heads = (
        length
        for length in range(1, len(positions) + 1)
        if len({b - a for a, b in pairwise(positions[:length])}) <= 1
    )
    return 1 + min(fewest_by_brute_force(positions[k:]) for k in heads) if positions else 0


@given(arrays)
def test_the_split_is_the_array_in_the_fewest_blocks(array):
    blocks = fewest_sub_ulas(array)
    assert tuple(position for block in blocks for position in block.positions) == array.positions
    assert len(blocks) == fewest_by_brute_force(array.positions)


@given(arrays)
def test_the_parts_and_the_ranges_sum_to_the_weight_function(array):
    explanation = ulafit.explain(array)
    weights = Polynomial(dict(enumerate(array.weights(array.aperture), start=1)))
    assert sum((part.polynomial for part in explanation.parts), Polynomial({})) == weights
    assert sum(explanation.ranges.values(), Polynomial({})) == weights
    assert explanation.weight_polynomial == weights + weights.reflected() + Polynomial({0: array.n})
    assert sum((b.polynomial for b in explanation.blocks), Polynomial({})) == explanation.polynomial


@pytest.mark.parametrize("n", [17, 24, 35, 44, 100])
def test_uf3bl_splits_as_in_the_paper(n):
    explanation, base = ulafit.explain(f"uf3bl:{n}"), (n - 5) // 6
    assert explanation.sequence == "B3 A1 T B3 A2 B3"
    assert explanation.gaps == (4, 3 * base + 2, 3, 4, 3)
    assert explanation.transfer.spacing == 3 * base + 5
    assert [s.residue for s in explanation.end_sensors] == list(range(1, 3 * base + 5))


@pytest.mark.parametrize("n", [32, 35, 44, 100])
def test_uf4bl_splits_as_in_the_paper(n):
    explanation = ulafit.explain(f"uf4bl:{n}")
    assert explanation.sequence == "A3 B4 A1 B4 T B4 A2 B4"
    assert explanation.gaps == (4, 5, 6, 8, 7, 3, 5)


def test_each_pair_lies_in_its_range():
    ranges = ulafit.explain("0 1 10 20 30 33 35").ranges
    assert ranges["near-end"] == Polynomial.of([1, 2])
    assert ranges["far-end"] == Polynomial.of([32, 33, 34, 35])
    assert str(ranges["near-end"]) == "x + x^2"


@pytest.mark.parametrize(
    ("array", "hole", "cause"),
    [
        ("0 1 4 8 12", 2, "no end sensor holds"),
        ("0 1 2 7 10 13 16", 4, "the sensor at 0 start at 7"),
        ("0 1 3 5 7 12", 8, "T's own lags stop at 6"),
        ("uf3bl:17", 83, "stop at 72"),
    ],
)
def test_the_first_hole_is_traced(array, hole, cause):
    explanation = ulafit.explain(array)
    assert explanation.first_hole == hole
    assert cause in explanation.first_hole_cause


@given(st.sets(st.integers(1, 40), min_size=1, max_size=10).map(sorted))
def test_a_list_of_lags_reads_back(lags):
    assert parse_rows(lag_list(lags)) == [lags]


def test_the_command(cli):
    assert "B3 A1 T B3 A2 B3" in cli("explain", "uf3bl:17").out
    assert "13:11:79 16:11:82" in cli("explain", "uf3bl:17").out
    assert "hole-free" in cli("explain", "0 1").out
    document = cli("explain", "uf3bl:17", "--json").json
    assert document["first_hole"] == 83
    assert sum(weight for part in document["coarrays"] for _, weight in part["lags"]) == 17 * 8
