"""Where slices run. Threads are the default: the kernels and CP-SAT release the GIL."""

from __future__ import annotations

import threading
from dataclasses import dataclass, replace
from queue import SimpleQueue
from typing import Protocol

from ..core.errors import UlafitError
from .units import Slice, SliceResult, load_engine

# What a slice found before an error is in its front all the same.
Inbox = SimpleQueue[tuple[Slice, SliceResult | BaseException]]


class Workers(Protocol):
    @property
    def capacity(self) -> int:
        """How many slices to keep running."""

    def submit(self, slice_: Slice, inbox: Inbox, halt: threading.Event) -> None:
        """Start the slice. Its result, or its error, comes to the inbox; soon, after a `halt`."""

    def check(self) -> None:
        """Raise an error if the slices that are running can never end."""


def run_slice(slice_: Slice) -> SliceResult | UlafitError:
    try:
        return load_engine(slice_.unit.engine).work(slice_)
    except UlafitError as error:
        return error


@dataclass(frozen=True)
class Threads:
    capacity: int

    def submit(self, slice_: Slice, inbox: Inbox, halt: threading.Event) -> None:
        def run() -> None:
            try:
                inbox.put((slice_, run_slice(replace(slice_, stopped=halt.is_set))))
            except BaseException as error:
                inbox.put((slice_, error))

        # A daemon, so that Ctrl-C need not wait for a compile or a plugin that hangs.
        threading.Thread(target=run, daemon=True).start()

    def check(self) -> None:
        pass
