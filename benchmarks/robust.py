"""Proofs of the longest robust array, each cold in a process of its own, beside the C baseline."""

from math import comb

from searches import LONGEST_PROOF, Rows, Search, _beside, baseline, search

GROWTH = 6  # of a proof's time with each further sensor, roughly


def _proof(n: int, means: str) -> Search:
    return search(f"-n {n} --robust --objective udof {means} --time-limit {LONGEST_PROOF}")


def proofs() -> Rows:
    """robust.c takes the same lengths: from half the number of pairs down to the first array."""
    _proof(12, "--engine exact")  # compiles
    search("-n 24 --robust --objective udof --engine anneal --work 10")
    for n in range(17, 21):
        total, length, found = 0.0, (comb(n, 2) + 1) // 2 + 1, 0
        while not found:
            seconds, printed = baseline("robust", n, length := length - 1)
            total, found = total + seconds, printed["arrays"]
        for engine in ("exact", "auto"):
            ours = _proof(n, f"--engine {engine} --jobs 1")
            yield f"N={n}, {engine}, one core", _beside(ours, total, length == ours.udof // 2)


def largest() -> Rows:
    """Each N in turn, until the next is unlikely to close in 30 minutes."""
    n, seconds = 21, 0.0
    while GROWTH * seconds < LONGEST_PROOF:
        ours = _proof(n, "--engine exact --jobs 2")
        yield f"N={n}, two cores", f"aperture {ours.udof // 2}, {ours}"
        n, seconds = n + 1, ours.seconds
