"""What every solver returns, and the incumbent that it keeps on the way."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import ceil
from operator import add
from typing import TYPE_CHECKING, NamedTuple

from polyrep.geometry.numbers import Exact
from polyrep.problem.costs import ScaledCosts
from polyrep.problem.instance import Instance, nesting_of
from polyrep.problem.plans import (
    at_limits,
    cheapest_plan,
    is_later,
    latest_plan,
    latest_plan_by_age,
)
from polyrep.problem.points import is_feasible_point, rows_of, steps_of
from polyrep.problem.schedule import Schedule
from polyrep.runtime.errors import CrossCheckError
from polyrep.runtime.limits import Budget
from polyrep.runtime.shown import Plotted, Shown
from polyrep.solvers.baseline import baseline_plans

if TYPE_CHECKING:
    from polyrep.cuts.pool import FamilyWork
    from polyrep.search.bounds import LagrangianBound

Plans = Sequence[Sequence[int]]  # for each part, the steps at which it is replaced


@dataclass(frozen=True, repr=False)
class Solution(Shown, Plotted):
    """A feasible schedule, and a proved bound below which no schedule costs.

    Attributes
    ----------
    schedule
        The best schedule found.
    cost
        Its cost.
    bound
        No schedule costs less.
    status
        `optimal` exactly if cost and bound meet, and otherwise what stopped the search.
    baseline
        The schedule that `saving` is measured against.
    method
        `search` or `branch-and-cut`.
    nodes
        The number of the tree's nodes or the search's labels.
    seconds
        The time taken.
    is_latest
        Whether the schedule is proved to be the latest of the cheapest ones, as `solve` defines it.
    families
        What each separator of branch-and-cut cost and gave.

    Examples
    --------
    >>> from polyrep import solve
    >>> solution = solve(Instance(lives=[2, 3], horizon=8))
    >>> solution.is_optimal, int(solution.cost), solution.baseline.occasions
    (True, 11, (2, 3, 4, 6, 8))
    """

    schedule: Schedule
    bound: Fraction
    status: str
    method: str
    nodes: int
    seconds: float
    is_latest: bool = False
    families: tuple["FamilyWork", ...] = ()

    @property
    def cost(self) -> Fraction:
        return self.schedule.cost

    @property
    def is_optimal(self) -> bool:
        return self.status == "optimal"

    @property
    def gap(self) -> Fraction:
        """The share of the cost that a better plan might still save."""
        return (self.cost - self.bound) / abs(self.cost) if self.cost else Fraction()

    @cached_property
    def baseline(self) -> Schedule:
        """Each part at its limit, or at the last step before it that has no prohibitive cost."""
        instance = self.schedule.instance
        costs = ScaledCosts.of(instance)
        scaled_cost = int(self.cost / costs.unit) + costs.prepaid
        return Schedule(instance, baseline_plans(instance, costs, scaled_cost))

    @cached_property
    def saving(self) -> Fraction:
        """What the plan saves against the `baseline`."""
        return self.baseline.cost - self.cost


class SearchRecord(NamedTuple):
    """What the compiled search has built and spent, for the choice among plans of equal cost.

    Attributes
    ----------
    bound
        Its Lagrangian bound, for reuse. None if that was for other costs, or for reversed time.
    effort, proof_effort
        That of all its work, and that of the labels in the pass that proved the optimum. Both are
        in the nanoseconds of `SearchSettings`.
    """

    bound: "LagrangianBound | None" = None
    effort: float = 0
    proof_effort: float = 0


class Incumbent:
    """The best plan and the best bound so far, in scaled costs. Both hold whenever work stops.

    Solvers *offer* it plans, and it keeps the better ones.

    Parameters
    ----------
    instance, budget
        The problem, and the time limit that `check` enforces.
    keeps_ties
        Whether the latest of the cheapest plans will be sought afterwards. The search's Lagrangian
        bound must then stay valid for the plans that cost as much as the best.

    Attributes
    ----------
    bound
        No plan costs less.
    nodes, families, is_latest
        As in `Solution`.
    search_record
        What the compiled search has left, if it has run.
    """

    def __init__(self, instance: Instance, budget: Budget, keeps_ties: bool = False) -> None:
        self.instance = instance
        self.budget = budget
        self.keeps_ties = keeps_ties
        self.scaled_costs = ScaledCosts.of(instance)
        self.bound = 0
        self.nodes = 0
        self.families: tuple[FamilyWork, ...] = ()
        self.is_latest = False
        self.search_record = SearchRecord()
        self._at_limits: Plans = at_limits(instance).steps
        # One attribute for the cost and the plans, so that Ctrl-C cannot fall between the two.
        self._best: tuple[int, Plans]
        self._best = (self.scaled_costs.total(instance, self._at_limits), self._at_limits)

    @property
    def cost(self) -> int:
        return self._best[0]

    @property
    def plans(self) -> Plans:
        return self._best[1]

    @property
    def occasions(self) -> list[int]:
        """The steps at which some part is replaced."""
        return sorted({step for plan in self.plans for step in plan})

    @property
    def has_plan(self) -> bool:
        """Without side constraints, there is one from the start."""
        return True

    @property
    def is_at_limits(self) -> bool:
        """Whether the first plan still stands, in which each part waits as long as it can."""
        return self.plans is self._at_limits

    @property
    def is_optimal(self) -> bool:
        """Whether the bound has met the cost."""
        return self.bound >= self.cost

    def offer(self, occasions: Sequence[int]) -> None:
        """Offer each part's cheapest plan on these occasions, if all parts have one.

        Without dismounting, that is the best use of the occasions.
        """
        plans = []
        for part in range(len(self.instance.components)):
            plan = self._cheapest_plan(part, occasions)
            if plan is None:
                return
            plans.append(plan)
        self.offer_plans(plans)

    def _cheapest_plan(self, part: int, occasions: Sequence[int]) -> list[int] | None:
        component = self.instance.components[part]
        costs = self.scaled_costs.parts[part]
        if by_age := self.scaled_costs.intervals_of(part):
            cost_at = {step: costs[step - 1] for step in occasions}
            return latest_plan_by_age(component, cost_at, by_age, self.instance.horizon)
        plan = cheapest_plan(component, costs, occasions)
        return None if plan is None else plan.steps

    def offer_plans(self, plans: Plans) -> None:
        """Keep the parts' feasible plans if they are cheaper."""
        cost = self.scaled_costs.total(self.instance, plans)
        if cost < self.cost:
            self._best = (cost, plans)

    def offer_point(self, point: int) -> None:
        """Keep a 0/1 point, as a bit mask of the model's columns, if it is feasible and cheaper."""
        if is_feasible_point(self.instance, point):
            part_count = len(self.instance.components)
            self.offer_plans([steps_of(row) for row in rows_of(self.instance, point)[:part_count]])

    def offer_tied(self, plans: Plans) -> None:
        """Keep the parts' feasible plans if they are cheaper, or as cheap and later."""
        cost = self.scaled_costs.total(self.instance, plans)
        if cost < self.cost or (cost == self.cost and is_later(plans, self.plans)):
            self._best = (cost, plans)

    def offer_latest(self, choices: Iterable[Plans]) -> None:
        """Offer the latest cheapest plan of each choice, which lists each part's usable steps."""
        horizon = self.instance.horizon
        own_costs = _own_costs(self.instance, self.scaled_costs)
        for usable_steps in choices:
            self.budget.check()
            plans = []
            for i, part in enumerate(self.instance.components):
                cost_at = {step: own_costs[i][step - 1] for step in usable_steps[i]}
                if by_age := self.scaled_costs.intervals_of(i):
                    plan = latest_plan_by_age(part, cost_at, by_age, horizon)
                    assert plan is not None
                else:
                    plan = latest_plan(part, cost_at, horizon)
                plans.append(plan)
            self.offer_tied(plans)

    def offer_baseline(self) -> None:
        """Make even a search that was stopped at once no worse than its baseline."""
        # The baseline avoids costs that are prohibitive beside the plan's, so it may change again.
        cost_before = None
        while not self.is_optimal and cost_before != self.cost:
            cost_before = self.cost
            self.offer_plans(baseline_plans(self.instance, self.scaled_costs, self.cost))

    def raise_bound(self, bound: Exact) -> None:
        """Take a bound that holds for every plan that beats the incumbent."""
        self.bound = max(self.bound, min(ceil(bound), self.cost))

    def check(self) -> None:
        """Show the progress, and stop if the time is up."""
        cost = float(self.scaled_costs.true_cost(self.cost))
        bound = float(self.scaled_costs.true_cost(self.bound))
        self.budget.check(f"best plan {cost:.10g}, bound {bound:.10g}, {self.nodes:,} nodes")

    def solution(self, method: str, stopped_by: str | None) -> Solution:
        """The result in true costs, after an exact check of the plan and its cost."""
        self.offer_baseline()
        schedule = Schedule(self.instance, self.plans)
        cost = self.scaled_costs.true_cost(self.cost)
        bound = self.scaled_costs.true_cost(self.bound)
        if not (schedule.is_feasible and bound <= schedule.cost == cost):
            raise CrossCheckError("the solver's plan or bound fails its exact check")
        if not (self.is_optimal or stopped_by):
            raise CrossCheckError("the solver ended without closing the gap")
        return Solution(
            schedule=schedule,
            bound=bound,
            status="optimal" if self.is_optimal else str(stopped_by),
            method=method,
            nodes=self.nodes,
            seconds=self.budget.elapsed,
            is_latest=self.is_latest,
            families=self.families,
        )


def _own_costs(instance: Instance, costs: ScaledCosts) -> list[Sequence[int]]:
    """What each part pays alone: its replacement, and its dismounting unless others require it."""
    rows = list(costs.parts)
    if costs.dismounts:
        for part in set(range(len(rows))).difference(nesting_of(instance).required):
            rows[part] = list(map(add, rows[part], costs.dismounts[part]))
    return rows
