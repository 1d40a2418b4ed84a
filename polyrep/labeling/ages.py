"""The cheapest occasions for a few parts, by a dynamic program over their deadlines."""

from collections.abc import Sequence
from math import inf
from operator import ge
from typing import NamedTuple

from polyrep.problem.component import Component
from polyrep.problem.costs import Weights
from polyrep.runtime.limits import Budget

_RIVALS = 64  # a state is compared with this many of the cheapest

Deadlines = tuple[int, ...]


class Trail(NamedTuple):
    step: int
    earlier: "Trail | None"
    dismounted: int = 0


States = dict[Deadlines, tuple[int, Trail | None]]


def cheapest_occasions(
    parts: Sequence[Component], weights: Weights, budget: Budget, below: float = inf
) -> list[int] | None:
    """The occasions of a cheapest schedule, with every step whose occasion is free.

    None if no schedule weighs less than `below`. A low value makes the search much faster.
    """
    horizon = len(weights.occasions)
    caps = [next_free_steps(row, weights.occasions) for row in weights.parts]
    start = tuple(min(p.remaining_life, cap[0]) for p, cap in zip(parts, caps, strict=True))
    states: States = {start: (0, None)}
    for step, price, *prices in zip(
        range(1, horizon + 1), weights.occasions, *weights.parts, strict=True
    ):
        renewed = tuple([min(step + p.life, cap[step]) for p, cap in zip(parts, caps, strict=True)])
        if not price and not any(prices):
            states = {renewed: min(states.values(), key=_weight)}
            continue
        if price >= below:
            states = {due: state for due, state in states.items() if min(due) > step}
            if not states:
                return None
            continue
        budget.check()
        held: States = {
            due: (w + price, Trail(step, trail) if price else trail)
            for due, (w, trail) in states.items()
        }
        for number, (deadline, part_price) in enumerate(zip(renewed, prices, strict=True)):
            held = after_deciding(held, number, step, deadline, part_price)
        if price:
            for due, state in states.items():
                if min(due) > step and (due not in held or state[0] <= held[due][0]):
                    held[due] = state
        states = undominated({due: state for due, state in held.items() if state[0] < below})
        if not states:
            return None
    occasions = [step for step, price in enumerate(weights.occasions, 1) if not price]
    trail = min(states.values(), key=_weight)[1]
    while trail:
        occasions.append(trail.step)
        trail = trail.earlier
    return sorted(occasions)


def _weight(state: tuple[int, object]) -> int:
    return state[0]


def next_free_steps(prices: Sequence[int], occasions: Sequence[int]) -> list[int]:
    """Entry t is the first step after t with a free replacement. No later deadline is better."""
    following = [len(prices) + 1]
    for step in range(len(prices), 0, -1):
        following.append(following[-1] if prices[step - 1] or occasions[step - 1] else step)
    return following[::-1]


def after_deciding(states: States, number: int, step: int, deadline: int, price: int) -> States:
    following: States = {due: s for due, s in states.items() if due[number] > step} if price else {}
    for due, (weight, trail) in states.items():
        replaced = (*due[:number], deadline, *due[number + 1 :])
        if replaced not in following or weight + price < following[replaced][0]:
            following[replaced] = weight + price, trail
    return following


def undominated(states: States) -> States:
    kept: States = {}
    rivals: list[Deadlines] = []
    for due in sorted(states, key=lambda due: (states[due][0], -sum(due))):
        for rival in rivals:
            if all(map(ge, rival, due)):
                break
        else:
            kept[due] = states[due]
            rivals = [due, *rivals[: _RIVALS - 1]]
    return kept
