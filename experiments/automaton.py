"""The automaton of facets: what it finds, and the time that it takes."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import polyrep as pr
from experiments.harness import DOCS, agreed, measure, ratio, seconds, table, whole_command
from experiments.hulls import facet_count, ours
from polyrep.cuts.separators.automaton import automaton_cuts
from polyrep.polytope.automaton import known

LIMIT = 100

COMPLETE = [(2, 2), (2, 3), (2, 4), (2, 2, 2)]
BOUNDED = [
    ((3, 3), 1), ((3, 3), 2), ((2, 5), 1), ((2, 5), 2), ((2, 6), 1), ((3, 4), 1), ((2, 2, 3), 1),
]  # fmt: skip


def _row(found: pr.Description) -> list[object]:
    growth = f"{found.growth_rate:.4f}"
    return [found.states, len(found.recurrence), growth, *map(found.count, (10, 20, 30))]


_HEADER = ["states", "order of the recurrence", "growth", "T = 10", "T = 20", "T = 30"]


def complete_automata() -> str:
    def rows() -> Iterator[list[object]]:
        for lives in COMPLETE:
            found = pr.describe(lives)
            largest = max(max(column) for *_, column in found.graph().edges(data="column"))
            yield [str(lives)[1:-1], found.seen["cones"], largest, *_row(found)]

    pr.describe([2, 3]).plot(DOCS / "figures" / "automaton.png")
    return table(["lives", "cones", "largest coefficient", *_HEADER], rows())


def bounded_automata() -> str:
    rows = (
        [str(lives)[1:-1], bound, *_row(pr.describe(lives, max_coefficient=bound))]
        for lives, bound in BOUNDED
    )
    return table(["lives", "K", *_HEADER], rows)


def _states(lives: tuple[int, ...]) -> int:
    return pr.describe(lives).states


def describe_speed() -> str:
    def row(lives: tuple[int, ...]) -> list[object]:
        text = ",".join(map(str, lives))
        run = measure(partial(_states, lives), LIMIT, partial(_states, (2,)))
        return [text, run, run.memory, seconds(whole_command("describe", "--lives", text))]

    header = ["lives", "construction", "memory", "whole command"]
    return table(header, map(row, [(2, 3), (2, 4)]))


def _hull_from_nothing(horizon: int) -> int:
    known.BUILT.clear()
    return facet_count(pr.Instance(lives=[2, 3], horizon=horizon), "automaton")


def automaton_hulls() -> str:
    def row(horizon: int) -> list[object]:
        run = measure(partial(_hull_from_nothing, horizon), LIMIT, partial(_hull_from_nothing, 2))
        peers = [ours(pr.Instance(lives=[2, 3], horizon=horizon))] if horizon <= 14 else []
        against = [*peers, f"**{ratio(peers, run)}**"] if peers else ["-", "-"]
        return [horizon, agreed([run, *peers]), run, run.memory, *against]

    header = ["horizon", "facets", "`automaton`", "memory", "`native`", "ratio"]
    return table(header, map(row, (12, 14, 20, 25, 30)))


def _cut_count(point: pr.Point) -> int:
    return len(list(automaton_cuts(point)))


def _at_the_lp_optimum(lives: list[int], horizon: int) -> pr.Point:
    *costs, occasion = np.random.default_rng(0).integers(8, 12, (3, horizon)).tolist()
    instance = pr.Instance(lives=lives, horizon=horizon, costs=costs, occasion_cost=occasion)
    return pr.Point(instance, pr.lp_bound(instance).point)


def separation_speed() -> str:
    def row(lives: list[int]) -> list[object]:
        works = (partial(_cut_count, _at_the_lp_optimum(lives, t)) for t in (100, 1_000, 10_000))
        runs = (measure(work, LIMIT, work) for work in works)
        return [str(lives)[1:-1], *(f"{run}, {run.value} cuts" for run in runs)]

    return table(["lives", "T = 100", "T = 1,000", "T = 10,000"], map(row, ([2, 3], [2, 4])))


EXPERIMENTS = [
    complete_automata,
    bounded_automata,
    describe_speed,
    automaton_hulls,
    separation_speed,
]
