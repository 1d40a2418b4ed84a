"""Kernels for the Lagrangian relaxation of the linking rows `x <= z`.

A *setup* is a cost that parts share at one site: the occasion, or a dismounting (see `network`).
Each setup's cost is split among the parts that need it. A part's share is its *multiplier*, which
it pays with each replacement at that site of the `Network`. The parts are then independent, and
each is a shortest path through its replacements. The best multipliers are the LP's duals.

`ascend` seeks them in floating point, by block coordinate ascent on a smoothed dual. Each minimum
over a part's paths becomes the soft minimum `-T log sum exp(-cost / T)` at a *temperature* T
(entropic smoothing; Nesterov, 2005). The part then takes each path with a probability, which the
forward-backward algorithm gives. Site by site, the multipliers are moved so that the parts agree on
how likely they are to use each setup.

Floating point only proposes. `fill_costs_from_replacement` and `fill_stage_to_go` take integer
multipliers, and prove the bound. It holds for any shares of at least 0 that sum to at most the
setup's cost, since no plan then pays more in shares than it does for its setups.
"""

from typing import NamedTuple

import numpy as np

from polyrep.runtime.arrays import Array
from polyrep.runtime.kernels import Kernel

_NO_PATH = -1e300  # the logarithm of an empty sum
_NEGLIGIBLE = 12  # a term whose logarithm is so far below another's is left out of their sum
_LEAST_PROBABILITY = 1e-9  # of passing a site without a replacement; its logarithm must exist


class PartPaths(NamedTuple):
    """One shortest path problem for each part, from the first site to the last.

    Attributes
    ----------
    prices
        By site and part: the cost of a replacement, with its multipliers.
    deadline_after
        By site and part: the deadline that the replacement gives.
    end_penalties
        Entry `[i, k]` is what part i pays to end with a deadline k sites past the last.
    once_at_end
        As in `Network`. `ascend` ignores it.
    interval_prices
        By site, part and the sites to the next replacement. It is empty without interval costs.
    """

    prices: Array
    deadline_after: Array
    end_penalties: Array
    once_at_end: bool
    interval_prices: Array


class CostSplit(NamedTuple):
    """The setups' costs, and the multipliers that they are split into.

    Attributes
    ----------
    costs
        By site and setup.
    starts, parts
        The parts that need setup g are `parts[starts[g] : starts[g + 1]]`.
    multipliers
        By site and position in `parts`.
    """

    costs: Array
    starts: Array
    parts: Array
    multipliers: Array


class SlidingSums(NamedTuple):
    """For each part, a queue of logarithms that can tell the logarithm of their sum.

    It is the queue made of two stacks, so nothing is ever subtracted and no precision is lost.

    Attributes
    ----------
    entries
        By part and position. Before `middle`, an entry is the sum from there up to `middle`. From
        `middle` on, it is the value that was entered.
    middle
        By part.
    recent_sum
        By part: the sum of the values from `middle` on.
    """

    entries: Array
    middle: Array
    recent_sum: Array


class Workspace(NamedTuple):
    """Room for `ascend`. A sum of paths is held as the logarithm of `sum exp(-cost / T)`.

    Attributes
    ----------
    onward
        By part and site: the paths from a replacement there, which is not counted, to the end.
    all_paths, arriving, avoiding
        By part: all its paths, those from the start that last to the current site, and the whole
        ones without a replacement there.
    oldest
        By part: the first site from which a replacement lasts to the current one.
    bids
        By position in `CostSplit.parts`: the multiplier that the part would like to have.
    window
        The paths that are within one life of the current site. With interval costs their sum does
        not slide, and only the entered values are kept.
    """

    onward: Array
    all_paths: Array
    arriving: Array
    avoiding: Array
    oldest: Array
    bids: Array
    window: SlidingSums


def workspace_for(paths: PartPaths, split: CostSplit) -> Workspace:
    site_count, part_count = paths.prices.shape
    window = SlidingSums(
        entries=np.empty((part_count, site_count)),
        middle=np.empty(part_count, np.int64),
        recent_sum=np.empty(part_count),
    )
    return Workspace(
        onward=np.empty((part_count, site_count)),
        all_paths=np.empty(part_count),
        arriving=np.empty(part_count),
        avoiding=np.empty(part_count),
        oldest=np.empty(part_count, np.int64),
        bids=np.empty(len(split.parts)),
        window=window,
    )


