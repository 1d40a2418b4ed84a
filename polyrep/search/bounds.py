"""Lagrangian bounds on what each part still has to pay (Rule 4 of proofs/search.md).

They bound a plan's *price*. That is its scaled cost times `SCALE`, so that a multiplier can be a
fraction of a cost and still an integer. For a front, the price also has a penalty for each occasion
or for life that is lost at the end.

The bound starts from an equal split of each setup's cost, and is tightened on request: first by
better multipliers for the linking rows (`multipliers`), which approach the LP's bound, and then by
the pair relaxation (`pair_bound`), which passes it.
"""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from math import inf

import numpy as np

from polyrep.oracle.cost_split import SCALE
from polyrep.runtime.arrays import Array
from polyrep.runtime.limits import Budget
from polyrep.search import multipliers
from polyrep.search.multipliers import CostSplit, PartPaths
from polyrep.search.network import INTERVAL_TABLES, Network
from polyrep.search.pair_bound import PairBound
from polyrep.search.settings import DEFAULT_SETTINGS, SearchSettings

# The pair relaxation replaces the occasion's multipliers. So a second phase for those is run only
# if the first phase of the pairs would take more than so many times its effort.
_PAIRS_WORTH_DELAYING = 8
# `_use_multipliers` keeps two tables of prices, the occasion's multipliers, and the shortest paths.
_TABLES_BY_SITE_AND_PART = 4


