"""The records of the compiled search's labels, and the kernels that serve all kinds of state.

A *label* is a sequence of occasions that has just reached a site of the `Network`. What it replaces
at that site is not yet decided. Its *state* tells how the parts stand, and is either a vector of
`deadlines` or a list of `menus`, which with interval costs are written out as `tables`. A
*child* of a label adds one more occasion.

The labels of a stage come about in four moves, which `passes` calls in turn.

1. `find_candidates` lists the children whose bound is low enough. A *candidate* is such a child
   before its state is worked out: just its bound, its parent and its site.
2. `extend` makes labels of the best candidates.
3. `fill_sort_keys` orders those, and `mark_dominated` compares each with a few before it.
4. `keep_undominated` moves the others to their final place, and enters them in the trail.

The *trail* has a row for each label, with its parent's row. It outlives the label's state, and
gives the way back from the end to the start.
"""

from collections.abc import Callable
from typing import NamedTuple

from polyrep.runtime.arrays import Array
from polyrep.runtime.kernels import LANES, Kernel
from polyrep.search.network import Network

# The columns of a candidate. From SETUP_BITS on, there is one bit for each setup but the occasion,
# which tells whether it is made at the parent's site. A row of the trail is a candidate's row
# without the bound.
BOUND = 0
PARENT = 1
SITE = 2
SETUP_BITS = 3
TRAIL_PARENT = 0
BITS_PER_WORD = 31

# The rows of a block of `Rivals`. The entries of the state take the rows from STATE_ROW on.
COST_ROW = 0
SITE_ROW = 1
STATE_ROW = 2

# Which rival may drop a label when the test of dominance holds with equality.
ANY_MAY_TIE = 0
EARLIER_SLOT_MAY_TIE = 1
NONE_MAY_TIE = 2

# The value of `Labels.next_child` for a label that is dominated.
DOMINATED = 0

_SORT_KEY_BITS = 62
_BOUND_BITS = 10  # a sort key tells `2 ** _BOUND_BITS` levels of the bound apart


class Labels(NamedTuple):
    """The labels, as parallel arrays. A label's index in them is its *slot*.

    Attributes
    ----------
    states, costs, sites
        The state, the scaled cost paid so far, and the site of the last occasion.
    next_child
        The site of the next child to try. It is past the end once all have been tried.
    part_columns
        The entries of part i in a state are those from `part_columns[i]` up to that of i + 1.
    """

    states: Array
    costs: Array
    sites: Array
    next_child: Array
    part_columns: Array


class Candidates(NamedTuple):
    """Room for `find_candidates` to write in.

    Attributes
    ----------
    rows
        One for each candidate.
    ceiling
        Its one entry is the highest bound that is wanted. The kernel lowers it if the rows fill up.
    scratch
        `SCRATCH_ROWS` numbers for each setup, which only `menus` uses.
    """

    rows: Array
    ceiling: Array
    scratch: Array


SCRATCH_ROWS = 5


class Rivals(NamedTuple):
    """Copies of the undominated labels that the next label is compared with.

    They lie side by side in *blocks* of `LANES` labels, so that one vector instruction compares
    many. Block 0 keeps the first labels of the stage's order. The other blocks take turns to hold
    the most recent ones.

    Attributes
    ----------
    blocks
        By block, row and lane.
    cap
        Costs count from that of the first label, so that they fit narrow integers. They are cut
        off at this size, always so that fewer labels are dominated.
    tie_rule
        `ANY_MAY_TIE`, `EARLIER_SLOT_MAY_TIE` or `NONE_MAY_TIE`.
    costs, slots
        By block and lane: the cost before the tie rule changes it in `blocks`, and the slot.
    """

    blocks: Array
    cap: int
    tie_rule: int
    costs: Array
    slots: Array


