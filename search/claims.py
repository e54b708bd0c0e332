"""What a search has shown: its status, and the same in plain words."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

from .front import Front

Spans = tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class Verdict:
    status: str
    text: str
    closed: Spans
    open: Spans


def verdict(front: Front, closed_parts: Iterable[int] | None) -> Verdict:
    """`closed_parts` is None if no engine that can prove was at work."""
    problem, space = front.problem, front.problem.space
    closed = set(closed_parts or ())
    still_open = [part for part in space.parts if part not in closed]
    spans = _spans(sorted(closed)), _spans(still_open)
    aims = problem.describe_aims()
    subject = "this design" if len(problem.objectives) == 1 else "this front"
    if closed_parts is not None and space.bounded and not still_open:
        if not front.points:
            return Verdict("infeasible", f"There is no array in {problem.describe()}.", *spans)
        text = f"No array in {problem.describe()} beats {subject} in {aims}."
        text += " Each was measured, or its mirror image." * problem.opaque
        return Verdict("proven", text, *spans)

    if front.points:
        status, text = "best_found", f"The best found for {aims} in {problem.describe()}."
        holds = f"beats {subject}"
    else:
        status, text = "unknown", f"No array was found in {problem.describe()}."
        holds = "meets the limits"
    if not closed:
        text += " Nothing is proven."
    else:
        text += f" Proven: no array with {space.part_name} = {_spans_text(spans[0])} {holds}."
        text += f" Open: {space.part_name} = {_spans_text(spans[1])}." * bool(still_open)
    if not space.bounded:
        text += " The space has no end: a proof needs --hole-free or --max-aperture."
    return Verdict(status, text, *spans)


def _spans(parts: list[int]) -> Spans:
    runs = groupby(enumerate(parts), key=lambda pair: pair[1] - pair[0])
    return tuple((run[0][1], run[-1][1]) for run in (list(members) for _, members in runs))


def _spans_text(spans: Spans) -> str:
    return ", ".join(f"{first}..{last}" if last > first else str(first) for first, last in spans)
