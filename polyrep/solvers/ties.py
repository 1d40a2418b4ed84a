"""The latest of the cheapest plans, whichever method has found the optimum (proofs/ties.md).

Several plans may *tie*: cost the same. So that the answer does not depend on the method, `solve`
returns the latest of them, in the order of `is_later`. Local search (`postponing`) goes first, and
puts off all work that can wait for free. One exact search among the tied plans then proves or
improves its result.

- A small instance takes `LabelSetting` in unbounded integers, at `lexicographic_costs` (Theorem 1).
  If no cost rises, it still tries only deadlines.
- Any other takes a pass of the compiled search that keeps ties (`tied_passes`, Theorems 2 and 3).
- With side constraints, `constrained` makes one pass at lexicographic costs, with a limited beam.
  That proves its result if the beam drops no label whose bound is below the result's perturbed
  cost.

If the exact search would take too much effort, the result of the local search stands, and is not
marked as the latest. That limit, and each choice of a search, comes from the numbers of labels and
variables, and never from the clock.
"""

from collections.abc import Sequence
from math import inf
from typing import TYPE_CHECKING

from polyrep.oracle.cost_split import SCALE
from polyrep.oracle.label_setting import LabelSetting
from polyrep.problem.costs import ScaledCosts
from polyrep.problem.reductions import decision_steps
from polyrep.runtime.errors import CrossCheckError, LimitReached
from polyrep.runtime.limits import Budget, stoppable
from polyrep.search.settings import DEFAULT_SETTINGS, SearchSettings
from polyrep.search.short_costs import shortened
from polyrep.solvers.postponing import Postponing
from polyrep.solvers.search import suits_python
from polyrep.solvers.solution import Incumbent

if TYPE_CHECKING:
    from polyrep.search.tied_passes import TiedPass


def break_ties(
    incumbent: Incumbent,
    memory: int,
    is_stopped: bool,
    settings: SearchSettings = DEFAULT_SETTINGS,
) -> str | None:
    """Make the incumbent as late as the limits allow, and set its `is_latest` if that is proved.

    `is_stopped` tells that a limit or Ctrl-C has ended the solver, so that no more time is spent.
    Returns the reason if one of those ends this work, and otherwise None.
    """
    if incumbent.is_latest:
        return None
    incumbent.offer_baseline()
    if incumbent.is_at_limits:  # no plan at all is later
        incumbent.is_latest = incumbent.is_optimal
        return None

    with stoppable() as stop:
        _postpone(incumbent, Budget(0) if is_stopped else incumbent.budget)
    if is_stopped or stop.reason or not incumbent.is_optimal:
        return stop.reason

    with stoppable() as stop:
        is_latest = _find_latest_in_python(incumbent, settings)
        if not is_latest:
            is_latest = _find_latest_compiled(incumbent, settings.usable_memory(memory), settings)
        incumbent.is_latest = is_latest
    return stop.reason


def _postpone(incumbent: Incumbent, budget: Budget) -> None:
    """The local search. Its moves know no interval costs, so with those the occasions stay."""
    instance = incumbent.instance
    if incumbent.scaled_costs.intervals:
        occasions = sorted({*incumbent.occasions, *instance.fixed_steps})
        incumbent.offer_latest([[occasions] * len(instance.components)])
        return
    postponing = Postponing(instance, incumbent.scaled_costs, incumbent.plans)
    try:
        postponing.run(budget)
    finally:
        incumbent.offer_tied(postponing.plans)


def lexicographic_costs(costs: ScaledCosts, steps: Sequence[int]) -> tuple[ScaledCosts, int]:
    """Perturbed costs at which only the latest cheapest plan is optimal, and their added bits.

    Each cost is shifted up by those bits. Each variable at the `steps` then adds a power of 2 that
    is above those of all later variables together. The replacements go first, step by step; then
    the occasions; then the dismounting. Other steps cost 0, so the caller must keep plans off them.
    """
    given = costs.rows
    part_count = len(costs.parts)
    occasion_row = len(given) - 1
    variables = []
    for group in (range(part_count), [occasion_row], range(part_count, occasion_row)):
        for step in steps:
            variables += [(row, step - 1) for row in group]

    added_bits = len(variables)
    rows = [[0] * len(row) for row in given]
    for power, (row, index) in enumerate(reversed(variables)):
        rows[row][index] = (given[row][index] << added_bits) + (1 << power)
    return ScaledCosts(rows[:part_count], rows[-1], dismounts=rows[part_count:-1]), added_bits


