"""A node's LP by the first-order method of `lp.first_order`, with a Lagrangian bound in integers.

The method needs no basis. So each node gets an LP of its undecided variables alone, and starts from
its parent's point and multipliers. A few hundred iterations bring it near enough to prune or to
branch, in a fraction of the time that the simplex method takes.

The multipliers need not be good for the bound to hold. All rows but the windows are priced into the
costs. What is left is one shortest path for each block, through the steps that its limits allow.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from polyrep.lp.first_order import PrimalDual, SummedLp, iterate
from polyrep.lp.rows import LpRow
from polyrep.problem.costs import ScaledCosts
from polyrep.runtime.arrays import Array
from polyrep.runtime.kernels import Kernel
from polyrep.runtime.limits import Budget
from polyrep.solvers.tree.branching import Branch
from polyrep.solvers.tree.count_rows import (
    CountRows,
    differences,
    in_counts,
    joined,
    precedence_rows,
    window_rows,
)
from polyrep.solvers.tree.limits import COUNT, LOWER, UPPER, VARIABLE, Limits, Rules, is_undecided
from polyrep.solvers.tree.node_solution import NodeSolution
from polyrep.solvers.tree.pseudocosts import UP
from polyrep.solvers.tree.settings import TreeSettings

# Rows with a longer coefficient or right side are left to the simplex method.
MAX_COEFFICIENT = 2**20

# In the proofs the largest cost has this many bits, and no sum reaches `_MAX_SUM`.
_COST_BITS = 26
_MAX_SUM = 2**58
_NO_PATH = 2**60
_NEGLIGIBLE = 1e-9


class WarmStart(NamedTuple):
    """Where a solve has ended, for the next to start from.

    Attributes
    ----------
    values
        The variables by place.
    prices
        The multipliers of the model's rows.
    other_prices
        Those of the cuts, and of the branches by their `side`, where they are not 0.
    balance
        The dual steps are multiplied by it, and the primal ones are divided by it.
    """

    values: Array
    prices: Array
    other_prices: Mapping[object, float]
    balance: float


class _Reduced(NamedTuple):
    """A node's LP in its undecided variables. `rows` has the numbers of the rows that are left."""

    lp: SummedLp
    steps: PrimalDual
    rows: Array


