"""Branch-and-bound by steps that VIPR can justify: LP duality, roundings, and branching.

It branches on a *count*, the number of occasions up to a step, as `branch_and_cut` does. Once the
counts are integral, it branches on single variables. Nothing is fixed or propagated, and no step is
dropped by dominance, which the format cannot justify. The plan comes from the search, so the tree
needs no heuristics, and only has to bound.
"""

import heapq
from collections.abc import Sequence
from itertools import count
from math import ceil
from typing import NamedTuple

import numpy as np

from polyrep.cuts.derivation import Derivation
from polyrep.cuts.pool import CutPool, NamedSeparator
from polyrep.cuts.rounds import derive
from polyrep.geometry.inequality import Inequality
from polyrep.lp.relaxation import LpSolution, Relaxation
from polyrep.lp.rows import LpRow
from polyrep.problem.costs import ScaledCosts
from polyrep.problem.model import Model
from polyrep.problem.points import schedule_at
from polyrep.problem.schedule import Schedule
from polyrep.runtime.arrays import Array
from polyrep.runtime.errors import LimitReached, warn
from polyrep.runtime.limits import Budget
from polyrep.solvers.certifying.linking_rows import first_root, strengthened_rows
from polyrep.solvers.certifying.nodes import AT_LEAST, AT_MOST, Branch, Dual, Node
from polyrep.solvers.certifying.settings import PROOF_SETTINGS, ProofSettings
from polyrep.solvers.tree.pseudocosts import DOWN, UP, Pseudocosts


class _Origin(NamedTuple):
    """How a node came from its parent, which the pseudocosts learn from."""

    parent_gap: float  # as a share of the plan's cost, so that huge costs fit floating point
    distance: float  # from the value in the parent's LP to that of the branch


class _Waiting(NamedTuple):
    """A node that is yet to be solved, ordered by its ancestors' best bound and then by age."""

    bound: int
    serial: int
    node: Node
    origin: _Origin | None


