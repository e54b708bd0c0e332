"""Search, prove and store the best sparse linear sensor arrays."""

from .workflows import *  # noqa: F403
from .workflows import __all__ as __all__
from .workflows import __version__ as __version__
