"""One scenario under one policy: Algorithm 2 of Almgren et al."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from polyrep.runtime.arrays import Array
from polyrep.runtime.limits import Budget
from polyrep.stochastic.system import Situation, System

# A policy inside polyrep: the parts to replace, as a mask that includes those that are due.
Rule = Callable[[Situation], Array]


class Scenario:
    """The lives of each part's individuals, in ticks. `draw(k)` gives those of the first k."""

    def __init__(self, draw: Callable[[int], Array], individuals: int = 16) -> None:
        self._draw, self._lives = draw, draw(individuals)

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
    """The rule is asked at each failure, and in whole steps at each step as well.

    What falls due exactly at the horizon is charged, as in model (1). Nothing later is.
    """
    deadlines, installed = scenario.lives(1)[:, 0].copy(), -system.ages_today
    replacements = np.zeros(len(deadlines), np.int64)
    weight, occasions, now = system.penalty_today, 0, -1
    while (now := now + 1 if system.ticks == 1 else int(deadlines.min())) <= system.horizon:
        budget.check()
        due = deadlines == now
        replaced = np.flatnonzero(rule(Situation(system, now, now - installed, due, budget)))
        if len(replaced):
            occasions += 1
            replacements[replaced] += 1
            lives = scenario.lives(int(replacements.max()) + 1)
            deadlines[replaced] = now + lives[replaced, replacements[replaced]]
            installed[replaced] = now
            weight += system.occasion_cost + sum(system.prices[i] for i in replaced)
            weight += sum(system.penalties[i] for i in replaced if now and due[i])
    return History(weight, occasions, replacements)
