"""Labels whose state is a menu for each part. They serve for any costs, and for dismounting.

A *label* stands for a sequence of occasions up to its site, and a *child* adds the next occasion.
What is replaced at the label's own site is not yet decided: that enters the child's menus. See
`network` for sites, barriers, stages and setups.

If a cost may rise, it can pay to replace a part early, and only later occasions show whether it
does. So a label leaves that choice for later. A part's *menu* lists the deadlines that the part
can have by using the label's occasions, each with its cost beyond that of the cheapest. Such a
pair is an *option*. The menu `(3, 0), (4, 2)` says that the part lasts to site 3, or for 2 more
to site 4. The label's own cost includes each part's cheapest option.

In a state, entry 0 is the label's number of occasions, if the network counts them. The menus
follow, each with its options by rising deadline: a deadline, its extra cost, the next deadline, and
so on. The first option is a cheapest one. Unused places hold zeros.

With dismounting, a child also says which setups are made at its parent's site. A part can be
replaced there only if its setups are.

Five rules keep the labels few, and none loses the optimum (proofs/search.md and
proofs/dismounting.md).

1. A child lies at an option's deadline, at a barrier, or at the latest possible site.
2. An option goes if a cheaper one and a replacement now cost no more together.
3. A label goes if a *rival*, a kept label of its stage, can match all its options at no more cost.
4. A child goes if its Lagrangian bound is above the *ceiling*, the highest bound still of interest.
5. A setup that can be put off is made only if a part needs it before the child, or at a barrier.
"""

import numpy as np

from polyrep.oracle.cost_split import SCALE
from polyrep.runtime.arrays import Array
from polyrep.runtime.kernels import LANES, Kernel, lanes
from polyrep.search.labels import (
    BITS_PER_WORD,
    BOUND,
    COST_ROW,
    PARENT,
    SETUP_BITS,
    SITE,
    SITE_ROW,
    STATE_ROW,
    Candidates,
    Labels,
    Rivals,
    is_setup_made,
)
from polyrep.search.network import Network, Setups

OCCASION_COUNT = 0  # the entry of a state
OPTION_SIZE = 2  # an option's entries: its deadline, and its extra cost

# The rows of `Candidates.scratch`, each by setup. The first two hold the share of a child's bound
# that belongs to the setup and its parts, if it is left out and if it is made.
_IF_LEFT_OUT = 0
_IF_MADE = 1
_IS_URGENT = 2  # whether Rule 5 lets the setup be made
_BOUND_SO_FAR = 3  # the bound, given the choices up to this setup
_CHOICE = 4

# The values in the row _CHOICE.
_LEFT_OUT = 0
_MADE = 1
_UNTRIED = 2


def layout(network: Network) -> tuple[Array, Array, type]:
    """An empty state, `Labels.part_columns`, and the narrowest type in which labels compare."""
    number_type = np.int32 if network.cost_limit < 2**28 else network.replacement_costs.dtype.type
    # The room for options is a guess. `Store.add_option_room` mends one that is too low.
    cost_rises = (np.diff(network.replacement_costs[1:-1], axis=0) > 0).any(axis=0)
    shares_dismounting = network.setups.of_part > 0
    option_counts = np.where(cost_rises, 4, np.where(shares_dismounting, 2, 1))
    part_columns = 1 + np.append(0, np.cumsum(OPTION_SIZE * option_counts))
    return np.zeros(part_columns[-1], number_type), part_columns, number_type


def child_after(network: Network, state: Array, site: int, after: int) -> int:
    """The site of the label's first child past `after`, or one past the end if it has none.

    By Rule 1, children are tried only at deadlines, at barriers, and at the latest possible site.
    """
    if after >= network.latest_next[site]:
        return network.end + 1
    soonest = min(network.latest_next[site], network.next_barrier[after])
    for entry in range(1, len(state), OPTION_SIZE):
        soonest = min(soonest, state[entry] if state[entry] > after else soonest)
    return int(soonest)


