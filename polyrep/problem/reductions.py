"""What monotone costs allow (Proposition 2 of Almgren et al.; proofs/monotone.md)."""

from polyrep.problem.costs import Weights
from polyrep.problem.instance import Instance, with_cost_lists
from polyrep.problem.variants import Dismounting, supports
from polyrep.runtime.errors import InputError


@supports(Dismounting)
def useful_steps(instance: Instance) -> list[int]:
    """The steps that are a remaining life plus a sum of lives (Proposition 2).

    If no cost rises with time, some optimal schedule uses no other step.

    Parameters
    ----------
    instance
        Only its lives and its horizon count.

    Returns
    -------
    list of int
        The steps, in order.

    Examples
    --------
    >>> useful_steps(Instance(lives=[3, 5], horizon=9))
    [3, 5, 6, 8, 9]
    """
    lives = set(instance.lives)
    useful = set(instance.remaining_lives)
    for step in instance.steps:
        if step in useful:
            useful.update(step + life for life in lives)
    return sorted(step for step in useful if step <= instance.horizon)


@supports(Dismounting)
def time_reversed(instance: Instance) -> Instance:
    """Exchange step t and step `horizon + 1 - t`, so that rising costs fall.

    Parameters
    ----------
    instance
        Every part must start new.

    Returns
    -------
    Instance
        Its schedules are the mirror images of the given one's, at the same costs.

    Examples
    --------
    >>> backwards = time_reversed(Instance(lives=[2], horizon=3, occasion_cost=[1, 2, 3]))
    >>> [int(cost) for cost in backwards.occasion_cost]
    [3, 2, 1]
    """
    if not instance.starts_new:
        raise InputError("time can be reversed only if every part starts new")
    return with_cost_lists(instance, lambda costs: costs[::-1])


def is_easier_backwards(instance: Instance, weights: Weights) -> bool:
    """Whether some cost rises with time, but none would once time is reversed."""
    return not weights.never_rise and weights.never_fall and instance.starts_new


def candidate_steps(instance: Instance) -> list[int]:
    """Steps that hold the occasions of some optimal schedule, as few as the costs allow."""
    weights = Weights.of(instance)
    if weights.never_rise:
        return useful_steps(instance)
    if is_easier_backwards(instance, weights):
        return [instance.horizon + 1 - step for step in reversed(useful_steps(instance))]
    return list(instance.steps)
