"""The LP of the tree's nodes: its cuts, and the choice between the two methods that solve it."""

from collections.abc import Iterable, Sequence

import numpy as np

from polyrep.lp.refinement import needs_refinement
from polyrep.lp.rows import LpRow
from polyrep.oracle.constrained.program import strengthened
from polyrep.problem.costs import ScaledCosts
from polyrep.problem.instance import layout_of
from polyrep.problem.model import Model
from polyrep.runtime.limits import Budget
from polyrep.solvers.tree.branching import Branch
from polyrep.solvers.tree.count_rows import in_counts
from polyrep.solvers.tree.first_order_lp import MAX_COEFFICIENT, FirstOrderLp, WarmStart
from polyrep.solvers.tree.limits import UPPER, VARIABLE, Limits, Rules, free_variables, is_within
from polyrep.solvers.tree.node_solution import NodeSolution
from polyrep.solvers.tree.settings import TreeSettings
from polyrep.solvers.tree.simplex_lp import SimplexLp


class NodeLp:
    """The LP relaxation under any node's limits, with cuts that hold in the whole tree.

    The first-order method is fast and approximate. The simplex method decides what that cannot: it
    proves infeasibility, reaches a vertex, and takes numbers of very different sizes.

    Parameters
    ----------
    model, costs, rules, settings
        The problem, and the tree's settings.
    limits
        The root's, after propagation.
    steps
        The steps at which the tree looks for work, for the separators.

    Attributes
    ----------
    cuts
        In the model's columns.
    """

    def __init__(
        self,
        model: Model,
        costs: ScaledCosts,
        rules: Rules,
        limits: Limits,
        steps: Sequence[int],
        settings: TreeSettings,
    ) -> None:
        self.model = model
        self.steps = steps
        self.cuts: list[LpRow] = []
        self._costs = costs
        self._rules = rules
        self._settings = settings
        side_constraints = _side_constraints(model)
        self._side_constraints = in_counts(side_constraints, model.instance.horizon)
        self._simplex_lps: list[SimplexLp] = []  # each for limits within those of the one before

        is_allowed = limits[UPPER, VARIABLE, :, 1:] > 0
        self._refines = needs_refinement(np.array(costs.rows, object)[is_allowed].tolist())
        is_small = free_variables(limits) <= settings.max_simplex_variables
        has_long_rows = any(max(r.largest, abs(r.rhs)) > MAX_COEFFICIENT for r in side_constraints)
        self._first_order: FirstOrderLp | None = None
        if not (is_small or self._refines or has_long_rows):
            self._first_order = FirstOrderLp(costs, rules, limits, self._side_constraints, settings)

    def add(self, cuts: Iterable[LpRow]) -> None:
        for cut in cuts:
            cut.idle_solves = 0
            self.cuts.append(cut)

    def remove(self, cuts: Sequence[LpRow]) -> None:
        if gone := set(cuts):
            self.cuts = [cut for cut in self.cuts if cut not in gone]

    def solve(
        self,
        limits: Limits,
        branches: Sequence[Branch],
        start: WarmStart | None,
        cutoff: int,
        budget: Budget,
    ) -> tuple[NodeSolution | None, WarmStart | None]:
        """A solution by the faster method, and the start for the next solve at or below this node.

        The solution is None if the node is proved to have no plan.
        """
        if self._first_order is None:
            return self.solve_to_vertex(limits, budget), None
        start = start or self._first_order.cold_start()
        solution, start = self._first_order.solve(
            limits, branches, self.cuts, start, cutoff, budget
        )
        self._age_cuts(solution)
        return solution, start

    def solve_to_vertex(self, limits: Limits, budget: Budget) -> NodeSolution | None:
        """The optimum by the simplex method, or None if the node is proved to have no plan."""
        lps = self._simplex_lps
        while lps and not is_within(limits, lps[-1].limits):
            lps.pop()
        share = self._settings.rebuilding_share
        if not lps or free_variables(limits) < share * free_variables(lps[-1].limits):
            lps.append(
                SimplexLp(self._costs, self._rules, limits, self._side_constraints, self._refines)
            )
        solution = lps[-1].solve(limits, self.cuts, budget)
        if solution:
            self._age_cuts(solution)
        return solution

    def _age_cuts(self, solution: NodeSolution) -> None:
        for cut in self.cuts:
            cut.idle_solves = 0 if cut in solution.binding else cut.idle_solves + 1


def _side_constraints(model: Model) -> list[LpRow]:
    """In the form in which `x[*,t] <= 2` has become `x[*,t] <= 2 z[t]`."""
    rows = []
    for row in layout_of(model.instance).side_constraints:
        left, rhs, _ = strengthened(model, row)
        rows.append(
            LpRow(np.array(list(left), np.intp), np.array(list(left.values()), object), rhs)
        )
    return rows
