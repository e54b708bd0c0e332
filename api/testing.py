"""For plugin authors' own tests."""

from .workflows.testing import check_plugin

__all__ = ["check_plugin"]
