"""The LP relaxation over python-mip. CBC suggests multipliers; integers make them a bound."""

import ctypes
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polyrep.errors import LimitReached
from polyrep.geometry.inequality import Inequality, Variable
from polyrep.geometry.numbers import Exact
from polyrep.limits import Budget
from polyrep.problem.costs import Weights
from polyrep.problem.instance import Instance
from polyrep.problem.model import Model, windows

MAX_LP_ENTRIES = 3_000_000

_FIXED_POINT_BITS = 40
_LARGEST_LP_COST_BITS = 10


@contextmanager
def silenced() -> Iterator[None]:
    """CBC writes to file descriptor 1 whatever its verbosity."""
    kept, sink = os.dup(1), os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(sink, 1)
        yield
    finally:
        with suppress(OSError, TypeError):
            ctypes.CDLL(None).fflush(None)
        os.dup2(kept, 1)
        os.close(kept)
        os.close(sink)


@dataclass
class LpRow:
    inequality: Inequality
    columns: NDArray[np.intp]
    values: NDArray[Any]
    norm: int
    scale: float
    constraint: Any
    idle_solves: int = 0


@dataclass(frozen=True)
class LpSolution:
    """`values` are floats. `bound` is proved, in weights, and so is each `reduced / scale`:
    what a plan costs at least beyond the bound if it moves that column off its cheap end."""

    values: NDArray[np.float64]
    bound: Fraction
    reduced: NDArray[Any]
    scale: Fraction


@dataclass(frozen=True)
class LpBound:
    """`value` is a proved lower bound. If `is_exact`, it is the cost of `point` as well."""

    value: Fraction
    point: dict[Variable, Fraction]
    is_exact: bool


