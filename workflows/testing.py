"""For plugin authors' own tests: `check_plugin` holds a plugin to the whole contract."""

import os
from collections.abc import Iterable

from ..core.coupling import Coupling
from ..core.errors import PluginError
from ..plugins import loading
from ..plugins.contract import spot_check
from ..plugins.registry import KINDS, Registry

_SAMPLE_SIZES = (2, 3, 5, 8, 13, 24)


def check_plugin(plugin: object, *, sizes: Iterable[int] = range(2, 65)) -> None:
    """Raise PluginError at the first breach. `plugin` is a module, or the path of a Python file.

    It must load and clash with no built-in. Each family must build N distinct whole positions, the
    same each time, for at least one of `sizes`, and None for the rest. Objectives and constraints
    must be repeatable and the same for mirror images, and a linear form must rank like `measure`.
    Those are tried on sample arrays, so passing is evidence and not proof.
    """
    if isinstance(plugin, str | os.PathLike):
        source = loading.file_source(loading.existing_file(plugin, "plugin"))
    else:
        source = loading.Source(getattr(plugin, "__name__", type(plugin).__name__), lambda: plugin)
    registry = Registry([*loading.built_in_sources(), source])
    families, objectives, constraints = (
        [entry for entry in registry.entries(kind) if not entry.built_in] for kind in KINDS[:3]
    )
    if registry.problems:
        raise PluginError("; ".join(registry.problems))
    if not (families or objectives or constraints):
        raise PluginError(f"plugin {source.origin} registers nothing")

    sizes = list(sizes)
    for entry in families:
        built = [registry.variants(entry.name, n) for n in sizes]
        if not any(built):
            raise PluginError(f"{entry.label} has no array at any of the sizes tried")
        if built != [registry.variants(entry.name, n) for n in sizes]:
            raise PluginError(f"{entry.label} builds different arrays each time")
    names = [entry.name for entry in objectives], [entry.name for entry in constraints]
    for n in _SAMPLE_SIZES:
        spot_check(registry, *names, Coupling(), n)
