"""An approximate LP solver with the interface of `Simplex`, for many rounds of cuts on a large LP.

It is the primal-dual hybrid gradient method (Chambolle and Pock, 2011), with their diagonal step
sizes, and with restarted and reflected Halpern iterations (Lu and Yang, 2024). An iteration is one
product with the matrix and one with its transpose. Windows and most cuts are made of runs of equal
coefficients. So both products go through running sums, in which a run is two terms.

A solve does a fixed amount of work, from where the last one ended. Its point may violate rows a
little. It tends to lie amid the LP's many optima, where one cut removes many of them. Nothing here
is trusted: `Relaxation` proves a bound from the prices in integers.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from polyrep.runtime.arrays import Array
from polyrep.runtime.kernels import Kernel
from polyrep.runtime.limits import Budget


@dataclass(frozen=True)
class FirstOrderSettings:
    """The effort of one solve. The values were tried on `course-t200` and `constant-n20-t200`.

    Attributes
    ----------
    iterations
        The iterations from one restart to the next.
    first_restarts, restarts
        How many such runs the first solve gets, and each later one.
    first_balance
        The dual steps are multiplied by the *balance*, and the primal ones are divided by it. It
        starts at this many times the mean cost.
    adaptation
        At each restart the balance moves towards the ratio of the distances that the prices and
        the point have gone. This is the share of that move, on a logarithmic scale.
    """

    iterations: int = 500
    first_restarts: int = 3
    restarts: int = 1
    first_balance: float = 3.0
    adaptation: float = 0.2


FIRST_ORDER_DEFAULTS = FirstOrderSettings()
_NEGLIGIBLE_DISTANCE = 1e-9


class SummedLp(NamedTuple):
    """The LP for the kernel. Its rows are compressed, and their terms are running sums.

    Entry e stands for `jumps[e]` times the sum of the columns before `places[e]`.
    """

    starts: Array
    places: Array
    jumps: Array
    rhs: Array
    costs: Array
    lower: Array
    upper: Array


class PrimalDual(NamedTuple):
    """A number for each column, and one for each row."""

    primal: Array
    dual: Array


class FirstOrder:
    """A minimisation over bounded columns and inequalities. Indices follow deletions.

    Attributes
    ----------
    values, prices, objective
        The point of the last solve, the rows' multipliers, and the point's cost.
    """

    def __init__(self, settings: FirstOrderSettings = FIRST_ORDER_DEFAULTS) -> None:
        self._settings = settings
        self._costs: list[float] = []
        self._lower: list[float] = []
        self._upper: list[float] = []
        self._new_rows: list[tuple[Array, Array, float]] = []
        self._matrix: Any = None
        self._rhs = np.zeros(0)
        self._dual = np.zeros(0)
        self._balance = 0.0  # until the first solve
        self.values = np.zeros(0)
        self.prices = np.zeros(0)
        self.objective = 0.0

    def add_column(self, upper: float, cost: float = 0) -> int:
        """Append a column that is at least 0, and return its index. Columns come before rows."""
        assert self._matrix is None
        self._costs.append(cost)
        self._lower.append(0)
        self._upper.append(upper)
        return len(self._costs) - 1

    def add_row(self, columns: Array, values: Array, rhs: float, is_equation: bool) -> None:
        """Append `values . columns >= rhs`."""
        assert not is_equation
        self._new_rows.append((columns, values, rhs))

    def delete_rows(self, rows: Sequence[int]) -> None:
        self._take_new_rows()
        kept = np.delete(np.arange(len(self._rhs)), rows)
        self._matrix = self._matrix[kept]
        self._rhs = self._rhs[kept]
        self._dual = self._dual[kept]

    def set_bounds(self, column: int, lower: float, upper: float) -> None:
        self._lower[column] = lower
        self._upper[column] = upper

    def _take_new_rows(self) -> None:
        if not self._new_rows:
            return
        columns, values, rhs = zip(*self._new_rows, strict=True)
        self._new_rows = []
        starts = np.cumsum([0, *map(len, columns)])
        entries = (np.concatenate(values).astype(float), np.concatenate(columns), starts)
        added = sparse.csr_array(entries, shape=(len(rhs), len(self._costs)))
        added.sort_indices()
        blocks = [added] if self._matrix is None else [self._matrix, added]
        self._matrix = sparse.vstack(blocks, format="csr")
        self._rhs = np.append(self._rhs, rhs)
        self._dual = np.append(self._dual, np.zeros(len(rhs)))

    def solve(self, budget: Budget) -> bool:
        """Go on towards an optimum. The result is always true, as any prices give a bound."""
        self._take_new_rows()
        problem = self._problem()
        steps = self._step_sizes()
        restarts = self._settings.restarts
        if not self._balance:
            restarts = self._settings.first_restarts
            self._balance = self._settings.first_balance * (np.abs(problem.costs).mean() or 1)
            self.values = problem.lower.copy()
        for _ in range(restarts):
            budget.check()
            self._restart(problem, steps)
        self.objective = float(problem.costs @ self.values)
        self.prices = self._polished_prices(problem.costs)
        return True

    def _problem(self) -> SummedLp:
        # A column is the running sum after it less the running sum before it.
        size = len(self._costs)
        differences = sparse.eye(size, size + 1, 1) - sparse.eye(size, size + 1)
        in_sums = sparse.csr_array(self._matrix @ differences)
        in_sums.eliminate_zeros()
        # Unsigned indices spare the kernel the test for a negative one.
        return SummedLp(
            starts=in_sums.indptr.astype(np.uint32),
            places=in_sums.indices.astype(np.uint32),
            jumps=in_sums.data,
            rhs=self._rhs,
            costs=np.array(self._costs, float),
            lower=np.array(self._lower, float),
            upper=np.array(self._upper, float),
        )

    def _step_sizes(self) -> PrimalDual:
        """The reciprocal sums of the columns and of the rows, with each row scaled to norm 1."""
        sizes = abs(self._matrix)
        ones = np.ones(len(self._costs))
        scales = _reciprocals(np.sqrt(sizes.power(2) @ ones))
        return PrimalDual(_reciprocals(scales @ sizes), scales * _reciprocals(sizes @ ones))

    def _restart(self, problem: SummedLp, steps: PrimalDual) -> None:
        """One run of iterations from the current point and prices."""
        anchor = PrimalDual(self.values, self._dual)
        current = PrimalDual(self.values.copy(), self._dual.copy())
        result = PrimalDual(self.values.copy(), self._dual.copy())
        balanced = PrimalDual(steps.primal / self._balance, steps.dual * self._balance)
        sums = np.empty(len(self.values) + 1)
        iterate(problem, balanced, anchor, current, result, sums, self._settings.iterations)
        self.values, self._dual = result

        primal_distance = np.linalg.norm((result.primal - anchor.primal) / np.sqrt(steps.primal))
        dual_distance = np.linalg.norm((result.dual - anchor.dual) / np.sqrt(steps.dual))
        if min(primal_distance, dual_distance) > _NEGLIGIBLE_DISTANCE:
            ratio = float(dual_distance / primal_distance)
            self._balance *= (ratio / self._balance) ** self._settings.adaptation

    def _polished_prices(self, costs: Array) -> Array:
        """The prices, with the best ones for the *windows* under those of all other rows.

        A window is a row that asks for a sum of at least 1 over consecutive columns. Every reduced
        cost that errs below 0 lowers the bound, and this takes most of those errors out.
        """
        matrix = self._matrix
        lengths = np.diff(matrix.indptr)
        row_of = np.repeat(np.arange(len(lengths)), lengths)
        ones = np.bincount(row_of[matrix.data == 1], minlength=len(lengths))
        covering = np.flatnonzero((self._rhs == 1) & (ones == lengths) & (lengths > 0))
        firsts = matrix.indices[matrix.indptr[covering]]
        stops = matrix.indices[matrix.indptr[covering + 1] - 1] + 1
        is_window = stops - firsts == lengths[covering]
        windows = np.column_stack([covering, firsts, stops]).astype(np.int64)[is_window]

        prices: Array = self._dual.copy()
        prices[windows[:, 0]] = 0
        reduced = np.maximum(costs - prices @ matrix, 0)
        _price_windows(windows[np.argsort(windows[:, 2], kind="stable")], reduced, prices)
        return prices


def _reciprocals(numbers: Array) -> Array:
    """An empty row or column has the sum 0, and any step suits it."""
    return 1 / np.where(numbers > 0, numbers, 1)


@Kernel
def iterate(
    lp: SummedLp,
    steps: PrimalDual,
    anchor: PrimalDual,
    current: PrimalDual,
    result: PrimalDual,
    sums: Array,
    count: int,
) -> int:
    """`result` is each iteration's plain step. `current` reflects in it, and leans to `anchor`.

    `sums` is room for running sums. The value returned means nothing.
    """
    column_count = len(lp.costs)
    for iteration in range(count):
        pull = 1 / (iteration + 2)

        for place in range(len(sums)):
            sums[place] = 0
        for row in range(len(lp.rhs)):
            price = current.dual[row]
            for entry in range(lp.starts[row], lp.starts[row + 1]):
                sums[lp.places[entry]] += lp.jumps[entry] * price

        # A row's jumps add up to 0, so a column's reduced cost is its cost plus the entries of
        # `sums` up to it. Each entry then makes way for the running sum of the reflected point.
        paid = 0.0
        running = 0.0
        for column in range(column_count):
            paid += sums[column]
            sums[column] = running
            value = current.primal[column] - steps.primal[column] * (lp.costs[column] + paid)
            value = min(max(value, lp.lower[column]), lp.upper[column])
            reflected = 2 * value - current.primal[column]
            running += reflected
            result.primal[column] = value
            current.primal[column] = reflected + pull * (anchor.primal[column] - reflected)
        sums[column_count] = running

        for row in range(len(lp.rhs)):
            violation = lp.rhs[row]
            for entry in range(lp.starts[row], lp.starts[row + 1]):
                violation -= lp.jumps[entry] * sums[lp.places[entry]]
            price = max(current.dual[row] + steps.dual[row] * violation, 0.0)
            reflected = 2 * price - current.dual[row]
            result.dual[row] = price
            current.dual[row] = reflected + pull * (anchor.dual[row] - reflected)
    return 0


@Kernel
def _price_windows(windows: Array, reduced: Array, prices: Array) -> int:
    """Give each window all that its columns have left. In the order of their ends, that is best.

    A row of `windows` has the row's number, its first column, and the column after its last.
    """
    for number in range(len(windows)):
        price = np.inf
        for column in range(windows[number, 1], windows[number, 2]):
            price = min(price, reduced[column])
        for column in range(windows[number, 1], windows[number, 2]):
            reduced[column] -= price
        prices[windows[number, 0]] = price
    return 0
