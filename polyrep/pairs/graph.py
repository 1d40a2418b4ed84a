"""The pair graph, whose paths are the sequences of occasions that the lives allow.

Its sites are the start (step 0), the steps that may be occasions, and the end (the step after the
horizon). Its arcs are called *pairs*: two steps that may be consecutive occasions. Life is counted
in sites, not in steps, so the size follows the number of those steps and not the unit of time.
"""

from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

import numpy as np

from polyrep.problem.costs import ScaledCosts, age_at
from polyrep.problem.instance import Instance
from polyrep.problem.plans import deadline_after
from polyrep.problem.reductions import decision_steps
from polyrep.problem.variants import IntervalCosts
from polyrep.runtime.arrays import Array

# `smoothing` treats so many parts at once: eight numbers of single precision fill 256 bits.
PARTS_PER_BLOCK = 8


def deadline_table(instance: Instance, steps: Array) -> Array:
    """By step and part: the deadline after a replacement at that step. `steps[0]` must be 0.

    This is `deadline_after`, except that a deadline past the horizon is not cut to the horizon
    plus 1. To keep the numbers small, a life counts as at most the horizon plus 1.
    """
    horizon = instance.horizon
    lives = np.array([min(life, horizon + 1) for life in instance.lives])
    deadlines: Array = steps[:, None] + lives
    for part, column in zip(instance.components, deadlines.T, strict=True):
        misses_final_life = steps < max(0, horizon + part.final_life - part.life)
        column[misses_final_life] = column[misses_final_life].clip(max=horizon)
        column[0] = deadline_after(part, 0, horizon)
    return deadlines


def interval_table(
    instance: Instance, costs: ScaledCosts, steps: Array, longest_reach: int, number_type: type
) -> Array:
    """Entry `[k, i, r]` is part i's scaled cost for the interval from `steps[k]` to `steps[k + r]`.

    `steps` run from the start to the end. An entry is some cost of the part, without meaning, if r
    is 0 or if the part cannot last that long. The table is empty if there are no interval costs.
    """
    if not costs.intervals:
        return np.zeros((0, 0, 0), number_type)
    table: Array = np.zeros((len(steps), len(costs.intervals), longest_reach + 1), number_type)
    later_sites = np.arange(len(steps))[:, None] + np.arange(longest_reach + 1)
    lengths = steps.take(later_sites, mode="clip") - steps[:, None]
    for i, (part, by_age) in enumerate(zip(instance.components, costs.intervals, strict=True)):
        if by_age:
            ages = lengths.copy()
            ages[0] += age_at(part, 0, 0)
            table[:, i] = np.array(by_age, number_type).take(ages - 1, mode="clip")
    return table


class Sites(NamedTuple):
    """The sites of the pair graph. They tell its size before its pairs are listed.

    Attributes
    ----------
    steps
        The step of each site, in rising order.
    reach
        Entry `[k, i]` is the number of sites after site k that part i lasts to, if it is new at
        k. For the start, it counts the part that is in place. Where life left at the end has a
        cost, it counts on past the end. `k + reach[k, i]` must not fall as k rises.
    has_intervals
        Whether there are interval costs, whose tables take memory.
    """

    steps: Array
    reach: Array
    has_intervals: bool = False

    @staticmethod
    def of(instance: Instance, steps: Sequence[int] | None = None) -> "Sites":
        """The sites for occasions among these rising steps, by default among all allowed ones."""
        if steps is None:
            steps = decision_steps(instance, instance.steps)
        site_steps = np.array([0, *steps, instance.horizon + 1])
        deadlines = deadline_table(instance, site_steps)
        deadline_sites = np.searchsorted(site_steps, deadlines, "right") - 1
        reach = deadline_sites - np.arange(len(site_steps))[:, None]
        return Sites(site_steps, reach, IntervalCosts.occurs_in(instance))

    @property
    def pairs_leaving(self) -> Array:
        """For each site, the number of later sites that every part can last to."""
        sites_after = np.arange(len(self.steps))[::-1]
        return np.asarray(np.minimum(self.reach.min(axis=1), sites_after))

    @property
    def pair_count(self) -> int:
        return int(self.pairs_leaving.sum())

    @property
    def work(self) -> int:
        """The triples of a pair, a part and its life left. A pass's time is about proportional."""
        return int(self.pairs_leaving @ self.reach.sum(axis=1).astype(float))

    @property
    def memory(self) -> int:
        """An estimate from above of the bytes that the relaxation takes at its peak."""
        site_count, part_count = map(int, self.reach.shape)
        lane_count = PARTS_PER_BLOCK * ceil(part_count / PARTS_PER_BLOCK)
        # For each site and life left: two tables of 4-byte floats, and three of 8-byte integers.
        table_rows = site_count * (int(self.reach.max()) + 1)
        bytes_per_row = 2 * 4 * lane_count + 3 * 8 * part_count
        if self.has_intervals:
            bytes_per_row *= 2  # their costs in both types, and the copies made in converting them
        # For each pair: the graph's indices, and the copies of the multipliers in both types.
        bytes_per_pair = 96 + 4 * 4 * lane_count + 5 * 8 * part_count
        return table_rows * bytes_per_row + self.pair_count * bytes_per_pair

    @property
    def megabytes(self) -> int:
        return ceil(self.memory / 2**20)


