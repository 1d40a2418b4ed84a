"""The extensive form: all scenarios in one MIP, for HiGHS."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from polyrep.runtime.children import run_killable
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget
from polyrep.stochastic.two_stage.flow import flows_of, today_rows
from polyrep.stochastic.two_stage.problem import Answer, TwoStage


def by_extensive_form(problem: TwoStage, budget: Budget) -> Iterator[Answer]:
    flows = flows_of(problem, budget)
    count = len(problem.due)
    costs, lower, linking = today_rows(problem)
    today = sparse.vstack(
        [sparse.hstack([f.today, sparse.csr_array((len(f.supplies), 1))]) for f in flows]
    )
    rows = sparse.bmat(
        [
            [today, sparse.block_diag([flow.balances for flow in flows])],
            [linking, None],
            [None, sparse.block_diag([flow.linking_rows for flow in flows])],
        ]
    )
    supplies = np.concatenate([flow.supplies for flow in flows])
    slack = rows.shape[0] - len(supplies)
    objective = np.concatenate(
        [costs, *(p * f.costs for p, f in zip(problem.chances, flows, strict=True))]
    )
    # Once the occasions are whole, so are the flows.
    is_whole = [np.ones(count + 1), *(np.arange(len(f.costs)) < problem.horizon for f in flows)]

    solve = partial(
        milp,
        objective,
        integrality=np.concatenate(is_whole),
        bounds=Bounds(np.pad(lower, (0, len(objective) - len(lower))), 1),
        constraints=LinearConstraint(
            rows, np.append(supplies, [-np.inf] * slack), np.pad(supplies, (0, slack))
        ),
        options={"mip_rel_gap": 0, "time_limit": min(0.8 * budget.remaining, 1e9)},
    )
    budget.check("HiGHS is solving the extensive form")
    result = run_killable(solve, budget)
    if result.x is not None:
        choice = result.x[:count] > 0.5
        values = result.x[count + 1 :]
        pieces = np.split(values, np.cumsum([len(flow.costs) for flow in flows])[:-1])
        later = np.array([round(f.costs @ piece) for f, piece in zip(flows, pieces, strict=True)])
        kind: Any = "optimal in floating point" if result.success else "heuristic"
        yield Answer(choice, later + problem.cost_today(choice), kind)
    if not result.success:
        raise LimitReached(
            "time limit" if result.status == 1 else "size limit", "HiGHS did not finish"
        )