@Kernel
def ascend(
    paths: PartPaths, split: CostSplit, work: Workspace, overrelaxation: float, temperature: float
) -> int:
    """One pass over the sites. It changes the multipliers, and the prices with them."""
    site_count, part_count = paths.prices.shape
    for part in range(part_count):
        if len(paths.interval_prices):
            _sum_intervals_backwards(paths, work, part, temperature)
        else:
            _sum_backwards(paths, work, part, temperature)
        work.all_paths[part] = work.onward[part, 0]
        work.oldest[part] = 0
        work.window.middle[part] = 0
        work.arriving[part] = _sum_arriving(paths, work, part, 0, 0.0, temperature)

    for site in range(1, site_count - 1):
        prices = paths.prices[site]
        for part in range(part_count):
            replacing = work.arriving[part] + work.onward[part, site] - prices[part] / temperature
            chance_kept = 1 - np.exp(replacing - work.all_paths[part])
            log_chance_kept = np.log(max(chance_kept, _LEAST_PROBABILITY))
            work.avoiding[part] = work.all_paths[part] + log_chance_kept

        for setup in range(len(split.starts) - 1):
            _split_anew(split, work, prices, site, setup, overrelaxation, temperature)

        for part in range(part_count):
            replaced_here = work.arriving[part] - prices[part] / temperature
            replacing = replaced_here + work.onward[part, site]
            work.all_paths[part] = _log_add(work.avoiding[part], replacing)
            while paths.deadline_after[work.oldest[part], part] <= site:
                work.oldest[part] += 1
            work.arriving[part] = _sum_arriving(paths, work, part, site, replaced_here, temperature)
    return 0


def _sum_backwards(paths: PartPaths, work: Workspace, part: int, temperature: float) -> None:
    """Fill the part's row of `onward`. The window's positions count back from the end."""
    end = len(paths.prices) - 1
    work.window.middle[part] = 0
    from_next_site = _NO_PATH
    for site in range(end - 1, -1, -1):
        deadline = paths.deadline_after[site, part]
        onward = _slide(work.window, part, max(0, end - deadline), end - site - 1, from_next_site)
        if deadline >= end:
            onward = _log_add(onward, -paths.end_penalties[part, deadline - end] / temperature)
        work.onward[part, site] = onward
        from_next_site = onward - paths.prices[site, part] / temperature


def _sum_intervals_backwards(
    paths: PartPaths, work: Workspace, part: int, temperature: float
) -> None:
    """`_sum_backwards` with interval costs, which gives each later site a term of its own."""
    end = len(paths.prices) - 1
    work.onward[part, end] = 0
    for site in range(end - 1, -1, -1):
        onward = _NO_PATH
        for later in range(site + 1, paths.deadline_after[site, part] + 1):
            price = paths.interval_prices[site, part, later - site] + paths.prices[later, part]
            onward = _log_add(onward, work.onward[part, later] - price / temperature)
        work.onward[part, site] = onward


def _sum_arriving(
    paths: PartPaths,
    work: Workspace,
    part: int,
    site: int,
    replaced_here: float,
    temperature: float,
) -> float:
    """Enter the paths with a replacement at the site, and sum all that last to the next site."""
    if len(paths.interval_prices) == 0:
        return _slide(work.window, part, work.oldest[part], site, replaced_here)
    replaced = work.window.entries[part]
    replaced[site] = replaced_here
    arriving = _NO_PATH
    for earlier in range(work.oldest[part], site + 1):
        price = paths.interval_prices[earlier, part, site + 1 - earlier]
        arriving = _log_add(arriving, replaced[earlier] - price / temperature)
    return arriving


def _split_anew(
    split: CostSplit,
    work: Workspace,
    prices: Array,
    site: int,
    setup: int,
    overrelaxation: float,
    temperature: float,
) -> None:
    """Share out one setup's cost at one site, so that the parts that pay use it equally often."""
    multipliers = split.multipliers[site]
    first = split.starts[setup]
    stop = split.starts[setup + 1]
    highest_bid = _NO_PATH
    for k in range(first, stop):
        part = split.parts[k]
        # What the part saves by a replacement here. At that much more, it would be indifferent.
        log_odds = work.arriving[part] + work.onward[part, site] - work.avoiding[part]
        saving = temperature * log_odds - prices[part]
        work.bids[k] = multipliers[k] + overrelaxation * saving
        highest_bid = max(highest_bid, work.bids[k])
    # Lowering all bids alike gives the parts equal odds. No multiplier may fall below 0.
    threshold = simplex_threshold(work.bids[first:stop], highest_bid, split.costs[site, setup])
    for k in range(first, stop):
        multiplier = max(0.0, work.bids[k] - threshold)
        prices[split.parts[k]] += multiplier - multipliers[k]
        multipliers[k] = multiplier


