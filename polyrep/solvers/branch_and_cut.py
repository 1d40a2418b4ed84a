"""Branch-and-cut on the LP relaxation, in a tree of our own (docs/tree.md).

The tree takes the node with the best bound, and dives from it. At each node it propagates the
limits, solves the LP, adds cuts, rounds the point to a plan, fixes variables by their reduced
costs, and branches on a count. Only what is proved in integers prunes. The package `tree` has these
pieces.

Without side constraints, the occasions settle the best plan (Proposition 1 of Almgren et al.), and
with dismounting the label search finds it. So a node is a leaf once its occasions are decided.
Under side constraints, a leaf has all its variables decided.

The separator `pairs` adds no rows here. It acts through `PairFixing`.
"""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from math import ceil

import numpy as np

from polyrep.cuts.pool import CutPool, NamedSeparator
from polyrep.lp.relaxation import refuse_if_too_large
from polyrep.oracle.known_variants import (
    DEADLINE_VARIANTS,
    ORACLE_VARIANTS,
    refuse_unknown_variants,
)
from polyrep.problem.instance import has_side_constraints
from polyrep.problem.model import Model
from polyrep.runtime.errors import LimitReached
from polyrep.solvers.heuristics import Heuristics
from polyrep.solvers.pair_fixing import PairFixing
from polyrep.solvers.solution import Incumbent
from polyrep.solvers.tree.branching import Branch, Brancher
from polyrep.solvers.tree.dominance import rules_and_limits
from polyrep.solvers.tree.first_order_lp import WarmStart
from polyrep.solvers.tree.incumbent import ConstrainedIncumbent
from polyrep.solvers.tree.limits import (
    UPPER,
    VARIABLE,
    Limits,
    Z,
    free_variables,
    is_undecided,
    propagate,
)
from polyrep.solvers.tree.node_lp import NodeLp
from polyrep.solvers.tree.node_solution import NodeSolution
from polyrep.solvers.tree.settings import TREE_SETTINGS, TreeSettings


@dataclass(order=True)
class _Node:
    """The plans within `limits`. Those that beat the incumbent cost at least `bound`."""

    bound: Fraction
    limits: Limits = field(compare=False)
    branches: tuple[Branch, ...] = field(default=(), compare=False)  # from the root down
    start: WarmStart | None = field(default=None, compare=False)

    @property
    def depth(self) -> int:
        return len(self.branches)

    @property
    def is_root(self) -> bool:
        return not self.branches


def branch_and_cut(
    incumbent: Incumbent,
    separators: Sequence[NamedSeparator],
    memory: int,
    settings: TreeSettings = TREE_SETTINGS,
) -> None:
    """Improve the incumbent and its bound until they meet, or raise `LimitReached`.

    The memory is in bytes. Side constraints need a `ConstrainedIncumbent`. If that has no plan at
    the end, there is none.
    """
    known = ORACLE_VARIANTS if isinstance(incumbent, ConstrainedIncumbent) else DEADLINE_VARIANTS
    refuse_unknown_variants(incumbent.instance, known, "branch-and-cut")
    refuse_if_too_large(Model(incumbent.instance))
    _Tree(incumbent, separators, memory, settings).search()


