"""The policy of least expected cost in whole steps, by dynamic programming over the parts' ages.

This is what Definition 3 of Almgren et al. asks for. proofs/scenarios.md has the recursion. The
chances come from the distributions, so the values are floating-point numbers, and nothing is
sampled.

Each step has a table with one axis for each part: the expected later cost, once the step's work is
done. On an axis, entry a is a later individual of age a, and the last entry is today's individual.
"""

from dataclasses import dataclass
from itertools import product
from math import prod

import numpy as np

from polyrep.runtime.arrays import Array
from polyrep.runtime.errors import InputError, LimitReached
from polyrep.runtime.limits import Budget
from polyrep.stochastic.system import Situation, System
from polyrep.stochastic.timetable import LAST_ALLOWED

# Over all steps. At 8 bytes each, the tables and the work on one step stay below 2 GB.
MAX_STATES = 50_000_000
# Costs that differ by less than this share count as equal, since rounding alone can part them.
_TIE = 1e-12

_TODAYS_INDIVIDUAL = -1


@dataclass(frozen=True)
class ChoiceCosts:
    """The expected scaled cost of each choice in one situation, if the best policy goes on.

    `table` has an axis for each part: kept, then replaced. A choice that keeps a part that is due
    costs infinity. The extra cost of the failures that have just happened is left out.
    """

    table: Array

    def of(self, choice: Array) -> float:
        return float(self.table[tuple(choice.astype(int))])

    def cheapest(self, count: int) -> list[Array]:
        """Up to so many choices, the best first. Among equals, the one that replaces less wins."""
        choices = np.array(list(product((False, True), repeat=self.table.ndim)))
        costs = self.table.flatten()
        found: list[Array] = []
        while len(found) < count and np.isfinite(least := costs.min()):
            ties = np.flatnonzero(costs <= least * (1 + _TIE))
            best = ties[choices[ties].sum(axis=1).argmin()]
            found.append(choices[best])
            costs[best] = np.inf
        return found


class OptimalPolicy:
    def __init__(self, system: System, budget: Budget) -> None:
        if system.ticks != 1:
            raise InputError("the policy optimal decides at every step; add --every-step")
        self._system = system
        if 3 ** len(system.names) > MAX_STATES:  # today's states alone
            raise _too_many_states()
        self._new_hazards = [self._hazards(i, 0) for i in range(len(system.names))]
        self._todays_hazards = [self._hazards(i, age) for i, age in enumerate(system.ages_today)]
        # No individual gets past the first age at which it is sure to fail.
        self._age_counts = [
            int(np.append(hazards == 1, True).argmax()) + 1 for hazards in self._new_hazards
        ]
        self._check_size()

        table = np.zeros(self._shape(system.horizon))
        self._tables = [table]
        for step in range(system.horizon, 0, -1):
            budget.check(f"dynamic programming, {step:,} steps to go")
            table = self._step_back(table, step, budget)
            self._tables.append(table)
        self._tables.reverse()

    def __call__(self, situation: Situation) -> Array:
        return self.choice_costs(situation).cheapest(1)[0]

    def choice_costs(self, situation: Situation, is_stopped: bool = False) -> ChoiceCosts:
        step = situation._now
        due = situation._due
        prices, _, occasion_cost = self._system.costs_at(step)
        is_todays = situation._ages == self._system.ages_today + step
        entries = np.where(is_todays | due, _TODAYS_INDIVIDUAL, situation._ages).astype(int)
        costs = self._tables[step][np.ix_(*([entry, 0] for entry in entries))]
        for i, price in enumerate(prices):
            _along(costs, i, slice(1, 2))[...] += float(price)
            if due[i]:
                _along(costs, i, slice(0, 1))[...] = np.inf
        idle_cost = costs.flat[0]
        costs += float(occasion_cost)
        if not (is_stopped or situation._is_stopped):
            costs.flat[0] = idle_cost
        return ChoiceCosts(costs)

    def _hazards(self, part: int, first_age: float) -> Array:
        """From this age on, the chance to fail or to reach the limit within the next step."""
        system = self._system
        ages = first_age + np.arange(system.horizon + 1)
        law = system.law_of(part, first_age)
        if not law:
            return np.asarray(ages + 1 >= system.mean_left(part, 0), float)
        before = law.cumulative_hazard(ages * system.age_per_tick)
        after = law.cumulative_hazard((ages + 1) * system.age_per_tick)
        with np.errstate(invalid="ignore"):
            return np.where(np.isfinite(after), -np.expm1(before - after), 1.0)

    def _shape(self, step: int) -> list[int]:
        return [min(step + 1, count) + 1 for count in self._age_counts]

    def _check_size(self) -> None:
        states = 0
        for step in range(self._system.horizon + 1):
            # While a step is worked on, each axis has one more entry, for a failure.
            states += prod(size + 1 for size in self._shape(step))
            if states > MAX_STATES:
                raise _too_many_states()

    def _step_back(self, table: Array, step: int, budget: Budget) -> Array:
        """From the table of this step to that of the one before.

        Once an occasion is paid for, the parts can choose one after the other. They also fail
        independently. So both the minimum and the mean are taken one axis at a time.
        """
        system = self._system
        prices, penalties, occasion_cost = system.costs_at(step)
        is_closed = step in system.timetable.closed
        # Where each entry of the earlier table stands a step later. One that cannot survive the
        # step gets any place, since that has the chance 0.
        aged = [
            np.append(np.minimum(np.arange(1, before), now - 2), _TODAYS_INDIVIDUAL)
            for before, now in zip(self._shape(step - 1), table.shape, strict=True)
        ]

        # The cost with an occasion. Each axis gets the survivors, and then an entry for a failure.
        costs = table
        for i, entries in enumerate(aged):
            budget.check()
            replaced = _along(costs, i, slice(0, 1)) + float(prices[i])
            costs = costs.take(np.append(entries, 0), axis=i)
            if not is_closed:
                np.minimum(costs, replaced, out=costs)
            _along(costs, i, slice(-1, None))[...] = replaced + float(penalties[i])
        costs += float(occasion_cost)

        if step not in system.fixed_times:
            without_failure = costs[(slice(-1),) * costs.ndim]
            np.minimum(without_failure, table[np.ix_(*aged)], out=without_failure)

        for i, entries in enumerate(aged):
            chances = self._chances_to_fall_due(i, step, len(entries) - 1)
            chances = chances.reshape(-1, *[1] * (costs.ndim - i - 1))
            after_failure = _along(costs, i, slice(-1, None))
            costs = _along(costs, i, slice(-1)) * (1 - chances)
            costs += after_failure * chances
        return costs

    def _chances_to_fall_due(self, part: int, step: int, age_count: int) -> Array:
        """At this step, for each entry of the part's axis in the step before."""
        system = self._system
        timetable = system.timetable
        last = step
        if system.is_fixed[part] and timetable.closed and step not in timetable.closed:
            # A limit in the closed steps that follow falls due now.
            last = int(np.flatnonzero(timetable.nearest[LAST_ALLOWED] == step)[-1])
        ages = np.minimum(np.arange(age_count) + last - step, system.horizon)
        return np.append(self._new_hazards[part][ages], self._todays_hazards[part][last - 1])


def _too_many_states() -> LimitReached:
    return LimitReached(
        "size limit",
        f"the optimal policy would have over {MAX_STATES:,} states; "
        "take fewer parts or steps, or use lookahead",
    )


def _along(table: Array, axis: int, entries: slice) -> Array:
    """A view of these entries of one axis."""
    return table[(*[slice(None)] * axis, entries)]
