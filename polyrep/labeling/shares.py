"""Lower bounds from sharing each occasion's cost among the parts (proofs/search.md).

If the shares of a step sum to at most its cost, the parts' own shortest paths sum to a bound.
"""

from collections.abc import Sequence
from itertools import accumulate
from operator import add

from polyrep.problem.component import Component
from polyrep.problem.costs import Weights
from polyrep.runtime.limits import Budget

# Shares are integers, in weights times this.
SHARE_SCALE = 1024

_PASSES = 4


def costs_to_go(part: Component, prices: Sequence[int]) -> list[int]:
    """Entry t is the part's cheapest way to the end if it is replaced at step t, price included.

    Entry 0 is unused, and the last entry, for the step after the horizon, is 0.
    """
    to_go = [0, *prices, 0]
    for step in range(len(prices), 0, -1):
        to_go[step] += min(to_go[step + 1 : step + part.life + 1])
    return to_go


def shared_costs_to_go(
    parts: Sequence[Component], weights: Weights, budget: Budget, shares: list[list[int]] | None
) -> list[list[int]]:
    """Each part's `costs_to_go` with its shares added, times SHARE_SCALE.

    Without `shares`, equal ones are improved in a few passes.
    """
    own = [[weight * SHARE_SCALE for weight in row] for row in weights.parts]
    totals = [weight * SHARE_SCALE for weight in weights.occasions]
    passes = 0 if shares or len(parts) == 1 or not any(totals) else _PASSES
    shares = shares or [[total // len(parts) for total in totals]] * len(parts)
    prices = [list(map(add, row, share)) for row, share in zip(own, shares, strict=True)]
    to_go = [costs_to_go(part, row) for part, row in zip(parts, prices, strict=True)]
    for _ in range(passes):
        _rebalance(parts, own, totals, to_go, prices, budget)
        to_go = [costs_to_go(part, row) for part, row in zip(parts, prices, strict=True)]
    return to_go


def _rebalance(
    parts: Sequence[Component],
    own: list[list[int]],
    totals: list[int],
    to_go: list[list[int]],
    prices: list[list[int]],
    budget: Budget,
) -> None:
    """Step by step, charge each part in proportion to what it gains from the step."""
    end = len(totals) + 1
    never = sum(map(sum, prices)) + 1
    # paid[i][d]: the cheapest plan of part i so far whose deadline is step d.
    paid = [[never] * (end + 1) for _ in parts]
    for part, row in zip(parts, paid, strict=True):
        row[min(part.remaining_life, end)] = 0
    for step, total in enumerate(totals, 1):
        budget.check()
        arrivals, gains = [], []
        for part, row, ahead, weights in zip(parts, paid, to_go, own, strict=True):
            reach = slice(step + 1, step + part.life + 1)
            cheapest_next = list(accumulate(ahead[reach], min))
            arrivals.append(min(row[step : step + part.life + 1]))
            without = min(map(add, row[reach], cheapest_next))
            gains.append(max(0, without - arrivals[-1] - weights[step - 1] - cheapest_next[-1]))
        demand = sum(gains)
        spare = (total - demand) // len(parts)
        for i, (part, gain) in enumerate(zip(parts, gains, strict=True)):
            share = gain + spare if spare >= 0 else gain * total // demand
            prices[i][step - 1] = own[i][step - 1] + share
            deadline = min(step + part.life, end)
            paid[i][deadline] = min(paid[i][deadline], arrivals[i] + prices[i][step - 1])
