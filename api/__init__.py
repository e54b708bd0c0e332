"""Search, prove and store the best sparse linear sensor arrays."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .workflows.public import *  # noqa: F403
    from .workflows.public import __version__ as __version__
else:  # the names are loaded on first use, so that a command loads only what it needs

    def __getattr__(name: str) -> object:
        public = import_module(".workflows.public", __name__)
        if name not in (*public.__all__, "__all__", "__version__"):
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(public, name)
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__getattr__("__all__"), "__version__"]
