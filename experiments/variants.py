"""The variants' times, against the plain instance and for side constraints against HiGHS."""

from functools import partial

import polyrep as pr
from experiments import mip_peers
from experiments.harness import agreed, measure, ratio, table, times

LIMIT = 25

SMALL = pr.Instance(lives=[3, 4], horizon=10)
ROWS = [(100, "x[*,t] <= 3"), (50, "x[*,t] <= 2"), (100, "z[t] + z[t+1] <= 1"), (100, "z[*] <= 9")]


def _facet_count(instance: pr.Instance) -> int:
    return len(pr.hull(instance).facets)


def _optimum(instance: pr.Instance) -> int:
    return int(pr.solve(instance).cost)


def _optimum_by_highs(instance: pr.Instance) -> int:
    return round(mip_peers.highs(instance, 10 * LIMIT).cost)


def variant_speed() -> str:
    """Hulls and solves with closed steps, fixed steps and final lives."""
    tasks = [
        ("hull, lives 3, 4, horizon 10", _facet_count, SMALL, "6", 6, 2),
        ("solve, course, horizon 100", _optimum, pr.load("course", horizon=100), "30-37", 50, 6),
        ("solve, course, horizon 200", _optimum, pr.load("course", horizon=200), "30-37", 50, 6),
    ]
    rows = []
    for name, task, plain, closed, fixed, life in tasks:
        instances = {
            "none": plain,
            f"closed {closed}": plain.changed(closed_steps=closed),
            f"fixed {fixed}": plain.changed(fixed_steps=fixed),
            f"final life {life}": plain.changed(final_life=life),
        }
        runs = {
            variant: measure(partial(task, instance), LIMIT, partial(task, plain))
            for variant, instance in instances.items()
        }
        rows += [
            [name, variant, run.value, run, times(run.seconds / runs["none"].seconds)]
            for variant, run in runs.items()
        ]
    return table(["task", "variant", "facets or optimum", "time", "against none"], rows)


def further_rows_speed() -> str:
    """`solve` and HiGHS on the same model of the course."""
    warm = pr.load("course", horizon=45, constraints="x[*,t] <= 1")
    rows = []
    for horizon, row in ROWS:
        instance = pr.load("course", horizon=horizon, constraints=row)
        ours, peer = (
            measure(partial(task, instance), LIMIT, partial(task, warm))
            for task in (_optimum, _optimum_by_highs)
        )
        rows.append([horizon, f"`{row}`", agreed([ours, peer]), ours, peer, ratio([peer], ours)])
    return table(["horizon", "row", "optimum", "polyrep", "HiGHS", "faster by"], rows)


EXPERIMENTS = [variant_speed, further_rows_speed]
