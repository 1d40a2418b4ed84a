"""The integer program through python-mip."""

import numpy as np

from polyrep.limits import Budget
from polyrep.problem.instance import Instance
from polyrep.problem.model import Model
from polyrep.problem.plans import at_limits, cheapest_schedule
from polyrep.problem.schedule import Schedule
from polyrep.solve.lp import Relaxation


def optimal_schedule(instance: Instance, budget: Budget) -> Schedule:
    """Depth-first branching on z. Only proved bounds prune."""
    lp = Relaxation(Model(instance), budget)
    best, first = at_limits(instance), instance.variable_count - instance.horizon
    nodes = [(lp.lower, lp.upper)]
    while nodes:
        lower, upper = nodes.pop()
        allowed = (np.flatnonzero(upper[first:]) + 1).tolist()
        if (plan := cheapest_schedule(instance, lp.weights, allowed)) is None:
            continue
        best = min(best, plan, key=lambda schedule: schedule.cost)
        lp.restrict(lower, upper)
        solution = lp.solve_unrestricted(budget)
        free = first + np.flatnonzero(lower[first:] < upper[first:])
        if len(free) and solution.bound <= best.cost / lp.weights.unit - 1:
            column = free[np.argmin(abs(solution.values[free] - 0.5))]
            raised, lowered = lower.copy(), upper.copy()
            raised[column], lowered[column] = 1, 0
            nodes += [(raised, upper), (lower, lowered)]
    return best
