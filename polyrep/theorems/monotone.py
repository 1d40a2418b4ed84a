"""Propositions 2 and 3 of Almgren et al., for costs that do not rise with time."""

from collections.abc import Iterable

from polyrep.problem.instance import Instance
from polyrep.problem.plans import greedy_plan
from polyrep.problem.reductions import time_reversed, useful_steps
from polyrep.problem.schedule import Schedule
from polyrep.problem.variants import Dismounting, supports
from polyrep.runtime.errors import InputError

__all__ = ["greedy_schedule", "postponed", "time_reversed", "useful_steps"]


@supports(Dismounting)
def postponed(schedule: Schedule) -> Schedule:
    """Move each replacement to the first of the `useful_steps` from it on (Proposition 2).

    Parameters
    ----------
    schedule
        A feasible schedule.

    Returns
    -------
    Schedule
        It is feasible. If no cost rises with time, it costs no more.

    Examples
    --------
    >>> postponed(Schedule(Instance(lives=[3, 5], horizon=7), [[2, 4, 7], [4]]))
    Schedule({'p1': (3, 5), 'p2': (5,)}, occasions=(3, 5))
    """
    if not schedule.is_feasible:
        raise InputError("the schedule is not feasible")
    useful = useful_steps(schedule.instance)
    later = {t: [step for step in useful if step >= t][:1] for t in schedule.occasions}
    plans = ([step for t in plan for step in later[t]] for plan in schedule.steps)
    return Schedule(schedule.instance, plans)


@supports(title="Proposition 3")
def greedy_schedule(instance: Instance, occasions: Iterable[int]) -> Schedule | None:
    """Replace each part only when it cannot reach the next occasion (Proposition 3).

    Parameters
    ----------
    instance
        If no part's cost rises with time, no schedule with these occasions is cheaper.
    occasions
        The steps with z = 1.

    Returns
    -------
    Schedule or None
        None if the occasions lie too far apart.

    Examples
    --------
    >>> greedy_schedule(Instance(lives=[3, 5], horizon=7), [2, 4, 7]).replacements
    {'p1': (2, 4, 7), 'p2': (4,)}
    """
    held = Schedule(instance, [()] * len(instance.components), occasions).occasions  # checked
    plans = [greedy_plan(part, held, instance.horizon) for part in instance.components]
    feasible = [plan for plan in plans if plan is not None]
    return Schedule(instance, feasible, held) if len(feasible) == len(plans) else None
