from dataclasses import replace
from pathlib import Path

import pytest

import ulafit
from storage import DB, RULER, SPARSE, ULA, empty_catalogue, searched, sql  # noqa: F401
from ulafit import Coupling, Design
from ulafit.db.records import MEASURES

PLUGIN = """
from ulafit import Objective, hookimpl

@hookimpl
def ulafit_objectives(register):
    register(Objective("widest", "min", lambda array: max(array.gaps)))
"""
DAMAGE = [
    *(f"{name} = {name} + 1" for name in MEASURES),
    *(f"{name} = 'many'" for name in ("n", "udof", "leakage", "w1", "efficiency")),
    "n = -4",
    "w1 = -99",
    "w2 = 1e308",
    "leakage = 9e999",
    "leakage = leakage * 0.9999",
    "key = '1 1'",
    "key = x'ff'",
    "positions = '[0,1,4,7]'",
    "positions = '[1,2,5,7]'",
    "positions = '[0,4,1,6]'",
    "positions = '[0,1.5,4,6]'",
    "positions = '[0,1,4,1000000000000000000000]'",
    "positions = '0 1 4 6'",
    "positions = '7'",
    "positions = CAST(x'ff' AS TEXT)",
]


def test_a_sound_database_passes(cli):
    strong = Design(ULA.array, Coupling(0.5, 2))
    searched(RULER, replace(strong, values={"leakage": strong.leakage, "udof": 7}))
    outcome = cli("verify", "--json")
    assert (outcome.status, outcome.json["ok"], outcome.json["database_designs"]) == (0, True, 2)


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_wrong_design_is_named_and_never_shown_or_merged(cli, damage):
    searched(SPARSE, RULER, others=[ULA])
    sql(f"UPDATE designs SET {damage} WHERE id = 2")
    outcome = cli("verify")
    assert outcome.status == 1
    assert ["design 1" in outcome.out, "design 2" in outcome.out] == [False, True]
    for coupling in (Coupling(), Coupling(band=5)):
        assert [d.id for d in ulafit.query(coupling=coupling)] == [3, 1]
        assert [d.id for d in ulafit.query(coupling=coupling, pareto=True)] == [3, 1]
        assert [d.id for d in ulafit.query(coupling=coupling, best="efficiency")] == [3]
    with pytest.raises(ulafit.CheckError, match="design 2"):
        ulafit.stored_design(2)
    merged = ulafit.merge(DB, db="new.sqlite")
    rows = ["design 2", *["run 1"] * damage.startswith("key")]  # a run seals its designs' keys
    assert (merged.new_designs, [fault.row for fault in merged.faults]) == (2, rows)


def test_a_query_says_what_it_left_out(cli):
    searched(RULER, ULA)
    sql("UPDATE designs SET udof = 99 WHERE id = 2")
    assert "design 2, which is wrong (udof is 7, not the stored 99)" in cli("query").err


def test_verify_does_not_trust_the_code_that_stored_the_design(monkeypatch):
    monkeypatch.setattr(ulafit.Array, "udof", 99)
    searched(RULER)
    assert "udof is 13" in ulafit.verify().faults[0].problem


@pytest.mark.parametrize(
    ("damage", "row"),
    [
        ("UPDATE objective_values SET value = 15", "udof of design 1"),
        ("UPDATE objective_values SET value = 'x'", "udof of design 1"),
        ("UPDATE objective_values SET n = 5", "udof of design 1"),
        ("UPDATE objectives SET c1 = 7", "udof of design 1"),
        ("DELETE FROM designs", "run_designs with design_id 1"),
        ("DELETE FROM runs", "work_units with run_id 1"),
        ("UPDATE run_designs SET on_front = 0", "run 1"),
        ("UPDATE runs SET status = 'infeasible'", "run 1"),
        ("UPDATE runs SET claim = ''", "run 1"),
        ("UPDATE runs SET n = 5", "run 1"),
        ("UPDATE runs SET request = '{'", "run 1"),
    ],
)
def test_wrong_values_links_and_runs_are_named(damage, row):
    searched(replace(RULER, values={"udof": 13}))
    sql(damage)
    assert row in [fault.row for fault in ulafit.verify().faults]


def test_a_broken_index_is_found(cli):
    searched(RULER)
    ((page,),) = sql("SELECT rootpage FROM sqlite_master WHERE name = 'designs_by_w2'")
    ((size,),) = sql("PRAGMA page_size")
    with DB.open("r+b") as file:
        file.seek((page - 1) * size)
        file.write(bytes(size))
    assert cli("verify").status == 1
    assert ulafit.merge(DB, db="rescued.sqlite").new_designs == 1
    assert cli("verify", "--db", "rescued.sqlite").status == 0


def test_a_plugins_values_are_recomputed_when_it_is_loaded(cli):
    Path("gaps.py").write_text(PLUGIN)
    cli("add", "0 1 4 6", "--objective", "widest", "--plugin", "gaps.py")
    assert cli("verify", "--plugin", "gaps.py").status == 0
    sql("UPDATE objective_values SET value = 2")
    assert "widest of design 1" in cli("verify", "--plugin", "gaps.py").out
    assert "'widest' were not recomputed" in cli("verify").err
