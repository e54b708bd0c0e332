"""The built-in objectives."""

from collections.abc import Callable
from fractions import Fraction
from operator import attrgetter, methodcaller

from ..core.coupling import Coupling
from .hooks import Objective, hookimpl


@hookimpl
def ulafit_objectives(register: Callable[[Objective], None], coupling: Coupling) -> None:
    register(Objective("udof", "max", attrgetter("udof")))
    inverse_squares = [Fraction(1, lag * lag) for lag in range(1, coupling.band + 1)]
    register(Objective("leakage", "min", coupling.leakage, linear=inverse_squares))
    for lag in (1, 2, 3):
        only_this_lag = [0] * (lag - 1) + [1]
        register(Objective(f"w{lag}", "min", methodcaller("weight", lag), linear=only_this_lag))
    register(Objective("aperture", "min", attrgetter("aperture")))
    register(Objective("efficiency", "max", attrgetter("efficiency")))
