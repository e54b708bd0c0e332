"""The built-in objectives."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from operator import attrgetter, methodcaller

from ..core.array import Array
from ..core.beam import sidelobe
from ..core.coupling import Coupling
from ..core.margin import MarginScene, margin
from .hooks import Measure, Objective, hookimpl

SIDELOBE_WORK, MARGIN_WORK = 100_000, 2_000_000


@dataclass(frozen=True)
class BuiltIn(Objective):
    """It declares its kind, which proofs rest on. So a plugin's objective cannot."""

    kind: Measure = Measure.OPAQUE
    wants_floor: bool | None = True
    settings: str = ""
    needs_scene: bool = False
    built_in: bool = True
    work: int = 0


def margin_in(scene: MarginScene | None, coupling: Coupling) -> Objective:
    """It is listed with no scene, and the registry puts the user's in."""

    @lru_cache(maxsize=4096)  # a large array takes a second, and is asked for again and again
    def measure(array: Array) -> float:
        return margin(array, scene or MarginScene.make(), coupling)

    settings = json.dumps(scene.options()) if scene else "{}"
    return BuiltIn(
        "margin", "max", measure, None, Measure.OPAQUE, False, settings, True, work=MARGIN_WORK
    )


@hookimpl
def ulafit_objectives(register: Callable[[Objective], None], coupling: Coupling) -> None:
    register(BuiltIn("udof", "max", attrgetter("udof"), kind=Measure.LAGS, wants_floor=None))
    register(BuiltIn("leakage", "min", coupling.leakage, coupling.form, Measure.LINEAR))
    for lag in (1, 2, 3):
        only_this_lag = [0] * (lag - 1) + [1]
        register(
            BuiltIn(f"w{lag}", "min", methodcaller("weight", lag), only_this_lag, Measure.LINEAR)
        )
    register(BuiltIn("aperture", "min", attrgetter("aperture"), kind=Measure.APERTURE))
    register(BuiltIn("efficiency", "max", attrgetter("efficiency"), kind=Measure.EFFICIENCY))
    # `settings` keeps their stored values apart from those of a plugin that had the name first.
    later = partial(BuiltIn, wants_floor=False, settings="{}")
    register(later("longest_run", "max", attrgetter("run_length"), kind=Measure.RUN))
    register(later("sidelobe", "min", sidelobe, work=SIDELOBE_WORK))
    register(margin_in(None, coupling))
