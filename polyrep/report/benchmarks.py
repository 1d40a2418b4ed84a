"""A benchmark as a page, as a table in LaTeX, and as a performance profile."""

from bisect import bisect_right
from dataclasses import asdict, dataclass
from fractions import Fraction
from itertools import cycle
from math import isfinite
from statistics import fmean
from typing import TYPE_CHECKING

from polyrep.analysis.benchmarking.results import (
    Benchmark,
    compared_instances,
    compared_runs,
    performance_ratios,
    shifted_mean,
)
from polyrep.analysis.benchmarking.runs import FAILED, Run, Value
from polyrep.report.latex import text_table
from polyrep.report.layout import Page, counted, json_exact, number, percent, rounded
from polyrep.runtime.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NODE_SHIFT = 10  # so that trees of a few nodes, or none, do not rule the mean
# The colours of Okabe and Ito, which the colour-blind can tell apart. The dashes serve in print.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("-", "--", "-.", ":")


@dataclass(frozen=True)
class Summary:
    """One setting over the compared instances. The fields are keys of the JSON."""

    setting: str
    proved: int
    failed: int
    mean_seconds: float
    speed_up: float
    mean_nodes: float | None
    mean_gap: float


def summaries(benchmark: Benchmark) -> list[Summary]:
    """Nothing, if no instance has a run of every setting."""
    if not compared_instances(benchmark):
        return []
    first = benchmark.mean_seconds(benchmark.settings[0])
    found = []
    for setting in benchmark.settings:
        runs = compared_runs(benchmark, setting)
        seconds = benchmark.mean_seconds(setting)
        nodes = [run.nodes for run in runs if run.nodes is not None]
        summary = Summary(
            setting,
            proved=sum(1 for run in runs if run.is_optimal),
            failed=sum(1 for run in runs if run.status == FAILED),
            mean_seconds=seconds,
            speed_up=first / seconds,
            mean_nodes=shifted_mean(nodes, NODE_SHIFT) if len(nodes) == len(runs) else None,
            mean_gap=fmean(run.gap for run in runs),
        )
        found.append(summary)
    return found


def benchmark_page(benchmark: Benchmark) -> Page:
    data: dict[str, object] = {
        "time_limit": benchmark.time_limit,
        "node_limit": benchmark.node_limit,
        "runs": [_record(names, run) for names, run in benchmark.runs.items()],
        "means": [asdict(summary) for summary in summaries(benchmark)],
        "disagreements": [
            {"instance": instance, "bound_of": high, "cost_of": low}
            for instance, (high, low) in benchmark.disagreements.items()
        ],
    }
    page = Page(_title(benchmark), data)
    page.mark(benchmark.status, benchmark.status == "complete")
    for sentence in _disagreements(benchmark):
        page.note(sentence)
    header = ["instance", "best cost", *benchmark.settings]
    page.table("", header, [*_instance_rows(benchmark), *_summary_rows(benchmark)])
    page.note("\n".join(_rules(benchmark)))
    troubles = (
        f"{setting} on {instance}: {run.detail}"
        for (instance, setting), run in benchmark.runs.items()
        if run.detail
    )
    page.listing("What went wrong", troubles, at_most=20)
    return page


def benchmark_latex(benchmark: Benchmark) -> str:
    notes = [*_disagreements(benchmark), f"{_title(benchmark)}.", *_rules(benchmark)]
    if benchmark.status != "complete":
        notes.insert(0, f"PARTIAL ({benchmark.status}).")
    header = ["instance", "best cost", *benchmark.settings]
    blocks = [_instance_rows(benchmark), _summary_rows(benchmark)]
    return text_table(header, blocks, "a benchmark", " ".join(notes))


def _title(benchmark: Benchmark) -> str:
    limits = f"{benchmark.time_limit:g} s"
    if benchmark.node_limit is not None:
        limits += f" and {counted(benchmark.node_limit, 'node')}"
    settings = counted(len(benchmark.settings), "setting")
    return (
        f"{settings} on {counted(len(benchmark.instances), 'instance')}, with {limits} for each run"
    )


def _record(names: tuple[str, str], run: Run) -> dict[str, object]:
    record: dict[str, object] = {"instance": names[0], "setting": names[1]}
    record |= {"status": run.status, "seconds": run.seconds}
    for key, value in {"cost": run.cost, "bound": run.bound}.items():
        if isinstance(value, float):
            record |= {key: value, f"{key}_exact": None}
        else:
            record |= json_exact(**{key: value})
    return record | {"gap": run.gap, "nodes": run.nodes, "detail": run.detail}