def _may_replace(network: Network, site: int, deadline: int) -> bool:
    """Whether a part with this deadline may be replaced at the site."""
    return 0 < site < network.end and not (network.once_at_end and deadline >= network.end)


def _can_stand_in(network: Network, later: int, deadline: int) -> bool:
    """Whether a `later` deadline allows all that this one does. Only `once_at_end` can deny it."""
    return not (network.once_at_end and deadline < network.end <= later)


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

    `to_go` and `occasion_penalty` are those of the `LagrangianBound`. Returns the number of
    candidates. Whenever the rows are full, the worse half goes and the ceiling falls.
    """
    setups = network.setups
    stage_start = network.stage_start[stage_end]
    count = 0
    for slot in range(first_slot, stop_slot):
        while labels.next_child[slot] <= stage_end:
            state = labels.states[slot]
            parent_site = labels.sites[slot]
            site = labels.next_child[slot]
            _bound_by_setup(network, labels, to_go, found.scratch, slot, site, stage_start)
            # Setup 0, the parent's occasion, is paid already. Its place takes all that is certain.
            cost = labels.costs[slot] + setups.costs[site, 0] - setups.costs[parent_site, 0]
            occasions = state[OCCASION_COUNT] + (1 if site < network.end else 0)
            found.scratch[_IF_MADE, 0] += cost * SCALE + occasions * occasion_penalty
            count = _list_setup_choices(setups, setups.costs[parent_site], found, count, slot, site)
            labels.next_child[slot] = child_after(network, state, parent_site, site)
    return count


def _bound_by_setup(
    network: Network,
    labels: Labels,
    to_go: Array,
    scratch: Array,
    slot: int,
    site: int,
    stage_start: int,
) -> None:
    """Fill the first three rows of `scratch`, for the label's child at this site."""
    state = labels.states[slot]
    parent_site = labels.sites[slot]
    if_left_out = scratch[_IF_LEFT_OUT]
    if_made = scratch[_IF_MADE]
    is_urgent = scratch[_IS_URGENT]
    passes_barrier = parent_site <= network.previous_barrier[site]
    for setup in range(len(is_urgent)):
        if_left_out[setup] = 0
        if_made[setup] = network.setups.costs[parent_site, setup] * SCALE
        is_urgent[setup] = 1 if passes_barrier else 0

    for part in range(len(to_go)):
        first = labels.part_columns[part]
        if_kept = network.infinity
        for entry in range(first, labels.part_columns[part + 1], OPTION_SIZE):
            deadline = state[entry]
            if deadline >= site:
                bound = state[entry + 1] * SCALE + to_go[part, deadline - stage_start]
                if_kept = min(if_kept, bound)
        best = if_kept
        if _may_replace(network, parent_site, state[first]):
            extra_cost = state[first + 1] + network.replacement_costs[parent_site, part]
            new_deadline = network.deadline_after[parent_site, part]
            best = min(best, extra_cost * SCALE + to_go[part, new_deadline - stage_start])
        setup = network.setups.of_part[part]
        if_left_out[setup] += if_kept
        if_made[setup] += best
        is_urgent[setup] |= 1 if state[first] < site else 0


