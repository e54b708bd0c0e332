"""Write data/. Only ulafit 0.1.0 may run this: the point is that the release wrote those files."""

import inspect
import io
import json
import os
import shutil
from contextlib import chdir, contextmanager, redirect_stdout
from tempfile import TemporaryDirectory

from program import COMMANDS, call, calls, document, move_in, words
from sittings import SITTING, front, sittings_to_close, sql
from snapshots import DATA, take

import ulafit
from ulafit.cli.main import build_parser, main

UDOF = {"objectives": ["udof"]}
HOLE_FREE = {"space": "free", "hole_free": True}
OWN = ["widest_gap", "longest_run", "margin", "sidelobe"]
# The options, and for how many sittings one unit has been under way when the run stops.
UNFINISHED = {
    "residues": ({"n": 20, "spacing": 11}, 4),
    "sweep": ({"n": 16, "spacing": 9, "spare": 1}, 3),
    "blocks": ({"n": 38, "sequence": "B4 A1 B4 T A3 B4 A2 B4", "unequal": True, "spacing": 27}, 1),
    "pincer": ({"n": 17, **HOLE_FREE, **UDOF, "min_udof": 203, "max_aperture": 101}, 3),
    "rulers": ({"n": 12, "space": "free", "max_aperture": 51}, 2),
    "cpsat": ({"n": 26, "base": 4, "spacing": 15, "max_w": (1, 1, 2), **UDOF}, 1),
    "auto": ({"n": 12, "space": "free", "max_aperture": 51}, 3),
    "anneal": ({"n": 24, "max_w": (1, 1, 2)}, 2),
}


@contextmanager
def scratch():
    with TemporaryDirectory() as folder, chdir(folder):
        yield


def write(name, entries):
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    (DATA / name).write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


def keep(database):
    """The one change to what the release wrote: a plugin's path loses this machine's folders."""
    sql(database, "UPDATE runs SET request = replace(request, ?, '')", f"{DATA}{os.sep}")
    sql(database, "VACUUM")
    shutil.copy(database, DATA)


def write_files():
    ulafit.discover([1], out=DATA / "family.toml", name="mine", space="fitting", base=2, jobs=1)
    for kind in ("csv", "json", "mat", "npy"):
        ulafit.export("uf3bl:17", DATA / "exports" / f"plain.{kind}")
        ulafit.export("uf3bl:17", DATA / "exports" / f"radio.{kind}", frequency=2.4e9)
        ulafit.export("uf3bl:17", DATA / "exports" / f"sound.{kind}", frequency=1e3, speed=343)


def write_finished():
    means = {"db": "finished.sqlite", "plugins": ulafit.load_plugins([DATA / "plugin.py"])}
    cold = {"engine": "exact", "cold": True, "jobs": 1, **means}
    ulafit.search_arrays(6, **HOLE_FREE, **UDOF, **cold)
    ulafit.search_arrays(4, **HOLE_FREE, min_udof=15, **cold)
    ulafit.search_arrays(12, spacing=(4, 6), c1=0.2, band=5, **cold)
    ulafit.search_arrays(7, **HOLE_FREE, objectives=["udof", *OWN], **cold)
    ulafit.add("0 1 2 6 9", "0 1 4 7 9", "0 2 4 5 11", objectives=OWN, **means)
    ulafit.add("0 1 4 9 11", claim="The best of five.", by="the lab", **means)
    keep("finished.sqlite")
    shutil.copy("finished.sqlite", "wrong.sqlite")
    sql("wrong.sqlite", "UPDATE designs SET udof = udof + 2 WHERE n = 5")
    keep("wrong.sqlite")


def stop_midway(options, sittings, db):
    result = ulafit.search_arrays(**options, work=0, db=db)
    query = "SELECT key, cursor FROM work_units WHERE run_id = ? AND cursor IS NOT NULL"
    places = {}
    while max(map(len, places.values()), default=0) < sittings:
        result = ulafit.resume(result.run, work=SITTING, jobs=1, db=db)
        assert result.open, options
        places = {key: places.get(key, set()) | {at} for key, at in sql(db, query, result.run)}
    return result


def write_unfinished():
    db, runs = "unfinished.sqlite", {}
    plugins = ulafit.load_plugins([DATA / "plugin.py"])
    own = {"n": 8, **HOLE_FREE, "objectives": ["udof", *OWN], "plugins": plugins}
    for name, (options, sittings) in (UNFINISHED | {"plugin": (own, 0)}).items():
        engine = name if name in ("cpsat", "auto", "anneal") else "exact"
        options = {**options, "engine": engine, "cold": True, "jobs": 1}
        if name in ("auto", "plugin"):  # `auto` turns to its other tracks only in a long sitting
            stopped = ulafit.search_arrays(**options, work=9 if name == "auto" else 0.002, db=db)
        else:
            stopped = stop_midway(options, sittings, db)
        assert stopped.open, name
        runs[name] = {"run": stopped.run, "closed": stopped.closed, "front": front(stopped)}
        if name != "anneal":
            whole = ulafit.search_arrays(**options, work=1e6, db="whole.sqlite")
            runs[name] |= {"status": whole.status, "proven": front(whole)}
    keep(db)
    for name in ("residues", "sweep", "blocks", "pincer", "rulers", "cpsat"):
        counts = [sittings_to_close(db, runs[name]["run"], forget_places=f) for f in (False, True)]
        runs[name]["places_save_work"] = counts[0] < counts[1]
    write("unfinished.json", runs)


def write_calls():
    snapshots, used = {}, {}
    with scratch():
        move_in()
        steps = list(calls())
    for step in steps:
        with scratch():
            move_in()
            arguments, facts = calls()[step]
            result, documents = call(step, arguments)
        parameters = inspect.signature(getattr(ulafit, name := step.split("-")[0])).parameters
        named = [p for p in parameters.values() if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
        used[name] = used.get(name, {p.name for p in named}) - set(arguments)
        snapshots[step] = {
            "positional": [p.name for p in named if p.kind == p.POSITIONAL_OR_KEYWORD],
            "result": take(result, facts),
            "json": take(documents, "-"),
        }
    assert not any(used.values()), used
    assert not {name for name in ulafit.__all__ if name.islower()} - {"hookimpl", *used}
    write("calls.json", snapshots)
    functions = {name: inspect.signature(getattr(ulafit, name)).parameters for name in used}
    required = {
        name: [key for key, p in parameters.items() if p.default is p.empty and p.kind == 1]
        for name, parameters in functions.items()
    }
    write("names.json", {name: required.get(name) for name in ulafit.__all__})


def write_commands():
    snapshots, used = {}, {}
    for command, facts in COMMANDS.items():
        with scratch(), redirect_stdout(io.StringIO()) as out:
            move_in()
            status = main(words(command))
        assert status in (0, 1), command
        fields = take(document(command, out.getvalue()), facts)
        snapshots[command] = {"status": status, "fields": fields}
        used.setdefault(command.split()[0], {"-h", "--help", "--scheduler"}).update(words(command))
    for name, parser in build_parser()._subparsers._group_actions[0].choices.items():
        assert not set(parser._option_string_actions) - used[name], name
    write("commands.json", snapshots)


if __name__ == "__main__":
    assert not hasattr(ulafit, "read_coupling"), "this is later than the release"
    os.environ.update(ULAFIT_NO_PLUGINS="1", ULAFIT_DB="ulafit.sqlite")
    for writer in (write_files, write_finished, write_unfinished, write_calls, write_commands):
        if writer.__name__ in os.environ.get("ONLY", writer.__name__):
            with scratch():
                writer()
