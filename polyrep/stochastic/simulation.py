"""`simulate`: policies side by side on the same scenarios."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from polyrep.arrays import Array
from polyrep.errors import InputError, LimitReached, unknown
from polyrep.limits import Budget, Progress, core_count, stoppable
from polyrep.parallel import as_finished, executor, inherited
from polyrep.problem.instance import Instance
from polyrep.shown import Shown
from polyrep.stochastic import policies as almgren
from polyrep.stochastic.foresight import Foresight
from polyrep.stochastic.histories import Rule, Scenario, history
from polyrep.stochastic.lookahead import Lookahead
from polyrep.stochastic.system import TRUTH, Situation, System, check_sampling, generator
from polyrep.storage import PathLike

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Policy = Callable[[Situation], Iterable[str]]

DEFAULT_POLICIES = ("run-to-failure", "age", "value", "optimization", "lookahead")
ROLLING_POLICIES = ("two-stage", "two-stage-grouping", "direct-grouping")
MAX_RESULTS = 100_000_000

# Work that would take longer than this in one process goes to several.
_SECONDS_ALONE = 2
_SECONDS_PER_TASK = 0.5


@dataclass(frozen=True)
class Estimate:
    """A mean over scenarios. One scenario gives no `standard_error`."""

    mean: float
    standard_error: float | None

    @staticmethod
    def of(values: Array) -> "Estimate":
        offsets = values - values[0]  # equal values then give their mean and 0 exactly
        error = float(offsets.std(ddof=1) / len(values) ** 0.5) if len(values) > 1 else None
        return Estimate(float(values[0] + offsets.mean()), error)


@dataclass(frozen=True, eq=False)
class Performance:
    """One policy: its cost in each scenario, and its mean numbers of occasions and replacements."""

    costs: Array
    occasions: float
    replacements: dict[str, float]

    @property
    def mean_cost(self) -> float:
        return Estimate.of(self.costs).mean

    @property
    def standard_error(self) -> float | None:
        return Estimate.of(self.costs).standard_error


@dataclass(frozen=True, repr=False, eq=False)
class Simulation(Shown):
    """Estimates from the first `scenarios` scenarios: all that were asked for, if `complete`.

    `foresight_costs` bound every policy's cost from below, scenario by scenario. If
    `foresight_is_exact`, they are what a planner who knew every life would pay.
    """

    instance: Instance
    seed: int
    policies: dict[str, Performance]
    foresight_costs: Array
    foresight_is_exact: bool
    status: str

    @property
    def scenarios(self) -> int:
        return len(self.foresight_costs)

    @property
    def foresight(self) -> Estimate:
        return Estimate.of(self.foresight_costs)

    @property
    def best(self) -> str:
        return min(self.policies, key=lambda name: self.policies[name].mean_cost)

    def difference(self, one: str, other: str) -> Estimate:
        """What the first policy costs more than the second, paired scenario by scenario."""
        for name in {one, other} - set(self.policies):
            raise unknown("policy", name, self.policies)
        return Estimate.of(self.policies[one].costs - self.policies[other].costs)

    def plot(self, path: PathLike | None = None) -> "Figure":
        from polyrep.report.plots import saved
        from polyrep.report.uncertainty import simulation_chart

        return saved(simulation_chart(self), path)


def simulate(
    instance: Instance,
    *,
    scenarios: int = 300,
    seed: int = 0,
    policies: Iterable[str | Policy] | Mapping[str, str | Policy] = DEFAULT_POLICIES,
    every_step: bool = False,
    futures: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """What each policy costs over random scenarios (Almgren et al. 2011, Algorithm 2).

    A policy is a name, or a function from a `Situation` to the names of the parts to replace.
    It is asked at each failure. With `every_step`, failures are found at the end of their step,
    and it is asked at each step, as in Zhu et al. `futures` is the number of samples on which
    `lookahead` and the two-stage policies decide. The result does not depend on `workers` or on
    `scheduler`, a Dask address.

    >>> from polyrep import load
    >>> found = simulate(load("fan-module"), scenarios=1, policies=["optimization"])
    >>> found.policies["optimization"].mean_cost, found.foresight.mean
    (1460.0, 1460.0)
    """
    check_sampling(seed, [("scenarios", scenarios), ("futures", 1 if futures is None else futures)])
    if workers is not None and workers < 1:
        raise InputError(f"the number of workers must be at least 1, not {workers}")
    budget, system = Budget(time_limit, progress), System(instance, every_step)
    named = _named(policies)
    if scenarios * (len(named) + 1) * (len(system.names) + 2) > MAX_RESULTS:
        raise LimitReached(
            "size limit", f"scenarios times policies times parts passes {MAX_RESULTS:,}"
        )
    rules = {
        name: _rule(name, policy, system, futures, seed, budget) for name, policy in named.items()
    }
    job = _Job(system, list(rules.values()), Foresight(system, budget), seed)
    batches: dict[int, Array] = {}
    with stoppable() as stop:
        if system.is_fixed.all() and all(isinstance(policy, str) for policy in named.values()):
            batches[0] = np.repeat(job(range(1), budget)[1], scenarios, axis=0)  # all are alike
        else:
            batches.update(_batches(job, scenarios, workers, scheduler, budget))
    # Only an unbroken run of scenarios counts: the quick ones are not a fair sample.
    kept, count = [], 0
    while count in batches:
        kept.append(batches[count])
        count += len(kept[-1])
    if not kept:
        raise LimitReached(str(stop.reason), stop.detail)
    table = np.concatenate(kept)
    performances = {
        name: Performance(
            rows[:, 0],
            float(rows[:, 1].mean()),
            dict(zip(system.names, rows[:, 2:].mean(axis=0).tolist(), strict=True)),
        )
        for name, rows in zip(rules, table.transpose(1, 0, 2), strict=False)
    }
    return Simulation(
        instance,
        seed,
        performances,
        table[:, -1, 0],
        bool(table[:, -1, 1].all()),
        stop.reason or "complete",
    )


@dataclass(frozen=True)
class _Job:
    system: System
    rules: list[Rule]
    foresight: Foresight
    seed: int

    def __call__(self, numbers: range, budget: Budget | None = None) -> tuple[int, Array]:
        """For each scenario and rule: cost, occasions and replacements. Then the foresight's."""
        system, budget = self.system, budget or Budget()
        rows = np.zeros((len(numbers), len(self.rules) + 1, len(system.names) + 2))
        for row, number in zip(rows, numbers, strict=True):
            scenario = Scenario(partial(self._draw, number))
            for k, rule in enumerate(self.rules):
                found = history(system, rule, scenario, budget)
                row[k] = found.weight * system.unit, found.occasions, *found.replacements
            weight, is_exact = self.foresight(scenario, budget)
            row[-1, :2] = weight * system.unit, is_exact
        return numbers.start, rows

    def _draw(self, number: int, individuals: int) -> Array:
        system, shape = self.system, (1, individuals, len(self.system.names))
        hazards = generator(self.seed, TRUTH, number).exponential(size=shape)
        return np.asarray(system.scenarios(hazards, system.ages_today, system.due_today)[0])