class LagrangianBound:
    """Bounds for the labels of a network, one stage at a time.

    Parameters
    ----------
    network
        The instance.
    occasion_penalty
        The price of an occasion beyond its cost.
    end_penalties
        Entry `[i, k]` is the price of part i ending with a deadline k sites past the end. It must
        not rise with k.
    settings
        The phases of tightening, and their efforts.

    Attributes
    ----------
    value
        No plan has a lower price.
    to_go
        After `move_to`, entry `[i, d]` is part i's price from an occasion in that stage on, if its
        deadline is d sites after the stage's first. The sum over the parts is a bound. With
        interval costs, its next replacement is exactly there, and the interval up to it is paid.
    expected_saving
        A guess at the effort that `tighten` would save, as a multiple of a proof's.
    """

    value: int
    _fill_to_go: Callable[[int, int], object]  # given a stage's first and last site

    def __init__(
        self,
        network: Network,
        occasion_penalty: int = 0,
        end_penalties: Array | None = None,
        settings: SearchSettings = DEFAULT_SETTINGS,
    ) -> None:
        number_type = network.replacement_costs.dtype
        part_count = network.replacement_costs.shape[1]
        self.network = network
        self.occasion_penalty = occasion_penalty
        self.to_go: Array = np.zeros((part_count, network.span + 1), number_type)
        self.expected_saving = settings.first_tightening_saving
        self._pair_bytes = 0
        self._settings = settings
        self._multiplier_phases_done = 0

        sites_from_end = len(network.steps) - network.end
        self._end_penalties: Array = np.zeros((part_count, sites_from_end), number_type)
        if end_penalties is not None:
            # Capped, so that sums fit 64 bits. Lower penalties only lower the bound.
            self._end_penalties[:] = np.minimum(end_penalties, 4 * SCALE * network.cost_limit)
        self._setup_prices = network.setups.costs * SCALE
        self._setup_prices[1:-1, 0] += occasion_penalty

        # Multipliers are sought for whole stages, each with the costs of its last site.
        self._stage_ends = np.flatnonzero(network.stage_end == np.arange(network.end + 1))
        self._split = _equal_split(network, self._setup_prices[self._stage_ends])
        self._pairs = PairBound(network, self._stage_ends, settings)
        self._use_multipliers()

    @property
    def nbytes(self) -> int:
        """The memory that this holds, or takes at the peak of a phase."""
        by_site_and_part = self.network.replacement_costs.nbytes
        own = _TABLES_BY_SITE_AND_PART * by_site_and_part + self._split.multipliers.nbytes
        return int(own + INTERVAL_TABLES * self.network.interval_costs.nbytes) + self._pair_bytes

    def move_to(self, site: int) -> None:
        """Fill `to_go` for the stage of this site."""
        self._fill_to_go(int(self.network.stage_start[site]), int(self.network.stage_end[site]))

    def next_effort(self, memory: int) -> float:
        """The effort that `tighten` would take. It is infinite once nothing is left to do."""
        if self._is_multipliers_turn(memory):
            return self._multiplier_effort()
        return self._pair_effort(memory)

    def tighten(self, memory: int, budget: Budget, ceiling: int | None = None) -> None:
        """Run the next phase. The pair relaxation gets at most half of `memory`.

        With a `ceiling`, the bounds from then on hold only for the plans that are priced no higher.
        """
        self.expected_saving /= 2
        if self._is_multipliers_turn(memory):
            self._improve_multipliers(budget)
        elif self._pair_effort(memory) < inf:
            self._pair_bytes = self._pairs.peak_bytes
            occasion_prices = self._setup_prices[:, 0]
            self._pairs.improve(
                self._prices_without_occasion, occasion_prices, self._end_penalties, ceiling, budget
            )
            if self._pairs.value >= self.value:
                self.value = self._pairs.value
                self._fill_to_go = partial(self._pairs.fill_to_go, self.to_go)

    def suggested_occasions(self) -> list[int] | None:
        """The steps of a plan that the pair relaxation suggests, once that has run."""
        return self._pairs.dive()

    def _is_multipliers_turn(self, memory: int) -> bool:
        phases_done = self._multiplier_phases_done
        if self._pair_bytes or phases_done == len(self._settings.multiplier_phases):
            return False
        # The pair relaxation builds on the multipliers of the setups other than the occasion.
        has_other_setups = len(self.network.setups.last_need) > 1
        # With interval costs even the first phase is dear, and pays only if the steps are fine.
        if (phases_done == 0 and not self.network.has_intervals) or has_other_setups:
            return True
        return _PAIRS_WORTH_DELAYING * self._multiplier_effort() < self._pair_effort(memory)

    def _multiplier_effort(self) -> float:
        passes, _, _ = self._settings.multiplier_phases[self._multiplier_phases_done]
        per_pass = self._split.multipliers.size * self._settings.multiplier_effort
        return passes * (
            per_pass + self.network.interval_costs.size * self._settings.interval_effort
        )

    def _pair_effort(self, memory: int) -> float:
        return self._pairs.next_effort(memory // 2)

    def _improve_multipliers(self, budget: Budget) -> None:
        """Run a phase of `multipliers.ascend`, at falling temperatures."""
        split = self._split
        passes, first, last = self._settings.multiplier_phases[self._multiplier_phases_done]
        self._multiplier_phases_done += 1
        inner_costs = split.costs[1:-1]
        mean_cost = float(inner_costs.sum(axis=0).max()) / max(1, len(inner_costs))
        if mean_cost == 0:
            return
        paths = self._paths_over_stages()
        workspace = multipliers.workspace_for(paths, split)
        ascend = multipliers.ascend.given(paths, split, workspace, self._settings.overrelaxation)
        for temperature in np.geomspace(first * mean_cost, last * mean_cost, passes).tolist():
            budget.check()
            ascend(temperature)
        self._use_multipliers()

    def _paths_over_stages(self) -> PartPaths:
        """The parts' problems in floating point, with each stage as one site.

        They only guide the multipliers, so they need not be a relaxation. A stage takes the
        deadlines of its middle site.
        """
        network = self.network
        stage_ends = self._stage_ends
        prices = network.replacement_costs[stage_ends].astype(float) * SCALE
        np.add.at(prices.T, self._split.parts, self._split.multipliers.T)
        middles = (network.stage_start[stage_ends] + stage_ends) // 2
        next_stage = np.arange(1, len(stage_ends) + 1)[:, None]
        deadlines = np.maximum(network.stage[network.deadline_after[middles]], next_stage)
        end_penalties = self._end_penalties.astype(float)
        return PartPaths(
            prices,
            deadlines.astype(np.int32),
            end_penalties,
            once_at_end=False,
            interval_prices=network.interval_costs.astype(float) * SCALE,
        )

    def _use_multipliers(self) -> None:
        """Set `value` and `to_go` from the proposed multipliers, in exact arithmetic."""
        network = self.network
        split = self._split
        part_count = len(self.to_go)
        integers = self._integer_multipliers()
        prices = network.replacement_costs * SCALE
        for first, stop in pairwise(split.starts):
            prices[:, split.parts[first:stop]] += integers[:, first:stop]
        # Setup 0 is the occasion, which every part needs.
        occasion_multipliers = integers[:, :part_count].copy()
        self._prices_without_occasion = prices - occasion_multipliers

        paths = PartPaths(
            prices,
            network.deadline_after,
            self._end_penalties,
            network.once_at_end,
            network.interval_costs * SCALE,
        )
        from_replacement = np.full(prices.T.shape, network.infinity, prices.dtype)
        if network.has_intervals:
            multipliers.fill_costs_with_intervals(paths, from_replacement)
            self._fill_to_go = partial(self._copy_to_go, from_replacement, occasion_multipliers)
            self.value = network.fixed_cost * SCALE + int(from_replacement[:, 0].sum())
            return
        queue = np.empty(len(prices), np.int64)
        multipliers.fill_costs_from_replacement(paths, network.infinity, queue, from_replacement)
        self._fill_to_go = multipliers.fill_stage_to_go.given(
            paths, from_replacement, occasion_multipliers, network.infinity, self.to_go
        )
        self.move_to(0)
        from_start = self.to_go[np.arange(part_count), network.deadline_after[0]].sum()
        self.value = network.fixed_cost * SCALE + int(from_start)

    def _copy_to_go(
        self, from_replacement: Array, occasion_multipliers: Array, site: int, _: int
    ) -> None:
        """Fill `to_go` with interval costs. A replacement at the site itself has no multiplier."""
        ahead = from_replacement[:, site : site + self.to_go.shape[1]]
        self.to_go[:, : ahead.shape[1]] = ahead
        self.to_go[:, 0] -= occasion_multipliers[site]

    def _integer_multipliers(self) -> Array:
        """The proposed multipliers by site, as integers that sum to at most each setup's price."""
        network = self.network
        split = self._split
        highest = np.repeat(split.costs, np.diff(split.starts), axis=1)
        proposed = np.nan_to_num(split.multipliers).clip(0, highest)
        if network.has_long_costs:
            by_stage = np.frompyfunc(int, 1, 1)(proposed)
        else:
            by_stage = proposed.astype(np.int64)
        integers: Array = by_stage[network.stage[: network.end + 1]]
        for setup, (first, stop) in enumerate(pairwise(split.starts)):
            # Each part in turn gets its share, for as long as the setup's price lasts.
            running_sums = integers[:, first:stop].cumsum(axis=1)
            running_sums = np.minimum(running_sums, self._setup_prices[:, [setup]])
            integers[:, first:stop] = np.diff(running_sums, axis=1, prepend=0)
        return integers


def _equal_split(network: Network, setup_prices: Array) -> CostSplit:
    """The parts that need a setup pay equal shares of it."""
    setups = network.setups
    is_or_needs = setups.needs | np.eye(len(setups.needs), dtype=bool)
    part_needs = is_or_needs[setups.of_part]  # by part and setup
    _, parts = np.nonzero(part_needs.T)
    part_counts = part_needs.sum(axis=0)
    costs = setup_prices.astype(float)
    shares = np.repeat(costs / part_counts, part_counts, axis=1)
    return CostSplit(costs, np.append(0, np.cumsum(part_counts)), parts.copy(), shares)
