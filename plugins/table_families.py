"""The built-in families that are tables of search results. runs/make_tables.py writes them."""

import tomllib
from collections.abc import Callable
from functools import cache
from pathlib import Path

from ulafit.core.array import Array
from ulafit.core.notation import parse_spacings
from ulafit.plugins.formula_families import built_in_formulas
from ulafit.plugins.hooks import Family, hookimpl

FOLDER = Path(__file__).parent / "tables"


@cache
def _rows(name: str) -> dict[str, str]:
    return tomllib.loads((FOLDER / f"{name}.toml").read_text(encoding="utf-8"))


def look_up(name: str, n: int) -> Array | None:
    spacings = _rows(name).get(str(n))
    return Array.from_gaps(map(int, parse_spacings(spacings))) if spacings else None


def uf5bl(n: int) -> Array | None:
    """The proved formula takes the table's place wherever it has as many lags."""
    if (listed := look_up("uf5bl", n)) is None:
        return None
    built = built_in_formulas()["uf5bl_formula"].build(n)
    return built if built and built.udof >= listed.udof else listed


@hookimpl
def ulafit_families(register: Callable[[Family], None]) -> None:
    register(Family("uf5bl", "Proved best in the layers of ULA fitting by ulafit", uf5bl, False))
    citation = "Leech, J. London Math. Soc. 31, 1956; Moffet, IEEE Trans. Antennas Propag. 16, 1968"
    register(Family("mra", citation, lambda n: look_up("mra", n)))
