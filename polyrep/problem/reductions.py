"""The steps that an optimal plan may need, and the reversal of time.

While no cost rises, an occasion can be put off until some part is due. So only a few steps matter
(Proposition 2 of Almgren et al.; proofs/monotone.md). Reversing time makes rising costs fall.
"""

import re
from collections.abc import Iterable, Sequence

from polyrep.problem.component import Component
from polyrep.problem.costs import ScaledCosts
from polyrep.problem.instance import Instance, has_side_constraints, with_cost_lists
from polyrep.problem.values import Cost
from polyrep.problem.variants import Dismounting, supports, variants_in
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
    return sums_of_lives(instance.remaining_lives, instance.lives, instance.horizon)


def sums_of_lives(starts: Iterable[int], lives: Iterable[int], horizon: int) -> list[int]:
    """The steps up to the horizon that are one of `starts` plus a sum of lives, in order."""
    # The set is one long integer, in which bit t stands for step t. It is built from its binary
    # digits and read back from them, as setting or testing single bits would copy it each time.
    digits = bytearray(b"0" * (horizon + 1))
    for start in starts:
        if start <= horizon:
            digits[horizon - start] = ord("1")
    steps = int(digits, 2)
    within_horizon = (1 << (horizon + 1)) - 1
    for life in set(lives):
        # Shifts by 1, 2, 4, ... lives add every multiple of the life.
        shift = life
        while shift <= horizon:
            steps = (steps | (steps << shift)) & within_horizon
            shift *= 2
    lowest_bit_first = f"{steps:b}"[::-1]
    return [digit.start() for digit in re.finditer("1", lowest_bit_first)]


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


def mirror_image(instance: Instance) -> Instance:
    """`time_reversed` for worn parts, final lives, and closed and fixed steps as well.

    The life that a part has used at the start becomes life that it must have left at the end, and
    the reverse (proofs/search.md, "Backwards in time"). It keeps dismounting, and no further
    variant. So a caller must refuse those, or stay forwards, as the search does for interval costs.

    Examples
    --------
    >>> worn = Instance(lives=[5], remaining_lives=[2], horizon=9, closed_steps=[3])
    >>> image = mirror_image(worn)
    >>> image.remaining_lives, image.components[0].final_life, image.closed_steps
    ((5,), 4, (7,))
    """

    def backwards(cost: Cost) -> Cost:
        return cost[::-1] if isinstance(cost, tuple) else cost

    parts = [
        Component(
            part.name,
            part.life,
            backwards(part.cost),
            remaining_life=part.life + 1 - part.final_life,
            final_life=part.life + 1 - part.remaining_life,
            dismount_cost=backwards(part.dismount_cost),
            requires=part.requires,
        )
        for part in instance.components
    ]
    return Instance(
        parts,
        horizon=instance.horizon,
        occasion_cost=backwards(instance.occasion_cost),
        closed_steps=mirrored_steps(instance.closed_steps, instance.horizon),
        fixed_steps=mirrored_steps(instance.fixed_steps, instance.horizon),
    )


def mirrored_steps(steps: Sequence[int], horizon: int) -> list[int]:
    """What these rising steps become when time is reversed, again in rising order."""
    return [horizon + 1 - step for step in reversed(steps)]


def is_easier_backwards(instance: Instance, costs: ScaledCosts) -> bool:
    """Whether some cost rises with time, none falls, and reversing time changes only the costs."""
    is_symmetric = instance.starts_new and {*variants_in(instance)} <= {Dismounting}
    return not costs.never_rise and costs.never_fall and is_symmetric


def decision_steps(instance: Instance, barriers: Iterable[int]) -> list[int]:
    """The allowed steps that are left once each occasion is put off for as long as it can be.

    None is put off past one of the `barriers`, such as a step after which a cost rises. An occasion
    then comes to rest at a *base step*, or at a deadline that an earlier occasion has set. So it is
    a base step plus a sum of lives (proofs/search.md, "Deadlines and sites").

    Examples
    --------
    >>> decision_steps(Instance(lives=[5], horizon=12, closed_steps="4-5"), [1])
    [1, 3, 6, 8, 10, 11]
    """
    horizon = instance.horizon
    closed = set(instance.closed_steps)
    base_steps = {*barriers, *instance.remaining_lives, *instance.fixed_steps}
    base_steps |= {step - 1 for step in closed if step > 1} - closed
    if any(part.final_life > 1 for part in instance.components):
        base_steps.add(horizon)
    steps = sums_of_lives(base_steps, instance.lives, horizon)
    return [step for step in steps if step not in closed]


def candidate_steps(instance: Instance) -> list[int]:
    """Steps that hold the occasions of some optimal schedule, as few as monotone costs allow."""
    costs = ScaledCosts.of(instance)
    if is_easier_backwards(instance, costs):
        return mirrored_steps(useful_steps(instance), instance.horizon)
    can_wait = costs.never_rise and not has_side_constraints(instance)
    return decision_steps(instance, () if can_wait else instance.steps)
