"""Stored designs as a table or as CSV."""

import csv
import sys
from collections.abc import Iterable, Sequence

from ..workflows import Design
from ..workflows.lookup import Answer
from .output import DESIGN_HEADERS, design_cells, print_table, printable


def print_designs(
    designs: Sequence[Design],
    *,
    statuses: Sequence[str] = (),
    bounds: Sequence[int] = (),
    with_efficiency: bool = False,
    with_claims: bool = False,
) -> None:
    """A column with nothing to say is left out. `with_claims` numbers them, and spells them out."""
    claims = dict.fromkeys(claim for each in designs for claim in each.claims if with_claims)
    marks = {claim: f"[{number}]" for number, claim in enumerate(claims, start=1)}
    names = sorted({name for each in designs for name in each.values})
    columns: list[tuple[str, Sequence[object]]] = [
        ("N", [each.n for each in designs]),
        *zip(DESIGN_HEADERS, zip(*map(design_cells, designs), strict=True), strict=True),
        ("uDOF bound", bounds),
        ("gap", [str(most - each.udof) for most, each in zip(bounds, designs, strict=False)]),
        ("efficiency", [f"{each.efficiency:.6g}" for each in designs if with_efficiency]),
        *((name, [_number(each.values.get(name)) for each in designs]) for name in names),
        ("id", [each.id or "-" for each in designs]),
        ("source", [each.source for each in designs]),
        ("status", statuses),
        ("claims", ["".join(marks.get(claim, "") for claim in each.claims) for each in designs]),
        ("spacings", [each.spacings for each in designs]),
        ("placed", [",".join(map(str, each.placed)) for each in designs]),
        ("parameters", [_parameters(each) for each in designs]),
    ]
    headers, cells = zip(*(column for column in columns if any(column[1])), strict=True)
    print_table(headers, zip(*cells, strict=True))
    print(end="\n" * bool(marks))
    for claim, mark in marks.items():
        print(printable(f"{mark} {claim.status} ({claim.by}): {claim.text}"))


def print_csv(answers: Iterable[Answer], names: Sequence[str]) -> None:
    """`names` are those of the values. `status` is the first claim's, whatever was asked."""
    measures = ["n", "udof", "leakage", "aperture", "hole_free", "efficiency"]
    weights = [f"w{lag}" for lag in range(1, 9)]
    texts = ["id", "source", "status", "claims", "spacings", "positions"]
    texts += ["standing", "placed", "parameters", "upper_bound"]
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow([*measures, *weights, *(f"value_{_as_text(name)}" for name in names), *texts])
    for answer in answers:
        design = answer.design
        claims = " | ".join(f"{c.status} ({c.by}): {c.text}" for c in design.claims)
        writer.writerow(
            [
                *(getattr(design, name) for name in measures),
                *design.weights,
                *(design.values.get(name) for name in names),
                design.id,
                _as_text(design.source),
                design.claims[0].status if design.claims else "",
                _as_text(claims.replace("²", "^2")),  # Excel would garble what is not ASCII
                design.spacings,
                list(design.positions),  # in brackets, so no spreadsheet takes it for a date
                answer.status,
                list(design.placed) or "",
                _as_text(_parameters(design)),
                answer.upper_bound or "",
            ]
        )


def _number(value: float | None) -> str:
    return "-" if value is None else f"{value:.6g}"


def _parameters(design: Design) -> str:
    return " ".join(f"{name}={value}" for name, value in design.parameters.items())


def _as_text(text: str) -> str:
    """A cell on one line that a spreadsheet will not run as a formula."""
    line = printable(text)
    return "'" + line if line.lstrip().startswith(("=", "+", "-", "@")) else line
