"""The exact search by label setting, which is the default method of `solve` (proofs/search.md).

This module chooses what runs.

1. A small instance is tried in Python, by `LabelSetting`.
2. The compiled search takes over, with costs that fit its 64 bits. If it makes slow progress on
   costs that rise, it is tried in the other direction of time too.
3. If the costs had to be rounded, a sliver of a gap is left. A search in Python's unbounded
   integers closes it, with the compiled search's plan and bounds.

The choices depend on the instance alone, so the same call gives the same plan. The compiled search
is imported only when it is needed, as loading it takes longer than a small search.
"""

import sys
from collections.abc import Collection
from contextlib import suppress
from math import inf
from typing import TYPE_CHECKING

from polyrep.oracle.cost_split import SCALE
from polyrep.oracle.known_variants import DEADLINE_VARIANTS, refuse_unknown_variants
from polyrep.oracle.label_setting import BoundsAhead, LabelSetting
from polyrep.problem.costs import ScaledCosts, age_at
from polyrep.problem.reductions import is_easier_backwards
from polyrep.problem.variants import IntervalCosts
from polyrep.runtime.errors import LimitReached
from polyrep.search.settings import DEFAULT_SETTINGS, SearchSettings
from polyrep.search.short_costs import ShortCosts, are_too_long, shortened
from polyrep.solvers.direction import Direction
from polyrep.solvers.solution import Incumbent, SearchRecord

if TYPE_CHECKING:
    from polyrep.solvers.beams import WideningSearch

# A label in Python takes about so many times the effort of a compiled one. It decides only how far
# the bound is tightened before such labels are made.
_PYTHON_SLOWDOWN = 100
# The bytes that are allowed for a label in Python, and for each part in it.
_PYTHON_LABEL_BYTES = 200
_PYTHON_PART_BYTES = 150


def simple_bound(incumbent: Incumbent) -> int:
    """The fewest replacements and occasions that the lives allow, each at its lowest cost."""
    instance = incumbent.instance
    costs = incumbent.scaled_costs
    counts = [
        len(range(part.remaining_life, instance.horizon + 1, part.life))
        for part in instance.components
    ]
    bound = max(counts) * min(costs.occasions)
    for part, count in enumerate(counts):
        bound += count * min(costs.parts[part])
        if costs.dismounts:
            bound += count * min(costs.dismounts[part])
    for component, by_age in zip(instance.components, costs.intervals, strict=False):
        bound += min(by_age[age_at(component, 0, 0) :], default=0)  # the first interval
    return bound


def search(incumbent: Incumbent, memory: int, settings: SearchSettings = DEFAULT_SETTINGS) -> None:
    """Improve the incumbent and its bound until they meet, or raise `LimitReached`.

    `memory` is the limit in bytes.
    """
    refuse_unknown_variants(incumbent.instance, (*DEADLINE_VARIANTS, IntervalCosts), "the search")
    if incumbent.is_optimal:
        return
    memory = settings.usable_memory(memory)
    costs = incumbent.scaled_costs
    # With dismounting the labels are menus in either direction, so reversing gains little.
    is_backwards = not costs.dismounts and is_easier_backwards(incumbent.instance, costs)
    direction = Direction(incumbent, is_backwards)

    if suits_python(costs, len(direction.steps), settings):
        with suppress(LimitReached):  # at the time limit, the check below raises again
            _search_in_python(direction, settings.python_max_labels)
        if incumbent.is_optimal:
            return
    incumbent.check()

    if are_too_long(costs):
        incumbent.offer_baseline()  # a plan without prohibitive costs lets them be capped
    compiled = _search_compiled(direction, memory, settings)
    # A better plan may allow a lower cap, and so need less rounding.
    while not incumbent.is_optimal and _would_round_less(compiled):
        direction = compiled.direction
        del compiled  # its bound takes memory
        compiled = _search_compiled(direction, memory, settings)

    is_reusable = compiled.short.costs is costs
    bound = compiled.bound if is_reusable else None
    incumbent.search_record = SearchRecord(bound, compiled.effort, compiled.proof_effort)
    if not incumbent.is_optimal:
        _close_rounding_gap(compiled, settings)


def suits_python(costs: ScaledCosts, step_count: int, settings: SearchSettings) -> bool:
    """Whether an instance with so many steps for occasions is tried in Python first."""
    if costs.dismounts or costs.intervals:
        return False
    return len(costs.parts) * step_count <= settings.python_max_variables


def search_among(
    incumbent: Incumbent, memory: int, steps: Collection[int] | None, max_width: float = inf
) -> None:
    """Offer the incumbent the best plan with occasions at `steps`, as far as the beam finds it.

    Branch-and-cut uses this with dismounting, where the occasions alone do not settle a plan. With
    None for the steps, all plans are searched, and the incumbent's bound is raised too.
    """
    from polyrep.solvers.beams import WideningSearch

    memory = DEFAULT_SETTINGS.usable_memory(memory)
    short = shortened(incumbent.scaled_costs, incumbent.cost)
    if not short.keeps_order:
        short = ShortCosts(incumbent.scaled_costs)  # slow, but exact
    WideningSearch(Direction(incumbent), short, memory, DEFAULT_SETTINGS, steps).run(max_width)


