"""The LP relaxation over python-mip. CBC suggests multipliers; integers make them a bound."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from operator import mul
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polyrep.geometry.inequality import Inequality, Variable
from polyrep.geometry.numbers import Exact
from polyrep.geometry.variable import variable_map
from polyrep.lp.cbc import linear, new_cbc_model, silenced
from polyrep.lp.refinement import FIXED_POINT, Refinement, needs_refinement, off_bound
from polyrep.lp.row_multipliers import require_point
from polyrep.lp.rows import LpRow
from polyrep.problem.costs import Weights
from polyrep.problem.instance import Instance
from polyrep.problem.model import Model, windows
from polyrep.problem.variants import KEEP_DEADLINES, Constraints, supports
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget

MAX_LP_ENTRIES = 3_000_000

_FIXED_POINT_BITS = 40
_LARGEST_LP_COST_BITS = 10
# Under larger costs, the solver's multipliers may be too coarse to be read as fractions.
_PLAIN_COST_BITS = 14


@dataclass(frozen=True)
class LpSolution:
    """`values` and `objective` are approximate, and `bound` is proved; costs count in weights.

    A plan that moves a column off its cheap end costs `abs(reduced) / scale` beyond the bound.
    """

    values: NDArray[np.float64]
    objective: float | Fraction
    bound: Fraction
    reduced: NDArray[Any]
    scale: Fraction


@dataclass(frozen=True)
class LpBound:
    """The optimum of an LP relaxation, or a proved lower bound on it.

    Attributes
    ----------
    value
        No point of the relaxation costs less. This is proved in exact arithmetic.
    point
        The solver's optimum as fractions, without the variables that are 0.
    is_exact
        Whether `point` is feasible and costs `value`, which makes both optimal.

    Examples
    --------
    >>> lp_bound(Instance(lives=[2, 3], horizon=8)).is_exact
    True
    """

    value: Fraction
    point: dict[Variable, Fraction]
    is_exact: bool


class Relaxation:
    """An LP that takes and drops cuts, and whose columns can be restricted.

    `objective` replaces the instance's costs by integers of any sign. Costs of very different
    sizes get iterative refinement, and with `precise` so do all but small ones.
    """

    def __init__(
        self,
        model: Model,
        budget: Budget,
        objective: Sequence[int] | None = None,
        precise: bool = False,
    ) -> None:
        _refuse_if_too_large(model.instance)
        require_point(model.instance, budget)
        self.model, self._budget, self._objective = model, budget, objective
        self._lp, self._solves = new_cbc_model(), 0
        weights = Weights.of(model.instance)
        self.unit = Fraction(1) if objective else weights.unit
        self._costs = list(objective or (weight for row in weights.rows for weight in row))
        if model.formulation == "S2" and not objective:
            self._costs = [int(cost / self.unit) for cost in model.costs]
        cost_bits = max(map(abs, self._costs)).bit_length()
        self._is_plain = cost_bits <= _PLAIN_COST_BITS
        self._lp_unit = 1 << max(0, cost_bits - _LARGEST_LP_COST_BITS)
        self._columns = [self._lp.add_var(ub=1, obj=c / self._lp_unit) for c in self._costs]
        refines = not self._is_plain and (precise or needs_refinement(self._costs))
        self._refinement = Refinement(self._columns, self._lp_unit) if refines else None
        self._scale = FIXED_POINT if refines else Fraction(2) ** (_FIXED_POINT_BITS - cost_bits)
        scaled = [cost * self._scale // 1 for cost in self._costs]
        self._scaled_costs = np.array(scaled, object if refines else np.int64)
        self.lower = np.zeros(len(self._costs), np.int64)
        self.upper = np.ones(len(self._costs), np.int64)
        self.cuts: list[LpRow] = []
        self._rows: list[LpRow] = []
        self._counting_rows: list[LpRow] = []
        for row in model.structural_rows():
            self._rows.append(self._add(model.sparse(row.inequality), row.inequality))
            budget.check()

    @property
    def _all_rows(self) -> list[LpRow]:
        return self._rows + self._counting_rows + self.cuts

    def _add(self, left: Mapping[int, int], source: Inequality | None) -> LpRow:
        rhs, values = source.rhs if source else 0, list(left.values())
        largest, norm = max(map(abs, values)), sum(map(abs, values)) + abs(rhs)
        columns, scaled = [self._columns[c] for c in left], [value / largest for value in values]
        slack, sense = None, ">" if source else "="
        if source and self._refinement:
            slack, sense = self._lp.add_var(), "="
            columns, scaled = [*columns, slack], [*scaled, -1]
        constraint = self._lp.add_constr(linear(columns, scaled, rhs / largest, sense))
        exact_values = np.array(values, np.int64 if norm < 2**62 else object)
        indices = np.array(list(left))
        return LpRow(source, indices, exact_values, rhs, norm, largest, constraint, slack)

    def add_occasion_counts(self) -> None:
        """Append one column for each step t, equal to `z[1] + ... + z[t]`."""
        horizon = self.model.instance.horizon
        for step in range(1, horizon + 1):
            count = len(self._columns)
            self._columns.append(self._lp.add_var(ub=step))
            earlier = {count - 1: -1} if step > 1 else {}
            self._counting_rows.append(self._add({count: 1, count - horizon: -1} | earlier, None))
        self._scaled_costs = np.append(self._scaled_costs, np.zeros(horizon, np.int64))
        self.lower = np.pad(self.lower, (0, horizon))
        self.upper = np.append(self.upper, np.arange(1, horizon + 1))

    def add(self, cuts: Iterable[Inequality]) -> None:
        self.cuts += [self._add(self.model.sparse(cut), cut) for cut in cuts]

    def remove(self, cuts: Sequence[LpRow]) -> None:
        if gone := set(cuts):
            self._lp.remove([cut.constraint for cut in cuts])
            self.cuts = [cut for cut in self.cuts if cut not in gone]
            if self._refinement:
                self._lp.remove([cut.slack for cut in cuts])
                if any(cut.shift for cut in cuts):
                    self._refinement.set_objective(self._scaled_costs, self._all_rows)

    def restrict(self, lower: NDArray[np.int64], upper: NDArray[np.int64]) -> None:
        for column in np.flatnonzero((lower != self.lower) | (upper != self.upper)).tolist():
            self._columns[column].lb = float(lower[column])
            self._columns[column].ub = float(upper[column])
        self.lower, self.upper = lower.copy(), upper.copy()

    def solve(self, budget: Budget) -> LpSolution:
        """Solve an LP that is known to have a solution."""
        solution, prices = self._solve_once(budget)
        if refinement := self._refinement:
            for _ in range(refinement.most_rounds):
                cheap_ends = np.where(solution.reduced < 0, self.upper, self.lower)
                misplaced = solution.reduced[off_bound(solution.values, cheap_ends)]
                if not refinement.shift(self._all_rows, prices, misplaced):
                    break
                refinement.set_objective(self._scaled_costs, self._all_rows)
                solution, prices = self._solve_once(budget)
        for cut in self.cuts:
            cut.idle_solves = 0 if cut in prices else cut.idle_solves + 1
        return solution

    def _solve_once(self, budget: Budget) -> tuple[LpSolution, dict[LpRow, int]]:
        for _ in range(2):
            budget.check()
            with silenced():
                status = self._lp.optimize(
                    relax=True, max_seconds=min(budget.remaining, 1e8) + 0.01
                )
            if status.name == "OPTIMAL":
                self._solves += 1
                prices = self._prices()
                return self._proved(prices), prices
            self._lp.reset()
        budget.check()
        raise LimitReached("size limit", "the LP solver failed on this instance's numbers")

    def _prices(self) -> dict[LpRow, int]:
        """The multipliers of the last solve in fixed point, without those that are 0."""
        if self._refinement:
            return self._refinement.prices(self._all_rows)
        to_fixed_point = float(self._scale * self._lp_unit)
        prices = ((row, row.constraint.pi) for row in self._all_rows)
        return {
            row: int(price / row.largest * to_fixed_point)
            for row, price in prices
            if (price if row.source else abs(price)) > 1e-11
        }

    def _proved(self, prices: Mapping[LpRow, int]) -> LpSolution:
        """Weak duality in fixed point: any multipliers give a bound, however they are rounded."""
        largest = sum(row.norm * (abs(price) + 1) for row, price in prices.items())
        largest += len(self._costs) << _FIXED_POINT_BITS
        fits = largest < 2**62 and not self._refinement
        reduced = self._scaled_costs.astype(np.int64 if fits else object)
        total = 0
        for row, price in prices.items():
            reduced[row.columns] -= row.values.astype(reduced.dtype, copy=False) * price
            total += row.rhs * price
        cheap_ends = np.where(reduced < 0, self.upper, self.lower)
        total += sum(map(mul, reduced.tolist(), cheap_ends.tolist()))
        values, scale = np.array([column.x for column in self._columns]), Fraction(self._scale)
        objective = total / scale if self._refinement else self._lp.objective_value * self._lp_unit
        return LpSolution(values, objective, total / scale, reduced, scale)

    def multipliers(self) -> dict[Inequality, Fraction]:
        """The last solve's prices as nearby fractions."""
        unit = self._refinement.unit if self._refinement else self._lp_unit
        multipliers: dict[Inequality, Fraction] = {}
        for row in self._prices():
            price = nearby_fraction(row.constraint.pi / row.largest * unit)
            if row.shift:
                price += Fraction(row.shift, FIXED_POINT)
            if row.source and price > 0:
                multipliers[row.source] = multipliers.get(row.source, 0) + price
        return multipliers

    def certified(self, solution: LpSolution) -> LpBound:
        """The last solve's optimum in fractions, confirmed by LP duality where that succeeds."""
        if self._solves == 1:
            # CBC leaves its first point perturbed. A second solve takes that out in no time.
            solution, _ = self._solve_once(self._budget)
        values = [nearby_fraction(value) for value in solution.values]
        pairs = zip(self.model.variables, values, strict=True)
        point = variable_map({v: value for v, value in pairs if value}, self.model.objection)
        reduced: list[Exact] = list(self._costs)
        dual_value = Fraction()
        for source, price in self.multipliers().items():
            dual_value += price * source.rhs
            for column, value in self.model.sparse(source).items():
                reduced[column] -= price * value
        bound = max(solution.bound, dual_value + sum(min(0, cost) for cost in reduced))
        is_tight = bound == sum(map(mul, self._costs, values))
        could_refine = not (self._is_plain or self._refinement or self.cuts)
        is_feasible = (
            (is_tight or could_refine)
            and all(0 <= value <= 1 for value in values)
            and all(row.source and row.source.holds_at(point) for row in self._rows + self.cuts)
        )
        if is_feasible and not is_tight:
            precise = Relaxation(self.model, self._budget, self._objective, precise=True)
            return precise.certified(precise.solve(self._budget))
        return LpBound(bound * self.unit, point, is_feasible)


