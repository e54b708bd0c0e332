"""All that is known at one N: stored designs and families, and their Pareto front."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from ..core.array import Array
from ..core.coupling import Coupling
from ..core.design import Claim, Design
from ..core.pareto import undominated


@dataclass(frozen=True)
class Known:
    """One array, however many families and stored designs it stands for."""

    design: Design
    families: tuple[str, ...]
    stored_as: tuple[str, ...]
    claims: tuple[Claim, ...]
    published: bool
    on_front: bool

    @property
    def name(self) -> str:
        return ", ".join(self.families or self.stored_as)


@dataclass(frozen=True)
class Landscape:
    """`known` runs from the highest uDOF down. The front leaves out those below `min_udof`."""

    n: int
    coupling: Coupling
    min_udof: int
    known: tuple[Known, ...]

    @property
    def front(self) -> list[Known]:
        return [entry for entry in self.known if entry.on_front]


def survey(
    stored: Iterable[Design],
    families: Iterable[Design],
    published: Collection[str],
    coupling: Coupling,
    min_udof: int,
) -> Landscape:
    """Merge equal arrays, and mark those that no other beats in both uDOF and leakage."""
    groups: dict[Array, tuple[list[Design], list[Design]]] = {}
    for kind, designs in enumerate((families, stored)):
        for design in designs:
            groups.setdefault(design.array.canonical(), ([], []))[kind].append(design)
    measured = [
        (_merged(members + copies, coupling), members, copies)
        for members, copies in groups.values()
    ]
    scores = {design.array: coupling.score(design.array) for design, _, _ in measured}
    useful = (score for array, score in scores.items() if array.udof >= min_udof)
    front = undominated(useful, lambda score: score)
    known: list[Known] = []
    for design, members, copies in sorted(measured, key=lambda row: scores[row[0].array]):
        names = tuple(dict.fromkeys(member.source for member in members))
        known.append(
            Known(
                design,
                families=names,
                stored_as=tuple(dict.fromkeys(map(_stored_name, copies))),
                claims=tuple(dict.fromkeys(claim for copy in copies for claim in copy.claims)),
                published=any(name in published for name in names),
                on_front=scores[design.array] in front,
            )
        )
    return Landscape(known[0].design.n, coupling, min_udof, tuple(known))


def _merged(designs: list[Design], coupling: Coupling) -> Design:
    placed = next((design.placed for design in designs if design.placed), ())
    return Design(designs[0].array, coupling, placed=placed)


def _stored_name(design: Design) -> str:
    return design.source if design.id is None else f"id:{design.id}"
