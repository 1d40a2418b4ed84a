"""One scenario under one policy: Algorithm 2 of Almgren et al."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from polyrep.runtime.arrays import Array
from polyrep.runtime.limits import Budget
from polyrep.stochastic.system import Situation, System

# A policy inside polyrep: the parts to replace, as a mask that includes those that are due.
# One that calls occasions between failures lists their ticks in its attribute `planned_times`.
Rule = Callable[[Situation], Array]


class Scenario:
    """The lives of each part's individuals, in ticks. `draw(k)` gives those of the first k."""

    def __init__(self, draw: Callable[[int], Array], individuals: int = 16) -> None:
        self._draw = draw
        self._lives = draw(individuals)

    def lives(self, individuals: int) -> Array:
        if individuals > self._lives.shape[1]:
            self._lives = self._draw(2 * individuals)
        return self._lives


@dataclass(frozen=True)
class History:
    weight: int
    occasions: int
    replacements: Array


def history(system: System, rule: Rule, scenario: Scenario, budget: Budget) -> History:
    """The rule is asked at each failure and fixed step, and in whole steps at each step as well.

    In a closed step it is not asked, and only what has failed is replaced. What falls due exactly
    at the horizon is charged, as in model (1). Nothing later is.
    """
    deadlines = scenario.lives(1)[:, 0].copy()
    installed = -system.ages_today
    replacements = np.zeros(len(deadlines), np.int64)
    closed = system.timetable.closed
    calls = {*system.fixed_times, *getattr(rule, "planned_times", ()), system.horizon + 1}
    coming = sorted(calls, reverse=True)
    weight = system.penalty_today
    occasions = 0
    now = -1
    while True:
        if closed:
            system.keep_limits_allowed(deadlines)
        now = now + 1 if system.ticks == 1 else min(int(deadlines.min()), coming[-1])
        if now > system.horizon:
            return History(weight, occasions, replacements)
        if now == coming[-1]:
            coming.pop()
        budget.check()
        due = deadlines == now
        chosen = due
        if now // system.ticks not in closed:
            chosen = rule(Situation(system, now, now - installed, due, budget))
        if len(replaced := np.flatnonzero(chosen)) or now in system.fixed_times:
            occasions += 1
            replacements[replaced] += 1
            lives = scenario.lives(int(replacements.max()) + 1)
            deadlines[replaced] = now + lives[replaced, replacements[replaced]]
            installed[replaced] = now
            prices, penalties, occasion_cost = system.costs_at(now)
            weight += occasion_cost + sum(prices[i] for i in replaced)
            weight += sum(penalties[i] for i in replaced if now and due[i])
