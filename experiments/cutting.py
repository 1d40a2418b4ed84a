"""What each family of cuts is worth, at the root and in the tree."""

from collections.abc import Iterator
from functools import partial
from statistics import geometric_mean

import polyrep as pr
from experiments.harness import FIGURES, Run, benchmark_instance, measure, seconds, table, times
from experiments.mip_peers import cbc
from experiments.release import random_instance
from experiments.solving import PEER_LIMIT, TEN_PARTS, limited, optimum, solved
from polyrep.report.layout import number, percent

FAMILIES = ["chain", "straddle", "fan", "exclusion", "run", "window", "zero-half", "iterated"]
FAMILY_ROUNDS = 10
LONGER = ["course-t200", "course-t400", "constant-n20-t200"]
LONGER_ROUNDS = 1

# The share that the first release's root loop reached.
RELEASE_SHARES = {"course-t125": 0.78, "constant-n10-t100": 0.86}


def _warm_up() -> None:
    instance = pr.Instance(lives=[3, 4, 7], horizon=24)
    for name in [*FAMILIES, "pairs"]:
        pr.gap(instance, separators=[name], rounds=2)
    pr.solve(benchmark_instance("course-t200"))
    pr.solve(instance, method="branch-and-cut")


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
    return f"{run} ({run.value.nodes} nodes)" if run.finished else str(run)


def branch_and_cut() -> str:
    ratios = []

    def rows() -> Iterator[list[object]]:
        for name in TEN_PARTS:
            cut, plain = (_tree(benchmark_instance(name), each) for each in (None, []))
            peer = limited(cbc, name, PEER_LIMIT)
            ratios.append([plain.seconds / cut.seconds, peer.seconds / cut.seconds])
            best = optimum([cut, plain, peer])
            yield [name, best, *map(_with_nodes, (cut, plain)), peer, *map(times, ratios[-1])]
        for parts, horizon in [(8, 120), (10, 100), (12, 80)]:
            cut, plain = (_tree(random_instance(parts, horizon), each) for each in (None, []))
            cells = [*map(_with_nodes, (cut, plain)), "-", times(plain.seconds / cut.seconds), "-"]
            yield [f"random-n{parts}-t{horizon}", optimum([cut, plain]), *cells]

    header = ["instance", "optimum", "default", "`--cuts none`", "CBC", "against none"]
    text = table([*header, "against CBC"], rows())
    plain, peer = (times(geometric_mean(column)) for column in zip(*ratios, strict=True))
    return (
        f"{text}\n\nGeometric means over the first four: **{plain}** against no cuts, and "
        f"**{peer}** against CBC."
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


EXPERIMENTS = [family_gaps, root_gap, branch_and_cut, tree_by_family]
