"""Labels whose menus are written out as tables. They serve for interval costs of any shape.

With interval costs, what a part pays depends on when it is next replaced, and not only on whether
it lasts that long. So its menu has an entry for each later site that it can last to: the least
that it has paid on arriving there, if that is its next replacement or the end. This counts the
interval up to there, and a replacement at the label's own site where that is cheaper. The table
`4, 0, 9` at site 5 says that site 7 is cheapest to reach, and that site 6 costs 4 more.

The label's own cost includes each part's cheapest entry. An entry of `Network.cost_limit` is
*struck out*: no plan that is wanted has the part's next replacement there.

A state begins with the distances between the label's last occasions, the most recent first. They
serve only to sort the labels, since those that end alike have similar tables. The parts' tables
follow. The rules are numbered as in proofs/interval-search.md.
"""

import numpy as np

from polyrep.oracle.cost_split import SCALE
from polyrep.runtime.arrays import Array
from polyrep.runtime.kernels import LANES, Kernel, lanes
from polyrep.search.labels import (
    BOUND,
    COST_ROW,
    PARENT,
    SITE,
    STATE_ROW,
    Candidates,
    Labels,
    Rivals,
)
from polyrep.search.network import Network

DISTANCES_KEPT = 3


def layout(network: Network) -> tuple[Array, Array, type]:
    """An empty state, `Labels.part_columns`, and the narrowest type in which labels compare."""
    number_type = np.int32 if network.cost_limit < 2**28 else network.replacement_costs.dtype.type
    sites = np.arange(network.end + 1)
    table_sizes = (network.deadline_after - sites[:, None]).max(axis=0)
    part_columns = DISTANCES_KEPT + np.append(0, np.cumsum(table_sizes))
    return np.zeros(part_columns[-1], number_type), part_columns, number_type


def fill_start(network: Network, state: Array, part_columns: Array) -> None:
    """Write the state of the label at the start: the costs of the parts' first intervals."""
    for part, deadline in enumerate(network.deadline_after[0]):
        first = part_columns[part]
        state[first : first + deadline] = network.interval_costs[0, part, 1 : deadline + 1]


def child_after(network: Network, state: Array, site: int, after: int) -> int:
    """The site of the label's first child past `after`, or one past the end if it has none."""
    return after + 1 if after < network.latest_next[site] else network.end + 1


@Kernel
def find_candidates(
    network: Network,
    labels: Labels,
    to_go: Array,
    occasion_penalty: int,
    found: Candidates,
    first_slot: int,
    stop_slot: int,
    site: int,
) -> int:
    """List the children that a range of labels has at this site, if Rule 4 keeps them.

    `to_go` is `LagrangianBound.to_go`. The `occasion_penalty` is always 0 with these labels, and
    each stage is one site. Returns the number of candidates. There must be room for all children.
    """
    count = 0
    for slot in range(first_slot, stop_slot):
        if labels.next_child[slot] != site:
            continue
        state = labels.states[slot]
        parent_site = labels.sites[slot]
        bound = (labels.costs[slot] + network.setups.costs[site, 0]) * SCALE
        for part in range(len(to_go)):
            first, stop = _entries_from(network, labels, parent_site, part, site)
            bound += _least_price(network, state[first:stop], to_go[part])
        if bound <= found.ceiling[0]:
            found.rows[count, BOUND] = bound
            found.rows[count, PARENT] = slot
            found.rows[count, SITE] = site
            count += 1
        labels.next_child[slot] = child_after(network, state, parent_site, site)
    return count


def _entries_from(
    network: Network, labels: Labels, site: int, part: int, first_site: int
) -> tuple[int, int]:
    """Where a label at `site` has the part's entries from `first_site` up to its deadline."""
    before_table = labels.part_columns[part] - site - 1
    return before_table + first_site, before_table + network.deadline_after[site, part] + 1


def _least_price(network: Network, table: Array, to_go: Array) -> int:
    """A part's share of the bound: the least sum of an entry and the price from there on."""
    least = network.infinity
    for k in range(len(table)):
        price = table[k] * SCALE + to_go[k]
        least = min(least, price if table[k] < network.cost_limit else network.infinity)
    return least


