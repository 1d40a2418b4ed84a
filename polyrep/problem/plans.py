"""One part's cheapest plan once the occasions are fixed (Propositions 1 and 3)."""

from collections import deque
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from polyrep.problem.component import Component
from polyrep.problem.instance import Instance
from polyrep.problem.schedule import Schedule


class Plan(NamedTuple):
    weight: int
    steps: list[int]


def cheapest_plan(part: Component, weights: Sequence[int], occasions: Iterable[int]) -> Plan | None:
    """A shortest path through the sorted `occasions`; None if they leave too long a gap.

    `weights` has one entry for each step, none of them negative.
    """
    end = len(weights) + 1
    installed = part.remaining_life - part.life
    reachable = deque([(installed, 0)])  # steps within one life, with rising costs
    previous = {}
    for step in [*occasions, end]:
        while reachable and step - reachable[0][0] > part.life:
            reachable.popleft()
        if not reachable:
            return None
        previous[step], cost = reachable[0]
        if step < end:
            cost += weights[step - 1]
            while reachable and reachable[-1][1] > cost:
                reachable.pop()
            reachable.append((step, cost))
    steps = []
    while (step := previous[step]) != installed:
        steps.append(step)
    return Plan(cost, steps[::-1])


def greedy_plan(part: Component, occasions: Sequence[int], horizon: int) -> list[int] | None:
    """Algorithm 1 of Almgren et al.: replace only if the part cannot reach the next occasion.

    >>> greedy_plan(Component("seal", 3), [2, 4, 6, 8], horizon=8)
    [2, 4, 6]
    """
    deadline, steps = part.remaining_life, []
    for step, following in pairwise([0, *occasions, horizon + 1]):
        if step and deadline < following:
            steps.append(step)
            deadline = step + part.life
        if deadline < following:
            return None
    return steps


def at_limits(instance: Instance) -> Schedule:
    """The schedule that replaces each part at its limit and seizes no opportunity."""
    end = instance.horizon + 1
    return Schedule(instance, (range(p.remaining_life, end, p.life) for p in instance.components))