class PairGraph(NamedTuple):
    """Pairs of sites, each on some path from the start to the end.

    Attributes
    ----------
    steps, reach
        As in `Sites`.
    tails, heads
        The earlier and the later site of each pair. Pairs are sorted by tail, then by head.
    leaving
        The pairs with tail k are those from `leaving[k]` up to `leaving[k + 1]`.
    entering, by_head
        The pairs with head k are `by_head[entering[k] : entering[k + 1]]`.

    Examples
    --------
    >>> graph = PairGraph.of(Sites.of(Instance(lives=[2, 3], horizon=2)))
    >>> graph.pairs()
    [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]
    """

    steps: Array
    reach: Array
    tails: Array
    heads: Array
    leaving: Array
    entering: Array
    by_head: Array

    @staticmethod
    def of(sites: Sites, fixed: Sequence[int] = ()) -> "PairGraph":
        """All pairs that every part can span, and that skip none of the rising `fixed` steps."""
        counts = sites.pairs_leaving
        tails = np.repeat(np.arange(len(counts)), counts)
        first_pair = np.cumsum(counts) - counts
        place_among_siblings = np.arange(len(tails)) - first_pair[tails]
        heads = tails + 1 + place_among_siblings
        fixed_up_to_tail = np.searchsorted(fixed, sites.steps[tails], "right")
        fixed_before_head = np.searchsorted(fixed, sites.steps[heads], "left")
        graph, _ = _indexed(sites, tails, heads).restricted(fixed_before_head <= fixed_up_to_tail)
        return graph

    def restricted(self, allowed: Array) -> tuple["PairGraph", Array]:
        """The graph of the `allowed` pairs that lie on a path of such pairs, and their mask."""
        site_count = len(self.steps)
        leaving = self.leaving.tolist()
        successors = []
        for site in range(site_count - 1):
            pairs = slice(leaving[site], leaving[site + 1])
            successors.append(self.heads[pairs][allowed[pairs]])

        is_reached = np.zeros(site_count, bool)
        is_reached[0] = True
        for site, heads in enumerate(successors):
            if is_reached[site]:
                is_reached[heads] = True

        leads_to_end = np.zeros(site_count, bool)
        leads_to_end[-1] = True
        for site in reversed(range(site_count - 1)):
            leads_to_end[site] = leads_to_end[successors[site]].any()

        kept = allowed & is_reached[self.tails] & leads_to_end[self.heads]
        return _indexed(Sites(self.steps, self.reach), self.tails[kept], self.heads[kept]), kept

    def pairs(self) -> list[tuple[int, int]]:
        """The two steps of each pair."""
        earlier = self.steps[self.tails].tolist()
        later = self.steps[self.heads].tolist()
        return list(zip(earlier, later, strict=True))


def _indexed(sites: Sites, tails: Array, heads: Array) -> PairGraph:
    """The graph of these pairs, which must be sorted by tail and then by head."""
    site_numbers = np.arange(len(sites.steps) + 1)
    by_head = np.argsort(heads, kind="stable")
    leaving = np.searchsorted(tails, site_numbers)
    entering = np.searchsorted(heads[by_head], site_numbers)
    return PairGraph(sites.steps, sites.reach, tails, heads, leaving, entering, by_head)