class _Tree:
    """One run of branch-and-cut."""

    def __init__(
        self,
        incumbent: Incumbent,
        separators: Sequence[NamedSeparator],
        memory: int,
        settings: TreeSettings,
    ) -> None:
        instance = incumbent.instance
        costs = incumbent.scaled_costs
        self._incumbent = incumbent
        self._budget = incumbent.budget
        self._memory = memory
        self._settings = settings
        self._has_side_constraints = has_side_constraints(instance)

        self._rules, limits = rules_and_limits(instance, costs)
        steps = np.flatnonzero(limits[UPPER, VARIABLE, Z]).tolist()
        # Only side constraints can leave no plan, as the incumbent has checked the closed steps.
        has_plans = propagate(self._rules, limits)
        assert has_plans
        self._root = _Node(Fraction(), limits)
        self._lp = NodeLp(Model(instance), costs, self._rules, limits, steps, settings)
        self._pool = CutPool(self._lp, separators, self._budget, settings.pool)
        incumbent.families = tuple(self._pool.work.values())

        self._separators = [s for s in separators if not s.is_pairs]
        self._pairs: PairFixing | None = None
        if len(self._separators) < len(separators):
            self._pairs = PairFixing(incumbent, steps, self._pool.work["pairs"], settings)
        self._brancher = Brancher(costs, settings)
        self._heuristics = Heuristics(incumbent, free_variables(limits), memory, settings)

    def search(self) -> None:
        incumbent = self._incumbent
        # A waiting node holds its limits, about as much again for its start, and Python objects.
        max_waiting = self._memory // (3 * self._root.limits.nbytes + 2000)
        waiting = [self._root]
        self._heuristics.start()
        while waiting:
            self._dive(heapq.heappop(waiting), waiting)
            if len(waiting) > max_waiting:
                raise LimitReached("memory limit")
        incumbent.raise_bound(incumbent.cost)

    def _dive(self, node: _Node, waiting: list[_Node]) -> None:
        """Follow the nearer child down to a leaf."""
        incumbent = self._incumbent
        while not incumbent.is_optimal:
            best_node = min(node, waiting[0]) if waiting else node
            incumbent.raise_bound(best_node.bound)
            incumbent.check()
            children = self._process(node)
            if not children:
                return
            node, farther = children
            heapq.heappush(waiting, farther)

    def _process(self, node: _Node) -> list[_Node]:
        """Bound the node. Returns no children, or two, of which the first is nearer to the LP's."""
        incumbent = self._incumbent
        if not node.is_root and (self._prunes(node.bound) or not self._propagate(node)):
            return []
        if incumbent.nodes == self._settings.node_limit:
            raise LimitReached("node limit")
        incumbent.nodes += 1
        solution = self._solve_root(node) if node.is_root else self._solve_child(node)
        solution = solution and self._cut(node, solution)
        if solution is None:
            return []
        self._keep_statistics(node, solution)
        self._heuristics.round(solution, node.depth)
        if self._needs_vertex(node, solution):
            solution = self._lp.solve_to_vertex(node.limits, self._budget)
            if solution is None:
                return []
            self._heuristics.round(solution, node.depth)
        if not self._prunes(solution.bound):
            self._heuristics.anneal_if_due()

        node.bound = max(node.bound, solution.bound)
        if self._prunes(node.bound):
            return []
        solution.fix(node.limits, self._gap(solution))
        if not propagate(self._rules, node.limits) or self._finish_leaf(node.limits):
            return []
        return [
            _Node(node.bound, branch.applied_to(node.limits), (*node.branches, branch), node.start)
            for branch in self._brancher.split(node.limits, solution)
        ]

    def _prunes(self, bound: Fraction) -> bool:
        """Whether no plan with this bound beats the incumbent. Scaled costs are integers."""
        return ceil(bound) >= self._incumbent.cost

    def _gap(self, solution: NodeSolution) -> Fraction:
        """By how much a plan that beats the incumbent can exceed the LP's bound."""
        return self._incumbent.cost - 1 - solution.bound

    def _propagate(self, node: _Node) -> bool:
        """Tighten the node's limits, also by what the pairs rule out. False if no plan is left."""
        if self._pairs:
            self._pairs.tighten(node.limits)
        return propagate(self._rules, node.limits)

    def _solve(self, node: _Node) -> NodeSolution | None:
        """The node's LP. None if it is proved to have no plan."""
        if not self._incumbent.has_plan:
            # Only infeasibility can prune yet, and only the simplex method proves it.
            return self._lp.solve_to_vertex(node.limits, self._budget)
        solution, node.start = self._lp.solve(
            node.limits, node.branches, node.start, self._incumbent.cost, self._budget
        )
        return solution

    def _solve_root(self, root: _Node) -> NodeSolution | None:
        """The first LP, and then the pairs. None if no better plan is left."""
        incumbent = self._incumbent
        solution = self._solve(root)
        if solution is None or self._pairs is None:
            return solution
        # The pairs run only if the plain LP and its roundings leave a gap.
        incumbent.raise_bound(solution.bound)
        self._heuristics.round_once(solution)
        if incumbent.is_optimal:
            return solution
        self._pairs.solve_relaxation(self._memory, self._heuristics.offer_improved)
        if incumbent.is_optimal or not self._propagate(root):
            self._pairs.count_node(ceil(solution.bound), is_root=True)
            return None
        return self._solve(root)

    def _solve_child(self, node: _Node) -> NodeSolution | None:
        """The LP after a branch, which the pseudocosts learn from."""
        solution = self._solve(node)
        cost = Fraction(self._incumbent.cost)
        if solution or self._incumbent.has_plan:
            bound = min(solution.bound, cost) if solution else cost
            self._brancher.record(node.branches[-1], float((bound - node.bound) / (cost + 1)))
        return solution

    def _cut(self, node: _Node, solution: NodeSolution) -> NodeSolution | None:
        """Add cuts in rounds, for as long as each closes a fair share of the node's gap."""
        settings = self._settings
        separators = self._separators
        if node.depth > settings.cut_depth:
            if settings.treats_separators_alike:
                return solution
            separators = [separator for separator in separators if not separator.is_built_in]
        for _ in range(settings.root_rounds if node.is_root else settings.node_rounds):
            if node.is_root:
                self._incumbent.raise_bound(solution.bound)
                self._heuristics.round_once(solution)
                self._incumbent.check()
            # The root is separated in any case, so that each separator's work can be reported.
            gap = self._gap(solution)
            if gap < 0 and not node.is_root:
                break
            if not (separators and self._pool.cut(solution, separators)):
                break
            before = solution.bound
            if (after := self._solve(node)) is None:
                return None
            solution = after
            if settings.least_gain and solution.bound - before < settings.least_gain * gap:
                break
        return solution

    def _keep_statistics(self, node: _Node, solution: NodeSolution) -> None:
        """Credit the node to the separators that its bound rests on, and retire idle cuts."""
        settings = self._settings
        self._pool.count_node()
        if node.is_root:
            self._pool.binding()
        if self._pairs:
            self._pairs.count_node(ceil(solution.bound), node.is_root)
        self._pool.retire(settings.idle_at_root if node.is_root else settings.idle_in_tree)

    def _needs_vertex(self, node: _Node, solution: NodeSolution) -> bool:
        """Whether an approximate solution neither prunes nor shows where to branch."""
        if solution.is_vertex or self._prunes(solution.bound):
            return False
        return self._brancher.is_whole(node.limits, solution)

    def _finish_leaf(self, limits: Limits) -> bool:
        """If the limits make a leaf, offer its best plan. Returns whether they do."""
        undecided = is_undecided(limits)[VARIABLE]
        if self._has_side_constraints:
            if undecided.any():
                return False
            self._heuristics.offer_variables(limits[UPPER, VARIABLE, :, 1:])
        else:
            if undecided[Z].any():
                return False
            self._heuristics.offer_best_on(np.flatnonzero(limits[UPPER, VARIABLE, Z]).tolist())
        return True
