"""The pair relaxation's costs in fixed point: scaled costs times a power of 2, in 64 bits.

Small costs are shifted up, so that a multiplier can be a fine fraction of one. Costs that are too
long are shifted down. They are only ever rounded down or capped, so a bound for the fixed-point
costs holds for the true ones (proofs/pairs.md, "Arithmetic").
"""

from statistics import median
from typing import NamedTuple, TypeVar

import numpy as np

from polyrep.pairs.graph import PairGraph
from polyrep.pairs.paths import COST_BITS, RouteCosts
from polyrep.problem.costs import ScaledCosts
from polyrep.runtime.arrays import Array

Integers = TypeVar("Integers", int, Array)

# A cost counts as at most so many times that of a known plan. Otherwise one prohibitive cost
# would use up the bits that the others need.
_CAP_IN_PLANS = 1024
_MOST_FRACTION_BITS = 32
# Single precision counts in units of a typical occasion cost. But the unit is at least this share
# of what the known plan costs for each occasion, lest the parts' costs become huge in it.
_LEAST_UNIT = 2**-16


class FixedPointCosts(NamedTuple):
    """Scaled costs times `2 ** shift`, rounded down.

    Attributes
    ----------
    replacement_costs, occasion_costs
        By site of the `PairGraph` and part, and by site. The start and the end cost nothing.
    end_costs
        By part and the number of sites that it has left at the end.
    interval_costs
        As in `RouteCosts`.
    shift
        It is negative if the scaled costs are too long for 64 bits.
    unit
        A typical occasion cost, which is 1 to the floating point of `smoothing`.
    largest_multiplier
        A proposed multiplier is cut to this size, so that no sum overflows.
    """

    replacement_costs: Array
    occasion_costs: Array
    end_costs: Array
    interval_costs: Array
    shift: int
    unit: float
    largest_multiplier: int

    @staticmethod
    def of(
        graph: PairGraph,
        scaled_costs: ScaledCosts,
        end_costs: Array | None = None,
        interval_costs: Array | None = None,
    ) -> "FixedPointCosts":
        """Convert the costs of the parts and the occasions. Those of dismounting are left out."""
        part_count = len(scaled_costs.parts)
        # By site and part, with a last column for the occasion, in Python's unbounded integers.
        costs = np.zeros((len(graph.steps), part_count + 1), object)
        by_step = np.array([*scaled_costs.parts, scaled_costs.occasions], object).T
        costs[1:-1] = by_step[graph.steps[1:-1] - 1]
        if end_costs is None:
            end_costs = np.zeros((part_count, 1), int)
        sites_left = np.arange(graph.reach.max() + 1)
        end_costs = end_costs.astype(object).take(sites_left, axis=1, mode="clip")

        if interval_costs is None:
            interval_costs = np.zeros((0, 0, 0), np.int64)
        pair_costs = costs.sum(axis=1)[graph.heads]
        if len(interval_costs):
            by_pair_and_part = interval_costs[graph.tails, :, graph.heads - graph.tails]
            pair_costs += by_pair_and_part.sum(axis=1).astype(object)

        plan_cost, plan_pairs = _replacing_everything(graph, pair_costs.tolist())
        plan_cost += end_costs[:, 0].sum()
        costs = np.minimum(costs, np.array(_CAP_IN_PLANS * plan_cost, object))
        dearest_interval = min(int(interval_costs.max(initial=0)), _CAP_IN_PLANS * plan_cost)
        interval_costs = np.minimum(
            interval_costs, np.array(dearest_interval, interval_costs.dtype)
        )
        largest = max(plan_cost, costs.max(), dearest_interval, 1)
        # This is the limit `8 M (N + 1)(T + 2) < 2 ** 58` of the proof.
        shift = min(COST_BITS - (8 * costs.size * largest).bit_length(), _MOST_FRACTION_BITS)

        fixed = _shifted(costs, shift).astype(np.int64)
        occasion_costs = fixed[:, -1].copy()
        positive = occasion_costs[occasion_costs > 0].tolist()
        typical_occasion = median(positive) if positive else 0
        plan_cost_per_pair = max(_shifted(plan_cost, shift), 1) / plan_pairs
        return FixedPointCosts(
            replacement_costs=fixed[:, :-1].copy(),
            occasion_costs=occasion_costs,
            end_costs=_shifted(end_costs, shift).astype(np.int64),
            interval_costs=_shifted(interval_costs, shift).astype(np.int64),
            shift=shift,
            unit=max(min(typical_occasion, plan_cost_per_pair), plan_cost_per_pair * _LEAST_UNIT),
            largest_multiplier=_shifted(largest, shift),
        )

    def with_multipliers(self, graph: PairGraph, proposed: Array) -> RouteCosts:
        """Integer multipliers near the proposed ones, that sum to each pair's occasion cost.

        `proposed` is by pair and part, in `unit`. Any array will do, even one that holds NaN.
        """
        near = np.nan_to_num(proposed.astype(float, order="C") * self.unit, copy=False)
        np.clip(near, -self.largest_multiplier, self.largest_multiplier, out=near)
        multipliers = near.astype(np.int64)
        unpaid = self.occasion_costs[graph.heads] - multipliers.sum(axis=1)
        share, remainder = np.divmod(unpaid, proposed.shape[1])
        multipliers += share[:, None]
        multipliers[:, 0] += remainder
        return RouteCosts(self.replacement_costs, self.end_costs, multipliers, self.interval_costs)

    def least_scaled_cost(self, fixed_point_cost: int) -> int:
        """The least scaled cost that a plan can have, if it costs at least this in fixed point."""
        if self.shift < 0:
            return fixed_point_cost << -self.shift
        return -(-fixed_point_cost >> self.shift)  # rounded up, as scaled costs are integers

    def most_fixed_point_cost(self, scaled_cost: int) -> int:
        """The most that a plan can cost in fixed point, if its scaled cost is at most this."""
        return _shifted(scaled_cost, self.shift)


def _shifted(value: Integers, shift: int) -> Integers:
    """`value * 2 ** shift`, rounded down."""
    return value << shift if shift >= 0 else value >> -shift


def _replacing_everything(graph: PairGraph, pair_costs: list[int]) -> tuple[int, int]:
    """The cost, and the number of pairs, of the best plan that replaces all parts each time."""
    shortest = {0: (0, 0)}
    pairs = zip(graph.tails.tolist(), graph.heads.tolist(), pair_costs, strict=True)
    for tail, head, pair_cost in pairs:
        cost, pair_count = shortest[tail]
        extended = (cost + pair_cost, pair_count + 1)
        if head not in shortest or extended < shortest[head]:
            shortest[head] = extended
    return shortest[len(graph.steps) - 1]
