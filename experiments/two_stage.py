"""The two-stage models: Tables 5 and 8 of Zhu et al., and Figure 2 of the thesis's Paper D."""

from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

import polyrep as pr
from experiments.harness import FIGURES, Run, measure, ratio, table
from polyrep.lives.discretisation import METHODS as DISCRETISATIONS
from polyrep.report.plots import chart, saved, tidy
from polyrep.report.uncertainty import estimate_text
from polyrep.runtime.limits import Budget
from polyrep.stochastic.estimates import Estimate
from polyrep.stochastic.system import System, generator
from polyrep.stochastic.two_stage.exact import by_search
from polyrep.stochastic.two_stage.problem import TwoStage

# Zhu et al., Tables 3 and 7. Table 3 stops at eight parts; the last two are Table 7's low ones.
SHAPES = (5.7, 6.7, 5.6, 5.4, 5.5, 4.9, 6.7, 4.8, 4.6, 4.4)
SCALES = {
    "table 3": (7.3, 4.2, 3.2, 2.9, 2, 4.6, 6.4, 1.9, 3.2, 2.4),
    "low": (9.2, 5.7, 4.5, 4.2, 3.2, 6.1, 8.2, 3, 3.2, 2.4),
    "high": (18.5, 11.3, 8.9, 8.3, 6.3, 12.2, 16.3, 6, 6.3, 4.7),
}
FAILURE_COSTS = {
    "low": (11.4, 9.1, 8, 11.1, 14.2, 7.4, 9.8, 14.6, 14.5, 12),
    "high": (18.4, 16.1, 15, 18.1, 21.2, 14.4, 16.8, 21.6, 21.5, 19),
}
LIMIT = 120


def system(count: int, horizon: int, scales: str, failures: str, occasion_cost: int) -> pr.Instance:
    rows = list(zip(SHAPES, SCALES[scales], FAILURE_COSTS[failures], strict=True))[:count]
    parts = [
        pr.Component(
            f"p{i}", pr.Distribution("weibull", shape=shape, scale=scale), 1, corrective_cost=cost
        )
        for i, (shape, scale, cost) in enumerate(rows, 1)
    ]
    return pr.Instance(parts, horizon=horizon, occasion_cost=occasion_cost)


def _table_5_system(count: int, horizon: int) -> pr.Instance:
    instance = system(count, horizon, "table 3", "low", 5)
    return instance.changed(ages={part.name: 2 for part in instance.components}, failed=["p1"])


def zhu_rounding() -> str:
    def row(case: int, count: int, horizon: int, published: float) -> list[object]:
        whole = System(_table_5_system(count, horizon), whole_steps=True)
        problem, costs = TwoStage.sampled(whole.today(Budget()), 500, generator(1)), []
        for lives in (np.maximum(problem.lives - 1, problem.lives > 0), problem.lives):
            lives = np.where(problem.lives > horizon, problem.lives, lives)
            (answer,) = by_search(replace(problem, lives=lives), Budget())
            costs.append(f"{(answer.costs.mean() + whole.penalty_today) * whole.unit:.1f}")
        return [case, count, horizon, published, *costs]

    cases = [
        (1, 4, 10, 89.33),
        (2, 4, 20, 167.05),
        (3, 4, 30, 242.35),
        (4, 6, 10, 194),
        (5, 6, 20, 375.22),
        (7, 8, 10, 306.04),
        (8, 8, 20, 597.71),
    ]
    header = ["case", "parts", "steps", "as published", "lives rounded down", "lives rounded up"]
    return table(header, (row(*case) for case in cases))


def _decide(method: str, count: int, horizon: int, scenarios: int) -> float:
    aged = _table_5_system(count, horizon)
    decision = pr.decide(aged, method=method, scenarios=scenarios, seed=1)
    assert decision.status == "complete"
    return decision.expected_cost


def _timed(method: str, *size: int, limit: float = LIMIT) -> Run:
    return measure(partial(_decide, method, *size), limit, partial(_decide, method, 2, 30, 1))


def _cell(run: Run) -> str:
    return f"{run.value:.2f} ({run})" if run.finished else str(run)


