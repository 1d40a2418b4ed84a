"""The latest of the cheapest plans under side constraints (proofs/ties.md)."""

from polyrep.geometry.span import bits
from polyrep.oracle.constrained.bound import Multipliers, RowBound
from polyrep.oracle.constrained.passes import ColumnPass
from polyrep.oracle.constrained.program import program_of
from polyrep.problem.costs import ScaledCosts
from polyrep.problem.model import Model
from polyrep.problem.points import schedule_at
from polyrep.problem.schedule import Schedule
from polyrep.runtime.errors import CrossCheckError
from polyrep.runtime.limits import Budget
from polyrep.solvers.constrained.settings import ConstrainedSettings
from polyrep.solvers.postponing import postponed
from polyrep.solvers.ties import lexicographic_costs


def column_costs(costs: ScaledCosts) -> list[int]:
    """The scaled cost of each column."""
    return [cost for block in costs.rows for cost in block]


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
        linking = [multiplier << shift for multiplier in multipliers.linking]
        multipliers = Multipliers(rows, linking)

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
