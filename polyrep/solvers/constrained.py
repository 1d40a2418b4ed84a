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

from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING, NoReturn

from polyrep.geometry.span import bits
from polyrep.lp.row_multipliers import approximate_multipliers, lp_multipliers, require_point
from polyrep.oracle.constrained.bound import MAX_TABLE, Multipliers, RowBound
from polyrep.oracle.constrained.conflict import feasible_point
from polyrep.oracle.constrained.passes import ColumnPass
from polyrep.oracle.constrained.program import program_of
from polyrep.oracle.constrained.search import RowSearch
from polyrep.oracle.settings import ORACLE_SETTINGS, OracleSettings
from polyrep.problem.component import Component
from polyrep.problem.costs import ScaledCosts
from polyrep.problem.instance import Instance
from polyrep.problem.model import Model
from polyrep.problem.points import schedule_at
from polyrep.problem.schedule import Schedule
from polyrep.runtime.errors import CrossCheckError, InputError, LimitReached
from polyrep.runtime.limits import Budget, stoppable
from polyrep.search.settings import DEFAULT_SETTINGS, SearchSettings
from polyrep.solvers.annealing.settings import ANNEALING_SETTINGS, AnnealingSettings
from polyrep.solvers.postponing import postponed
from polyrep.solvers.search import search, simple_bound
from polyrep.solvers.solution import Incumbent, Solution
from polyrep.solvers.ties import break_ties, lexicographic_costs

if TYPE_CHECKING:
    from polyrep.solvers.annealing.search import Annealing


@dataclass(frozen=True)
class ConstrainedSettings:
    """How a solve with side constraints spends its effort. None of this changes the optimum.

    Attributes
    ----------
    relaxed_share
        The share of the time limit for the instance without its side constraints.
    max_small_size
        An instance's *size* is its parts times its columns. Up to this size, the exact search goes
        first. That includes 10 parts over 130 steps, where it is often done within seconds.
    labels_before_tree
        It hands over to branch-and-cut after the pass in which it exceeds so many labels. On eight
        instances with 8 to 25 parts, the tree was far quicker wherever the search needed more.
    first_labels
        On a large instance, the search without the side constraints is put off after so many
        labels, so that there is a plan soon.
    size_per_run, labels_per_run, most_runs
        The local search hands over after some runs in a row without a better plan. On a large
        instance, their number is at first the square of `size / size_per_run`, which is 42
        for 25 parts over 100 steps. Between passes, it is the labels so far divided by
        `labels_per_run`. It is never above `most_runs`.
    runs_without_plan
        It hands over after so few if it has no plan at all, since there may be none.
    max_tied_columns
        The latest of the cheapest plans is sought exactly only up to this many columns, because
        that needs costs with one bit for each column. Beyond it, local search has to do.
    tied_labels
        The beam of that search is this number divided by the number of columns, so that its work
        is about the same for every size. A narrow beam may fail to prove that a plan is the latest.
    search, oracle, annealing
        For the search without the side constraints, for that with them, and for the local search.
    """

    relaxed_share: float = 1 / 3
    max_small_size: int = 15_000
    labels_before_tree: int = 50_000
    first_labels: int = 300_000
    size_per_run: int = 10_000
    labels_per_run: int = 50_000
    most_runs: int = 100
    runs_without_plan: int = 8
    max_tied_columns: int = 1_500
    tied_labels: int = 20_000
    search: SearchSettings = DEFAULT_SETTINGS
    oracle: OracleSettings = ORACLE_SETTINGS
    annealing: AnnealingSettings = ANNEALING_SETTINGS


CONSTRAINED_SETTINGS = ConstrainedSettings()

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


def column_costs(costs: ScaledCosts) -> list[int]:
    """The scaled cost of each column."""
    return [cost for block in costs.rows for cost in block]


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


class _Relaxed(Incumbent):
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
        self.relaxed = _Relaxed(instance)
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


def latest_cheapest(
    schedule: Schedule,
    multipliers: Multipliers | None,
    budget: Budget,
    settings: ConstrainedSettings,
) -> tuple[Schedule, bool]:
    """A cheapest schedule that is no earlier than this one, and whether it is proved the latest.

    It makes one pass with perturbed costs, under which the latest cheapest plan is the one optimum.
    """
    instance = schedule.instance
    program = program_of(instance)
    if program.size > settings.max_tied_columns:
        return schedule, False
    perturbed, shift = lexicographic_costs(ScaledCosts.of(instance), instance.steps)
    costs = column_costs(perturbed)
    if multipliers:
        # The costs are shifted by some bits, so the multipliers must be too.
        rows = [multiplier << shift for multiplier in multipliers.rows]
        links = [multiplier << shift for multiplier in multipliers.links]
        multipliers = Multipliers(rows, links)

    column_of = Model(instance).column
    best = sum(costs[column_of[variable]] for variable in schedule.point)
    bound = RowBound(program, costs, multipliers)
    width = settings.tied_labels // program.size
    later = ColumnPass(program, costs, bound, width, best - 1, settings=settings.oracle)
    if later.run(budget).size:
        point = later.point(0)
        schedule = schedule_at(instance, point)
        best = sum(costs[column] for column in bits(point))
        if not schedule.is_feasible:
            raise CrossCheckError("the latest plan fails its exact check")
    if later.complete_below >= best:
        return schedule, True
    return postponed(schedule, budget), False
