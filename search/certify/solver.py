"""A program: `solver.py CNF PROOF CONFLICTS` runs CaDiCaL on one file, and prints its verdict.

It is a process of its own because the solver holds Python's lock and cannot be interrupted. It
imports nothing of ulafit, so it starts fast and knows only what the file says.
"""

import mmap
import os
import sys
from pathlib import Path

import pysolvers
from pysat.solvers import Cadical195

# A proof in text. The others were measured: most places are empty, and restarts do not pay.
OPTIONS = {"binary": 0, "phase": 0, "stabilizeonly": 1, "elim": 0}


def solve(cnf: Path, proof: Path, conflicts: int) -> str:
    """`unsat`, `sat` with the true variables, or `open` after that many conflicts (0: no limit)."""
    with Cadical195() as solver, cnf.open() as lines:
        solver.configure(OPTIONS)
        # `with_proof` would keep the proof in a hidden file, and hand it over whole in memory.
        solver.prfile = proof.open("w+b")
        stream = pysolvers.cadical195_tracepr(solver.cadical, solver.prfile)
        next(lines)
        for line in lines:
            solver.add_clause([*map(int, line.split()[:-1])])
        solver.conf_budget(conflicts or -1)
        satisfiable = solver.solve_limited()
        pysolvers.flushpr(stream)
        if satisfiable:
            return " ".join(["sat", *(str(each) for each in solver.get_model() if each > 0)])
    if satisfiable is None:
        return "open"
    os.truncate(proof, _end_of(proof))
    return "unsat"


def _end_of(proof: Path) -> int:
    """Just past the empty clause. The solver does not notice a full disk."""
    with proof.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
        if (at := text.rfind(b"\n0\n")) < 0 and text[:2] != b"0\n":
            sys.exit("its proof was cut short, as by a full disk")
    return at + 3


if __name__ == "__main__":
    print(solve(Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3])))
