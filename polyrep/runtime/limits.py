"""Time limits, progress and Ctrl-C for long work."""

import os
import pickle
import select
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import inf
from typing import Any, NoReturn, TypeVar

from polyrep.runtime.errors import InputError, LimitReached

Progress = Callable[[str], None]
T = TypeVar("T")

_POLL_SECONDS = 0.2


class Budget:
    """A clock that long work consults, and the place where it reports."""

    def __init__(self, time_limit: float | None = None, progress: Progress | None = None) -> None:
        if time_limit is not None and not time_limit >= 0:
            raise InputError(f"the time limit must be 0 seconds or more, not {time_limit}")
        self._start = time.monotonic()
        self._limit = inf if time_limit is None else time_limit
        self._progress = progress
        self._activity = ""

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def remaining(self) -> float:
        return max(0.0, self._limit - self.elapsed)

    def check(self, activity: str | None = None) -> None:
        """Report what is going on, and raise `LimitReached` if the time is up."""
        self._activity = activity or self._activity
        if self._progress and self._activity:
            self._progress(self._activity)
        if not self.remaining:
            raise LimitReached("time limit", f"stopped after {self._limit:g} s")

    def share(self, fraction: float, at_most: float = inf) -> "Budget":
        """A budget for one phase of the work."""
        return Budget(min(self.remaining * fraction, at_most), self._progress)

    def quiet(self) -> "Budget":
        """The same limit, for inner work whose own progress would only confuse."""
        return Budget(self.remaining, lambda _: self.check() if self.remaining else None)

    def as_options(self) -> dict[str, Any]:
        """What is left, as the keywords that public functions take."""
        return {"time_limit": self.remaining, "progress": self._progress}


def memory_bytes(megabytes: float) -> int:
    if not 1 <= megabytes < 1e9:
        raise InputError(f"the memory limit must be at least 1 MB, not {megabytes}")
    return int(megabytes * 2**20)


class Stop:
    """Why a `stoppable` block ended early: `reason` is None if it ran to its end."""

    reason: str | None = None
    detail: str = ""


@contextmanager
def stoppable() -> Iterator[Stop]:
    """End the block quietly on a limit or Ctrl-C, so that the caller returns what it has."""
    stop = Stop()
    try:
        yield stop
    except LimitReached as limit:
        stop.reason, stop.detail = limit.reason, limit.detail
    except KeyboardInterrupt:
        stop.reason = "interrupted"
    except MemoryError:
        stop.reason = "memory limit"


def run_killable(work: Callable[[], T], budget: Budget) -> T:
    """Run `work` in a child process, which a time limit or Ctrl-C stops even inside C code."""
    budget.check()
    if not hasattr(os, "fork"):
        return work()
    reader, writer = os.pipe()
    child = os.fork()
    if child == 0:
        os.close(reader)
        _serve(work, writer)
    os.close(writer)
    try:
        with os.fdopen(reader, "rb") as pipe:
            while not select.select([pipe], [], [], min(_POLL_SECONDS, budget.remaining))[0]:
                budget.check()
            answer = pipe.read()
    finally:
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
    if not answer:
        raise LimitReached("memory limit", "the engine's process died, most likely out of memory")
    outcome: T | Exception = pickle.loads(answer)
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def _serve(work: Callable[[], object], writer: int) -> NoReturn:
    try:
        # C libraries must not write into the parent's JSON.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        obey_parent()
        try:
            outcome = work()
        except Exception as error:
            outcome = error
        with os.fdopen(writer, "wb") as pipe:
            pickle.dump(outcome, pipe)
    finally:
        os._exit(0)


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def obey_parent() -> None:
    """In a child process: leave Ctrl-C to the parent, and die with it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":
        import ctypes

        set_parent_death_signal = 1
        ctypes.CDLL(None).prctl(set_parent_death_signal, signal.SIGKILL)
