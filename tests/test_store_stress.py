"""The database under other processes, kills, a full disk and missing permissions."""

import multiprocessing
import os
import random
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import pytest

import ulafit
from storage import DB, RULER, empty_catalogue, save, searched, sql, start  # noqa: F401
from ulafit import Array, Design
from ulafit.db.store import Store

# Runs `ulafit add` once to load its modules, and again under a hardship.
HARDSHIP = """
import contextlib, io, os, resource, sys
from ulafit.cli.main import main

with contextlib.redirect_stdout(io.StringIO()):
    main(["add", "0 1 3", "--db", "warm-up.sqlite"])
exec(sys.argv[1])
sys.exit(main(sys.argv[2:]))
"""
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX limits and permissions")


def write_steps(db, steps, mirror, pipe):
    """Step k stores two arrays that depend on k alone, closes unit k, and is then reported."""
    pipe.send("ready")
    pipe.recv()
    with Store(db) as store:
        run = start(store)
        for step in steps:
            arrays = [Array([0, 1, third, 9 + step]) for third in (3, 4)]
            designs = [Design(array.mirrored() if mirror else array) for array in arrays]
            pipe.send((step, save(store, run, designs, {str(step): None})))
        store.finish_run(run, status="best_found", front=designs, claim="Some.", seconds=0)


def writers(db, *step_ranges):
    """Start a process per range, and let them go at the same moment."""
    context = multiprocessing.get_context("forkserver" if os.name == "posix" else "spawn")
    context.set_forkserver_preload(["alembic.command", "pytest", "ulafit.db.store"])
    started = []
    for number, steps in enumerate(step_ranges):
        ours, theirs = context.Pipe()
        with theirs:
            arguments = (db, steps, number % 2, theirs)
            process = context.Process(target=write_steps, args=arguments, daemon=True)
            process.start()
        started.append((process, ours))
    for _, pipe in started:
        assert pipe.recv() == "ready"
    for _, pipe in started:
        pipe.send("go")
    return started


def reports_in(pipe):
    reports = []
    with pipe, suppress(EOFError, ConnectionError):
        while True:
            reports.append(pipe.recv())
    return reports


def assert_stored(reports, db):
    aperture_of = dict(sql("SELECT id, aperture FROM designs", db=db))
    for step, ids in reports:
        assert [aperture_of[each] for each in ids] == [9 + step] * 2


def under(hardship, *command):
    arguments = [sys.executable, "-c", HARDSHIP, hardship, *map(str, command)]
    return subprocess.run(arguments, capture_output=True, text=True)


@pytest.mark.slow
def test_four_writers_of_a_new_database_lose_and_double_nothing():
    started = writers(DB, *(range(20 * k, 20 * k + 100) for k in range(4)))
    for process, pipe in started:
        designs = ulafit.query(4)  # while the others write
        assert len({design.id for design in designs}) == len(designs)
        reports = reports_in(pipe)
        process.join()
        assert (process.exitcode, len(reports)) == (0, 100)
        assert_stored(reports, DB)
    assert len(ulafit.query(4)) == 2 * 160
    assert sql("SELECT count(*) FROM run_designs GROUP BY run_id") == [(200,)] * 4
    assert ulafit.verify().ok


@pytest.mark.slow
def test_fifty_kills_lose_nothing_that_was_reported():
    generator = random.Random(1)
    reported = 0
    for kill in range(50):
        db = f"{kill // 5}.sqlite"
        ((process, pipe),) = writers(db, range(kill * 1000, 10**6))
        if kill % 5:  # the others may fall while the tables are being made
            assert pipe.poll(60)
        time.sleep(generator.uniform(0, 0.2))
        process.kill()
        process.join()
        assert ulafit.verify(db=db).ok
        if reports := reports_in(pipe):
            assert_stored(reports, db)
            reported += len(reports)
            with Store(db) as store:
                run = store.load_run(store.list_runs()[-1].run)
            assert run.status == "best_found"
            steps = sorted(array.aperture - 9 for array in run.arrays)
            assert steps == sorted([*map(int, run.units)] * 2)
    assert reported >= 40


def test_a_full_disk_is_reported_and_the_run_can_go_on():
    designs = [Design(Array([0, 1, 4, end])) for end in range(6, 200)]
    with Store(DB) as store:
        run = start(store)
        store.rows("PRAGMA max_page_count = 1")
        with pytest.raises(ulafit.StorageError, match="disk is full"):
            save(store, run, designs, {"a": None})
    with Store(DB) as store:
        assert store.load_run(run).units == {}
        assert len(save(store, run, designs)) == len(designs)


@pytest.mark.slow
@posix_only
@pytest.mark.parametrize("existing", [False, True])
def test_a_write_that_the_system_cuts_short_loses_nothing(existing):
    if existing:
        searched(RULER)
    outcome = under("resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000))", "add", "0 1 2 3")
    assert (outcome.returncode, outcome.stderr.count("\n")) == (2, 1)
    assert "disk is full" in outcome.stderr
    assert ulafit.verify().ok
    assert [design.udof for design in ulafit.query()] == [13] * existing


@pytest.mark.slow
@posix_only
def test_a_read_only_folder_can_be_read_and_refuses_writes():
    not_root = "os.geteuid() or os.seteuid(65534)"  # permissions do not bind root
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        searched(RULER, db=folder / "old.sqlite")
        (folder / "old.sqlite").chmod(0o666)
        folder.chmod(0o555)
        read = under(
            not_root, "query", "--only", "database", "--verbose", "--db", folder / "old.sqlite"
        )
        assert (read.returncode, "proven" in read.stdout) == (0, True)
        for path in ("old.sqlite", "new.sqlite", "below/new.sqlite"):
            outcome = under(not_root, "add", "0 1 2 3", "--db", folder / path)
            assert (outcome.returncode, outcome.stderr.count("\n")) == (2, 1)
            assert any(cause in outcome.stderr for cause in ("read-only", "no access", "denied"))
        assert [path.name for path in folder.iterdir()] == ["old.sqlite"]
