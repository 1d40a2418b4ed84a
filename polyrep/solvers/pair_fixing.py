"""The pair relaxation in branch-and-cut: its bound, its plan, and fixing by its reduced costs.

The pair relaxation (the package `pairs`) sees a plan as a path through pairs of consecutive
occasions. Its bound could enter the LP as one cut, but that would leave the LP very degenerate. So
the tree adds no row, and takes what the multipliers prove: a pair goes if no path through it can
beat the incumbent, and a step that is left in no pair gets z = 0 (proofs/pairs.md). In the same
way, a part gets x = 0 where no cheap enough route replaces it.

A plan that keeps side constraints is also a plan without them. So all this holds under them too, as
long as the incumbent keeps them and no step is left out for its cost alone.
"""

from collections.abc import Callable, Sequence
from time import perf_counter

import numpy as np

from polyrep.cuts.pool import FamilyWork
from polyrep.pairs import paths
from polyrep.pairs.graph import PairGraph, Sites
from polyrep.pairs.relaxation import PairRelaxation
from polyrep.runtime.arrays import Array
from polyrep.runtime.errors import warn
from polyrep.solvers.solution import Incumbent
from polyrep.solvers.tree.limits import UPPER, VARIABLE, Limits, Z
from polyrep.solvers.tree.settings import TREE_SETTINGS, TreeSettings


class PairFixing:
    """What the pair relaxation proves of the plans on `steps` that beat the incumbent.

    Its time and its successes are added to `work`, as for any separator.

    Attributes
    ----------
    bound
        None of these plans costs less. It is 0 until `solve_relaxation` has run.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        steps: Sequence[int],
        work: FamilyWork,
        settings: TreeSettings = TREE_SETTINGS,
    ) -> None:
        self._incumbent = incumbent
        self._steps = steps
        self._work = work
        self._settings = settings
        self._relaxation: PairRelaxation | None = None
        self._is_allowed = np.ones(incumbent.instance.horizon, bool)
        self._may_replace: Array | None = None
        self._cost_at_last_fixing = 0  # of the incumbent
        self.bound = 0

    def solve_relaxation(
        self, memory: int, improve: Callable[[list[int]], None] | None = None
    ) -> None:
        """Find multipliers, offer the plans that they suggest, and fix by them.

        `improve` is local search from their occasions.
        If the relaxation needs more than `memory` bytes, this only warns.
        """
        incumbent = self._incumbent
        start = perf_counter()
        sites = Sites.of(incumbent.instance, self._steps)  # of the graph whose arcs are the pairs
        if sites.memory > memory:
            need = f"about {sites.megabytes:,} MB, which is past the memory limit"
            warn(f"the tree goes on without the separator pairs: it needs {need}")
            return
        graph = PairGraph.of(sites, incumbent.instance.fixed_steps)
        relaxation = PairRelaxation(graph, incumbent.scaled_costs)
        self._relaxation = relaxation
        try:
            for passes in self._settings.pair_passes:
                self._work.calls += 1
                relaxation.improve(passes, incumbent.budget)
                occasions = relaxation.dive()
                if occasions:
                    incumbent.offer(occasions)
                    incumbent.raise_bound(relaxation.bound)
                    if improve and self._settings.improves_pair_plans and not incumbent.is_optimal:
                        improve(occasions)
                self._fix(relaxation)
                if incumbent.is_optimal:
                    break
        finally:
            self._work.seconds += perf_counter() - start

    def allowed_steps(self) -> Array:
        """For each step, whether such a plan may have an occasion there."""
        if self._relaxation and self._incumbent.cost < self._cost_at_last_fixing:
            self._fix(self._relaxation)  # a better incumbent rules out more
        return self._is_allowed

    def tighten(self, limits: Limits) -> None:
        """Forbid the occasions and the replacements that no such plan has."""
        limits[UPPER, VARIABLE, Z, 1:] &= self.allowed_steps()
        if self._may_replace is not None:
            limits[UPPER, VARIABLE, : len(self._may_replace)] &= self._may_replace

    def count_node(self, lp_bound: int, is_root: bool) -> None:
        """Credit a node of the tree to the pairs, if their bound is better than its LP's."""
        if self.bound > lp_bound:
            self._work.nodes += 1
            if is_root:
                self._work.binding += 1

    def _fix(self, relaxation: PairRelaxation) -> None:
        """Remove pairs until none is left to remove, since each removal can raise the bounds."""
        incumbent = self._incumbent
        self._cost_at_last_fixing = incumbent.cost
        while relaxation.remove_pairs(incumbent.cost):
            incumbent.budget.check()
        graph = relaxation.graph
        self._is_allowed = np.isin(incumbent.instance.steps, graph.steps[graph.heads])
        if len(graph.tails):
            self._may_replace = _affordable_replacements(relaxation, incumbent.cost)
        self.bound = relaxation.bound
        incumbent.raise_bound(self.bound)


def _affordable_replacements(relaxation: PairRelaxation, cutoff: int) -> Array:
    """By part and step, from 0: whether a plan below the cutoff may replace the part there.

    Such a plan costs at least the part's shortest route that replaces it at that site, plus each
    other part's shortest route through the site.
    """
    graph = relaxation.graph
    costs = relaxation.route_costs
    so_far = paths.costs_so_far(graph, costs)
    to_go = relaxation.to_go
    when_new = np.take_along_axis(to_go, graph.reach[:, :, None], axis=2)[:, :, 0]
    # Lowering a route's cost keeps the bound valid, and keeps the sums within 64 bits.
    part_count = graph.reach.shape[1]
    cap = paths.NEVER // (part_count + 1)
    through = np.minimum((so_far + to_go).min(axis=2), cap)
    replacing = np.minimum(so_far[:, :, 0] + costs.replacement_costs + when_new, cap)
    bounds = through.sum(axis=1, keepdims=True) - through + replacing
    highest = min(relaxation.costs.most_fixed_point_cost(cutoff - 1), paths.NEVER)

    is_affordable = np.zeros((part_count, graph.steps[-1]), bool)
    is_affordable[:, graph.steps[1:-1]] = (bounds[1:-1] <= highest).T
    return is_affordable
