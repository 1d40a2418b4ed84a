"""Branch-and-cut over python-mip's LP, in a tree of our own.

The tree takes the node with the best bound, and dives from it. At each node it solves the LP, adds
cuts, rounds z to a plan, fixes variables by their reduced costs, and branches by pseudocosts. Only
bounds that are proved in integers prune.

Once z is integral the best x follows (Proposition 1 of Almgren et al.), so x is never branched on.
Nor is a single z, since a forbidden occasion just moves to the next step. The tree branches on a
*count*, the number of occasions up to a step, which splits the plans far more evenly. With
dismounting, z does not settle the rest, so the label search finishes each leaf.

The separator `pairs` adds no rows here. It acts through `PairFixing`.
"""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from math import ceil, inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from polyrep.cuts.pool import CutPool, NamedSeparator
from polyrep.lp.relaxation import LpSolution, Relaxation
from polyrep.oracle.known_variants import DEADLINE_VARIANTS, refuse_unknown_variants
from polyrep.problem.model import Model
from polyrep.problem.reductions import candidate_steps
from polyrep.runtime.arrays import Array
from polyrep.runtime.errors import LimitReached
from polyrep.solvers.heuristics import round_occasions
from polyrep.solvers.occasion_bounds import (
    COUNT,
    LOWER,
    UPPER,
    CountPropagator,
    OccasionBounds,
    Z,
    root_bounds,
)
from polyrep.solvers.pair_fixing import PairFixing
from polyrep.solvers.pseudocosts import DOWN, UP, Pseudocosts
from polyrep.solvers.solution import Incumbent
from polyrep.solvers.tree_settings import TREE_SETTINGS, TreeSettings


class _Branching(NamedTuple):
    """How a node came from its parent, which the pseudocosts learn from."""

    direction: int
    count_index: int  # the count's step less 1
    distance: float  # from the count's value in the parent's LP to its new bound
    parent_value: float | Fraction  # of the parent's LP


@dataclass(order=True)
class _Node:
    """The plans within `limits`. Those that beat the incumbent cost at least `bound`."""

    bound: Fraction
    depth: int = field(compare=False)
    limits: OccasionBounds = field(compare=False)
    origin: _Branching | None = field(default=None, compare=False)

    @property
    def is_root(self) -> bool:
        return self.depth == 0


def branch_and_cut(
    incumbent: Incumbent,
    separators: Sequence[NamedSeparator],
    memory: int,
    settings: TreeSettings = TREE_SETTINGS,
) -> None:
    """Improve the incumbent and its bound until they meet, or raise `LimitReached`.

    The memory is in bytes.
    """
    refuse_unknown_variants(incumbent.instance, DEADLINE_VARIANTS, "branch-and-cut")
    _Tree(incumbent, separators, memory, settings).search()


