"""Whatever 0.1.0 stored opens whole. make_data.py had the release write these files."""

import json
from pathlib import Path

import numpy as np
import pandas
import pytest
from program import move_in
from scipy.io import loadmat
from sittings import front, sittings_to_close, sql
from snapshots import assert_offers, load, take

import ulafit

RUNS = load("unfinished.json")
UF3BL_17 = (0, 3, 7, 8, 16, 27, 38, 49, 60, 71, 82, 85, 88, 92, 94, 97, 100)


@pytest.fixture(autouse=True)
def files(isolated):
    move_in()


def flat(rows):
    return [value for row in rows for value in row]


@pytest.mark.parametrize("db", ["finished.sqlite", "unfinished.sqlite"])
def test_every_design_and_run_is_read_and_verified(db):
    rows = sql(db, "SELECT id, n, udof, aperture FROM designs")
    runs = sql(db, "SELECT id, n, status, claim FROM runs")
    designs = ulafit.query(only="database", db=db)
    assert sorted((d.id, d.n, d.udof, d.aperture) for d in designs) == sorted(rows)
    assert sorted((r.run, r.n, r.status, r.claim) for r in ulafit.list_runs(db)) == sorted(runs)
    assert ulafit.merge(db, db="new.sqlite").new_designs == len(rows)
    ulafit.add("0 1 50", db=db)  # a write may upgrade the file
    checked = ulafit.verify(db=db, plugins=ulafit.load_plugins(["plugin.py"]))
    assert (checked.faults, checked.unchecked) == ((), ())
    assert checked.database_designs == len(rows) + 1


def test_finished_runs_keep_their_results():
    db = "finished.sqlite"
    for run, status in sql(db, "SELECT id, status FROM runs"):
        on_front = "SELECT design_id FROM run_designs WHERE on_front AND run_id = ?"
        ids = flat(sql("my.sqlite", on_front, run))
        result = ulafit.resume(run, work=0, db=db)
        assert (result.status, result.open) == (status, ())
        assert sorted(design.id for design in result.designs) == sorted(ids)
        assert all(ulafit.stored_design(id, db).claims[0].status == status for id in ids)


def test_a_reported_claim_stays_reported():
    ((design_id,),) = sql("my.sqlite", "SELECT design_id FROM reports WHERE text LIKE '%five.'")
    design = ulafit.stored_design(design_id, "my.sqlite")
    assert ulafit.Claim("reported", "The best of five.", "the lab") in design.claims


@pytest.mark.parametrize(
    "name, best", {"widest_gap": 3, "longest_run": 101, "margin": 2.7, "sidelobe": 2}.items()
)
def test_a_plugins_values_stay_its_own_without_the_plugin(name, best):
    for _ in ("as written", "after a write"):
        (design,) = ulafit.query(5, best=name, only="database", db="my.sqlite")
        assert design.values[name] == pytest.approx(best)
        checked = ulafit.verify(db="my.sqlite")
        assert checked.ok and name in checked.unchecked
        ulafit.add("0 1 50", db="my.sqlite")


@pytest.mark.parametrize("name", RUNS)
def test_an_unfinished_run_keeps_its_front_and_its_closed_parts(name):
    stored = RUNS[name]
    result = ulafit.resume(stored["run"], work=0, db="unfinished.sqlite")
    assert flat(front(result)) == pytest.approx(flat(stored["front"]))
    closed = {part for first, last in result.closed for part in range(first, last + 1)}
    assert all(closed >= set(range(first, last + 1)) for first, last in stored["closed"])
    assert result.open


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in RUNS if "proven" in RUNS[name]])
def test_an_unfinished_run_ends_as_the_release_would_end_it(name):
    result = ulafit.resume(RUNS[name]["run"], work=1000, jobs=1, db="unfinished.sqlite")
    assert result.status == RUNS[name]["status"] == "proven"
    assert flat(front(result)) == pytest.approx(flat(RUNS[name]["proven"]))
    assert ulafit.verify(db="unfinished.sqlite").ok


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in RUNS if RUNS[name].get("places_save_work")])
def test_an_unfinished_run_goes_on_from_its_stored_places(name):
    kept, forgotten = (
        sittings_to_close("unfinished.sqlite", RUNS[name]["run"], forget_places=forget)
        for forget in (False, True)
    )
    assert kept < forgotten or forgotten == 1


@pytest.mark.slow
def test_an_annealed_run_loses_nothing():
    result = ulafit.resume(RUNS["anneal"]["run"], work=1, jobs=1, db="unfinished.sqlite")
    assert result.status == "best_found"
    for udof, leakage in RUNS["anneal"]["front"]:
        assert any(d.udof >= udof and d.leakage <= leakage + 1e-12 for d in result.designs)


def test_a_recipe_runs():
    results = list(ulafit.run_recipe("recipe.toml"))
    assert [result.n for result in results] == [4, 5, 6, 6]
    assert [result.designs[0].udof for result in results[:3]] == [13, 19, 25]
    assert {(result.space["c1"], result.space["band"]) for result in results} == {(0.2, 10)}


def test_a_family_file_builds_and_proves():
    plugins = ulafit.load_plugins(family_files=["family.toml"])
    assert all(ulafit.family("mine", n, plugins=plugins).weights[0] == 1 for n in range(12, 30))
    assert ulafit.prove("family.toml").status == "proved"


@pytest.mark.parametrize("kind", ["csv", "json", "mat", "npy"])
@pytest.mark.parametrize("name", ["plain", "radio", "sound"])
def test_an_export_reads_back(name, kind):
    assert ulafit.resolve(f"exports/{name}.{kind}").positions == UF3BL_17


@pytest.mark.parametrize("kind", ["csv", "json", "mat", "npy"])
@pytest.mark.parametrize("name, wave", [("plain", {}), ("sound", {"frequency": 1e3, "speed": 343})])
def test_an_export_still_holds_what_other_programs_read(name, wave, kind):
    read = {
        "csv": lambda path: pandas.read_csv(path).to_dict("list"),
        "json": lambda path: json.loads(Path(path).read_text("utf-8")),
        "mat": lambda path: {k: v.tolist() for k, v in loadmat(path).items() if k[0] != "_"},
        "npy": lambda path: np.load(path).tolist(),
    }[kind]
    written = ulafit.export("uf3bl:17", f"new.{kind}", **wave)
    assert_offers(read(written), take(read(f"exports/{name}.{kind}"), "(?!source).*"))
