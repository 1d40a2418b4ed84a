"""Whole solves against didppy, CBC, HiGHS and SCIP."""

import random
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from statistics import geometric_mean

import polyrep as pr
from experiments.dp_peer import didp
from experiments.harness import (
    Run,
    benchmark_instance,
    benchmark_path,
    measure,
    ratio,
    seconds,
    table,
    times,
    whole_command,
)
from experiments.mip_peers import PEERS, Outcome

PEER_LIMIT = 60
HARD_LIMIT = 20  # for the instances that no MIP solver finishes in a minute

TEN_PARTS = ["course-t125", "constant-n10-t100", "discounted-n10-t100", "seasonal-n10-t100"]
LARGER = ["course-t200", "constant-n20-t100", "constant-n20-t200", "course-t400"]
HARD = ["course-t700", "constant-n40-t100", "constant-n60-t100"]


def solved(instance: pr.Instance, **options: object) -> Outcome:
    found = pr.solve(instance, **options)
    return Outcome(float(found.cost), float(found.bound), found.is_optimal, found.nodes)


def warm_up() -> None:
    for name in ("course-t200", "seasonal-n10-t100", "constant-n20-t100"):
        pr.solve(benchmark_instance(name))
    pr.solve(pr.Instance(lives=[400, 901, 1703], horizon=9000))  # deadlines that need over a byte
    pr.solve(pr.load("example1"), method="branch-and-cut")


def ours(instance: pr.Instance, **options: object) -> Run:
    return measure(partial(solved, instance, **options), 3600, warm_up)


def limited(solver: object, name: str, limit: float) -> Run:
    run = measure(partial(solver, benchmark_instance(name), limit), limit + 15)
    is_done = run.finished and run.value.is_optimal
    return run if is_done else replace(run, seconds=limit, finished=False)


@cache
def peers(name: str, limit: float = PEER_LIMIT) -> list[Run]:
    return [limited(solver, name, limit) for solver in PEERS.values()]


def optimum(runs: list[Run]) -> int:
    costs = {round(run.value.cost) for run in runs if run.finished}
    assert len(costs) == 1, costs
    return costs.pop()


def search_speed() -> str:
    speedups = []

    def row(name: str) -> list[object]:
        run = ours(benchmark_instance(name))
        others = peers(name) if name in TEN_PARTS else peers(name, HARD_LIMIT)
        dynamic = limited(didp, name, PEER_LIMIT)
        if not name.startswith("seasonal"):
            speedups.append(
                [dynamic.seconds / run.seconds, min(o.seconds for o in others) / run.seconds]
            )
        cells = [run, run.memory, dynamic, ratio([dynamic], run), *others, ratio(others, run)]
        return [name, optimum([run, dynamic, *others]), *cells]

    header = ["instance", "optimum", "search", "memory", "didppy", "against it", *PEERS]
    text = table([*header, "against the best MIP"], map(row, TEN_PARTS + LARGER))
    dynamic, mip = (times(geometric_mean(column)) for column in zip(*speedups, strict=True))
    return (
        f"{text}\n\nGeometric mean over the {len(speedups)} with monotone costs: **{dynamic}** "
        f"against didppy, and **{mip}** against the best MIP solver."
    )


def command_speed() -> str:
    def row(name: str) -> list[object]:
        with tempfile.TemporaryDirectory() as empty:
            solve = partial(whole_command, "solve", benchmark_path(name), NUMBA_CACHE_DIR=empty)
            cold, warm = solve(repeats=1), solve()
        return [name, seconds(cold), seconds(warm), ratio(peers(name), Run(warm))]

    return table(
        ["instance", "cold", "warm", "warm against the best MIP solver"], map(row, TEN_PARTS)
    )


def gap_text(run: Run) -> str:
    if run.value is None or run.value.cost > 1e15:
        return "no plan"
    cost, bound = run.value.cost, max(run.value.bound, 0)
    if run.value.is_optimal:
        return f"**{cost:.0f}, proved** in {run}"
    return f"{bound:.0f} to {cost:.0f} ({1 - bound / cost:.1%})"


def hard_instances() -> str:
    def row(name: str) -> list[object]:
        instance = benchmark_instance(name)
        run = ours(instance, time_limit=HARD_LIMIT)
        return [name, *map(gap_text, [*peers(name, HARD_LIMIT), run]), run.memory]

    limited_to = (f"{solver}, {HARD_LIMIT} s" for solver in [*PEERS, "search"])
    return table(["instance", *limited_to, "memory"], map(row, HARD))


def huge_instance() -> str:
    def rows() -> Iterator[list[object]]:
        draw = random.Random(1).randint
        lives, costs = [draw(10, 300) for _ in range(200)], [draw(10, 200) for _ in range(200)]
        seasons = [200 + 10 * abs(t % 12 - 6) for t in range(1000)]
        for shape, fee in (("constant", 200), ("seasonal", seasons)):
            instance = pr.Instance(lives=lives, costs=costs, occasion_cost=fee, horizon=1000)
            run = ours(instance, time_limit=10)
            baseline = pr.solve(instance, time_limit=0).cost
            yield [shape, gap_text(run), int(baseline), run, run.memory]

    return table(
        ["occasion cost", "bound and plan", "parts at their limits", "time", "memory"], rows()
    )


EXPERIMENTS = [search_speed, command_speed, hard_instances, huge_instance]
