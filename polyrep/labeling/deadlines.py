"""Labels for costs that never rise: the steps that each part has left, at an occasion.

The parts due at the occasion are already replaced. The others are replaced there, too, exactly
if they cannot last until the next occasion, and that one is the earliest deadline.
"""

import numpy as np

from polyrep.runtime.arrays import Array
from polyrep.runtime.compiling import compiled

BLOCK = 64


def root(lives: Array, firsts: Array, price_type: type) -> Array:
    return firsts[None, :].astype(np.min_scalar_type(-int(lives.max()) - 1))


@compiled
def children(
    states: Array,
    costs: Array,
    gap: int,
    is_end: bool,
    lives: Array,
    old_prices: Array,
    prices: Array,
    ahead: Array,
    scale: int,
    ceiling: int,
    new_states: Array,
    new: Array,
) -> int:
    """Fill in the labels `gap` steps on with a bound up to `ceiling`, and return their number.

    The rows of `new` are cost, bound and parent.
    """
    count = 0
    for parent in range(len(states)):
        cost, is_deadline = costs[parent], is_end
        for i in range(len(lives)):
            replaced = states[parent, i] < gap
            cost += old_prices[i] * replaced
            is_deadline |= (lives[i] if replaced else states[parent, i]) == gap
        if not is_deadline:
            continue
        rest = 0
        for i in range(len(lives)):
            left = (lives[i] if states[parent, i] < gap else states[parent, i]) - gap
            renewed = ahead[i, lives[i]]
            if left == 0:
                cost, left = cost + prices[i], lives[i]
            rest += min(ahead[i, left], prices[i] * scale + renewed)
            new_states[count, i] = left
        if cost * scale + rest <= ceiling:
            new[0, count], new[1, count], new[2, count] = cost, cost * scale + rest, parent
            count += 1
    return count


def rival_store(states: Array, room: int) -> Array:
    return np.zeros((room // BLOCK + 1, states.shape[1], BLOCK), states.dtype)


@compiled
def sift(
    states: Array,
    costs: Array,
    candidates: Array,
    lives: Array,
    prices: Array,
    rivals: Array,
    rival_costs: Array,
    kept: Array,
    count: int,
    reach: int,
) -> int:
    """Append to `kept` the candidates that no kept label beats, and return the new count.

    A rival beats a label if it can buy every part in which it is behind and still cost no more.
    Rivals lie in blocks, part by part, so that one instruction compares many.
    """
    totals = np.empty(BLOCK, prices.dtype)
    for label in candidates:
        is_beaten = False
        last = (count - 1) // BLOCK
        for turn in range(min(last + 1, reach // BLOCK + 1)):
            # The latest block holds the label's twins, and the first ones the strongest rivals.
            block = turn - 1 if turn else last
            paid = rival_costs[block * BLOCK : (block + 1) * BLOCK]
            for k in range(BLOCK):
                totals[k] = paid[k]
            for i in range(len(lives)):
                left, price, theirs = states[label, i], prices[i], rivals[block, i]
                for k in range(BLOCK):
                    totals[k] += price if theirs[k] < left else 0
            own = prices.dtype.type(costs[label])
            for k in range(BLOCK):
                is_beaten |= totals[k] <= own
            if is_beaten:
                break
        if not is_beaten:
            for i in range(len(lives)):
                rivals[count // BLOCK, i, count % BLOCK] = states[label, i]
            rival_costs[count], kept[count] = costs[label], label
            count += 1
            if count == len(kept):
                break
    return count
