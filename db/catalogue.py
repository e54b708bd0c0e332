"""The shipped catalogue: one file of JSON lines per N, in the folder of the same name.

The first line gives the format and N. Claims follow, each once, and then the designs, which name
their claims by a hash of the content, so that a change to one entry changes no other line.
"""

import hashlib
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, repeat
from pathlib import Path
from typing import Any

from ..core.array import Array
from ..core.coupling import Coupling
from ..core.design import Claim, Design
from ..core.errors import CheckError, InputError, StorageError
from ..core.limits import Limits
from ..core.maxima import MAX_SENSORS
from .ranking import Question
from .records import (
    WEIGHTS,
    Details,
    Fault,
    Record,
    confirm_measures,
    confirm_with_checker,
    is_number,
    key_of,
    measures_of,
)

FORMAT = 1
FOLDER = Path(__file__).with_name("catalogue")


def sizes(folder: Path | None = None) -> list[int]:
    names = (re.fullmatch(r"n(\d+)\.jsonl", path.name) for path in (folder or FOLDER).glob("*"))
    return sorted(int(name[1]) for name in names if name)


def read(n: int, folder: Path | None = None) -> list[Design]:
    """Every entry of this N, checked. Raises CheckError for one that is wrong."""
    catalogue = Catalogue(folder)
    return [
        Design(catalogue.array(record), source=record["source"], claims=record["claims"])
        for record in catalogue.entries(n)
    ]


def write(n: int, designs: Iterable[Design], folder: Path | None = None) -> Path:
    """Replace the file of this N. A design given twice keeps its first source and all claims."""
    entries: dict[str, dict[str, Any]] = {}
    claims: dict[str, Claim] = {}
    for design in designs:
        if design.n != n or not design.source:
            raise InputError(f"each catalogue entry for N={n} needs {n} sensors and a source")
        named = {_name_of(claim): claim for claim in design.claims}
        claims |= named
        entry = entries.setdefault(key_of(design.array), _entry_of(design))
        entry["claims"] = sorted({*entry["claims"], *named})
    lines = [
        {"format": FORMAT, "n": n},
        *({"claim": name, **claims[name].to_json()} for name in sorted(claims)),
        *sorted(entries.values(), key=lambda e: (-e["udof"], e["leakage"], e["spacings"])),
    ]
    path = _path(n, folder)
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(".tmp")
    draft.write_text("".join(json.dumps(line) + "\n" for line in lines), newline="\n")
    return draft.replace(path)


