"""Where the database is, and whether it is there yet."""

import os
import stat
from pathlib import Path

from ..core.errors import StorageError

DEFAULT_PATH = "runs/ulafit.sqlite"
OTHER_PATH = "name another file with --db"


def database_path(path: Path | str | None) -> Path:
    if path == "":
        raise StorageError("the database path is empty: give a file name")
    return Path(os.path.expanduser(path or os.environ.get("ULAFIT_DB") or DEFAULT_PATH))  # noqa: PTH111


def has_content(path: Path) -> bool:
    """Whether there is anything to read. A missing or empty file is a database yet to be made."""
    try:
        status = path.stat()  # `exists` would take a path that is denied for one that is missing
    except (FileNotFoundError, NotADirectoryError):
        return False
    except OSError as error:
        raise StorageError(f"cannot open {path}: {error.strerror}; {OTHER_PATH}") from None
    if not stat.S_ISREG(status.st_mode):
        raise StorageError(f"the database {path} is not a file: {OTHER_PATH}")
    return status.st_size > 0
