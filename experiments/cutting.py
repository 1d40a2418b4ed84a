"""What each family of cuts is worth, at the root and in the tree."""

from collections.abc import Sequence
from functools import partial
from statistics import geometric_mean

import polyrep as pr
from experiments.harness import (
    FIGURES,
    Run,
    benchmark_instance,
    measure,
    ratio,
    seconds,
    table,
    times,
)
from experiments.mip_peers import cbc
from experiments.release import random_instance
from experiments.solving import PEER_LIMIT, TEN_PARTS, limited, optimum, solved
from polyrep.report.layout import counted, number, percent

FAMILIES = ["chain", "straddle", "fan", "exclusion", "run", "window", "zero-half", "iterated"]
FAMILY_ROUNDS = 10
LONGER = ["course-t200", "course-t400", "constant-n20-t200"]
LONGER_ROUNDS = 1
TREES = {"default": None, "`--cuts run`": ["run"], "`--cuts none`": []}
RANDOM_HORIZONS = range(71, 107, 3)

# The share that the first release's root loop reached.
RELEASE_SHARES = {"course-t125": 0.78, "constant-n10-t100": 0.86}


def _warm_up() -> None:
    instance = pr.Instance(lives=[3, 4, 7], horizon=24)
    for name in [*FAMILIES, "pairs"]:
        pr.gap(instance, separators=[name], rounds=2)
    pr.solve(benchmark_instance("course-t200"))
    for name in TEN_PARTS:
        pr.solve(benchmark_instance(name).changed(horizon=70), method="branch-and-cut")


def family_gaps() -> str:
    names = [*FAMILIES, "pairs"]

    def row(name: str) -> list[object]:
        instance = benchmark_instance(name)
        gaps = [pr.gap(instance, separators=[each], rounds=FAMILY_ROUNDS) for each in names]
        return [name, *(percent(gap.share_closed(), 0) for gap in gaps)]

    return table(["instance", *(f"`{name}`" for name in names)], map(row, TEN_PARTS[:2]))


def root_gap() -> str:
    def row(name: str) -> list[object]:
        gap = pr.gap(benchmark_instance(name), rounds=LONGER_ROUNDS if name in LONGER else None)
        if name == TEN_PARTS[0]:
            gap.plot(FIGURES / "gap.png")
        reached = "-"
        if share := RELEASE_SHARES.get(name):
            first = next(r for r in gap.rounds if gap.share_closed(r.bound) >= share)
            reached = f"{share:.0%} in {seconds(first.seconds)}"
        bounds = map(number, (gap.lp_bound, gap.cut_bound, gap.optimum))
        closed = f"**{percent(gap.share_closed())}**"
        return [name, *bounds, closed, len(gap.rounds), seconds(gap.rounds[-1].seconds), reached]

    _warm_up()
    header = ["instance", "LP", "with cuts", "optimum", "closed", "rounds", "time", "on the way"]
    return table(header, map(row, TEN_PARTS[:2] + LONGER))


def _tree(instance: pr.Instance, separators: list[str] | None) -> Run:
    work = partial(solved, instance, method="branch-and-cut", separators=separators)
    return measure(work, PEER_LIMIT, _warm_up)


def _with_nodes(run: Run) -> str:
    return f"{run} ({counted(run.value.nodes, 'node')})" if run.finished else str(run)


def _trees(instance: pr.Instance) -> list[Run]:
    return [_tree(instance, separators) for separators in TREES.values()]


def _mean_ratio(slower: Sequence[Run], faster: Sequence[Run]) -> str:
    pairs = zip(slower, faster, strict=True)
    return times(geometric_mean(slow.seconds / fast.seconds for slow, fast in pairs))


def branch_and_cut() -> str:
    runs = {
        name: [*_trees(benchmark_instance(name)), limited(cbc, name, PEER_LIMIT)]
        for name in TEN_PARTS
    }
    rows = (
        [name, optimum(each), *map(_with_nodes, each[:-1]), each[-1]] for name, each in runs.items()
    )
    default, run, none, peer = zip(*runs.values(), strict=True)
    return (
        f"{table(['instance', 'optimum', *TREES, 'CBC'], rows)}\n\n"
        f"As geometric means, the default is **{_mean_ratio(none, default)}** faster than no cuts "
        f"and **{_mean_ratio(peer, default)}** faster than CBC. "
        f"For `run` alone, these are {_mean_ratio(none, run)} and {_mean_ratio(peer, run)}."
    )


def _compared(runs: list[Run]) -> list[object]:
    best = optimum(runs) if any(run.finished for run in runs) else "-"
    return [best, *map(_with_nodes, runs), ratio(runs[-1:], runs[0]) if runs[0].finished else "-"]


def random_trees() -> str:
    runs = {
        f"random{'-seasonal' * (t % 2)}-n10-t{t}": _trees(random_instance(10, t, t % 2 == 1))
        for t in RANDOM_HORIZONS
    }
    rows = ([name, *_compared(each)] for name, each in runs.items())
    default, run, none = zip(*runs.values(), strict=True)
    return (
        f"{table(['instance', 'optimum', *TREES, 'default against none'], rows)}\n\n"
        f"As geometric means against no cuts, the default has **{_mean_ratio(none, default)}**, "
        f"and `run` alone {_mean_ratio(none, run)}."
    )


def tree_by_family() -> str:
    def cell(instance: pr.Instance, name: str) -> str:
        found = pr.solve(instance, separators=[name])
        separating = seconds(found.families[0].seconds)
        return f"{found.nodes} nodes, {seconds(found.seconds)} ({separating})"

    _warm_up()
    instances = [benchmark_instance(name) for name in TEN_PARTS[:2]]
    names = ["chain", "run", "window", "zero-half", "iterated", "pairs"]
    rows = ([f"`{name}`", *(cell(each, name) for each in instances)] for name in names)
    return table(["separator", *TEN_PARTS[:2]], rows)


EXPERIMENTS = [family_gaps, root_gap, branch_and_cut, random_trees, tree_by_family]
