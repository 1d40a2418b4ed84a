"""What cutting planes are worth at the root, in other solvers and in our tree."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from statistics import geometric_mean

import polyrep as pr
from experiments.harness import FIGURES, benchmark_instance, table, times
from experiments.mip_peers import PEERS, PLAIN_PEERS, PLUGGED_IN, on_model_1
from experiments.relaxations import OPTIMA
from experiments.solving import TEN_PARTS
from experiments.studies import (
    CP_SATS,
    ON_BOTH_CORES,
    UNSEEN_LIMIT,
    compare,
    fastest,
    listed,
    proved_by,
    published,
    speed_up,
    time_rows,
    unseen_instances,
)
from polyrep.analysis.benchmarking.runs import UNFINISHED, Run, Value
from polyrep.analysis.benchmarking.settings import Setting
from polyrep.analysis.gap import root_gap as gap_with_settings
from polyrep.cuts.separators import COMBINATORIAL, TREE_SEPARATORS
from polyrep.cuts.settings import ROOT_DEFAULTS
from polyrep.report.layout import number, percent
from polyrep.runtime.limits import Budget

# In seconds, for each run. docs/cut-benchmarks.md states them.
FAMILY_LIMIT = 5
ROOT_LIMIT = 60
# An instance is hard for a solver if either of its two runs takes so many seconds.
HARD_SECONDS = 5

FAMILIES = [
    "chain",
    "straddle",
    "fan",
    "exclusion",
    "run",
    "counts",
    "window",
    "zero-half",
    "iterated",
]
FAMILY_ROUNDS = 10
FIGURE_ROUNDS = 30

# These keep the rules by which `solve` runs its separators, since they stand for `polyrep solve`.
TREES = {
    "tree, no cuts": {"separators": [], "cut_depth": None},
    "tree, cuts": {"separators": [s for s in TREE_SEPARATORS if s != "pairs"], "cut_depth": None},
    "tree, default": {"method": "branch-and-cut"},
}

# This LP alone may take longer than the limit. Its value is that of the experiment `pair-bounds`.
SLOW_LP_BOUNDS = {"course-t700": Fraction("4297.9")}


def _cutting_planes(
    instance: pr.Instance, separator: str, rounds: int | None, time_limit: float
) -> pr.Gap:
    """`gap`, where the pair relaxation gets no memory, and so takes no time."""
    separators = replace(ROOT_DEFAULTS.pool.separators, pair_megabytes=0)
    settings = replace(ROOT_DEFAULTS, pool=replace(ROOT_DEFAULTS.pool, separators=separators))
    return gap_with_settings(instance, [separator], "strong", rounds, Budget(time_limit), settings)


def _share_closed(name: str, lp_bound: Value, bound: Value | None) -> Value:
    """A run that was stopped before it had any bound has closed nothing."""
    if bound is None:
        return Fraction(0)
    return (bound - lp_bound) / (OPTIMA[name] - lp_bound)


def family_gaps() -> str:
    def row(name: str) -> list[object]:
        instance = benchmark_instance(name)
        lp_bound = pr.lp_bound(instance).value
        cells: list[object] = [name]
        for family in FAMILIES:
            gap = _cutting_planes(instance, family, FAMILY_ROUNDS, FAMILY_LIMIT)
            cell = percent(_share_closed(name, lp_bound, gap.cutting_plane_bound), 0)
            cells.append(cell if gap.status == "complete" else f"{cell} ({gap.status})")
        return cells

    for family in FAMILIES:  # so that no limit is spent on loading
        pr.gap(pr.Instance(lives=[3, 4, 7], horizon=24), separators=[family], rounds=2)
    return table(["instance", *(f"`{name}`" for name in FAMILIES)], map(row, TEN_PARTS[:2]))


def _lp(instance: pr.Instance, time_limit: float) -> dict[str, object]:
    bound = pr.lp_bound(instance, time_limit=time_limit).value
    return {"cost": None, "bound": bound, "is_optimal": False}


def _combinatorial(instance: pr.Instance, time_limit: float) -> dict[str, object]:
    """The root as a run without a plan, whose rounds stand in the place of nodes."""
    gap = _cutting_planes(instance, COMBINATORIAL, None, time_limit)
    return {
        "cost": None,
        "bound": gap.cutting_plane_bound,
        "is_optimal": False,
        "status": gap.status,
        "nodes": len(gap.rounds),
    }


def root_gap() -> str:
    instances = {name: benchmark_instance(name) for name in OPTIMA}
    found = compare(instances, ROOT_LIMIT, {"cuts": _combinatorial, "LP": _lp})
    cut_shares = []
    pair_shares = []

    def row(name: str) -> list[object]:
        cuts = found.runs[name, "cuts"]
        lp_bound = found.runs[name, "LP"].bound or SLOW_LP_BOUNDS.get(name)
        lp_bound = lp_bound or pr.lp_bound(instances[name]).value
        pair_bound = pr.bound(instances[name], "pairs").bound
        cut_shares.append(_share_closed(name, lp_bound, cuts.bound))
        pair_shares.append(_share_closed(name, lp_bound, pair_bound))
        ending = f"by itself, after {cuts.seconds:.0f} s"
        if cuts.status != UNFINISHED:
            ending = cuts.detail or cuts.status
        closed = [percent(shares[-1], 0) for shares in (cut_shares, pair_shares)]
        return [name, number(lp_bound), OPTIMA[name], closed[0], cuts.nodes or 0, ending, closed[1]]

    header = ["instance", "LP", "optimum", "cutting planes close", "rounds", "ending"]
    text = table([*header, "the pair bound closes"], map(row, instances))
    drawn = pr.gap(instances[TEN_PARTS[0]], separators=[COMBINATORIAL], rounds=FIGURE_ROUNDS)
    drawn.plot(FIGURES / "gap.png")
    summary = (
        f"Over all {len(instances)} instances, cutting planes close {_span(cut_shares)} of the gap "
        f"within the limit. The pair bound closes {_span(pair_shares)}."
    )
    return published(found, text, summary)


def _span(shares: Sequence[Value]) -> str:
    return f"**{percent(min(shares), 0)} to {percent(max(shares), 0)}**"


def _against_model_1(
    instances: dict[str, pr.Instance], improved: dict[str, Setting], change: str, suffix: str = ""
) -> str:
    """Each solver on model (1), beside the same solver with a change."""
    settings = {}
    for solver, setting in improved.items():
        settings[on_model_1(solver)] = PLAIN_PEERS[solver]
        settings[solver + suffix] = setting
    found = compare(instances, UNSEEN_LIMIT, settings)
    header = [f"{solver}, {kind}" for solver in improved for kind in ("model (1)", change)]
    gains = [
        f"{speed_up(found, on_model_1(solver), solver + suffix)} for {solver}"
        for solver in improved
    ]
    summary = f"As geometric means, the speed-up over model (1) is {listed(gains)}."
    if any(run.seconds < HARD_SECONDS for run in _on_model_1(found, improved)):
        hard_gains = [
            f"{_gain_where_hard(found, on_model_1(solver), solver + suffix)} for {solver}"
            for solver in improved
        ]
        summary += (
            f" On the instances on which either of a solver's two runs takes {HARD_SECONDS} "
            f"seconds or more, it is {listed(hard_gains)}."
        )
    return published(found, table(["instance", *header], time_rows(found)), summary)


def _on_model_1(found: pr.Benchmark, solvers: Iterable[str]) -> list[Run]:
    return [found.runs[name, on_model_1(each)] for each in solvers for name in found.instances]


def _gain_where_hard(found: pr.Benchmark, baseline: str, setting: str) -> str:
    """The choice looks at both runs alike, since a choice by the baseline's would favour us."""
    pairs = [
        [fastest(found, instance, [name]).seconds for name in (baseline, setting)]
        for instance in found.instances
    ]
    ratios = [before / after for before, after in pairs if max(before, after) >= HARD_SECONDS]
    return f"{times(geometric_mean(ratios))} ({len(ratios)} instances)" if ratios else "not defined"


