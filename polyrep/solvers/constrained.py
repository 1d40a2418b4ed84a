"""A cheapest plan of an instance with side constraints (proofs/variants.md).

The instance is first solved without them, which is fast. That optimum is a lower bound, and it is
the answer if its plan happens to keep the side constraints. Otherwise the search of
`oracle.constrained` takes over, with multipliers from the LP. At the end, the plan is made as late
as its cost allows, as `ties` does for other instances.
"""

from dataclasses import dataclass
from fractions import Fraction

from polyrep.geometry.span import bits
from polyrep.lp.row_multipliers import lp_multipliers
from polyrep.oracle.constrained.bound import Multipliers, RowBound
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
from polyrep.runtime.errors import CrossCheckError, LimitReached
from polyrep.runtime.limits import Budget, stoppable
from polyrep.search.settings import DEFAULT_SETTINGS, SearchSettings
from polyrep.solvers.postponing import postponed
from polyrep.solvers.search import search, simple_bound
from polyrep.solvers.solution import Incumbent, Solution
from polyrep.solvers.ties import break_ties, lexicographic_costs


@dataclass(frozen=True)
class ConstrainedSettings:
    """How a solve with side constraints spends its effort. None of this changes the optimum.

    Attributes
    ----------
    relaxed_share
        The share of the time limit for the instance without its side constraints.
    max_tied_columns
        The latest of the cheapest plans is sought exactly only up to this many columns, because
        that needs costs with one bit for each column. Beyond it, local search has to do.
    tied_labels
        The beam of that search is this number divided by the number of columns, so that its work
        is about the same for every size. A narrow beam may fail to prove that a plan is the latest.
    search, oracle
        For the search without the side constraints, and for that with them.
    """

    relaxed_share: float = 1 / 3
    max_tied_columns: int = 1_500
    tied_labels: int = 20_000
    search: SearchSettings = DEFAULT_SETTINGS
    oracle: OracleSettings = ORACLE_SETTINGS


CONSTRAINED_SETTINGS = ConstrainedSettings()


def solve_with_rows(
    instance: Instance,
    budget: Budget,
    memory: int,
    settings: ConstrainedSettings = CONSTRAINED_SETTINGS,
) -> Solution:
    """`solve` for an instance with side constraints. The memory is in bytes.

    Raises `LimitReached` if a limit comes before any schedule that keeps them.
    """
    relaxed, stopped_by = _solve_relaxed(instance, budget, memory, settings)
    unit = relaxed.scaled_costs.unit
    schedule = Schedule(instance, relaxed.solution("search", stopped_by).schedule.steps)
    has_plan = schedule.is_feasible

    costs = column_costs(relaxed.scaled_costs)
    found = RowSearch(program_of(instance), costs, lp_multipliers, settings.oracle)
    found.bound = relaxed.bound
    if has_plan:
        found.cost = relaxed.cost
    if not found.is_finished and stopped_by != "interrupted":
        with stoppable() as stop:
            _close_gap(instance, found, has_plan, unit, budget, memory, settings.oracle)
        stopped_by = stop.reason

    if found.point is not None:
        schedule = schedule_at(instance, found.point)
    elif not has_plan:
        raise LimitReached(str(stopped_by), "no schedule that keeps the side constraints was found yet")
    bound = found.bound * unit
    if not (schedule.is_feasible and bound <= schedule.cost == found.cost * unit):
        raise CrossCheckError("the solver's plan or bound fails its exact check")

    # The latest cheapest plan without the side constraints is also that with them, if it stands.
    is_latest = found.point is None and relaxed.is_latest
    if not is_latest:
        schedule = postponed(schedule, Budget(0) if stopped_by else budget)
        if not stopped_by:
            with stoppable():
                schedule, is_latest = _latest(schedule, found.multipliers, budget, settings)

    status = "optimal" if schedule.cost == bound else str(stopped_by)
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


def _solve_relaxed(
    instance: Instance, budget: Budget, memory: int, settings: ConstrainedSettings
) -> tuple[Incumbent, str | None]:
    """The best plan and bound without the side constraints, and what stopped the search, if any."""
    share = budget.share(settings.relaxed_share)
    relaxed = Incumbent(without_side_constraints(instance), share, keeps_ties=True)
    with stoppable() as stop:
        relaxed.raise_bound(simple_bound(relaxed))
        search(relaxed, memory, settings.search)
    if break_ties(relaxed, memory, bool(stop.reason), settings.search) == "interrupted":
        return relaxed, "interrupted"
    return relaxed, stop.reason


def _close_gap(
    instance: Instance,
    found: RowSearch,
    has_plan: bool,
    unit: Fraction,
    budget: Budget,
    memory: int,
    settings: OracleSettings,
) -> None:
    """Run the search to its end. `has_plan` says whether its first `cost` is that of a plan."""
    budget.check(f"bound {float(found.bound * unit):.10g} without the side constraints")
    for number, _ in enumerate(found.passes(budget, memory), 1):
        if found.point is None and not has_plan:
            if number == 1:
                continue  # the second pass has the LP's multipliers, and may well find a plan
            # Looking for any plan at all is easier, and leaves one to return at a limit.
            found.offer(feasible_point(instance, budget, lp_multipliers, settings))
        cost = float(found.cost * unit)
        bound = float(found.bound * unit)
        budget.check(f"best plan {cost:.10g}, bound {bound:.10g}")
    if found.point is None and not has_plan:
        feasible_point(instance, budget, lp_multipliers, settings)  # raises, and says why


def _latest(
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
