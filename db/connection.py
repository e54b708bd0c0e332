"""Opening a database file: whose it is, its version, its transactions and its errors.

The file keeps SQLite's rollback journal, because WAL fails on network file systems. A reader then
holds up writers, so every read is a short transaction of its own. SQLAlchemy is loaded by the first
call of `reading` or `writing`, which a query never makes.
"""

from __future__ import annotations

import sqlite3
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeVar
from urllib.parse import quote

from ..core.errors import StorageError
from .location import OTHER_PATH, database_path, has_content
from .records import Record

if TYPE_CHECKING:
    from sqlalchemy import Connection, Engine

T = TypeVar("T")

APPLICATION_ID = int.from_bytes(b"ULAF")
SCHEMA_VERSION = 1  # in `PRAGMA user_version`, and with four digits the Alembic revision
BATCH = 500  # under the 999 parameters that older SQLite builds allow in a statement
BUSY_SECONDS = 60.0
MIGRATIONS = Path(__file__).with_name("migrations")

_DAMAGED = "the file is damaged; restore it from a backup, or " + OTHER_PATH
_NOT_WRITABLE = "the file or its folder is read-only; make both writable, or " + OTHER_PATH
_CAUSES = {
    sqlite3.SQLITE_BUSY: "another program keeps it locked; close that program and try again",
    sqlite3.SQLITE_CANTOPEN: "no access to the file or its folder; grant it, or " + OTHER_PATH,
    sqlite3.SQLITE_FULL: "the disk is full; free some space, or " + OTHER_PATH,
    sqlite3.SQLITE_IOERR: "the disk is full, over quota or failing; check it, or " + OTHER_PATH,
    sqlite3.SQLITE_NOTADB: "it is not a ulafit database; " + OTHER_PATH,
    sqlite3.SQLITE_READONLY: _NOT_WRITABLE,
}
_alembic_lock = threading.Lock()  # Alembic keeps its context in globals


def batches(items: Sequence[T]) -> Iterator[Sequence[T]]:
    return (items[start : start + BATCH] for start in range(0, len(items), BATCH))


class Database:
    """A database file. It is made by the first write, and never by reading."""

    def __init__(self, path: Path | str | None = None) -> None:
        self.path = database_path(path)
        self._file = self.path.absolute()
        self._closing = ExitStack()
        self.exists = False
        try:
            self.exists = has_content(self.path) and self._open_existing()
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._closing.close()

    def rows(self, sql: str, parameters: Sequence[Any] | Mapping[str, Any] = ()) -> list[Record]:
        with self._errors("read"):
            cursor = self._driver.execute(sql, parameters)
            names = [column[0] for column in cursor.description]
            return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]

    def damage(self) -> list[str]:
        """What SQLite finds broken in the file's pages and indexes."""
        try:
            lines = [row["integrity_check"] for row in self.rows("PRAGMA integrity_check")]
            return [line for line in lines if line != "ok"]
        except StorageError as error:
            if _DAMAGED not in str(error):
                raise
            return [str(error)]

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        with self._transaction("read", "BEGIN") as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """A transaction that takes the write lock first, so that it waits rather than fails."""
        if not self.exists:
            with self._errors("create"):
                self._file.parent.mkdir(parents=True, exist_ok=True)
        with self._transaction("write", "BEGIN IMMEDIATE") as connection:
            if self._version(connection.connection) < SCHEMA_VERSION:
                migrate(connection)
            yield connection
        self.exists = True

    @contextmanager
    def _transaction(self, verb: str, begin: str) -> Iterator[Connection]:
        from sqlalchemy.exc import DBAPIError

        with self._errors(verb):
            try:
                with self._engine.begin() as connection:
                    connection.exec_driver_sql(begin)
                    yield connection
            except DBAPIError as error:
                raise error.orig or error from None

    @cached_property
    def _engine(self) -> Engine:
        from sqlalchemy import QueuePool, create_engine

        engine = create_engine("sqlite://", creator=self._connect, poolclass=QueuePool)
        self._closing.callback(engine.dispose)
        return engine

    @cached_property
    def _driver(self) -> sqlite3.Connection:
        return self._closing.enter_context(closing(self._connect()))

    @contextmanager
    def _errors(self, verb: str) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            code = getattr(error, "sqlite_errorcode", 0) & 0xFF
            reason = _CAUSES.get(code, f"{error}: {_DAMAGED}")
            raise StorageError(f"cannot {verb} the database {self.path}: {reason}") from error
        except OSError as error:
            raise StorageError(
                f"cannot {verb} the database {self.path}: {error.strerror}; {OTHER_PATH}"
            ) from error

    def _connect(self) -> sqlite3.Connection:
        # With no isolation level the driver starts no transactions, and ours cover DDL too.
        connection = sqlite3.connect(
            self._file, timeout=BUSY_SECONDS, isolation_level=None, check_same_thread=False
        )
        connection.text_factory = lambda data: data.decode(errors="replace")
        connection.execute("PRAGMA foreign_keys = ON")
        return connection

    def _open_existing(self) -> bool:
        """Refuse the file or bring it up to date. False if its making was cut short."""
        # An immutable connection takes no lock, replays no journal and makes no side file.
        uri = f"file:{quote(bytes(self._file))}?mode=ro&immutable=1"
        with self._errors("read"), closing(sqlite3.connect(uri, uri=True)) as peek:
            peek.execute("PRAGMA writable_schema = ON")  # read the header even in mid-commit
            (owner,) = peek.execute("PRAGMA application_id").fetchone()
            (version,) = peek.execute("PRAGMA user_version").fetchone()
        if has_content(self._file):  # another process may just have undone a half-made file
            self._refuse_unless_ours(owner, version)
        with self._errors("read"), self._driver as driver:
            driver.execute("BEGIN")
            version = self._version(driver)
        if 0 < version < SCHEMA_VERSION:
            with self.writing():
                pass
        return version > 0

    def _version(self, driver: Any) -> int:
        """The schema version, or 0 if the file holds nothing yet."""

        def value(sql: str) -> Any:
            return next((row[0] for row in driver.execute(sql).fetchall()), None)

        if not value("SELECT count(*) FROM sqlite_master"):
            return 0
        version: int = value("PRAGMA user_version")
        self._refuse_unless_ours(value("PRAGMA application_id"), version)
        if value("SELECT version_num FROM alembic_version") != f"{version:04}":
            raise self._newer()
        return version

    def _refuse_unless_ours(self, owner: int, version: int) -> None:
        if owner != APPLICATION_ID:
            raise StorageError(f"{self.path} is not a ulafit database: {OTHER_PATH}")
        if version > SCHEMA_VERSION:
            raise self._newer()

    def _newer(self) -> StorageError:
        return StorageError(
            f"the database {self.path} has a schema newer than this ulafit knows: "
            f"upgrade ulafit, or {OTHER_PATH}"
        )


def migrate(connection: Connection) -> None:
    """Make or upgrade the tables, inside the caller's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    with _alembic_lock:
        command.upgrade(config, f"{SCHEMA_VERSION:04}")
    connection.exec_driver_sql(f"PRAGMA application_id = {APPLICATION_ID}")
    connection.exec_driver_sql(f"PRAGMA user_version = {SCHEMA_VERSION}")
