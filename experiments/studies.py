"""What the comparisons of solvers share: the unseen instances, one store of runs, and the tables.

The store lets an experiment resume, and take the runs that another has made. It does not notice a
change to polyrep's own code. To measure anew, delete it.
"""

import multiprocessing
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import polyrep as pr
from experiments.harness import seconds, times
from experiments.mip_peers import CP_SAT, cp_sat_reduced
from polyrep.analysis.benchmarking.runs import FAILED, TIME_LIMIT, Run
from polyrep.analysis.benchmarking.settings import Setting
from polyrep.cli.progress import progress
from polyrep.report.layout import percent

STORE = Path(os.environ.get("POLYREP_RUNS", Path.home() / ".cache/polyrep-experiments/runs.db"))

# In seconds, for each run on the unseen instances. docs/cut-benchmarks.md states it.
UNSEEN_LIMIT = 40
# Nothing is tuned on this seed or a later one.
UNSEEN_SEED = 27_000
# The count, the occasion cost, the parts, the horizon and the lives. Dear occasions and short lives
# make an instance hard. The first three sizes put SCIP's times on model (1), on seeds below 1000,
# on both sides of 15 s. The last has the kind on which the tree is slowest.
UNSEEN_SIZES = [
    (5, 30, range(13, 21), range(90, 121), range(13, 49)),
    (5, 100, range(8, 13), range(60, 81), range(6, 49)),
    (5, 300, range(10, 17), range(66, 81), range(10, 49)),
    (5, 150, range(10, 21), range(80, 121), range(6, 49)),
]

ON_BOTH_CORES = {"CP-SAT": CP_SAT, "search": {"method": "search"}}
# On the unseen instances, the better of these two counts.
CP_SATS = {"CP-SAT": CP_SAT, "CP-SAT, reduced": cp_sat_reduced}


def unseen_instances(seed: int = UNSEEN_SEED) -> dict[str, pr.Instance]:
    instances = {}
    for count, occasion_cost, parts, horizon, lives in UNSEEN_SIZES:
        instances |= pr.random_instances(
            count,
            seed=seed + len(instances),
            parts=parts,
            horizon=horizon,
            lives=lives,
            occasion_cost=occasion_cost,
        )
    return instances


def compare(
    instances: Mapping[str, pr.Instance],
    time_limit: float,
    two_at_a_time: Mapping[str, Setting],
    alone: Mapping[str, Setting] | None = None,
) -> pr.Benchmark:
    """Run the settings that have one thread in pairs, and then each of the others alone."""
    STORE.parent.mkdir(parents=True, exist_ok=True)
    options = {"time_limit": time_limit, "store": STORE, "progress": progress}
    parts = []
    # A forked run would inherit the libraries of earlier experiments, which OR-Tools clashes with.
    start_method = multiprocessing.get_start_method(allow_none=True)
    multiprocessing.set_start_method("spawn", force=True)
    try:
        for settings, workers in ((two_at_a_time, 2), (alone, 1)):
            if settings:
                parts.append(pr.benchmark(instances, settings, workers=workers, **options))
                if parts[-1].status != "complete":
                    raise SystemExit(f"{parts[-1].status}; the runs so far are in {STORE}")
    finally:
        multiprocessing.set_start_method(start_method, force=True)
        progress.clear()
    return joined(*parts)


def joined(first: pr.Benchmark, *others: pr.Benchmark) -> pr.Benchmark:
    """The settings of several benchmarks on the same instances. It states the first one's limit."""
    settings = list(first.settings)
    runs = dict(first.runs)
    for other in others:
        settings += other.settings
        runs |= other.runs
    return replace(first, settings=tuple(settings), runs=runs)


class Time(NamedTuple):
    """That of a proof, or else the limit."""

    seconds: float
    is_proof: bool


def fastest(found: pr.Benchmark, instance: str, settings: Sequence[str]) -> Time:
    runs = (found.runs[instance, setting] for setting in settings)
    proofs = (Time(run.seconds, True) for run in runs if run.is_optimal)
    return min(proofs, default=Time(found.time_limit, False))


def ratio_text(peer: Time, ours: Time) -> str:
    ratio = times(peer.seconds / ours.seconds)
    if peer.is_proof:
        return ratio if ours.is_proof else f"< {ratio}"
    return f"> {ratio}" if ours.is_proof else "-"


def time_text(run: Run, time_limit: float) -> str:
    if run.is_optimal:
        return seconds(run.seconds)
    return f"> {time_limit:g} s" if run.status == TIME_LIMIT else run.status


def range_text(run: Run) -> str:
    """The proved bound and the best plan."""
    if run.status == FAILED:
        return FAILED
    if run.cost is None:
        return "no plan"
    if run.is_optimal:
        return f"**{float(run.cost):.0f}, proved** in {seconds(run.seconds)}"
    bound = max(0, run.bound or 0)
    return f"{float(bound):.0f} to {float(run.cost):.0f} ({percent(run.gap)})"


def best_cost(found: pr.Benchmark, instance: str) -> int | str:
    costs = (found.runs[instance, setting].cost for setting in found.settings)
    return min((round(cost) for cost in costs if cost is not None), default="-")


def proved_by(found: pr.Benchmark, setting: str) -> list[str]:
    return [instance for instance in found.instances if found.runs[instance, setting].is_optimal]


def time_rows(found: pr.Benchmark) -> list[list[object]]:
    """A row for each instance, and then the counts of proofs and the geometric means."""
    rows: list[list[object]] = []
    for instance in found.instances:
        runs = [found.runs[instance, setting] for setting in found.settings]
        rows.append([instance, *(time_text(run, found.time_limit) for run in runs)])
    counts = [len(proved_by(found, setting)) for setting in found.settings]
    rows.append([f"proved, of {len(found.instances)}", *counts])
    rows.append(["geometric mean", *(seconds(found.mean_seconds(s)) for s in found.settings)])
    return rows


def speed_up(found: pr.Benchmark, baseline: str, setting: str) -> str:
    return f"**{times(found.mean_seconds(baseline) / found.mean_seconds(setting))}**"


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def published(found: pr.Benchmark, *paragraphs: str) -> str:
    """The paragraphs, followed by whatever in the runs casts doubt on them."""
    doubts = [
        f"**On {instance}, the bound of {high} contradicts the plan of {low}.**"
        for instance, (high, low) in found.disagreements.items()
    ]
    for (instance, setting), run in found.runs.items():
        if run.status == FAILED:
            doubts.append(f"**{setting} failed on {instance}**: {run.detail}.")
    return "\n\n".join([*paragraphs, *doubts])
