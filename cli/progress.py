"""The progress of a search on stderr: one live line on a terminal, and a line now and then else."""

import shutil
import sys
import time

from ..workflows.running import Progress

LOG_SECONDS = 5.0


class ProgressLine:
    def __init__(self) -> None:
        self._live = sys.stderr.isatty()
        self._shown = 0  # characters on the live line
        self._logged = time.monotonic() - LOG_SECONDS + 1
        self._last: Progress | None = None  # nothing changes during a compile

    def __call__(self, progress: Progress) -> None:
        if self._live:
            line = describe(progress)[: shutil.get_terminal_size().columns - 1]
            print(line.ljust(self._shown), end="\r", file=sys.stderr, flush=True)
            self._shown = len(line)
        elif time.monotonic() - self._logged >= LOG_SECONDS and progress != self._last:
            print(describe(progress), file=sys.stderr, flush=True)
            self._logged, self._last = time.monotonic(), progress

    def clear(self) -> None:
        if self._shown:
            print(" " * self._shown, end="\r", file=sys.stderr, flush=True)
            self._shown = 0


def describe(progress: Progress) -> str:
    limit = progress.time_limit
    phrases = [
        f"N={progress.n}",
        _duration(progress.seconds if limit is None else max(limit - progress.seconds, 0))
        + " left" * (limit is not None),
        f"{_best(progress)} (front {progress.designs})" if progress.designs else "no design",
    ]
    if progress.part:
        part = progress.part + f": {progress.part_share:.0%}" * (progress.part_share > 0)
        if progress.part_seconds_left is not None:
            part += f", needs {_duration(progress.part_seconds_left)}"
        phrases += [f"searched {progress.closed_parts}/{progress.parts}", part]
    return " | ".join(phrases)


def _best(progress: Progress) -> str:
    if progress.objective == "udof":
        return f"uDOF {progress.best_udof}"
    return f"{progress.objective} {progress.best_value:.6g}"


def _duration(seconds: float) -> str:
    for unit, size, most in (
        ("s", 1, 120),
        ("min", 60, 120),
        ("h", 3600, 48),
        ("days", 86400, 730),
    ):
        if seconds < size * most:
            return f"{seconds / size:.0f} {unit}"
    return "years"
