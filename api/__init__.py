"""Search, prove and store the best sparse linear sensor arrays."""

import importlib
import pkgutil

from ulafit.core.array import Array, SubULA  # noqa: F401
from ulafit.core.coupling import Coupling  # noqa: F401
from ulafit.core.design import Claim, Design  # noqa: F401
from ulafit.core.errors import (  # noqa: F401
    CheckError,
    InputError,
    PluginError,
    StorageError,
    UlafitError,
)
from ulafit.core.version import VERSION
from ulafit.plugins.hooks import Constraint, Family, Objective, hookimpl  # noqa: F401

__version__ = VERSION

for _found in pkgutil.iter_modules(__path__):
    if not _found.ispkg and not _found.name.startswith("_"):
        _module = importlib.import_module(f"ulafit.{_found.name}")
        globals().update({name: getattr(_module, name) for name in getattr(_module, "__all__", ())})