class _Tree:
    """One run of branch-and-cut. The LP's columns are x, any y, z, and then the counts."""

    def __init__(
        self,
        incumbent: Incumbent,
        separators: Sequence[NamedSeparator],
        memory: int,
        settings: TreeSettings,
    ) -> None:
        instance = incumbent.instance
        self._incumbent = incumbent
        self._instance = instance
        self._budget = incumbent.budget
        self._memory = memory
        self._settings = settings

        self._steps = candidate_steps(instance)
        self._lp = Relaxation(Model(instance), self._budget, steps=self._steps)
        self._lp.add_occasion_counts()
        self._pool = CutPool(self._lp, separators, self._budget)
        incumbent.families = tuple(self._pool.work.values())

        self._separators = [s for s in separators if not (s.is_built_in and s.name == "pairs")]
        self._pairs: PairFixing | None = None
        if len(self._separators) < len(separators):
            self._pairs = PairFixing(incumbent, self._steps, self._pool.work["pairs"], settings)

        self._propagator = CountPropagator(instance)
        self._pseudocosts = Pseudocosts(instance.horizon, settings.prior_trials)

    def search(self) -> None:
        incumbent = self._incumbent
        # A waiting node holds four numbers of 8 bytes for each step, and some Python objects.
        max_waiting = self._memory // (32 * self._instance.horizon + 500)
        waiting = [_Node(Fraction(), 0, root_bounds(self._instance, self._steps))]
        self._search_with_dismounting(None, self._settings.first_beam)
        while waiting:
            self._dive(heapq.heappop(waiting), waiting)
            if len(waiting) > max_waiting:
                raise LimitReached("memory limit")
        incumbent.raise_bound(incumbent.cost)

    def _dive(self, node: _Node, waiting: list[_Node]) -> None:
        """Follow the nearer child down to a leaf. Its LP starts from its parent's basis."""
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
        settings = self._settings
        # The root's LP is solved in any case, so that each separator's work can be reported.
        if not node.is_root and self._prunes(node.bound):
            return []
        if not self._propagate(node):
            return []
        if incumbent.nodes == settings.node_limit:
            raise LimitReached("node limit")
        incumbent.nodes += 1
        solution = self._solve_and_cut(node)
        if solution is None:
            return []

        offsets = settings.rounding_offsets
        if node.depth >= settings.thorough_depth:
            offsets = offsets[: settings.deep_roundings]
        self._round(solution, offsets)
        bound = max(node.bound, solution.bound)
        if self._prunes(bound):
            return []
        self._fix_by_reduced_costs(node.limits, solution)
        if not self._propagator.tighten(node.limits):
            return []

        fewest, most = node.limits[:, COUNT]
        if (fewest == most).all():  # a leaf: one sequence of occasions is left
            occasions = (np.flatnonzero(np.diff(most, prepend=0)) + 1).tolist()
            incumbent.offer(occasions)
            self._search_with_dismounting(occasions)
            return []
        return self._branch(node, bound, solution)

    def _prunes(self, bound: Fraction) -> bool:
        """Whether no plan with this bound beats the incumbent. Scaled costs are integers."""
        return ceil(bound) >= self._incumbent.cost

    def _gap(self, solution: LpSolution) -> Fraction:
        """By how much a plan that beats the incumbent can exceed the LP's bound."""
        return self._incumbent.cost - 1 - solution.bound

    def _propagate(self, node: _Node) -> bool:
        """Tighten the node's limits, also by what the pairs rule out. False if no plan is left."""
        if self._pairs:
            node.limits[UPPER, Z] &= self._pairs.allowed_steps()
            node.bound = max(node.bound, Fraction(self._pairs.bound))
        if (node.limits[LOWER, Z] > node.limits[UPPER, Z]).any():
            return False
        return self._propagator.tighten(node.limits)

    def _solve_and_cut(self, node: _Node) -> LpSolution | None:
        """The node's last LP solution, or None if the pairs leave no better plan in it."""
        incumbent = self._incumbent
        settings = self._settings
        solution = self._solve(node)
        if self._pairs and node.is_root:
            # The pairs are dear, so they run only if the plain LP and its roundings leave a gap.
            incumbent.raise_bound(solution.bound)
            self._round(solution, settings.rounding_offsets)
            if not incumbent.is_optimal:
                self._pairs.solve_relaxation(self._memory)
                if incumbent.is_optimal or not self._propagate(node):
                    self._pairs.count_node(ceil(solution.bound), is_root=True)
                    return None
                solution = self._solve(node)
        solution = self._cut(node, solution)

        # These calls keep the statistics of the separators.
        self._pool.count_node()
        if node.is_root:
            self._pool.binding()
        if self._pairs:
            self._pairs.count_node(ceil(solution.bound), node.is_root)

        self._pool.retire(settings.idle_at_root if node.is_root else settings.idle_in_tree)
        return solution

    def _solve(self, node: _Node) -> LpSolution:
        """The LP within the node's limits. Each x and y takes the upper bound of its z."""
        lower, upper = node.limits
        horizon = self._instance.horizon
        blocks_before_z = self._instance.variable_count // horizon - 1
        self._lp.restrict(
            np.concatenate([np.zeros(blocks_before_z * horizon, np.int64), *lower]),
            np.concatenate([np.tile(upper[Z], blocks_before_z), *upper]),
        )
        solution = self._lp.solve(self._budget)
        origin = node.origin
        if origin and origin.distance > self._settings.tolerance:
            rise = solution.objective - origin.parent_value
            self._pseudocosts.record(origin.direction, origin.count_index, rise, origin.distance)
        return solution

    def _cut(self, node: _Node, solution: LpSolution) -> LpSolution:
        """Add cuts in rounds, for as long as each closes a fair share of the node's gap."""
        settings = self._settings
        separators = self._separators
        if node.depth > settings.cut_depth:
            if settings.treats_separators_alike:
                return solution
            separators = [separator for separator in separators if not separator.is_built_in]
        self._pool.forget_points()
        for _ in range(settings.root_rounds if node.is_root else settings.node_rounds):
            if settings.treats_separators_alike:
                self._pool.forget_points()
            if node.is_root:
                self._incumbent.raise_bound(solution.bound)
                self._round(solution, settings.rounding_offsets[:1])
                self._incumbent.check()
            gap = self._gap(solution)
            if gap < 0 and not node.is_root:
                break
            if not (separators and self._pool.cut(solution, separators)):
                break
            before = solution.bound
            solution = self._lp.solve(self._budget)
            if settings.least_gain and solution.bound - before < settings.least_gain * gap:
                break
        return solution

    def _round(self, solution: LpSolution, offsets: Sequence[float]) -> None:
        round_occasions(self._incumbent, self._z_and_counts(solution.values)[Z], offsets)

    def _z_and_counts(self, by_column: Array) -> Array:
        """The entries for the LP's last columns, indexed by [Z or COUNT, step - 1]."""
        return by_column[-2 * self._instance.horizon :].reshape(2, -1)

    def _fix_by_reduced_costs(self, limits: OccasionBounds, solution: LpSolution) -> None:
        """Reduced-cost fixing: a variable moves only so far from its bound as the gap pays for."""
        gap = int(self._gap(solution) * solution.scale)  # in the units of the reduced costs
        reduced_costs = self._z_and_counts(solution.reduced)
        for kind, index in np.argwhere(reduced_costs != 0).tolist():
            cost = int(reduced_costs[kind, index])
            lower, upper = limits[:, kind, index].tolist()
            if cost > 0:
                limits[UPPER, kind, index] = min(upper, lower + gap // cost)
            else:
                limits[LOWER, kind, index] = max(lower, upper - gap // -cost)

    def _branch(self, node: _Node, bound: Fraction, solution: LpSolution) -> list[_Node]:
        """Two children: one count is at most some `split`, or above it. The nearer comes first."""
        counts = self._z_and_counts(solution.values)[COUNT]
        fewest, most = node.limits[:, COUNT]
        index = self._branching_index(counts, fewest < most)
        value = counts[index]
        # Fixing may have moved the limits past the LP's value, and each child must be smaller.
        rounded_down = np.floor(value + self._settings.tolerance)
        split = int(np.clip(rounded_down, fewest[index], most[index] - 1))

        children = []
        for direction, side, limit in ((DOWN, UPPER, split), (UP, LOWER, split + 1)):
            limits = node.limits.copy()
            limits[side, COUNT, index] = limit
            origin = _Branching(direction, index, abs(value - limit), solution.objective)
            children.append(_Node(bound, node.depth + 1, limits, origin))
        if value - split > 0.5:
            children.reverse()
        return children

    def _branching_index(self, counts: Array, is_undecided: NDArray[np.bool_]) -> int:
        """The undecided count with the best score. One that is integral in the LP scores 0."""
        tolerance = self._settings.tolerance
        fraction = np.maximum(counts - np.floor(counts + tolerance), 0)
        mean = self._pseudocosts.mean(least_total=1e-9)
        # The small term keeps a direction without any rise from wiping out the other one's.
        rates = self._pseudocosts.estimates(mean) + 1e-6 * mean
        product = rates[DOWN] * fraction * rates[UP] * (1 - fraction)
        score = np.where(fraction > tolerance, product, 0)
        return int(np.argmax(np.where(is_undecided, score, -1)))

    def _search_with_dismounting(self, steps: Sequence[int] | None, max_width: float = inf) -> None:
        """If the instance has y, let the label search look for the best plan on these steps."""
        if self._instance.has_dismounting:
            from polyrep.solvers.search import search_among

            search_among(self._incumbent, self._memory, steps, max_width)
