"""How much of the LP gap each family of cuts closes."""

from collections.abc import Iterator

import polyrep as pr
from experiments.harness import FIGURES, benchmark_instance, table
from experiments.mip_peers import cbc_model, run_cbc
from experiments.solving import LARGER, TEN_PARTS
from polyrep.cuts.separators import SEPARATORS
from polyrep.report.layout import number, percent

FAMILY_LIMIT = 10
ROOT_LIMIT = 55
WIDER = ["zero-half", "window", "chain", "zero-half", "subsets"]


def small_closures() -> str:
    def rows() -> Iterator[list[object]]:
        cases = {
            "Example 1": pr.load("example1"),
            "Example 19": pr.load("thesis-example"),
            "fan module, d = 1000": pr.load("fan-module", occasion_cost=1000),
            "horizon 24, lives 3, 4, 7": pr.Instance(lives=[3, 4, 7], horizon=24),
        }
        for title, instance in cases.items():
            gaps = [
                pr.gap(instance, separators=[name], time_limit=FAMILY_LIMIT) for name in SEPARATORS
            ]
            cells = (f"{closed(gap)} in {len(gap.rounds)}" for gap in gaps)
            yield [title, number(gaps[0].lp_bound), number(gaps[0].optimum), *cells]

    return table(["instance", "LP", "optimum", *(f"`{name}`" for name in SEPARATORS)], rows())


def closed(gap: pr.Gap) -> str:
    return percent(gap.share_closed(), 0) + "+" * (gap.status != "complete")


def family_gaps() -> str:
    families = ["chain", "window", "zero-half", "subsets"]

    def row(name: str) -> list[object]:
        instance = benchmark_instance(name)
        gaps = [pr.gap(instance, separators=[f], time_limit=FAMILY_LIMIT) for f in families]
        optimum = pr.solve(instance)
        for gap in gaps:
            gap.solution = optimum
        aggregated = pr.lp_bound(instance, formulation="aggregated").value
        return [
            name,
            *map(number, (aggregated, gaps[0].lp_bound, optimum.cost)),
            *map(closed, gaps),
        ]

    header = ["instance", "aggregated LP", "LP", "optimum", *(f"`{name}`" for name in families)]
    return table(header, map(row, TEN_PARTS + LARGER))


def root_gap() -> str:
    def row(name: str) -> list[object]:
        instance = benchmark_instance(name)
        usual, wider = (
            pr.gap(instance, separators=s, time_limit=ROOT_LIMIT) for s in (None, WIDER)
        )
        if name == TEN_PARTS[0]:
            usual.plot(FIGURES / "gap.png")
        cbc = run_cbc(cbc_model(pr.Model(instance)), ROOT_LIMIT, max_nodes=1).bound
        ours = (f"**{closed(gap)}** in {gap.rounds[-1].seconds:.0f} s" for gap in (usual, wider))
        return [name, *ours, percent(usual.share_closed(cbc), 0)]

    header = ["instance", "default", f"`--cuts {','.join(WIDER)}`", "CBC's root"]
    return table(header, map(row, TEN_PARTS[:2]))


EXPERIMENTS = [small_closures, family_gaps, root_gap]