def _instance_rows(benchmark: Benchmark) -> list[list[str]]:
    disagreements = benchmark.disagreements
    rows = []
    for instance in benchmark.instances:
        runs = [benchmark.runs.get((instance, setting)) for setting in benchmark.settings]
        costs = [run.cost for run in runs if run and run.cost is not None]
        best = _value_text(min(costs)) if costs else "-"
        rows.append(
            [instance, "DISAGREE" if instance in disagreements else best, *map(_cell, runs)]
        )
    return rows


def _value_text(value: Value) -> str:
    return number(value) if isinstance(value, Fraction) else rounded(value, 8)


def _cell(run: Run | None) -> str:
    if run is None:
        return "not run"
    if run.status == FAILED:
        return FAILED
    if run.is_optimal:
        nodes = "" if run.nodes is None else f" ({run.nodes:,})"
        return f"{rounded(run.seconds, 3)} s{nodes}"
    return f"{run.status}, {'no plan' if run.cost is None else percent(run.gap, 2)}"


def _summary_rows(benchmark: Benchmark) -> list[list[str]]:
    found = summaries(benchmark)
    if not found:
        return []
    cells = {
        f"proved, of {len(compared_instances(benchmark))}": [str(each.proved) for each in found],
        "failed": [str(each.failed) for each in found],
        "mean time": [f"{rounded(each.mean_seconds, 3)} s" for each in found],
        "speed-up": [rounded(each.speed_up, 3) for each in found],
        "mean nodes": [_nodes_text(each.mean_nodes) for each in found],
        "mean gap": [percent(each.mean_gap, 2) for each in found],
    }
    if not any(each.failed for each in found):
        del cells["failed"]
    return [[heading, "", *row] for heading, row in cells.items()]


def _nodes_text(mean: float | None) -> str:
    return "-" if mean is None else f"{mean:,.1f}"


def _rules(benchmark: Benchmark) -> list[str]:
    exception = "" if benchmark.node_limit is None else ", unless the node limit stopped it"
    rules = [
        "A proof shows its time and (nodes), and any other run its relative gap.",
        f"The mean time is geometric. A run without a proof counts at the time limit{exception}.",
        f"The mean of the nodes is geometric with a shift of {NODE_SHIFT}, and that of the gaps is "
        "arithmetic.",
    ]
    if benchmark.status != "complete":
        rules.append("The means are over the instances that all settings have run.")
    return rules


def _disagreements(benchmark: Benchmark) -> list[str]:
    sentences = []
    for instance, (high, low) in benchmark.disagreements.items():
        bound = benchmark.runs[instance, high].bound
        cost = benchmark.runs[instance, low].cost
        assert bound is not None and cost is not None
        sentences.append(
            f"DISAGREEMENT on {instance}: {high} claims that no plan costs less than "
            f"{_value_text(bound)}, but {low} reports one for {_value_text(cost)}."
        )
    return sentences


def benchmark_chart(benchmark: Benchmark) -> "Figure":
    from matplotlib.ticker import PercentFormatter

    from polyrep.report.plots import chart, plain_log_ticks, tidy

    count = len(compared_instances(benchmark))
    if not count:
        raise InputError("there is no performance profile: no instance has a run of every setting")
    ratios = performance_ratios(benchmark)
    finite = {name: [*filter(isfinite, own)] for name, own in ratios.items()}
    largest = max((own[-1] for own in finite.values() if own), default=1.0)
    right_end = max(2.0, largest**1.08)  # a little room after the last step

    figure = chart(7.5, 4)
    axes = figure.subplots()
    lines = []
    for own, colour, dashes in zip(finite.values(), cycle(_COLOURS), cycle(_DASHES)):
        factors = [1.0, *own, right_end]
        shares = [bisect_right(own, factor) / count for factor in factors]
        lines += axes.step(factors, shares, where="post", color=colour, linestyle=dashes)
    axes.set(xscale="log", xlim=(1, right_end), ylim=(-0.02, 1.02))
    plain_log_ticks(axes)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    tidy(axes, "time as a multiple of the fastest setting's", f"proved, of {count} instances")
    if benchmark.status != "complete":
        axes.set_title(f"PARTIAL ({benchmark.status})")
    legend = figure.legend(lines, [""] * len(lines), loc="outside right upper", frameon=False)
    # Set afterwards, since a legend skips names with a leading _ and reads $ as mathematics.
    for text, name in zip(legend.get_texts(), ratios, strict=True):
        text.set(text=name, parse_math=False)
    return figure