def _search_in_python(
    direction: Direction,
    max_labels: int,
    bounds_ahead: BoundsAhead | None = None,
    max_held: float = inf,
) -> None:
    """Run `LabelSetting`, whose `run` explains the arguments. Keep what it has, even if stopped."""
    incumbent = direction.incumbent
    instance = direction.instance
    labels = LabelSetting(
        instance.components,
        direction.costs,
        incumbent.budget,
        direction.steps,
        instance.fixed_steps,
    )
    labels.cost = incumbent.cost
    try:
        labels.run(max_labels, bounds_ahead=bounds_ahead, max_held=max_held)
    finally:
        direction.offer(labels.occasions)
        incumbent.raise_bound(labels.bound)
        incumbent.nodes += labels.label_count


def _search_compiled(
    direction: Direction, memory: int, settings: SearchSettings
) -> "WideningSearch":
    """Find the optimum at short costs. Returns the search that has proved it."""
    first = _new_search(direction, memory, settings)
    # Interval costs have no mirror image: a worn part pays for its age, but a final life is free.
    stays_forwards = direction.costs.never_rise or bool(direction.costs.intervals)
    first.run(trial_effort=inf if stays_forwards else settings.direction_trial_effort)
    if first.is_finished:
        return first

    second = _new_search(direction.opposite(), memory - first.bound.nbytes, settings)
    second.run(trial_effort=first.effort)
    # For about the same effort, the easier direction has proved more.
    is_second_ahead = second.short.true_bound(second.proved) > first.short.true_bound(first.proved)
    chosen = second if second.is_finished or is_second_ahead else first
    chosen.effort = first.effort + second.effort
    del first, second  # the other's bound takes memory
    chosen.memory = memory
    chosen.run()
    return chosen


def _new_search(direction: Direction, memory: int, settings: SearchSettings) -> "WideningSearch":
    from polyrep.solvers.beams import WideningSearch

    short = shortened(direction.costs, direction.incumbent.cost)
    return WideningSearch(direction, short, memory, settings)


def _would_round_less(compiled: "WideningSearch") -> bool:
    """Whether a new search is worth it: it would drop at most half as many bits."""
    direction = compiled.direction
    short = shortened(direction.costs, direction.incumbent.cost)
    return 2 * short.dropped_bits <= compiled.short.dropped_bits


def _close_rounding_gap(rounded: "WideningSearch", settings: SearchSettings) -> None:
    """Find the optimum at the true costs, once that at the rounded ones is known."""
    from polyrep.solvers.beams import WideningSearch

    direction = rounded.direction
    if direction.costs.intervals and _settle_near_ties(rounded, settings):
        return
    if direction.costs.dismounts or direction.costs.intervals:
        # `LabelSetting` knows neither, so the compiled search's kernels run as Python.
        memory = rounded.memory - rounded.bound.nbytes
        WideningSearch(direction, ShortCosts(direction.costs), memory, settings).run()
        return

    bound = rounded.bound
    while bound.next_effort(rounded.memory) <= _PYTHON_SLOWDOWN * rounded.proof_effort:
        rounded.tighten()

    def bounds_ahead(site: int) -> list[list[int]]:
        """Costs were rounded down, so their bounds hold for the true costs, once shifted back."""
        bound.move_to(site)
        from_site = bound.to_go[:, site - bound.network.stage_start[site] :]
        shifted: list[list[int]] = (from_site.astype(object) << rounded.short.dropped_bits).tolist()
        return shifted

    label_bytes = _PYTHON_LABEL_BYTES + _PYTHON_PART_BYTES * len(direction.costs.parts)
    max_held = (rounded.memory - bound.nbytes) // label_bytes
    _search_in_python(direction, sys.maxsize, bounds_ahead, max_held)


def _settle_near_ties(rounded: "WideningSearch", settings: SearchSettings) -> bool:
    """With interval costs: try, at the true costs, each plan that rounding may have misjudged.

    This proves the optimum and finds the latest plan (proofs/interval-search.md, "Long numbers").
    Returns False if there are too many such plans. The search then runs in unbounded integers.
    """
    from polyrep.search.store import Store
    from polyrep.search.tied_passes import TiedPass

    incumbent = rounded.direction.incumbent
    bound = rounded.bound
    # Rounding takes less than 1 from each cost that a plan pays.
    most_terms = (2 * len(incumbent.plans) + 1) * (incumbent.instance.horizon + 1)
    network = bound.network._replace(dominance_margin=most_terms)
    store = Store(network, rounded.memory - bound.nbytes, settings)
    ceiling = (incumbent.cost >> rounded.short.dropped_bits) * SCALE
    max_effort = _PYTHON_SLOWDOWN * (rounded.effort + settings.least_tie_effort)
    near_ties = TiedPass(store, bound, ceiling, max_effort, incumbent.check)
    slots = near_ties.finalists()
    replanning = len(incumbent.plans) * len(incumbent.occasions) * settings.replanning_effort
    if slots is None or len(slots) * replanning > max_effort:
        return False
    incumbent.offer_latest(map(near_ties.usable_steps, slots))
    incumbent.raise_bound(incumbent.cost)
    incumbent.is_latest = True
    return True
