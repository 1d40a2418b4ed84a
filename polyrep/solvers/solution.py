"""What every solver returns, and the incumbent that it keeps on the way."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import ceil

from polyrep.geometry.numbers import Exact
from polyrep.problem.costs import Weights
from polyrep.problem.instance import Instance
from polyrep.problem.plans import at_limits, cheapest_plan
from polyrep.problem.schedule import Schedule
from polyrep.runtime.errors import CrossCheckError
from polyrep.runtime.limits import Budget
from polyrep.runtime.shown import Plotted, Shown


@dataclass(frozen=True, repr=False)
class Solution(Shown, Plotted):
    """A feasible schedule, and a proved `bound` below which no schedule costs.

    `status` is `optimal` exactly if the two meet; otherwise it says what stopped the search.
    `nodes` counts the tree's nodes or the search's labels.
    """

    schedule: Schedule
    bound: Fraction
    status: str
    method: str
    nodes: int
    seconds: float

    @property
    def cost(self) -> Fraction:
        return self.schedule.cost

    @property
    def is_optimal(self) -> bool:
        return self.status == "optimal"

    @property
    def gap(self) -> Fraction:
        """The share of the cost that a better plan might still save."""
        return (self.cost - self.bound) / self.cost if self.cost else Fraction()

    @cached_property
    def saving(self) -> Fraction:
        """What the plan saves against replacing each part at its limit."""
        return at_limits(self.schedule.instance).cost - self.cost


class Incumbent:
    """The best plan and the best bound so far, in weights. It is sound whenever work stops."""

    def __init__(self, instance: Instance, budget: Budget) -> None:
        self.instance = instance
        self.budget = budget
        self.weights = Weights.of(instance)
        self.nodes = 0
        self.bound = 0
        plans: Sequence[Sequence[int]] = at_limits(instance).steps
        self._best = self.weights.total(instance, plans), plans

    @property
    def weight(self) -> int:
        return self._best[0]

    @property
    def occasions(self) -> list[int]:
        return sorted({step for plan in self._best[1] for step in plan})

    @property
    def is_closed(self) -> bool:
        return self.bound >= self.weight

    def offer(self, occasions: Sequence[int]) -> None:
        """Offer each part's cheapest plan on these occasions: the best, if no part is nested."""
        plans = []
        for part, row in zip(self.instance.components, self.weights.parts, strict=True):
            if (plan := cheapest_plan(part, row, occasions)) is None:
                return
            plans.append(plan.steps)
        self.offer_plans(plans)

    def offer_plans(self, plans: Sequence[Sequence[int]]) -> None:
        """Keep the parts' feasible plans if they beat the incumbent."""
        if (weight := self.weights.total(self.instance, plans)) < self.weight:
            self._best = weight, plans

    def raise_bound(self, bound: Exact) -> None:
        """`bound` must hold for every plan that beats the incumbent."""
        self.bound = max(self.bound, min(ceil(bound), self.weight))

    def check(self) -> None:
        """Show the progress, and stop if the time is up."""
        cost, bound = (float(value * self.weights.unit) for value in (self.weight, self.bound))
        self.budget.check(f"best plan {cost:.10g}, bound {bound:.10g}, {self.nodes:,} nodes")

    def solution(self, method: str, stopped_by: str | None) -> Solution:
        schedule, unit = Schedule(self.instance, self._best[1]), self.weights.unit
        if not (schedule.is_feasible and self.bound * unit <= schedule.cost == self.weight * unit):
            raise CrossCheckError("the solver's plan or bound fails its exact check")
        if not (self.is_closed or stopped_by):
            raise CrossCheckError("the solver ended without closing the gap")
        status = "optimal" if self.is_closed else str(stopped_by)
        return Solution(
            schedule, self.bound * unit, status, method, self.nodes, self.budget.elapsed
        )
