"""Independent tasks on local processes or on a Dask cluster."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from numbers import Integral
from typing import Any, TypeVar

from polyrep.runtime import cluster, processes
from polyrep.runtime.children import replayed
from polyrep.runtime.errors import InputError
from polyrep.runtime.limits import Budget, core_count

Task = TypeVar("Task")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Workers:
    """So many local processes, or those of a Dask `client`. `cleanup` abandons their tasks."""

    count: int
    client: Any
    cleanup: ExitStack


def check_workers(workers: int | None, scheduler: str | None = None) -> None:
    if workers is not None and not (isinstance(workers, Integral) and workers >= 1):
        raise InputError(f"the number of workers must be at least 1, and whole, not {workers!r}")
    if not isinstance(scheduler, str | None):
        raise InputError(f"the scheduler must be an address, as text, not {scheduler!r}")


@contextmanager
def executor(workers: int | None = None, scheduler: str | None = None) -> Iterator[Workers]:
    """Leaving the block abandons whatever still runs."""
    check_workers(workers, scheduler)
    with ExitStack() as cleanup:
        client = cleanup.enter_context(cluster.connected(scheduler)) if scheduler else None
        yield Workers(workers or core_count(), client, cleanup)


def as_finished(
    workers: Workers, work: Callable[[Task], Result], tasks: Sequence[Task], budget: Budget
) -> Iterator[Result]:
    """The results in the order in which they come. `work` may hold a lambda."""
    outcomes: Generator[Any, None, None] = (
        cluster.outcomes(workers.client, work, tasks)
        if workers.client
        else processes.outcomes(workers.count, work, tasks)
    )
    workers.cleanup.enter_context(closing(outcomes))
    done = 0
    while done < len(tasks):
        budget.check(f"{done:,} of {len(tasks):,} done")
        if (outcome := next(outcomes)) is not None:
            done += 1
            yield replayed(outcome)
