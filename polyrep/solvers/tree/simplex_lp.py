"""A node's LP for the simplex method: the model in counts, without what the limits have decided.

A count that is decided is a constant, and the counts on either side of a decided variable share one
column. A row that the limits imply is left out. Deep in the tree, little of the model is left.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial

import numpy as np

from polyrep.lp.elastic import ElasticLp, ProvedOptimum
from polyrep.lp.rows import LpRow
from polyrep.problem.costs import ScaledCosts
from polyrep.runtime.arrays import Array
from polyrep.runtime.limits import Budget
from polyrep.solvers.tree.count_rows import (
    CountRows,
    differences,
    in_counts,
    precedence_rows,
    summed,
    window_rows,
)
from polyrep.solvers.tree.limits import COUNT, LOWER, UPPER, VARIABLE, Limits, Rules, is_undecided
from polyrep.solvers.tree.node_solution import NodeSolution

_CONSTANT = -1  # in the place of the column of a decided count


class SimplexLp:
    """The LP for all nodes within some limits, which must have been propagated.

    With `refines`, it can take costs of very different sizes.
    """

    def __init__(
        self,
        costs: ScaledCosts,
        rules: Rules,
        limits: Limits,
        side_constraints: CountRows,
        refines: bool,
    ) -> None:
        self.limits = limits.copy()
        self._shape = limits.shape[2:]
        is_free, has_column = is_undecided(limits).reshape(2, -1)

        # Each count is a column plus an offset. After propagation, the limits of the counts that
        # share a column differ by just their offsets.
        starts_column = has_column & is_free
        self._place_of_column = np.flatnonzero(starts_column)
        self._column = np.where(has_column, np.cumsum(starts_column) - 1, _CONSTANT)
        self._lower, self._upper = self._column_bounds(limits)
        self._offset = limits[LOWER, COUNT].ravel() - np.append(self._lower, 0)[self._column]

        column_costs, self._constant_cost = self._objective(costs)
        self._lp = ElasticLp(column_costs, self._lower, self._upper, refines)
        # Only z needs an upper bound, as the linking rows pass it on.
        free = np.flatnonzero(is_free)
        free_z = free[free >= len(is_free) - self._shape[1]]
        self._at_least_0 = self._add_variable_bounds(free, sign=1, rhs=0)
        self._at_most_1 = self._add_variable_bounds(free_z, sign=-1, rhs=-1)
        self._add(window_rows(rules, limits, len(costs.parts)))
        self._add(precedence_rows(rules, limits))
        self._add(side_constraints)
        self._first_cut = len(self._lp.rows)
        self._row_of_cut: dict[LpRow, LpRow | None] = {}  # None if the limits imply the cut

    def solve(self, limits: Limits, cuts: Sequence[LpRow], budget: Budget) -> NodeSolution | None:
        """The optimum under a node's limits on the counts. None if it is proved to have no plan."""
        self._hold(cuts)
        self._lp.restrict(*self._column_bounds(limits))
        optimum = self._lp.solve(budget)
        if optimum is None:
            return None
        counts = np.append(optimum.values, 0)[self._column] + self._offset
        priced = self._first_cut + np.flatnonzero(optimum.prices[self._first_cut :])
        binding_rows = {self._lp.rows[number] for number in priced.tolist()}
        return NodeSolution(
            counts=counts.reshape(self._shape),
            bound=optimum.bound / optimum.scale + self._constant_cost,
            binding={cut for cut in cuts if self._row_of_cut[cut] in binding_rows},
            fix=partial(self._fix, optimum),
            is_vertex=True,
        )

    def _hold(self, cuts: Sequence[LpRow]) -> None:
        """Make these the LP's cuts."""
        gone = [self._row_of_cut.pop(cut) for cut in self._row_of_cut.keys() - set(cuts)]
        self._lp.remove([row for row in gone if row])
        if new := [cut for cut in cuts if cut not in self._row_of_cut]:
            rows = self._add(in_counts(new, self._shape[1] - 1))
            self._row_of_cut.update((cut, rows.get(number)) for number, cut in enumerate(new))

    def _fix(self, optimum: ProvedOptimum, limits: Limits, gap: Fraction) -> None:
        """A column, or a row's slack, moves only so far from its cheap end as the gap pays for."""
        allowance = int(gap * optimum.scale)
        columns = np.flatnonzero(optimum.reduced)
        reduced = optimum.reduced[columns].astype(object)
        places = self._place_of_column[columns]
        fewest = limits[LOWER, COUNT].reshape(-1)  # both are views
        most = limits[UPPER, COUNT].reshape(-1)
        width = most[places] - fewest[places]
        excess = np.maximum(width.astype(object) - allowance // abs(reduced), 0).astype(most.dtype)
        most[places] -= np.where(reduced > 0, excess, 0)
        fewest[places] += np.where(reduced < 0, excess, 0)

        is_tight = optimum.prices.astype(object) > allowance
        rows, places = self._at_least_0
        limits[UPPER, VARIABLE].reshape(-1)[places[is_tight[rows]]] = 0
        rows, places = self._at_most_1
        limits[LOWER, VARIABLE].reshape(-1)[places[is_tight[rows]]] = 1

    def _column_bounds(self, limits: Limits) -> tuple[Array, Array]:
        lower, upper = limits[:, COUNT].reshape(2, -1)[:, self._place_of_column].astype(np.int64)
        return lower, upper

    def _objective(self, costs: ScaledCosts) -> tuple[list[int], int]:
        """The columns' costs and a constant. A count costs its step's cost less the next one's."""
        by_step = np.zeros((self._shape[0], self._shape[1] + 1), object)
        by_step[:, 1:-1] = costs.rows
        by_count = -np.diff(by_step).ravel()
        by_column = np.zeros(len(self._lower) + 1, object)  # the last entry takes the constants
        np.add.at(by_column, self._column, by_count)
        return by_column[:-1].tolist(), int(by_count @ self._offset.astype(object))

    def _add_variable_bounds(self, places: Array, sign: int, rhs: int) -> tuple[Array, Array]:
        """Add `sign * variable >= rhs` for each. Returns the new rows' numbers and their places."""
        first_row = len(self._lp.rows)
        added = self._add(differences(places - 1, places, sign, rhs))
        return np.arange(first_row, len(self._lp.rows)), places[list(added)]

    def _add(self, rows: CountRows) -> dict[int, LpRow]:
        """Add those of the rows that the limits do not imply, and return them by their numbers."""
        row_of = rows.row_of
        rhs = rows.rhs.copy()
        np.subtract.at(rhs, row_of, rows.coefficients * self._offset[rows.places])
        columns = self._column[rows.places]
        is_term = columns != _CONSTANT
        reduced = summed(row_of[is_term], columns[is_term], rows.coefficients[is_term], rhs)

        columns = reduced.places
        values = reduced.coefficients
        least = np.zeros_like(rhs)
        lowest_ends = np.where(values > 0, self._lower[columns], self._upper[columns])
        np.add.at(least, reduced.row_of, values * lowest_ends)
        added = {}
        for number in np.flatnonzero(least < rhs).tolist():
            terms = slice(reduced.starts[number], reduced.starts[number + 1])
            added[number] = LpRow(columns[terms], values[terms], int(rhs[number]))
        self._lp.add(added.values())
        return added
