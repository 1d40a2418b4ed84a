"""Shares of the fee for one scenario, and the bounds that they give, as in `solve.search.duals`.

`spans` are lives in whole steps. With `least_gap` 0, a part may be replaced twice in one step.
A positive `softness` blurs each minimum, which only steers the shares. At 0 every number here is
an integer below `2**53`, so the floats are exact.
"""

import numpy as np

from polyrep.labeling.duals import water_level
from polyrep.runtime.arrays import Array
from polyrep.runtime.compiling import compiled

_FAR = 1e30
_EAGERNESS = 1.5


@compiled
def _least(a: float, b: float, softness: float, curvature: float) -> float:
    overlap = max(softness - abs(a - b), 0.0)
    return min(a, b) - overlap * overlap * curvature


@compiled
def costs_to_go(
    spans: Array,
    lasts: Array,
    prices: Array,
    penalties: Array,
    least_gap: int,
    softness: float,
    shares: Array,
    to_go: Array,
) -> None:
    """`to_go[i, r, t]` bounds what part i pays after individual r is put in at step t."""
    horizon, curvature = shares.shape[1] - 1, 0.25 / softness if softness else 0.0
    for i in range(len(lasts)):
        latest, share = 0, shares[i]
        for r in range(lasts[i]):
            latest += spans[i, r]
        for r in range(lasts[i], 0, -1):
            after = to_go[i, min(r + 1, lasts[i])]
            gap, top = (1, horizon) if r == lasts[i] else (least_gap, min(horizon, latest))
            for t in range(top, (r - 1) * least_gap - 1, -1):
                best, deadline = 0.0, t + spans[i, r]
                if deadline <= horizon:
                    best = share[deadline] + after[deadline] + penalties[i]
                    for later in range(t + gap, deadline):
                        best = _least(best, share[later] + after[later], softness, curvature)
                    best += prices[i]
                to_go[i, r, t] = best
            latest -= spans[i, r - 1]


@compiled
def balance(
    spans: Array,
    lasts: Array,
    prices: Array,
    penalties: Array,
    starts: Array,
    fee: int,
    softness: float,
    to_go: Array,
    paid: Array,
    shares: Array,
) -> None:
    """Step by step, share the fee by what each part gains from an occasion there."""
    parts, horizon, curvature = shares.shape[0], shares.shape[1] - 1, 0.25 / softness
    gains, lowest, latest = np.empty(parts), np.zeros(parts, np.int64), np.empty(parts, np.int64)
    for i in range(parts):
        for r in range(lasts[i] + 1):
            for t in range(horizon + 1):
                paid[i, r, t] = starts[i, r] if t == 0 and r < 2 else _FAR
        latest[i] = spans[i, 0]
    for t in range(1, horizon + 1):
        highest = -_FAR
        for i in range(parts):
            while latest[i] < t and lowest[i] < lasts[i]:
                lowest[i] += 1
                latest[i] += spans[i, lowest[i]]
            with_it = without = _FAR
            for r in range(lowest[i], min(t, lasts[i]) + 1):
                following, span = min(r + 1, lasts[i]), spans[i, r]
                after, arriving, onward, reached = to_go[i, following], _FAR, _FAR, t + 1
                for put in range(max(0, t - span), t if r else 1):
                    cost, deadline = paid[i, r, put], put + span
                    if deadline == t:
                        arriving = cost + penalties[i]
                        continue
                    arriving = _least(arriving, cost, softness, curvature)
                    if deadline <= horizon:
                        for later in range(reached, deadline):
                            onward = _least(
                                onward, shares[i, later] + after[later], softness, curvature
                            )
                        reached, at_end = (
                            deadline,
                            shares[i, deadline] + after[deadline] + penalties[i],
                        )
                        cost += prices[i] + _least(onward, at_end, softness, curvature)
                    without = _least(without, cost, softness, curvature)
                arriving += prices[i]
                paid[i, following, t] = _least(paid[i, following, t], arriving, softness, curvature)
                with_it = _least(with_it, arriving + after[t], softness, curvature)
            gain = min(max(without - with_it, -8.0 * fee), 8.0 * fee)
            gains[i] = shares[i, t] + _EAGERNESS * (gain - shares[i, t])
            highest = max(highest, gains[i])
        level, left = water_level(gains, highest, fee), fee
        for i in range(parts):
            share = min(left, int(max(0.0, gains[i] - level)))
            shares[i, t], left = share, left - share
            for r in range(lowest[i], min(t + 1, lasts[i]) + 1):
                paid[i, r, t] += share
