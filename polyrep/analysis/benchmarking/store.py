"""The runs of benchmarks in one SQLite file (docs/formats.md).

A run is found by a digest of its instance, its setting and its limits. So a change to any of these
makes a new run, and several benchmarks can share a file.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from math import isfinite

from polyrep.analysis.benchmarking.runs import FAILED, OPTIMAL, Run, Value
from polyrep.runtime.databases import DatabaseFormat
from polyrep.runtime.errors import InputError
from polyrep.runtime.storage import PathLike, check_writable

FORMAT_VERSION = 1

# An exact cost or bound is the text of a fraction, and any other is a float.
_TABLE = """runs (
    digest TEXT PRIMARY KEY, instance TEXT NOT NULL, setting TEXT NOT NULL,
    status TEXT NOT NULL, seconds REAL NOT NULL, cost, bound, nodes INTEGER, detail TEXT NOT NULL
)"""
_FORMAT = DatabaseFormat("store of runs", b"plrb", FORMAT_VERSION, _TABLE)


class Store:
    """Each run is committed as it arrives, so a study that is killed loses only the rest."""

    def __init__(self, connection: sqlite3.Connection, path: PathLike) -> None:
        self._connection = connection
        self._path = path

    def get(self, digest: str) -> Run | None:
        query = "SELECT status, seconds, cost, bound, nodes, detail FROM runs WHERE digest = ?"
        row = self._connection.execute(query, [digest]).fetchone()
        try:
            return None if row is None else _read(*row)
        except (ArithmeticError, TypeError, ValueError):
            raise InputError(f"{self._path}: the run {digest} is damaged: {row}") from None

    def put(self, digest: str, names: tuple[str, str], run: Run) -> None:
        """A failed run is not kept, since its cause may be gone the next time."""
        if run.status != FAILED:
            values = [run.seconds, _stored(run.cost), _stored(run.bound), run.nodes]
            row = [digest, *map(_encodable, names), run.status, *values, _encodable(run.detail)]
            self._connection.execute(
                "INSERT OR REPLACE INTO runs VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", row
            )


@contextmanager
def opened_store(path: PathLike | None) -> Iterator[Store]:
    """Without a path, the store is in memory."""
    if path is None:
        path = ":memory:"
    else:
        check_writable(path)
    with _FORMAT.opened(path, create=True) as connection:
        yield Store(connection, path)


def _encodable(text: str) -> str:
    return text.encode(errors="replace").decode()


def _stored(value: Value | None) -> str | float | None:
    return str(value) if isinstance(value, Fraction) else value


def _read(
    status: str, seconds: float, cost: object, bound: object, nodes: object, detail: str
) -> Run:
    has_times = isfinite(seconds) and seconds >= 0
    has_cost = cost is not None or status != OPTIMAL
    if not (has_times and has_cost and isinstance(status, str) and isinstance(nodes, int | None)):
        raise ValueError
    return Run(status, seconds, _read_value(cost), _read_value(bound), nodes, str(detail))


def _read_value(stored: object) -> Value | None:
    if stored is None or (isinstance(stored, float) and isfinite(stored)):
        return stored
    if isinstance(stored, str | int):
        return Fraction(stored)
    raise ValueError
