"""Opening a database file: whose it is, its version, its transactions and its errors.

The file keeps SQLite's rollback journal, because WAL fails on network file systems. A reader then
holds up writers, so every read is a short transaction of its own.
"""

import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, Self
from urllib.parse import quote

from sqlalchemy import Connection, Executable, QueuePool, create_engine, text
from sqlalchemy.exc import DBAPIError

from ulafit.core.errors import StorageError
from ulafit.db import schema
from ulafit.db.location import OTHER_PATH, database_path, has_content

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


class Database:
    """A database file. It is made by the first write, and never by reading."""

    def __init__(self, path: Path | str | None = None) -> None:
        self.path = database_path(path)
        self._file = self.path.absolute()
        self._engine = create_engine("sqlite://", creator=self._connect, poolclass=QueuePool)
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
        self._engine.dispose()

    def rows(self, statement: Executable, **parameters: object) -> Sequence[Any]:
        with self.reading() as connection:
            return connection.execute(statement, parameters).all()

    def damage(self) -> list[str]:
        """What SQLite finds broken in the file's pages and indexes."""
        try:
            return [line for (line,) in self.rows(text("PRAGMA integrity_check")) if line != "ok"]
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
            if self._version(connection) < schema.SCHEMA_VERSION:
                migrate(connection)
            yield connection
        self.exists = True

    @contextmanager
    def _transaction(self, verb: str, begin: str) -> Iterator[Connection]:
        with self._errors(verb), self._engine.begin() as connection:
            connection.exec_driver_sql(begin)
            yield connection

    @contextmanager
    def _errors(self, verb: str) -> Iterator[None]:
        try:
            yield
        except (DBAPIError, sqlite3.Error) as error:
            cause = error.orig if isinstance(error, DBAPIError) else error
            code = getattr(cause, "sqlite_errorcode", 0) & 0xFF
            reason = _CAUSES.get(code, f"{cause}: {_DAMAGED}")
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
        with self.reading() as connection:
            version = self._version(connection)
        if 0 < version < schema.SCHEMA_VERSION:
            with self.writing():
                pass
        return version > 0

    def _version(self, connection: Connection) -> int:
        """The schema version, or 0 if the file holds nothing yet."""
        sql = connection.exec_driver_sql
        if not sql("SELECT count(*) FROM sqlite_master").scalar_one():
            return 0
        version: int = sql("PRAGMA user_version").scalar_one()
        self._refuse_unless_ours(sql("PRAGMA application_id").scalar_one(), version)
        if sql("SELECT version_num FROM alembic_version").scalar() != f"{version:04}":
            raise self._newer()
        return version

    def _refuse_unless_ours(self, owner: int, version: int) -> None:
        if owner != schema.APPLICATION_ID:
            raise StorageError(f"{self.path} is not a ulafit database: {OTHER_PATH}")
        if version > schema.SCHEMA_VERSION:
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
        command.upgrade(config, f"{schema.SCHEMA_VERSION:04}")
    connection.exec_driver_sql(f"PRAGMA application_id = {schema.APPLICATION_ID}")
    connection.exec_driver_sql(f"PRAGMA user_version = {schema.SCHEMA_VERSION}")
