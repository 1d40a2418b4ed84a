"""Labels for any costs: the staircases of `polytope.branching`, laid out flat.

A part of life L has L entries. Entry d - 1 is what it costs, beyond the label's own cost, to
have d steps left at the occasion. The kernels take the same arguments as those in `deadlines`.
"""

import numpy as np

from polyrep.runtime.arrays import Array
from polyrep.runtime.compiling import compiled


def root(lives: Array, firsts: Array, price_type: type) -> Array:
    never = np.iinfo(price_type).max // 4
    stairs = [
        np.where(np.arange(life) < first, 0, never)
        for life, first in zip(lives, firsts, strict=True)
    ]
    return np.concatenate(stairs)[None, :].astype(price_type)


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
    count = 0
    for parent in range(len(states)):
        cost, rest, start = costs[parent], 0, 0
        for i in range(len(lives)):
            life, price = lives[i], prices[i]
            old = states[parent, start + gap - 1 : start + life]
            stairs, later = new_states[count, start : start + life], ahead[i, 1:]
            renewing = old[0] + price
            cheapest = min(old[1], renewing) if gap < life else renewing
            best = (renewing - cheapest) * scale + later[life - 1]
            for left in range(life - gap):
                stairs[left] = min(old[left + 1], renewing) - cheapest
                best = min(best, stairs[left] * scale + later[left])
            stairs[life - gap :] = renewing - cheapest
            cost, rest, start = cost + cheapest, rest + best, start + life
        if cost * scale + rest <= ceiling:
            new[0, count], new[1, count], new[2, count] = cost, cost * scale + rest, parent
            count += 1
    return count


def rival_store(states: Array, room: int) -> Array:
    return np.empty((room, states.shape[1]), states.dtype)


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
    for label in candidates:
        is_beaten = False
        for turn in range(min(count, reach // 16)):
            rival = turn - 1 if turn else count - 1
            lead, start = costs[label] - rival_costs[rival], 0
            for life in lives:
                if lead < 0:
                    break
                ours, theirs = states[label, start : start + life], rivals[rival, start:]
                behind = prices.dtype.type(0)
                for left in range(life):
                    behind = max(behind, prices.dtype.type(theirs[left] - ours[left]))
                lead, start = lead - behind, start + life
            if lead >= 0:
                is_beaten = True
                break
        if not is_beaten:
            for entry in range(states.shape[1]):
                rivals[count, entry] = states[label, entry]
            rival_costs[count], kept[count] = costs[label], label
            count += 1
            if count == len(kept):
                break
    return count
