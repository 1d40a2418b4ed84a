"""The variants' times against the plain instance, and with side constraints against peers."""

from functools import partial

import polyrep as pr
from experiments.harness import measure, table, times
from experiments.mip_peers import CP_SAT, PEERS
from experiments.studies import best_cost, compare, fastest, published, ratio_text, time_text

LIMIT = 25

SMALL = pr.Instance(lives=[3, 4], horizon=10)
ROWS = [(100, "x[*,t] <= 3"), (50, "x[*,t] <= 2"), (100, "z[t] + z[t+1] <= 1"), (100, "z[*] <= 9")]


def _facet_count(instance: pr.Instance) -> int:
    return len(pr.hull(instance).facets)


def _optimum(instance: pr.Instance) -> int:
    return int(pr.solve(instance).cost)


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


def side_constraints_speed() -> str:
    """`solve` on the course, against HiGHS and SCIP on the exported model, and CP-SAT."""
    instances = {row: pr.load("course", horizon=horizon, constraints=row) for horizon, row in ROWS}
    single = {name: PEERS[name] for name in ("HiGHS", "SCIP")}
    found = compare(instances, LIMIT, single, {"CP-SAT": CP_SAT, "polyrep": {}})
    peers = [*single, "CP-SAT"]
    rows = []
    for horizon, row in ROWS:
        cells = [time_text(found.runs[row, setting], LIMIT) for setting in ["polyrep", *peers]]
        gain = ratio_text(fastest(found, row, peers), fastest(found, row, ["polyrep"]))
        rows.append([horizon, f"`{row}`", best_cost(found, row), *cells, gain])
    header = ["horizon", "row", "optimum", "polyrep", *peers, "against the best"]
    return published(found, table(header, rows))


EXPERIMENTS = [variant_speed, side_constraints_speed]