class FirstOrderLp:
    """The LP for all nodes within some limits. No side constraint may exceed `MAX_COEFFICIENT`."""

    def __init__(
        self,
        costs: ScaledCosts,
        rules: Rules,
        limits: Limits,
        side_constraints: CountRows,
        settings: TreeSettings,
    ) -> None:
        self._rules = rules
        self._settings = settings
        windows = window_rows(rules, limits, len(costs.parts))
        self._window_count = len(windows.rhs)
        self._model_rows = joined([windows, precedence_rows(rules, limits), side_constraints])
        self._cuts: list[LpRow] = []
        self._rows_with_cuts = self._model_rows

        # Long costs are rounded down, which keeps the bounds valid.
        by_step = np.array(costs.rows, object) * limits[UPPER, VARIABLE, :, 1:]
        self._scale = Fraction(2) ** (_COST_BITS - int(by_step.max()).bit_length())
        scaled = by_step * self._scale.numerator // self._scale.denominator
        self._costs = np.pad(scaled.astype(np.int64), ((0, 0), (1, 0)))

    def cold_start(self) -> WarmStart:
        mean_cost = self._costs.sum() / max(np.count_nonzero(self._costs), 1)
        balance = self._settings.first_balance * max(float(mean_cost), 1.0)
        prices = np.zeros(len(self._model_rows.rhs))
        return WarmStart(np.zeros(self._costs.size), prices, {}, balance)

    def solve(
        self,
        limits: Limits,
        branches: Sequence[Branch],
        cuts: Sequence[LpRow],
        start: WarmStart,
        cutoff: int,
        budget: Budget,
    ) -> tuple[NodeSolution, WarmStart]:
        """Iterate until the bound prunes at the cutoff, or is near enough to the LP's optimum."""
        settings = self._settings
        rows, others = self._rows(limits, branches, cuts)
        prices = np.append(start.prices, [start.other_prices.get(key, 0) for key in others])
        is_free = is_undecided(limits)[VARIABLE].ravel()
        values = limits[LOWER, VARIABLE].ravel().astype(float)
        reduced = self._reduced(rows, limits, is_free)
        caps = self._price_caps(rows)
        current = PrimalDual(start.values[is_free], prices[reduced.rows])
        balance = start.balance
        highest = (cutoff - 1) * self._scale  # of the bounds that do not prune

        best: tuple[int, Array] | None = None
        for _ in range(settings.node_restarts if branches else settings.root_restarts):
            budget.check()
            current, balance = self._restart(reduced, current, balance)
            values[is_free] = current.primal
            prices = np.zeros(len(prices))
            prices[reduced.rows] = current.dual
            proof = self._prove(rows, limits, np.fmin(prices, caps).clip(0).astype(np.int64))
            if best is None or proof[0] > best[0]:
                best = proof
            error = Fraction(abs(self._costs.ravel() @ values - proof[0]))
            if best[0] > highest or error < settings.accuracy * (highest - proof[0]):
                break
        assert best is not None

        first_other = len(start.prices)
        priced = np.flatnonzero(prices[first_other:]).tolist()
        other_prices = {others[number]: prices[first_other + number] for number in priced}
        solution = NodeSolution(
            counts=np.cumsum(values.reshape(self._costs.shape), axis=1),
            bound=best[0] / self._scale,
            binding={cut for cut in self._cuts if cut in other_prices},
            fix=partial(self._fix, best[1]),
            is_vertex=False,
        )
        return solution, WarmStart(values, prices[:first_other], other_prices, balance)

    def _rows(
        self, limits: Limits, branches: Sequence[Branch], cuts: Sequence[LpRow]
    ) -> tuple[CountRows, list[object]]:
        """All rows of the node, and the keys in `other_prices` of those after the model's."""
        stride = limits.shape[-1]
        short = [cut for cut in cuts if cut.largest <= MAX_COEFFICIENT >= abs(cut.rhs)]
        if short != self._cuts:
            self._cuts = short
            self._rows_with_cuts = joined([self._model_rows, in_counts(short, stride - 1)])

        # Of the limits on the counts, only those that were branched on become rows.
        sides = list(dict.fromkeys(branch.side for branch in branches))
        blocks, steps, directions = np.array(sides, np.int64).reshape(-1, 3).T
        fewest, most = limits[:, COUNT, blocks, steps]
        signs = np.where(directions == UP, 1, -1)
        rhs = np.where(directions == UP, fewest, -most)
        branch_rows = differences(blocks * stride, blocks * stride + steps, signs, rhs)
        return joined([self._rows_with_cuts, branch_rows]), [*self._cuts, *sides]

    def _reduced(self, rows: CountRows, limits: Limits, is_free: Array) -> _Reduced:
        size = int(is_free.sum())
        lp = SummedLp(
            starts=np.zeros(len(rows.starts), np.uint32),
            places=np.zeros(len(rows.places), np.uint32),
            jumps=np.zeros(len(rows.places)),
            rhs=np.zeros(len(rows.rhs)),
            costs=self._costs.ravel()[is_free].astype(float),
            lower=np.zeros(size),
            upper=np.ones(size),
        )
        kept = np.zeros(len(rows.rhs), np.int64)
        dual_steps = np.zeros(len(rows.rhs))
        size_changes = np.zeros(size + 1)
        free_so_far = np.cumsum(is_free)
        ones_so_far = np.cumsum(limits[LOWER, VARIABLE], dtype=np.int64)
        count = _reduce(rows, free_so_far, ones_so_far, lp, kept, dual_steps, size_changes)
        # A column that is in no row has the size 0, and any step suits it.
        primal_steps = 1 / np.maximum(np.cumsum(size_changes)[:-1], 1e-3)
        steps = PrimalDual(primal_steps, dual_steps[:count])
        return _Reduced(lp._replace(rhs=lp.rhs[:count]), steps, kept[:count])

    def _restart(
        self, reduced: _Reduced, anchor: PrimalDual, balance: float
    ) -> tuple[PrimalDual, float]:
        """One run of iterations. The balance then moves towards the ratio of the distances gone."""
        steps = reduced.steps
        balanced = PrimalDual(steps.primal / balance, steps.dual * balance)
        current = PrimalDual(anchor.primal.copy(), anchor.dual.copy())
        result = PrimalDual(anchor.primal.copy(), anchor.dual.copy())
        sums = np.empty(len(anchor.primal) + 1)
        iterate(reduced.lp, balanced, anchor, current, result, sums, self._settings.iterations)
        primal_distance = np.linalg.norm((result.primal - anchor.primal) / np.sqrt(steps.primal))
        dual_distance = np.linalg.norm((result.dual - anchor.dual) / np.sqrt(steps.dual))
        if min(primal_distance, dual_distance) > _NEGLIGIBLE:
            ratio = float(dual_distance / primal_distance)
            balance *= (ratio / balance) ** self._settings.balance_adaptation
        # An infeasible LP would drive it up for ever, and a solved one down.
        return result, min(max(balance, 1.0), 2.0 ** (_COST_BITS + 16))

    def _price_caps(self, rows: CountRows) -> Array:
        """The largest multipliers with which no sum of the proof overflows. A window's is 0."""
        sizes = np.bincount(rows.row_of, abs(rows.coefficients), len(rows.rhs)) + abs(rows.rhs) + 1
        caps: Array = _MAX_SUM / (sizes * len(sizes) * self._costs.shape[1])
        caps[: self._window_count] = 0
        return caps

    def _prove(self, rows: CountRows, limits: Limits, prices: Array) -> tuple[int, Array]:
        """The Lagrangian bound, and for each variable how much more a plan with it costs."""
        extra_costs = np.zeros_like(self._costs)
        priced_costs = np.zeros_like(self._costs)
        tables = np.empty((2, self._costs.shape[1] + 1), np.int64)
        bound = _lagrangian_bound(
            rows, prices, self._rules, limits, self._costs, priced_costs, tables, extra_costs
        )
        return bound, extra_costs

    def _fix(self, extra_costs: Array, limits: Limits, gap: Fraction) -> None:
        limits[UPPER, VARIABLE] &= extra_costs <= min(int(gap * self._scale), _NO_PATH - 1)


