"""The incumbent under side constraints, where a plan is hard to find and may not exist."""

from polyrep.geometry.span import bits
from polyrep.problem.instance import Instance, layout_of
from polyrep.problem.points import is_feasible_point, mask_of, point_of, schedule_at
from polyrep.problem.schedule import Schedule
from polyrep.runtime.limits import Budget
from polyrep.solvers.solution import Incumbent, Plans


class ConstrainedIncumbent(Incumbent):
    """An `Incumbent` that keeps only plans that keep the side constraints.

    Until it has one, its `cost` is more than any plan costs. A bound that meets that cost proves
    that there is no plan.

    Examples
    --------
    >>> instance = Instance(lives=[2, 2], horizon=2, constraints="x[*,t] <= 1")
    >>> incumbent = ConstrainedIncumbent(instance, Budget())
    >>> incumbent.offer_plans([[2], [2]])
    >>> incumbent.schedule is None
    True
    >>> incumbent.offer_plans([[1], [2]])
    >>> incumbent.schedule.occasions
    (1, 2)
    """

    def __init__(self, instance: Instance, budget: Budget) -> None:
        super().__init__(instance, budget)
        self._column_costs = [cost for row in self.scaled_costs.rows for cost in row]
        # A side constraint may ask for an occasion or a dismounting that no replacement needs. So
        # the whole point is kept, with its cost in one attribute for the sake of Ctrl-C.
        self._best_point: tuple[int, int | None] = (self.scaled_costs.sum_of_all + 1, None)

    @property
    def cost(self) -> int:
        return self._best_point[0]

    @property
    def point(self) -> int | None:
        """The best plan as a bit mask of the model's columns, if there is one yet."""
        return self._best_point[1]

    @property
    def has_plan(self) -> bool:
        return self.point is not None

    @property
    def schedule(self) -> Schedule | None:
        return None if self.point is None else schedule_at(self.instance, self.point)

    @property
    def plans(self) -> Plans:
        schedule = self.schedule
        return schedule.steps if schedule else []

    def offer_plans(self, plans: Plans) -> None:
        occasions = {step for plan in plans for step in plan}.union(self.instance.fixed_steps)
        rows = [*plans, *layout_of(self.instance).inner_steps(plans)]
        self.offer_point(point_of(map(mask_of, rows), mask_of(occasions), self.instance.horizon))

    def offer_point(self, point: int) -> None:
        cost = sum(self._column_costs[column] for column in bits(point))
        if cost < self.cost and is_feasible_point(self.instance, point):
            self._best_point = (cost, point)

    def check(self) -> None:
        if self.has_plan:
            super().check()
            return
        bound = float(self.scaled_costs.true_cost(self.bound))
        self.budget.check(f"no plan yet, bound {bound:.10g}, {self.nodes:,} nodes")
