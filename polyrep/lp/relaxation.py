"""The LP relaxation over python-mip. CBC suggests multipliers; integers make them a bound."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import gcd, lcm
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from polyrep.geometry.inequality import Inequality, Variable
from polyrep.geometry.numbers import Exact
from polyrep.geometry.variable import variable_map
from polyrep.lp.exact_vertex import exact_multipliers, exact_point
from polyrep.lp.own_model import OwnModel, minimised_costs
from polyrep.lp.refinement import FIXED_POINT, Refinement, needs_refinement, off_bound
from polyrep.lp.row_multipliers import require_point
from polyrep.lp.rows import LpRow, SparseRow, Stack, exact_dot, model_rows
from polyrep.lp.simplex import Simplex
from polyrep.problem.costs import ScaledCosts
from polyrep.problem.instance import Instance
from polyrep.problem.model import Model, windows
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget
from polyrep.runtime.shown import Displayed

if TYPE_CHECKING:
    from polyrep.lp.first_order import FirstOrder

MAX_LP_ENTRIES = 3_000_000

_FIXED_POINT_BITS = 40
_LARGEST_LP_COST_BITS = 10
# Under larger costs, the solver's multipliers may be too coarse to be read as fractions.
_PLAIN_COST_BITS = 14


@dataclass(frozen=True)
class LpSolution:
    """`values` and `objective` are approximate, and `bound` is proved. Costs are scaled.

    A plan that moves a column off its cheap end costs `abs(reduced) / scale` beyond the bound.
    The bound rests on the `rows` times `prices / scale`.
    """

    values: NDArray[np.float64]
    objective: float | Fraction
    bound: Fraction
    reduced: NDArray[Any]
    scale: Fraction
    rows: Stack
    prices: NDArray[Any]


@dataclass(frozen=True)
class LpBound(Displayed):
    """The optimum of an LP relaxation, or a proved lower bound on it.

    Attributes
    ----------
    value
        No point of the relaxation costs less. This is proved in exact arithmetic. For a model
        that is maximised, no point has a greater value.
    point
        The solver's optimum as fractions, without the variables that are 0.
    is_exact
        Whether `point` is feasible and costs `value`, which makes both optimal.

    Examples
    --------
    >>> from polyrep import lp_bound
    >>> lp_bound(Instance(lives=[2, 3], horizon=8)).is_exact
    True
    """

    value: Fraction
    point: dict[Variable, Fraction]
    is_exact: bool


def nearby_fraction(value: float) -> Fraction:
    return Fraction(value).limit_denominator(100_000)


class Relaxation:
    """An LP that takes and drops cuts, and whose columns can be restricted.

    `objective` replaces the instance's costs by integers of any sign. Costs of very different
    sizes get iterative refinement, and with `precise` so do all but small ones. With `steps`, the
    columns at all other steps are 0 for good.

    With `approximate`, a quick first-order method takes the place of the simplex method, unless the
    costs need refinement. `is_approximate` tells which. Its bounds are proved too, but lie a little
    below the optimum, its points may violate rows a little, and they cannot be `certified`.

    The LP always minimises. For a user's model, its values are those of `minimised_costs`.
    """

    def __init__(
        self,
        model: Model | OwnModel,
        budget: Budget,
        objective: Sequence[int] | None = None,
        precise: bool = False,
        steps: Sequence[int] | None = None,
        approximate: bool = False,
    ) -> None:
        refuse_if_too_large(model)
        if isinstance(model, Model):
            require_point(model.instance, budget)
        self.model: Any = model  # its type is the one that the caller gave
        self._budget = budget
        self._objective = objective
        # A user's rows, or cuts, may give any denominators, which a nearby fraction cannot guess.
        self._may_eliminate = precise or not isinstance(model, Model)
        self.solves = 0
        self.steps = steps
        if objective:
            self._costs = list(objective)
            self.unit = Fraction(1)
        else:
            self._costs, self.unit = _whole_costs(model)
        cost_bits = max(map(abs, self._costs), default=0).bit_length()
        self._is_plain = cost_bits <= _PLAIN_COST_BITS
        self._lp_unit = 1 << max(0, cost_bits - _LARGEST_LP_COST_BITS)
        refines = not self._is_plain and (precise or needs_refinement(self._costs))
        self.is_approximate = approximate and not refines
        self._lp = _new_solver(self.is_approximate)
        self.lower, self.upper = _column_bounds(model, steps)
        # The solver's index of each column, or -1 if it is 0 for good.
        self._index = np.full(len(self._costs), -1)
        for column in np.flatnonzero(self.lower | self.upper).tolist():
            upper = int(self.upper[column])
            self._index[column] = self._lp.add_column(upper, self._costs[column] / self._lp_unit)
            if lower := int(self.lower[column]):
                self._lp.set_bounds(int(self._index[column]), lower, upper)
        self._refinement = None
        if refines:
            assert isinstance(self._lp, Simplex)
            self._refinement = Refinement(self._lp, self._lp_unit)
        self._scale = FIXED_POINT if refines else Fraction(2) ** (_FIXED_POINT_BITS - cost_bits)
        scaled = [cost * self._scale.numerator // self._scale.denominator for cost in self._costs]
        self._scaled_costs = np.array(scaled, object if refines else np.int64)
        self.rows: list[LpRow] = []
        self._stack: Stack | None = None
        for row in model_rows(model, steps):
            self._add(LpRow(*row))
            budget.check()
        if not self.rows:  # CBC needs a row, and gets 0 >= -1
            self._add(LpRow(*SparseRow.of(model, Inequality({}, -1))))
        self._certified_prices: Mapping[LpRow, Fraction] = {}

    @property
    def cuts(self) -> list[LpRow]:
        return [row for row in self.rows if row.family]

    def _stacked(self) -> Stack:
        self._stack = self._stack or Stack(list(self.rows))
        return self._stack

    def _add(self, row: LpRow) -> None:
        columns = self._index[row.columns]
        values = row.values / row.largest
        if len(columns) and columns.min() < 0:
            values = values[columns >= 0]
            columns = columns[columns >= 0]
        if self._refinement and not row.is_equation:
            row.slack = self._refinement.new_slack()
            row.shift = 0
            columns = np.append(columns, row.slack)
            values = np.append(values, -1)
        is_equation = row.is_equation or row.slack is not None
        self._lp.add_row(columns, values, row.rhs / row.largest, is_equation)
        self.rows.append(row)
        self._stack = None

    def add_occasion_counts(self) -> None:
        """Append one column for each step t, equal to `z[1] + ... + z[t]`."""
        horizon = self.model.instance.horizon
        first = len(self._index)
        counts = [self._lp.add_column(step) for step in range(1, horizon + 1)]
        self._index = np.append(self._index, counts)
        for count in range(first, first + horizon):
            columns = [count, count - horizon]  # the count at a step, and that step's z
            if count > first:
                columns.append(count - 1)
            values = [1, -1, -1][: len(columns)]
            self._add(LpRow(np.array(columns), np.array(values), 0, is_equation=True))
        self._scaled_costs = np.append(self._scaled_costs, np.zeros(horizon, np.int64))
        self.lower = np.pad(self.lower, (0, horizon))
        self.upper = np.append(self.upper, np.arange(1, horizon + 1))

    def add(self, cuts: Iterable[Inequality | LpRow]) -> None:
        for cut in cuts:
            row = cut if isinstance(cut, LpRow) else LpRow(*SparseRow.of(self.model, cut), "given")
            row.idle_solves = 0
            self._add(row)

    def remove(self, rows: Sequence[LpRow]) -> None:
        if gone := set(rows):
            self._lp.delete_rows([place for place, row in enumerate(self.rows) if row in gone])
            self.rows = [row for row in self.rows if row not in gone]
            self._stack = None
            if self._refinement:
                self._refinement.free_slacks(rows)
                if any(row.shift for row in rows):
                    self._refinement.set_objective(self._scaled_costs, self._index, self._stacked())

    def restrict(self, lower: NDArray[np.int64], upper: NDArray[np.int64]) -> None:
        changed = np.flatnonzero((lower != self.lower) | (upper != self.upper))
        for change in np.array([self._index, lower, upper])[:, changed].T.tolist():
            assert change[0] >= 0
            self._lp.set_bounds(*change)
        self.lower = lower.copy()
        self.upper = upper.copy()

    def solve(self, budget: Budget) -> LpSolution:
        """Solve an LP that is known to have a solution."""
        solution = self._solve_once(budget)
        if refinement := self._refinement:
            for _ in range(refinement.most_rounds):
                cheap_ends = np.where(solution.reduced < 0, self.upper, self.lower)
                misplaced = solution.reduced[off_bound(solution.values, cheap_ends)]
                if not refinement.shift(self.rows, solution.prices, misplaced):
                    break
                refinement.set_objective(self._scaled_costs, self._index, self._stacked())
                solution = self._solve_once(budget)
        for row, price in zip(self.rows, solution.prices.tolist(), strict=True):
            row.idle_solves = 0 if price else row.idle_solves + 1
        return solution

    def _solve_once(self, budget: Budget) -> LpSolution:
        for _ in range(2):
            if self._lp.solve(budget):
                self.solves += 1
                return self._proved(self._prices())
        budget.check()
        raise LimitReached("size limit", "the LP solver failed on this instance's numbers")

    def _prices(self) -> NDArray[Any]:
        """The multipliers of the last solve in fixed point. No inequality's is negative."""
        if self._refinement:
            return self._refinement.prices(self.rows)
        stack = self._stacked()
        prices: NDArray[Any] = self._lp.prices.copy()
        prices[np.where(stack.is_equation, np.abs(prices), prices) <= 1e-11] = 0
        prices *= float(self._scale * self._lp_unit) / stack.sizes
        if np.abs(prices) @ (stack.sizes * stack.lengths) < 2.0**61:
            return prices.astype(np.int64)
        return np.array([int(price) for price in prices], object)

    def _proved(self, prices: NDArray[Any]) -> LpSolution:
        """Weak duality in fixed point: any multipliers give a bound, however they are rounded."""
        stack = self._stacked()
        scale = Fraction(self._scale)
        reduced = self._scaled_costs - stack.combined(prices, len(self._index))
        cheap_ends = np.where(reduced < 0, self.upper, self.lower)
        bound = (exact_dot(prices, stack.rhs) + exact_dot(cheap_ends, reduced)) / scale
        values = np.append(self._lp.values, 0)[self._index]
        objective = bound if self._refinement else self._lp.objective * self._lp_unit
        return LpSolution(values, objective, bound, reduced, scale, stack, prices)

    def _fractional_prices(
        self, as_fraction: Callable[[float], Fraction] = nearby_fraction
    ) -> Iterator[tuple[LpRow, Fraction]]:
        unit = self._refinement.unit if self._refinement else self._lp_unit
        prices = self._lp.prices.tolist()
        for place in np.flatnonzero(self._prices()).tolist():
            row = self.rows[place]
            price = as_fraction(prices[place] / row.largest * unit)
            if row.shift:
                price += Fraction(row.shift, FIXED_POINT)
            if price > 0 and not row.is_equation:
                yield row, price

    def multipliers(self) -> dict[Inequality, Fraction]:
        """The prices of the solve that was last `certified`, as fractions."""
        multipliers: dict[Inequality, Fraction] = {}
        for row, price in self._certified_prices.items():
            source = row.sparse.inequality(self.model)
            divisor = gcd(*row.values.tolist(), row.rhs)
            multipliers[source] = multipliers.get(source, 0) + price * divisor
        return multipliers

    def certified(self, solution: LpSolution) -> LpBound:
        """The last solve's optimum in fractions, confirmed by LP duality where that succeeds."""
        assert not self.is_approximate
        if self.solves == 1:
            # CBC leaves its first point perturbed. A second solve takes that out in no time.
            solution = self._solve_once(self._budget)
        values = [nearby_fraction(value) if value else Fraction() for value in solution.values]
        self._certified_prices = dict(self._fractional_prices())
        bound = max(solution.bound, self._dual_value(self._certified_prices))
        is_tight = bound == self._cost_of(values)
        if self._may_eliminate and not (is_tight and self._is_feasible(values)):
            values = self._exact_point(solution) or values
            approximate = dict(self._fractional_prices(Fraction))
            exact = exact_multipliers(approximate, self._costs, self._budget)
            self._certified_prices = max(self._certified_prices, exact, key=self._dual_value)
            bound = max(bound, self._dual_value(self._certified_prices))
            is_tight = bound == self._cost_of(values)
        could_refine = not (self._is_plain or self._refinement or self.cuts)
        is_feasible = (is_tight or could_refine) and self._is_feasible(values)
        if is_feasible and not is_tight:
            precise = Relaxation(self.model, self._budget, self._objective, precise=True)
            return precise.certified(precise.solve(self._budget))
        pairs = zip(self.model.variables, values, strict=True)
        point = variable_map({v: value for v, value in pairs if value}, self.model.objection)
        return LpBound(bound * self.unit, point, is_feasible)

    def _exact_point(self, solution: LpSolution) -> list[Fraction] | None:
        return exact_point(self.rows, solution.values, self.lower, self.upper, self._budget)

    def _dual_value(self, priced: Mapping[LpRow, Fraction]) -> Fraction:
        """The bound that these multipliers prove."""
        stack = self._stacked()
        prices, denominator = _over_one_denominator([priced.get(row, 0) for row in self.rows])
        costs = np.array(self._costs, object)
        reduced = costs * denominator - stack.combined(prices, len(costs))
        cheap_ends = np.where(reduced < 0, self.upper, self.lower)
        value = exact_dot(prices, stack.rhs) + exact_dot(cheap_ends, reduced)
        return Fraction(value, denominator)

    def _cost_of(self, values: Sequence[Fraction]) -> Fraction:
        whole, one = _over_one_denominator(values)
        return Fraction(exact_dot(whole, np.array(self._costs, object)), one)

    def _is_feasible(self, values: Sequence[Fraction]) -> bool:
        stack = self._stacked()
        whole, one = _over_one_denominator(values)
        return bool(
            (whole >= self.lower.astype(object) * one).all()
            and (whole <= self.upper.astype(object) * one).all()
            and (stack.left_sides(whole) >= stack.rhs * one).all()
        )


