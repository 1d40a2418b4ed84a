"""Multipliers for the pair relaxation, by block coordinate ascent on a smoothed Lagrangian dual.

A *site* is a step that may be an occasion, and a *pair* is an arc between two sites that may be
consecutive occasions. The relaxation lets each part take its own *route* of pairs from the start to
the end. On each pair it pays its *multiplier*. These have any sign, and sum over the parts to the
cost of the occasion at the pair's head. A part's state is its *sites left*, the number of further
sites that it lasts to, and a replacement resets that to its *reach* (proofs/pairs.md). With
interval costs, the sites left count down to the part's next replacement instead.

The dual is a sum of shortest paths, one for each part, and is not differentiable. So each minimum
is replaced by the *soft minimum* `-T log2 sum 2 ** (-cost / T)`, which tends to it as the
*temperature* T falls (entropic smoothing; Nesterov, 2005). The smoothed dual is at its best when,
for each pair, all parts have the same soft minimum over their routes through that pair.

A *pass* visits the sites of the `PairGraph` forwards and then backwards. At each site it shifts the
multipliers of the site's pairs towards that agreement, as in Sinkhorn's matrix scaling, and then
updates the site's soft shortest paths. Between passes the multipliers are carried on in their last
direction (Nesterov's momentum), and the temperature falls.

Nothing here is trusted. It only proposes multipliers, and `paths` proves their bound in integers.

Two things are done for speed.

- The parts are sorted by life and put in *blocks* of `PARTS_PER_BLOCK`. A part's place in its block
  is its *lane*. Every innermost loop runs over the lanes, and compiles to one vector instruction.
  The compiler does that only if the loop's result cannot overlap its inputs, so results are first
  collected in a local array from `lanes`, and then copied to their table.
- All numbers have single precision. To keep them small, each part's cost to go from a site is moved
  into the multipliers of the site's pairs, as a site potential. That changes no route's length.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from polyrep.pairs.graph import PARTS_PER_BLOCK, PairGraph
from polyrep.pairs.settings import PairSettings
from polyrep.pairs.soft_minimum import (
    INFINITY,
    add_soft_term,
    copy_lanes,
    fill_lanes,
    finish_soft_minimum,
    lower_to_sum,
    soft_minimum_of_two,
)
from polyrep.runtime.arrays import Array
from polyrep.runtime.kernels import Kernel, lanes


class Blocks(NamedTuple):
    """The parts in blocks, with their costs. The part of shortest life fills the spare lanes.

    A part's *position* is its block times `PARTS_PER_BLOCK`, plus its lane.

    Attributes
    ----------
    position_of
        By part.
    part_at
        By position.
    is_counted
        By block and lane: 1 for a part, and 0 for a spare lane.
    reach
        By site, block and lane: `PairGraph.reach`.
    longest_reach
        By site and block.
    first_row
        The tables have a row for each block and number of sites left. Those of block b are the
        rows from `first_row[b]` up to `first_row[b + 1]`.
    replacement_costs
        By site, block and lane.
    occasion_costs
        By site.
    interval_costs
        By site, row and lane, and `INFINITY` past a part's reach. It is empty if there are none.
    """

    position_of: Array
    part_at: Array
    is_counted: Array
    reach: Array
    longest_reach: Array
    first_row: Array
    replacement_costs: Array
    occasion_costs: Array
    interval_costs: Array


class SmoothedDual(NamedTuple):
    """The multipliers and the soft shortest paths, which the passes change in place.

    Attributes
    ----------
    multipliers
        By pair, block and lane.
    potentials
        By site: the sum over the parts of what was moved into the multipliers there.
    so_far
        By site, row and lane: the cost of leaving the site with the row's number of sites left.
    to_go
        By site, row and lane: the cost from the site on, on arriving with that many sites left.
    sums
        Room for one site's sums of soft terms, by number of sites left and lane.
    """

    multipliers: Array
    potentials: Array
    so_far: Array
    to_go: Array
    sums: Array


def in_blocks(
    graph: PairGraph, replacement_costs: Array, occasion_costs: Array, interval_costs: Array
) -> Blocks:
    """Put the parts in blocks. The costs are indexed as in `FixedPointCosts`."""
    # A block's loops run to its longest life, so parts of like lives belong together.
    longest_first = np.argsort(-graph.reach.sum(axis=0), kind="stable")
    part_count = len(longest_first)
    part_at = np.pad(longest_first, (0, -part_count % PARTS_PER_BLOCK), "edge")
    shape = (len(graph.steps), -1, PARTS_PER_BLOCK)
    reach = np.ascontiguousarray(graph.reach[:, part_at]).reshape(shape)
    longest_reach = reach.max(axis=2)
    is_counted = np.arange(len(part_at)) < part_count
    costs = np.ascontiguousarray(replacement_costs[:, part_at], np.float32)
    first_row = np.cumsum([0, *(longest_reach.max(axis=0) + 1)])
    by_row = _aligned_zeros((len(interval_costs), first_row[-1], PARTS_PER_BLOCK))
    if len(interval_costs):
        for position, part in enumerate(part_at):
            block, lane = divmod(position, PARTS_PER_BLOCK)
            left = np.arange(first_row[block + 1] - first_row[block])
            is_possible = (left > 0) & (left <= graph.reach[:, [part]])
            own = np.where(is_possible, interval_costs[:, part, : len(left)], INFINITY)
            by_row[:, first_row[block] : first_row[block + 1], lane] = own
    return Blocks(
        position_of=np.argsort(longest_first),
        part_at=part_at,
        is_counted=is_counted.astype(np.float32).reshape(-1, PARTS_PER_BLOCK),
        reach=reach,
        longest_reach=longest_reach,
        first_row=first_row,
        replacement_costs=costs.reshape(shape),
        occasion_costs=occasion_costs,
        interval_costs=by_row,
    )


def equal_split(graph: PairGraph, blocks: Blocks, end_costs: Array) -> SmoothedDual:
    """The starting point, at which the parts pay equal shares of each occasion.

    Entry `[i, k]` of `end_costs` is what part i pays to arrive at the end with k sites left.
    """
    site_count, block_count = blocks.longest_reach.shape
    shares = blocks.occasion_costs[graph.heads] / len(blocks.position_of)
    multipliers = np.empty((len(shares), block_count, PARTS_PER_BLOCK), np.float32)
    multipliers[:] = shares[:, None, None]

    # The passes fill all of the tables but the start of `so_far` and the end of `to_go`.
    so_far = _aligned_zeros((site_count, blocks.first_row[-1], PARTS_PER_BLOCK))
    to_go = _aligned_zeros(so_far.shape)
    so_far[0] = INFINITY
    for position, part in enumerate(blocks.part_at):
        block, lane = divmod(position, PARTS_PER_BLOCK)
        first = blocks.first_row[block]
        stop = blocks.first_row[block + 1]
        so_far[0, first + blocks.reach[0, block, lane], lane] = 0
        to_go[-1, first:stop, lane] = end_costs[part, : stop - first]
    if len(blocks.interval_costs):
        so_far[0] = blocks.interval_costs[0]
    sums = _aligned_zeros((blocks.longest_reach.max() + 1, PARTS_PER_BLOCK))
    return SmoothedDual(multipliers, np.zeros(site_count), so_far, to_go, sums)


def multipliers_by_part(blocks: Blocks, dual: SmoothedDual) -> Array:
    """The multipliers by pair and part, in the instance's order of the parts."""
    by_position = dual.multipliers.reshape(len(dual.multipliers), len(blocks.part_at))
    return by_position[:, blocks.position_of]


