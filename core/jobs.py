"""How many threads to run."""

import os

from .limits import whole_number


def job_count(jobs: int | None) -> int:
    """`jobs`, checked. None means every core that this process may use."""
    if jobs is not None:
        return whole_number("--jobs", jobs, 1, 1024)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
