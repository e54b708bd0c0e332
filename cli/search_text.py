"""The result of a search as text."""

from collections.abc import Iterable

from ..workflows import Design, Scope
from ..workflows.results import BY_LAGS, Known, SearchResult, design_beats
from .output import DESIGN_HEADERS, design_cells, print_table

IN_HEADERS = ("udof", "leakage", "w1", "w2", "w3", "aperture")


def print_result(result: SearchResult, verbose: bool) -> None:
    assert result.scope
    if result.designs:
        extras = [_extras(design, result.scope) for design in result.designs]
        print_table(
            ("id", *DESIGN_HEADERS, *extras[0], "beats", "spacings"),
            (
                (
                    each.id or "-",
                    *design_cells(each),
                    *extra.values(),
                    _beaten(each, result.known),
                    each.spacings,
                )
                for each, extra in zip(result.designs, extras, strict=True)
            ),
        )
        print()
    if result.known:
        by_run = "longest_run" in result.scope.objectives
        print_table(
            ("known", *DESIGN_HEADERS, *["longest_run"] * by_run, "place"),
            (
                (
                    _name(each),
                    *design_cells(each),
                    *[each.array.run_length] * by_run,
                    _place(each, result),
                )
                for each in result.known
            ),
        )
        print()
    print(f"{result.status}: {result.claim}" if verbose else result.scope.plain)
    for scope in (result.scope, *result.drawn_on) if result.scope.open else ():
        is_said = scope.is_of_all and scope.part_name == BY_LAGS  # by the upper bound
        if scope.closed and not (is_said or scope.unprovable.endswith("never proven.")):
            print(_ruled_out(scope))
    best = max((each.udof for each in result.designs), default=0)
    if "udof" in result.scope.objectives and 0 < best < (most := result.upper_bound or 0):
        among = "in this space" if result.scope.members else "within these limits"
        print(f"Upper bound: no array {among} can pass uDOF {most}, a gap of {most - best}.")
    if result.advice:
        print(f"{result.advice.cause} Try:\n  {result.advice.command}")
    stored = f"Stored as run {result.run}" if not result.storage_error else "Not stored"
    can_go_on = result.scope.open and not result.storage_error
    advice = f" `ulafit resume {result.run}` goes on." if can_go_on else ""
    print(f"{stored}, after {result.seconds:.1f} s.{advice}", flush=True)


def _extras(design: Design, scope: Scope) -> dict[str, str]:
    """The columns that this search adds."""
    cells = {
        name: f"{design.values[name]:.6g}" for name in scope.objectives if name not in IN_HEADERS
    }
    if "longest_run" in cells:
        cells["lags"] = "{}..{}".format(*design.array.longest_run)
    if design.placed:
        cells["placed"] = " ".join(map(str, design.placed))
    if design.parameters:
        cells["parameters"] = " ".join(f"{name}={v}" for name, v in design.parameters.items())
    return cells


def _ruled_out(scope: Scope) -> str:
    spans = ", ".join(f"{a} to {b}" if a < b else str(a) for a, b in scope.closed_spans)
    kind = scope.members or "hole-free arrays" * scope.limits.hole_free or "arrays"
    if scope.part_name != "S":
        return f"Proven so far: no {kind} with {scope.part_name} {spans} do better."
    spare = "" if "spare <= 0" in scope.terms else ", even with spare sensors"
    return f"Proven so far: no {kind} do better at spacing S = {spans}{spare}."


def _beaten(design: Design, known: Iterable[Known]) -> str:
    """The published families that it beats in uDOF or leakage, and matches in the other."""
    names = (each.source for each in known if each.published and design_beats(design, each))
    return ",".join(dict.fromkeys(names)) or "-"


def _name(known: Known) -> str:
    if known.source.startswith("catalogue"):
        return "catalogue"
    return known.source if known.id is None else f"id:{known.id}"


def _place(known: Known, result: SearchResult) -> str:
    if known.in_space:
        return "in the space"
    if not known.meets_limits:
        return f"outside the limits: {', '.join(known.breaks) or '--constraint'}"
    return "within the limits" if "space_options" in result.space else "outside the space"