def _new_solver(is_approximate: bool) -> "Simplex | FirstOrder":
    if not is_approximate:
        return Simplex()
    from polyrep.lp.first_order import FirstOrder  # it loads scipy

    return FirstOrder()


def _over_one_denominator(numbers: Sequence[Exact]) -> tuple[NDArray[Any], int]:
    common = lcm(*{number.denominator for number in numbers})
    return np.array([n.numerator * (common // n.denominator) for n in numbers], object), common


def _whole_costs(model: Model | OwnModel) -> tuple[list[int], Fraction]:
    """The scaled costs by column, and the unit that they count in."""
    if not isinstance(model, Model):
        whole, denominator = _over_one_denominator(minimised_costs(model))
        divisor = gcd(*whole) or 1
        return [cost // divisor for cost in whole], Fraction(divisor, denominator)
    scaled = ScaledCosts.of(model.instance)
    if model.formulation == "S2":
        return [int(cost / scaled.unit) for cost in model.costs], scaled.unit
    return [cost for row in scaled.rows for cost in row], scaled.unit


def _column_bounds(
    model: Model | OwnModel, steps: Sequence[int] | None
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    if not isinstance(model, Model):
        bounds = np.array(model.bounds, np.int64).reshape(-1, 2)
        return bounds[:, 0].copy(), bounds[:, 1].copy()
    all_steps = model.instance.steps
    is_allowed = np.isin(all_steps, all_steps if steps is None else steps)
    upper = np.resize(is_allowed, len(model.variables)).astype(np.int64)
    return np.zeros_like(upper), upper


def lp_entries(instance: Instance) -> int:
    """About how many non-zeros the LP has."""
    horizon = instance.horizon
    covering = (len(windows(p, horizon)) * min(p.life, horizon) for p in instance.components)
    requirements = sum(len(part.requires) for part in instance.components) * instance.horizon
    return sum(covering) + 2 * (instance.variable_count + requirements)


def refuse_if_too_large(model: Model | OwnModel) -> None:
    if isinstance(model, Model):
        entries = lp_entries(model.instance)
    else:
        entries = sum(len(row.inequality.terms) for row in model.structural_rows())
    if entries > MAX_LP_ENTRIES:
        raise LimitReached(
            "size limit", f"the LP has {entries:,} entries; the limit is {MAX_LP_ENTRIES:,}"
        )
