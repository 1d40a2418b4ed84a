"""An atlas: the hulls of many instances in one SQLite file (docs/formats.md)."""

import sqlite3
import time
from collections.abc import Collection, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import astuple, dataclass
from functools import cached_property, partial
from itertools import combinations_with_replacement, islice
from pathlib import Path

from polyrep.cuts.families import explanations
from polyrep.geometry.inequality import Inequality
from polyrep.polytope.hull.facets import hull
from polyrep.problem.instance import Instance
from polyrep.runtime.arguments import checks_arguments
from polyrep.runtime.errors import InputError, LimitReached
from polyrep.runtime.limits import Budget, Progress, stoppable
from polyrep.runtime.parallel import as_finished, executor
from polyrep.runtime.storage import PathLike

FORMAT_VERSION = 1
MAX_GRID = 100_000

_APPLICATION_ID = int.from_bytes(b"plrp")
_SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS hulls (
    horizon INTEGER NOT NULL, lives TEXT NOT NULL, status TEXT NOT NULL, seconds REAL NOT NULL,
    dimension INTEGER, facet_count INTEGER, class_count INTEGER, new_facets TEXT,
    PRIMARY KEY (horizon, lives)
);
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""

Key = tuple[int, tuple[int, ...]]


@dataclass(frozen=True)
class Entry:
    """One instance of an atlas. Unless `status` is `complete`, it names the limit that it met."""

    horizon: int
    lives: tuple[int, ...]
    status: str
    seconds: float
    dimension: int | None = None
    facet_count: int | None = None
    class_count: int | None = None
    _new_facets: str = ""

    @property
    def instance(self) -> Instance:
        return Instance(lives=self.lives, horizon=self.horizon)

    @cached_property
    def new_facets(self) -> list[Inequality]:
        return [Inequality.parse(line) for line in self._new_facets.splitlines()]

    @property
    def new_count(self) -> int:
        return len(self._new_facets.splitlines())

    @cached_property
    def explained_count(self) -> int:
        """How many of the new facets belong to a known family."""
        members = map(str, explanations(self.instance)) if self._new_facets else ()
        return len(set(self._new_facets.splitlines()).intersection(members))


def compute_entry(seconds_each: float | None, key: Key) -> Entry:
    start = time.monotonic()
    try:
        found = hull(Instance(lives=key[1], horizon=key[0]), time_limit=seconds_each)
    except LimitReached as limit:
        return Entry(*key, limit.reason, time.monotonic() - start)
    counts = found.dimension, len(found.facets), len(found.classes)
    text = "\n".join(map(str, found.new_facets))
    return Entry(*key, "complete", time.monotonic() - start, *counts, text)


class Atlas:
    """A store of hulls. Each is committed as it arrives, so a killed sweep loses only the rest."""

    @checks_arguments
    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)

    @contextmanager
    def _opened(self, create: bool = False) -> Iterator[sqlite3.Connection]:
        if not (create or self.path.exists()):
            raise InputError(f"{self.path}: there is no such atlas")
        try:
            with closing(sqlite3.connect(self.path, timeout=60, isolation_level=None)) as store:
                if create and not store.execute("PRAGMA page_count").fetchone()[0]:
                    store.executescript(_SCHEMA)
                if store.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
                    raise InputError(f"{self.path}: this is not a polyrep atlas")
                if (
                    version := store.execute("PRAGMA user_version").fetchone()[0]
                ) != FORMAT_VERSION:
                    raise InputError(f"{self.path}: format version {version} is not known")
                yield store
        except sqlite3.Error as error:
            raise InputError(f"{self.path}: cannot use the atlas: {error}") from None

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
        """Compute what the atlas lacks of a grid. Returns `complete`, or what stopped the sweep.

        The grid has every choice of lives up to the horizon. An instance that meets a limit is
        recorded as such, and is tried again only with `retry`.
        """
        grid = list(islice(_grid(horizons, lives, parts), MAX_GRID + 1))
        if not 0 < len(grid) <= MAX_GRID:
            raise InputError(
                f"the grid needs 1 to {MAX_GRID:,} instances with lives up to the horizon"
            )
        Budget(seconds_each)  # refuses a bad value here, not in every worker
        budget = Budget(time_limit, progress)
        with stoppable() as stop, executor(workers, scheduler) as pool, self._opened(True) as store:
            done = {
                (e.horizon, e.lives) for e in self.entries() if e.status == "complete" or not retry
            }
            missing = [key for key in grid if key not in done]
            for entry in as_finished(pool, partial(compute_entry, seconds_each), missing, budget):
                row = entry.horizon, ",".join(map(str, entry.lives)), *astuple(entry)[2:]
                store.execute("INSERT OR REPLACE INTO hulls VALUES (?, ?, ?, ?, ?, ?, ?, ?)", row)
        return stop.reason or "complete"


def _grid(horizons: Iterable[int], lives: Collection[int], parts: Collection[int]) -> Iterator[Key]:
    if min([*horizons, *lives, *parts], default=0) < 1:
        raise InputError("horizons, lives and numbers of parts must be at least 1")
    for horizon in sorted(set(horizons)):
        fitting = sorted({life for life in lives if life <= horizon})
        for count in sorted(set(parts)):
            yield from (
                (horizon, chosen) for chosen in combinations_with_replacement(fitting, count)
            )
