"""The families, the stored front and the user's own arrays side by side."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from math import lcm
from typing import Any

from ..core.array import Array
from ..core.coupling import Coupling
from ..core.design import Design
from ..core.errors import InputError
from ..core.limits import whole_number
from ..core.maxima import MAX_SENSORS
from ..plugins.registry import Registry, load_plugins
from .querying import query
from .resolving import DEFAULT_COUPLING, ArrayLike, Database, design_fields, resolve


@dataclass(frozen=True)
class Compared(Design):
    """A row of a comparison. `kind` is `family`, `stored` or `user`.

    It is `undominated` if no other row is as good in uDOF and leakage and better in one.
    `variant` is set for a family's variants other than the default.
    """

    kind: str = "user"
    variant: str | None = None
    undominated: bool = False

    def to_json(self) -> dict[str, Any]:
        variant = {"variant": self.variant} if self.variant else {}
        return {**super().to_json(), "kind": self.kind, **variant, "undominated": self.undominated}


def compare(
    n: int | None = None,
    arrays: Iterable[ArrayLike] = (),
    *,
    coupling: Coupling = DEFAULT_COUPLING,
    db: Database = None,
    plugins: Registry | None = None,
) -> list[Compared]:
    """Every known array of `n` sensors, and `arrays`, by falling uDOF and then rising leakage."""
    plugins = plugins or load_plugins()
    listed = [arrays] if isinstance(arrays, str | os.PathLike | Array | Design) else arrays
    own = [resolve(array, coupling=coupling, db=db, plugins=plugins) for array in listed]
    if n is None and not own:
        raise InputError("give the number of sensors with -n, or an array")
    n = own[0].n if n is None else whole_number("N", n, 2, MAX_SENSORS)

    rows: list[dict[str, Any]] = []
    for number, design in enumerate(own, start=1):
        if design.n != n:
            raise InputError(
                f"array {number} has {design.n} sensors, not {n}: compare arrays of one size"
            )
        rows.append({**_row(design, "user"), "source": design.source or f"array {number}"})
    seen = set()
    for name, variant, array in plugins.arrays(n):
        row = {"array": array, "coupling": coupling, "source": name, "kind": "family"}
        rows.append({**row, "variant": variant if name in seen else None})
        seen.add(name)
    families = {row["array"].canonical(): row for row in rows if row["kind"] == "family"}
    for design in query(n, pareto=True, coupling=coupling, db=db):
        if design.id is None and (twin := families.get(design.array.canonical())):
            twin["claims"] = design.claims  # the catalogue's copy of a family's array
        else:
            rows.append(_row(design, "stored"))

    scores = _exact_scores([row["array"] for row in rows], coupling)
    ranked = sorted(zip(scores, rows, strict=True), key=lambda pair: pair[0])
    return [
        Compared(**row, undominated=not any(o < score and o[1] <= score[1] for o in scores))
        for score, row in ranked
    ]


def _row(design: Design, kind: str) -> dict[str, Any]:
    return {**design_fields(design), "kind": kind}


def _exact_scores(arrays: list[Array], coupling: Coupling) -> list[tuple[int, int]]:
    """(-uDOF, the sum of w(d)/d² as a whole number): rounding cannot make or break a tie."""
    scale = lcm(*range(1, coupling.band + 1)) ** 2
    return [
        (-array.udof, sum(w * scale // d**2 for d, w in enumerate(array.weights(coupling.band), 1)))
        for array in arrays
    ]
