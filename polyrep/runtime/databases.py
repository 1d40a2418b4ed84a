"""polyrep's SQLite files. Each says in its header what it is, and in which format version."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass

from polyrep.runtime.errors import InputError
from polyrep.runtime.storage import PathLike


@dataclass(frozen=True)
class DatabaseFormat:
    """A kind of file: its name in messages, four bytes that mark it, and the SQL of its table."""

    name: str
    mark: bytes
    version: int
    table: str

    @contextmanager
    def opened(self, path: PathLike, create: bool) -> Iterator[sqlite3.Connection]:
        """A connection that commits each statement. A file of any other kind is left as it is."""
        mark = int.from_bytes(self.mark)
        try:
            with closing(sqlite3.connect(path, timeout=60, isolation_level=None)) as store:
                if create and not store.execute("PRAGMA page_count").fetchone()[0]:
                    store.executescript(
                        f"BEGIN IMMEDIATE; CREATE TABLE IF NOT EXISTS {self.table};"
                        f"PRAGMA application_id = {mark}; PRAGMA user_version = {self.version};"
                        "COMMIT;"
                    )
                if store.execute("PRAGMA application_id").fetchone()[0] != mark:
                    raise InputError(f"{path}: this is not a polyrep {self.name}")
                version = store.execute("PRAGMA user_version").fetchone()[0]
                if version != self.version:
                    raise InputError(f"{path}: format version {version} is not known")
                yield store
        except sqlite3.Error as error:
            raise InputError(f"{path}: cannot use the {self.name}: {error}") from None
        except UnicodeDecodeError:  # SQLite's own message quotes the damaged bytes
            raise InputError(f"{path}: cannot use the {self.name}: it is damaged") from None
