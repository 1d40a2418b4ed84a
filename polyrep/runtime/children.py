"""Calls in a child process. Their results, errors and warnings come back by pickle.

A forked child starts at once, but it has only the thread that forked it. A library that had
started others, as HiGHS and BLAS do on several cores, would wait for them for ever. So only a
process with a single thread forks. Any other spawns a fresh interpreter, and sends it the work by
value, with cloudpickle.
"""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from types import ModuleType
from typing import Any, NamedTuple, TypeVar

from polyrep.runtime.errors import LimitReached, PolyrepError, warn, warnings_to
from polyrep.runtime.limits import POLL_SECONDS, Budget, interrupts_held

T = TypeVar("T")

# A spawned child is kept for the next call, since it takes up to a second to start. After a call
# that took longer than this, it is worth more to give its memory back.
_LONGEST_CALL_OF_KEPT_CHILD = 5.0

# Each thread has its own kept child, because Linux ends a child with the thread that started it.
_kept = threading.local()
_spawning = threading.Lock()


class CannotSend(Exception):
    """The work cannot be pickled here, or cannot be unpickled in the child."""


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


def may_fork() -> bool:
    """Whether this process has one thread, counting those of C libraries.

    Only Linux is asked: Windows has no fork, and the system libraries of macOS do not survive one.
    """
    if sys.platform != "linux":
        return False
    if multiprocessing.get_start_method(allow_none=True) not in (None, "fork"):
        return False  # the user's own choice
    try:
        return len(os.listdir("/proc/self/task")) == 1
    except OSError:
        return False


class ByValue:
    """A function in a form that a spawned child can take, even if it holds a lambda."""

    def __init__(self, function: Callable[..., Any]) -> None:
        import cloudpickle

        self._function: Callable[..., Any] | None = None
        try:
            self._pickled = cloudpickle.dumps(function)
        except Exception as error:
            raise CannotSend(str(error)) from None

    def __call__(self, *arguments: object) -> Any:
        if self._function is None:
            try:
                self._function = pickle.loads(self._pickled)
            except Exception as error:
                raise CannotSend(str(error)) from None
        return self._function(*arguments)


class Child:
    """A process that answers each task on its `pipe` with the `Outcome` of `work(task)`."""

    def __init__(self, work: Callable[[Any], Any], is_forked: bool) -> None:
        context: Any = multiprocessing.get_context("fork" if is_forked else "spawn")
        self.pipe, theirs = context.Pipe()
        self._parent = os.getpid()
        self._process = context.Process(target=_serve, args=(work, theirs), daemon=True)
        preparation = nullcontext() if is_forked else _ready_to_spawn()
        try:
            # The child inherits the hold, and so has time to ignore Ctrl-C.
            with preparation, _children_allowed(), interrupts_held():
                self._process.start()
        except BaseException:
            self.kill()
            raise
        finally:
            theirs.close()

    @property
    def is_usable(self) -> bool:
        """False if it has died, or if it is the child of a process that has forked this one."""
        return self._parent == os.getpid() and self._process.is_alive()

    @property
    def exit_code(self) -> int | None:
        """None while it lives, and negative if a signal has ended it."""
        code: int | None = self._process.exitcode
        return code

    def kill_group(self) -> None:
        """Kill a child that has called `os.setpgrp`, with all the processes that it has started."""
        with interrupts_held():
            if self._process.pid and hasattr(os, "killpg"):
                with suppress(ProcessLookupError, PermissionError):  # it has no group yet
                    os.killpg(self._process.pid, signal.SIGKILL)
            self.kill()

    def kill(self) -> None:
        with interrupts_held():
            if self._process.pid:
                self._process.kill()
                self._process.join()
            self.pipe.close()


@contextmanager
def _ready_to_spawn() -> Iterator[None]:
    """Keep `multiprocessing` from running the user's script again, and from fixing its method."""
    if os.name == "posix":
        from multiprocessing import resource_tracker

        resource_tracker.ensure_running()  # started later, it would lift the hold on Ctrl-C
    with _spawning:
        main = sys.modules["__main__"]
        start_method = multiprocessing.get_start_method(allow_none=True)
        sys.modules["__main__"] = ModuleType("__main__")
        try:
            yield
        finally:
            sys.modules["__main__"] = main
            multiprocessing.set_start_method(start_method, force=True)


@contextmanager
def _children_allowed() -> Iterator[None]:
    """`multiprocessing` denies them to a worker, lest they outlive it. Ours end with it."""
    process = multiprocessing.current_process()
    was_daemon = process.daemon
    process.daemon = False
    try:
        yield
    finally:
        process.daemon = was_daemon


def _serve(work: Callable[[Any], Any], pipe: Any) -> None:
    """The life of a child, which leaves Ctrl-C to its parent and ends with it."""
    if sys.platform == "linux":
        import ctypes

        set_parent_death_signal = 1
        ctypes.CDLL(None).prctl(set_parent_death_signal, signal.SIGKILL)
    with suppress(EOFError, ConnectionError):
        while True:
            # Before each task, since a library that the last one loaded may have set a handler.
            signal.signal(signal.SIGINT, signal.SIG_IGN)
            pipe.send(recorded(work, pipe.recv()))


def run_killable(work: Callable[[], T], budget: Budget) -> T:
    """Run `work` in a child process, which a time limit or Ctrl-C stops even inside C code.

    The work should hold little but plain data, since it may have to be pickled.
    """
    budget.check()
    try:
        outcome = _in_forked_child(work, budget) if may_fork() else _in_spawned_child(work, budget)
        result: T = replayed(outcome)
    except CannotSend as error:
        warn(f"the work cannot be stopped, since it cannot be sent to another process: {error}")
        result = work()
    return result


def _in_forked_child(work: Callable[[], object], budget: Budget) -> Outcome:
    child = Child(lambda _: _without_output(work), is_forked=True)
    try:
        return _outcome_of(child, None, budget)
    finally:
        child.kill()


def _in_spawned_child(work: Callable[[], object], budget: Budget) -> Outcome:
    task = ByValue(work)
    child = vars(_kept).pop("child", None)
    if not (child and child.is_usable):
        child = Child(_without_output, is_forked=False)
    start = time.monotonic()
    try:
        outcome = _outcome_of(child, task, budget)
    except BaseException:
        child.kill()
        raise
    if time.monotonic() - start > _LONGEST_CALL_OF_KEPT_CHILD:
        child.kill()
    else:
        _kept.child = child
    return outcome


def _outcome_of(child: Child, task: object, budget: Budget) -> Outcome:
    # Only the pipe's errors mean that the child has died, not those of the user's `progress`.
    with _death_reported():
        child.pipe.send(task)
    while True:
        with _death_reported():
            if child.pipe.poll(min(POLL_SECONDS, budget.remaining)):
                outcome: Outcome = child.pipe.recv()
                return outcome
        budget.check()


@contextmanager
def _death_reported() -> Iterator[None]:
    try:
        yield
    except (EOFError, OSError):
        detail = "the engine's process died, most likely out of memory"
        raise LimitReached("memory limit", detail) from None


def _without_output(work: Callable[[], T]) -> T:
    """In a child: C libraries must not write into the parent's JSON."""
    with open(os.devnull, "wb") as sink:
        os.dup2(sink.fileno(), 1)
    return work()