def _batches(
    job: _Job, count: int, workers: int | None, scheduler: str | None, budget: Budget
) -> Iterator[tuple[int, Array]]:
    """The first scenarios run here, which loads the kernels and shows how long one takes."""
    done, seconds = 0, 0.0
    is_spread = bool(scheduler) or (workers or 1) > 1
    may_spread = is_spread or (workers is None and core_count() > 1)
    while done < count:
        is_long = done > 1 and seconds * (count - done) > _SECONDS_ALONE
        if done and may_spread and (is_spread or is_long):
            break
        budget.check(f"scenario {done + 1:,} of {count:,}")
        before = budget.elapsed
        yield job(range(done, done + 1), budget)
        done, seconds = done + 1, budget.elapsed - before
    if done < count:
        size = max(1, (count - done) // 20_000, min(int(_SECONDS_PER_TASK / seconds), count // 16))
        tasks = [range(first, min(first + size, count)) for first in range(done, count, size)]
        with ExitStack() as stack:
            work = stack.enter_context(inherited(job, scheduler))
            yield from as_finished(
                stack.enter_context(executor(workers, scheduler)), work, tasks, budget
            )


def _named(
    policies: Iterable[str | Policy] | Mapping[str, str | Policy],
) -> dict[str, str | Policy]:
    if isinstance(policies, str) or callable(policies):
        raise InputError("policies must be a list, or a dictionary by name")
    if isinstance(policies, Mapping):
        named = dict(policies)
    else:
        listed = list(policies)
        named = {
            p if isinstance(p, str) else getattr(p, "__name__", type(p).__name__): p for p in listed
        }
        if len(named) < len(listed):
            raise InputError("two policies have the same name; give a dictionary by name")
    if not named:
        raise InputError("give at least one policy")
    for policy in named.values():
        if not callable(policy) and policy not in DEFAULT_POLICIES + ROLLING_POLICIES:
            raise unknown("policy", policy, DEFAULT_POLICIES + ROLLING_POLICIES)
    return named


def _rule(
    name: str, policy: str | Policy, system: System, futures: int | None, seed: int, budget: Budget
) -> Rule:
    if not isinstance(policy, str):
        return partial(_checked_choice, name, policy)
    if policy in ROLLING_POLICIES:
        from polyrep.stochastic.rolling import rolling_rule

        return rolling_rule(policy, system, futures, seed)
    if policy == "lookahead":
        return Lookahead(system, futures, seed, budget)
    if policy == "age":
        return almgren.tuned_age_policy(system, budget)
    return {"run-to-failure": almgren.run_to_failure, "value": almgren.value_policy}.get(
        policy, almgren.optimization_policy
    )


def _checked_choice(name: str, policy: Policy, situation: Situation) -> Array:
    answer, names = policy(situation), situation._system.names
    place = f"policy {name!r} at time {situation.time:g}"
    if isinstance(answer, str) or not isinstance(answer, Iterable):
        raise InputError(f"{place}: expected a collection of part names, not {answer!r}")
    chosen = set(answer)
    for stranger in chosen.difference(names):
        raise InputError(f"{place}: {unknown('part', stranger, names)}")
    if left := sorted(situation.failed - chosen):
        raise InputError(f"{place}: it leaves the failed part {left[0]!r} in place")
    return np.array([part in chosen for part in names])
