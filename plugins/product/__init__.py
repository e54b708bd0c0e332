"""The `product` space. Its modules are loaded only when it is searched."""

from collections.abc import Callable, Iterator

from ...core.limits import Limits
from ..hooks import Space, hookimpl

ABOUT = "Leech products of a Singer set and a small ruler, close pairs lifted apart, sensors added"


def parts(n: int, limits: Limits) -> range:
    from .plan import plan

    return range(len(plan(n, limits)))


def arrays(n: int, part: int, limits: Limits) -> Iterator[list[int] | None]:
    from .members import members
    from .plan import plan

    return members(n, plan(n, limits)[part], limits.longest)


@hookimpl
def ulafit_spaces(register: Callable[[Space], None]) -> None:
    register(Space("product", ABOUT, parts, arrays, exhaustive=False))
