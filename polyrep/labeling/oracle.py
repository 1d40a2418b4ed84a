"""Exact linear optimisation over the replacement polytope (proofs/oracle.md)."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from polyrep.geometry.expression import Expression
from polyrep.geometry.inequality import Inequality
from polyrep.geometry.numbers import Number, exact
from polyrep.geometry.variable import ByVariable, by_variable
from polyrep.labeling.ages import cheapest_occasions
from polyrep.labeling.label_setting import OccasionSearch
from polyrep.labeling.nested_oracle import best_nested_point
from polyrep.problem.component import Component
from polyrep.problem.costs import Weights
from polyrep.problem.instance import Instance
from polyrep.problem.model import Model
from polyrep.problem.plans import cheapest_plan
from polyrep.problem.points import mask_of, point_of, schedule_at
from polyrep.problem.schedule import Schedule
from polyrep.problem.variants import Dismounting, supports
from polyrep.runtime.limits import Budget, Progress

MAX_PARTS_BY_AGES = 3


@dataclass(frozen=True)
class Minimum:
    value: Fraction
    schedule: Schedule


@supports(Dismounting)
def minimise(
    instance: Instance,
    objective: Expression | ByVariable[Number],
    *,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Minimum:
    """The exact minimum of any rational objective over the polytope, and a schedule with it.

    >>> from polyrep import x, z
    >>> minimise(Instance(lives=[2], horizon=3), z[1] + z[2] - x[1, 2] / 3).value
    Fraction(2, 3)
    """
    model = Model(instance)
    if not isinstance(objective, Expression):
        costs = by_variable(objective, model.objection)
        objective = Expression({variable: exact(value) for variable, value in costs.items()})
    direction = model.sparse(model.inequality(Inequality(objective.coefficients, 0)))
    schedule = schedule_at(instance, best_point(instance, direction, Budget(time_limit, progress)))
    terms = (value for v, value in objective.coefficients.items() if v in schedule.point)
    return Minimum(Fraction(objective.constant + sum(terms)), schedule)


def value_at(objective: Mapping[int, int], point: int) -> int:
    return sum(value for column, value in objective.items() if point >> column & 1)


def best_point(instance: Instance, objective: Mapping[int, int], budget: Budget) -> int:
    """A minimiser of a sparse objective over the columns, with every free column raised."""
    if instance.has_dismounting:
        return best_nested_point(instance, objective, budget)
    horizon, part_count = instance.horizon, len(instance.components)
    # A replacement that pays is made at every occasion, so its reward moves to the occasion.
    occasion_weights = [0] * horizon
    priced: dict[int, list[int]] = {}
    for column, value in objective.items():
        number, position = divmod(column, horizon)
        if number == part_count or value < 0:
            occasion_weights[position] += value
        elif value:
            if number not in priced:
                priced[number] = [0] * horizon
            priced[number][position] = value
    occasions = _best_occasions(instance, priced, [max(w, 0) for w in occasion_weights], budget)
    held = mask_of(occasions)
    plans = [held] * part_count
    for number, row in priced.items():
        plan = cheapest_plan(instance.components[number], row, occasions)
        assert plan is not None
        plans[number] = mask_of({*plan.steps, *(t for t in occasions if not row[t - 1])})
    return point_of(plans, held, horizon)


def _best_occasions(
    instance: Instance, priced: dict[int, list[int]], occasion_weights: list[int], budget: Budget
) -> list[int]:
    budget.check()
    if not any(occasion_weights):
        return list(instance.steps)
    parts = [instance.components[number] for number in priced]
    rows = list(priced.values())
    # Parts without a price only limit the gaps between occasions, so one stands for them all.
    if others := [part for i, part in enumerate(instance.components) if i not in priced]:
        life = min(part.life for part in others)
        remaining = min(part.remaining_life for part in others)
        parts.append(Component("others", life, remaining_life=remaining))
        rows.append([0] * instance.horizon)
    weights = Weights(rows, occasion_weights)
    if len(priced) <= MAX_PARTS_BY_AGES:
        return cheapest_occasions(parts, weights, budget) or []
    search = OccasionSearch(parts, weights, budget)
    search.run()
    return sorted({*search.occasions, *(t for t in instance.steps if not occasion_weights[t - 1])})
