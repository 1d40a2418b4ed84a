"""The exact search for one scenario, for all of today's decisions at once."""

from dataclasses import dataclass
from math import inf, prod

import numpy as np

from polyrep.runtime.arrays import Array
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget
from polyrep.stochastic.scenario import kernels
from polyrep.stochastic.scenario.bounds import fill_relaxed_part_costs, update_multipliers
from polyrep.stochastic.scenario.records import NEVER, SCENARIO_COST_SCALE, Lagrangian, Parts, Stack
from polyrep.stochastic.system import Costs

MAX_TABLE_ENTRIES = 50_000_000

# Before so many nodes, the multipliers take a pass at each of these smoothing temperatures, in
# occasion costs. An easy scenario never pays for more.
_STAGES = ((60, ()), (1_000, np.geomspace(1, 0.2, 6)), (inf, np.geomspace(0.3, 0.03, 20)))
_ARCS_PER_NODE = 2_000
_NODES_PER_CALL = 5_000


@dataclass(frozen=True)
class Outcome:
    """Plan k costs `occasion_costs[k]`, and `parts[k, i, x]` for part i, new today if x is 1.

    If `is_complete`, the plans hold a cheapest one for each decision that was allowed. No plan
    costs less than `bound`.
    """

    occasion_costs: Array
    parts: Array
    bound: int
    is_complete: bool


class ScenarioSearch:
    """The horizon counts in steps of `ticks`. A `steady` part's individuals from 1 on are alike."""

    def __init__(self, costs: Costs, steady: Array, horizon: int, ticks: int = 1) -> None:
        self._prices = costs.prices * SCENARIO_COST_SCALE
        self._penalties = costs.penalties * SCENARIO_COST_SCALE
        self._occasion_cost = costs.occasion_cost * SCENARIO_COST_SCALE
        self._steady = steady
        self._ticks = ticks
        count = len(steady)
        self._horizon = horizon
        self._depth = 0
        self._multipliers = np.zeros((count, horizon + 1))
        self._registers = np.zeros(4, np.int64)
        rows = 2_000 + 40 * count
        shapes = (rows, 5), (64, 4), (64, 2 * count), (rows, 2), (64, 2 * count + 1)
        self._stack = Stack(*(np.zeros(shape, np.int64) for shape in shapes))

    def solve(
        self, lives: Array, starts: Array, budget: Budget, most_nodes: float = inf
    ) -> Outcome:
        """`starts[i, x]` is what part i pays today if it is kept or replaced, or else `NEVER`.

        Individuals from some depth on are taken to last for ever. That is a relaxation, and it
        is exact if no plan gets so far. It keeps the tables small. If a plan does get so far, the
        depth doubles.
        """
        starts = np.where(starts < NEVER, starts * SCENARIO_COST_SCALE, NEVER)
        deepest = lives.shape[1] - 1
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
        plans = self._stack.plans[: self._registers[kernels.PLANS]]
        costs = np.where(plans < NEVER, plans // SCENARIO_COST_SCALE, NEVER)
        occasion_costs = costs[:, -1]
        by_part = costs[:, :-1].reshape(len(plans), len(lives), 2)
        if not is_complete:
            return Outcome(occasion_costs, by_part, self._bound(cut, starts), False)
        is_exact = is_exact or (self._ticks == 1 and self._depth > self._horizon)
        bound = int((occasion_costs + by_part.min(axis=2).sum(axis=1)).min())
        return Outcome(occasion_costs, by_part, bound, bool(is_exact))

    def _deepen(self, depth: int) -> None:
        self._depth = depth
        self._lasts = np.where(self._steady, 1, depth)
        shape = 2, len(self._lasts), int(self._lasts.max()) + 1, self._horizon + 1
        if prod(shape) > MAX_TABLE_ENTRIES:
            raise LimitReached("size limit", "a scenario has too many steps and replacements")
        self._to_go, self._paid = np.zeros(shape)

    def _staged(self, lives: Array, starts: Array, budget: Budget, most_nodes: float) -> bool:
        spans = lives if self._ticks == 1 else -(-lives // self._ticks)
        parts = Parts(
            lives,
            self._lasts,
            self._prices,
            self._penalties,
            starts,
            self._occasion_cost,
            self._ticks,
        )
        in_steps = parts._replace(lives=spans)
        lagrangian = Lagrangian(self._multipliers, self._to_go)
        self._multipliers.fill(self._occasion_cost // len(lives))
        self._registers.fill(0)
        # A search that may stop early must not spend longer on multipliers than on nodes.
        arcs = np.minimum(spans, self._horizon).sum() * self._horizon
        for nodes, temperatures in _STAGES if arcs < _ARCS_PER_NODE * most_nodes else [(inf, ())]:
            for temperature in temperatures if self._occasion_cost else ():
                fill_relaxed_part_costs(in_steps, lagrangian, temperature * self._occasion_cost)
                update_multipliers(
                    in_steps, lagrangian, temperature * self._occasion_cost, self._paid
                )
                budget.check()
            fill_relaxed_part_costs(in_steps, lagrangian, 0.0)
            if self._search(parts, lagrangian, min(nodes, most_nodes), budget):
                return True
        return False

    def _search(
        self, parts: Parts, lagrangian: Lagrangian, most_nodes: float, budget: Budget
    ) -> bool:
        registers = self._registers
        registers[kernels.DEPTH] = -1
        while registers[kernels.NODES] < most_nodes:
            pause = int(min(most_nodes, registers[kernels.NODES] + _NODES_PER_CALL))
            ending = kernels.search(parts, lagrangian, self._stack, registers, pause)
            if ending == kernels.FINISHED:
                return True
            if ending == kernels.FULL:
                self._stack = Stack(*(np.tile(table, (2, 1)) for table in self._stack))
            budget.check()
        return False

    def _bound(self, lives: Array, starts: Array) -> int:
        total = 0.0
        for i, (kept, renewed) in enumerate(starts):
            if 0 < (span := -(-lives[i, 0] // self._ticks)) <= self._horizon:
                first = (self._multipliers[i] + self._to_go[i, 1])[1 : span + 1]
                first[-1] += self._penalties[i]
                kept += self._prices[i] + first.min()
            total += min(kept, renewed + self._to_go[i, 1, 0])
        return -(-int(total) // SCENARIO_COST_SCALE)
