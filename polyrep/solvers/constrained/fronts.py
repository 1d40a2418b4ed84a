"""The Pareto fronts of an instance with side constraints (proofs/variants.md, "Fronts").

`fronts` does the same for every other instance, and `pareto` chooses between the two.
"""

from collections.abc import Sequence
from dataclasses import replace
from operator import mul

from polyrep.lp.row_multipliers import lp_multipliers
from polyrep.oracle.constrained.bound import RowBound
from polyrep.oracle.constrained.conflict import any_point, feasible_point
from polyrep.oracle.constrained.passes import ColumnPass
from polyrep.oracle.constrained.program import ProgramRow, program_of
from polyrep.oracle.constrained.search import RowSearch, beam_widths
from polyrep.oracle.settings import ORACLE_SETTINGS, OracleSettings
from polyrep.problem.costs import ScaledCosts
from polyrep.problem.instance import Instance
from polyrep.problem.points import schedule_at
from polyrep.problem.schedule import Schedule
from polyrep.runtime.limits import Budget
from polyrep.solvers.constrained.latest import column_costs

# A plan's scaled cost and its *loss*, both to be small. The loss is the number of occasions, or
# the weighted life by which the parts fall short of new ones at the end.
Outcome = tuple[int, int]


class RowFrontSearch:
    """The search for the nondominated outcomes. Call `run`.

    With `life_weights`, one for each part, the loss is in life, and without them in occasions.

    Attributes
    ----------
    plans
        By rising cost, the plans that no other found so far beats.
    """

    def __init__(
        self,
        instance: Instance,
        life_weights: Sequence[int] | None,
        memory: int,
        budget: Budget,
        settings: OracleSettings = ORACLE_SETTINGS,
    ) -> None:
        self._instance = instance
        self._life_weights = life_weights
        self._memory = memory
        self._budget = budget
        self._settings = settings
        self._costs = column_costs(ScaledCosts.of(instance))
        self._proved_below = 0  # the front is complete below this cost
        self.plans: dict[Outcome, Schedule] = {}

    def proved_outcomes(self) -> set[Outcome]:
        """Those of the `plans` that are known to be on the true front."""
        return {(cost, loss) for cost, loss in self.plans if cost < self._proved_below}

    def run(self) -> None:
        """Search to the end, or raise `LimitReached`."""
        # If there is no schedule, this raises the error that says why.
        feasible_point(self._instance, self._budget, lp_multipliers, self._settings)
        if self._life_weights is None:
            self._against_occasions()
        else:
            self._against_life(self._life_weights)

    def _against_occasions(self) -> None:
        """The epsilon-constraint method: each plan must have fewer occasions than the last."""
        program = program_of(self._instance)
        # A unit of cost outweighs all occasions together, so these only break ties.
        cost_factor = program.horizon + 1
        costs = [cost * cost_factor for cost in self._costs]
        for column in program.z_columns:
            costs[column] += 1

        most_occasions = program.horizon
        while most_occasions >= 0:
            self._budget.check(f"points so far: {len(self.plans):,}")
            limit = ProgramRow(dict.fromkeys(program.z_columns, -1), -most_occasions)
            limited = replace(program, rows=[*program.rows, limit])
            point = any_point(limited, self._budget, lp_multipliers, self._memory, self._settings)
            if point is None:
                return
            search = RowSearch(limited, costs, lp_multipliers, self._settings)
            search.offer(point)
            search.run(self._budget, self._memory)
            assert search.point is not None
            cost, occasions = divmod(search.cost, cost_factor)
            self.plans[cost, occasions] = schedule_at(self._instance, search.point)
            self._proved_below = cost + 1
            most_occasions = occasions - 1

    def _against_life(self, life_weights: Sequence[int]) -> None:
        """A pass that values the life left ends with the whole front, given a wide enough beam."""
        program = program_of(self._instance)
        bound = RowBound(program, self._costs, lp_multipliers(program, self._costs, self._budget))
        life_if_new = sum(map(mul, life_weights, self._instance.lives))
        ceiling = sum(self._costs)
        for width in beam_widths(program, self._memory, self._settings):
            self._budget.check(f"points so far: {len(self.plans):,}; beam {width:,}")
            current = ColumnPass(
                program,
                self._costs,
                bound,
                width,
                ceiling,
                values_life_left=True,
                settings=self._settings,
            )
            labels = current.run(self._budget)
            for label, lives in enumerate(current.lives_left(labels)):
                outcome = (labels.cost(label), life_if_new - sum(map(mul, life_weights, lives)))
                if not any(_is_no_worse(known, outcome) for known in self.plans):
                    self._add(outcome, schedule_at(self._instance, current.point(label)))
            self._proved_below = max(self._proved_below, current.complete_below)
            # A plan without any loss beats every dearer one.
            ceiling = min((cost for cost, loss in self.plans if loss == 0), default=ceiling)
            if self._proved_below > ceiling:
                return

    def _add(self, outcome: Outcome, plan: Schedule) -> None:
        """Add a plan, and drop those that it beats."""
        kept = {old: self.plans[old] for old in self.plans if not _is_no_worse(outcome, old)}
        kept[outcome] = plan
        self.plans = dict(sorted(kept.items()))


def _is_no_worse(outcome: Outcome, other: Outcome) -> bool:
    return outcome[0] <= other[0] and outcome[1] <= other[1]
