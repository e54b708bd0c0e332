"""The shipped catalogue: every entry checked, and held against the families and public tables."""

import runpy
from functools import cache
from itertools import pairwise
from pathlib import Path

import pytest

import ulafit
from ulafit.core.limits import Limits
from ulafit.db import catalogue
from ulafit.db.store import Store

ROOT = Path(__file__).parents[1]
SIZES = [*range(4, 65), 72, 80, 96, 100, 128]
LIMITS = [Limits((1,) * caps, hole_free=holes) for holes in (False, True) for caps in range(5)]


@cache
def best(n, bounds):
    limits = {"max_w": bounds.max_w, "hole_free": bounds.hole_free}
    return next(iter(ulafit.query(n, **limits, best="udof", only="catalogue")), None)


def is_as_good(one, other):
    return one.udof >= other.udof and one.leakage <= other.leakage + 1e-12


@pytest.mark.parametrize("n", SIZES)
def test_every_shipped_entry_passes_the_checker(n, tmp_path):
    designs = catalogue.read(n)  # making a Design runs the checker
    assert designs and all(design.claims for design in designs)
    claims = {claim for design in designs for claim in design.claims}
    assert all((c.status, c.scope.n) == (c.scope.status, n) for c in claims)
    rewritten = catalogue.write(n, designs, tmp_path)
    assert rewritten.read_text() == (catalogue.FOLDER / rewritten.name).read_text()


@pytest.mark.parametrize("n", SIZES)
def test_no_family_beats_an_entry_under_its_limits(n):
    front = ulafit.query(n, pareto=True, only="catalogue")
    for family in ulafit.load_plugins().designs(n):
        assert family.udof <= n * n / 2 or any(is_as_good(each, family) for each in front)
        for bounds in (each for each in LIMITS if each.admits(family.array)):
            assert best(n, bounds).udof > family.udof or is_as_good(best(n, bounds), family)


@pytest.mark.parametrize("bounds", LIMITS[:-2])
def test_more_sensors_give_more_udof(bounds):
    assert all(best(a, bounds).udof < best(b, bounds).udof for a, b in pairwise(SIZES))


def test_the_most_lags_are_those_that_the_results_page_says():
    a005488 = [6, 9, 13, 18, 24, 29, 37, 45, 51, 61, 70, 79, 93, 101, 113, 127]
    differing = [n for n, lags in enumerate(a005488, 4) if best(n, Limits()).udof // 2 != lags]
    assert differing == [16, 19]


@pytest.mark.parametrize("n", range(4, 11))
def test_a_search_from_nothing_confirms_the_proofs_of_the_tiled_space(n):
    for caps in ((), (1, 1), (1, 1, 1, 1)):
        result = ulafit.search_arrays(n, max_w=caps, objectives=["udof"], engine="exact", cold=True)
        entry = best(n, Limits(caps))
        asked = (result.scope.domain, ("udof",))
        (claim,) = [c for c in entry.claims if (c.scope.domain, c.scope.objectives) == asked]
        found = result.designs[0].udof if result.designs else 0
        assert found == entry.udof if claim.status == "proven" else found <= entry.udof


def test_a_search_under_another_band_lends_the_catalogue_no_claim():
    script = runpy.run_path(str(ROOT / "runs" / "make_catalogue.py"))

    def claims(band):
        run = ulafit.search_arrays(10, band=band, engine="exact").run
        with Store(None) as store:
            return [design.claims for design in script["entries_of"](10, [store.load_run(run)])]

    assert (any(claims(100)), any(claims(1))) == (True, False)


def test_the_results_page_is_that_of_the_catalogue():
    script = runpy.run_path(str(ROOT / "runs" / "make_results.py"))
    assert script["page"]() == script["PAGE"].read_text("utf-8")


def test_the_catalogue_is_small():
    assert catalogue.sizes() == SIZES
    assert sum(path.stat().st_size for path in catalogue.FOLDER.glob("*")) < 5_000_000
