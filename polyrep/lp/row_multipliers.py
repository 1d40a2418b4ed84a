"""Multipliers for the search with side constraints, from the duals of an elastic LP.

Each side constraint may be broken at a high price, so the LP has an optimum even if they leave no
point. The search computes its own bounds from the multipliers, so nothing rests on floating point.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from polyrep.lp.simplex import Simplex
from polyrep.oracle.constrained.bound import DUAL_SCALE, Multipliers
from polyrep.oracle.constrained.conflict import feasible_point
from polyrep.oracle.constrained.program import Program
from polyrep.problem.feasibility import require_schedule
from polyrep.problem.instance import Instance, has_side_constraints
from polyrep.problem.model import windows
from polyrep.runtime.limits import Budget

if TYPE_CHECKING:
    from polyrep.lp.first_order import FirstOrder

MAX_ENTRIES = 1_000_000
MAX_APPROXIMATE_ENTRIES = 10_000_000

_RESTARTS = 6  # of the first-order method; more raise the bound a little, and take longer
_PENALTY = 100  # for breaking a row by its largest coefficient, in units of the largest cost


def lp_multipliers(program: Program, costs: Sequence[int], budget: Budget) -> Multipliers | None:
    """The duals of the side constraints and linking rows; None if the LP is too large or fails."""
    return _duals(Simplex(), program, costs, budget, MAX_ENTRIES)


def approximate_multipliers(
    program: Program, costs: Sequence[int], budget: Budget
) -> Multipliers | None:
    """Nearly the same by a first-order method, which is far quicker on a large LP."""
    from polyrep.lp.first_order import FirstOrder, FirstOrderSettings

    lp = FirstOrder(FirstOrderSettings(first_restarts=_RESTARTS))
    return _duals(lp, program, costs, budget, MAX_APPROXIMATE_ENTRIES)


def _duals(
    lp: "Simplex | FirstOrder",
    program: Program,
    costs: Sequence[int],
    budget: Budget,
    max_entries: int,
) -> Multipliers | None:
    horizon = program.horizon
    covering = [(i, w) for i, part in enumerate(program.parts) for w in windows(part, horizon)]
    entries = sum(len(w) for _, w in covering) + sum(len(row.left) for row in program.rows)
    if entries + 2 * program.size > max_entries:
        return None
    unit = max(map(abs, costs)) or 1
    for cost in costs:
        lp.add_column(upper=1, cost=cost / unit)
    for i, window in covering:
        budget.check()
        columns = i * horizon - 1 + np.array(window, np.intp)
        lp.add_row(columns, np.ones(len(window)), 1, is_equation=False)

    first_linking_row = len(covering)
    first_z = len(program.parts) * horizon
    for x in range(first_z):
        lp.add_row(np.array([first_z + x % horizon, x]), np.array([1, -1]), 0, is_equation=False)

    first_side_constraint = first_linking_row + first_z
    divisors = []
    for (left, rhs, _), norm in zip(program.rows, program.norms, strict=True):
        largest = max(1, norm // (4 * len(left) + 1), *map(abs, left.values()))
        terms = {column: value / largest for column, value in left.items()}
        if isinstance(lp, Simplex):  # a first-order method gives prices even if there is no point
            terms[lp.add_column(cost=_PENALTY)] = 1
        columns = np.array([*terms], np.intp)
        lp.add_row(columns, np.array([*terms.values()]), rhs / largest, is_equation=False)
        divisors.append(largest)
    if not lp.solve(budget):
        return None

    def multiplier(price: float, divisor: int = 1) -> int:
        return round(Fraction(max(0.0, price)) * unit * DUAL_SCALE / divisor)

    prices = lp.prices.tolist()
    return Multipliers(
        list(map(multiplier, prices[first_side_constraint:], divisors)),
        list(map(multiplier, prices[first_linking_row:first_side_constraint])),
    )


def require_point(instance: Instance, budget: Budget) -> None:
    """Raise an `InputError` that says why, if the instance has no schedule, for any variant."""
    require_schedule(instance)
    if has_side_constraints(instance):
        feasible_point(instance, budget, lp_multipliers)
