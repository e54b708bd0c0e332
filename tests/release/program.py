"""One user's program for 0.1.0: every function with every argument, every command with every flag.

Each step comes with a pattern for the fields of its result that are facts. Wording, times, the
catalogue and the choice among equal arrays are not.
"""

import csv
import json
import shlex
import shutil
from collections.abc import Iterator
from pathlib import Path

from matplotlib.figure import Figure
from snapshots import DATA

import ulafit

DB = "my.sqlite"
SHARED_FLAGS = f"--db {DB} --plugin plugin.py --family family.toml"

NOTHING = "-"
ALL = ".*"
_MEASURES = "n|udof|aperture|hole_free|leakage|efficiency|weights/\\*|values/.*"
ARRAYS = rf"(?!.*known)(.*/)?({_MEASURES}|positions/\*|spacings|gaps/\*)"
CHECKED = rf"{ARRAYS}|(coarray/)?(distinct_lags|holes.*|longest_run.*)"
EXPLAINED = r"(?!.*(cause|source)).*"
FRONT = r"(runs/)?(\*/)?(n|status|engine|interrupted|designs/\*/udof)"
SPACE = r"n|engine|space/(?!text|reach).*"
STORED = rf"{ARRAYS}|(.*/)?(id|claims/\*/status)"
RUNS = r"(runs/)?\*/(run|n|status|engine|seed)"
VERIFIED = "ok|database_designs"
MERGED = ".*_designs"
VERDICT = r"name|status|cases/\*/status"
DISCOVERED = "name|status|finished|max_w/.*"
SCENES = (
    r".*/(array|sources|snr_db|snapshots|c1|band|trials|seed|resolved|(positions|angles_deg)/\*)"
)