def simplex_threshold(values: Array, highest: float, total: float) -> float:
    """The level above which the values sum to `total`, given the highest of them.

    Subtracting it projects the values on a simplex. The method is that of Michelot (1986).
    """
    level = highest - total
    for _ in range(len(values)):
        sum_above = 0.0
        count_above = 0
        for value in values:
            if value >= level:
                sum_above += value
                count_above += 1
        next_level = (sum_above - total) / count_above
        if next_level <= level:
            break
        level = min(highest, next_level)
    return level


def _log_add(a: float, b: float) -> float:
    """`log(exp(a) + exp(b))`."""
    larger = max(a, b)
    difference = abs(a - b)
    if difference > _NEGLIGIBLE:
        return larger
    return float(larger + np.log(1 + np.exp(-difference)))


def _slide(window: SlidingSums, part: int, oldest: int, newest: int, value: float) -> float:
    """Enter a value at the position `newest`, and return the sum of those from `oldest` on."""
    entries = window.entries[part]
    entries[newest] = value
    if oldest < window.middle[part]:
        window.recent_sum[part] = _log_add(window.recent_sum[part], value)
        return _log_add(entries[oldest], window.recent_sum[part])
    # The stack of sums is used up, so the recent values become the new one.
    for position in range(newest - 1, oldest - 1, -1):
        entries[position] = _log_add(entries[position], entries[position + 1])
    window.recent_sum[part] = _NO_PATH
    window.middle[part] = newest + 1
    return float(entries[oldest])


@Kernel
def fill_costs_from_replacement(paths: PartPaths, infinity: int, queue: Array, table: Array) -> int:
    """Set entry `[i, k]` to the least that part i pays from a replacement at site k on.

    The next replacement is the cheapest within one life: a minimum over a sliding window.
    `queue[head:tail]` holds the window's sites that may yet be the cheapest, with rising costs.
    """
    end = len(paths.prices) - 1
    for part in range(len(table)):
        head = 0
        tail = 0
        for site in range(end - 1, 0, -1):
            deadline = paths.deadline_after[site, part]
            while head < tail and queue[head] > deadline:
                head += 1
            lasts_to_end = deadline >= end
            onward = paths.end_penalties[part, deadline - end] if lasts_to_end else infinity
            if head < tail and not (paths.once_at_end and lasts_to_end):
                onward = min(onward, table[part, queue[head]])
            table[part, site] = min(infinity, paths.prices[site, part] + onward)
            while head < tail and table[part, queue[tail - 1]] >= table[part, site]:
                tail -= 1
            queue[tail] = site
            tail += 1
    return 0


@Kernel
def fill_costs_with_intervals(paths: PartPaths, table: Array) -> int:
    """`fill_costs_from_replacement` with interval costs, and with the start as site 0.

    `table` comes filled with the bound of what is infeasible.
    """
    end = len(paths.prices) - 1
    for part in range(len(table)):
        table[part, end] = 0
        for site in range(end - 1, -1, -1):
            for later in range(site + 1, paths.deadline_after[site, part] + 1):
                onward = paths.interval_prices[site, part, later - site] + table[part, later]
                table[part, site] = min(table[part, site], paths.prices[site, part] + onward)
    return 0


@Kernel
def fill_stage_to_go(
    paths: PartPaths,
    from_replacement: Array,
    occasion_multipliers: Array,
    infinity: int,
    to_go: Array,
    stage_start: int,
    stage_end: int,
) -> int:
    """Set `LagrangianBound.to_go` for one stage.

    `from_replacement` is the table that `fill_costs_from_replacement` fills.

    A label in the stage has paid for its occasion, so a replacement in the stage is spared the
    occasion's multiplier.
    """
    end = len(paths.prices) - 1
    for part in range(len(to_go)):
        least = infinity
        for deadline in range(stage_start, paths.deadline_after[stage_end, part] + 1):
            if deadline >= end:
                penalty = paths.end_penalties[part, deadline - end]
                least = penalty if paths.once_at_end else min(least, penalty)
            else:
                spared = occasion_multipliers[deadline, part] if deadline <= stage_end else 0
                least = min(least, from_replacement[part, deadline] - spared)
            to_go[part, deadline - stage_start] = least
    return 0