class Relaxation:
    """An LP that takes and drops cuts, and whose columns can be fixed."""

    def __init__(self, model: Model, budget: Budget) -> None:
        _refuse_if_too_large(model.instance)
        with silenced():
            import mip

            self._lp = mip.Model(solver_name=mip.CBC)
        self._mip = mip
        self._lp.verbose = 0
        self._lp.threads = 1
        self.model = model
        self.weights = Weights.of(model.instance)
        self._costs = [weight for row in self.weights.rows for weight in row]
        cost_bits = max(self._costs).bit_length()
        self._lp_unit = Fraction(2) ** max(0, cost_bits - _LARGEST_LP_COST_BITS)
        self._scale = Fraction(2) ** (_FIXED_POINT_BITS - cost_bits)
        self._scaled_costs = np.array([int(cost * self._scale) for cost in self._costs], np.int64)
        self._columns = [self._lp.add_var(ub=1, obj=float(c / self._lp_unit)) for c in self._costs]
        self.lower = np.zeros(len(self._costs), np.int64)
        self.upper = np.ones(len(self._costs), np.int64)
        self.rows: list[LpRow] = []
        for row in model.iter_rows():
            if row.kind not in ("nonnegative", "upper"):
                self.add([row.inequality])
                budget.check()
        self._model_row_count = len(self.rows)

    @property
    def cuts(self) -> list[LpRow]:
        return self.rows[self._model_row_count :]

    def add(self, inequalities: Iterable[Inequality]) -> None:
        for inequality in inequalities:
            columns = [self.model.column[variable] for variable, _ in inequality.terms]
            values = [value for _, value in inequality.terms]
            largest = max(map(abs, values))
            terms = [self._columns[column] for column in columns]
            expression = self._mip.LinExpr(
                terms, [value / largest for value in values], -inequality.rhs / largest, ">"
            )
            norm = sum(map(abs, values)) + abs(inequality.rhs)
            exact_values = np.array(values, np.int64 if norm < 2**62 else object)
            constraint = self._lp.add_constr(expression)
            self.rows.append(
                LpRow(inequality, np.array(columns), exact_values, norm, 1 / largest, constraint)
            )

    def remove(self, cuts: Sequence[LpRow]) -> None:
        if cuts:
            gone = set(map(id, cuts))
            self._lp.remove([cut.constraint for cut in cuts])
            self.rows = [row for row in self.rows if id(row) not in gone]

    def restrict(self, lower: NDArray[np.int64], upper: NDArray[np.int64]) -> None:
        for column in np.flatnonzero((lower != self.lower) | (upper != self.upper)):
            self._columns[column].lb = float(lower[column])
            self._columns[column].ub = float(upper[column])
        self.lower, self.upper = lower.copy(), upper.copy()

    def solve(self, budget: Budget) -> LpSolution | None:
        """None if CBC finds no optimum, which proves nothing by itself."""
        budget.check()
        with silenced():
            status = self._lp.optimize(relax=True, max_seconds=max(budget.remaining, 0.01))
        if status != self._mip.OptimizationStatus.OPTIMAL:
            budget.check()
            return None
        to_fixed_point = float(self._scale * self._lp_unit)
        active = [(row, int(price * to_fixed_point)) for row, price in self._prices()]
        small = sum(row.norm * price for row, price in active) + 2**41 * len(self._costs) < 2**62
        reduced = self._scaled_costs.astype(np.int64 if small else object)
        total = 0
        for row, price in active:
            if price:
                reduced[row.columns] -= row.values.astype(reduced.dtype, copy=False) * price
                total += row.inequality.rhs * price
        total += int(np.where(reduced < 0, reduced * self.upper, reduced * self.lower).sum())
        values = np.array([column.x for column in self._columns])
        return LpSolution(values, total / self._scale, reduced, self._scale)

    def _prices(self) -> list[tuple[LpRow, float]]:
        prices = ((row, row.constraint.pi) for row in self.rows)
        return [(row, price * row.scale) for row, price in prices if price > 0]

    def certified(self, solution: LpSolution) -> LpBound:
        """The last solve's optimum in fractions, confirmed by LP duality where that succeeds."""
        fractions = [_nearby_fraction(value) for value in solution.values]
        point = {
            v: value for v, value in zip(self.model.variables, fractions, strict=True) if value
        }
        reduced: list[Exact] = list(self._costs)
        dual_value: Exact = 0
        for row, price in self._prices():
            exact_price = _nearby_fraction(price * float(self._lp_unit))
            dual_value += exact_price * row.inequality.rhs
            for column, value in zip(row.columns.tolist(), row.values.tolist(), strict=True):
                reduced[column] -= exact_price * value
        bound = max(solution.bound, Fraction(dual_value + sum(min(0, r) for r in reduced)))
        is_exact = (
            bound == sum(cost * value for cost, value in zip(self._costs, fractions, strict=True))
            and all(0 <= value <= 1 for value in fractions)
            and all(row.inequality.holds_at(point) for row in self.rows)
        )
        return LpBound(max(bound, Fraction()) * self.weights.unit, point, is_exact)

    def solve_unrestricted(self, budget: Budget) -> LpSolution:
        """Solve where a solution is known to exist."""
        if (solution := self.solve(budget)) is None:
            raise LimitReached("size limit", "the LP solver failed on this instance's numbers")
        return solution


def _nearby_fraction(value: float) -> Fraction:
    return Fraction(value).limit_denominator(100_000)


def lp_entries(instance: Instance) -> int:
    """About how many non-zeros the LP has."""
    covering = (len(windows(part, instance.horizon)) * part.life for part in instance.components)
    return sum(covering) + 2 * instance.variable_count


def _refuse_if_too_large(instance: Instance) -> None:
    if (entries := lp_entries(instance)) > MAX_LP_ENTRIES:
        raise LimitReached(
            "size limit", f"the LP has {entries:,} entries; the limit is {MAX_LP_ENTRIES:,}"
        )


def lp_bound(
    instance: Instance, *, formulation: str = "strong", time_limit: float | None = None
) -> LpBound:
    """The optimum of model (1) without integrality. `formulation` may be `aggregated`.

    >>> lp_bound(Instance(lives=[2, 3], horizon=8)).value
    Fraction(21, 2)
    """
    budget = Budget(time_limit)
    relaxation = Relaxation(Model(instance, formulation), budget)
    return relaxation.certified(relaxation.solve_unrestricted(budget))
