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
from numbers import Real
from typing import Any, NamedTuple, NoReturn, TypeVar

from polyrep.runtime.errors import InputError, LimitReached, PolyrepError, warn, warnings_to

Progress = Callable[[str], None]
T = TypeVar("T")

POLL_SECONDS = 0.2


class Budget:
    """A clock that long work consults, and the place where it reports."""

    def __init__(self, time_limit: float | None = None, progress: Progress | None = None) -> None:
        if time_limit is not None and not (isinstance(time_limit, Real) and time_limit >= 0):
            raise InputError(f"the time limit must be 0 seconds or more, not {time_limit!r}")
        if progress and not callable(progress):
            raise _bad_progress(progress)
        self._start = time.monotonic()
        self._limit = inf if time_limit is None or time_limit > 1e300 else float(time_limit)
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
            try:
                self._progress(self._activity)
            except TypeError as error:
                if error.__traceback__ and not error.__traceback__.tb_next:  # the call itself
                    raise _bad_progress(self._progress) from None
                raise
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


def _bad_progress(progress: object) -> InputError:
    return InputError(f"progress must be a function that takes a line of text, not {progress!r}")


def memory_bytes(megabytes: float) -> int:
    if not (isinstance(megabytes, Real) and 1 <= megabytes < 1e9):
        raise InputError(f"the memory limit must be at least 1 MB, not {megabytes!r}")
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
    except SystemError as error:
        # This is how Ctrl-C comes out of a compiled kernel that calls back into Python.
        cause: BaseException | None = error
        while isinstance(cause, SystemError):
            cause = cause.__cause__
        if not isinstance(cause, KeyboardInterrupt):
            raise
        stop.reason = "interrupted"


class Outcome(NamedTuple):
    """What a call in another process returned or raised, and its warnings."""

    value: Any
    error: Exception | None
    warnings: list[str]


def recorded(work: Callable[..., Any], *arguments: object) -> Outcome:
    warnings: list[str] = []
    try:
        with warnings_to(warnings.append):
            return Outcome(work(*arguments), None, warnings)
    except Exception as error:
        return Outcome(None, _portable(error), warnings)


def _portable(error: Exception) -> Exception:
    """The error with its traceback as a note, or its text if it cannot be pickled."""
    import traceback

    text = "".join(traceback.format_exception(error))
    try:
        error = pickle.loads(pickle.dumps(error))
    except Exception:
        error = RuntimeError(repr(error))
    if not isinstance(error, PolyrepError):
        error.add_note(f"In the worker:\n{text}")
    return error


def replayed(outcome: Outcome) -> Any:
    """Warn, and return or raise, as the call did."""
    for message in outcome.warnings:
        warn(message)
    if outcome.error:
        raise outcome.error
    return outcome.value


def run_killable(work: Callable[[], T], budget: Budget) -> T:
    """Run `work` in a child process, which a time limit or Ctrl-C stops even inside C code."""
    budget.check()
    if not hasattr(os, "fork"):
        return work()
    reader, writer = os.pipe()
    child = 0
    try:
        with interrupts_held():
            if not (child := os.fork()):
                os.close(reader)
                _serve(work, writer)
            os.close(writer)
        with os.fdopen(reader, "rb") as pipe:
            while not select.select([pipe], [], [], min(POLL_SECONDS, budget.remaining))[0]:
                budget.check()
            answer = pipe.read()
    finally:
        if child:
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
    if not answer:
        raise LimitReached("memory limit", "the engine's process died, most likely out of memory")
    result: T = replayed(pickle.loads(answer))
    return result


def _serve(work: Callable[[], object], writer: int) -> NoReturn:
    try:
        # C libraries must not write into the parent's JSON.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        obey_parent()
        outcome = recorded(work)
        with os.fdopen(writer, "wb") as pipe:
            pickle.dump(outcome, pipe)
    finally:
        os._exit(0)


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


@contextmanager
def interrupts_held() -> Iterator[None]:
    """Put off Ctrl-C to the block's end. A child that starts in it has time to ignore Ctrl-C."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def obey_parent() -> None:
    """In a child process: leave Ctrl-C to the parent, and die with it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":
        import ctypes

        set_parent_death_signal = 1
        ctypes.CDLL(None).prctl(set_parent_death_signal, signal.SIGKILL)
