"""The built-in spaces that have engines of their own."""

from collections.abc import Callable

from ..hooks import CompiledSpace, hookimpl
from .fitting import fitting_space
from .free import free_space
from .pattern import pattern_space
from .tiled import tiled_space


@hookimpl
def ulafit_spaces(register: Callable[[CompiledSpace], None]) -> None:
    register(CompiledSpace("tiled", "One sparse ULA, with sensors beyond its ends", tiled_space))
    register(CompiledSpace("fitting", "A row of sub-ULAs, as in ULA fitting", fitting_space))
    register(CompiledSpace("free", "Any positions", free_space))
    register(CompiledSpace("pattern", "Gaps with unknowns, typed with --pattern", pattern_space))