@Kernel
def _reduce(
    rows: CountRows,
    free_so_far: Array,
    ones_so_far: Array,
    lp: SummedLp,
    kept: Array,
    dual_steps: Array,
    size_changes: Array,
) -> int:
    """Fill `lp` with the rows that the bounds do not imply, and return their number.

    A count is a running sum of the free variables, plus the ones that are decided. Step sizes are
    as in `lp.first_order`. The running sums of `size_changes` become the columns' sizes.
    """
    count = 0
    stop = 0
    for row in range(len(rows.rhs)):
        start = stop
        rhs = rows.rhs[row]
        for term in range(rows.starts[row], rows.starts[row + 1]):
            place = free_so_far[rows.places[term]]
            rhs -= rows.coefficients[term] * ones_so_far[rows.places[term]]
            if stop > start and lp.places[stop - 1] == place:
                lp.jumps[stop - 1] += rows.coefficients[term]
                if lp.jumps[stop - 1] == 0:
                    stop -= 1
            else:
                lp.places[stop] = place
                lp.jumps[stop] = rows.coefficients[term]
                stop += 1

        # The variables from one place up to the next have the same coefficient.
        coefficient = 0.0
        size = 0.0
        square = 0.0
        least = 0.0
        for term in range(start, stop - 1):
            coefficient -= lp.jumps[term]
            length = float(lp.places[term + 1]) - float(lp.places[term])
            size += abs(coefficient) * length
            square += coefficient * coefficient * length
            least += min(coefficient, 0.0) * length
        if least >= rhs or size == 0:
            stop = start
            continue

        norm = np.sqrt(square)
        coefficient = 0.0
        for term in range(start, stop - 1):
            coefficient -= lp.jumps[term]
            size_changes[lp.places[term]] += abs(coefficient) / norm
            size_changes[lp.places[term + 1]] -= abs(coefficient) / norm
        dual_steps[count] = 1 / (size * norm)
        kept[count] = row
        lp.rhs[count] = rhs
        count += 1
        lp.starts[count] = stop
    return count


@Kernel
def _lagrangian_bound(
    rows: CountRows,
    prices: Array,
    rules: Rules,
    limits: Limits,
    costs: Array,
    priced_costs: Array,
    tables: Array,
    extra_costs: Array,
) -> int:
    """Price the rows into the costs, and add each block's shortest path. All is in integers."""
    stride = costs.shape[1]
    bound = 0
    for row in range(len(prices)):
        if prices[row]:
            bound += prices[row] * rows.rhs[row]
            for term in range(rows.starts[row], rows.starts[row + 1]):
                place = rows.places[term]
                priced_costs[place // stride, place % stride] += (
                    prices[row] * rows.coefficients[term]
                )
    for block in range(len(costs)):
        # A variable is in the counts of its own step and of all later ones.
        paid = 0
        for step in range(stride - 1, 0, -1):
            paid += priced_costs[block, step]
            priced_costs[block, step] = costs[block, step] - paid
        priced_costs[block, 0] = 0
        shortest = _shortest_path(rules, limits, block, priced_costs[block], tables, extra_costs)
        if shortest == _NO_PATH:
            return _NO_PATH
        bound += shortest
    return bound


def _shortest_path(
    rules: Rules, limits: Limits, block: int, costs: Array, tables: Array, extra_costs: Array
) -> int:
    """The least cost of steps for the block. `extra_costs` gets what each step adds to that."""
    so_far = tables[0]  # with the step's own cost
    to_go = tables[1]  # without it
    end = len(costs)
    so_far[:] = _NO_PATH
    so_far[0] = 0
    for step in range(end):
        if step > 0 and not limits[UPPER, VARIABLE, block, step]:
            so_far[step] = _NO_PATH
        if so_far[step] != _NO_PATH:
            so_far[step] += costs[step]
            for later in range(step + 1, end + 1):
                so_far[later] = min(so_far[later], so_far[step])
                if later < end and _is_deadline(rules, limits, block, step, later):
                    break

    for step in range(end - 1, -1, -1):
        least = _NO_PATH
        if so_far[step] != _NO_PATH:
            for later in range(step + 1, end + 1):
                if later == end:
                    least = min(least, 0)
                    break
                if to_go[later] != _NO_PATH:
                    least = min(least, costs[later] + to_go[later])
                if _is_deadline(rules, limits, block, step, later):
                    break
        to_go[step] = least
        through = so_far[step] + least - so_far[end]
        extra_costs[block, step] = _NO_PATH if least == _NO_PATH else through
    return int(so_far[end])


def _is_deadline(rules: Rules, limits: Limits, block: int, step: int, later: int) -> bool:
    """Whether the block must have a 1 after `step` and at `later` or before."""
    return bool(
        rules.before_window[block, later] >= step
        or limits[LOWER, VARIABLE, block, later] > 0
        or limits[LOWER, COUNT, block, later] > limits[UPPER, COUNT, block, step]
    )
