"""Proofs of the most uDOF among all arrays, each cold in a process of its own, on two cores."""

from searches import Rows, search

TIME_LIMIT = 600


def measure() -> Rows:
    """Each N in turn, until one does not close in ten minutes."""
    for flags in ("--engine exact", "--engine auto", "--max-w 1,1,1"):
        for n in range(11, 16):
            means = f"{flags} --jobs 2 --time-limit {TIME_LIMIT}"
            ours = search(f"-n {n} --space free --objective udof {means}")
            yield f"N={n}, `{flags}`", f"{ours}; upper bound {ours.result['upper_bound']}"
            if ours.result["status"] != "proven":
                break
