"""The network on which the compiled search runs: an instance as arrays (proofs/search.md).

The network's *sites* are the start, the steps at which an optimal plan may need an occasion, and
the end. A plan's occasions are a path from the start to the end. Time is counted in sites, so the
size follows the number of decisions and not the unit of time. A part's *deadline* is the last site
that it lasts to.

A *barrier* is a site past which work cannot be put off for free, as when a cost rises after it.
A *stage* is a run of consecutive sites with no barrier or fixed occasion before its last. The
search takes one stage at a time, and compares the labels within it. Mostly a stage is one site.
With daily steps it is a few weeks.

A *setup* is a cost that parts share at one step. Setup 0 is the occasion. With dismounting, taking
off a part that others require is one more (proofs/dismounting.md).
"""

from collections.abc import Collection, Sequence
from functools import reduce
from operator import and_, or_
from typing import NamedTuple

import numpy as np

from polyrep.geometry.span import bits
from polyrep.oracle.cost_split import SCALE
from polyrep.pairs.graph import deadline_table, interval_table
from polyrep.problem.component import Component
from polyrep.problem.costs import ScaledCosts
from polyrep.problem.instance import Instance, nesting_of
from polyrep.problem.plans import cheapest_plan
from polyrep.problem.reductions import decision_steps
from polyrep.problem.variants import IntervalCosts
from polyrep.runtime.arrays import Array
from polyrep.runtime.errors import LimitReached
from polyrep.search.settings import DEFAULT_SETTINGS, SearchSettings
from polyrep.search.short_costs import largest_total

# The table of interval costs exists so many times while a bound is tightened.
INTERVAL_TABLES = 3


class Setups(NamedTuple):
    """The costs that parts share, in an order in which each needs only earlier ones.

    A part or a setup *needs* the setups that must be made with it. A seal inside a casing needs the
    casing's dismounting, which needs the occasion.

    Attributes
    ----------
    costs
        By site and setup.
    costs_with_needs
        The same, plus the costs of all that the setup needs except the occasion.
    of_part
        The last setup that each part needs. It needs all the part's others.
    starts, parts
        The parts whose last setup is g are `parts[starts[g] : starts[g + 1]]`.
    needs
        Entry `[g, h]` tells whether setup g needs setup h.
    last_need
        The last setup that each one needs. This makes the setups a tree under the occasion.
    is_deferrable
        Whether the setup's work can move to a later occasion without any other setup (Rule 5).
    """

    costs: Array
    costs_with_needs: Array
    of_part: Array
    starts: Array
    parts: Array
    needs: Array
    last_need: Array
    is_deferrable: Array


class Network(NamedTuple):
    """The sites, with what a replacement costs at each and how long it lasts. Costs are scaled.

    Attributes
    ----------
    steps
        The step of each site. If life left at the end counts, more sites follow the end, one for
        each step of it.
    end
        The site of the step after the horizon.
    replacement_costs
        By site and part. They include the dismounting that no other part shares.
    deadline_after
        By site and part: the deadline after a replacement. Row 0 has the first deadlines.
    interval_costs
        By site, part and the sites to the next replacement. It is empty if there are none.
    dominance_margin
        By how much a label with interval costs must be beaten to be dropped. It is 0, unless the
        costs are rounded and the plans that are nearly tied must be kept.
    option_margins
        By part: by how much an option of a menu must be beaten to be dropped. It is 0, or 1 if
        options of equal cost must be kept.
    latest_next
        For an occasion at each site, the last site at which the next one may be.
    next_barrier, previous_barrier
        The first barrier after each site, and the last before it. The start and end are barriers.
    stage, stage_start, stage_end
        The number of each site's stage, and that stage's first and last site.
    span
        The most sites from the start of a stage to a deadline that is set in it.
    setups
        The costs that parts share.
    counts_occasions
        Whether a label with fewer occasions is worth keeping at any cost, as for a front.
    once_at_end
        Whether a part that outlasts the horizon may not be replaced again.
    fixed_cost
        That of the fixed occasions, which is paid at the start. In `setups` they cost nothing.
    cost_limit
        More than any plan costs.
    infinity
        The bound of what is infeasible. Adding it once for each part does not overflow.
    """

    steps: Array
    end: int
    replacement_costs: Array
    deadline_after: Array
    interval_costs: Array
    dominance_margin: int
    option_margins: Array
    latest_next: Array
    next_barrier: Array
    previous_barrier: Array
    stage: Array
    stage_start: Array
    stage_end: Array
    span: int
    setups: Setups
    counts_occasions: bool
    once_at_end: bool
    fixed_cost: int
    cost_limit: int
    infinity: int

    @property
    def stage_count(self) -> int:
        """The number of stages after that of the start."""
        return int(self.stage[self.end])

    @property
    def has_intervals(self) -> bool:
        return len(self.interval_costs) > 0

    @property
    def has_long_costs(self) -> bool:
        """Whether the costs are Python's integers, with which the kernels run uncompiled."""
        return self.replacement_costs.dtype.hasobject


