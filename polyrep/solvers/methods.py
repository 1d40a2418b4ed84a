"""`solve`: one entry point for every exact method."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from polyrep.problem.instance import Instance
from polyrep.problem.variants import KEEP_DEADLINES, Constraints, refuse_unsupported, supports
from polyrep.runtime.errors import InputError, unknown
from polyrep.runtime.limits import Budget, Progress, memory_bytes, stoppable
from polyrep.solvers.search import search, simple_bound
from polyrep.solvers.solution import Incumbent, Solution

if TYPE_CHECKING:
    from polyrep.cuts.separator import Separator

METHODS = ("auto", "search", "branch-and-cut")
DEFAULT_SEPARATORS = ("window", "zero-half")


@supports(*KEEP_DEADLINES, Constraints)
def solve(
    instance: Instance,
    *,
    method: str = "auto",
    separators: "Iterable[str | Separator] | None" = None,
    time_limit: float | None = None,
    memory_limit: float = 1500,
    progress: Progress | None = None,
) -> Solution:
    """A cheapest schedule, with the bound that proves it.

    `auto` takes `search`, or `branch-and-cut` if `separators` are given: functions, or the
    names that `gap` knows. At the time limit (seconds), the memory limit (MB for the search's
    own data) or Ctrl-C, the result is the best schedule found, with a true bound.

    >>> solution = solve(Instance(lives=[2, 3], horizon=8))
    >>> solution.status, solution.cost
    ('optimal', Fraction(11, 1))
    """
    if method not in METHODS:
        raise unknown("method", method, METHODS)
    if method == "search" and separators is not None:
        raise InputError("separators need the method branch-and-cut")
    if method == "auto":
        method = "search" if separators is None else "branch-and-cut"
    if Constraints.occurs_in(instance) and method == "search":
        from polyrep.solvers.constrained import solve_with_rows

        return solve_with_rows(instance, Budget(time_limit, progress), memory_bytes(memory_limit))
    refuse_unsupported(instance, KEEP_DEADLINES, method)
    incumbent, memory = (
        Incumbent(instance, Budget(time_limit, progress)),
        memory_bytes(memory_limit),
    )
    with stoppable() as stop:
        incumbent.raise_bound(simple_bound(incumbent))
        if method == "search":
            search(incumbent, memory)
        else:
            from polyrep.cuts.pool import named
            from polyrep.solvers.branch_and_cut import branch_and_cut

            chosen = named(DEFAULT_SEPARATORS if separators is None else separators, instance)
            branch_and_cut(incumbent, chosen, memory)
    return incumbent.solution(method, stop.reason)
