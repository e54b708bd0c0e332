"""How kernels are compiled: without the GIL, and cached on disk where that is possible."""

import hashlib
import inspect
import logging
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core import cgutils, event
from numba.core.registry import cpu_target
from numba.extending import intrinsic

from .clock import CLOCK

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """A function that Python calls."""
    function.__qualname__ += _digest_of_imports(function)
    options = {"nogil": True, "error_model": "numpy"}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder is writable
        return cast(Function, numba.njit(**options)(function))


def helper(function: Function) -> Function:
    """A function that only kernels call, and that is merged into them."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    return cast(Function, numba.njit(error_model="numpy", _nrt=False, **options)(function))


def primitive(define: Callable[..., Any]) -> Callable[..., Any]:
    """An operation that is written in LLVM's instructions."""
    return intrinsic(define)  # type: ignore[no-any-return]


def call_llvm(builder: Any, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}")
    return builder.call(function, values)


def _digest_of_imports(function: Callable[..., Any]) -> str:
    """numba notices edits to a kernel's own file alone, so the cache is named after the others."""
    digest = hashlib.sha256()
    names = {getattr(value, "__module__", None) for value in function.__globals__.values()}
    for name in sorted(str(name) for name in names if str(name).startswith("ulafit.search.")):
        digest.update(Path(inspect.getfile(sys.modules[name])).read_bytes())
    return "_" + digest.hexdigest()[:8]


class CompileNotice(event.Listener):  # type: ignore[misc]
    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].py_func.__module__.startswith("ulafit."):
            logging.getLogger("ulafit").info("compiling the search; later runs use the cache")
        CLOCK.pause()

    def on_end(self, ended: Any) -> None:
        CLOCK.go_on()


event.register("numba:compile", CompileNotice())
cpu_target.target_context.refresh()  # half a second, which would come out of the first time limit
