"""The Parma Polyhedra Library's double description method, in a process that can be stopped."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module

from polyrep.geometry.cone import Cone
from polyrep.geometry.span import Vector
from polyrep.polytope.hull.engine import Library, for_any_cone
from polyrep.runtime.children import run_killable
from polyrep.runtime.limits import Budget

_SIGACTION_BYTES = 512  # more than the C structure takes on any platform


def dual_by_ppl(cone: Cone, most_in_order: float = 1_500) -> Cone:
    import ppl

    # PPL sorts the rows that it is given together. Asking it a question after each keeps our
    # order, which is better for minimal schedules, but with many rows the questions cost more.
    in_order = len(cone.rays) <= most_in_order
    dual, together = ppl.C_Polyhedron(cone.size, "universe"), ppl.Constraint_System()
    for line in cone.lines:
        dual.add_constraint(ppl.Linear_Expression(line, 0) == 0)
    for ray in cone.rays:
        if in_order:
            dual.add_constraint(ppl.Linear_Expression(ray, 0) >= 0)
            dual.is_empty()
        else:
            together.insert(ppl.Linear_Expression(ray, 0) >= 0)
    dual.add_constraints(together)
    rays: list[Vector] = []
    lines: list[Vector] = []
    for generator in dual.minimized_generators():
        if not generator.is_point():
            vector = tuple(map(int, generator.coefficients()))
            (lines if generator.is_line() else rays).append(vector)
    return Cone(cone.size, rays, lines)


def _dual(cone: Cone, budget: Budget) -> Cone:
    # Loaded once here, not in every child. Only the main thread may load it.
    if threading.current_thread() is threading.main_thread():
        _load()
    return run_killable(lambda: dual_by_ppl(cone), budget)


@cache
def _load() -> None:
    with _signal_handlers_kept():
        import_module("ppl")


@contextmanager
def _signal_handlers_kept() -> Iterator[None]:
    """Undo what cysignals, which `ppl` imports, installs both in Python and below it."""
    import ctypes

    on_interrupt, actions = signal.getsignal(signal.SIGINT), {}
    library = ctypes.CDLL(None) if os.name == "posix" else None
    for number in signal.valid_signals() - {signal.SIGKILL, signal.SIGSTOP} if library else ():
        action = ctypes.create_string_buffer(_SIGACTION_BYTES)
        if library and library.sigaction(number, None, action) == 0:
            actions[number] = action
    try:
        yield
    finally:
        if on_interrupt is not None:
            signal.signal(signal.SIGINT, on_interrupt)
        for number, action in actions.items():
            if library:
                library.sigaction(number, action, None)


ENGINE = for_any_cone(
    _dual, priority=20, library=Library("ppl", "pip install passagemath-ppl"), cross_checks=True
)
