"""The shipped catalogue as a source for queries. catalogue_files.py has its format."""

import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from ..core.array import Array
from ..core.coupling import Coupling
from ..core.design import Design
from ..core.errors import CheckError, StorageError
from ..core.limits import Limits
from .catalogue_files import Entry, read_file, write_file
from .question import Question
from .records import (
    WEIGHTS,
    Details,
    Fault,
    Fields,
    array_of_key,
    confirm_measures,
    confirm_with_checker,
    key_of,
    measures_of,
)

FOLDER = Path(__file__).with_name("catalogue")


def sizes(folder: Path | None = None) -> list[int]:
    names = (re.fullmatch(r"n(\d+)\.jsonl", path.name) for path in (folder or FOLDER).glob("*"))
    return sorted(int(name[1]) for name in names if name)


def read(n: int, folder: Path | None = None) -> list[Design]:
    """Every entry of this N, checked. Raises CheckError for one that is wrong."""
    catalogue = Catalogue(folder)
    return [
        Design(catalogue.array(record), source=record["source"], claims=claims)
        for record, claims in catalogue.entries(n)
    ]


def write(n: int, designs: Iterable[Design], folder: Path | None = None) -> Path:
    """Replace the file of this N. A design given twice keeps its first source and all claims."""
    return write_file(_path(n, folder), n, designs)


class Catalogue:
    """A file is read when its N is first asked for."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder
        self._entries: dict[int, list[Entry]] = {}
        self._passed: set[tuple[int, int]] = set()  # N and line of the entries checked so far

    def entries(self, n: int) -> list[Entry]:
        if n not in self._entries:
            self._entries[n] = read_file(_path(n, self.folder), n)
        return self._entries[n]

    def sizes(self) -> list[int]:
        return sizes(self.folder)

    def records(self, n: int, question: Question, udof: int | None) -> list[Fields]:
        records = (record for record, _ in self.entries(n) if udof in (None, record["udof"]))
        within = (record for record in records if _may_meet(record, question.limits))
        return [] if question.by_plugin else sorted(within, key=question.bound)

    def levels(self, n: int, question: Question) -> Iterator[tuple[int, float]]:
        for record in self.records(n, question, None):
            yield record["udof"], question.leakage_floor(record)

    def array(self, record: Fields) -> Array:
        array = array_of_key(record["key"])
        confirm_measures(record, measures_of(array))
        if record["key"] != key_of(array):
            raise CheckError("its spacings are not in their stored form")
        self._passed.add((record["n"], record["id"]))
        return array

    def label(self, record: Fields) -> str:
        return f"catalogue file {_path(record['n'], self.folder).name}, line {record['id']}"

    def details(self, sizes: Mapping[str, int], coupling: Coupling) -> dict[str, Details]:
        return {
            record["key"]: Details(
                f"catalogue: {record['source']}",
                list(claims),
                [claim.scope for claim in claims if claim.scope],
            )
            for n in set(sizes.values())
            for record, claims in self.entries(n)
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
            for record, _ in records:
                try:
                    confirm_with_checker(record, self.array(record))
                except CheckError as error:
                    faults.append(Fault(self.label(record), str(error)))
        return count, faults

    def _is_right(self, record: Fields) -> bool:
        if (record["n"], record["id"]) not in self._passed:
            try:
                self.array(record)
            except CheckError:
                return False
        return True


def _path(n: int, folder: Path | None) -> Path:
    return (folder or FOLDER) / f"n{n:03}.jsonl"


def _may_meet(record: Fields, limits: Limits) -> bool:
    return bool(
        record["udof"] >= (limits.min_udof or 0)
        and record["aperture"] <= (limits.max_aperture or record["aperture"])
        and record["hole_free"] >= limits.needs_every_lag
        and all(record[name] <= cap for name, cap in zip(WEIGHTS, limits.caps, strict=False))
    )
