"""Whole solves against didppy, CP-SAT, and CBC, HiGHS and SCIP on the better formulation."""

import random
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from statistics import geometric_mean

import polyrep as pr
from experiments.dp_peer import didp
from experiments.harness import (
    benchmark_instance,
    benchmark_path,
    measure,
    seconds,
    table,
    times,
    whole_command,
)
from experiments.mip_peers import CP_SAT, ON_MODEL_1, PEERS, Outcome, on_model_1
from experiments.studies import (
    CP_SATS,
    ON_BOTH_CORES,
    UNSEEN_LIMIT,
    best_cost,
    compare,
    fastest,
    joined,
    published,
    range_text,
    ratio_text,
    time_text,
    unseen_instances,
)
from polyrep.report.layout import percent

# In seconds, for each run. docs/benchmarks.md states them.
DIDP_LIMIT = 15  # on the unseen instances; it is quick or else fills the memory
COMMAND_LIMIT = 20
HARD_LIMIT = 10

TEN_PARTS = ["course-t125", "constant-n10-t100", "discounted-n10-t100", "seasonal-n10-t100"]
LARGER = ["course-t200", "constant-n20-t100", "constant-n20-t200", "course-t400"]
HARD = ["course-t700", "constant-n40-t100", "constant-n60-t100"]

GENERAL_SOLVERS = [*PEERS, "CP-SAT"]


def solved(instance: pr.Instance, **options: object) -> Outcome:
    found = pr.solve(instance, **options)
    return Outcome(float(found.cost), float(found.bound), found.is_optimal, found.nodes)


def _named(names: Iterable[str]) -> dict[str, pr.Instance]:
    return {name: benchmark_instance(name) for name in names}


def search_speed() -> str:
    instances = unseen_instances()
    general = compare(instances, UNSEEN_LIMIT, PEERS | ON_MODEL_1, CP_SATS | ON_BOTH_CORES)
    dynamic = compare(instances, DIDP_LIMIT, {"didppy": didp})
    found = joined(general, dynamic)
    ways_by_solver = [*([solver, on_model_1(solver)] for solver in PEERS), list(CP_SATS)]
    against_general = []
    against_all = []
    rows = []
    for name in instances:
        search = fastest(general, name, ["search"])
        best_general = fastest(general, name, [*PEERS, *ON_MODEL_1, *CP_SATS])
        best = min(best_general, fastest(dynamic, name, ["didppy"]))
        against_general.append(best_general.seconds / search.seconds)
        against_all.append(best.seconds / search.seconds)
        cells = [time_text(found.runs[name, "search"], UNSEEN_LIMIT)]
        for ways in ways_by_solver:
            better = fastest(general, name, ways)
            cells.append(seconds(better.seconds) if better.is_proof else f"> {UNSEEN_LIMIT} s")
        cells.append(time_text(found.runs[name, "didppy"], DIDP_LIMIT))
        rows.append([name, best_cost(found, name), *cells, ratio_text(best, search)])
    header = ["instance", "best cost", "search", *GENERAL_SOLVERS, "didppy", "against the best"]
    summary = (
        f"Against the best of all five peers on each instance, the search's speed-up is "
        f"{_mean_and_worst(against_all)}. Without didppy, it is {_mean_and_worst(against_general)}."
    )
    return published(found, table(header, rows), summary)


def _mean_and_worst(ratios: Sequence[float]) -> str:
    mean = geometric_mean(ratios)
    return f"**{times(mean)}** as a geometric mean, and {times(min(ratios))} at worst"


def command_speed() -> str:
    single = PEERS | {"didppy": didp}
    found = compare(_named(TEN_PARTS), COMMAND_LIMIT, single, {"CP-SAT": CP_SAT})

    def row(name: str) -> list[object]:
        with tempfile.TemporaryDirectory() as empty:
            solve = partial(whole_command, "solve", benchmark_path(name), NUMBA_CACHE_DIR=empty)
            cold = solve(repeats=1)
            warm = solve()
        best = fastest(found, name, GENERAL_SOLVERS)
        peers = [
            time_text(found.runs[name, s], COMMAND_LIMIT) for s in [*GENERAL_SOLVERS, "didppy"]
        ]
        ratio = f"{'' if best.is_proof else '> '}{times(best.seconds / warm)}"
        return [name, seconds(cold), seconds(warm), *peers, ratio]

    header = ["instance", "cold", "warm", *GENERAL_SOLVERS, "didppy"]
    header.append("warm against the best but didppy")
    return published(found, table(header, map(row, TEN_PARTS)))


def hard_instances() -> str:
    names = [LARGER[0], LARGER[2], *HARD]
    found = compare(_named(names), HARD_LIMIT, {"didppy": didp} | PEERS, ON_BOTH_CORES)
    rows = ([name, *(range_text(found.runs[name, s]) for s in found.settings)] for name in names)
    header = [f"{setting}, {HARD_LIMIT} s" for setting in found.settings]
    return published(found, table(["instance", *header], rows))


def warm_up() -> None:
    for name in ("course-t200", "seasonal-n10-t100", "constant-n20-t100"):
        pr.solve(benchmark_instance(name))
    pr.solve(pr.Instance(lives=[400, 901, 1703], horizon=9000))  # deadlines that need over a byte


def huge_instance() -> str:
    def rows() -> Iterator[list[object]]:
        draw = random.Random(1).randint
        lives = [draw(10, 300) for _ in range(200)]
        costs = [draw(10, 200) for _ in range(200)]
        seasons = [200 + 10 * abs(t % 12 - 6) for t in range(1000)]
        for shape, fee in (("constant", 200), ("seasonal", seasons)):
            instance = pr.Instance(lives=lives, costs=costs, occasion_cost=fee, horizon=1000)
            run = measure(partial(solved, instance, time_limit=10), 3600, warm_up)
            cost = run.value.cost
            bound = run.value.bound
            reached = f"{bound:.0f} to {cost:.0f} ({percent(1 - bound / cost)})"
            baseline = pr.solve(instance, time_limit=0).cost
            yield [shape, reached, int(baseline), run, run.memory]

    return table(
        ["occasion cost", "bound and plan", "parts at their limits", "time", "memory"], rows()
    )


EXPERIMENTS = [search_speed, command_speed, hard_instances, huge_instance]
