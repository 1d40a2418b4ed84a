"""Time limits, progress and Ctrl-C for long work."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import inf
from numbers import Real
from typing import Any

from polyrep.runtime.errors import InputError, LimitReached

Progress = Callable[[str], None]

POLL_SECONDS = 0.2

# In megabytes. It leaves room on a laptop, and proves every instance of the benchmark set.
DEFAULT_MEMORY_LIMIT = 1500


class _Stopwatch:
    """The time during which at least one of some activities ran. They may nest or overlap."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._running = 0
        self._since = 0.0
        self.seconds = 0.0  # up to the last moment at which none ran
        self.listener: Callable[[bool], None] | None = None  # hears whether any runs

    def start(self) -> None:
        with self._lock:
            if not self._running:
                self._since = time.monotonic()
            self._running += 1
            self._tell_listener()

    def end(self) -> None:
        with self._lock:
            self._running -= 1
            if not self._running:
                self.seconds += time.monotonic() - self._since
            self._tell_listener()

    def _tell_listener(self) -> None:
        if self.listener:
            self.listener(self._running > 0)

    @contextmanager
    def running(self) -> Iterator[None]:
        self.start()
        try:
            yield
        finally:
            self.end()


# Code is compiled once after an installation, which can take longer than the work itself.
compilation = _Stopwatch()


class Budget:
    """A clock that long work consults, and the place where it reports.

    The time that goes into compiling counts as elapsed, but not against the limit.
    """

    def __init__(self, time_limit: float | None = None, progress: Progress | None = None) -> None:
        if time_limit is not None and not (isinstance(time_limit, Real) and time_limit >= 0):
            raise InputError(f"the time limit must be 0 seconds or more, not {time_limit!r}")
        if progress and not callable(progress):
            raise _bad_progress(progress)
        self._start = time.monotonic()
        self._compiled_before = compilation.seconds
        self._limit = inf if time_limit is None or time_limit > 1e300 else float(time_limit)
        self._progress = progress
        self._activity = ""

    def __reduce__(self) -> tuple[type["Budget"], tuple[float]]:
        """Another process gets the time that is left, and reports no progress."""
        return Budget, (self.remaining,)

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def remaining(self) -> float:
        compiling = compilation.seconds - self._compiled_before
        return max(0.0, self._limit + compiling - self.elapsed)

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
        stop.reason = limit.reason
        stop.detail = limit.detail
    except KeyboardInterrupt:
        stop.reason = "interrupted"
    except MemoryError:
        stop.reason = "memory limit"
    except SystemError as error:
        if not is_interrupt(error):
            raise
        stop.reason = "interrupted"


def is_interrupt(error: BaseException | None) -> bool:
    """Whether Ctrl-C caused the error. Compiled code wraps it in one `SystemError` or more."""
    while isinstance(error, SystemError):
        error = error.__cause__
    return isinstance(error, KeyboardInterrupt)


@contextmanager
def interrupts_held() -> Iterator[None]:
    """Put off Ctrl-C to the block's end. A child that starts in it has time to ignore Ctrl-C."""
    if not hasattr(signal, "pthread_sigmask"):  # Windows
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
