"""Each part's shortest route through the pair graph, by dynamic programming in integers.

This is what proves the relaxation's bound. A part's state at a site of the `PairGraph` is its life
left, counted as the number of further sites that it lasts to. Crossing a pair uses up `head - tail`
of them, and a replacement at a site resets them to the part's reach there. The tables are indexed
by site, part and sites left.

With interval costs, a part chooses at each replacement when the next one will be, and pays for that
interval at once. Its sites left then count down to that choice, and it is replaced exactly at 0.
"""

from typing import NamedTuple

import numpy as np

from polyrep.pairs.graph import PairGraph
from polyrep.runtime.arrays import Array
from polyrep.runtime.kernels import Kernel

# One route of each part adds up to less than `2 ** COST_BITS` in size, which `scaling` ensures.
COST_BITS = 58
# The cost of what is infeasible. It is above all true costs, and twice it still fits 64 bits.
NEVER = 2**61


class RouteCosts(NamedTuple):
    """All that a part pays along its route.

    Attributes
    ----------
    replacement_costs
        By site and part.
    end_costs
        By part and the number of sites that it has left at the end.
    multipliers
        By pair and part.
    interval_costs
        By site, part and the sites to the next replacement. It is empty if there are none.
    """

    replacement_costs: Array
    end_costs: Array
    multipliers: Array
    interval_costs: Array


def costs_to_go(graph: PairGraph, costs: RouteCosts) -> Array:
    """The least cost from each site on, for a part that arrives there with so many sites left.

    It may still be replaced at that site, except at the start. Entries past a part's reach repeat
    the one at its reach. With interval costs they are `NEVER`, and all entries of the start are the
    cost of the part's whole route.
    """
    table = np.empty((*graph.reach.shape, graph.reach.max() + 1), np.int64)
    table[-1] = costs.end_costs
    _fill_to_go(graph, costs, table)
    return table


@Kernel
def _fill_to_go(graph: PairGraph, costs: RouteCosts, table: Array) -> int:
    site_count, part_count = graph.reach.shape
    for site in range(site_count - 2, -1, -1):
        for part in range(part_count):
            row = table[site, part]
            reach = graph.reach[site, part]
            row[:] = NEVER
            for pair in range(graph.leaving[site], graph.leaving[site + 1]):
                head = graph.heads[pair]
                _relax(
                    row[head - site : reach + 1], table[head, part], costs.multipliers[pair, part]
                )
            if len(costs.interval_costs):
                _choose_interval(row, costs, site, part, reach)
                continue
            if_replaced = NEVER
            if site > 0:
                if_replaced = min(row[reach] + costs.replacement_costs[site, part], NEVER)
            for left in range(len(row)):
                row[left] = min(row[min(left, reach)], if_replaced)
    return 0


def _choose_interval(to_go: Array, costs: RouteCosts, site: int, part: int, reach: int) -> None:
    """Set the cost to go of a part that is due at the site, from those of one that is kept."""
    if_new = NEVER
    for left in range(1, reach + 1):
        if_new = min(if_new, costs.interval_costs[site, part, left] + to_go[left])
    if site == 0:
        to_go[:] = if_new
    else:
        to_go[0] = min(if_new + costs.replacement_costs[site, part], NEVER)


def costs_so_far(graph: PairGraph, costs: RouteCosts) -> Array:
    """The least cost of leaving each site with at least so many sites left.

    That includes a replacement at the site. With interval costs, it is for exactly so many.
    """
    table = np.full((*graph.reach.shape, graph.reach.max() + 1), NEVER, np.int64)
    _fill_so_far(graph, costs, table)
    return table


@Kernel
def _fill_so_far(graph: PairGraph, costs: RouteCosts, table: Array) -> int:
    site_count, part_count = graph.reach.shape
    for part in range(part_count):
        _leave_start(graph, costs, part, table[0, part])
    for site in range(1, site_count):
        for part in range(part_count):
            row = table[site, part]
            for pair in graph.by_head[graph.entering[site] : graph.entering[site + 1]]:
                tail = graph.tails[pair]
                earlier = table[tail, part, site - tail : graph.reach[tail, part] + 1]
                _relax(row[: len(earlier)], earlier, costs.multipliers[pair, part])
            if site < site_count - 1:
                _allow_replacement(graph, costs, site, part, row)
    return 0


