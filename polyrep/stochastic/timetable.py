"""What depends on the step in a simulation: the costs, and the closed and fixed steps.

A moment belongs to the last step at or before it. Step 0 is today: it has the costs of step 1,
and is neither closed nor fixed.
"""

from fractions import Fraction
from functools import cached_property
from itertools import groupby
from math import gcd
from typing import NamedTuple

import numpy as np

from polyrep.geometry.numbers import common_denominator
from polyrep.problem.component import Component
from polyrep.problem.instance import Instance
from polyrep.runtime.arrays import Array

# The rows of `Timetable.nearest`.
LAST_ALLOWED, NEXT_ALLOWED, NEXT_FIXED = range(3)


class StepCosts(NamedTuple):
    """In weights. Replacing a part that has failed costs its penalty on top of its price."""

    prices: list[int]
    penalties: list[int]
    occasion_cost: int


class Timetable:
    """`costs` has one entry for each step from 0 on, or only one if no cost varies.

    Each cost is a whole number of `unit`s, which is its weight. If `all_can_fail`, the parts with
    fixed lives count as random too.
    """

    def __init__(self, instance: Instance, all_can_fail: bool = False) -> None:
        parts = instance.components
        self.horizon = instance.horizon
        self.closed = frozenset(instance.closed_steps)
        self.fixed = frozenset(instance.fixed_steps)
        self.is_random = np.array([all_can_fail or bool(part.distribution) for part in parts])
        given = [instance.occasion_cost, *(part.cost for part in parts)]
        self.costs_vary = any(isinstance(cost, tuple) and len(set(cost)) > 1 for cost in given)
        rows = [
            [instance.occasion_cost_at(t), *(part.cost_at(t) for part in parts)]
            + [_extra_on_failure(part, t) for part in parts]
            for t in ([1, *instance.steps] if self.costs_vary else [1])
        ]
        amounts = {amount for row in rows for amount in row}
        scale = common_denominator(amounts)
        self.unit = Fraction(gcd(*(int(amount * scale) for amount in amounts)) or 1, scale)
        weights = {amount: int(amount / self.unit) for amount in amounts}
        self.costs = []
        for occasion_cost, *others in ([weights[amount] for amount in row] for row in rows):
            # A part with a fixed limit is replaced in time, unless it has failed already.
            pairs = zip(others[len(parts) :], self.is_random, strict=True)
            penalties = [extra if is_random else 0 for extra, is_random in pairs]
            self.costs.append(StepCosts(others[: len(parts)], penalties, occasion_cost))
        self.penalty_today = sum(weights[_extra_on_failure(p, 1)] for p in parts if p.failed)

    @property
    def irregularity(self) -> str | None:
        """In words, one way in which the steps differ; None if they are all alike."""
        ways = {
            "costs that vary by step": self.costs_vary,
            "closed steps": self.closed,
            "fixed steps": self.fixed,
        }
        return next((words for words, occurs in ways.items() if occurs), None)

    def costs_at(self, step: int) -> StepCosts:
        return self.costs[step if self.costs_vary else 0]

    @cached_property
    def longest_closure(self) -> int:
        """The most closed steps in a row."""
        runs = groupby(step - place for place, step in enumerate(sorted(self.closed)))
        return max((len([*run]) for _, run in runs), default=0)

    @cached_property
    def nearest(self) -> Array:
        """For each step: the last allowed one up to it, the next allowed one from it on, and the
        next fixed one after it. The step past the horizon stands for none.
        """
        steps = np.arange(self.horizon + 1)
        allowed = np.setdiff1d(np.arange(self.horizon + 2), [*self.closed])
        fixed = np.array([*sorted(self.fixed), self.horizon + 1])
        return np.array(
            [
                allowed[np.searchsorted(allowed, steps, "right") - 1],
                allowed[np.searchsorted(allowed, steps)],
                fixed[np.searchsorted(fixed, steps, "right")],
            ],
            np.int64,
        )


def _extra_on_failure(part: Component, step: int) -> Fraction:
    return Fraction() if part.corrective_cost is None else part.corrective_cost - part.cost_at(step)
