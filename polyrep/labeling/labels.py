"""What all compiled labels share: their records, the dominance filter and the way back.

A label is a sequence of occasions that has just reached a node. What it replaces there is not
yet decided. `deadlines` and `profiles` are the two kinds of state that it can have.
"""

from collections.abc import Callable
from typing import NamedTuple

from polyrep.labeling.network import Network
from polyrep.runtime.arrays import Array
from polyrep.runtime.kernels import LANES, Kernel

# The columns of a candidate, which is a label not yet made, and from PARENT on those of the trail.
# From MADE on, one bit for each setup but the occasion tells whether the parent makes it.
BOUND, PARENT, NODE, MADE = range(4)
WORD_BITS = 31

# The first rows of a block of kept labels. The state's entries follow.
COST_ROW, NODE_ROW, STATE_ROW = range(3)


class Labels(NamedTuple):
    """Labels by slot.

    Attributes
    ----------
    states, costs, nodes
        The state, the weight paid so far, and the node of the last occasion.
    upcoming
        The next node at which the label has a child. It is 0 for a dominated label.
    columns
        The entries of part i in a state are those from `columns[i]` up to `columns[i + 1]`.
    """

    states: Array
    costs: Array
    nodes: Array
    upcoming: Array
    columns: Array


class Candidates(NamedTuple):
    """Room for candidates.

    Attributes
    ----------
    rows
        One for each candidate.
    ceiling
        Its one entry is the highest bound that is wanted.
    scratch
        Five numbers for each setup.
    """

    rows: Array
    ceiling: Array
    scratch: Array


class Kept(NamedTuple):
    """Copies of a stage's labels in blocks of `LANES`, so that one instruction compares many.

    Attributes
    ----------
    blocks
        By block, row and lane. Once all are full, the last block takes the newest labels.
    base
        Its one entry is taken off all costs, which lets them fit narrow integers.
    cap
        Costs are cut off at this size, always to the disadvantage of dominance.
    """

    blocks: Array
    base: Array
    cap: int


# Whether a label, given by its slot, is dominated by one in a range of blocks.
DominanceTest = Callable[[Network, Labels, Kept, int, int, int], bool]


def is_made(row: Array, setup: int) -> bool:
    """Whether the parent of this candidate makes the setup."""
    bit = setup - 1
    return setup == 0 or row[MADE + bit // WORD_BITS] >> bit % WORD_BITS & 1 == 1


@Kernel
def mark_dominated(
    test: DominanceTest,
    network: Network,
    labels: Labels,
    kept: Kept,
    first: int,
    last: int,
    blocks: int,
) -> int:
    """Test a range of slots against the first blocks. Ranges are independent of each other."""
    for slot in range(first, last):
        if test(network, labels, kept, slot, 0, blocks):
            labels.upcoming[slot] = 0
    return 0


@Kernel
def keep_undominated(
    test: DominanceTest,
    network: Network,
    labels: Labels,
    kept: Kept,
    trail: Array,
    candidates: Array,
    first: int,
    in_stage: int,
    tested: int,
    room: int,
    offset: int,
) -> int:
    """Close up the undominated labels, up to `room` of them, and return their number.

    The `candidates` have been made from the slot `first` on, and tested against so many blocks.
    The stage has `in_stage` labels so far. Each label's row of the trail is its slot plus `offset`.
    The candidates' bounds are closed up too.
    """
    count, blocks = 0, kept.blocks
    for k in range(len(candidates)):
        slot, target = first + k, first + count
        filled = min((in_stage + count + LANES - 1) // LANES, len(blocks))
        if not labels.upcoming[slot] or test(network, labels, kept, slot, tested, filled):
            continue
        number, lane = divmod(in_stage + count, LANES)
        block = blocks[min(number, len(blocks) - 1)]
        if lane == 0 and number < len(blocks):
            block[COST_ROW, :] = kept.cap
        block[COST_ROW, lane] = max(-kept.cap, min(labels.costs[slot] - kept.base[0], kept.cap))
        block[NODE_ROW, lane] = labels.nodes[slot] - network.stage_start[labels.nodes[slot]]
        source, copy = labels.states[slot], labels.states[target]
        for entry in range(len(source)):
            block[STATE_ROW + entry, lane] = copy[entry] = source[entry]
        labels.costs[target], labels.nodes[target] = labels.costs[slot], labels.nodes[slot]
        labels.upcoming[target] = labels.upcoming[slot]
        for column in range(PARENT, candidates.shape[1]):
            trail[offset + target, column - PARENT] = candidates[k, column]
        trail[offset + target, 0] += offset
        candidates[count, BOUND] = candidates[k, BOUND]
        count += 1
        if count == room:
            break
    return count


@Kernel
def compact_trail(trail: Array, first_live: int, numbers: Array) -> int:
    """Remove the rows that lead to no live label, and return the number of rows left.

    `numbers` is room for each row's new number, and comes filled with zeros.
    """
    for row in range(len(trail) - 1, 0, -1):
        if row >= first_live or numbers[row]:
            numbers[row] = numbers[trail[row, 0]] = 1
    numbers[0], count = 0, 1
    for row in range(1, len(trail)):
        if numbers[row]:
            for column in range(trail.shape[1]):
                trail[count, column] = trail[row, column] if column else numbers[trail[row, 0]]
            numbers[row], count = count, count + 1
    return count
