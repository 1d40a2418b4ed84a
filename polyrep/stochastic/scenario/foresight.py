"""The cost of a scenario to a planner who knows every life: a lower bound for every policy.

Where the steps differ, the search takes each cost at its lowest and every step as allowed, and
`Excess` bounds the rest (proofs/scenarios.md).
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget
from polyrep.solvers.methods import solve
from polyrep.stochastic.histories import Scenario
from polyrep.stochastic.scenario.excess import Excess
from polyrep.stochastic.scenario.records import NEVER
from polyrep.stochastic.scenario.search import ScenarioSearch
from polyrep.stochastic.system import MAX_TOTAL_WEIGHT, Costs, System
from polyrep.stochastic.timetable import StepCosts

_MOST_NODES = 5_000
_STEPS_OF_THE_BOUND = 64  # with fine ticks, its grid need not be the instance's


class Bound(NamedTuple):
    weight: int
    is_exact: bool


class Foresight:
    """A search that runs too long gives its bound, which is lower and marked as not exact."""

    def __init__(self, system: System, budget: Budget) -> None:
        self._system = system
        self._known = self._fixed_optimum(budget)
        self._shift = max(0, (system.most_weight // MAX_TOTAL_WEIGHT).bit_length())
        lowest = _lowest_costs(system)
        is_irregular = bool(system.timetable.irregularity)
        self._costs = Costs(
            np.array([price >> self._shift for price in lowest.prices]),
            np.array([penalty >> self._shift for penalty in lowest.penalties]),
            lowest.occasion_cost >> self._shift,
        )
        self._excess = Excess(system, lowest, self._shift) if is_irregular else None
        has_cheap_failure = min(system.costs_at(0).penalties) < 0
        self._is_faithful = not (self._shift or is_irregular or has_cheap_failure)

    def _fixed_optimum(self, budget: Budget) -> Bound | None:
        system = self._system
        # A policy can work today. A plan does the same at step 1, if that is allowed.
        gains_by_today = system.ticks == 1 and 1 in system.timetable.closed
        if not system.is_fixed.all() or system.due_today.any() or gains_by_today:
            return None
        solution = solve(system.instance, **budget.share(1 / 4).as_options())
        if solution.status == "interrupted":
            raise KeyboardInterrupt
        return Bound(int(solution.bound / system.unit), solution.is_optimal)

    @cached_property
    def _individuals(self) -> int:
        system = self._system
        return system.horizon + 2 if system.ticks == 1 else 3 * system.usual_occasions + 24

    def __call__(self, scenario: Scenario, budget: Budget) -> Bound:
        if self._known:
            return self._known
        system = self._system
        costs = self._costs
        lives = scenario.lives(self._individuals)[:, : self._individuals]
        kept = np.where(system.due_today, NEVER, 0)
        is_stopped = system.due_today.any()
        # Today is an occasion or it is none. Between steps, an instant later is as good as today.
        trials = [] if is_stopped else [(np.full_like(kept, NEVER), 0)]
        if is_stopped or system.ticks == 1:
            trials.append((costs.prices, costs.occasion_cost))
        steps = system.horizon if system.ticks == 1 else _STEPS_OF_THE_BOUND
        bounds = []
        is_exact = self._is_faithful
        for renewed, occasion_cost in trials:
            search = ScenarioSearch(costs, system.is_fixed, steps, system.horizon // steps)
            try:
                outcome = search.solve(lives, np.column_stack([kept, renewed]), budget, _MOST_NODES)
            except LimitReached as limit:
                if limit.reason != "size limit":
                    raise
                return Bound(0, False)
            bounds.append(outcome.bound + occasion_cost)
            is_exact &= outcome.is_complete
        weight = min(bounds) + (self._excess(lives) if self._excess else 0)
        return Bound((weight << self._shift) + system.penalty_today, is_exact)


def _lowest_costs(system: System) -> StepCosts:
    """No replacement, failure or occasion costs less at any step."""
    rows = system.timetable.costs
    prices = []
    penalties = []
    for i in range(len(system.names)):
        on_failure = min(row.prices[i] + row.penalties[i] for row in rows)
        prices.append(min(on_failure, *(row.prices[i] for row in rows)))
        # Between steps, foresight replaces a part the instant before it fails.
        penalties.append((on_failure - prices[i]) * (system.ticks == 1))
    return StepCosts(prices, penalties, min(row.occasion_cost for row in rows))
