"""The database under other processes, kills, a full disk and missing permissions."""

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

import ulafit
from storage import DB, RULER, empty_catalogue, save, searched, sql, start  # noqa: F401
from ulafit import Array, Design
from ulafit.db.store import Store

# Step k stores two arrays that depend on k alone, closes unit k, and then reports it.
WRITER = """
import json, sys
import alembic.command
from ulafit import Array, Design
from ulafit.db.store import Store

first, last, mirror = map(int, sys.argv[1:])
print("ready", flush=True)
input()
with Store(None) as store:
    run = store.start_run(n=4, request={}, space={}, engine="test", seed=0, versions={})
    for step in range(first, last):
        arrays = [Array([0, 1, third, 9 + step]) for third in (3, 4)]
        designs = [Design(array.mirrored() if mirror else array) for array in arrays]
        ids = store.save_progress(
            run, designs=designs, units={str(step): None}, directions={}, seconds=0
        )
        print(json.dumps([step, ids]), flush=True)
    store.finish_run(run, status="best_found", front=designs, claim="Some.", seconds=0)
"""
# Runs `ulafit add` once to load its modules, and again under a hardship.
HARDSHIP = """
import contextlib, io, os, resource, sys
from ulafit.cli.main import main

with contextlib.redirect_stdout(io.StringIO()):
    main(["add", "0 1 3", "--db", "warm-up.sqlite"])
    main(["verify", "--db", "warm-up.sqlite"])
exec(sys.argv[1])
sys.exit(main(sys.argv[2:]))
"""
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX limits and permissions")


def writers(*settings):
    """Start the processes, and let them go at the same moment."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    processes = [
        subprocess.Popen([sys.executable, "-c", WRITER, *map(str, each)], **pipes)
        for each in settings
    ]
    for process in processes:
        assert process.stdout.readline() == "ready\n"
    for process in processes:
        process.stdin.write("\n")
        process.stdin.flush()
    return processes


def assert_stored(reports):
    aperture_of = dict(sql("SELECT id, aperture FROM designs", db=os.environ["ULAFIT_DB"]))
    for step, ids in reports:
        assert [aperture_of[each] for each in ids] == [9 + step] * 2


def under(hardship, *command):
    arguments = [sys.executable, "-c", HARDSHIP, hardship, *map(str, command)]
    return subprocess.run(arguments, capture_output=True, text=True)


@pytest.mark.slow
def test_four_writers_of_a_new_database_lose_and_double_nothing():
    processes = writers(*((20 * k, 20 * k + 100, k % 2) for k in range(4)))
    while any(process.poll() is None for process in processes):
        designs = ulafit.query(4)
        assert len({design.id for design in designs}) == len(designs)
        time.sleep(0.5)
    for process in processes:
        reports = [json.loads(line) for line in process.communicate()[0].splitlines()]
        assert (process.returncode, len(reports)) == (0, 100)
        assert_stored(reports)
    assert len(ulafit.query(4)) == 2 * 160
    assert sql("SELECT count(*) FROM run_designs GROUP BY run_id") == [(200,)] * 4
    assert ulafit.verify().ok


@pytest.mark.slow
def test_fifty_kills_lose_nothing_that_was_reported(monkeypatch):
    generator = random.Random(1)
    reported = 0
    for kill in range(50):
        fresh = kill % 5 == 0  # so that some kills fall while the tables are being made
        monkeypatch.setenv("ULAFIT_DB", f"{kill // 5}.sqlite")
        (process,) = writers((kill * 10_000, 10**6, 0))
        lines = [] if fresh else [process.stdout.readline()]
        time.sleep(generator.uniform(0, 0.3))
        process.kill()
        with process:
            lines += process.stdout.readlines()
        reports = [json.loads(line) for line in lines if line.endswith("\n")]
        assert ulafit.verify().ok
        if reports:
            assert_stored(reports)
            reported += len(reports)
            with Store(None) as store:
                run = store.load_run(store.list_runs()[-1].run)
            assert run.status == "best_found"
            steps = sorted(array.aperture - 9 for array in run.arrays)
            assert steps == sorted([*map(int, run.units)] * 2)
    assert reported >= 40


def test_a_full_disk_is_reported_and_the_run_can_go_on():
    designs = [Design(Array([0, 1, 4, end])) for end in range(6, 200)]
    with Store(DB) as store:
        run = start(store)
        with store.reading() as connection:
            connection.exec_driver_sql("PRAGMA max_page_count = 1")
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
        read = under(not_root, "query", "--only", "database", "--db", folder / "old.sqlite")
        assert (read.returncode, "proven" in read.stdout) == (0, True)
        for path in ("old.sqlite", "new.sqlite", "below/new.sqlite"):
            outcome = under(not_root, "add", "0 1 2 3", "--db", folder / path)
            assert (outcome.returncode, outcome.stderr.count("\n")) == (2, 1)
            assert any(cause in outcome.stderr for cause in ("read-only", "no access", "denied"))
        assert [path.name for path in folder.iterdir()] == ["old.sqlite"]