def require_room_for_intervals(instance: Instance, memory: int) -> None:
    """Raise `LimitReached` unless the tables of interval costs fit in so many bytes."""
    if not IntervalCosts.occurs_in(instance):
        return
    longest = min(max(instance.lives), instance.horizon + 1)
    bytes_per_part = 8 * (instance.horizon + 2) * (longest + 1)
    # Building the table takes a few more arrays of the size of one part's.
    needed = INTERVAL_TABLES * bytes_per_part * (len(instance.components) + 1)
    if needed > memory:
        detail = f"the table of interval costs needs {needed >> 20:,} MB; longer steps need less"
        raise LimitReached("memory limit", detail)


def network_of(
    instance: Instance,
    costs: ScaledCosts,
    *,
    among: Collection[int] | None = None,
    counts_occasions: bool = False,
    counts_life_left: bool = False,
    once_at_end: bool = False,
    settings: SearchSettings = DEFAULT_SETTINGS,
) -> Network:
    """The network for occasions `among` these steps, by default among all that may be needed.

    The three flags serve fronts. With `counts_life_left`, deadlines past the end are told apart.
    """
    horizon = instance.horizon
    part_count = len(instance.components)
    lives = [min(life, horizon + 1) for life in instance.lives]
    barrier_steps = set(costs.rises)
    if counts_life_left:
        barrier_steps.add(horizon)
    if once_at_end:
        barrier_steps.update(horizon - life for life in lives if life < horizon)

    inner_steps = decision_steps(instance, barrier_steps) if among is None else sorted(among)
    end = len(inner_steps) + 1
    last_step = horizon + (max(lives) if counts_life_left else 1)
    steps = np.array([0, *inner_steps, *range(horizon + 1, last_step + 1)])
    sites = np.arange(end + 1)
    # For each step up to the latest deadline, the last site at or before it.
    site_at = np.searchsorted(steps, np.arange(2 * horizon + 3), "right").astype(np.int32) - 1

    deadline_steps = deadline_table(instance, steps[: end + 1])
    # With `once_at_end` each part must be replaced, so its first deadline is within the horizon.
    deadline_steps[0] = deadline_steps[0].clip(max=horizon if once_at_end else horizon + 1)
    deadline_after = site_at[deadline_steps]

    fixed_or_end = site_at[[*instance.fixed_steps, horizon + 1]]
    never_skipped = fixed_or_end
    if costs.intervals:
        # A free occasion can only help. To skip it would double the labels that tie.
        free_steps = [step for step in inner_steps if instance.occasion_cost_at(step) == 0]
        never_skipped = np.union1d(fixed_or_end, site_at[free_steps])
    next_needed = never_skipped[np.searchsorted(never_skipped[:-1], sites, "right")]
    latest_next = np.minimum(deadline_after.min(axis=1), next_needed)
    barriers = np.array(sorted(set(site_at[[0, *barrier_steps, horizon + 1]].tolist())))

    steps_per_stage = 1
    if (latest_next - sites).max() > settings.max_ungrouped_sites:
        steps_per_stage = max(1, min(lives) // settings.stages_per_life)
    stage_ends = _stage_ends(steps[: end + 1], steps_per_stage, barriers, fixed_or_end)
    stage = np.searchsorted(stage_ends, sites)
    stage_start = np.append(0, stage_ends + 1)[stage]
    stages_past_end = stage[-1] + np.arange(1, len(steps) - end)

    cost_limit = costs.sum_of_all + 1
    # A front adds a penalty for each occasion, which may be as large as a plan's cost.
    largest_sum = cost_limit * (horizon + 3) if counts_occasions else cost_limit
    number_type = np.int64 if largest_sum <= largest_total(part_count) else object
    by_site: Array = np.zeros((end + 1, len(costs.rows)), number_type)
    by_site[1:end] = np.array(costs.rows, number_type).T[steps[1:end] - 1]
    fixed_cost = int(by_site[fixed_or_end, -1].sum())
    by_site[fixed_or_end, -1] = 0
    replacement_costs, setups = _own_and_shared_costs(instance, by_site)
    span = int((deadline_after.max(axis=1) - stage_start).max())

    return Network(
        steps=steps,
        end=end,
        replacement_costs=replacement_costs,
        deadline_after=deadline_after,
        interval_costs=interval_table(instance, costs, steps, span, number_type),
        dominance_margin=0,
        option_margins=np.zeros(part_count, np.int64),
        latest_next=latest_next,
        next_barrier=np.append(barriers, end + 1)[np.searchsorted(barriers, sites, "right")],
        previous_barrier=barriers[np.searchsorted(barriers, sites) - 1],
        stage=np.append(stage, stages_past_end),
        stage_start=stage_start,
        stage_end=stage_ends[stage],
        span=span,
        setups=setups,
        counts_occasions=counts_occasions,
        once_at_end=once_at_end,
        fixed_cost=fixed_cost,
        cost_limit=cost_limit,
        infinity=4 * SCALE * max(largest_sum, largest_total(part_count)),
    )


def _stage_ends(steps: Array, steps_per_stage: int, barriers: Array, fixed: Array) -> Array:
    """The last site of each stage. The start and the end are stages of their own."""
    is_last = np.zeros(len(steps), bool)
    is_last[barriers] = True
    is_last[fixed] = True
    is_last[-2] = True
    periods = steps // steps_per_stage
    is_last[:-1] |= periods[:-1] < periods[1:]
    return np.flatnonzero(is_last)


def _own_and_shared_costs(instance: Instance, by_site: Array) -> tuple[Array, Setups]:
    """The replacement costs and the setups. `by_site` has `ScaledCosts.rows` as its columns."""
    part_count = len(instance.components)
    replacement_costs = by_site[:, :part_count].copy()
    dismount_costs = by_site[:, part_count:-1]

    # A part is shared if others require it. A setup is identified by the set of the shared parts
    # that are off when it is made, as a bit mask. So it needs the setups that are its subsets.
    mask_of_part = [0] * part_count
    if dismount_costs.size:
        nesting = nesting_of(instance)
        shared = sum(1 << part for part in nesting.required)
        mask_of_part = [taken_off & shared for taken_off in nesting.taken_off]
        unshared = list(bits(nesting.everything & ~shared))
        replacement_costs[:, unshared] += dismount_costs[:, unshared]
    # What comes off for every part belongs to the occasion, unless one may pass without work.
    always_off = 0 if instance.fixed_steps else reduce(and_, mask_of_part)
    masks = sorted({always_off, *mask_of_part}, key=lambda mask: (mask.bit_count(), mask))

    costs: Array = np.zeros((len(by_site), len(masks)), by_site.dtype)
    costs[:, 0] = by_site[:, -1]
    for part in bits(reduce(or_, mask_of_part)):
        is_always_off = (always_off >> part) & 1
        setup = 0 if is_always_off else masks.index(mask_of_part[part])
        costs[:, setup] += dismount_costs[:, part]

    is_or_needs = np.zeros((len(masks), len(masks)), bool)
    for setup, mask in enumerate(masks):
        is_or_needs[setup] = [other & mask == other for other in masks]
    needs = is_or_needs & ~np.eye(len(masks), dtype=bool)

    costs_with_needs = np.zeros_like(costs)
    is_deferrable = np.zeros(len(masks), bool)
    for setup in range(len(masks)):
        costs_with_needs[:, setup] = costs[:, 1:][:, is_or_needs[setup, 1:]].sum(axis=1)
        # The setup and those that need it must need nothing else, but for the occasion.
        group = is_or_needs[:, setup]
        needed_outside = needs[group].any(axis=0) & ~group
        is_deferrable[setup] = not needed_outside[1:].any()

    of_part = np.array([masks.index(mask) for mask in mask_of_part])
    return replacement_costs, Setups(
        costs=costs,
        costs_with_needs=costs_with_needs,
        of_part=of_part,
        starts=np.searchsorted(np.sort(of_part), np.arange(len(masks) + 1)),
        parts=np.argsort(of_part, kind="stable"),
        needs=needs,
        last_need=np.array([np.flatnonzero(row).max(initial=0) for row in needs]),
        is_deferrable=is_deferrable,
    )


def cheapest_plans(
    instance: Instance,
    network: Network,
    usable_steps: Sequence[Sequence[int]],
    life_left: Sequence[int] | None = None,
) -> list[list[int]]:
    """Each part's cheapest plan on its `usable_steps` that ends with at least its `life_left`.

    The steps come from a label at the end, so such plans exist.
    """
    horizon = instance.horizon
    plans = []
    for i, (part, steps) in enumerate(zip(instance.components, usable_steps, strict=True)):
        final_life = max(part.final_life, life_left[i] if life_left else 1)
        remaining_life = part.remaining_life
        if network.once_at_end:
            # Of the steps from which the part outlasts the horizon, leave only the one it takes.
            last = min(step for step in steps if step + part.life >= horizon + final_life)
            steps = [step for step in steps if step + part.life <= horizon or step == last]
            remaining_life = min(remaining_life, horizon)
        costs: Array = np.zeros(horizon, network.replacement_costs.dtype)
        costs[network.steps[1 : network.end] - 1] = network.replacement_costs[1:-1, i]
        wanted = Component("part", part.life, remaining_life=remaining_life, final_life=final_life)
        plan = cheapest_plan(wanted, costs.tolist(), steps)
        assert plan is not None
        plans.append(plan.steps)
    return plans