def exported_model() -> str:
    # The runs bear the solvers' own names, under which `search-speed` finds them in the store.
    return _against_model_1(unseen_instances(), PEERS, "exported")


def exported_ten_parts() -> str:
    instances = {name: benchmark_instance(name) for name in TEN_PARTS}
    return _against_model_1(instances, PEERS, "exported")


def plug_ins() -> str:
    return _against_model_1(
        unseen_instances(), PLUGGED_IN, "with the plug-in", ", with the plug-in"
    )


def random_trees() -> str:
    found = compare(unseen_instances(), UNSEEN_LIMIT, TREES, CP_SATS | ON_BOTH_CORES)
    found.plot(FIGURES / "tree-profile.png")
    no_cuts, cuts, default = TREES
    by_cp_sat = {name: fastest(found, name, list(CP_SATS)) for name in found.instances}
    cp_sat_seconds = geometric_mean(time.seconds for time in by_cp_sat.values())
    summary = (
        f"As geometric means, the tree's speed-up over no cuts is {speed_up(found, no_cuts, cuts)} "
        f"by cuts alone, and {speed_up(found, no_cuts, default)} by default. By default, its "
        "speed-up over the better CP-SAT on each instance is "
        f"**{times(cp_sat_seconds / found.mean_seconds(default))}**. The search's speed-up over "
        f"the default tree is {speed_up(found, default, 'search')}."
    )
    by_tree = proved_by(found, default)
    missed = [name for name, time in by_cp_sat.items() if time.is_proof and name not in by_tree]
    if missed:
        summary += f" CP-SAT proves {listed(missed)}, and the default tree does not."
    else:
        summary += " The default tree proves every instance that CP-SAT proves."
    figure = "![The performance profile of these runs](figures/tree-profile.png)"
    return published(found, table(["instance", *found.settings], time_rows(found)), summary, figure)


EXPERIMENTS = [family_gaps, root_gap, exported_model, exported_ten_parts, plug_ins, random_trees]