def pair_bounds(graph: PairGraph, costs: RouteCosts, so_far: Array, to_go: Array) -> Array:
    """For each pair, the sum over the parts of the shortest route through it."""
    bounds = np.empty(len(graph.tails), np.int64)
    _fill_bounds(graph, costs, so_far, to_go, bounds)
    return bounds


@Kernel
def _fill_bounds(
    graph: PairGraph, costs: RouteCosts, so_far: Array, to_go: Array, bounds: Array
) -> int:
    for pair in range(len(bounds)):
        bounds[pair] = _bound_through(graph, costs, pair, so_far[graph.tails[pair]], to_go)
    return 0


def dive(graph: PairGraph, costs: RouteCosts, to_go: Array) -> Array:
    """A heuristic path, as a mask of its sites.

    From the start, it always takes the pair of least bound, given that all parts have followed the
    path so far.
    """
    is_on_path = np.zeros(len(graph.steps), bool)
    so_far = np.full(to_go.shape[1:], NEVER, np.int64)
    _dive(graph, costs, to_go, so_far, is_on_path)
    return is_on_path


@Kernel
def _dive(
    graph: PairGraph, costs: RouteCosts, to_go: Array, so_far: Array, is_on_path: Array
) -> int:
    """`so_far` is by part and sites left, for the site that the path has reached."""
    site_count, part_count = graph.reach.shape
    for part in range(part_count):
        _leave_start(graph, costs, part, so_far[part])
    site = 0
    while site < site_count - 1:
        least_bound = NEVER
        best_pair = graph.leaving[site]
        for pair in range(graph.leaving[site], graph.leaving[site + 1]):
            bound = _bound_through(graph, costs, pair, so_far, to_go)
            if bound <= least_bound:  # of equal bounds, the latest occasion
                least_bound = bound
                best_pair = pair
        head = graph.heads[best_pair]
        for part in range(part_count):
            row = so_far[part]
            for left in range(len(row)):
                left_before = left + head - site
                if left_before <= graph.reach[site, part]:
                    row[left] = row[left_before] + costs.multipliers[best_pair, part]
                else:
                    row[left] = NEVER
            _allow_replacement(graph, costs, head, part, row)
        is_on_path[head] = True
        site = head
    return 0


def _relax(target: Array, source: Array, multiplier: int) -> None:
    """Bellman's update across one pair, for each number of sites left."""
    for k in range(len(target)):
        target[k] = min(target[k], source[k] + multiplier)


def _leave_start(graph: PairGraph, costs: RouteCosts, part: int, so_far: Array) -> None:
    for left in range(graph.reach[0, part] + 1):
        so_far[left] = _interval_cost(costs, 0, part, left)


def _allow_replacement(
    graph: PairGraph, costs: RouteCosts, site: int, part: int, so_far: Array
) -> None:
    """Entry 0 is the cheapest way to arrive at all. A replacement turns it into a new part."""
    if_replaced = so_far[0] + costs.replacement_costs[site, part]
    for left in range(graph.reach[site, part] + 1):
        so_far[left] = min(so_far[left], if_replaced + _interval_cost(costs, site, part, left))


def _interval_cost(costs: RouteCosts, site: int, part: int, left: int) -> int:
    return int(costs.interval_costs[site, part, left]) if len(costs.interval_costs) else 0


def _bound_through(
    graph: PairGraph, costs: RouteCosts, pair: int, at_tail: Array, to_go: Array
) -> int:
    """The sum of the parts' shortest routes through a pair, given their costs up to its tail."""
    tail = graph.tails[pair]
    head = graph.heads[pair]
    bound = 0
    for part in range(len(at_tail)):
        before = at_tail[part, head - tail : graph.reach[tail, part] + 1]
        after = to_go[head, part]
        shortest = NEVER
        for left in range(len(before)):
            shortest = min(shortest, before[left] + after[left])
        bound += shortest + costs.multipliers[pair, part]
    return bound