def nearby_fraction(value: float) -> Fraction:
    return Fraction(value).limit_denominator(100_000)


def lp_entries(instance: Instance) -> int:
    """About how many non-zeros the LP has."""
    covering = (len(windows(part, instance.horizon)) * part.life for part in instance.components)
    requirements = sum(len(part.requires) for part in instance.components) * instance.horizon
    return sum(covering) + 2 * (instance.variable_count + requirements)


def _refuse_if_too_large(instance: Instance) -> None:
    if (entries := lp_entries(instance)) > MAX_LP_ENTRIES:
        raise LimitReached(
            "size limit", f"the LP has {entries:,} entries; the limit is {MAX_LP_ENTRIES:,}"
        )


@supports(*KEEP_DEADLINES, Constraints)
def lp_bound(
    instance: Instance, *, formulation: str = "strong", time_limit: float | None = None
) -> LpBound:
    """The optimum of model (1) without integrality.

    CBC suggests a point and multipliers, and exact arithmetic checks both. Costs of very
    different sizes are resolved by iterative refinement.

    Parameters
    ----------
    instance
        The instance whose relaxation is meant.
    formulation
        One of the formulations of `Model`.
    time_limit
        In seconds. Past it, `LimitReached` is raised.

    Returns
    -------
    LpBound
        A proved bound, which says whether it is the exact optimum.

    Examples
    --------
    >>> lp_bound(Instance(lives=[2, 3], horizon=8)).value
    Fraction(21, 2)
    """
    budget = Budget(time_limit)
    relaxation = Relaxation(Model(instance, formulation), budget)
    return relaxation.certified(relaxation.solve(budget))
