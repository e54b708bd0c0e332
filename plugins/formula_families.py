"""The built-in families that are family files, so that the formula proved is the one built."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

from ulafit.plugins.formula import Formula, read_formula
from ulafit.plugins.hooks import Family, hookimpl

FOLDER = Path(__file__).parent / "formulas"


@cache
def built_in_formulas() -> dict[str, Formula]:
    """By name, which is also the name of the file in FOLDER."""
    return {path.stem: read_formula(path) for path in sorted(FOLDER.glob("*.toml"))}


@hookimpl
def ulafit_families(register: Callable[[Family], None]) -> None:
    for formula in built_in_formulas().values():
        register(formula.family())
