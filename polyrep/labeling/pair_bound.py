"""The pair relaxation on a network's stages, as a table of bounds for label setting.

A stage counts as one node, with the costs and the reach of its last. That only allows more plans at
no more cost, so the bounds hold, and the work does not grow with finer steps (proofs/search.md).
"""

from typing import TYPE_CHECKING

import numpy as np

from polyrep.labeling.cost_split import SCALE
from polyrep.labeling.network import Network
from polyrep.labeling.pairs.graph import Nodes, PairGraph
from polyrep.problem.costs import Weights
from polyrep.runtime.arrays import Array
from polyrep.runtime.limits import Budget

if TYPE_CHECKING:
    from polyrep.labeling.pairs.relaxation import PairRelaxation

_PASSES = (12, 24, 72, 216, 648)
_NANOSECONDS_PER_WORK = 7
_NANOSECONDS_TO_LOAD = 30_000_000


class PairBound:
    """Multipliers for pairs of stages, of which `lasts` are the last nodes.

    Attributes
    ----------
    value
        After `improve`, no plan has a lower price.
    nbytes
        The memory that this takes at its peak.
    """

    def __init__(self, network: Network, lasts: Array) -> None:
        self._network, self._lasts, self._rounds = network, lasts, 0
        numbers = np.arange(len(lasts))
        self._nodes = Nodes(numbers, network.stage[network.renewed[lasts]] - numbers[:, None])
        self._relaxation: PairRelaxation | None = None
        self.value, self.nbytes = -1, self._nodes.memory

    def is_affordable(self, memory: int) -> bool:
        """Whether the tables fit in this memory, and their entries in 64 bits."""
        has_a_path = bool(self._nodes.spans[:-1].all())
        return self.nbytes <= memory and not self._network.prices.dtype.hasobject and has_a_path

    @property
    def next_effort(self) -> float:
        """What the next round costs, in nanoseconds by a fixed model."""
        passes = _PASSES[self._rounds] if self._rounds < len(_PASSES) else np.inf
        return max(passes * self._nodes.work * _NANOSECONDS_PER_WORK, _NANOSECONDS_TO_LOAD)

    def improve(self, prices: Array, costs: Array, endings: Array, budget: Budget) -> None:
        """Run the next round, for these prices of parts, of occasions and at the end."""
        from polyrep.labeling.pairs.relaxation import PairRelaxation

        if not self._relaxation:
            inner = self._lasts[1:-1]
            weights = Weights(prices[inner].T.tolist(), costs[inner].tolist())
            self._relaxation = PairRelaxation(PairGraph.of(self._nodes), weights, endings)
        self._relaxation.improve(_PASSES[self._rounds], budget)
        self._rounds += 1
        shift, never = self._relaxation.costs.shift, self._network.never
        table = self._relaxation.to_go >> max(shift, 0)
        most = never >> max(-shift, 0)
        # With entries far below 0, a sum that holds `never` might pass for feasible.
        if table.min() > -most // (2 * len(table[0])):
            self._table = np.minimum(table, most, out=table) << max(-shift, 0)
            self.value = self._network.prepaid * SCALE + int(self._table[0, :, -1].sum())

    def fill(self, ahead: Array, first: int, last: int) -> None:
        """Set `LagrangianBound.ahead` for the stage from node `first` to node `last`."""
        stages = self._network.stage[first : first + ahead.shape[1]]
        ahead[:, : len(stages)] = self._table[stages[0]].take(stages - stages[0], 1, mode="clip")
