"""The Lagrangian bound of the pair relaxation, improved in phases (proofs/pairs.md)."""

from fractions import Fraction

import numpy as np

from polyrep.pairs import paths, smoothing
from polyrep.pairs.graph import PairGraph
from polyrep.pairs.scaling import FixedPointCosts
from polyrep.pairs.settings import DEFAULT_PAIR_SETTINGS, PairSettings
from polyrep.problem.costs import ScaledCosts
from polyrep.runtime.arrays import Array
from polyrep.runtime.limits import Budget


class PairRelaxation:
    """Multipliers for each pair and part, with the exact bounds that they give.

    Parameters
    ----------
    graph
        The pairs that plans may use, of which there must be some. Bounds hold for these plans.
    scaled_costs
        The costs. Dismounting is left out, which keeps the bounds valid.
    end_costs
        Entry `[i, r]` is a scaled cost that part i pays for having r sites left at the end. It
        must not be negative or rise with r. The last column holds for all larger r.
    settings
        How the multipliers are sought.
    interval_costs
        The `interval_table` of the graph's steps. It is needed if there are such costs.

    Attributes
    ----------
    graph
        The pairs that `remove_pairs` has left.
    costs
        The costs in fixed point, in which `route_costs`, `to_go` and `pair_bounds` are too.
    route_costs
        Those costs with the best multipliers so far.
    to_go
        Entry `[k, i, r]` is the least that part i pays from site k on, if it arrives there able
        to last r more sites. That includes a replacement at k, but not the occasion. An entry may
        be negative: only a sum over all parts bounds a cost. With interval costs, its next
        replacement is exactly r sites on, and the interval up to there is paid.
    passes
        The number of passes of `smoothing` so far.

    Examples
    --------
    >>> from polyrep import Instance
    >>> from polyrep.pairs.graph import Sites
    >>> instance = Instance(lives=[2, 3], horizon=8)
    >>> relaxation = PairRelaxation(PairGraph.of(Sites.of(instance)), ScaledCosts.of(instance))
    >>> relaxation.improve(30)
    >>> relaxation.bound, relaxation.dive()
    (11, [2, 4, 6, 8])
    """

    def __init__(
        self,
        graph: PairGraph,
        scaled_costs: ScaledCosts,
        end_costs: Array | None = None,
        settings: PairSettings = DEFAULT_PAIR_SETTINGS,
        interval_costs: Array | None = None,
    ) -> None:
        assert interval_costs is not None or not scaled_costs.intervals
        costs = FixedPointCosts.of(graph, scaled_costs, end_costs, interval_costs)
        self.graph = graph
        self.costs = costs
        self.passes = 0
        self._settings = settings
        self._blocks = smoothing.in_blocks(
            graph,
            costs.replacement_costs / costs.unit,
            costs.occasion_costs / costs.unit,
            costs.interval_costs / costs.unit,
        )
        self._dual = smoothing.equal_split(graph, self._blocks, costs.end_costs / costs.unit)
        # A plan with a removed pair costs at least this.
        self._cutoff: int | None = None
        self.route_costs = self._proposed_costs()
        self.to_go = paths.costs_to_go(graph, self.route_costs)

    @property
    def value(self) -> Fraction:
        """The Lagrangian bound on the scaled cost of the plans in `graph`, not rounded."""
        return _sum_from_start(self.to_go) / Fraction(2) ** self.costs.shift

    @property
    def bound(self) -> int:
        """An integer bound on the scaled cost of all plans, also of those with a removed pair."""
        bound = self.costs.least_scaled_cost(_sum_from_start(self.to_go))
        return bound if self._cutoff is None else min(bound, self._cutoff)

    def improve(self, passes: int, budget: Budget | None = None) -> None:
        """Run one phase of so many passes. Let each phase be a few times longer than the last.

        The bound never falls. If the budget or Ctrl-C ends the phase, its gain is kept.
        """
        if not len(self.graph.tails):
            return
        temperatures = self._temperatures(passes)
        run = smoothing.run_passes(
            self.graph, self._blocks, self._dual, temperatures, self._settings
        )
        try:
            for _ in run:
                if budget:
                    budget.check()
                self.passes += 1
        finally:
            route_costs = self._proposed_costs()
            to_go = paths.costs_to_go(self.graph, route_costs)
            if _sum_from_start(to_go) >= _sum_from_start(self.to_go):
                self.route_costs = route_costs
                self.to_go = to_go

    def pair_bounds(self) -> Array:
        """For each pair of `graph`, a bound on the fixed-point cost of the plans that use it."""
        so_far = paths.costs_so_far(self.graph, self.route_costs)
        return paths.pair_bounds(self.graph, self.route_costs, so_far, self.to_go)

    def remove_pairs(self, cutoff: int) -> int:
        """Remove pairs that no plan of a scaled cost below `cutoff` uses, and return how many.

        This is reduced-cost fixing. If no pair is left, `bound` is the cutoff. Otherwise `improve`,
        or another call, may gain more.
        """
        self._cutoff = cutoff if self._cutoff is None else min(cutoff, self._cutoff)
        highest = min(self.costs.most_fixed_point_cost(cutoff - 1), paths.NEVER)
        allowed = self.pair_bounds() <= highest
        if allowed.all():
            return 0
        graph, kept = self.graph.restricted(allowed)
        route_costs = self.route_costs._replace(multipliers=self.route_costs.multipliers[kept])
        dual = self._dual._replace(multipliers=self._dual.multipliers[kept])
        to_go = paths.costs_to_go(graph, route_costs)
        # All is computed first, so that Ctrl-C during the work leaves the old state whole.
        self.graph = graph
        self.route_costs = route_costs
        self._dual = dual
        self.to_go = to_go
        return len(kept) - len(graph.tails)

    def dive(self) -> list[int] | None:
        """The occasions of a good plan, found greedily by the bounds. None if no pair is left."""
        if not len(self.graph.tails):
            return None
        is_on_path = paths.dive(self.graph, self.route_costs, self.to_go)
        steps: list[int] = self.graph.steps[is_on_path].tolist()
        return steps[:-1]  # the end is no occasion

    def _temperatures(self, passes: int) -> Array:
        """Those of the next phase, falling geometrically."""
        settings = self._settings
        first = settings.highest_temperature
        last = min(settings.final_temperature_times_passes / passes, first)
        if self.passes:
            first = min(settings.reheating * last, first)
        part_count = len(self._blocks.position_of)
        return np.geomspace(first, last, passes) / part_count

    def _proposed_costs(self) -> paths.RouteCosts:
        proposed = smoothing.multipliers_by_part(self._blocks, self._dual)
        return self.costs.with_multipliers(self.graph, proposed)


def _sum_from_start(to_go: Array) -> int:
    """The sum of the parts' shortest routes. Python's integers keep `NEVER` from overflowing."""
    return sum(to_go[0, :, -1].tolist())
