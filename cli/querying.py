"""The commands `query` and `runs`."""

import argparse
import csv
import sys
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from ..workflows import Claim, Coupling, Design, InputError
from ..workflows.querying import list_runs, query
from .options import Commands, add_bounds, add_command, add_coupling, number_or_range
from .output import (
    DESIGN_HEADERS,
    DONE,
    NEGATIVE,
    design_cells,
    note,
    print_json,
    print_table,
)

TABLE_ROWS = 100
SPELLED_OUT_CLAIMS = 20


def add_commands(commands: Commands) -> None:
    summary = "look up designs in the catalogue and your database"
    parser = add_command(commands, "query", summary, run_query)
    parser.add_argument("-n", type=number_or_range, metavar="N|A:B", help="the number of sensors")
    add_bounds(parser)
    parser.add_argument(
        "--pareto", action="store_true", help="only each N's front of uDOF against leakage"
    )
    parser.add_argument("--best", metavar="OBJECTIVE", help="only each N's best design")
    parser.add_argument(
        "--fewest", action="store_true", help="only the least N that reaches --min-udof"
    )
    parser.add_argument("--only", choices=("catalogue", "database"), help="read just one of them")
    parser.add_argument(
        "--limit",
        type=int,
        metavar="ROWS",
        help=f"the most designs to print (default: {TABLE_ROWS} in a table, all in JSON or CSV)",
    )
    parser.add_argument("--csv", action="store_true", help="print CSV")
    add_coupling(parser)
    add_command(commands, "runs", "list the searches in your database", run_runs)


def run_query(arguments: argparse.Namespace) -> int:
    if arguments.csv and arguments.json:
        raise InputError("--csv and --json contradict each other: choose one")
    capped = arguments.limit is None and not (arguments.csv or arguments.json)
    designs = query(
        arguments.n,
        max_w=arguments.max_w,
        min_udof=arguments.min_udof,
        max_aperture=arguments.max_aperture,
        hole_free=arguments.hole_free,
        pareto=arguments.pareto,
        best=arguments.best,
        fewest=arguments.fewest,
        only=arguments.only,
        limit=TABLE_ROWS + 1 if capped else arguments.limit,
        coupling=Coupling(arguments.c1, arguments.band),
        db=arguments.db,
    )
    if arguments.db and not Path(arguments.db).exists():
        note(f"note: there is no database at {arguments.db}")
    if arguments.json:
        print_json({"designs": [design.to_json() for design in designs]})
    elif arguments.csv:
        print_csv(designs)
    elif designs:
        print_designs(designs[:TABLE_ROWS] if capped else designs, arguments.best)
    if capped and len(designs) > TABLE_ROWS:
        note(f"note: only the first {TABLE_ROWS} are shown; narrow the query, or raise --limit")
    if not designs:
        note("No stored design meets these limits. Try `ulafit compare` or `ulafit search`.")
    elif arguments.fewest:
        note(f"note: {designs[0].n} is the fewest among stored designs; fewer is not ruled out")
    return DONE if designs else NEGATIVE


def print_designs(designs: Sequence[Design], best: str | None = None) -> None:
    """A table, and under it the claims, since a status means nothing without its space."""
    claims = dict.fromkeys(claim for design in designs for claim in design.claims)
    numbers = {claim: number for number, claim in enumerate(claims, start=1)}
    if len(numbers) > SPELLED_OUT_CLAIMS:
        numbers = {}
    extra = ["efficiency"] * (best == "efficiency") + _value_names(designs)
    print_table(
        ["N", *DESIGN_HEADERS, *extra, "id", "source", "status", "spacings"],
        (
            [
                design.n,
                *design_cells(design),
                *(_value_cell(design, name) for name in extra),
                design.id or "-",
                design.source,
                _status_cell(design, numbers),
                design.spacings,
            ]
            for design in designs
        ),
    )
    if numbers:
        print()
        for claim, number in numbers.items():
            print(_one_line(f"[{number}] {claim.status} ({claim.by}): {claim.text}"))
    elif claims:
        print("\nA status holds only in the space that its claim states. Ask for fewer designs to")
        print("read the claims here, or use --json.")


def print_csv(designs: Sequence[Design]) -> None:
    measures = ["n", "udof", "leakage", "aperture", "hole_free", "efficiency"]
    weights = [f"w{lag}" for lag in range(1, 9)]
    names = _value_names(designs)
    texts = ["id", "source", "status", "claims", "spacings", "positions"]
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow([*measures, *weights, *(f"value_{_as_text(name)}" for name in names), *texts])
    for design in designs:
        claims = " | ".join(f"{c.status} ({c.by}): {c.text}" for c in design.claims)
        writer.writerow(
            [
                *(getattr(design, name) for name in measures),
                *design.weights,
                *(design.values.get(name) for name in names),
                design.id,
                _as_text(design.source),
                design.claims[0].status if design.claims else "",
                _as_text(claims),
                design.spacings,
                list(design.positions),  # in brackets, so no spreadsheet takes it for a date
            ]
        )


def run_runs(arguments: argparse.Namespace) -> int:
    runs = list_runs(arguments.db)
    if arguments.json:
        print_json({"runs": [asdict(run) for run in runs]})
    elif runs:
        print_table(
            ["run", "N", "status", "engine", "seed", "started (UTC)", "seconds", "space"],
            (
                [
                    *(run.run, run.n, run.status, run.engine, run.seed),
                    run.started[:16].replace("T", " "),
                    f"{run.seconds:.1f}",
                    run.space.get("text", ""),
                ]
                for run in runs
            ),
        )
    else:
        note("There are no runs yet: start one with `ulafit search`.")
    return DONE


def _value_names(designs: Sequence[Design]) -> list[str]:
    return sorted({name for design in designs for name in design.values})


def _value_cell(design: Design, name: str) -> str:
    value = design.efficiency if name == "efficiency" else design.values.get(name)
    return "-" if value is None else f"{value:.6g}"


def _status_cell(design: Design, numbers: dict[Claim, int]) -> str:
    marks: dict[str, str] = {}
    for claim in design.claims:
        mark = f"[{numbers[claim]}]" if numbers else ""
        marks[claim.status] = marks.get(claim.status, "") + mark
    return " ".join(status + mark for status, mark in marks.items()) or "-"


def _as_text(text: str) -> str:
    """A cell on one line that a spreadsheet will not run as a formula."""
    line = _one_line(text)
    return "'" + line if line.lstrip().startswith(("=", "+", "-", "@")) else line


def _one_line(text: str) -> str:
    return "".join(char if char.isprintable() else " " for char in text)
