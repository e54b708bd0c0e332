from dataclasses import replace
from pathlib import Path

import pytest

import ulafit
from storage import (
    DB,
    RULER,
    SPARSE,
    ULA,
    empty_catalogue,  # noqa: F401
    searched,
    snapshot,
    sql,
    statuses,
)
from ulafit import Claim
from ulafit.db.store import Store

THEIRS = Path("theirs.sqlite")


def dump():
    tables = sql("SELECT name FROM sqlite_master WHERE type = 'table'")
    return {name: sql(f"SELECT * FROM {name}") for (name,) in tables}


def test_any_form_of_array_can_be_added(cli):
    Path("mine é.txt").write_text("0, 1, 2, 3\n")
    added = cli("add", "0 1 4 6", "mine é.txt", "0 2 5 6", "id:1", "--json")
    assert added.refused("no design 1")
    added = cli("add", "0 1 4 6", "mine é.txt", "0 2 5 6", "--json").json["designs"]
    assert [design["id"] for design in added] == [1, 2, 1]
    assert [design.source for design in ulafit.query()] == ["added", "added: mine é.txt"]
    assert ulafit.add("1 3 2", spacings=True)[0].id == ulafit.resolve("id:1").id == 1


def test_one_bad_array_and_nothing_is_added(cli):
    assert cli("add", "0 1 4 6", "0 one 3").refused()
    assert cli("add", "0 1 4 6", "--objective", "nothing").refused("nothing")
    assert snapshot() == {}


def test_an_added_claim_is_never_our_proof():
    boast = replace(RULER, claims=(Claim("proven", "None is better.", "a preprint"),))
    for _ in range(2):
        (added,) = ulafit.add(boast, claim="'); DROP TABLE designs; --", by="a colleague")
    assert set(added.claims) == {
        Claim("reported", "Reported as proven: None is better.", "a preprint"),
        Claim("reported", "'); DROP TABLE designs; --", "a colleague"),
    }
    assert ulafit.query() == [added]


def test_text_that_is_not_unicode_is_stored():
    assert ulafit.add(RULER, by="caf\udce9", claim="\udce9")[0].source == "added: caf?"


def test_a_merged_proof_is_theirs_and_cannot_be_resumed(cli):
    searched(RULER, others=[ULA], db=THEIRS)
    before = THEIRS.read_bytes()
    assert cli("merge", THEIRS, "--by", "the lab").status == 0
    ruler, ula = ulafit.query()
    claim = Claim("reported", "Reported as proven: None is better.", "the lab: run 1")
    assert (ruler.claims, ula.claims, ula.source) == ((claim,), (), "the lab: run 1")
    assert THEIRS.read_bytes() == before
    assert dump()["work_units"] == ulafit.list_runs() == []
    with Store(DB) as store, pytest.raises(ulafit.InputError):
        store.load_run(1)


def test_merging_again_doubles_nothing_even_under_another_name():
    searched(replace(RULER, values={"cost": 1}), ULA, db=THEIRS, cost="min")
    ulafit.add(ULA.array.mirrored())
    assert ulafit.merge(THEIRS) == ulafit.Merged(1, 1, 2, ())
    before = dump()
    assert ulafit.merge(THEIRS.rename("copy.sqlite")) == ulafit.Merged(0, 2, 0, ())
    assert dump() == before


def test_our_proof_that_comes_back_is_shown_once():
    searched(RULER)
    ulafit.merge(DB, db=THEIRS)
    ulafit.merge(THEIRS)
    ulafit.add("id:1")
    assert statuses(ulafit.query()[0]) == ["proven"]


def test_merged_values_follow_their_designs_and_replace_none_of_ours():
    searched(replace(RULER, values={"cost": 5}), cost="min")
    theirs = [replace(SPARSE, values={"cost": 3}), replace(RULER, values={"cost": 1})]
    searched(*theirs, db=THEIRS, cost="min")
    ulafit.merge(THEIRS)
    assert [design.values for design in ulafit.query()] == [{"cost": 5}, {"cost": 3}]
    assert ulafit.query(best="cost")[0].array == SPARSE.array
    assert ulafit.verify().ok


def test_a_merge_that_leaves_rows_out_names_them(cli):
    searched(RULER, db=THEIRS)
    sql("UPDATE designs SET udof = 99", db=THEIRS)
    outcome = cli("merge", THEIRS)
    assert (outcome.status, "design 1" in outcome.out, ulafit.query()) == (1, True, [])


def test_a_missing_database_or_the_same_one_is_refused(cli):
    assert cli("merge", THEIRS).refused("no database")
    assert snapshot() == {}
    searched(RULER)
    assert cli("merge", DB).refused("itself")
