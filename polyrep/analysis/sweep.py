"""How the best plan changes with the cost of an occasion."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from polyrep.geometry.numbers import Number, exact
from polyrep.problem.instance import Instance
from polyrep.problem.variants import KEEP_DEADLINES, IntervalCosts, SideConstraints, supports
from polyrep.runtime.errors import InputError, LimitReached
from polyrep.runtime.limits import Budget, Progress
from polyrep.runtime.shown import Plotted, Shown
from polyrep.solvers.methods import solve
from polyrep.solvers.solution import Solution


@dataclass(frozen=True, repr=False)
class Sweep(Shown, Plotted):
    """A parametric study of the occasion cost.

    Attributes
    ----------
    solutions
        A `Solution` for each occasion cost, in rising order.
    status
        `complete` if all are there and optimal; else what stopped one.

    Examples
    --------
    >>> found = sweep(Instance(lives=[2, 3], horizon=6), [0, 5])
    >>> found.status, found.solutions[5].cost
    ('complete', Fraction(20, 1))
    """

    solutions: dict[Fraction, Solution]
    status: str


@supports(*KEEP_DEADLINES, SideConstraints, IntervalCosts)
def sweep(
    instance: Instance,
    occasion_costs: Iterable[Number],
    *,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Solve the instance at each of several occasion costs.

    Parameters
    ----------
    instance
        Its own occasion cost is not used.
    occasion_costs
        The costs to try.
    time_limit
        In seconds.
    progress
        A function that receives a line of text now and then.

    Returns
    -------
    Sweep
        The solutions, which have shared the time limit.

    Examples
    --------
    >>> found = sweep(Instance(lives=[13, 19], costs=[80, 185], horizon=60), [10, 1000])
    >>> [len(solution.schedule.occasions) for solution in found.solutions.values()]
    [5, 4]
    """
    budget = Budget(time_limit, progress)
    priced = {d: instance.changed(occasion_cost=d) for d in sorted(map(exact, occasion_costs))}
    if not priced:
        raise InputError("a sweep needs at least one occasion cost")
    solutions: dict[Fraction, Solution] = {}
    status = "complete"
    for cost, each in priced.items():
        share = budget.share(1 / (len(priced) - len(solutions)))
        try:
            solution = solutions[cost] = solve(each, **share.as_options())
        except LimitReached as limit:  # before any schedule that keeps the side constraints
            return Sweep(solutions, limit.reason)
        status = status if solution.is_optimal else solution.status
        if status == "interrupted":
            break
    return Sweep(solutions, status)