class SortKeyLayout(NamedTuple):
    """Which deadlines go into a label's sort key, and how.

    Attributes
    ----------
    columns
        For each part, the dearest first, the entry of the state that holds its earliest deadline.
        For `tables`, the entries with the distances between the last occasions stand in for these.
    dropped_bits, bits
        A deadline loses so many low bits, and then has at most so many.
    counts_from_start
        Whether the states count deadlines from the network's start, and not from their stage's.
    """

    columns: Array
    dropped_bits: int
    bits: int
    counts_from_start: bool


# Its arguments after the rivals are a label's slot, its cost as `Rivals` counts it, and the number
# of blocks in use. It tells whether a rival dominates that label.
DominanceTest = Callable[[Network, Labels, Rivals, int, int, int], bool]


def is_setup_made(candidate: Array, setup: int) -> bool:
    """Whether the candidate has this setup made at its parent's site. The occasion always is."""
    if setup == 0:
        return True
    word, bit = divmod(setup - 1, BITS_PER_WORD)
    return bool((candidate[SETUP_BITS + word] >> bit) & 1)


@Kernel
def fill_sort_keys(
    labels: Labels,
    layout: SortKeyLayout,
    candidates: Array,
    keys: Array,
    first_slot: int,
    stage_start: int,
    leading_bound: int,
) -> int:
    """Keys that put the labels that are likely to dominate a label just before it.

    The labels were made from the `candidates`, in the slots from `first_slot` on. Those with a
    bound below `leading_bound` come first, by rising bound. The others follow by falling deadlines
    of the dearest parts, and then by bound. A key's lowest bits are the candidate's index, so that
    a plain sort gives the order. Returns the mask of those bits.
    """
    lowest = candidates[0, BOUND]
    highest = candidates[0, BOUND]
    for k in range(len(keys)):
        lowest = min(lowest, candidates[k, BOUND])
        highest = max(highest, candidates[k, BOUND])
    bound_step = ((highest - lowest) >> _BOUND_BITS) + 1

    index_bits = _bits_for(len(keys))
    parts_that_fit = (_SORT_KEY_BITS - _BOUND_BITS - index_bits) // layout.bits
    origin = stage_start if layout.counts_from_start else 0
    largest_digit = (1 << layout.bits) - 1
    for k in range(len(keys)):
        key = 0
        if candidates[k, BOUND] >= leading_bound:
            key = 1
            state = labels.states[first_slot + k]
            for column in layout.columns[:parts_that_fit]:
                deadline = int(state[column] - origin) >> layout.dropped_bits
                key = (key << layout.bits) | (largest_digit - deadline)
        key = (key << _BOUND_BITS) | ((candidates[k, BOUND] - lowest) // bound_step)
        keys[k] = (key << index_bits) | k
    return (1 << index_bits) - 1


def _bits_for(count: int) -> int:
    """The bits that an index below `count` needs."""
    bits = 0
    while (1 << bits) < count:
        bits += 1
    return bits


@Kernel
def mark_dominated(
    is_dominated: DominanceTest,
    network: Network,
    labels: Labels,
    rivals: Rivals,
    order: Array,
    first_slot: int,
    begin: int,
    end: int,
) -> int:
    """Mark the dominated labels among those in the slots `first_slot + order[begin:end]`.

    Each label is compared with the rivals, and becomes one if it survives. The first rivals are the
    first `LANES` labels of the whole order, which are not tested again unless they are in the
    range. So the ranges are independent of each other, and threads can share them.
    """
    base_cost = labels.costs[first_slot + order[0]]
    rival_count = 0
    for k in range(begin - min(begin, LANES), end):
        is_in_range = k >= begin
        slot = first_slot + order[k if is_in_range else begin - 1 - k]
        cost = max(-rivals.cap - 1, min(labels.costs[slot] - base_cost, rivals.cap))
        blocks_in_use = min((rival_count + LANES - 1) // LANES, len(rivals.blocks))
        if rivals.tie_rule == EARLIER_SLOT_MAY_TIE:
            _forbid_ties(rivals, blocks_in_use, slot)
        elif rivals.tie_rule == NONE_MAY_TIE:
            _forbid_ties(rivals, blocks_in_use, 0)
        # A rival at the cap stands for any higher cost, so it must dominate nothing.
        own_cost = min(cost, rivals.cap - 1)
        if is_in_range and is_dominated(network, labels, rivals, slot, own_cost, blocks_in_use):
            labels.next_child[slot] = DOMINATED
        else:
            _add_rival(network, labels, rivals, rival_count, slot, max(-rivals.cap, cost))
            rival_count += 1
    return 0


def _add_rival(
    network: Network, labels: Labels, rivals: Rivals, number: int, slot: int, cost: int
) -> None:
    """Copy a label to the place of rival `number`, which may be that of an older one."""
    full_blocks, lane = divmod(number, LANES)
    index = 0
    if full_blocks > 0:
        index = 1 + (full_blocks - 1) % (len(rivals.blocks) - 1)
    block = rivals.blocks[index]
    if lane == 0 and full_blocks < len(rivals.blocks):
        # The block is new, and its empty lanes must dominate nothing.
        block[COST_ROW, :] = rivals.cap
        rivals.costs[index, :] = rivals.cap
    rivals.costs[index, lane] = cost
    rivals.slots[index, lane] = slot
    site = labels.sites[slot]
    block[COST_ROW, lane] = cost
    block[SITE_ROW, lane] = site - network.stage_start[site]
    state = labels.states[slot]
    for entry in range(len(state)):
        block[STATE_ROW + entry, lane] = state[entry]


def _forbid_ties(rivals: Rivals, blocks_in_use: int, from_slot: int) -> None:
    """Let the rivals from this slot on dominate only strictly, by adding 1 to their costs."""
    for index in range(blocks_in_use):
        row = rivals.blocks[index, COST_ROW]
        costs = rivals.costs[index]
        slots = rivals.slots[index]
        for lane in range(LANES):
            is_strict = slots[lane] >= from_slot and costs[lane] < rivals.cap
            row[lane] = costs[lane] + (1 if is_strict else 0)


@Kernel
def keep_undominated(
    labels: Labels,
    trail: Array,
    candidates: Array,
    order: Array,
    first_slot: int,
    first_target: int,
    trail_offset: int,
) -> int:
    """Copy the undominated labels, in order, to the slots from `first_target` on. Returns how many.

    They were made from the `candidates`, in the slots from `first_slot` on. A label's row in the
    trail is its slot plus `trail_offset`.
    """
    target = first_target
    for k in order:
        slot = first_slot + k
        if labels.next_child[slot] == DOMINATED:
            continue
        state = labels.states[slot]
        copy = labels.states[target]
        for entry in range(len(state)):
            copy[entry] = state[entry]
        labels.costs[target] = labels.costs[slot]
        labels.sites[target] = labels.sites[slot]
        labels.next_child[target] = labels.next_child[slot]
        row = trail[trail_offset + target]
        for column in range(len(row)):
            row[column] = candidates[k, PARENT + column]
        row[TRAIL_PARENT] += trail_offset
        target += 1
    return target - first_target


@Kernel
def compact_trail(trail: Array, first_live_row: int, new_rows: Array) -> int:
    """Remove the rows that lead to no live label, by mark and sweep. Returns how many are left.

    `new_rows` comes filled with zeros. It first holds the marks, and then each row's new number.
    """
    for row in range(len(trail) - 1, 0, -1):
        if row >= first_live_row or new_rows[row]:
            new_rows[row] = 1
            new_rows[trail[row, TRAIL_PARENT]] = 1
    new_rows[0] = 0  # the start stays where it is
    count = 1
    for row in range(1, len(trail)):
        if new_rows[row]:
            for column in range(trail.shape[1]):
                trail[count, column] = trail[row, column]
            trail[count, TRAIL_PARENT] = new_rows[trail[count, TRAIL_PARENT]]
            new_rows[row] = count
            count += 1
    return count
