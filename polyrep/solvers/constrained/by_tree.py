"""`solve` by branch-and-cut under side constraints."""

from collections.abc import Sequence

from polyrep.cuts.pool import NamedSeparator
from polyrep.problem.instance import Instance
from polyrep.runtime.errors import CrossCheckError, LimitReached
from polyrep.runtime.limits import Budget, stoppable
from polyrep.solvers.branch_and_cut import branch_and_cut
from polyrep.solvers.constrained.latest import latest_cheapest
from polyrep.solvers.constrained.settings import CONSTRAINED_SETTINGS
from polyrep.solvers.constrained.stages import refuse_as_infeasible
from polyrep.solvers.postponing import postponed
from polyrep.solvers.search import simple_bound
from polyrep.solvers.solution import Solution
from polyrep.solvers.tree.incumbent import ConstrainedIncumbent
from polyrep.solvers.tree.settings import TreeSettings


def solve_in_tree(
    instance: Instance,
    separators: Sequence[NamedSeparator],
    budget: Budget,
    memory: int,
    settings: TreeSettings,
) -> Solution:
    """A cheapest plan that keeps the side constraints. The memory is in bytes.

    Raises an `InputError` if there is none, and `LimitReached` if a limit comes before the first.
    """
    incumbent = ConstrainedIncumbent(instance, budget)
    with stoppable() as stop:
        incumbent.raise_bound(simple_bound(incumbent))
        branch_and_cut(incumbent, separators, memory, settings)
    schedule = incumbent.schedule
    if schedule is None and stop.reason:
        raise LimitReached(stop.reason, "no schedule that keeps the side constraints was found yet")
    if schedule is None:
        refuse_as_infeasible(instance, budget)

    is_latest = False
    schedule = postponed(schedule, Budget(0) if stop.reason else budget)
    if not stop.reason:
        with stoppable():
            schedule, is_latest = latest_cheapest(schedule, None, budget, CONSTRAINED_SETTINGS)
    bound = incumbent.scaled_costs.true_cost(incumbent.bound)
    cost = incumbent.scaled_costs.true_cost(incumbent.cost)
    if not (schedule.is_feasible and bound <= schedule.cost <= cost):
        raise CrossCheckError("the solver's plan or bound fails its exact check")
    return Solution(
        schedule=schedule,
        bound=bound,
        status="optimal" if schedule.cost == bound else str(stop.reason),
        method="branch-and-cut",
        nodes=incumbent.nodes,
        seconds=budget.elapsed,
        is_latest=is_latest,
        families=incumbent.families,
    )
