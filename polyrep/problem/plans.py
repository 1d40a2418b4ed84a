"""Plans of single parts. A part's *plan* is the list of the steps at which it is replaced.

Once the occasions are chosen, a part's cheapest plan is a shortest path through them. If its cost
never rises, a greedy rule finds one (Propositions 1 and 3 of Almgren et al.; proofs/monotone.md).
"""

from bisect import bisect_right
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from polyrep.problem.calendar import given_dates
from polyrep.problem.component import Component
from polyrep.problem.costs import age_at
from polyrep.problem.instance import Instance
from polyrep.problem.schedule import Schedule
from polyrep.problem.variants.steps import steps_text
from polyrep.runtime.errors import InputError


class Plan(NamedTuple):
    """The steps at which one part is replaced, and their scaled cost."""

    cost: int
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


def cheapest_plan(part: Component, costs: Sequence[int], occasions: Iterable[int]) -> Plan | None:
    """A shortest path through the sorted `occasions`; None if they are too far apart for the part.

    `costs` has one entry for each step, none of them negative.
    """
    horizon = len(costs)
    # The path runs between two imagined replacements, with at most one life from each to the next.
    installed = part.remaining_life - part.life
    due_after_horizon = horizon + part.final_life
    # The steps within one life of the current one, each with the cost of the cheapest plan up to
    # it. A step is forgotten once a later one is cheaper, so the first is always the cheapest.
    window = deque([(installed, 0)])
    previous = {}
    for step in [*occasions, due_after_horizon]:
        while window and step - window[0][0] > part.life:
            window.popleft()
        if not window:
            return None
        previous[step], cost = window[0]
        if step <= horizon:
            cost += costs[step - 1]
            while window and window[-1][1] > cost:
                window.pop()
            window.append((step, cost))

    steps = []
    step = previous[due_after_horizon]
    while step != installed:
        steps.append(step)
        step = previous[step]
    return Plan(cost, steps[::-1])


def latest_plan(part: Component, costs: Mapping[int, int], horizon: int) -> list[int]:
    """Of the cheapest plans on the steps that have a cost, the one that waits longest.

    It has the latest first replacement, then the latest second one, and so on. A plan must exist.

    Examples
    --------
    >>> latest_plan(Component("seal", 3), {1: 5, 2: 5, 3: 9, 4: 5, 5: 5}, horizon=6)
    [2, 5]
    """
    # As in `cheapest_plan`, but from the right: the later steps in reach, with their costs to go.
    # Of two that cost the same, the later stays first in the window.
    window = deque([(horizon + 1, 0)])
    following = {}
    for step in [*sorted(costs, reverse=True), 0]:
        deadline = deadline_after(part, step, horizon)
        while window[0][0] > deadline:
            window.popleft()
        following[step], cost = window[0]
        cost += costs.get(step, 0)
        while window and window[-1][1] > cost:
            window.pop()
        window.append((step, cost))
    return _followed(following, horizon)


def latest_plan_by_age(
    part: Component, costs: Mapping[int, int], by_age: Sequence[int], horizon: int
) -> list[int] | None:
    """`latest_plan` for a part that also pays `by_age` for each interval; None if it has no plan.

    Examples
    --------
    >>> latest_plan_by_age(Component("seal", 3), dict.fromkeys(range(1, 6), 5), [0, 0, 9], 5)
    [2, 4]
    """
    # The later steps from which the end can be reached, the nearest first, with their costs to go.
    onward = deque([(horizon + 1, 0)])
    following = {}
    for step in [*sorted(costs, reverse=True), 0]:
        deadline = deadline_after(part, step, horizon)
        least = None
        for later, cost_to_go in onward:
            if later > deadline:
                break
            cost = cost_to_go + by_age[age_at(part, step, later) - 1]
            if least is None or cost <= least:
                least = cost
                following[step] = later
        if least is None:
            return None  # no earlier step has a later deadline
        onward.appendleft((step, least + costs.get(step, 0)))
    return _followed(following, horizon)


