"""An atlas: the hulls of many instances in one SQLite file (docs/formats.md)."""

import sqlite3
from collections.abc import Collection
from contextlib import AbstractContextManager
from dataclasses import astuple
from functools import partial
from pathlib import Path

from polyrep.analysis.atlas import Entry, compute_entry, grid
from polyrep.runtime.arguments import checks_arguments
from polyrep.runtime.databases import DatabaseFormat
from polyrep.runtime.errors import InputError
from polyrep.runtime.limits import Budget, Progress, stoppable
from polyrep.runtime.parallel import as_finished, executor
from polyrep.runtime.storage import PathLike

FORMAT_VERSION = 1

_TABLE = """hulls (
    horizon INTEGER NOT NULL, lives TEXT NOT NULL, status TEXT NOT NULL, seconds REAL NOT NULL,
    dimension INTEGER, facet_count INTEGER, class_count INTEGER, new_facets TEXT,
    PRIMARY KEY (horizon, lives)
)"""
_FORMAT = DatabaseFormat("atlas", b"plrp", FORMAT_VERSION, _TABLE)


class Atlas:
    """A store of hulls in one SQLite file.

    `sweep` fills it and `entries` queries it. Each hull is committed as it arrives, so a run that
    is killed loses only the rest.

    Parameters
    ----------
    path
        The file. `sweep` creates it if need be.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     atlas = Atlas(f"{folder}/atlas.db")
    ...     status = atlas.sweep(horizons=[4], lives=[3, 4], workers=1)
    ...     [(entry.lives, entry.new_count) for entry in atlas.entries()]
    [((3, 3), 0), ((3, 4), 1), ((4, 4), 0)]
    """

    @checks_arguments
    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)

    def _opened(self, create: bool = False) -> AbstractContextManager[sqlite3.Connection]:
        if not (create or self.path.exists()):
            raise InputError(f"{self.path}: there is no such atlas")
        return _FORMAT.opened(self.path, create)

    @checks_arguments
    def entries(
        self,
        *,
        horizons: Collection[int] | None = None,
        lives: Collection[int] | None = None,
        parts: Collection[int] | None = None,
    ) -> list[Entry]:
        """The stored instances whose horizon, lives and number of parts are among those given."""
        with self._opened() as store:
            rows = store.execute("SELECT * FROM hulls").fetchall()
        stored = (Entry(row[0], tuple(map(int, row[1].split(","))), *row[2:]) for row in rows)
        chosen = (
            entry
            for entry in stored
            if (horizons is None or entry.horizon in horizons)
            and (lives is None or all(life in lives for life in entry.lives))
            and (parts is None or len(entry.lives) in parts)
        )
        return sorted(chosen, key=lambda entry: (len(entry.lives), entry.lives, entry.horizon))

    @checks_arguments
    def sweep(
        self,
        *,
        horizons: Collection[int],
        lives: Collection[int],
        parts: Collection[int] = (2,),
        retry: bool = False,
        seconds_each: float | None = 60,
        workers: int | None = None,
        scheduler: str | None = None,
        time_limit: float | None = None,
        progress: Progress | None = None,
    ) -> str:
        """Compute what the atlas lacks of a grid. Returns `complete`, or what stopped the work.

        The grid has every choice of lives up to the horizon. An instance that meets a limit is
        recorded as such, and is tried again only with `retry`.
        """
        keys = grid(horizons, lives, parts)
        Budget(seconds_each)  # refuses a bad value here, not in every worker
        budget = Budget(time_limit, progress)
        with stoppable() as stop, executor(workers, scheduler) as pool, self._opened(True) as store:
            done = {
                (e.horizon, e.lives) for e in self.entries() if e.status == "complete" or not retry
            }
            missing = [key for key in keys if key not in done]
            for entry in as_finished(pool, partial(compute_entry, seconds_each), missing, budget):
                row = entry.horizon, ",".join(map(str, entry.lives)), *astuple(entry)[2:]
                store.execute("INSERT OR REPLACE INTO hulls VALUES (?, ?, ?, ?, ?, ?, ?, ?)", row)
        return stop.reason or "complete"
