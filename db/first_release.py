"""Runs of the first release, which have no seal and no scope."""

import base64
import json
import re
import zlib
from collections.abc import Iterable, Sequence

from ..core.claims import Scope
from ..core.coupling import Coupling
from ..core.limits import Limits
from .records import BUILT_IN_DIRECTIONS, UNREADABLE, Run, is_number

# Both a run's request and its space hold these.
_STORED_TWICE = (
    "n",
    "max_w",
    "max_aperture",
    "hole_free",
    "objectives",
    "constraints",
    "c1",
    "band",
)
_NUMBERS = re.compile(r"-?\d{1,18}( -?\d{1,18})*", re.ASCII)


def flaw(request: str, space: str, units: Iterable[Sequence[str | None]]) -> str | None:
    """What can be seen to be damaged without a seal."""
    for key, cursor in units:
        if not (isinstance(key, str) and (cursor is None or _is_readable(key, cursor))):
            return f"the saved position of its work unit {key!r} cannot be read"
    try:
        asked, searched = json.loads(request).get("options"), json.loads(space)
        differing = [name for name in _STORED_TWICE if asked and asked[name] != searched[name]]
    except UNREADABLE:
        return "its request cannot be read"
    return f"it gives two values for {differing[0]}" if differing else None


def _is_readable(key: str, cursor: str) -> bool:
    """A cursor is the annealer's JSON, some whole numbers, or bytes packed with a checksum."""
    try:
        if key.startswith("anneal."):
            memory = json.loads(cursor)
            tables = [memory.pop(name) for name in ("spent", "shortfalls", "bars")]
            numbers = [each for table in tables for each in table.values()]
            return isinstance(memory.pop("slices"), int) and all(map(is_number, numbers))
        return bool(_NUMBERS.fullmatch(cursor) or zlib.decompress(base64.b64decode(cursor)))
    except (*UNREADABLE, zlib.error):
        return False


def proven_scope(run: Run) -> Scope | None:
    """As much of a proven run's scope as its `space` holds."""
    if run.status != "proven":
        return None
    space = json.loads(json.dumps(run.space))
    try:
        objectives = tuple(space["objectives"])
        return Scope(
            n=run.n,
            space=space["name"],
            members="" if space["name"] == "free" else "arrays built on one sparse ULA",
            terms=(),
            part_name="",
            limits=Limits(*(space[k] for k in ("max_w", "min_udof", "max_aperture", "hole_free"))),
            objectives=objectives,
            has_designs=True,
            constraints=tuple(space["constraints"]),
            coupling=Coupling(space["c1"], space["band"]),
            plugins=tuple((name, "") for name in objectives if name not in BUILT_IN_DIRECTIONS),
        )
    except UNREADABLE:
        return None
