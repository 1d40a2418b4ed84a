"""A cheapest plan of an instance with side constraints (proofs/variants.md).

1. The instance is solved without them, which is fast. That optimum is a lower bound, and it is the
   answer if its plan happens to keep the side constraints.
2. A large instance gets a good plan from the local search of `annealing`, and a Lagrangian bound.
3. An exact method closes the gap. The search of `oracle.constrained` is quicker to start, and
   branch-and-cut reaches further. So a small instance goes to the search, and on to the tree if its
   passes grow long. A large one goes to the tree at once. If the user has asked for the search, it
   runs to its end, with the local search between its long passes.
4. The plan is made as late as its cost allows, as `ties` does for other instances.
"""

from math import inf
from typing import TYPE_CHECKING, NoReturn

from polyrep.lp.row_multipliers import approximate_multipliers, lp_multipliers, require_point
from polyrep.oracle.constrained.bound import MAX_TABLE, RowBound
from polyrep.oracle.constrained.conflict import feasible_point
from polyrep.oracle.constrained.program import program_of
from polyrep.oracle.constrained.search import RowSearch
from polyrep.problem.instance import Instance
from polyrep.problem.model import Model
from polyrep.problem.points import schedule_at
from polyrep.problem.schedule import Schedule
from polyrep.runtime.errors import CrossCheckError, InputError, LimitReached
from polyrep.runtime.limits import Budget, stoppable
from polyrep.solvers.constrained.latest import column_costs, latest_cheapest
from polyrep.solvers.constrained.relaxed import Relaxed
from polyrep.solvers.constrained.settings import CONSTRAINED_SETTINGS, ConstrainedSettings
from polyrep.solvers.postponing import postponed
from polyrep.solvers.solution import Incumbent, Solution

if TYPE_CHECKING:
    from polyrep.solvers.annealing.search import Annealing


# Once it is proved that there is no plan, the search gets so long to name the rows in conflict.
_SECONDS_TO_EXPLAIN = 5


def solve_with_rows(
    instance: Instance,
    budget: Budget,
    memory: int,
    settings: ConstrainedSettings = CONSTRAINED_SETTINGS,
    may_use_tree: bool = False,
) -> Solution:
    """`solve` for an instance with side constraints. The memory is in bytes.

    Raises `LimitReached` if a limit comes before any schedule that keeps them.
    """
    solver = _Solver(instance, budget, memory, settings)
    with stoppable() as stop:
        solver.run(may_use_tree)
    stopped_by = stop.reason
    found = solver.found
    relaxed = solver.relaxed

    if found.point is None:
        raise LimitReached(
            str(stopped_by), "no schedule that keeps the side constraints was found yet"
        )
    schedule = schedule_at(instance, found.point)
    unit = relaxed.scaled_costs.unit
    bound = found.bound * unit
    if not (schedule.is_feasible and bound <= schedule.cost == found.cost * unit):
        raise CrossCheckError("the solver's plan or bound fails its exact check")

    # The latest cheapest plan without the side constraints is also that with them, if it stands.
    is_latest = False
    if relaxed.is_latest and (unconstrained := Schedule(instance, relaxed.plans)).is_feasible:
        schedule = unconstrained
        is_latest = True
    if not is_latest:
        schedule = postponed(schedule, Budget(0) if stopped_by else budget)
        if not stopped_by:
            with stoppable():
                schedule, is_latest = latest_cheapest(schedule, found.multipliers, budget, settings)

    status = "optimal" if schedule.cost == bound else str(stopped_by)
    if tree := solver.tree:
        method = "branch-and-cut"
        seconds = budget.elapsed
        return Solution(
            schedule, bound, status, method, tree.nodes, seconds, is_latest, tree.families
        )
    labels = relaxed.nodes + found.label_count
    return Solution(schedule, bound, status, "search", labels, budget.elapsed, is_latest)