def _followed(following: Mapping[int, int], horizon: int) -> list[int]:
    """The plan in which each replacement, and the start, is followed by the given step."""
    steps = []
    step = following[0]
    while step <= horizon:
        steps.append(step)
        step = following[step]
    return steps


def is_later(plans: Sequence[Sequence[int]], others: Sequence[Sequence[int]]) -> bool:
    """Whether `plans` are later than `others`, in the order that breaks ties (proofs/ties.md).

    Take the first step at which the two differ, and the first part that differs there. The later
    plans are those in which that part is not replaced.

    Examples
    --------
    >>> is_later([[2, 4, 6], [3, 6]], [[2, 4, 6], [2, 5]])
    True
    """
    differences = []
    for i, (plan, other) in enumerate(zip(plans, others, strict=True)):
        differing_steps = set(plan) ^ set(other)
        if differing_steps:
            differences.append((min(differing_steps), i))
    if not differences:
        return False
    step, i = min(differences)
    return step in others[i]


def greedy_plan(part: Component, occasions: Sequence[int], horizon: int) -> list[int] | None:
    """Algorithm 1 of Almgren et al.: replace only if the part cannot reach the next occasion.

    >>> greedy_plan(Component("seal", 3), [2, 4, 6, 8], horizon=8)
    [2, 4, 6]
    """
    deadline = deadline_after(part, 0, horizon)
    steps = []
    for step, following in pairwise([0, *occasions, horizon + 1]):
        if step and deadline < following:
            steps.append(step)
            deadline = deadline_after(part, step, horizon)
        if deadline < following:
            return None
    return steps


def at_limits(instance: Instance) -> Schedule:
    """The schedule that replaces each part at the last allowed step that it can, and no sooner.

    Raises an `InputError` if the closed steps leave no schedule.
    """
    return Schedule(instance, (latest_steps(instance, [part]) for part in instance.components))


def latest_steps(
    instance: Instance, parts: Sequence[Component], fixed: Sequence[int] = ()
) -> list[int]:
    """The fewest allowed steps, with the `fixed` ones, at which to replace these parts together.

    Each is as late as it can be. Raises an `InputError` if the closed steps leave no way.
    """
    horizon = instance.horizon
    closed = set(instance.closed_steps)
    if len(parts) == 1 and parts[0].final_life == 1 and not closed and not fixed:
        return list(range(parts[0].remaining_life, horizon + 1, parts[0].life))

    steps: list[int] = []
    previous = 0
    while True:
        deadlines = [deadline_after(part, previous, horizon) for part in parts]
        deadline = min(deadlines)
        step = deadline
        while step in closed:
            step -= 1
        if step <= previous:
            raise _no_schedule(instance, parts[deadlines.index(deadline)], previous, deadline)
        next_fixed = bisect_right(fixed, previous)
        if next_fixed < len(fixed):
            step = min(step, fixed[next_fixed])
        if step > horizon:
            return steps
        steps.append(step)
        previous = step


def _no_schedule(instance: Instance, part: Component, previous: int, deadline: int) -> InputError:
    """The error for a part whose steps after `previous`, up to its deadline, are all closed."""
    window = steps_text(range(previous + 1, deadline + 1))
    if deadline == previous + 1:
        place = f"step {window}, which is closed"
    else:
        place = f"one of the steps {window}, and they are closed"
    if calendar := instance.calendar:
        place += f"; it is due on {calendar.date_of(deadline)}"
        seasons = given_dates(calendar).closed_seasons
        starts_closed = any(season.includes(calendar.start) for season in seasons)
        if not previous and starts_closed:
            place += (
                ". The plan starts in a closed season: to allow this work, give --closed "
                "with years, as in 2027-08,2028-07..2028-08, and leave out that date"
            )
        elif not previous and not calendar.from_today:
            place += f". --from-today allows work on {calendar.start} itself"
    return InputError(f"there is no schedule: part {part.name!r} must be replaced at {place}")
