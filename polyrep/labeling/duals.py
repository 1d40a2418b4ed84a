"""Near-optimal duals of `x <= z` without an LP, and the bounds that they give.

Each part's shortest path is softened into a sum over all its plans at some temperature. Step
by step, the occasion's cost is shared so that the parts agree on how likely the step is. As
the temperature falls, the shares approach the LP's duals. They need only be feasible to give
a true bound, and `exact_shares` makes them so.

A gate is any cost that parts share: the occasion, or the dismounting of a part that others
require. The parts behind gate g are `members[starts[g] : starts[g + 1]]`. Each has a row
of shares there.
"""

from collections.abc import Iterator

import numpy as np

from polyrep.runtime.arrays import Array
from polyrep.runtime.compiling import compiled
from polyrep.runtime.limits import Budget

_NEVER = -1e300
_EAGERNESS = 1.6  # above 1, each update overshoots, which converges faster

# Before the sweep of each of these widths the duals take this many passes, cooling between two
# temperatures, as shares of the mean fee. An instance that is soon solved never pays for more.
_COOLING = {16: (30, 0.1, 0.01), 1024: (250, 0.02, 0.001)}


@compiled
def _log_add(a: float, b: float) -> float:
    high, gap = max(a, b), abs(a - b)
    return high if gap > 30 else float(high + np.log1p(np.exp(-gap)))


@compiled
def _push(window: Array, position: int, life: int, value: float) -> float:
    """Enter a value, and return the log-sum of the last `life` ones.

    `window` holds the running total of the current block of `life` values, then that block's
    values so far, then the sums of the tails of the block before. Nothing is ever subtracted.
    """
    slot = position % life + 1
    window[0] = value if slot == 1 else _log_add(window[0], value)
    window[slot] = value
    if slot < life:
        return _log_add(window[0], window[slot + 1])
    for earlier in range(life - 1, 0, -1):
        window[earlier] = _log_add(window[earlier], window[earlier + 1])
    return float(window[0])


@compiled
def balance(
    prices: Array,
    endings: Array,
    lives: Array,
    firsts: Array,
    fees: Array,
    starts: Array,
    members: Array,
    shares: Array,
    heat: float,
) -> None:
    """One pass over the steps.

    `endings[i, t]` is what it costs that step t is the part's last replacement, or with t = 0
    that it has none. It counts only if the part then outlives the horizon.
    """
    parts, horizon = prices.shape
    paid = prices.copy()
    for row in range(len(members)):
        for t in range(horizon):
            paid[members[row], t] += shares[row, t]
    windows = np.empty((parts, lives.max() + 1))
    ahead, total, behind = np.empty((parts, horizon)), np.empty(parts), np.empty(parts)
    for i in range(parts):
        windows[i] = _NEVER
        ways, total[i] = _NEVER, -endings[i, 0] / heat if firsts[i] > horizon else _NEVER
        for t in range(horizon - 1, -1, -1):
            is_last = t + lives[i] >= horizon
            ahead[i, t] = _log_add(ways, -endings[i, t + 1] / heat) if is_last else ways
            through = ahead[i, t] - paid[i, t] / heat
            ways = _push(windows[i], horizon - 1 - t, lives[i], through)
            if t < firsts[i]:
                total[i] = _log_add(total[i], through)
        windows[i] = _NEVER
        behind[i] = _NEVER
    gains, without = np.empty(len(members)), np.empty(parts)
    for t in range(horizon):
        for i in range(parts):
            behind[i] = _log_add(behind[i], 0.0) if t < firsts[i] else behind[i]
            through = behind[i] + ahead[i, t] - paid[i, t] / heat
            without[i] = total[i] + np.log(max(-np.expm1(through - total[i]), 1e-9))
        for gate in range(len(fees)):
            highest = _NEVER
            for row in range(starts[gate], starts[gate + 1]):
                i = members[row]
                odds = heat * (behind[i] + ahead[i, t] - without[i]) - paid[i, t]
                gains[row] = shares[row, t] + _EAGERNESS * odds
                highest = max(highest, gains[row])
            level = water_level(gains[starts[gate] : starts[gate + 1]], highest, fees[gate, t])
            for row in range(starts[gate], starts[gate + 1]):
                paid[members[row], t] += max(0.0, gains[row] - level) - shares[row, t]
                shares[row, t] = max(0.0, gains[row] - level)
        for i in range(parts):
            arriving = behind[i] - paid[i, t] / heat
            total[i] = _log_add(without[i], arriving + ahead[i, t])
            behind[i] = _push(windows[i], t, lives[i], arriving)


def widths() -> Iterator[int]:
    """The beams of successive sweeps."""
    yield 1
    width = 16
    while True:
        yield width
        width *= 4


def temperatures(width: int, usual_fee: float, budget: Budget) -> Iterator[float]:
    """The heat of each pass that is due before a sweep of this width, within the budget."""
    passes, hot, cold = _COOLING.get(width, (0, 0, 0))
    seconds, done = budget.remaining + 1e-9, 0
    while passes and usual_fee and (progress := max(done / passes, budget.elapsed / seconds)) < 1:
        yield usual_fee * hot * (cold / hot) ** progress
        done += 1


@compiled
def water_level(gains: Array, highest: float, fee: float) -> float:
    """The level above which the gains sum to the fee."""
    level = highest - fee
    for _ in range(len(gains)):
        above, count = 0.0, 0
        for gain in gains:
            if gain >= level:
                above, count = above + gain, count + 1
        if (above - fee) / count <= level:
            break
        level = min(highest, (above - fee) / count)
    return level


def exact_shares(shares: Array, fees: Array) -> Array:
    """Integers that are not negative and sum to at most the fee at each step."""
    clipped = np.clip(np.nan_to_num(shares), 0, fees.astype(float))
    whole = np.frompyfunc(int, 1, 1)(clipped) if fees.dtype == object else clipped.astype(np.int64)
    taken = np.minimum(np.cumsum(whole, axis=0), fees)
    return np.asarray(np.diff(taken, axis=0, prepend=0))


@compiled
def costs_to_go(prices: Array, lives: Array) -> Array:
    """`polytope.shares.costs_to_go` for every part, padded so that any deadline can be read."""
    parts, horizon = prices.shape
    to_go = np.zeros((parts, horizon + 2 + lives.max()), np.int64)
    queue = np.empty(horizon + 2, np.int64)
    for i in range(parts):
        head, tail = 0, 0
        queue[0] = horizon + 1
        for step in range(horizon, 0, -1):
            if queue[head] > step + lives[i]:
                head += 1
            to_go[i, step] = prices[i, step - 1] + to_go[i, queue[head]]
            while tail >= head and to_go[i, queue[tail]] >= to_go[i, step]:
                tail -= 1
            tail += 1
            queue[tail] = step
    return to_go


@compiled
def cheapest_next(to_go: Array, lives: Array, step: int) -> Array:
    """Entry `[i, d]` bounds part i's cost after `step`, if it is due d steps later."""
    ahead = np.empty((len(lives), lives.max() + 1), np.int64)
    for i in range(len(lives)):
        ahead[i, 0] = ahead[i, 1] = to_go[i, step + 1]
        for left in range(2, lives[i] + 1):
            ahead[i, left] = min(ahead[i, left - 1], to_go[i, step + left])
    return ahead