def _list_setup_choices(
    setups: Setups, costs: Array, found: Candidates, count: int, parent: int, site: int
) -> int:
    """Append a candidate for each set of setups that the parent may make. Returns the new count.

    This is a depth-first branch-and-bound that decides the setups in order. Its bound lets each
    undecided setup need only its `last_need`. The needs then form a tree, on which the best choice
    follows from one sweep up from the leaves. Without dismounting, there is just one candidate.
    """
    if_left_out = found.scratch[_IF_LEFT_OUT]
    if_made = found.scratch[_IF_MADE]
    is_urgent = found.scratch[_IS_URGENT]
    bounds = found.scratch[_BOUND_SO_FAR]
    choices = found.scratch[_CHOICE]
    last_setup = len(costs) - 1
    for setup in range(last_setup, 0, -1):
        for other in range(setup):
            is_urgent[other] |= is_urgent[setup] if setups.needs[setup, other] else 0
        above = setups.last_need[setup]
        if_left_out[above] += if_left_out[setup]
        if_made[above] += min(if_left_out[setup], if_made[setup])

    setup = 0
    bounds[0] = if_made[0]
    choices[0] = _MADE
    while True:
        if bounds[setup] <= found.ceiling[0]:
            if setup < last_setup:
                setup += 1
                choices[setup] = _UNTRIED
            else:
                count = _append_candidate(found, count, bounds[setup], parent, site)

        # Back up to a setup with a choice left. Each is first made, and then left out. But one
        # that costs nothing is never left out if it can be made.
        while setup > 0 and (
            choices[setup] == _LEFT_OUT or (choices[setup] == _MADE and costs[setup] == 0)
        ):
            setup -= 1
        if setup == 0:
            return count

        can_wait = setups.is_deferrable[setup] and not is_urgent[setup] and costs[setup] > 0
        is_made = choices[setup] == _UNTRIED and not can_wait
        for other in range(setup):
            is_made = is_made and (choices[other] == _MADE or not setups.needs[setup, other])
        choices[setup] = _MADE if is_made else _LEFT_OUT
        bounds[setup] = bounds[setup - 1]
        # If its last need is left out, the bound has counted this setup as left out already.
        if choices[setups.last_need[setup]] == _MADE:
            chosen = if_made[setup] if is_made else if_left_out[setup]
            bounds[setup] += chosen - min(if_left_out[setup], if_made[setup])


def _append_candidate(found: Candidates, count: int, bound: int, parent: int, site: int) -> int:
    """Write the candidate with the current choice of setups. Returns the new count."""
    choices = found.scratch[_CHOICE]
    row = found.rows[count]
    row[BOUND] = bound
    row[PARENT] = parent
    row[SITE] = site
    row[SETUP_BITS:] = 0
    for setup in range(1, len(choices)):
        word, bit = divmod(setup - 1, BITS_PER_WORD)
        row[SETUP_BITS + word] |= choices[setup] << bit
    if count + 1 < len(found.rows):
        return count + 1
    return _keep_better_half(found)


def _keep_better_half(found: Candidates) -> int:
    """Lower the ceiling, by bisection, until under half the rows are left. Returns their number."""
    rows = found.rows
    low = -1
    high = found.ceiling[0]
    while low < high:
        middle = (low + high + 1) // 2
        within = 0
        for k in range(len(rows)):
            within += 1 if rows[k, BOUND] <= middle else 0
        if 2 * within < len(rows):
            low = middle
        else:
            high = middle - 1
    ceiling = high

    count = 0
    for k in range(len(rows)):
        # If most rows have the same bound, none might be within the ceiling. So that the beam is
        # not empty, those just above it may fill a quarter of the rows.
        highest_kept = ceiling + 1 if 4 * count < len(rows) else ceiling
        if rows[k, BOUND] <= highest_kept:
            for column in range(rows.shape[1]):
                rows[count, column] = rows[k, column]
            count += 1
    found.ceiling[0] = ceiling
    return count


