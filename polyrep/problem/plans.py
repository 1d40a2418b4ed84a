"""One part's cheapest plan once the occasions are fixed (Propositions 1 and 3)."""

from bisect import bisect_right
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from polyrep.problem.component import Component
from polyrep.problem.instance import Instance
from polyrep.problem.schedule import Schedule
from polyrep.problem.variants.steps import steps_text
from polyrep.runtime.errors import InputError


class Plan(NamedTuple):
    """The steps at which one part is replaced, and what they weigh."""

    weight: int
    steps: list[int]


def deadline_after(part: Component, step: int, horizon: int) -> int:
    """The last step for the next replacement after one at `step`, or with 0 for the first.

    It is `horizon + 1` exactly if none is needed, not even for the final life.

    Examples
    --------
    >>> [deadline_after(Component("seal", 3, final_life=2), step, 4) for step in range(5)]
    [3, 4, 4, 5, 5]
    """
    deadline = step + part.life if step else part.remaining_life
    return horizon + 1 if deadline >= horizon + part.final_life else min(deadline, horizon)


def cheapest_plan(part: Component, weights: Sequence[int], occasions: Iterable[int]) -> Plan | None:
    """A shortest path through the sorted `occasions`; None if they leave too long a gap.

    `weights` has one entry for each step, none of them negative.
    """
    end = len(weights) + 1
    installed = part.remaining_life - part.life
    reachable = deque([(installed, 0)])  # steps within one life, with rising costs
    previous = {}
    for step in [*occasions, end + part.final_life - 1]:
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


def latest_plan(part: Component, weights: Mapping[int, int], horizon: int) -> list[int]:
    """Of the cheapest plans on the steps that have a weight, the one that waits longest.

    It has the latest first replacement, then the latest second one, and so on. A plan must exist.

    Examples
    --------
    >>> latest_plan(Component("seal", 3), {1: 5, 2: 5, 3: 9, 4: 5, 5: 5}, horizon=6)
    [2, 5]
    """
    reachable = deque([(horizon + 1, 0)])  # later steps within one life, with rising costs to go
    following = {}
    for step in [*sorted(weights, reverse=True), 0]:
        deadline = deadline_after(part, step, horizon)
        while reachable[0][0] > deadline:
            reachable.popleft()
        following[step], cost = reachable[0]
        cost += weights.get(step, 0)
        while reachable and reachable[-1][1] > cost:
            reachable.pop()
        reachable.append((step, cost))
    steps = []
    while (step := following[step]) <= horizon:
        steps.append(step)
    return steps


def is_later(plans: Sequence[Sequence[int]], others: Sequence[Sequence[int]]) -> bool:
    """Whether a part waits in `plans` at the first step, and the first part, in which they differ.

    Examples
    --------
    >>> is_later([[2, 4, 6], [3, 6]], [[2, 4, 6], [2, 5]])
    True
    """
    differences = [
        (min(steps), i)
        for i, (plan, other) in enumerate(zip(plans, others, strict=True))
        if (steps := {*plan} ^ {*other})
    ]
    if not differences:
        return False
    step, i = min(differences)
    return step in others[i]


def greedy_plan(part: Component, occasions: Sequence[int], horizon: int) -> list[int] | None:
    """Algorithm 1 of Almgren et al.: replace only if the part cannot reach the next occasion.

    >>> greedy_plan(Component("seal", 3), [2, 4, 6, 8], horizon=8)
    [2, 4, 6]
    """
    deadline, steps = deadline_after(part, 0, horizon), []
    for step, following in pairwise([0, *occasions, horizon + 1]):
        if step and deadline < following:
            steps.append(step)
            deadline = deadline_after(part, step, horizon)
        if deadline < following:
            return None
    return steps


def at_limits(instance: Instance) -> Schedule:
    """The schedule that replaces each part at the last open step that it can, and no sooner.

    Raises an `InputError` if the closed steps leave no schedule.
    """
    return Schedule(instance, (latest_steps(instance, [part]) for part in instance.components))


def latest_steps(
    instance: Instance, parts: Sequence[Component], fixed: Sequence[int] = ()
) -> list[int]:
    """The fewest open steps, with the `fixed` ones, at which to replace these parts together."""
    horizon, closed, steps = instance.horizon, set(instance.closed_steps), [0]
    if len(parts) == 1 == parts[0].final_life and not (closed or fixed):
        return list(range(parts[0].remaining_life, horizon + 1, parts[0].life))
    while True:
        part = min(parts, key=lambda part: deadline_after(part, steps[-1], horizon))
        step = deadline = deadline_after(part, steps[-1], horizon)
        while step in closed:
            step -= 1
        if step <= steps[-1]:
            window = steps_text(range(steps[-1] + 1, deadline + 1))
            place = f"one of the steps {window}, and they are closed"
            if deadline == steps[-1] + 1:
                place = f"step {window}, which is closed"
            if calendar := instance.calendar:
                place += f"; it is due on {calendar.date_of(deadline)}"
            raise InputError(
                f"there is no schedule: part {part.name!r} must be replaced at {place}"
            )
        step = min([step, *fixed[bisect_right(fixed, steps[-1]) :][:1]])
        if step > horizon:
            return steps[1:]
        steps.append(step)
