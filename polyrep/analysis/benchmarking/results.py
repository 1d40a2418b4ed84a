"""The result of a benchmark, with the means and the performance profile that sum it up."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from numbers import Real
from statistics import geometric_mean
from typing import Any

from polyrep.analysis.benchmarking.runs import NODE_LIMIT, Run, exceeds
from polyrep.runtime.errors import InputError, unknown
from polyrep.runtime.shown import Plotted, Shown, presenter

# The clock cannot tell shorter times apart, and a geometric mean takes no 0.
_SHORTEST_SECONDS = 1e-6


@dataclass(frozen=True, repr=False)
class Benchmark(Shown, Plotted):
    """Each setting's run on each instance. `plot()` draws the performance profile.

    Attributes
    ----------
    instances, settings
        Their names, in the given order.
    runs
        By the names of the instance and the setting. A run has `status`, `is_optimal`, `seconds`,
        `cost`, `bound`, `gap`, `nodes` and `detail`.
    time_limit, node_limit
        Those of each run.
    status
        `complete` if every run was made, though it may have failed. Otherwise what stopped the
        study.

    Examples
    --------
    >>> from polyrep import Instance, benchmark
    >>> found = benchmark({"small": Instance(lives=[2, 3], horizon=8)}, {"search": {}})
    >>> run = found.runs["small", "search"]
    >>> run.status, run.cost, found.disagreements
    ('optimal', Fraction(11, 1), {})
    """

    instances: tuple[str, ...]
    settings: tuple[str, ...]
    runs: dict[tuple[str, str], Run]
    time_limit: float
    node_limit: int | None = None
    status: str = "complete"

    @property
    def disagreements(self) -> dict[str, tuple[str, str]]:
        """By instance: a setting whose bound or proved optimum is above a cost, and that cost's."""
        found: dict[str, tuple[str, str]] = {}
        for instance in self.instances:
            runs = {s: self.runs[instance, s] for s in self.settings if (instance, s) in self.runs}
            bounds = {name: run.bound for name, run in runs.items() if run.bound is not None}
            costs = {name: run.cost for name, run in runs.items() if run.cost is not None}
            for high, bound in bounds.items():
                for low, cost in costs.items():
                    if exceeds(bound, cost):
                        found.setdefault(instance, (high, low))
        return found

    def mean_seconds(self, setting: str, shift: float = 0) -> float:
        """The geometric mean of a setting's times, over the instances that all settings have run.

        A run without a proof counts at the time limit, unless the node limit has stopped it.

        Parameters
        ----------
        setting
            Its name.
        shift
            Seconds to add to each time, and to take off the mean. It makes short runs matter less.

        Returns
        -------
        float
        """
        if setting not in self.settings:
            raise unknown("setting", setting, self.settings)
        if not (isinstance(shift, Real) and 0 <= shift < inf):
            raise InputError(f"the shift must be 0 seconds or more, not {shift!r}")
        runs = compared_runs(self, setting)
        if not runs:
            raise InputError("there is no mean, since no instance has a run of every setting")
        return shifted_mean([counted_seconds(run, self.time_limit) for run in runs], shift)

    def latex(self) -> str:
        """Write the runs and their means as a table.

        Returns
        -------
        str
            A LaTeX `longtable`.
        """
        return str(presenter().latex(self))

    def as_dict(self) -> dict[str, Any]:
        """The runs and their means as `polyrep benchmark --json` prints them.

        Returns
        -------
        dict
            Plain data, for `json.dump`. Its `runs` suit `pandas.DataFrame`.
        """
        return dict(presenter().page(self).data)


def compared_instances(benchmark: Benchmark) -> list[str]:
    """Those that all settings have run. Only these count in means, lest a partial one flatter."""
    return [
        instance
        for instance in benchmark.instances
        if all((instance, setting) in benchmark.runs for setting in benchmark.settings)
    ]


def compared_runs(benchmark: Benchmark, setting: str) -> list[Run]:
    return [benchmark.runs[instance, setting] for instance in compared_instances(benchmark)]


def counted_seconds(run: Run, time_limit: float) -> float:
    if run.is_optimal or run.status == NODE_LIMIT:
        return max(run.seconds, _SHORTEST_SECONDS)
    return time_limit


def shifted_mean(values: Sequence[float], shift: float) -> float:
    mean = geometric_mean([value + shift for value in values]) - shift
    # Rounding could put it just outside the values' range.
    return float(min(max(mean, min(values)), max(values)))


def performance_ratios(benchmark: Benchmark) -> dict[str, list[float]]:
    """Each setting's times over the best of each instance (Dolan and Moré, 2002), in rising order.

    A run without a proof has an infinite ratio.
    """
    ratios: dict[str, list[float]] = {setting: [] for setting in benchmark.settings}
    for instance in compared_instances(benchmark):
        proofs = {
            setting: counted_seconds(benchmark.runs[instance, setting], benchmark.time_limit)
            for setting in benchmark.settings
            if benchmark.runs[instance, setting].is_optimal
        }
        for setting, own in ratios.items():
            own.append(proofs[setting] / min(proofs.values()) if setting in proofs else inf)
    return {setting: sorted(own) for setting, own in ratios.items()}