@Kernel
def extend(network: Network, labels: Labels, candidates: Array, first_slot: int) -> int:
    """Make the candidates' labels, in the slots from `first_slot` on.

    Returns 0, or the column before which a menu needs room for one more option. The call must
    then be repeated with that room.
    """
    setups = network.setups
    for k in range(len(candidates)):
        candidate = candidates[k]
        parent = candidate[PARENT]
        site = candidate[SITE]
        slot = first_slot + k
        old_state = labels.states[parent]
        new_state = labels.states[slot]
        parent_site = labels.sites[parent]

        cost = labels.costs[parent] + setups.costs[site, 0]
        for setup in range(1, len(setups.last_need)):
            cost += setups.costs[parent_site, setup] if is_setup_made(candidate, setup) else 0
        new_state[:] = 0
        if network.counts_occasions:
            new_state[OCCASION_COUNT] = old_state[OCCASION_COUNT] + (1 if site < network.end else 0)

        for part in range(len(labels.part_columns) - 1):
            first = labels.part_columns[part]
            stop = labels.part_columns[part + 1]
            has_setup = is_setup_made(candidate, setups.of_part[part])
            old = old_state[first:stop]
            new = new_state[first:stop]
            used = _extend_menu(network, part, old, new, parent_site, site, has_setup)
            if used > len(new):
                return int(stop)
            cost += _take_out_cheapest(network, new, used)

        labels.costs[slot] = cost
        labels.sites[slot] = site
        labels.next_child[slot] = child_after(network, new_state, site, site)
    return 0


def _extend_menu(
    network: Network,
    part: int,
    old: Array,
    new: Array,
    parent_site: int,
    site: int,
    has_setup: bool,
) -> int:
    """Write a part's options at a child's site, given those at its parent's.

    They are the old ones, and a replacement at the parent's site after the cheapest old one.
    Returns the number of entries used, or more than `len(new)` if they do not fit.
    """
    margin = int(network.option_margins[part])  # 1 keeps options of equal cost, and 0 drops them
    is_replaceable = has_setup and _may_replace(network, parent_site, old[0])
    replaced_deadline = network.deadline_after[parent_site, part]
    replaced_cost = old[1] + network.replacement_costs[parent_site, part]
    setup = network.setups.of_part[part]
    replacing_now = network.replacement_costs[site, part]
    replacing_now += network.setups.costs_with_needs[site, setup]

    used = 0
    # One turn for each old option, and a last one for the replacement.
    for entry in range(0, len(old) + OPTION_SIZE, OPTION_SIZE):
        if entry < len(old):
            deadline = old[entry]
            cost = old[entry + 1]
            # The replacement lasts at least as long, so a dearer option is of no use.
            is_useless = (
                is_replaceable
                and cost >= replaced_cost + margin
                and _can_stand_in(network, replaced_deadline, deadline)
            )
        else:
            deadline = replaced_deadline
            cost = replaced_cost
            is_repeated = used > 0 and new[used - OPTION_SIZE] == replaced_deadline
            is_useless = is_repeated or not is_replaceable
        if is_useless or deadline < site:
            continue
        # Rule 2. The other option that it compares with is the first one that was kept.
        if (
            used > 0
            and cost >= new[1] + replacing_now + margin
            and _may_replace(network, site, new[0])
            and _can_stand_in(network, network.deadline_after[site, part], deadline)
        ):
            continue
        if used == len(new):
            return used + OPTION_SIZE
        new[used] = deadline
        new[used + 1] = cost
        used += OPTION_SIZE
    return used


def _take_out_cheapest(network: Network, menu: Array, used: int) -> int:
    """Subtract the cheapest option's cost from all options, and return it."""
    cheapest = network.cost_limit
    for entry in range(1, used, OPTION_SIZE):
        cheapest = min(cheapest, menu[entry])
    for entry in range(1, used, OPTION_SIZE):
        menu[entry] -= cheapest
    return cheapest