def _find_latest_in_python(incumbent: Incumbent, settings: SearchSettings) -> bool:
    """For small instances: one more search, at lexicographic costs. Returns whether it ended."""
    instance = incumbent.instance
    costs = incumbent.scaled_costs
    steps = decision_steps(instance, costs.rises)
    if not suits_python(costs, len(steps), settings):
        return False
    perturbed, added_bits = lexicographic_costs(costs, steps)
    labels = LabelSetting(
        instance.components,
        perturbed,
        incumbent.budget,
        steps,
        instance.fixed_steps,
        only_deadlines=costs.never_rise,
    )
    labels.cost = (incumbent.cost + 1) << added_bits  # above that of every tied plan
    try:
        labels.run(settings.python_max_labels)
    except LimitReached:
        incumbent.check()  # if it was the time limit, this raises again
        return False
    incumbent.offer_latest([[labels.occasions] * len(costs.parts)])
    return True


def _find_latest_compiled(incumbent: Incumbent, memory: int, settings: SearchSettings) -> bool:
    """Run a `TiedPass`, within a share of the search's effort. Returns whether that was enough."""
    record = incumbent.search_record
    effort_left = settings.least_tie_effort + settings.tie_effort_share * record.effort
    if settings.tied_labels_per_label * record.proof_effort > effort_left:
        return False
    from polyrep.search.bounds import LagrangianBound
    from polyrep.search.network import network_of
    from polyrep.search.tied_passes import tied_pass

    incumbent.check()
    instance = incumbent.instance
    short = shortened(incumbent.scaled_costs, incumbent.cost)
    costs = short.costs if short.keeps_order else incumbent.scaled_costs
    network = (
        record.bound.network if record.bound else network_of(instance, costs, settings=settings)
    )
    pass_effort = network.stage_count * settings.stage_effort
    is_small = network.replacement_costs.size <= settings.python_max_variables
    if pass_effort > effort_left or (network.has_long_costs and not is_small):
        return False

    bound = record.bound or LagrangianBound(network, settings=settings)
    ceiling = costs.total(instance, incumbent.plans) * SCALE
    occasions = sorted({*incumbent.occasions, *instance.fixed_steps})
    while effort_left >= pass_effort:
        effort_left -= pass_effort
        # The search's own bound is as tight as pays. A new one is tightened whenever a pass has
        # spent as much as that takes, if the effort suffices for the two and for another pass.
        tightening = inf if record.bound else bound.next_effort(memory)
        is_last_try = 3 * tightening >= effort_left
        max_effort = effort_left if is_last_try else tightening
        label_memory = memory - bound.nbytes
        current = tied_pass(
            bound, occasions, ceiling, max_effort, label_memory, incumbent.check, settings
        )
        slots = current.finalists()
        if slots is not None:
            replanning = len(incumbent.plans) * len(occasions) * settings.replanning_effort
            affordable = 1 + int(effort_left // (replanning + 1))
            return _offer_finalists(incumbent, current, slots, affordable)
        if is_last_try:
            break
        effort_left -= current.effort + tightening
        del current  # the bound may need its memory
        bound.tighten(memory, incumbent.budget, ceiling)
    return False


def _offer_finalists(
    incumbent: Incumbent, finished: "TiedPass", slots: list[int], most: int
) -> bool:
    """Offer the plans of at most so many labels at the end. Returns whether those were all."""
    if not slots:
        raise CrossCheckError("the search among ties has lost the optimum")
    incumbent.offer_latest(map(finished.usable_steps, slots[:most]))
    return len(slots) <= most
