"""Benders decomposition and the integer L-shaped method: Algorithms 1 and 2 of Zhu et al.

The master is solved anew after each round of cuts, in the place of callbacks.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from polyrep.runtime.arrays import Array
from polyrep.runtime.children import run_killable
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget
from polyrep.stochastic.two_stage.flow import Flow, flows_of, today_rows
from polyrep.stochastic.two_stage.problem import Answer, TwoStage

_TOLERANCE = 1e-6
_INSET = 1e-4


class _Master:
    """Columns: today's choice, today's occasion, and each scenario's later cost."""

    def __init__(self, problem: TwoStage, budget: Budget) -> None:
        self._problem = problem
        self._budget = budget
        self._flows = flows_of(problem, budget)
        self._costs, self._lower, linking = today_rows(problem)
        self._rows = [
            sparse.hstack([-linking, sparse.csr_array((linking.shape[0], len(self._flows)))])
        ]
        self._sides = [np.zeros(linking.shape[0])]

    def solve(self) -> tuple[Array, Array]:
        """The choice, and the later costs that the cuts so far promise for it."""
        count = len(self._costs)
        scenarios = len(self._flows)
        solve = partial(
            milp,
            np.append(self._costs, self._problem.chances),
            integrality=np.arange(count + scenarios) < count,
            bounds=Bounds(np.pad(self._lower, (0, scenarios)), [1] * count + [np.inf] * scenarios),
            constraints=LinearConstraint(sparse.vstack(self._rows), np.concatenate(self._sides)),
            options={"mip_rel_gap": 0},
        )
        result = run_killable(solve, self._budget)
        self._require(result.success)
        return result.x[: count - 1] > 0.5, result.x[count:]

    def add_relaxed_cuts(self, choice: Array) -> None:
        """Equation (8): one cut for each scenario, from its LP's duals."""
        # At a corner the duals are far from unique. Just inside, they give the steepest cuts.
        choice = np.where(self._problem.due, 1, np.abs(choice - _INSET))
        values, slopes = map(
            np.array, zip(*(self._relaxed(f, choice) for f in self._flows), strict=True)
        )
        self._add(slopes, sparse.eye(len(values)), values - slopes @ choice)

    def add_integer_cut(self, choice: Array, value: float, floor: float) -> None:
        """Equation (9): the expected later cost is `value` here, and `floor` or more elsewhere."""
        slope = (value - floor) * np.where(choice, 1, -1)
        self._add(
            slope[None, :], self._problem.chances[None, :], np.array([value - slope @ choice])
        )

    def _add(self, slopes: Array, later: Array, sides: Array) -> None:
        today = sparse.csr_array(np.pad(-slopes, ((0, 0), (0, 1))))
        self._rows.append(sparse.hstack([today, sparse.csr_array(later)]))
        self._sides.append(sides)

    def _relaxed(self, flow: Flow, choice: Array) -> tuple[float, Array]:
        self._budget.check()
        row_count = flow.linking_rows.shape[0]
        inequalities = (flow.linking_rows, np.zeros(row_count)) if row_count else (None, None)
        supplies = flow.supplies - flow.today @ choice
        result = linprog(flow.costs, *inequalities, flow.balances, supplies)
        self._require(result.success)
        return result.fun, -flow.today.T @ result.eqlin.marginals

    def _require(self, success: bool) -> None:
        self._budget.check()
        if not success:
            raise LimitReached("size limit", "HiGHS failed on this instance's numbers")


def by_benders(problem: TwoStage, budget: Budget) -> Iterator[Answer]:
    """Its subproblems are relaxed, so each answer is a lower bound, and its choice a suggestion."""
    return _benders_rounds(problem, _Master(problem, budget), set(), budget)


def _benders_rounds(
    problem: TwoStage, master: _Master, seen: set[bytes], budget: Budget
) -> Iterator[Answer]:
    choice = problem.due
    while choice.tobytes() not in seen:
        seen.add(choice.tobytes())
        budget.check(f"Benders, round {len(seen)}")
        master.add_relaxed_cuts(choice)
        choice, later = master.solve()
        yield Answer(choice, later + problem.cost_today(choice), "lower bound", len(seen))


def by_l_shaped(problem: TwoStage, budget: Budget) -> Iterator[Answer]:
    """It starts from Benders's cuts. The integer subproblems go to the search."""
    master = _Master(problem, budget)
    seen = set[bytes]()
    for start in _benders_rounds(problem, master, seen, budget):
        yield start
    choice = start.choice
    bound = start.costs @ problem.chances
    rounds = start.iterations
    best = Answer(choice, problem.evaluated(choice, budget), "heuristic", rounds)
    costs = best.costs
    evaluated = set[bytes]()
    while choice.tobytes() not in evaluated:
        yield best
        evaluated.add(choice.tobytes())
        value = costs @ problem.chances - problem.cost_today(choice)
        # No choice costs less than Benders's bound, nor more today than replacing everything.
        floor = min(value, max(0, bound - problem.cost_today(np.ones_like(choice))))
        master.add_integer_cut(choice, value, floor)
        if choice.tobytes() not in seen:
            master.add_relaxed_cuts(choice)
        (choice, later) = master.solve()
        rounds = rounds + 1
        lowest = best.costs @ problem.chances
        if later @ problem.chances + problem.cost_today(choice) >= lowest - _TOLERANCE:
            break
        if (costs := problem.evaluated(choice, budget)) @ problem.chances < lowest:
            best = Answer(choice, costs, "heuristic", rounds)
    yield Answer(best.choice, best.costs, "optimal in floating point", rounds)