@Kernel
def extend(network: Network, labels: Labels, candidates: Array, first_slot: int) -> int:
    """Make the candidates' labels, in the slots from `first_slot` on. Returns 0."""
    for k in range(len(candidates)):
        parent = candidates[k, PARENT]
        site = candidates[k, SITE]
        slot = first_slot + k
        old_state = labels.states[parent]
        new_state = labels.states[slot]
        parent_site = labels.sites[parent]
        new_state[0] = site - parent_site
        for entry in range(1, DISTANCES_KEPT):
            new_state[entry] = old_state[entry - 1]

        cost = labels.costs[parent] + network.setups.costs[site, 0]
        for part in range(len(labels.part_columns) - 1):
            first, stop = _entries_from(network, labels, parent_site, part, site)
            old = old_state[first:stop]
            if site == network.end:
                cost += old[0]
            else:
                first, stop = _entries_from(network, labels, site, part, site + 1)
                cost += _extend_table(network, site, part, old, new_state[first:stop])

        labels.costs[slot] = cost
        labels.sites[slot] = site
        labels.next_child[slot] = child_after(network, new_state, site, site)
    return 0


def _extend_table(network: Network, site: int, part: int, old: Array, new: Array) -> int:
    """Write a part's table at a child's site, less its cheapest entry, and return that entry.

    `old` has the parent's entries from that site on. The part is either kept, or replaced there.
    """
    struck_out = network.cost_limit
    if_replaced = old[0] + network.replacement_costs[site, part]
    interval_costs = network.interval_costs[site, part, 1:]
    for k in range(len(new)):
        new[k] = min(if_replaced + interval_costs[k], struck_out)
    if_kept = old[1:]
    for k in range(len(if_kept)):
        new[k] = min(new[k], if_kept[k])

    cheapest = struck_out
    for k in range(len(new)):
        cheapest = min(cheapest, new[k])
    for k in range(len(new)):
        new[k] -= cheapest if new[k] < struck_out else 0
    return cheapest


@Kernel
def strike_out(
    network: Network, labels: Labels, to_go: Array, ceiling: int, candidates: Array, first_slot: int
) -> int:
    """Rule 2: strike out the entries that would lift their label's bound above the ceiling.

    The labels were just made from the `candidates`. Rule 3 need not match such entries. Returns 0.
    """
    for k in range(len(candidates)):
        state = labels.states[first_slot + k]
        site = candidates[k, SITE]
        slack = ceiling - candidates[k, BOUND]
        for part in range(len(to_go)):
            first, stop = _entries_from(network, labels, site, part, site + 1)
            table = state[first:stop]
            onward = to_go[part, 1:]
            highest = _least_price(network, table, onward) + slack
            for entry in range(len(table)):
                is_wanted = table[entry] * SCALE + onward[entry] <= highest
                table[entry] = table[entry] if is_wanted else network.cost_limit
    return 0


def is_dominated(
    network: Network, labels: Labels, rivals: Rivals, slot: int, cost: int, blocks_in_use: int
) -> bool:
    """Rule 3: whether a rival costs no more, even where each of its tables compares worst.

    Each loop over the lanes treats a block of rivals at once.
    """
    narrow = rivals.blocks.dtype.type
    state = labels.states[slot]
    site = labels.sites[slot]
    cap = narrow(rivals.cap)
    struck_out = narrow(network.cost_limit)
    own_cost = narrow(cost - network.dominance_margin)
    totals = lanes(rivals.blocks)  # for each rival, its cost with the parts so far
    worst = lanes(rivals.blocks)  # for each rival, the most that it pays beyond one part's entry
    for index in range(blocks_in_use - 1, -1, -1):
        block = rivals.blocks[index]
        for lane in range(LANES):
            totals[lane] = block[COST_ROW, lane]
        for part in range(len(labels.part_columns) - 1):
            if site == network.end:
                break  # nothing is left to pay
            first, stop = _entries_from(network, labels, site, part, site + 1)
            own = state[first:stop]
            theirs = block[STATE_ROW + first :]
            for lane in range(LANES):
                worst[lane] = -struck_out
            for entry in range(len(own)):
                if own[entry] < struck_out:
                    extra_cost = own[entry]
                    for lane in range(LANES):
                        other = theirs[entry, lane]
                        excess = narrow(other - extra_cost) if other < struck_out else cap
                        worst[lane] = max(worst[lane], excess)
            for lane in range(LANES):
                is_out = (totals[lane] == cap) | (worst[lane] == cap)
                totals[lane] = cap if is_out else min(narrow(totals[lane] + worst[lane]), cap)
        least = cap
        for lane in range(LANES):
            least = min(least, totals[lane])
        if least <= own_cost:
            return True
    return False