def _aligned_zeros(shape: tuple[int, ...]) -> Array:
    """Zeros, placed so that no row straddles two cache lines."""
    size = int(np.prod(shape))
    room = np.zeros(size + PARTS_PER_BLOCK, np.float32)
    skipped = (-room.ctypes.data // room.itemsize) % PARTS_PER_BLOCK
    return room[skipped : skipped + size].reshape(shape)


def run_passes(
    graph: PairGraph,
    blocks: Blocks,
    dual: SmoothedDual,
    temperatures: Array,
    settings: PairSettings,
) -> Iterator[None]:
    """Run one pass at each temperature. It yields before each, so that the caller may stop."""
    variables = (dual.multipliers, dual.potentials)
    before_last_pass = [array.copy() for array in variables]
    visit_sites = _visit_sites.given(graph, blocks, dual, np.arange(len(graph.tails)))
    forwards = True
    backwards = False
    for number, temperature in enumerate(temperatures):
        yield
        settling = settings.passes_without_momentum
        has_momentum = settling < number < len(temperatures) - settling
        for array, before in zip(variables, before_last_pass, strict=True):
            last_move = array - before
            before[:] = array
            if has_momentum:
                array += last_move * (number / (number + settings.momentum_delay))
        if has_momentum or number == 0:
            # The costs to go are out of date. A step size of 0 updates them alone.
            visit_sites(temperature, backwards, 0.0)
        visit_sites(temperature, forwards, settings.step_size)
        visit_sites(temperature, backwards, settings.step_size)


@Kernel
def _visit_sites(
    graph: PairGraph,
    blocks: Blocks,
    dual: SmoothedDual,
    by_tail: Array,
    temperature: float,
    forwards: bool,
    step_size: float,
) -> int:
    """Half a pass. Forwards it updates `so_far`, and backwards `to_go`.

    `by_tail` lists the pairs' numbers in order, as the counterpart of `graph.by_head`.
    """
    site_count = len(graph.steps)
    single_temperature = np.float32(temperature)
    has_intervals = len(blocks.interval_costs) > 0
    for visited in range(1, site_count):
        if forwards:
            site = visited
            pairs = graph.by_head[graph.entering[site] : graph.entering[site + 1]]
        else:
            site = site_count - 1 - visited
            pairs = by_tail[graph.leaving[site] : graph.leaving[site + 1]]
        if len(pairs) == 0:
            continue
        if step_size > 0:
            # These pairs share a site, so no route has two of them, and they are independent.
            for pair in pairs:
                _equalise(graph, blocks, dual, pair, single_temperature, np.float32(step_size))
        for block in range(len(blocks.is_counted)):
            _cross_pairs(graph, blocks, dual, pairs, block, single_temperature, forwards)
            if forwards and has_intervals:
                _start_interval_forwards(blocks, dual, site, block, single_temperature)
            elif forwards:
                _replace_forwards(blocks, dual, site, block, single_temperature)
            elif has_intervals:
                _start_interval_backwards(graph, blocks, dual, site, block, single_temperature)
            else:
                _replace_backwards(graph, blocks, dual, site, block, single_temperature)
    return 0


def _equalise(
    graph: PairGraph,
    blocks: Blocks,
    dual: SmoothedDual,
    pair: int,
    temperature: np.float32,
    step_size: np.float32,
) -> None:
    """Move a pair's multipliers so that the parts' routes through it come closer in length."""
    tail = graph.tails[pair]
    head = graph.heads[pair]
    multipliers = dual.multipliers[pair]
    through = lanes(multipliers)
    terms = lanes(multipliers)
    moved = lanes(multipliers)
    paid = lanes(multipliers)
    fill_lanes(paid, np.float32(0))
    for block in range(len(multipliers)):
        # A part that leaves the tail with `head - tail + left` sites arrives with `left`.
        before = dual.so_far[tail, blocks.first_row[block] + head - tail :]
        after = dual.to_go[head, blocks.first_row[block] :]
        row_count = blocks.longest_reach[tail, block] - (head - tail) + 1
        fill_lanes(through, INFINITY)
        fill_lanes(terms, np.float32(0))
        for left in range(row_count):
            lower_to_sum(through, before[left], after[left])
        for left in range(row_count):
            add_soft_term(terms, through, before[left], after[left], temperature)
        finish_soft_minimum(through, terms, temperature)
        for lane in range(PARTS_PER_BLOCK):
            route_length = multipliers[block, lane] + through[lane]
            moved[lane] = multipliers[block, lane] - step_size * route_length
            paid[lane] += moved[lane] * blocks.is_counted[block, lane]
        copy_lanes(multipliers[block], moved)

    # The multipliers must again sum to the occasion's cost, as changed by the potentials.
    unpaid = blocks.occasion_costs[head] + dual.potentials[head] - dual.potentials[tail]
    for lane in range(PARTS_PER_BLOCK):
        unpaid -= paid[lane]
    share = np.float32(unpaid / len(blocks.position_of))
    for block in range(len(multipliers)):
        for lane in range(PARTS_PER_BLOCK):
            multipliers[block, lane] += share


def _cross_pairs(
    graph: PairGraph,
    blocks: Blocks,
    dual: SmoothedDual,
    pairs: Array,
    block: int,
    temperature: np.float32,
    forwards: bool,
) -> None:
    """Set a block's rows at the site that the pairs share to the soft minimum over the pairs.

    Replacements at that site are not yet counted.
    """
    table = dual.so_far if forwards else dual.to_go
    site = graph.heads[pairs[0]] if forwards else graph.tails[pairs[0]]
    first_row = blocks.first_row[block]
    own_rows = table[site, first_row:]
    own_row_count = blocks.longest_reach[site, block] + 1
    multiplier = lanes(table)
    result = lanes(table)
    for left in range(own_row_count):
        fill_lanes(own_rows[left], INFINITY)
        fill_lanes(dual.sums[left], np.float32(0))

    # A soft minimum reads its terms twice: for the plain minimum, and then for the sum.
    for is_summing in (False, True):
        for pair in pairs:
            tail = graph.tails[pair]
            head = graph.heads[pair]
            # Crossing the pair uses up `head - tail` of the sites that a part has left.
            if forwards:
                sources = table[tail, first_row + head - tail :]
                first_target = 0
            else:
                sources = table[head, first_row:]
                first_target = head - tail
            targets = own_rows[first_target:]
            sums = dual.sums[first_target:]
            row_count = blocks.longest_reach[tail, block] - (head - tail) + 1
            copy_lanes(multiplier, dual.multipliers[pair, block])
            if is_summing:
                for row in range(row_count):
                    copy_lanes(result, sums[row])
                    add_soft_term(result, targets[row], sources[row], multiplier, temperature)
                    copy_lanes(sums[row], result)
            else:
                for row in range(row_count):
                    copy_lanes(result, targets[row])
                    lower_to_sum(result, sources[row], multiplier)
                    copy_lanes(targets[row], result)
    for left in range(own_row_count):
        copy_lanes(result, own_rows[left])
        finish_soft_minimum(result, dual.sums[left], temperature)
        copy_lanes(own_rows[left], result)


def _replace_forwards(
    blocks: Blocks, dual: SmoothedDual, site: int, block: int, temperature: np.float32
) -> None:
    """Let each part be replaced at the site, whatever life it arrives with, and leave as new."""
    rows = dual.so_far[site, blocks.first_row[block] :]
    row_count = blocks.longest_reach[site, block] + 1
    costs = blocks.replacement_costs[site, block]
    replaced = lanes(rows)
    terms = lanes(rows)
    fill_lanes(replaced, INFINITY)
    fill_lanes(terms, np.float32(0))
    for left in range(row_count):
        lower_to_sum(replaced, rows[left], costs)
    for left in range(row_count):
        add_soft_term(terms, replaced, rows[left], costs, temperature)
    finish_soft_minimum(replaced, terms, temperature)
    for lane in range(PARTS_PER_BLOCK):
        as_new = blocks.reach[site, block, lane]
        rows[as_new, lane] = soft_minimum_of_two(rows[as_new, lane], replaced[lane], temperature)


def _replace_backwards(
    graph: PairGraph,
    blocks: Blocks,
    dual: SmoothedDual,
    site: int,
    block: int,
    temperature: np.float32,
) -> None:
    """Let each part be replaced at the site, and make a new part's cost to go the potential."""
    rows = dual.to_go[site, blocks.first_row[block] :]
    costs = blocks.replacement_costs[site, block]
    potential = lanes(rows)
    result = lanes(rows)
    for lane in range(PARTS_PER_BLOCK):
        potential[lane] = rows[blocks.reach[site, block, lane], lane]

    # Less the potential, a new part has nothing to go, so replacing costs just the replacement.
    for left in range(blocks.longest_reach[site, block] + 1):
        for lane in range(PARTS_PER_BLOCK):
            kept = rows[left, lane] - potential[lane]
            result[lane] = soft_minimum_of_two(kept, costs[lane], temperature)
        copy_lanes(rows[left], result)
    _move_into_multipliers(graph, blocks, dual, site, block, potential)


def _start_interval_forwards(
    blocks: Blocks, dual: SmoothedDual, site: int, block: int, temperature: np.float32
) -> None:
    """With interval costs: replace each part that is due, and let it choose its next interval."""
    rows = dual.so_far[site, blocks.first_row[block] :]
    interval_costs = blocks.interval_costs[site, blocks.first_row[block] :]
    replaced = lanes(rows)
    result = lanes(rows)
    for lane in range(PARTS_PER_BLOCK):
        replaced[lane] = rows[0, lane] + blocks.replacement_costs[site, block, lane]
    for left in range(1, blocks.longest_reach[site, block] + 1):
        for lane in range(PARTS_PER_BLOCK):
            as_new = replaced[lane] + interval_costs[left, lane]
            result[lane] = soft_minimum_of_two(rows[left, lane], as_new, temperature)
        copy_lanes(rows[left], result)


def _start_interval_backwards(
    graph: PairGraph,
    blocks: Blocks,
    dual: SmoothedDual,
    site: int,
    block: int,
    temperature: np.float32,
) -> None:
    """`_replace_backwards` with interval costs, where only a part that is due is replaced."""
    rows = dual.to_go[site, blocks.first_row[block] :]
    row_count = blocks.longest_reach[site, block] + 1
    interval_costs = blocks.interval_costs[site, blocks.first_row[block] :]
    potential = lanes(rows)
    terms = lanes(rows)
    result = lanes(rows)
    fill_lanes(potential, INFINITY)
    fill_lanes(terms, np.float32(0))
    for left in range(1, row_count):
        lower_to_sum(potential, interval_costs[left], rows[left])
    for left in range(1, row_count):
        add_soft_term(terms, potential, interval_costs[left], rows[left], temperature)
    finish_soft_minimum(potential, terms, temperature)

    copy_lanes(rows[0], blocks.replacement_costs[site, block])
    for left in range(1, row_count):
        for lane in range(PARTS_PER_BLOCK):
            result[lane] = rows[left, lane] - potential[lane]
        copy_lanes(rows[left], result)
    _move_into_multipliers(graph, blocks, dual, site, block, potential)


def _move_into_multipliers(
    graph: PairGraph, blocks: Blocks, dual: SmoothedDual, site: int, block: int, potential: Array
) -> None:
    """Let the parts pay their potential on entering the site, and get it back on leaving."""
    for lane in range(PARTS_PER_BLOCK):
        dual.potentials[site] += potential[lane] * blocks.is_counted[block, lane]
    for pair in range(graph.leaving[site], graph.leaving[site + 1]):
        for lane in range(PARTS_PER_BLOCK):
            dual.multipliers[pair, block, lane] -= potential[lane]
    for pair in graph.by_head[graph.entering[site] : graph.entering[site + 1]]:
        for lane in range(PARTS_PER_BLOCK):
            dual.multipliers[pair, block, lane] += potential[lane]