class Catalogue:
    """The catalogue as a source for queries. A file is read when its N is first asked for."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder
        self._entries: dict[int, list[Record]] = {}
        self._passed: set[tuple[int, int]] = set()  # N and line of the entries checked so far

    def entries(self, n: int) -> list[Record]:
        if n not in self._entries:
            self._entries[n] = _read_file(_path(n, self.folder), n)
        return self._entries[n]

    def sizes(self) -> list[int]:
        return sizes(self.folder)

    def records(self, n: int, question: Question, udof: int | None) -> list[Record]:
        if question.by_plugin:
            return []
        return sorted(
            (
                record
                for record in self.entries(n)
                if udof in (None, record["udof"]) and _may_meet(record, question.limits)
            ),
            key=lambda record: question.rank(record, question.leakage_floor(record)),
        )

    def levels(self, n: int, question: Question) -> Iterator[tuple[int, float]]:
        for record in self.records(n, question, None):
            yield record["udof"], question.leakage_floor(record)

    def array(self, record: Record) -> Array:
        try:
            array = Array.from_gaps(chain(*(repeat(*run) for run in _runs(record["spacings"]))))
        except ValueError:
            raise CheckError("its spacings do not make an array") from None
        confirm_measures(record, measures_of(array))
        if record["spacings"] != key_of(array):
            raise CheckError("its spacings are not in their stored form")
        self._passed.add((record["n"], record["line"]))
        return array

    def label(self, record: Record) -> str:
        return f"catalogue file {_path(record['n'], self.folder).name}, line {record['line']}"

    def details(self, sizes: Mapping[str, int], coupling: Coupling) -> dict[str, Details]:
        return {
            record["key"]: Details(f"catalogue: {record['source']}", list(record["claims"]))
            for n in set(sizes.values())
            for record in self.entries(n)
            if record["key"] in sizes and self._is_right(record)
        }

    def audit(self) -> tuple[int, list[Fault]]:
        """The number of entries, and those that the checker refuses."""
        count, faults = 0, []
        for n in self.sizes():
            try:
                records = self.entries(n)
            except StorageError as error:
                faults.append(Fault(f"the catalogue for N={n}", str(error)))
                continue
            count += len(records)
            for record in records:
                try:
                    confirm_with_checker(record, self.array(record))
                except CheckError as error:
                    faults.append(Fault(self.label(record), str(error)))
        return count, faults

    def _is_right(self, record: Record) -> bool:
        if (record["n"], record["line"]) not in self._passed:
            try:
                self.array(record)
            except CheckError:
                return False
        return True


def _path(n: int, folder: Path | None) -> Path:
    return (folder or FOLDER) / f"n{n:03}.jsonl"


def _name_of(claim: Claim) -> str:
    return hashlib.sha256(json.dumps(claim.to_json()).encode()).hexdigest()[:12]


def _entry_of(design: Design) -> dict[str, Any]:
    return {
        "spacings": key_of(design.array),
        "udof": design.udof,
        "aperture": design.aperture,
        "weights": design.weights,
        "leakage": measures_of(design.array)["leakage"],
        "source": design.source,
        "claims": [],
    }


def _runs(spacings: str) -> Iterator[tuple[int, int]]:
    for word in spacings.split():
        gap, _, times = word.partition("^")
        yield int(gap), min(int(times or 1), MAX_SENSORS)


def _read_file(path: Path, n: int) -> list[Record]:
    claims: dict[str, Claim] = {}
    records = []
    number = 1
    try:
        header, *lines = path.read_text(encoding="utf-8-sig").rstrip().splitlines()
        if json.loads(header) != {"format": FORMAT, "n": n}:
            raise ValueError
        for number, line in enumerate(lines, start=2):
            entry = json.loads(line)
            if "claim" in entry:
                claims[entry["claim"]] = Claim(entry["status"], entry["text"], entry["by"])
            else:
                records.append(_record_of(entry, n, number, claims))
    except FileNotFoundError:
        return []
    except (OSError, ArithmeticError, LookupError, TypeError, ValueError):
        raise StorageError(
            f"line {number} of {path} is not in catalogue format {FORMAT}: reinstall ulafit"
        ) from None
    return records


def _record_of(entry: Record, n: int, line: int, claims: dict[str, Claim]) -> Record:
    udof, aperture, weights = entry["udof"], entry["aperture"], entry["weights"]
    numbers = [udof, aperture, entry["leakage"], *weights]
    if not (all(map(is_number, numbers)) and isinstance(entry["spacings"], str)):
        raise TypeError
    return {
        **entry,
        **dict(zip(WEIGHTS, weights, strict=True)),
        "key": entry["spacings"],
        "n": n,
        "hole_free": udof // 2 == aperture,
        "efficiency": udof // 2 / aperture,
        "source": entry["source"],
        "claims": tuple(claims[name] for name in entry["claims"]),
        "line": line,
    }


def _may_meet(record: Record, limits: Limits) -> bool:
    return bool(
        record["udof"] >= (limits.min_udof or 0)
        and record["aperture"] <= (limits.max_aperture or record["aperture"])
        and record["hole_free"] >= limits.hole_free
        and all(record[name] <= cap for name, cap in zip(WEIGHTS, limits.max_w, strict=False))
    )
