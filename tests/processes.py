"""The command line as a process of its own, for tests that kill it or run several at once."""

import json
import sqlite3
import subprocess
import sys
import time
from contextlib import suppress

from storage import DB, sql

# Several seconds of exact search in a few dozen units.
LONG_PROOF = "search -n 32 --spacing 22 --reach 110 --max-w 1,1,2 --objective udof --cold"
LONG_PROOF_UDOF = 699  # that of dilated4, and what an unbroken run proves


def launch(command, *more):
    arguments = [sys.executable, "-m", "ulafit", *command.split(), *map(str, more)]
    return subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def document_of(process, status=0):
    out, err = process.communicate(timeout=600)
    assert process.returncode == status, err
    return json.loads(out)


def closed_units():
    with suppress(sqlite3.OperationalError):  # the tables are not there yet
        if DB.exists():
            return {key for (key,) in sql("SELECT key FROM work_units WHERE cursor IS NULL")}
    return set()


def wait_until(condition, process):
    deadline = time.monotonic() + 300
    while not condition():
        assert process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.02)