class _Solver:
    """The stages of one solve. They all improve `found`, which holds whenever work stops."""

    def __init__(
        self, instance: Instance, budget: Budget, memory: int, settings: ConstrainedSettings
    ) -> None:
        self._instance = instance
        self._budget = budget
        self._memory = memory
        self._settings = settings
        self._program = program_of(instance)
        self._annealing: Annealing | None = None
        self.tree: Incumbent | None = None  # if branch-and-cut has run
        self.relaxed = Relaxed(instance)
        self._costs = column_costs(self.relaxed.scaled_costs)
        self.found = RowSearch(self._program, self._costs, lp_multipliers, settings.oracle)

    def run(self, may_use_tree: bool) -> None:
        """Go on until the bound meets the cost, or raise `LimitReached`."""
        settings = self._settings
        size = len(self._instance.components) * self._program.size
        if size <= settings.max_small_size:
            self._solve_relaxed(inf)
            if may_use_tree:
                self._search(settings.labels_before_tree)
        else:
            is_put_off = self._solve_relaxed(settings.first_labels) == "size limit"
            if is_put_off and self.found.point is not None:
                # Its best plan keeps the side constraints, so its optimum may well do so too.
                self._solve_relaxed(inf)
                is_put_off = False
            self._anneal(1)
            self._raise_bound()
            self._anneal(min(size**2 // settings.size_per_run**2, settings.most_runs))
            # The optimum without the side constraints costs at most as much as the plan at hand.
            if is_put_off and self.relaxed.cost > self.found.bound:
                self._solve_relaxed(inf)
        if may_use_tree:
            self._branch_and_cut()
        else:
            self._search(inf)

    def _check(self) -> None:
        """Show the progress, and stop if the time is up."""
        found = self.found
        unit = self.relaxed.scaled_costs.unit
        plan = (
            "no plan yet" if found.point is None else f"best plan {float(found.cost * unit):.10g}"
        )
        text = f"{plan}, bound {float(found.bound * unit):.10g}"
        if self._annealing:
            text += f", {self._annealing.run_count:,} runs of local search"
        self._budget.check(text)

    def _solve_relaxed(self, max_labels: float) -> str | None:
        """Take the bound without the side constraints, and that plan too if it keeps them."""
        relaxed = self.relaxed
        stopped_by = relaxed.solve(self._budget, self._memory, self._settings, max_labels)
        relaxed.offer_baseline()
        self.found.bound = max(self.found.bound, relaxed.bound)
        schedule = Schedule(self._instance, relaxed.plans)
        if schedule.is_feasible:
            self.found.offer(_point_of(schedule))
        if stopped_by == "interrupted":
            raise KeyboardInterrupt
        return stopped_by

    def _anneal(self, patience: int) -> None:
        """Run the local search until so many runs in a row have failed, and once if that is 1."""
        if self.found.is_finished:
            return
        self._check()
        if self._annealing is None:
            # Small instances never get here, and need not load the compiled code.
            from polyrep.solvers.annealing.search import Annealing

            hint = Schedule(self._instance, self.relaxed.plans)
            self._annealing = Annealing(self._instance, hint, self._settings.annealing)
        failures = 0
        while failures < patience:
            failures += 1
            for point in self._annealing.run(self._budget):
                cost_before = self.found.cost
                self.found.offer(point)
                if self.found.is_finished:
                    return
                if self.found.cost < cost_before and patience > 1:
                    failures = 0
                self._check()
            self._check()
            if self.found.point is None and failures >= self._settings.runs_without_plan:
                return

    def _raise_bound(self) -> None:
        """Take the Lagrangian bound with the multipliers of a first-order method."""
        found = self.found
        if found.is_finished or RowBound.table_size(self._program) > MAX_TABLE:
            return
        found.multipliers = approximate_multipliers(self._program, self._costs, self._budget)
        bound = RowBound(self._program, self._costs, found.multipliers).at_start
        found.bound = max(found.bound, min(bound, found.cost))

    def _search(self, max_labels: float) -> None:
        """Run the exact search to its end, or until a pass ends with more labels in all."""
        found = self.found
        if not found.is_finished:
            self._check()
            for number, _ in enumerate(found.passes(self._budget, self._memory), 1):
                if found.label_count > max_labels:
                    return
                runs = found.label_count // self._settings.labels_per_run
                if runs:
                    self._anneal(min(runs, self._settings.most_runs))
                # The second pass has the LP's multipliers, and may well find a plan.
                if found.point is None and number > 1:
                    # Looking for any plan at all is easier, and leaves one to return at a limit.
                    found.offer(self._any_point())
                if found.is_finished:
                    break
                self._check()
        if found.point is None:
            self._any_point()  # raises, and says why

    def _branch_and_cut(self) -> None:
        """Run the tree to its end, from the plan and the bound so far."""
        found = self.found
        if not found.is_finished:
            from polyrep.cuts.pool import named
            from polyrep.cuts.separators import TREE_SEPARATORS
            from polyrep.solvers.branch_and_cut import branch_and_cut
            from polyrep.solvers.tree.incumbent import ConstrainedIncumbent

            self._check()
            tree = ConstrainedIncumbent(self._instance, self._budget)
            if found.point is not None:
                tree.offer_point(found.point)
            tree.raise_bound(found.bound)
            self.tree = tree
            try:
                branch_and_cut(tree, named(TREE_SEPARATORS, self.relaxed.instance), self._memory)
            finally:
                if tree.point is not None:
                    found.offer(tree.point)
                found.bound = max(found.bound, tree.bound)
        if found.point is None:
            refuse_as_infeasible(self._instance, self._budget)

    def _any_point(self) -> int:
        return feasible_point(self._instance, self._budget, lp_multipliers, self._settings.oracle)


def refuse_as_infeasible(instance: Instance, budget: Budget) -> NoReturn:
    """Raise the error for an instance that is proved to have no plan, with the cause if quick."""
    with stoppable() as stop:
        require_point(instance, budget.share(1, at_most=_SECONDS_TO_EXPLAIN))
    if not stop.reason:
        raise CrossCheckError("the search has a plan where it was proved that none exists")
    raise InputError("there is no schedule that keeps the side constraints")


def _point_of(schedule: Schedule) -> int:
    column_of = Model(schedule.instance).column
    return sum(1 << column_of[variable] for variable in schedule.point)
