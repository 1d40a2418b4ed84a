"""The instance without its side constraints, whose optimum is a lower bound."""

from math import inf

from polyrep.problem.component import Component
from polyrep.problem.instance import Instance
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget, stoppable
from polyrep.solvers.constrained.settings import ConstrainedSettings
from polyrep.solvers.search import search, simple_bound
from polyrep.solvers.solution import Incumbent
from polyrep.solvers.ties import break_ties


def without_side_constraints(instance: Instance) -> Instance:
    """The same parts, steps and costs, without any variant that only adds rows.

    It lists what to keep, and not what to drop, so that it needs no word of a new such variant.
    """
    parts = [
        Component(
            part.name,
            part.life,
            part.cost,
            remaining_life=part.remaining_life,
            dismount_cost=part.dismount_cost,
            requires=part.requires,
            final_life=part.final_life,
            interval_cost=part.interval_cost,
        )
        for part in instance.components
    ]
    return Instance(
        parts,
        horizon=instance.horizon,
        occasion_cost=instance.occasion_cost,
        closed_steps=instance.closed_steps,
        fixed_steps=instance.fixed_steps,
        calendar=instance.calendar,
    )


class Relaxed(Incumbent):
    """The search's state on the instance without its side constraints."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(without_side_constraints(instance), Budget(), keeps_ties=True)
        self._max_labels = inf

    def solve(
        self, budget: Budget, memory: int, settings: ConstrainedSettings, max_labels: float = inf
    ) -> str | None:
        """Search for a share of the time that is left. It returns what stopped it, if anything."""
        self.budget = budget.share(settings.relaxed_share)
        self._max_labels = max_labels
        with stoppable() as stop:
            self.raise_bound(simple_bound(self))
            search(self, memory, settings.search)
        self._max_labels = inf
        if break_ties(self, memory, bool(stop.reason), settings.search) == "interrupted":
            return "interrupted"
        return stop.reason

    def check(self) -> None:
        """Show the bound alone, since the plan may break the side constraints."""
        bound = float(self.scaled_costs.true_cost(self.bound))
        self.budget.check(f"bound {bound:.10g} without the side constraints, {self.nodes:,} nodes")
        if self.nodes > self._max_labels:
            raise LimitReached("size limit", "the search without the side constraints is put off")
