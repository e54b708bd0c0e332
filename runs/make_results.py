"""Write docs/results.md from the catalogue and the built-in families."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path

import ulafit
from ulafit import Design
from ulafit.core.limits import Limits, useful_udof
from ulafit.db import catalogue

PAGE = Path(__file__).parents[1] / "docs" / "results.md"
CAPS = [(1,) * count for count in range(5)]
PLUGINS = ulafit.load_plugins()

INTRODUCTION = """# Results

`runs/make_results.py` writes this page from the catalogue. `ulafit query --verbose` gives each
array, with its source and its claims in full.

A cell has the catalogue's uDOF, and then the best of [the published families](families.md) that are
built in, under the same limits. Those are not every array in print, so no array here is claimed as
new. The catalogue is in bold where it has more. Up to N = 19, OEIS A005488 also lists the most lags
with no caps: the catalogue equals it, but for Miller's uDOF 187 at N = 16 and 255 at N = 19.

| mark | what is proven |
| --- | --- |
| ‡ | No hole-free array under these caps has more uDOF. |
| † | No array of the default [tiled space](concepts.md#spaces) under these limits has more. |
| none | It is the best found. Its claims say which spacings are closed. |
"""


@cache
def all_published(n: int) -> list[Design]:
    """But for those with no lag 1, which are not built for uDOF."""
    designs = (each for each in PLUGINS.designs(n) if each.udof > 1)
    return [each for each in designs if PLUGINS.family(each.source).published]


def published(n: int, limits: Limits) -> list[Design]:
    return [each for each in all_published(n) if limits.admits(each.array)]


def mark(design: Design, limits: Limits) -> str:
    scopes = (claim.scope for claim in design.claims if claim.scope and claim.scope.is_complete)
    closed = {s.space for s in scopes if (s.limits, s.objectives) == (limits, ("udof",))}
    return "‡" if limits.hole_free and "free" in closed else "†" * ("tiled" in closed)


def udof_cell(n: int, limits: Limits) -> str:
    caps = {"max_w": limits.max_w, "hole_free": limits.hole_free}
    if not (found := ulafit.query(n, **caps, best="udof", only="catalogue")):
        return "none"
    rival = max(published(n, limits), key=lambda each: (each.udof, -each.leakage), default=None)
    udof = found[0].udof
    ours = (f"**{udof}**" if rival and udof > rival.udof else str(udof)) + mark(found[0], limits)
    return f"{ours} / {rival.udof} {rival.source}" if rival else f"{ours} / -"


def leaks(design: Design) -> int:
    return design.coupling.score(design.array)[1]


def front_row(n: int) -> list[object]:
    floor = useful_udof(n)
    front = ulafit.query(n, min_udof=floor, pareto=True, only="catalogue")
    rival = min(published(n, Limits(min_udof=floor)), key=lambda each: each.leakage)
    ours = min((each for each in front if each.udof >= rival.udof), key=lambda each: each.leakage)
    return [
        n,
        len(front),
        f"{rival.source}: {rival.udof}, {rival.leakage:.4f}",
        f"{ours.udof}, {ours.leakage:.4f}",
        f"{max(each.udof for each in front if leaks(each) <= leaks(rival))}",
    ]


def table(headers: list[str], rows: Iterable[list[object]]) -> str:
    lines = [headers, ["---"] * len(headers), *rows]
    return "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines)


def udof_table(all_caps: list[tuple[int, ...]], hole_free: bool) -> str:
    headers = [f"w ≤ ({','.join(map(str, caps))})" if caps else "no caps" for caps in all_caps]
    columns = [Limits(caps, hole_free=hole_free) for caps in all_caps]
    rows = ([n, *(udof_cell(n, limits) for limits in columns)] for n in catalogue.sizes())
    return table(["N", *headers], rows)


def page() -> str:
    headers = ["N", "points", "published: uDOF, leakage", "ours, with no less uDOF"]
    sections = [
        INTRODUCTION,
        "## The most uDOF\n",
        udof_table(CAPS, hole_free=False),
        "## The most uDOF with no hole\n",
        "Past N = 4, searches of every aperture found none with w(1) = w(2) = w(3) = 1.\n",
        udof_table(CAPS[:3], hole_free=True),
        "## The front of uDOF against leakage\n",
        "The front holds arrays with uDOF > N²/2. Beside it stands the published one of these\n"
        "with the least leakage, at |c1| = 0.3.\n",
        table([*headers, "our uDOF, with no more leakage"], map(front_row, catalogue.sizes())),
    ]
    return "\n".join(sections)


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8", newline="\n")
