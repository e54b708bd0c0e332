"""The catalogue's format: one file of JSON lines per N.

The first line gives the format and N. Claims follow, each once, and then the designs, which name
their claims by a hash of the content, so that a change to one entry changes no other line.
"""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple, TypedDict, cast

from ..core.claims import Scope
from ..core.design import Claim, Design
from ..core.errors import InputError, StorageError
from .records import WEIGHTS, Fields, is_number, key_of, measures_of

FORMAT = 2  # format 1 differs only in that no claim has a scope
_ALWAYS_WRITTEN = ("members", "terms", "limits", "has_designs", "closed", "part_name", "c1")


class Entry(NamedTuple):
    record: Fields  # its id is its line
    claims: tuple[Claim, ...]


class _Line(TypedDict):
    spacings: str
    udof: int
    aperture: int
    weights: tuple[int, ...]
    leakage: float
    source: str
    claims: list[str]


def write_file(path: Path, n: int, designs: Iterable[Design]) -> Path:
    entries: dict[str, _Line] = {}
    claims: dict[str, dict[str, object]] = {}
    for design in designs:
        if design.n != n or not design.source:
            raise InputError(f"each catalogue entry for N={n} needs {n} sensors and a source")
        stated = [{k: _short(v) for k, v in claim.to_json().items()} for claim in design.claims]
        named = {hashlib.sha256(json.dumps(c).encode()).hexdigest()[:12]: c for c in stated}
        claims |= named
        entry = entries.setdefault(key_of(design.array), _line_of(design))
        entry["claims"] = sorted({*entry["claims"], *named})
    lines = [
        {"format": FORMAT, "n": n},
        *({"claim": name, **claims[name]} for name in sorted(claims)),
        *sorted(entries.values(), key=lambda e: (-e["udof"], e["leakage"], e["spacings"])),
    ]
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(".tmp")
    draft.write_text("".join(json.dumps(line) + "\n" for line in lines), newline="\n")
    return draft.replace(path)


def read_file(path: Path, n: int) -> list[Entry]:
    claims: dict[str, Claim] = {}
    entries = []
    number = 1
    try:
        header, *lines = path.read_text(encoding="utf-8-sig").rstrip().splitlines()
        if json.loads(header) not in [{"format": each, "n": n} for each in (1, FORMAT)]:
            raise ValueError
        for number, text in enumerate(lines, start=2):
            line = json.loads(text)
            if "claim" in line:
                scope = Scope.from_json(line["scope"]) if "scope" in line else None
                claims[line["claim"]] = Claim(line["status"], line["text"], line["by"], scope)
            else:
                named = tuple(claims[name] for name in line["claims"])
                entries.append(Entry(_record_of(line, n, number), named))
    except FileNotFoundError:
        return []
    except (OSError, ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
        raise StorageError(
            f"line {number} of {path} is not in catalogue format {FORMAT}: reinstall ulafit"
        ) from None
    return entries


def _short(value: object) -> object:
    """A scope's JSON without the empty fields, which are those at their defaults."""
    if isinstance(value, dict):
        return {
            name: _short(each) for name, each in value.items() if each or name in _ALWAYS_WRITTEN
        }
    return list(map(_short, value)) if isinstance(value, list) else value


def _line_of(design: Design) -> _Line:
    return {
        "spacings": key_of(design.array),
        "udof": design.udof,
        "aperture": design.aperture,
        "weights": design.weights,
        "leakage": measures_of(design.array)["leakage"],
        "source": design.source,
        "claims": [],
    }


def _record_of(line: _Line, n: int, number: int) -> Fields:
    udof, aperture, weights = line["udof"], line["aperture"], line["weights"]
    numbers = [udof, aperture, line["leakage"], *weights]
    if not (all(map(is_number, numbers)) and isinstance(line["spacings"], str)):
        raise TypeError
    fields = {
        **line,
        **dict(zip(WEIGHTS, weights, strict=True)),
        "id": number,
        "key": line["spacings"],
        "source": line["source"],
        "n": n,
        "hole_free": udof // 2 == aperture,
        "efficiency": udof // 2 / aperture,
    }
    return cast(Fields, fields)
