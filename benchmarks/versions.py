"""This checkout beside another install of ulafit, such as a release, in turns.

ULAFIT_OTHER=/path/to/its/python python3 run.py bench versions
"""

import os
import subprocess
import sys
import time

from searches import SCRATCH, Rows, search

PROOF = "--objective udof --engine exact --jobs 1"
SEARCHES = (
    *(f"-n {s + 10} --spacing {s} --reach {5 * s} --max-w 1,1,2 {PROOF}" for s in (20, 21)),
    *(f"-n {n} --space free --hole-free {PROOF}" for n in (16, 17)),
    f"-n 11 --space free --max-aperture 70 {PROOF}",
    f"-n 35 --base 3 --unequal --max-w 1,1 {PROOF}",
    f"-n 40 --base 5 --max-w 1,1,2 {PROOF}",
    "-n 24 --spacing 2:11 --max-w 1,1,2 --engine exact --jobs 1",
    "-n 32 --base 4 --max-w 1,1,2 --objective udof --engine cpsat",
    "-n 44 --max-w 1,1,1 --objective udof --engine anneal --work 20 --jobs 1",
)
COMMANDS = (
    "query -n 40 --max-w 1,1,2 --best udof",
    "query -n 40 --pareto",
    "query --best leakage --min-udof 100",
    "query --fewest --min-udof 150",
    "simulate nested:34 --sources 37 --trials 20 --jobs 1",
)


def _command(python: str, words: str) -> float:
    start = time.perf_counter()
    command = [python, "-m", "ulafit", *words.split()]
    subprocess.run(command, check=True, capture_output=True, cwd=SCRATCH.name)
    return time.perf_counter() - start


def _best_of(turns: int, seconds, words: str) -> tuple[str, str]:
    pythons = os.environ["ULAFIT_OTHER"], sys.executable
    times = [[seconds(python, words) for python in pythons] for _ in range(turns)]
    other, ours = map(min, zip(*times, strict=True))  # which also leaves out a first compile
    return f"`{words}`", f"{ours:.2f} s against {other:.2f} s, {ours / other - 1:+.0%}"


def measure() -> Rows:
    for flags in SEARCHES:
        yield _best_of(3, lambda python, words: search(words, python).seconds, flags)
    for words in COMMANDS:
        yield _best_of(5, _command, words)