class Tree:
    """Grows `root` until it proves `plan` optimal. It proves a bound whenever work stops.

    The LP's columns are those of the model, followed by one count for each step.

    Attributes
    ----------
    plan
        The best plan known. The tree replaces it if it comes across a cheaper one.
    unit
        What a scaled cost of 1 is worth.
    strengthened
        The strengthened side constraints in the LP, each with the row that it comes from.
    derivations
        The cuts in the LP, each with the rounding that derives it.
    """

    def __init__(
        self, model: Model, plan: Schedule, budget: Budget, settings: ProofSettings = PROOF_SETTINGS
    ) -> None:
        self.model = model
        self.plan = plan
        self.unit = ScaledCosts.of(model.instance).unit
        self.root = first_root(model)
        self.strengthened = strengthened_rows(model)
        self.derivations: dict[Inequality, Derivation] = {}
        self._budget = budget
        self._settings = settings
        self._first_count = len(model.variables)  # the LP's column
        self._solved_nodes = 0
        lp_columns = self._first_count + model.instance.horizon
        self._pseudocosts = Pseudocosts(lp_columns, settings.prior_trials)

    @property
    def cost(self) -> int:
        """The plan's scaled cost."""
        return int(self.plan.cost / self.unit)

    def grow(self, separators: Sequence[NamedSeparator], most_nodes: int, limit: str) -> None:
        """Take the node with the best bound, and dive from it, until every leaf reaches `cost`.

        Past `most_nodes` it raises `LimitReached`, with `limit` as the reason.
        """
        if self.root.bound >= self.cost:
            return
        self._report(self.root.bound)
        if separators:
            self._derive_cuts(separators)
        self._lp = self._relaxation()
        serials = count()
        waiting = [_Waiting(self.root.bound, next(serials), self.root, None)]
        while waiting:
            current = heapq.heappop(waiting)
            while current.bound < self.cost:
                self._report(min(current.bound, waiting[0].bound) if waiting else current.bound)
                if self._solved_nodes >= most_nodes:
                    raise LimitReached(limit, f"the certificate has room for {most_nodes:,} nodes")
                children = self._process(current.node, current.origin)
                if not children:
                    break
                bound = max(current.bound, current.node.bound)
                nearer, farther = children
                current = _Waiting(bound, next(serials), *nearer)
                heapq.heappush(waiting, _Waiting(bound, next(serials), *farther))

    def _report(self, bound: int) -> None:
        """Show the progress, and stop if the time is up."""
        shown = f"{float(bound * self.unit):.10g} of {float(self.plan.cost):.10g}"
        self._budget.check(f"certificate: bound {shown}, {self._solved_nodes:,} nodes")

    def _relaxation(self, objective: Sequence[int] | None = None) -> Relaxation:
        """The LP with the counts and all derived rows, by default for the instance's costs."""
        lp = Relaxation(self.model, self._budget, objective, precise=True)
        lp.add_occasion_counts()
        lp.add([*self.strengthened, *self.derivations])
        return lp

    def _derive_cuts(self, separators: Sequence[NamedSeparator]) -> None:
        """Cut at the root. Keep the cuts that its bound rests on, if one rounding gives them."""
        lp = Relaxation(self.model, self._budget)
        pool = CutPool(lp, separators, self._budget)
        solution = lp.solve(self._budget)
        _record_bound(self.root, solution)  # a later bound may rest on a cut without a derivation
        for _ in range(self._settings.root_rounds):
            self._report(self.root.bound)
            if ceil(solution.bound) >= self.cost or not pool.cut(solution, separators):
                break
            solution = lp.solve(self._budget)

        binding = pool.binding()
        underived = []  # the family of each such cut
        for number, cut in enumerate(binding, 1):
            self._budget.check(f"certificate: deriving cut {number} of {len(binding)}")
            inequality = cut.sparse.inequality(self.model)
            derivation = derive(self.model.instance, inequality, time_limit=self._budget.remaining)
            if derivation:
                self.derivations[inequality] = derivation
            else:
                underived.append(cut.family)
        if underived:
            warn(
                f"the certificate does without {len(underived)} of {len(binding)} cuts, from "
                f"{', '.join(dict.fromkeys(underived))}: no single rounding derives them"
            )

    def _process(self, node: Node, origin: _Origin | None) -> list[tuple[Node, _Origin]]:
        """Bound the node. Returns no children, or two, of which the first is nearer to the LP's."""
        self._solved_nodes += 1
        try:
            solution = self._solve(self._lp, node.branches)
        except LimitReached as failure:
            # An infeasible LP shows as a failure of the LP solver, which is a size limit.
            if failure.reason != "size limit" or not self._refute_last_branch(node):
                raise
            return []
        _record_bound(node, solution)

        gap = float((self.cost - solution.bound) / self.cost)
        if origin:
            branch = node.branches[-1]
            direction = UP if branch.sense == AT_LEAST else DOWN
            rise = origin.parent_gap - gap
            self._pseudocosts.record(direction, branch.lp_column, rise, origin.distance)
        if node.bound >= self.cost:
            return []

        column = self._branching_column(solution.values)
        if column is not None:
            return self._branch(node, column, float(solution.values[column]), gap)
        # The LP's optimum is a plan. Once it is the best known, the bound should reach its cost.
        self._offer(solution.values)
        if node.bound < self.cost:
            raise LimitReached("size limit", "the LP's multipliers are too coarse for a proof")
        return []

    def _branch(
        self, node: Node, lp_column: int, value: float, gap: float
    ) -> list[tuple[Node, _Origin]]:
        """Split the node at a fractional value. The child that is nearer to it comes first."""
        if lp_column < self._first_count:
            columns = range(lp_column, lp_column + 1)
        else:
            first_z = self._first_count - self.model.instance.horizon
            step = lp_column - self._first_count + 1
            columns = range(first_z, first_z + step)
        children = []
        for sense, limit in ((AT_MOST, int(value)), (AT_LEAST, int(value) + 1)):
            child = Node((*node.branches, Branch(lp_column, columns, sense, limit)))
            children.append((child, _Origin(gap, abs(value - limit))))
        node.children = tuple(child for child, _ in children)
        return sorted(children, key=lambda child: child[1].distance)

    def _solve(self, lp: Relaxation, branches: Sequence[Branch]) -> LpSolution:
        """The LP within these branches. Of two on the same bound, the later is the tighter."""
        # A variable is at most 1, and a count at most its step.
        upper = np.append(np.ones(self._first_count, np.int64), self.model.instance.steps)
        lower = np.zeros_like(upper)
        for branch in branches:
            limits = lower if branch.sense == AT_LEAST else upper
            limits[branch.lp_column] = branch.value
        lp.restrict(lower, upper)
        return lp.solve(self._budget)

    def _refute_last_branch(self, node: Node) -> bool:
        """Try to prove that the node's LP is infeasible, and say whether that has worked.

        The LP solver gives no Farkas certificate. So the last branch's sum is pushed as far towards
        its value as the parent's LP allows. If it falls short, that LP's duals are a certificate.
        """
        if not node.branches:
            return False
        *earlier, last = node.branches
        objective = [0] * self._first_count
        for column in last.columns:
            objective[column] = -last.sense
        solution = self._solve(self._relaxation(objective), earlier)
        if solution.bound <= -last.sense * last.value:
            return False
        node.dual = _dual(solution, earlier)._replace(refuted=last)
        node.bound = self.cost
        return True

    def _branching_column(self, values: Array) -> int | None:
        """By pseudocosts, among the fractional counts, or else y, or else x. None if none is."""
        fraction = values - np.floor(values)
        is_fractional = np.minimum(fraction, 1 - fraction) > self._settings.tolerance
        rates = self._pseudocosts.estimates(self._pseudocosts.mean(least_total=1e-12))
        score = rates[DOWN] * rates[UP] * (fraction * (1 - fraction))
        after_x = len(self.model.instance.components) * self.model.instance.horizon
        for first in (self._first_count, after_x, 0):
            columns = first + np.flatnonzero(is_fractional[first:])
            if len(columns):
                return int(columns[np.argmax(score[columns])])
        return None

    def _offer(self, values: Array) -> None:
        """Keep the plan of an integral LP solution, if it is feasible and cheaper."""
        ones = np.flatnonzero(values[: self._first_count] > 0.5).tolist()
        found = schedule_at(self.model.instance, sum(1 << column for column in ones))
        if found.is_feasible and found.cost < self.plan.cost:
            self.plan = found


def _record_bound(node: Node, solution: LpSolution) -> None:
    """Give the node the LP's bound if that is better, rounded up as scaled costs are integers."""
    if solution.bound > node.bound:
        node.dual = _dual(solution, node.branches)
        node.bound = ceil(solution.bound)


def _dual(solution: LpSolution, branches: Sequence[Branch]) -> Dual:
    """The LP's multipliers, for the rows and branches that the file has."""
    multipliers: dict[LpRow | Branch, int] = {}
    for index in np.flatnonzero(solution.prices).tolist():
        row = solution.rows.rows[index]
        # The equations only define the counts. The file writes a count as its sum of z.
        if not row.is_equation:
            multipliers[row] = int(solution.prices[index])
    # A branch is a bound in the LP, so its multiplier is a reduced cost.
    tightest = {(branch.lp_column, branch.sense): branch for branch in branches}
    for branch in tightest.values():
        multiplier = branch.sense * int(solution.reduced[branch.lp_column])
        if multiplier > 0:
            multipliers[branch] = multiplier
    return Dual(multipliers, int(solution.scale))
