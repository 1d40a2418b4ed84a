"""One scenario as rows and columns, for the methods that use an LP or MIP solver.

Each part sends one unit of flow through the pairs (individual, step at which it is put in). That
has the plans and costs of Zhu's model DEF, needs no absolute values, and has a far stronger LP.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from polyrep.runtime.arrays import Array
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget
from polyrep.stochastic.two_stage.problem import TwoStage

MAX_COLUMNS = 5_000_000


@dataclass(frozen=True)
class Flow:
    """`balances @ v + today @ x == supplies` and `linking_rows @ v <= 0`, with v at least 0.

    x is today's decision. The first columns of v are the occasions, from step 1 on. The last
    balances hold the occasions of the fixed steps at 1.
    """

    costs: Array
    balances: Any
    today: Any
    supplies: Array
    linking_rows: Any


def flows_of(problem: TwoStage, budget: Budget) -> list[Flow]:
    flows = list[Flow]()
    columns = 0
    for lives in problem.lives:
        budget.check(f"building scenario {len(flows) + 1:,} of {len(problem.lives):,}")
        flows.append(_flow_of(problem, lives))
        if (columns := columns + len(flows[-1].costs)) * len(problem.lives) > MAX_COLUMNS * len(
            flows
        ):
            raise LimitReached("size limit", f"the model would have over {MAX_COLUMNS:,} columns")
    return flows


def today_rows(problem: TwoStage) -> tuple[Array, Array, Any]:
    """For today's choice and occasion: the costs, the lower bounds, and the rows `x - z <= 0`."""
    count = len(problem.due)
    linking = sparse.csr_array(np.column_stack([np.eye(count), -np.ones(count)]))
    costs = np.append(problem.costs.prices, problem.costs.occasion_cost).astype(float)
    return costs, np.append(problem.due, problem.is_stopped).astype(float), linking


def _flow_of(problem: TwoStage, lives: Array) -> Flow:
    lasts = problem.lasts
    horizon = problem.horizon
    timetable = problem.timetable
    costs = [timetable.costs_at(t) if timetable else problem.costs for t in range(horizon + 1)]
    closed, fixed = (timetable.closed, timetable.fixed) if timetable else ((), ())
    states: dict[tuple[int, int, int], int] = {}
    prices = [each.occasion_cost for each in costs[1:]]
    balances: list[tuple[int, int, int]] = []
    linking_rows = [(i * horizon + t, t, -1) for i in range(len(lives)) for t in range(horizon)]
    waiting = [(i, r, 0) for i in range(len(lives)) for r in (0, 1)]
    states.update((state, row) for row, state in enumerate(waiting))
    while waiting:
        state = waiting.pop()
        i, r, put = state
        deadline = put + int(lives[i, r])
        # The row of a failed part has no supply, but must not be empty.
        if deadline > horizon or not deadline:
            balances.append((states[state], len(prices), 1))
            prices.append(0)
        # Nothing is gained by replacing a part that outlives the horizon.
        for step in range(put + 1, deadline + 1) if deadline <= horizon else ():
            if step in closed and not (step == deadline and timetable and timetable.is_random[i]):
                continue
            if (following := (i, min(r + 1, int(lasts[i])), step)) not in states:
                states[following] = len(states)
                waiting.append(following)
            balances += [(states[state], len(prices), 1), (states[following], len(prices), -1)]
            linking_rows.append((i * horizon + step - 1, len(prices), 1))
            own = costs[step]
            prices.append(int(own.prices[i] + own.penalties[i] * (step == deadline)))
    balances += [(row, step - 1, 1) for row, step in enumerate(sorted(fixed), len(states))]
    supplies = np.append(np.zeros(len(states)), np.ones(len(fixed)))
    supplies[: 2 * len(lives) : 2] = 1
    today = [(2 * i + r, i, 1 - 2 * r) for i in range(len(lives)) for r in (0, 1)]
    return Flow(
        np.array(prices, float),
        _matrix(balances, len(supplies), len(prices)),
        _matrix(today, len(supplies), len(lives)),
        supplies,
        _matrix(linking_rows, len(lives) * horizon, len(prices)),
    )


def _matrix(entries: list[tuple[int, int, int]], rows: int, columns: int) -> Any:
    row, column, value = np.array(entries, int).reshape(-1, 3).T
    return sparse.csr_array((value.astype(float), (row, column)), (rows, columns))
