"""Why a search came up empty or fell short of a known array, and the wider command to run."""

import shlex
from collections.abc import Iterator, Sequence
from dataclasses import fields, replace

from ..core.array import Array
from ..core.claims import Scope
from ..core.limits import Limits, places_text
from ..search.front import Front
from ..search.request import SPACE_FLAGS, Request, flag_of
from .planning import Plan
from .results import Advice, Known

_UNLIMITED, _DEFAULT = Limits(), Request(0)
_FREE: dict[str, object] = {
    "space": "free",
    **{name: getattr(_DEFAULT, name) for name in SPACE_FLAGS},
}
_NO_FLOOR: dict[str, object] = {"min_udof": 1}


def advise(plan: Plan, front: Front, scope: Scope, known: Sequence[Known]) -> Advice | None:
    problem = plan.problem
    if not front.points:
        return _for_the_floor(plan) if scope.open else _for_an_empty_space(plan)
    outside = [each for each in known if each.meets_limits and not each.in_space]
    better = [each for each in outside if not front.covers(problem.score(each.array))]
    if not (better and problem.space.members):
        return None
    name = "A stored array" if better[0].id or ":" in better[0].source else better[0].source
    cause = f"{name} meets your limits and beats this result, but {_space(plan)} did not give it."
    return _advice(plan, cause, _FREE)


def broken_limits(limits: Limits, array: Array) -> list[str]:
    """The fields of the limits that the array breaks. The board stands for its places too."""
    return [name for name, alone in _one_by_one(limits) if not alone.admits(array)]


def _for_an_empty_space(plan: Plan) -> Advice | None:
    """A known array shows what stands in the way. Defaults are dropped before the user's limits."""
    request, problem = plan.request, plan.problem
    candidates = _witnesses(plan)
    witnesses = [array for array in candidates if request.limits.admits(array)]
    floor = f"the default floor uDOF >= {problem.limits.min_udof} (you did not set it)"
    has_floor = problem.limits != request.limits

    def obstacles(array: Array | None) -> list[tuple[str, dict[str, object]]]:
        below = has_floor and not (array and problem.limits.admits(array))
        outside = problem.space.members and not (array and problem.space.contains(array))
        return [(floor, _NO_FLOOR)] * below + [(_space(plan), _FREE)] * bool(outside)

    if found := min(map(obstacles, witnesses), key=len, default=obstacles(None)):
        changes = {name: value for _, change in found for name, value in change.items()}
        if problem.limits.first_lag > 1 and request.objectives == _DEFAULT.objectives:
            changes["objectives"] = ("longest_run", "leakage")  # uDOF is 1 without lag 1
        verb = "The cause is" if witnesses else "The cause may be"
        return _advice(plan, f"{verb} {' and '.join(text for text, _ in found)}.", changes)

    if witnesses and not problem.constraints:  # they lie past the last aperture that was tried
        return None
    if witnesses:
        return _advice(plan, "The cause is --constraint.", {"constraints": ()})
    options = (broken_limits(problem.limits, array) for array in candidates)
    names = min(filter(None, options), key=len, default=[])
    dropped = [*names, *["fixed", "blocked"] * ("board" in names)]
    cause = f"No array was found within all your limits. One exists without {_flags(names)}."
    return _advice(plan, cause, {name: getattr(_UNLIMITED, name) for name in dropped})


def _for_the_floor(plan: Plan) -> Advice | None:
    if plan.problem.limits == plan.request.limits or plan.budget.seconds == 0:
        return None
    floor = plan.problem.limits.min_udof
    return _advice(plan, f"The default floor uDOF >= {floor} may be the cause.", _NO_FLOOR)


def _one_by_one(limits: Limits) -> Iterator[tuple[str, Limits]]:
    for name in (each.name for each in fields(Limits) if each.name not in ("fixed", "blocked")):
        if value := getattr(limits, name):
            places = {"fixed": limits.fixed, "blocked": limits.blocked} if name == "board" else {}
            yield name, replace(_UNLIMITED, **{name: value}, **places)  # type: ignore[arg-type]


def _witnesses(plan: Plan) -> list[Array]:
    n, limits = plan.request.n, plan.request.limits
    ulas = (Array(range(0, n * gap, gap)) for gap in {1, limits.first_lag, len(limits.caps) + 1})
    end_loaded = (Array([*range(0, gap * (n - 1), gap), gap * (n - 2) + 1]) for gap in (2, 3))
    return [*(array for _, _, array in plan.plugins.arrays(n)), *ulas, *end_loaded]


def _flags(names: list[str]) -> str:
    return " and ".join(map(flag_of, names))


def _space(plan: Plan) -> str:
    name = plan.request.space
    return f"the {'default ' * (name == _DEFAULT.space)}{name} space"


def _advice(plan: Plan, cause: str, changes: dict[str, object]) -> Advice:
    options = {each.name: getattr(plan.request, each.name) for each in fields(Request)} | changes
    words = ["ulafit", "search", "-n", str(plan.request.n)]
    hidden = ["n", "magnitudes", "phases", *["c1", "band"] * bool(plan.request.magnitudes)]
    for name, value in options.items():
        if name not in hidden and value != getattr(_DEFAULT, name):
            words += _words(name, value)
    words += [word for file in plan.plugins.files for word in ("--plugin", file)]
    return Advice(cause, shlex.join(words))


def _words(name: str, value: object) -> list[str]:
    flag = flag_of(name)
    if isinstance(value, dict):
        return [word for key in value for word in (flag, f"{key}={value[key]}")]
    if not isinstance(value, tuple):
        return [flag] if value is True else [flag, str(value)]
    if name in ("objectives", "constraints"):
        return [word for each in value for word in (flag, each)]
    if name in ("fixed", "blocked"):
        return [flag, places_text(value)]
    return [flag, (":" if name == "spacing" else ",").join(map(str, value))]
