"""The search for a complete Pareto front of cost against a second measure (proofs/dismounting.md).

The second measure is turned into a *loss*, which is to be small like the cost: the number of
occasions, or the weighted life that is left at the end, counted down from the most possible.

This follows the two-phase method for problems with two objectives (Ulungu and Teghem, 1995). Sort
the plans found so far by cost. Two neighbours, say of cost and loss (100, 5) and (130, 3), leave
room for new points up to their *corner* (129, 4), which is also known as a local nadir point.

A pass of the compiled search at some *rate* minimises the price `cost + rate * loss`. It finds
every point of the front that is priced below what it proves. So a corner that is priced below that
is *cleared*: no new point is left there. The front is complete when all corners are cleared. Any
rate gives a valid proof. The slope of the front's convex hull below the corner gives a quick one.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from math import floor
from typing import NamedTuple

import numpy as np

from polyrep.oracle.cost_split import SCALE
from polyrep.oracle.known_variants import DEADLINE_VARIANTS, refuse_unknown_variants
from polyrep.problem.component import Component
from polyrep.problem.costs import ScaledCosts
from polyrep.problem.feasibility import require_schedule
from polyrep.problem.instance import Instance
from polyrep.problem.plans import greedy_plan, latest_steps
from polyrep.problem.schedule import Schedule
from polyrep.runtime.arrays import Array
from polyrep.runtime.limits import Budget
from polyrep.search.bounds import LagrangianBound
from polyrep.search.menus import OCCASION_COUNT, OPTION_SIZE
from polyrep.search.network import cheapest_plans, network_of
from polyrep.search.passes import Pass
from polyrep.search.settings import DEFAULT_SETTINGS, SearchSettings
from polyrep.search.store import Store


class Outcome(NamedTuple):
    """A scaled cost and a loss."""

    cost: int
    loss: int


class Corner(NamedTuple):
    """The worst outcome that would be new between two neighbours, and the rate to clear it at."""

    outcome: Outcome
    rate: Fraction


class FrontSearch:
    """`plans` holds the plans that no other found so far beats, by rising cost. `run` completes it.

    With `life_weights`, one for each part, the loss is in remaining life. Without them it is in
    occasions. `once_at_end` is as in `pareto`, and `memory` is in bytes.
    """

    def __init__(
        self,
        instance: Instance,
        life_weights: Sequence[int] | None,
        once_at_end: bool,
        memory: int,
        budget: Budget,
        settings: SearchSettings = DEFAULT_SETTINGS,
    ) -> None:
        refuse_unknown_variants(instance, DEADLINE_VARIANTS, "the search")
        require_schedule(instance)
        self._instance = instance
        self._life_weights = life_weights
        self._memory = settings.usable_memory(memory)
        self._budget = budget
        self._settings = settings
        self._costs = ScaledCosts.of(instance)
        self._network = network_of(
            instance,
            self._costs,
            counts_occasions=life_weights is None,
            counts_life_left=life_weights is not None,
            once_at_end=once_at_end,
            settings=settings,
        )
        self._store = Store(self._network, self._memory, settings)
        self._width = settings.first_front_width

        # By rate: the Lagrangian bound, the effort of the last pass, and the price below which
        # every plan is matched by one of `plans`.
        self._bounds: dict[Fraction, LagrangianBound] = {}
        self._last_efforts: dict[Fraction, float] = {}
        self._complete_below: dict[Fraction, int] = {}

        least_loss = Schedule(instance, self._plans_of_least_loss())
        self._most_life_left = list(least_loss.remaining_lives.values())
        self._life_left = [self._life_left_by_site(part) for part in instance.components]
        self._losses = self._loss_table()
        self.plans: dict[Outcome, Schedule] = {}
        self._outcomes: list[Outcome] = []  # the keys of `plans`, for bisection
        self._offer(least_loss)

    def run(self) -> None:
        """Search until the front is complete, or raise `LimitReached`.

        Each rate that has a corner to clear gets one pass. Then the beam is widened.
        """
        tried_rates: set[Fraction] = set()
        while corners := self._uncleared_corners():
            untried = [corner.rate for corner in corners if corner.rate not in tried_rates]
            if not untried:
                self._width *= self._settings.beam_growth
                tried_rates.clear()
                continue
            rate = untried[0]
            tried_rates.add(rate)
            ceiling = max(_price(corner.outcome, rate) for corner in corners if corner.rate == rate)
            self._run_pass(rate, ceiling)

    def proved_outcomes(self) -> set[Outcome]:
        """Those that are known to be on the true front: both corners beside them are cleared."""
        # Corner k lies before outcome k. Nothing lies after the last, as no plan has less loss.
        is_cleared = [*map(self._is_cleared, self._corners()), True]
        return {
            outcome
            for k, outcome in enumerate(self._outcomes)
            if is_cleared[k] and is_cleared[k + 1]
        }

    # The losses.

    def _plans_of_least_loss(self) -> Iterator[Sequence[int]]:
        """Each part's plan at the far end of the front, at whatever cost."""
        instance = self._instance
        horizon = instance.horizon
        fewest_occasions = latest_steps(instance, instance.components, instance.fixed_steps)
        last_allowed = self._network.steps[1 : self._network.end][-1:].tolist()  # or none
        for part in instance.components:
            if self._life_weights is None:
                yield greedy_plan(part, fewest_occasions, horizon) or ()
            elif not self._network.once_at_end:
                yield [*latest_steps(instance, [part]), *last_allowed]
            elif part.life >= horizon:
                # Its one replacement is as late as its remaining life allows.
                yield [min(part.remaining_life, horizon)]
            else:
                # Whole lives back from the last step, and step 1 if the first of those is too late.
                steps = list(range(horizon, 0, -part.life))
                if steps[-1] > part.remaining_life:
                    steps.append(1)
                yield steps

    def _life_left_by_site(self, part: Component) -> list[int]:
        """Entry k is the part's life left at the end, if its deadline is k sites past the end."""
        horizon = self._instance.horizon
        site_count = len(self._network.steps) - self._network.end
        # The network cuts each life to the horizon plus 1. A part that is never replaced has its
        # deadline at the end itself, however long it would last.
        cut_off = max(0, part.life - horizon - 1)
        at_end = max(1, part.remaining_life - horizon)
        return [at_end, *[k + 1 + cut_off for k in range(1, site_count)]]

    def _loss_table(self) -> Array:
        """Entry `[i, k]` is the loss if part i ends with a deadline k sites past the end."""
        weights = self._life_weights or [0] * len(self._life_left)
        table = []
        for weight, most, by_site in zip(
            weights, self._most_life_left, self._life_left, strict=True
        ):
            table.append([weight * max(0, most - left) for left in by_site])
        greatest_loss = sum(row[0] for row in table)
        return np.array(table, np.int64 if greatest_loss < 2**62 else object)

    def _loss_of(self, plan: Schedule) -> int:
        if self._life_weights is None:
            return len(plan.occasions)
        lives = plan.remaining_lives.values()
        parts = zip(self._life_weights, self._most_life_left, lives, strict=True)
        return sum(weight * (most - left) for weight, most, left in parts)

    # The front so far, and its corners.

    def _is_matched(self, outcome: Outcome) -> bool:
        """Whether a known plan is no worse in both cost and loss."""
        place = bisect_right(self._outcomes, outcome)
        return place > 0 and self._outcomes[place - 1].loss <= outcome.loss

    def _offer(self, plan: Schedule) -> None:
        new = Outcome(self._costs.total(self._instance, plan.steps), self._loss_of(plan))
        if self._is_matched(new):
            return
        plans = {new: plan}
        for outcome, other in self.plans.items():
            if outcome.cost < new.cost or outcome.loss < new.loss:
                plans[outcome] = other
        self.plans = {outcome: plans[outcome] for outcome in sorted(plans)}
        self._outcomes = list(self.plans)

    def _corners(self) -> Iterator[Corner]:
        """The corners by rising cost. The first stands for all plans below the least known cost."""
        outcomes = self._outcomes

        def slope(a: int, b: int) -> Fraction:
            return Fraction(
                outcomes[b].cost - outcomes[a].cost, outcomes[a].loss - outcomes[b].loss
            )

        # The indices of the lower convex hull, by Andrew's monotone chain.
        hull: list[int] = []
        for k in range(len(outcomes)):
            while len(hull) > 1 and slope(hull[-2], hull[-1]) >= slope(hull[-1], k):
                hull.pop()
            hull.append(k)

        yield Corner(Outcome(outcomes[0].cost - 1, 0), rate=Fraction(0))
        for a, b in pairwise(hull):
            for cheaper, dearer in pairwise(outcomes[a : b + 1]):
                yield Corner(Outcome(dearer.cost - 1, cheaper.loss - 1), slope(a, b))

    def _is_cleared(self, corner: Corner) -> bool:
        # The first corner stands for any loss, so only the rate 0 can clear it.
        is_first = corner.rate == 0
        for rate, complete_below in self._complete_below.items():
            if (rate == 0 or not is_first) and _price(corner.outcome, rate) < complete_below:
                return True
        return False

    def _uncleared_corners(self) -> list[Corner]:
        return [corner for corner in self._corners() if not self._is_cleared(corner)]

    # The passes.

    def _run_pass(self, rate: Fraction, ceiling: int) -> None:
        """One pass at this rate and the current width. All that it finds is offered."""
        bound = self._bound_at(rate)
        # The beam has grown since the last pass at this rate, and its effort will have too.
        expected_effort = self._settings.beam_growth * self._last_efforts.get(rate, 0)
        while bound.next_effort(self._free_memory()) <= expected_effort * bound.expected_saving:
            self._store.release()  # the bound may need the last pass's memory
            bound.tighten(self._free_memory(), self._budget)

        self._store.memory = self._free_memory()
        current = Pass(self._store, bound, self._width, ceiling, self._report)
        for slot in current.run():
            self._report()
            for outcome, life_left in self._front_of_label(int(slot)):
                if not self._is_matched(outcome):
                    usable_steps = self._store.usable_steps(int(slot))
                    plans = cheapest_plans(self._instance, self._network, usable_steps, life_left)
                    self._offer(Schedule(self._instance, plans))
        self._last_efforts[rate] = current.effort
        self._complete_below[rate] = max(self._complete_below.get(rate, 0), current.complete_below)

    def _bound_at(self, rate: Fraction) -> LagrangianBound:
        """The bound on the price at this rate. Penalties are rounded down, so it stays true."""
        if rate not in self._bounds:
            # The hull has changed, so the bounds at rates that it no longer has can go.
            rates = {corner.rate for corner in self._corners()}
            self._bounds = {old: bound for old, bound in self._bounds.items() if old in rates}
            per_loss = rate * SCALE
            end_penalties = self._losses.astype(object) * per_loss.numerator // per_loss.denominator
            per_occasion = floor(per_loss) if self._network.counts_occasions else 0
            bound = LagrangianBound(self._network, per_occasion, end_penalties, self._settings)
            bound.tighten(self._free_memory(), self._budget)
            self._bounds[rate] = bound
        return self._bounds[rate]

    def _free_memory(self) -> int:
        return self._memory - sum(bound.nbytes for bound in self._bounds.values())

    def _report(self) -> None:
        self._budget.check(f"points so far: {len(self.plans):,}; beam {self._width:,}")

    def _front_of_label(self, slot: int) -> Iterator[tuple[Outcome, list[int] | None]]:
        """The front of the plans that one label at the end stands for.

        Against remaining life, each point comes with the life that each part has left. The parts
        choose their options independently, so the front is built part by part, as in the
        knapsack algorithm of Nemhauser and Ullmann (1969).
        """
        labels = self._store.labels
        state = labels.states[slot]
        if self._life_weights is None:
            yield Outcome(int(labels.costs[slot]), int(state[OCCASION_COUNT])), None
            return

        # For each point so far: its cost, its loss, and each part's sites past the end.
        costs = labels.costs[[slot]]
        losses = np.zeros(1, self._losses.dtype)
        choices = np.zeros((1, 0), np.int64)
        for part, (first, stop) in enumerate(pairwise(labels.part_columns)):
            options = state[first:stop].reshape(-1, OPTION_SIZE)
            deadlines, extra_costs = options[options[:, 0] > 0].T
            past_end = deadlines.astype(np.int64) - self._network.end
            costs = np.add.outer(costs, extra_costs).ravel()
            losses = np.add.outer(losses, self._losses[part, past_end]).ravel()
            # In the order of cost, a point stays if it has less loss than all before it.
            order = np.lexsort((losses, costs))
            least_so_far = np.minimum.accumulate(losses[order])
            kept = order[np.append(True, least_so_far[1:] < least_so_far[:-1])]
            old_points, chosen_options = np.divmod(kept, len(past_end))
            costs = costs[kept]
            losses = losses[kept]
            choices = np.column_stack([choices[old_points], past_end[chosen_options]])

        for cost, loss, choice in zip(
            costs.tolist(), losses.tolist(), choices.tolist(), strict=True
        ):
            life_left = [by_site[k] for by_site, k in zip(self._life_left, choice, strict=True)]
            yield Outcome(cost, loss), life_left


def _price(outcome: Outcome, rate: Fraction) -> int:
    """`cost + rate * loss`, in the units of `LagrangianBound` and rounded down."""
    return SCALE * outcome.cost + SCALE * rate.numerator * outcome.loss // rate.denominator
