"""The pair relaxation of `polyrep.pairs`, as a table of costs to go for the search's labels.

Each stage of the `Network` is one site of the pair graph, with the costs and the deadlines of its
last site. That only allows more plans at no more cost, so the bounds hold, and the work does not
grow with finer steps (proofs/search.md, "The pair bound").
"""

from math import inf
from typing import TYPE_CHECKING

import numpy as np

from polyrep.oracle.cost_split import SCALE
from polyrep.pairs.graph import PairGraph, Sites
from polyrep.problem.costs import ScaledCosts
from polyrep.runtime.arrays import Array
from polyrep.runtime.limits import Budget
from polyrep.search.network import Network
from polyrep.search.settings import SearchSettings

if TYPE_CHECKING:
    from polyrep.pairs.relaxation import PairRelaxation

# The model of effort counts a phase's exact evaluation as so many more passes, and the fixed work
# on each pair as so many more units of `Sites.work`.
_PASSES_PER_EVALUATION = 4
_WORK_PER_PAIR = 60


class PairBound:
    """The relaxation over the stages, of which `stage_ends` are the last sites.

    Attributes
    ----------
    value
        No plan has a lower price. It is -1 until `improve` has given a usable table.
    peak_bytes
        The memory that `improve` will take.
    """

    def __init__(self, network: Network, stage_ends: Array, settings: SearchSettings) -> None:
        stages = np.arange(len(stage_ends))
        reach = network.stage[network.deadline_after[stage_ends]] - stages[:, None]
        self._sites = Sites(stages, reach, network.has_intervals)
        self._network = network
        self._stage_ends = stage_ends
        self._settings = settings
        self._relaxation: PairRelaxation | None = None
        self._phases = (
            settings.interval_pair_phases if network.has_intervals else settings.pair_phases
        )
        self._phases_done = 0
        self._work_per_pass = self._sites.work + _WORK_PER_PAIR * self._sites.pair_count
        self._applies = self._sites.pairs_leaving[:-1].all() and not network.has_long_costs
        self.value = -1
        self.peak_bytes = self._sites.memory

    def next_effort(self, memory: int) -> float:
        """The effort of the next phase. It is infinite if none is left, or none can run."""
        fits = self._relaxation is not None or self.peak_bytes <= memory
        if not (fits and self._applies and self._phases_done < len(self._phases)):
            return inf
        passes = self._phases[self._phases_done] + _PASSES_PER_EVALUATION
        return passes * self._work_per_pass * self._settings.pair_work_effort

    def improve(
        self,
        replacement_prices: Array,
        occasion_prices: Array,
        end_penalties: Array,
        ceiling: int | None,
        budget: Budget,
    ) -> None:
        """Run the next phase. The prices, by site of the network, must be the same in each call.

        Before a later phase, the pairs are removed that no plan priced up to `ceiling` can use.
        """
        from polyrep.pairs.relaxation import PairRelaxation

        fixed_price = self._network.fixed_cost * SCALE
        if self._relaxation is None:
            inner = self._stage_ends[1:-1]
            costs = ScaledCosts(
                replacement_prices[inner].T.tolist(), occasion_prices[inner].tolist()
            )
            graph = PairGraph.of(self._sites)
            # With interval costs each stage is one site, so their table needs no change.
            interval_prices = self._network.interval_costs * SCALE
            self._relaxation = PairRelaxation(
                graph, costs, end_penalties, self._settings.pairs, interval_prices
            )
        elif ceiling is not None:
            self._relaxation.remove_pairs(ceiling + 1 - fixed_price)
        self._relaxation.improve(self._phases[self._phases_done], budget)
        self._phases_done += 1
        table = self._in_prices(self._relaxation)
        if table is not None:
            self._table = table
            self.value = fixed_price + int(table[0, :, -1].sum())

    def dive(self) -> list[int] | None:
        """The steps of a good plan's occasions, found greedily. None if there is no such plan."""
        stages = self._relaxation.dive() if self._relaxation else None
        if stages is None:
            return None
        steps: list[int] = self._network.steps[self._stage_ends[stages]].tolist()
        return steps

    def _in_prices(self, relaxation: "PairRelaxation") -> Array | None:
        """The relaxation's costs to go, converted from its fixed point. None if that is unsafe."""
        bits_down = max(relaxation.costs.shift, 0)
        bits_up = max(-relaxation.costs.shift, 0)
        table: Array = relaxation.to_go >> bits_down
        infinity = self._network.infinity >> bits_up
        # With entries far below 0, a sum that holds an infinite one might pass for feasible.
        part_count = table.shape[1]
        if table.min() <= -infinity // (2 * part_count):
            return None
        np.minimum(table, infinity, out=table)
        table <<= bits_up
        return table

    def fill_to_go(self, to_go: Array, stage_start: int, stage_end: int) -> None:
        """Set `LagrangianBound.to_go` for the stage between these sites."""
        deadline_stages = self._network.stage[stage_start : stage_start + to_go.shape[1]]
        stage = self._network.stage[stage_end]
        stages_left = deadline_stages - stage
        to_go[:, : len(stages_left)] = self._table[stage].take(stages_left, axis=1, mode="clip")
