"""Putting designs from outside into the database, and verifying what is stored."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from ..core.array import Array
from ..core.coupling import Coupling
from ..core.design import Claim, Design
from ..core.errors import InputError
from ..db import ranking
from ..db.catalogue import Catalogue
from ..db.location import database_path, has_content
from ..db.reading import Reader
from ..db.records import Fault, Merged
from ..plugins.hooks import Objective
from ..plugins.registry import Registry, load_plugins
from .resolving import DEFAULT_COUPLING, ArrayLike, resolve

__all__ = ["Fault", "Merged", "Verification", "add", "merge", "verify"]


@dataclass(frozen=True)
class Verification:
    """`unchecked` names the stored objectives whose plugins are not loaded."""

    catalogue_designs: int
    database_designs: int
    database: Path
    faults: tuple[Fault, ...]
    unchecked: tuple[str, ...]

    @property
    def ok(self) -> bool:
        return not self.faults


def add(
    *arrays: ArrayLike,
    spacings: bool = False,
    unit: float | None = None,
    claim: str | None = None,
    by: str | None = None,
    objectives: Sequence[str] = (),
    coupling: Coupling = DEFAULT_COUPLING,
    db: Path | str | None = None,
    plugins: Registry | None = None,
) -> list[Design]:
    """Store all the arrays, or none if one is bad. Returns them with their ids.

    `by` says whose they are. `claim`, and any claim that an array brings, is stored as `reported`.
    `objectives` are measured and stored too, so that `query` can rank by them.
    """
    from ..db.importing import add_designs

    if not arrays:
        raise InputError("there is nothing to add: give at least one array")
    measured = [(plugins or load_plugins()).objective(name, coupling) for name in objectives]
    stated = (Claim("reported", claim, by or "user"),) if claim else ()
    designs = []
    for array in arrays:
        design = resolve(
            array, spacings=spacings, unit=unit, coupling=coupling, db=db, plugins=plugins
        )
        origin = by or design.source
        designs.append(
            replace(
                design,
                source=f"added: {origin}" if origin else "added",
                values={objective.name: objective.measure(design.array) for objective in measured},
                claims=(*design.claims, *stated),
            )
        )
    with Reader(db) as database:
        add_designs(database, designs, {each.name: each.direction for each in measured})
        return ranking.described([database], coupling, [design.array for design in designs])


def merge(other: Path | str, *, by: str | None = None, db: Path | str | None = None) -> Merged:
    """Copy the designs of another database. Its claims are stored as `reported`, under `by`."""
    from ..db.importing import merge_into

    theirs, ours = database_path(other), database_path(db)
    if not has_content(theirs):
        raise InputError(f"there is no database at {theirs}: check the path")
    if has_content(ours) and theirs.samefile(ours):
        raise InputError(f"{theirs} is the database itself: name the target with --db")
    with Reader(theirs) as source, Reader(ours) as target:
        if not source.exists:
            return Merged(0, 0, 0, ())
        return merge_into(target, source, by or theirs.name)


def verify(*, db: Path | str | None = None, plugins: Registry | None = None) -> Verification:
    """Recompute every design of the catalogue and the database, and name each wrong row."""
    from ..db.audit import audit

    unchecked = set()

    @cache
    def objective(name: str, coupling: Coupling) -> Objective | None:
        try:
            return (plugins or load_plugins()).objective(name, coupling)
        except InputError:
            unchecked.add(name)
            return None

    def measure(name: str, coupling: Coupling, array: Array) -> float | None:
        known = objective(name, coupling)
        return None if known is None else known.measure(array)

    with Reader(db) as reader:
        stored, stored_faults = audit(reader, measure) if reader.exists else (0, [])
    shipped, faults = Catalogue().audit()
    return Verification(
        shipped, stored, reader.path, (*faults, *stored_faults), tuple(sorted(unchecked))
    )