def is_dominated(
    network: Network, labels: Labels, rivals: Rivals, slot: int, cost: int, blocks_in_use: int
) -> bool:
    """Rule 3: whether a rival can match each option of this label, and cost no more.

    To match an option, the rival uses one of its own that lasts as long, or replaces the part now.
    The parts of one setup are taken together: the rival either pays for the setup, or replaces
    none of them. Each loop over the lanes treats a block of rivals at once.
    """
    narrow = rivals.blocks.dtype.type
    state = labels.states[slot]
    site = labels.sites[slot]
    setups = network.setups
    cap = narrow(rivals.cap)
    own_cost = narrow(cost)
    own_site = narrow(site - network.stage_start[site])
    # For each rival: its cost once it has caught up, and what one setup's parts add to that.
    totals = lanes(rivals.blocks)
    without_setup = lanes(rivals.blocks)
    with_setup = lanes(rivals.blocks)
    # For each rival and one part: see `_catch_up`.
    by_options = lanes(rivals.blocks)
    by_any_means = lanes(rivals.blocks)
    matching = lanes(rivals.blocks)

    for index in range(blocks_in_use - 1, -1, -1):
        block = rivals.blocks[index]
        theirs = block[STATE_ROW:]
        for lane in range(LANES):
            is_late_enough = block[SITE_ROW, lane] >= own_site
            has_few_enough = theirs[OCCASION_COUNT, lane] <= state[OCCASION_COUNT]
            totals[lane] = block[COST_ROW, lane] if is_late_enough & has_few_enough else cap

        is_any_ahead = True
        for setup in range(len(setups.last_need)):
            without_setup[:] = 0
            with_setup[:] = setups.costs_with_needs[site, setup]
            for part in setups.parts[setups.starts[setup] : setups.starts[setup + 1]]:
                first = labels.part_columns[part]
                stop = labels.part_columns[part + 1]
                own = state[first:stop]
                other = theirs[first:stop]
                _catch_up(network, site, part, own, other, cap, by_options, by_any_means, matching)
                for lane in range(LANES):
                    without_setup[lane] = min(narrow(without_setup[lane] + by_options[lane]), cap)
                    with_setup[lane] = min(narrow(with_setup[lane] + by_any_means[lane]), cap)
            is_any_ahead = False
            for lane in range(LANES):
                cheaper = min(without_setup[lane], with_setup[lane])
                totals[lane] = min(narrow(totals[lane] + cheaper), cap)
                is_any_ahead |= totals[lane] <= own_cost
            if not is_any_ahead:
                break
        if is_any_ahead:
            return True
    return False


def _catch_up(
    network: Network,
    site: int,
    part: int,
    own: Array,
    theirs: Array,
    cap: int,
    by_options: Array,
    by_any_means: Array,
    matching: Array,
) -> None:
    """For each rival, the most that it pays beyond an option in `own` to last as long.

    `by_options` gets that for rivals that use only their options, and `by_any_means` for those that
    may also replace the part now. `theirs` is by entry and lane. `matching` is room to work in.
    """
    narrow = theirs.dtype.type
    end = narrow(network.end)
    replacement_cost = narrow(network.replacement_costs[site, part])
    by_options[:] = 0
    by_any_means[:] = 0
    for entry in range(0, len(own), OPTION_SIZE):
        deadline = own[entry]
        extra_cost = own[entry + 1]
        if deadline == 0:
            break
        # `_can_stand_in` and `_may_replace`, as limits that the rivals' deadlines must stay below.
        stands_in_below = end if network.once_at_end and deadline < end else cap
        replaceable_below = end if network.once_at_end else cap
        if site == end or network.deadline_after[site, part] >= stands_in_below:
            replaceable_below = narrow(0)

        matching[:] = cap  # each rival's cheapest option that lasts as long
        for other in range(0, len(own), OPTION_SIZE):
            for lane in range(LANES):
                lasts = (theirs[other, lane] >= deadline) & (theirs[other, lane] < stands_in_below)
                matching[lane] = min(matching[lane], theirs[other + 1, lane] if lasts else cap)
        for lane in range(LANES):
            replacing = narrow(theirs[1, lane] + replacement_cost)
            best = min(matching[lane], replacing if theirs[0, lane] < replaceable_below else cap)
            by_options[lane] = max(by_options[lane], narrow(matching[lane] - extra_cost))
            by_any_means[lane] = max(by_any_means[lane], narrow(best - extra_cost))
