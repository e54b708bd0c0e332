"""The built-in objectives."""

from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter, methodcaller

from ..core.coupling import Coupling
from .hooks import Measure, Objective, hookimpl


@dataclass(frozen=True)
class BuiltIn(Objective):
    """It declares its kind, which proofs rest on. So a plugin's objective cannot."""

    kind: Measure = Measure.OPAQUE
    wants_floor: bool | None = True
    settings: str = ""


@hookimpl
def ulafit_objectives(register: Callable[[Objective], None], coupling: Coupling) -> None:
    register(BuiltIn("udof", "max", attrgetter("udof"), kind=Measure.LAGS, wants_floor=None))
    register(Objective("leakage", "min", coupling.leakage, linear=coupling.form))
    for lag in (1, 2, 3):
        only_this_lag = [0] * (lag - 1) + [1]
        register(Objective(f"w{lag}", "min", methodcaller("weight", lag), linear=only_this_lag))
    register(BuiltIn("aperture", "min", attrgetter("aperture"), kind=Measure.APERTURE))
    register(BuiltIn("efficiency", "max", attrgetter("efficiency"), kind=Measure.EFFICIENCY))
