"""CBC through python-mip, loaded on first use and kept quiet."""

import ctypes
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any


@contextmanager
def silenced() -> Iterator[None]:
    """CBC writes to file descriptor 1 whatever its verbosity."""
    kept, sink = os.dup(1), os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(sink, 1)
        yield
    finally:
        with suppress(OSError, TypeError):
            ctypes.CDLL(None).fflush(None)
        os.dup2(kept, 1)
        os.close(kept)
        os.close(sink)


def new_cbc_model() -> Any:
    with silenced():
        import mip

        solver = mip.Model(solver_name=mip.CBC)
    solver.verbose, solver.threads = 0, 1
    return solver


def linear(columns: Sequence[Any], values: Sequence[float], rhs: float, sense: str = ">") -> Any:
    import mip

    return mip.LinExpr(columns, values, -rhs, sense)
