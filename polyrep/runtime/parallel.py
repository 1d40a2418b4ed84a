"""Independent tasks on local processes or on a Dask cluster."""

import multiprocessing
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, ProcessPoolExecutor, wait
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

from polyrep.runtime.errors import InputError, LimitReached
from polyrep.runtime.limits import Budget, core_count, obey_parent

Task = TypeVar("Task")
Result = TypeVar("Result")

_CONNECT_SECONDS = 10


def check_workers(workers: int | None) -> None:
    if workers is not None and workers < 1:
        raise InputError(f"the number of workers must be at least 1, not {workers}")


@contextmanager
def executor(workers: int | None = None, scheduler: str | None = None) -> Iterator[Executor]:
    """Leaving the block abandons whatever still runs."""
    check_workers(workers)
    with _cluster(scheduler) if scheduler else _processes(workers or core_count()) as chosen:
        yield chosen


@contextmanager
def _processes(workers: int) -> Iterator[Executor]:
    # With fork, a user's script needs no `__main__` guard.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(workers, context, initializer=obey_parent)
    try:
        yield pool
    finally:
        for process in set(multiprocessing.active_children()) - others:
            process.kill()
        pool.shutdown(cancel_futures=True)


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs the extra dask: pip install distributed") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        yield client.get_executor(pure=False)


_inherited: dict[int, Callable[[Any], Any]] = {}


@contextmanager
def inherited(
    work: Callable[[Task], Result], scheduler: str | None
) -> Iterator[Callable[[Task], Result]]:
    """`work` in a form that reaches workers started within the block, even if it holds a lambda."""
    if scheduler or sys.platform != "linux":
        yield work
        return
    _inherited[id(work)] = work
    try:
        yield partial(_run_inherited, id(work))
    finally:
        del _inherited[id(work)]


def _run_inherited(key: int, task: object) -> Any:
    return _inherited[key](task)


def as_finished(
    pool: Executor, work: Callable[[Task], Result], tasks: Sequence[Task], budget: Budget
) -> Iterator[Result]:
    """The results in the order in which they come."""
    try:
        pending = {pool.submit(work, task) for task in tasks}
        while pending:
            budget.check(f"{len(tasks) - len(pending):,} of {len(tasks):,} done")
            done, pending = wait(pending, min(0.2, budget.remaining), FIRST_COMPLETED)
            yield from (future.result() for future in done)
    except BrokenExecutor:
        raise LimitReached("memory limit", "a worker died, most likely out of memory") from None
