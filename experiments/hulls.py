"""Hulls: their sizes, and the time that they take."""

from collections.abc import Callable, Iterator
from functools import partial

import polyrep as pr
from experiments import hull_peers
from experiments.harness import Run, agreed, measure, ratio, seconds, table, whole_command
from polyrep.polytope.enumeration import count_minimal

PEER_LIMIT = 20
REACH_LIMIT = 240

KNOWN = [
    (4, [3, 4]), (6, [2, 3]), (6, [3, 4]), (7, [3, 4]), (8, [2, 3]), (8, [3, 4]), (10, [2, 3]),
    (6, [3, 4, 5]), (7, [2, 3, 4]), (9, [3, 4]), (11, [2, 3]),
]  # fmt: skip
NEW = [
    (12, [2, 3]), (10, [3, 4]), (8, [2, 3, 4]), (7, [3, 4, 5]), (13, [2, 3]), (14, [2, 3]),
    (11, [3, 4]),
]  # fmt: skip


def facet_count(instance: pr.Instance, engine: str | None = None) -> int:
    return len(pr.hull(instance, engine=engine, force=True).facets)


def ours(instance: pr.Instance, engine: str = "native") -> Run:
    warm_up = partial(facet_count, pr.load("thesis-example"), engine)
    return measure(partial(facet_count, instance, engine), REACH_LIMIT, warm_up)


def best_variant(work: Callable[..., int], peer: str, argument: object, limit: float) -> Run:
    runs: list[Run] = []
    for variant in hull_peers.VARIANTS[peer]:
        # A later variant need not outlast an earlier one. Five seconds allow for the repeats.
        cap = min([limit, *(max(run.seconds, 5) for run in runs)])
        runs.append(measure(partial(work, peer, variant, argument), cap, hull_peers.load_engines))
    return min(runs, key=lambda run: (not run.finished, run.seconds))


def sizes_table(cases: list[tuple[int, list[int]]]) -> str:
    def rows() -> Iterator[list[object]]:
        for horizon, lives in cases:
            instance = pr.Instance(lives=lives, horizon=horizon)
            run = ours(instance)
            counts = pr.count_feasible(instance), count_minimal(instance), instance.variable_count
            yield [horizon, str(lives)[1:-1], *counts, run.value or "-", run, run.memory]

    header = ["horizon", "lives", "feasible points", "minimal", "variables", "facets"]
    return table([*header, "time", "memory"], rows())


def known_hulls() -> str:
    return sizes_table(KNOWN)


def new_hulls() -> str:
    return sizes_table(NEW)


def engine_speed() -> str:
    def row(horizon: int, lives: list[int]) -> list[object]:
        instance, work = pr.Instance(lives=lives, horizon=horizon), hull_peers.on_minimal_schedules
        peers = [best_variant(work, peer, instance, 2 * PEER_LIMIT) for peer in ("PPL", "Normaliz")]
        run = ours(instance)
        return [
            horizon,
            str(lives)[1:-1],
            agreed([run, *peers]),
            *peers,
            run,
            f"**{ratio(peers, run)}**",
        ]

    header = ["horizon", "lives", "facets", "PPL", "Normaliz", "native", "against the better"]
    return table(header, [row(9, [3, 4]), row(11, [2, 3])])


def hull_speed() -> str:
    def column(horizon: int, lives: list[int]) -> dict[str, object]:
        instance = pr.Instance(lives=lives, horizon=horizon)
        points, peers = hull_peers.all_points(instance), hull_peers.VARIANTS
        plain = {p: best_variant(hull_peers.on_cone, p, points, PEER_LIMIT) for p in peers}
        reduced = {
            p: best_variant(hull_peers.on_minimal_schedules, p, instance, PEER_LIMIT) for p in peers
        }
        run, by_ppl, plain_python = (ours(instance, e) for e in ("native", "ppl", "interpreted"))
        rivals = list(plain.values())
        words = "--lives", str(lives)[1:-1], "--horizon", horizon
        return {
            "facets": agreed([run, *plain.values(), *reduced.values()]),
            **{f"{peer}, all points": time for peer, time in plain.items()},
            **{f"{peer}, minimal schedules": time for peer, time in reduced.items()},
            **{
                f"`polyrep.hull`, {name}": f"{own}, {own.memory}, **{ratio(rivals, own)}**"
                for name, own in (("PPL", by_ppl), ("interpreted", plain_python), ("native", run))
            },
            "whole command `polyrep hull`": seconds(whole_command("hull", *words)),
            "whole command `polyrep study`": seconds(whole_command("study", *words)),
        }

    first, second = column(8, [2, 3]), column(7, [3, 4])
    header = ["", "Example 1", "horizon 7, lives 3, 4"]
    return table(header, ([name, first[name], second[name]] for name in first))


EXPERIMENTS = [known_hulls, new_hulls, hull_speed, engine_speed]
