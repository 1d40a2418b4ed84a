"""A lower bound on what a scenario costs above the lowest prices, when the steps differ.

Each part takes a shortest path through the pairs (individual, step at which it is put in), with a
sliding minimum. proofs/scenarios.md shows that the bound adds to that at the lowest prices.
"""

import numpy as np

from polyrep.runtime.arrays import Array
from polyrep.runtime.compiling import compiled
from polyrep.stochastic.scenario.records import NEVER
from polyrep.stochastic.system import System
from polyrep.stochastic.timetable import StepCosts


class Excess:
    """The costs of each step less the `lowest`, in weights that are cut by `shift` bits."""

    def __init__(self, system: System, lowest: StepCosts, shift: int) -> None:
        self._system = system
        timetable = system.timetable
        rows = [timetable.costs_at(step) for step in range(timetable.horizon + 1)]
        prices, penalties, occasion_costs = (np.array(c, object) for c in zip(*rows, strict=True))
        planned = prices - np.array(lowest.prices, object)
        failed = planned + penalties - np.array(lowest.penalties, object)
        self._planned, self._failed, self._occasions = (
            np.ascontiguousarray((table >> shift).T, np.int64)
            for table in (planned, failed, occasion_costs - lowest.occasion_cost)
        )
        self._planned[:, [*timetable.closed]] = NEVER
        self._failed[system.is_fixed] = self._planned[system.is_fixed]

    def __call__(self, lives: Array) -> int:
        """One part may bear the occasions' excess too: each of its replacements has its own."""
        total = 0
        most_added = 0
        ticks = self._system.ticks
        for own, planned, failed in zip(lives, self._planned, self._failed, strict=True):
            total += (alone := cheapest_path(own, planned, failed, ticks))
            if self._occasions.any():
                dearer = planned + self._occasions, failed + self._occasions
                most_added = max(most_added, cheapest_path(own, *dearer, ticks) - alone)
        return total + most_added


@compiled
def cheapest_path(lives: Array, planned: Array, failed: Array, ticks: int) -> int:
    """The least that one part pays, at these costs by step before and at the end of a life.

    It is exact if a step is one tick, and the lives suffice. Otherwise it is a lower bound.
    """
    horizon = len(planned) - 1
    best = NEVER
    paid = np.full(horizon + 1, NEVER)
    queue = np.empty(horizon + 1, np.int64)
    paid[0] = 0 if lives[0] else planned[0]
    for r in range(0 if lives[0] else 1, len(lives)):
        # From any tick of a step: the fewest and the most steps to the end of this life.
        fewest = lives[r] // ticks
        most = (lives[r] + ticks - 1) // ticks
        spacing = int(ticks == 1 and r > 0)
        reach = (lives[r] + ticks - 2) // ticks
        following = np.full(horizon + 1, NEVER)
        head = 0
        tail = 0
        least = NEVER
        for step in range(horizon + 1):
            if (step + 1) * ticks - 1 + lives[r] > horizon * ticks:
                best = min(best, paid[step])
            if step >= spacing:
                while head < tail and paid[queue[tail - 1]] >= paid[step - spacing]:
                    tail -= 1
                queue[tail] = step - spacing
                tail = tail + 1
            while head < tail and queue[head] < step - reach:
                head += 1
            if head < tail:
                following[step] = min(NEVER, paid[queue[head]] + planned[step])
            for put in range(max(0, step - most), step - fewest + 1):
                following[step] = min(following[step], paid[put] + failed[step])
            least = min(least, following[step])
        if least >= best:
            return int(best)
        paid = following
    return int(min(best, paid.min()))
