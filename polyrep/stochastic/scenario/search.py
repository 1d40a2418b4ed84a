"""The exact search for one scenario, for all of today's decisions at once."""

from dataclasses import dataclass
from math import inf, prod

import numpy as np

from polyrep.runtime.arrays import Array
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget
from polyrep.stochastic.scenario import kernels
from polyrep.stochastic.scenario.bounds import balance, costs_to_go
from polyrep.stochastic.scenario.plans import NEVER
from polyrep.stochastic.system import Costs

SCALE = 64
MAX_TABLE_ENTRIES = 50_000_000

# Before so many nodes, the shares take a pass at each of these softnesses, in fees. An easy
# scenario never pays for more.
_STAGES = ((60, ()), (1_000, np.geomspace(1, 0.2, 6)), (inf, np.geomspace(0.3, 0.03, 20)))
_ARCS_PER_NODE = 2_000
_NODES_PER_CALL = 5_000


@dataclass(frozen=True)
class Outcome:
    """Plan k costs `fees[k]`, and `parts[k, i, x]` for part i if x says whether it is new today.

    If `is_complete`, the plans hold a cheapest one for each decision that was allowed. No plan
    costs less than `bound`.
    """

    fees: Array
    parts: Array
    bound: int
    is_complete: bool


class ScenarioSearch:
    """The horizon counts in steps of `ticks`. A `steady` part's individuals from 1 on are alike."""

    def __init__(self, costs: Costs, steady: Array, horizon: int, ticks: int = 1) -> None:
        self._prices, self._penalties = costs.prices * SCALE, costs.penalties * SCALE
        self._fee, self._steady, self._ticks = costs.fee * SCALE, steady, ticks
        count, self._horizon, self._depth = len(steady), horizon, 0
        self._shares = np.zeros((count, horizon + 1))
        self._registers = np.zeros(4, np.int64)
        self._options = np.zeros((2_000 + 40 * count, 5), np.int64)
        self._turns = np.zeros((len(self._options), 2), np.int64)
        self._levels, self._finished = (np.zeros((64, size), np.int64) for size in (4, 2 * count))
        self._plans = np.zeros((64, 2 * count + 1), np.int64)

    def solve(
        self, lives: Array, starts: Array, budget: Budget, most_nodes: float = inf
    ) -> Outcome:
        """`starts[i, x]` is what part i pays today if it is kept or replaced, or else `NEVER`.

        Individuals from some depth on are taken to last for ever. That is a relaxation, and it
        is exact if no plan gets so far.
        """
        starts, deepest = np.where(starts < NEVER, starts * SCALE, NEVER), lives.shape[1] - 1
        if not self._depth:
            failures = (np.cumsum(lives, axis=1) <= self._horizon * self._ticks).sum(axis=1)
            self._deepen(min(2 * int(failures.max()) + 6, deepest))
        while True:
            cut = lives[:, : self._depth + 1].copy()
            cut[:, -1] = np.where(self._steady, cut[:, -1], self._horizon * self._ticks + 1)
            is_complete = self._staged(cut, starts, budget, most_nodes)
            is_exact = self._registers[kernels.DEEPEST] + 1 < self._depth or self._steady.all()
            if is_exact or self._depth == deepest or not is_complete:
                break
            self._deepen(min(2 * self._depth, deepest))
        plans = self._plans[: self._registers[kernels.PLANS]]
        costs = np.where(plans < NEVER, plans // SCALE, NEVER)
        fees, by_part = costs[:, -1], costs[:, :-1].reshape(len(plans), len(lives), 2)
        if not is_complete:
            return Outcome(fees, by_part, self._bound(cut, starts), False)
        is_exact = is_exact or (self._ticks == 1 and self._depth > self._horizon)
        bound = int((fees + by_part.min(axis=2).sum(axis=1)).min())
        return Outcome(fees, by_part, bound, bool(is_exact))

    def _deepen(self, depth: int) -> None:
        self._depth, self._lasts = depth, np.where(self._steady, 1, depth)
        shape = 2, len(self._lasts), int(self._lasts.max()) + 1, self._horizon + 1
        if prod(shape) > MAX_TABLE_ENTRIES:
            raise LimitReached("size limit", "a scenario has too many steps and replacements")
        self._to_go, self._paid = np.zeros(shape)

    def _staged(self, lives: Array, starts: Array, budget: Budget, most_nodes: float) -> bool:
        spans = lives if self._ticks == 1 else -(-lives // self._ticks)
        parts, gap = (spans, self._lasts, self._prices, self._penalties), int(self._ticks == 1)
        self._shares.fill(self._fee // len(lives))
        self._registers.fill(0)
        # A search that may stop early must not spend longer on its shares than on its nodes.
        arcs = np.minimum(spans, self._horizon).sum() * self._horizon
        for nodes, heats in _STAGES if arcs < _ARCS_PER_NODE * most_nodes else [(inf, ())]:
            for softness in (heat * self._fee for heat in heats if self._fee):
                costs_to_go(*parts, gap, softness, self._shares, self._to_go)
                balance(*parts, starts, self._fee, softness, self._to_go, self._paid, self._shares)
                budget.check()
            costs_to_go(*parts, gap, 0.0, self._shares, self._to_go)
            if self._search(lives, starts, min(nodes, most_nodes), budget):
                return True
        return False

    def _search(self, lives: Array, starts: Array, most_nodes: float, budget: Budget) -> bool:
        registers = self._registers
        registers[kernels.DEPTH] = -1
        while registers[kernels.NODES] < most_nodes:
            ending = kernels.search(
                lives, self._lasts, self._prices, self._penalties, starts, self._fee, SCALE,
                self._ticks, self._shares, self._to_go, self._options, self._levels,
                self._finished, self._turns, self._plans, registers,
                int(min(most_nodes, registers[kernels.NODES] + _NODES_PER_CALL)),
            )  # fmt: skip
            if ending == kernels.FINISHED:
                return True
            if ending == kernels.FULL:
                self._options, self._turns, self._levels, self._finished, self._plans = (
                    np.tile(table, (2, 1))
                    for table in (
                        self._options,
                        self._turns,
                        self._levels,
                        self._finished,
                        self._plans,
                    )
                )
            budget.check()
        return False

    def _bound(self, lives: Array, starts: Array) -> int:
        total = 0.0
        for i, (kept, renewed) in enumerate(starts):
            if 0 < (span := -(-lives[i, 0] // self._ticks)) <= self._horizon:
                first = (self._shares[i] + self._to_go[i, 1])[1 : span + 1]
                first[-1] += self._penalties[i]
                kept += self._prices[i] + first.min()
            total += min(kept, renewed + self._to_go[i, 1, 0])
        return -(-int(total) // SCALE)
