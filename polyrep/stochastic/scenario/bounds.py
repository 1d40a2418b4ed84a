"""Lagrangian bounds for one scenario, and coordinate ascent on their multipliers.

The multipliers split each occasion's cost among the parts, which makes the parts independent.
Lives count in whole steps here, rounded up; if a step has several ticks, a part may be replaced
twice in one. A positive temperature smooths each minimum, which only steers the multipliers. At
0, every number is an integer below `2**53`, so the floats are exact.
"""

import numpy as np

from polyrep.runtime.arrays import Array
from polyrep.runtime.compiling import compiled
from polyrep.search.multipliers import simplex_threshold
from polyrep.stochastic.scenario.records import Lagrangian, Parts

_FAR = 1e30
_OVER_RELAXATION = 1.5

_threshold = compiled(simplex_threshold)


@compiled
def _soft_min(a: float, b: float, temperature: float, curvature: float) -> float:
    overlap = max(temperature - abs(a - b), 0.0)
    return min(a, b) - overlap * overlap * curvature


@compiled
def fill_relaxed_part_costs(parts: Parts, lagrangian: Lagrangian, temperature: float) -> None:
    """Fill `to_go` with each part's least remaining cost when it pays its own multipliers.

    That is a shortest path for each part. The lives are in steps.
    """
    spans, lasts, prices, penalties, _, _, ticks = parts
    multipliers, to_go = lagrangian
    least_spacing = int(ticks == 1)
    horizon = multipliers.shape[1] - 1
    curvature = 0.25 / temperature if temperature else 0.0
    for i in range(len(lasts)):
        latest = 0
        multiplier = multipliers[i]
        for r in range(lasts[i]):
            latest += spans[i, r]
        for r in range(lasts[i], 0, -1):
            after = to_go[i, min(r + 1, lasts[i])]
            spacing, top = (1, horizon) if r == lasts[i] else (least_spacing, min(horizon, latest))
            for t in range(top, (r - 1) * least_spacing - 1, -1):
                best = 0.0
                deadline = t + spans[i, r]
                if deadline <= horizon:
                    best = multiplier[deadline] + after[deadline] + penalties[i]
                    for later in range(t + spacing, deadline):
                        best = _soft_min(
                            best, multiplier[later] + after[later], temperature, curvature
                        )
                    best += prices[i]
                to_go[i, r, t] = best
            latest -= spans[i, r - 1]


@compiled
def update_multipliers(
    parts: Parts, lagrangian: Lagrangian, temperature: float, paid: Array
) -> None:
    """Step by step, split the occasion's cost by what each part gains from an occasion there."""
    spans, lasts, prices, penalties, starts, occasion_cost, _ = parts
    multipliers, to_go = lagrangian
    count = multipliers.shape[0]
    horizon = multipliers.shape[1] - 1
    curvature = 0.25 / temperature
    gains = np.empty(count)
    lowest = np.zeros(count, np.int64)
    latest = np.empty(count, np.int64)
    for i in range(count):
        for r in range(lasts[i] + 1):
            for t in range(horizon + 1):
                paid[i, r, t] = starts[i, r] if t == 0 and r < 2 else _FAR
        latest[i] = spans[i, 0]
    for t in range(1, horizon + 1):
        highest = -_FAR
        for i in range(count):
            while latest[i] < t and lowest[i] < lasts[i]:
                lowest[i] += 1
                latest[i] += spans[i, lowest[i]]
            with_it = _FAR
            without = _FAR
            for r in range(lowest[i], min(t, lasts[i]) + 1):
                following = min(r + 1, lasts[i])
                span = spans[i, r]
                after = to_go[i, following]
                arriving = _FAR
                onward = _FAR
                reached = t + 1
                for put in range(max(0, t - span), t if r else 1):
                    cost = paid[i, r, put]
                    deadline = put + span
                    if deadline == t:
                        arriving = cost + penalties[i]
                        continue
                    arriving = _soft_min(arriving, cost, temperature, curvature)
                    if deadline <= horizon:
                        for later in range(reached, deadline):
                            onward = _soft_min(
                                onward, multipliers[i, later] + after[later], temperature, curvature
                            )
                        reached = deadline
                        at_end = multipliers[i, deadline] + after[deadline] + penalties[i]
                        cost += prices[i] + _soft_min(onward, at_end, temperature, curvature)
                    without = _soft_min(without, cost, temperature, curvature)
                arriving += prices[i]
                paid[i, following, t] = _soft_min(
                    paid[i, following, t], arriving, temperature, curvature
                )
                with_it = _soft_min(with_it, arriving + after[t], temperature, curvature)
            gain = min(max(without - with_it, -8.0 * occasion_cost), 8.0 * occasion_cost)
            gains[i] = multipliers[i, t] + _OVER_RELAXATION * (gain - multipliers[i, t])
            highest = max(highest, gains[i])
        threshold = _threshold(gains, highest, occasion_cost)
        left = occasion_cost
        for i in range(count):
            multiplier = min(left, int(max(0.0, gains[i] - threshold)))
            multipliers[i, t] = multiplier
            left = left - multiplier
            for r in range(lowest[i], min(t + 1, lasts[i]) + 1):
                paid[i, r, t] += multiplier