def move_in():
    """Copy the release's files to the current folder, with its database as `DB`."""
    shutil.copytree(DATA, ".", dirs_exist_ok=True, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy("finished.sqlite", DB)
    Path("gaps.txt").write_text("0.5 1.5 1\n")


def calls():
    """By `function` or `function-variant`: the arguments, and the facts. `*` holds `*arrays`."""
    db = {"db": DB}
    plugins = {"plugins": ulafit.load_plugins(["plugin.py"], ["family.toml"])}
    both = db | plugins
    coupling = {"coupling": ulafit.Coupling(0.2, 5)}
    array = {"array": [0, 1, 4, 6]}
    gaps = {"array": [0.5, 1.5, 1], "spacings": True, "unit": 0.5}
    drawn = array | {"ax": Figure().add_subplot()}
    quiet = {"jobs": 1, "progress": lambda *_: None}
    means = {"time_limit": 600, "work": 1000, "scheduler": None, **quiet, **both}
    free = {"space": "free", "hole_free": True, "objectives": ["udof"], "engine": "cpsat"}
    limits = {"max_w": (3, 3), "min_udof": 11, "max_aperture": 40}
    start = {"engine": "cpsat", "cold": True, **means, "work": 0}
    spread = {"sources": 2, "span": (-30, 30), "angles": None, "powers": [1, 2], "snapshots": 900}
    trials = {"snr": [10, 20], "c1": 0.1, "band": 5, "trials": 3, "seed": 1, **quiet, **both}
    listed = {"pareto": False, "best": None, "fewest": False, "only": "database", "limit": 1}
    sizes = {"seed": 1, "cold": True, "constraints": ["symmetric"], **free, **coupling, **means}
    tiled = {"n": 12, "spacing": (4, 6), "reach": 20, "spare": 1, "c1": 0.2, "band": 5}
    return {
        "search_arrays": ({"n": 6, **free, **limits, **coupling, **means}, FRONT),
        "search_arrays-constraint": ({"n": 6, **sizes}, FRONT),
        "search_arrays-tiled": (tiled | start, SPACE),
        "search_arrays-base": ({"n": 17, "base": 3, "unequal": True, **start}, SPACE),
        "search_arrays-sequence": ({"n": 17, "sequence": "B3 A1 T B3 A2 B3", **start}, SPACE),
        "search_arrays-blocks": ({"n": 9, "blocks": 3, "max_gap": 4, **start}, SPACE),
        "search_sizes": ({"sizes": range(5, 7), **sizes}, FRONT),
        "run_recipe": ({"path": "recipe.toml", "seed": 2, **quiet, **both}, FRONT),
        "resume": ({"run": 1, **means}, FRONT),
        "query": ({"n": 6, **limits, "hole_free": True, **listed, **coupling, **db}, ARRAYS),
        "query-fewest": ({"min_udof": 27, "fewest": True, "best": "udof"}, r"\*/(n|udof)"),
        "query-pareto": ({"n": range(5, 7), "pareto": True}, NOTHING),
        "stored_design": ({"id": 1, **db, **coupling}, STORED),
        "list_runs": (db, RUNS),
        "add": (
            {"*": [[1, 2, 4], "gaps.txt"], "spacings": True, "unit": 0.5, "claim": "Mine."}
            | {"by": "me", "objectives": ["widest_gap"], **coupling, **both},
            ARRAYS,
        ),
        "merge": ({"other": "finished.sqlite", "by": "the lab", "db": "new.sqlite"}, MERGED),
        "verify": (both, VERIFIED),
        "verify-fault": ({"db": "wrong.sqlite"}, "ok"),
        "resolve": (gaps | coupling | both, ARRAYS),
        "check": (gaps | coupling | both, CHECKED),
        "check-holes": ({"array": "0 1 4 11"}, CHECKED),
        "compare": ({"n": 4, "arrays": [[0, 1, 3, 7], "line:4"], **coupling, **both}, NOTHING),
        "explain": (gaps | both, EXPLAINED),
        "explain-holes": ({"array": "0 1 4 9 14 19 21 30"}, EXPLAINED),
        "export": (
            {**array, "out": "a.txt", "format": "csv", "frequency": 1e3, "speed": 343, **both},
            NOTHING,
        ),
        "family": ({"name": "four_r", "n": 6, "variant": "long", **coupling, **plugins}, ARRAYS),
        "family_variants": ({"name": "four_r", "n": 6, **coupling, **plugins}, ARRAYS),
        "list_plugins": (plugins, NOTHING),
        "load_plugins": ({"files": ["plugin.py"], "family_files": ["family.toml"]}, NOTHING),
        "discover": (
            {"max_w": [1], "out": "new.toml", "name": "new", "space": "fitting", "base": 2}
            | {"singles": None, "time_limit": 600, "jobs": 1, **plugins},
            DISCOVERED,
        ),
        "prove": ({"family": "mine", "time_limit": 600, **plugins}, VERDICT),
        "prove-wrong": ({"family": "wrong.toml"}, VERDICT),
        "simulate": ({"*": ["nested:8", "line:8"], **spread, **trials}, SCENES),
        "crb": ({**array, **spread, "noise": 2, **both}, ALL),
        "crb-angles": ({**array, "angles": [-20, 10]}, ALL),
        "reproduce": (
            {"out": "paper", "quick": True, "trials": 1, "only": ["measures"], "format": "svg"}
            | {"seed": 1, **quiet, **both},
            "trials",
        ),
        "plot": (
            {**array, "out": "a.svg", "kind": "spectrum", "n": None, "min_udof": None}
            | {**spread, "snr": 10, "seed": 1, **coupling, **both},
            NOTHING,
        ),
        "report": ({"n": 6, "out": "a.html", "min_udof": 11, **coupling, **both}, NOTHING),
        "plot_array": (drawn | both, NOTHING),
        "plot_weights": (drawn | both, NOTHING),
        "plot_coupling": (drawn | coupling | both, NOTHING),
        "plot_spectrum": ({**drawn, **spread, "snr": 10, "seed": 1, **coupling, **both}, NOTHING),
        "plot_front": (
            {"n": 4, "ax": drawn["ax"], "mark": "0 1 4 6", "min_udof": 9, **coupling, **both},
            NOTHING,
        ),
        "plot_rmse": (
            {"results": ulafit.simulate("0 1 4 6", sources=1, trials=2, jobs=1), "ax": drawn["ax"]},
            NOTHING,
        ),
        "Array": ({"positions": [3, 4, 7, 9]}, ALL),
        "SubULA": ({"start": 2, "spacing": 3, "count": 4}, ALL),
        "Coupling": ({"c1": 0.2, "band": 5}, ALL),
        "Claim": ({"status": "reported", "text": "Mine.", "by": "me"}, ALL),
        "Design": (
            {"array": ulafit.Array([0, 1, 3]), **coupling, "source": "me", "values": {"mine": 2}}
            | {"claims": (ulafit.Claim("reported", "Mine.", "me"),), "id": 7},
            ALL,
        ),
        "Family": ({"name": "a", "citation": "b", "build": range, "published": False}, ALL),
        "Objective": ({"name": "a", "direction": "min", "measure": len, "linear": (1, 2)}, ALL),
        "Constraint": ({"name": "a", "test": bool}, ALL),
    }


def call(step, arguments, by_position=()):
    """The step's result, and the JSON of it or of its items where they have any."""
    keywords = dict(arguments)
    positional = keywords.pop("*", None) or [keywords.pop(name, None) for name in by_position]
    result = getattr(ulafit, step.split("-")[0])(*positional, **keywords)
    result = list(result) if isinstance(result, Iterator) else result
    items = result if isinstance(result, list) else [result]
    return result, [item.to_json() for item in items if hasattr(item, "to_json")]


def words(command):
    """A command line with the flags that every command takes, and JSON where it has any."""
    name, *flags = shlex.split(command)
    as_json = [] if {"--csv", "--latex"} & set(flags) else ["--json"]
    return [name, *SHARED_FLAGS.split(), *flags, *as_json]


def document(command, out):
    if "--csv" in command:
        return list(csv.DictReader(out.splitlines()))
    return out if "--latex" in command else json.loads(out)


_FREE = "--space free --hole-free --objective udof --engine cpsat --jobs 1"
_START = "--engine cpsat --cold --work 0"
_MODEL = "--c1 0.2 --band 5"
_LIMITS = "--max-w 3,3 --min-udof 11 --max-aperture 40"
_SPREAD = "--sources 2 --span -30,30 --powers 1,2 --snapshots 900"
_DISCOVER = "discover --max-w 1 --space fitting --base 2 --time-limit 600 --jobs 1"
COMMANDS = {
    f"search -n 6 {_FREE} {_LIMITS} {_MODEL} --seed 1 --time-limit 600": FRONT,
    f"search -n 5:6 {_FREE} --constraint symmetric --cold": FRONT,
    f"search -n 6 {_FREE} --objective longest_run --objective margin": "status",
    f"search -n 4 {_FREE} --min-udof 15": FRONT,
    f"search -n 12 --spacing 4:6 --reach 20 --spare 1 {_START}": SPACE,
    f"search -n 17 --space fitting --base 3 --unequal {_START}": SPACE,
    f"search -n 17 --sequence 'B3 A1 T B3 A2 B3' {_START}": SPACE,
    f"search -n 9 --blocks 3 --max-gap 4 {_START}": SPACE,
    "search --recipe recipe.toml": FRONT,
    "resume 1 --time-limit 600 --work 5 --jobs 1": FRONT,
    f"query -n 6 {_LIMITS} --hole-free --only database --limit 1 {_MODEL}": ARRAYS,
    "query -n 5:6 --pareto --only catalogue": NOTHING,
    "query --min-udof 27 --fewest --best udof": r"designs/\*/(n|udof)",
    "query -n 4 --min-udof 15": NOTHING,
    "query -n 5 --best widest_gap": STORED,
    "query -n 6 --only database --csv": NOTHING,
    "runs": RUNS,
    f"check 0 1 4 11 {_MODEL}": CHECKED,
    "check --spacings 1^2 4 3": CHECKED,
    "check --file exports/plain.csv --unit 0.5": CHECKED,
    "check id:1": STORED,
    "check mine:12": ARRAYS,
    f"compare -n 4 '0 1 3 7' line:4 {_MODEL}": NOTHING,
    "export 0 1 4 6 --out a.txt --format csv --frequency 1000 --speed 343": NOTHING,
    "export --spacings 1 3 2 --out a.json": NOTHING,
    "export --file exports/plain.csv --unit 0.5 --out a.npy": NOTHING,
    "explain 0 1 4 9 14 19 21 30": EXPLAINED,
    "explain --spacings 1 3 2": EXPLAINED,
    "explain --file exports/plain.csv --unit 0.5": ARRAYS,
    f"family four_r -n 6 --variant long {_MODEL}": ARRAYS,
    "family uf3bl -n 17": ARRAYS,
    "plugins": NOTHING,
    f"add '1 2 4' gaps.txt --spacings --unit 0.5 --claim Mine. --by me {_MODEL}": ARRAYS,
    "add '0 1 5' --objective widest_gap --objective margin": ARRAYS,
    "merge unfinished.sqlite --by them": MERGED,
    "merge wrong.sqlite": NOTHING,
    "verify": VERIFIED,
    "verify --db wrong.sqlite": "ok",
    "prove mine --time-limit 600": VERDICT,
    "prove wrong.toml": VERDICT,
    f"{_DISCOVER} --out new.toml --name new": DISCOVERED,
    f"{_DISCOVER} --latex": NOTHING,
    "discover --max-w 1,1,1 --singles 2 --time-limit 1e-9": DISCOVERED,
    f"simulate nested:8 line:8 {_SPREAD} --snr 10:10:20 --c1 0,0.1 --band 5 --trials 3": SCENES,
    "simulate nested:8 --angles -20,10 --trials 3 --seed 1 --jobs 1 --plot a.svg": SCENES,
    f"crb '0 1 4 6' {_SPREAD} --noise 2": ALL,
    "crb nested:8 --angles -20,10": ALL,
    "reproduce --out paper --quick --only measures --format svg --seed 1 --jobs 1": "trials",
    "reproduce --out paper --full --only measures": "trials",
    "reproduce --out paper --trials 1 --only measures --format pdf": "trials",
    f"plot '0 1 4 6' --out a.svg --kind spectrum {_SPREAD} --snr 10 --seed 1 {_MODEL}": ALL,
    "plot '0 1 4 6' --out a.svg --kind spectrum --angles -20,10": ALL,
    "plot '0 1 4 6' --out a.svg --kind overview": ALL,
    "plot '0 1 4 6' --out a.png --kind array": ALL,
    "plot '0 1 4 6' --out a.pdf --kind weights": ALL,
    "plot '0 1 4 6' --out a.svg --kind coupling": ALL,
    "plot -n 6 --out a.svg --kind front --min-udof 11": ALL,
    f"report -n 6 --out a.html --min-udof 11 {_MODEL}": ALL,
}
