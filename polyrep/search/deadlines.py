"""Labels whose state is one deadline for each part. They serve if no cost ever rises.

Then a part is best replaced at an occasion exactly if it cannot last until the next one (Almgren et
al., Proposition 3). So the child at site v of a label at site u replaces, at u, the parts whose
deadline is before v. The rules are numbered as in proofs/search.md.

A state counts its deadlines from the first site of the label's stage, so that most fit a byte.
`menus` has the same five functions for any costs.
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
    SITE_ROW,
    STATE_ROW,
    Candidates,
    Labels,
    Rivals,
)
from polyrep.search.network import Network


def layout(network: Network) -> tuple[Array, Array, type]:
    """An empty state, `Labels.part_columns`, and the narrowest type in which labels compare."""
    part_count = network.replacement_costs.shape[1]
    state = np.zeros(part_count, np.uint8 if network.span < 2**8 else np.int32)
    replacing_all = network.replacement_costs.sum(axis=1) + network.setups.costs[:, 0]
    largest = max(network.span, int(replacing_all.max()))
    # A comparison adds up to `largest` to a cost of up to half the type's range.
    lane_type: type = np.int64
    if largest < 2**14:
        lane_type = np.int16
    elif largest < 2**30:
        lane_type = np.int32
    return state, np.arange(part_count + 1), lane_type


def child_after(network: Network, state: Array, site: int, after: int) -> int:
    """The site of the label's first child past `after`, or one past the end if it has none.

    By Rule 1, children are tried only at deadlines, and at the latest possible site.
    """
    latest = network.latest_next[site]
    if after >= latest:
        return network.end + 1
    origin = network.stage_start[site]
    # In the state's own narrow type, the loop takes few vector instructions.
    passed = state.dtype.type(after - origin)
    soonest = state.dtype.type(latest - origin)
    for part in range(len(state)):
        soonest = min(soonest, state[part] if state[part] > passed else soonest)
    return int(origin + soonest)


@Kernel
def find_candidates(
    network: Network,
    labels: Labels,
    to_go: Array,
    occasion_penalty: int,
    found: Candidates,
    first_slot: int,
    stop_slot: int,
    stage_end: int,
) -> int:
    """List the children that a range of labels has in this stage, if Rule 4 keeps them.

    `to_go` is `LagrangianBound.to_go`. The `occasion_penalty` is always 0 with these labels.
    Returns the number of candidates. There must be room for all children, and for one more.
    """
    rows = found.rows
    ceiling = found.ceiling[0]
    stage_start = network.stage_start[stage_end]
    count = 0
    for slot in range(first_slot, stop_slot):
        while labels.next_child[slot] <= stage_end:
            state = labels.states[slot]
            parent_site = labels.sites[slot]
            site = labels.next_child[slot]
            replacement_costs = network.replacement_costs[parent_site]
            new_deadlines = network.deadline_after[parent_site]
            origin = network.stage_start[parent_site]
            cost = labels.costs[slot] + network.setups.costs[site, 0]
            still_to_pay = 0
            for part in range(len(state)):
                # Whether a part is due is hard to predict. Reading both outcomes first lets the
                # compiler select one without a branch.
                old_deadline = origin + state[part]
                new_deadline = new_deadlines[part]
                replacement_cost = replacement_costs[part]
                is_due = old_deadline < site
                cost += replacement_cost if is_due else 0
                deadline = new_deadline if is_due else old_deadline
                # An unsigned index spares the test for a negative one.
                still_to_pay += to_go[part, np.uint64(deadline - stage_start)]
            bound = cost * SCALE + still_to_pay
            # For the same reason the row is always written, and counted only if it is wanted.
            rows[count, BOUND] = bound
            rows[count, PARENT] = slot
            rows[count, SITE] = site
            count += 1 if bound <= ceiling else 0
            labels.next_child[slot] = child_after(network, state, parent_site, site)
    return count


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
        replacement_costs = network.replacement_costs[parent_site]
        new_deadlines = network.deadline_after[parent_site]
        old_origin = network.stage_start[parent_site]
        new_origin = network.stage_start[site]
        cost = labels.costs[parent] + network.setups.costs[site, 0]
        for part in range(len(old_state)):
            old_deadline = old_origin + old_state[part]
            new_deadline = new_deadlines[part]
            replacement_cost = replacement_costs[part]
            is_due = old_deadline < site
            cost += replacement_cost if is_due else 0
            new_state[part] = (new_deadline if is_due else old_deadline) - new_origin
        labels.costs[slot] = cost
        labels.sites[slot] = site
        labels.next_child[slot] = child_after(network, new_state, site, site)
    return 0


def is_dominated(
    network: Network, labels: Labels, rivals: Rivals, slot: int, cost: int, blocks_in_use: int
) -> bool:
    """Rule 3: whether a rival can replace each part that is due sooner in it, and cost no more.

    A rival at an earlier site does not count. Each loop over the lanes treats a block at once.
    """
    narrow = rivals.blocks.dtype.type
    state = labels.states[slot]
    site = labels.sites[slot]
    own_cost = narrow(cost)
    own_site = narrow(site - network.stage_start[site])
    replacement_costs = network.replacement_costs[site]
    cap = narrow(rivals.cap)
    totals = lanes(rivals.blocks)  # for each rival, its cost once it has caught up
    for index in range(blocks_in_use - 1, -1, -1):
        block = rivals.blocks[index]
        for lane in range(LANES):
            is_earlier = block[SITE_ROW, lane] < own_site
            totals[lane] = max(block[COST_ROW, lane], cap if is_earlier else narrow(-cap))
        for part in range(len(state)):
            deadline = narrow(state[part])
            replacement_cost = narrow(replacement_costs[part])
            their_deadlines = block[STATE_ROW + part]
            for lane in range(LANES):
                totals[lane] += replacement_cost if their_deadlines[lane] < deadline else 0
        least = cap
        for lane in range(LANES):
            least = min(least, totals[lane])
        if least <= own_cost:
            return True
    return False
