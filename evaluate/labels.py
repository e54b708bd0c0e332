"""Names of arrays and of the coupling, for tables and figures."""

from collections.abc import Hashable, Iterable

from ..core.coupling import Coupling


def told_apart(named: Iterable[tuple[str, Hashable]]) -> list[str]:
    """The names, with `#2`, `#3` and so on after one that already stands for another thing."""
    owners: dict[str, Hashable] = {}
    labels = []
    for name, thing in named:
        label, number = name, 1
        while owners.setdefault(label, thing) != thing:
            number += 1
            label = f"{name} #{number}"
        labels.append(label)
    return labels


def plain(text: str, longest: int = 40) -> str:
    """A user's text as a label: short, never read as maths, and never hidden from a legend."""
    text = "".join(character if character.isprintable() else " " for character in text)
    if len(text) > longest:  # paths differ at their ends
        text = text[: longest // 3] + "…" + text[longest // 3 + 1 - longest :]
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def coupling_label(coupling: Coupling) -> str:
    return "measured coupling" if coupling.magnitudes else f"|c1| = {coupling.c1:g}"