def zhu_table_5() -> str:
    methods = ["search", "extensive-form", "benders", "l-shaped", "hedging", "grouping"]
    cases = {
        1: (4, 10, 50),
        2: (4, 20, 50),
        4: (6, 10, 50),
        7: (8, 10, 50),
        10: (10, 10, 50),
        13: (4, 10, 100),
        22: (10, 10, 100),
    }
    rows = (
        [case, *size, *(_cell(_timed(m, *size, limit=60)) for m in methods)]
        for case, size in cases.items()
    )
    return table(["case", "parts", "steps", "scenarios", *methods], rows)


def two_stage_speed() -> str:
    def row(*size: int) -> list[object]:
        ours, peer = _timed("search", *size), _timed("extensive-form", *size)
        assert not peer.finished or abs(ours.value - peer.value) < 1e-6
        return [*size, f"{ours.value:.2f}", ours, peer, ratio([peer], ours)]

    sizes = [(4, 10, 50), (4, 10, 100), (10, 10, 50), (10, 10, 100), (4, 20, 50), (10, 20, 50)]
    header = ["parts", "steps", "scenarios", "cost", "search", "extensive form", "ratio"]
    return table(header, (row(*size) for size in sizes))


def zhu_largest() -> str:
    def row(case: int, *size: int) -> list[object]:
        ours, heuristic = _timed("search", *size), _timed("grouping", *size)
        excess = f"{heuristic.value / ours.value - 1:.1%}"
        return [case, *size, _cell(ours), ours.memory, _cell(heuristic), excess]

    header = ["case", "parts", "steps", "scenarios", "search", "memory", "grouping", "its excess"]
    return table(
        header,
        [row(25, 4, 10, 1000), row(27, 4, 30, 1000), row(34, 10, 10, 1000), row(36, 10, 30, 1000)],
    )


def zhu_table_8() -> str:
    policies = ["direct-grouping", "two-stage-grouping", "two-stage", "lookahead"]

    def row(case: int, scales: str, occasion_cost: int, failures: str) -> list[object]:
        instance = system(10, 20, scales, failures, occasion_cost)
        run = partial(pr.simulate, instance, scenarios=20, seed=2018, every_step=True)
        found = (
            run(policies=policies[:3], futures=50).policies | run(policies=policies[3:]).policies
        )
        costs = (estimate_text(Estimate.of(each.costs)) for each in found.values())
        return [case, scales, occasion_cost, failures, *costs]

    levels = product(("high", "low"), (100, 5), ("high", "low"))
    header = ["case", "scales", "occasion cost", "failure costs", *policies]
    return table(header, (row(case, *level) for case, level in enumerate(levels, 1)))


def _engines(shape: int) -> list[pr.Instance]:
    """Paper D's Table 1. Its 30 nodes are 29 steps and one past the horizon."""
    law = pr.Distribution("weibull", shape=shape, scale=9)
    levels = product((4, 6), (6, 10), (60, 100, 130), (70, 100, 150), (70, 100, 150), (0, 3, 6, 9))
    return [
        pr.Instance(
            [
                pr.Component("fixed", life, cost, remaining_life=left),
                pr.Component("random", law, price, age=age),
            ],
            horizon=29,
            occasion_cost=fee,
        )
        for left, life, cost, price, fee, age in levels
    ]


def discretisation_errors() -> str:
    figure, counts, rows = chart(9, 3.6), range(1, 11), []
    for axes, shape in zip(figure.subplots(1, 2), (1, 2), strict=True):
        engines = _engines(shape)
        for method in DISCRETISATIONS:
            errors = [
                np.mean([pr.discretisation_error(e, n, method) for e in engines]) for n in counts
            ]
            axes.plot(counts, errors, "o-", label=method, markersize=4)
            rows.append([shape, method, *(f"{error:.1f}" for error in errors)])
        axes.set(title=f"shape {shape}", xticks=counts)
        tidy(axes, "points of support", "mean error (20)")
    axes.legend(frameon=False)
    saved(figure, FIGURES / "discretisation.png")
    return table(["shape", "method", *map(str, counts)], rows)


EXPERIMENTS = [
    zhu_rounding,
    zhu_table_5,
    two_stage_speed,
    zhu_largest,
    zhu_table_8,
    discretisation_errors,
]
