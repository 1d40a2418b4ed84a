"""Tasks on a Dask cluster."""

import time
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

from polyrep.runtime.children import Outcome, recorded
from polyrep.runtime.errors import InputError, LimitReached, warn
from polyrep.runtime.limits import POLL_SECONDS

_CONNECT_SECONDS = 10
# How long the workers may all be gone. A cluster that has had none yet may be starting them.
_SECONDS_WITHOUT_WORKERS = 120


def connected(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs the extra dask: pip install distributed") from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def outcomes(
    client: Any, work: Callable[[Any], Any], tasks: Sequence[Any]
) -> Generator[Outcome | None, None, None]:
    """Each task's outcome as it comes, and None now and then while none does."""
    from distributed import KilledWorker

    finished: SimpleQueue[Any] = SimpleQueue()
    try:
        last_seen = time.monotonic() if client.nthreads() else None
        if last_seen is None:
            warn("the Dask cluster has no worker yet; the work waits for one")
        futures = client.map(partial(recorded, work), tasks, pure=False, key="polyrep")
        for future in futures:
            future.add_done_callback(finished.put)
        while True:
            try:
                yield finished.get(timeout=POLL_SECONDS).result()
            except Empty:
                if client.status != "running":
                    raise ConnectionError from None
                if client.nthreads():
                    last_seen = time.monotonic()
                elif last_seen and time.monotonic() - last_seen > _SECONDS_WITHOUT_WORKERS:
                    raise LimitReached("interrupted", "all Dask workers are gone") from None
                yield None
    except KilledWorker:
        detail = "a task keeps killing its Dask worker, most likely for want of memory"
        raise LimitReached("memory limit", detail) from None
    except CancelledError:
        raise LimitReached("interrupted", "a task was cancelled on the Dask cluster") from None
    except OSError:
        raise LimitReached("interrupted", "the connection to the Dask scheduler is lost") from None
    except (TypeError, ImportError) as error:
        raise InputError(f"cannot send the work to the Dask cluster: {error}") from None
