"""An LP that may be infeasible, with a proof in integers of its bound or of its infeasibility.

CBC's interface gives no ray for an infeasible LP. So the solver gets one more column, the
*violation*, which helps every row at a very high price. The LP then always has an optimum. The
proofs leave that column out: any multipliers bound the true LP by weak duality, and those of a
solution with some violation are tried as a certificate of infeasibility (Farkas' lemma).
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from polyrep.lp.refinement import FIXED_POINT, Refinement, off_bound
from polyrep.lp.rows import LpRow, Stack, exact_dot
from polyrep.lp.simplex import Simplex
from polyrep.runtime.arrays import Array
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget

_FIXED_POINT_BITS = 40  # of the largest cost, in the proofs
_LARGEST_LP_COST_BITS = 10  # of the largest cost, for the solver
# Too low a price would weaken the bounds, and too high a one would drown the costs.
_VIOLATION_PRICE = 2.0**26
_LEAST_VIOLATION = 1e-7
_LEAST_PRICE = 1e-11


class ProvedOptimum(NamedTuple):
    """The solver's approximate optimum, and what its multipliers prove.

    Attributes
    ----------
    values
        By column, in floating point.
    bound
        No point of the LP costs less than `bound / scale`.
    reduced, prices
        By column and by row. A point costs the bound, plus `abs(reduced) / scale` for each unit
        that a column is off its cheap end, plus `prices / scale` for each unit of a row's slack.
    """

    values: Array
    bound: int
    reduced: Array
    prices: Array
    scale: Fraction


class ElasticLp:
    """A minimisation with whole costs, bounds and rows. Each solve starts from the last basis.

    With `refines`, the multipliers get iterative refinement, which costs of very different sizes
    need.

    Examples
    --------
    >>> lp = ElasticLp([3, 2], np.array([0, 0]), np.array([1, 1]))
    >>> lp.add([LpRow(np.array([0, 1]), np.array([1, 1]), 1)])
    >>> optimum = lp.solve(Budget())
    >>> optimum.bound / optimum.scale
    Fraction(2, 1)
    >>> lp.restrict(np.array([0, 0]), np.array([0, 0]))
    >>> lp.solve(Budget()) is None
    True
    """

    def __init__(
        self, costs: Sequence[int], lower: Array, upper: Array, refines: bool = False
    ) -> None:
        cost_bits = max(map(abs, costs), default=0).bit_length()
        self._unit = 1 << max(0, cost_bits - _LARGEST_LP_COST_BITS)
        self._simplex = Simplex()
        for cost, most in zip(costs, upper.tolist(), strict=True):
            self._simplex.add_column(most, cost / self._unit)
        self._violation = self._simplex.add_column(cost=_VIOLATION_PRICE)
        self._lower = np.zeros_like(lower)
        self._upper = upper.copy()
        self._refinement = Refinement(self._simplex, self._unit) if refines else None
        self._scale = Fraction(2) ** (_FIXED_POINT_BITS - cost_bits)
        if refines:
            self._scale = Fraction(FIXED_POINT)
        # These are exact unless the scale is below 1. Then they are rounded down, which lowers the
        # cost of every point, as no column is negative.
        scaled = [cost * self._scale.numerator // self._scale.denominator for cost in costs]
        self._costs = np.array(scaled, object if refines else np.int64)
        self.rows: list[LpRow] = []
        self._stack: Stack | None = None
        self.add([LpRow(np.zeros(0, np.intp), np.zeros(0, np.int64), -1)])  # CBC needs a row
        self.restrict(lower, upper)

    def add(self, rows: Iterable[LpRow]) -> None:
        """Append inequalities."""
        for row in rows:
            columns = [*row.columns.tolist(), self._violation]
            values = [*(value / row.largest for value in row.values.tolist()), 1.0]
            if self._refinement:
                row.slack = self._refinement.new_slack()
                columns.append(row.slack)
                values.append(-1.0)
            is_equation = row.slack is not None
            rhs = row.rhs / row.largest
            self._simplex.add_row(np.array(columns), np.array(values), rhs, is_equation)
            self.rows.append(row)
            self._stack = None

    def remove(self, rows: Sequence[LpRow]) -> None:
        if not rows:
            return
        gone = set(rows)
        self._simplex.delete_rows([place for place, row in enumerate(self.rows) if row in gone])
        self.rows = [row for row in self.rows if row not in gone]
        self._stack = None
        if self._refinement:
            self._refinement.free_slacks(rows)
            self._set_refined_objective(self._refinement)

    def restrict(self, lower: Array, upper: Array) -> None:
        """Set the bounds of all columns. No lower one may be negative, or above the upper one."""
        changed = np.flatnonzero((lower != self._lower) | (upper != self._upper))
        for change in np.array([changed, lower[changed], upper[changed]]).T.tolist():
            self._simplex.set_bounds(*change)
        self._lower = lower.copy()
        self._upper = upper.copy()

    def solve(self, budget: Budget) -> ProvedOptimum | None:
        """The optimum, or None if it is proved that the LP has no point."""
        optimum = self._solve_once(budget)
        refinement = self._refinement
        if refinement is None:
            return optimum
        for _ in range(refinement.most_rounds):
            if optimum is None:
                break
            cheap_ends = np.where(optimum.reduced < 0, self._upper, self._lower)
            misplaced = optimum.reduced[off_bound(optimum.values, cheap_ends)]
            if not refinement.shift(self.rows, optimum.prices, misplaced):
                break
            self._set_refined_objective(refinement)
            optimum = self._solve_once(budget)
        return optimum

    def _stacked(self) -> Stack:
        if self._stack is None:
            self._stack = Stack(list(self.rows))
        return self._stack

    def _set_refined_objective(self, refinement: Refinement) -> None:
        refinement.set_objective(self._costs, np.arange(len(self._costs)), self._stacked())

    def _solve_once(self, budget: Budget) -> ProvedOptimum | None:
        # After a failure, the second attempt starts afresh.
        if not (self._simplex.solve(budget) or self._simplex.solve(budget)):
            budget.check()
            raise LimitReached("size limit", "the LP solver failed on this instance's numbers")
        values = self._simplex.values
        if values[self._violation] > _LEAST_VIOLATION and self._is_refuted():
            return None
        if self._refinement:
            prices = self._refinement.prices(self.rows)
        else:
            prices = self._whole_prices(float(self._scale * self._unit))
        bound, reduced = self._dual_bound(self._costs, prices)
        return ProvedOptimum(values[: len(self._costs)], bound, reduced, prices, self._scale)

    def _is_refuted(self) -> bool:
        """Whether the solver's multipliers prove a positive bound for costs of 0."""
        prices = self._whole_prices(2.0**_FIXED_POINT_BITS / _VIOLATION_PRICE)
        bound, _ = self._dual_bound(np.zeros(len(self._costs), np.int64), prices)
        return bound > 0

    def _whole_prices(self, factor: float) -> Array:
        """The solver's multipliers times the factor, as integers that are not negative."""
        stack = self._stacked()
        prices = self._simplex.prices
        prices[prices <= _LEAST_PRICE] = 0
        prices *= factor / stack.sizes
        if prices @ (stack.sizes * np.maximum(stack.lengths, 1)) < 2.0**61:
            return prices.astype(np.int64)
        return np.array([int(price) for price in prices], object)

    def _dual_bound(self, costs: Array, prices: Array) -> tuple[int, Array]:
        """The bound that these multipliers prove for these costs, and the reduced costs."""
        stack = self._stacked()
        reduced = costs - stack.combined(prices, len(costs))
        cheap_ends = np.where(reduced < 0, self._upper, self._lower)
        return exact_dot(prices, stack.rhs) + exact_dot(reduced, cheap_ends), reduced
