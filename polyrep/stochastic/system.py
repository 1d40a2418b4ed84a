"""An instance as arrays for simulation: costs in weights, and time in whole ticks."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from math import frexp
from typing import NamedTuple

import numpy as np

from polyrep.problem.component import Component, steps_to_limit
from polyrep.problem.distribution import Distribution
from polyrep.problem.instance import Instance
from polyrep.problem.plans import latest_steps
from polyrep.runtime.arrays import Array
from polyrep.runtime.errors import InputError, LimitReached
from polyrep.runtime.limits import Budget
from polyrep.stochastic.timetable import LAST_ALLOWED, StepCosts, Timetable

MAX_PARTS = 1_000
MAX_FAILURES = 50_000
MAX_SCENARIOS = 10_000_000
MAX_TOTAL_WEIGHT = 2**40

# Streams of random numbers. No policy draws from the one that holds the truth.
TRUTH, FUTURES, TUNING = range(3)

_FINE_TICKS = 2**20


class Costs(NamedTuple):
    """In weights. A replacement at the very end of a life costs its penalty on top of its price."""

    prices: Array
    penalties: Array
    occasion_cost: int


class System:
    """With `whole_steps`, a failure is found at the end of its step. Otherwise at once.

    `all_can_fail` is for the user's own scenarios, whose lives replace the fixed ones too.
    """

    def __init__(self, instance: Instance, whole_steps: bool, all_can_fail: bool = False) -> None:
        _check_size(instance)
        _refuse_life_limits(instance)
        _refuse_plan_settings(instance)
        self.instance = instance
        parts = instance.components
        self.ticks = 1 if whole_steps else _FINE_TICKS
        self.horizon = instance.horizon * self.ticks
        self.tick_length = float(instance.step_length / self.ticks)
        # A discrete law must not see the age 7 as 6.999..., or the part could fail at 7 again.
        # So ages are rounded up on their way from ticks, unless the factor is a power of two.
        is_exact = frexp(self.tick_length)[0] == 0.5
        self.age_per_tick = self.tick_length * (1 if is_exact else 1 + 2**-50)
        self.names = [part.name for part in parts]
        self.laws = [part.distribution for part in parts]
        self._laws_in_service = [_law_in_service(part) for part in parts]
        self.is_fixed = np.array([law is None for law in self.laws])

        self.timetable = Timetable(instance, all_can_fail)
        self.unit = self.timetable.unit
        self.penalty_today = self.timetable.penalty_today
        self.fixed_times = frozenset(step * self.ticks for step in instance.fixed_steps)

        left = [steps_to_limit(p, instance.step_length) for p in parts]
        self._limits = np.array([min(p.life, 2**30) * self.ticks for p in parts], float)
        ages = np.array([float(p.age / instance.step_length) * self.ticks for p in parts])
        worn = self._limits - np.clip(np.array(left, float), 0, 2**30) * self.ticks
        self.ages_today = np.where(self.is_fixed, worn, ages)
        self.due_today = np.array(
            [p.failed or (not n and not p.distribution) for p, n in zip(parts, left, strict=True)]
        )
        for part, is_due in zip(parts, self.due_today, strict=True):
            if instance.closed_steps and not (part.distribution or all_can_fail):
                # This refuses a limit that the closed steps leave no way to keep.
                first = None if is_due else part.remaining_life
                latest_steps(instance, [Component(part.name, part.life, remaining_life=first)])

    def costs_at(self, time: int) -> StepCosts:
        return self.timetable.costs_at(time // self.ticks)

    def keep_limits_allowed(self, deadlines: Array) -> None:
        """Move each fixed limit that falls in a closed step to the last allowed step before it."""
        for i in np.flatnonzero(self.is_fixed & (deadlines <= self.horizon)):
            if (step := deadlines[i] // self.ticks) in self.timetable.closed:
                deadlines[i] = self.timetable.nearest[LAST_ALLOWED, step] * self.ticks

    @cached_property
    def mean_lives(self) -> Array:
        return np.array([self.mean_left(i, 0) for i in range(len(self.laws))])

    @cached_property
    def usual_occasions(self) -> int:
        """About how often parts fall due, if none is replaced early."""
        medians = self.lives(np.full(len(self.names), np.log(2)))
        return int((self.horizon / medians)[medians <= self.horizon].sum()) + 1

    def law_of(self, part: int, age: float, now: int = 0) -> Distribution | None:
        """Only the individual that was in service today can be older than the time since today."""
        return self._laws_in_service[part] if age > now else self.laws[part]

    def mean_left(self, part: int, age: float, now: int = 0) -> float:
        """The expected remaining life, in ticks."""
        if law := self.law_of(part, age, now):
            return min(law.mean(age * self.age_per_tick) / self.tick_length, 1e30)
        return float(self._limits[part] - age)

    def lives(self, hazards: Array, ages: Array | None = None, now: int = 0) -> Array:
        """Remaining lives in ticks, from standard exponential numbers with the part as last axis.

        A life past the horizon is cut to just past it.
        """
        lives = np.empty(hazards.shape)
        for i in range(len(self.laws)):
            age = 0.0 if ages is None else float(ages[i])
            if law := self.law_of(i, age, now):
                times = law.residuals(hazards[..., i], age * self.age_per_tick)
                lives[..., i] = np.minimum(times, 1e200) / self.tick_length
            else:
                lives[..., i] = self._limits[i] - age
        return np.asarray(np.clip(np.ceil(lives - 1e-7), 1, self.horizon + 1), np.int64)

    def scenarios(self, hazards: Array, ages: Array, due: Array, now: int = 0) -> Array:
        """Lives by scenario, part and individual, from hazards with the last two exchanged."""
        lives = self.lives(hazards)
        lives[:, 0] = self.lives(hazards[:, 0], ages, now) * ~due
        return np.ascontiguousarray(lives.transpose(0, 2, 1))

    def costs(self) -> Costs:
        """Today's, for a search in 64 bits."""
        if self.most_weight > MAX_TOTAL_WEIGHT:
            raise LimitReached(
                "size limit", "the costs have too many digits for the two-stage model; round them"
            )
        prices, penalties, occasion_cost = self.costs_at(0)
        return Costs(np.array(prices), np.array(penalties), occasion_cost)

    @cached_property
    def most_weight(self) -> int:
        """At most what it weighs to replace everything at every step."""
        dearest = max(
            occasion_cost + sum(prices) + sum(map(abs, penalties))
            for prices, penalties, occasion_cost in self.timetable.costs
        )
        return dearest * (self.instance.horizon + 1)

    def require_alike_steps(self, tool: str, others: str) -> None:
        if irregularity := self.timetable.irregularity:
            raise InputError(f"{tool} does not cover {irregularity}; {others}")

    def require_dearer_failures(self, method: str) -> None:
        for name, penalty in zip(self.names, self.costs_at(0).penalties, strict=True):
            if penalty < 0:
                raise InputError(
                    f"component {name!r}: corrective_cost is below cost, and {method} relies on "
                    "a failure costing no less than a planned replacement"
                )

    def named(self, chosen: Array) -> tuple[str, ...]:
        return tuple(self.names[i] for i in np.flatnonzero(chosen))

    def today(self, budget: Budget) -> "Situation":
        return Situation(self, 0, self.ages_today, self.due_today, budget)


@dataclass(frozen=True, eq=False)
class Situation:
    """All that a policy knows when it is asked what to replace.

    Times and ages count in the unit of the instance's distributions.

    Attributes
    ----------
    instance
        The instance that is simulated.
    time, time_left
        The time since today, and up to the horizon.
    step, date
        The last step at or before now, whose costs apply, and its date under a calendar. Step 0
        is today, and has the costs of step 1.
    ages
        Each part's age, by name.
    failed
        The parts that must be replaced now: those that failed, and those at their limit.

    Examples
    --------
    >>> from polyrep import simulate
    >>> def when_due(situation):
    ...     print(situation.time, sorted(situation.failed))
    ...     return situation.failed
    >>> found = simulate(Instance(lives=[2, 3], horizon=3), scenarios=1, policies=[when_due])
    2.0 ['p1']
    3.0 ['p2']
    """

    _system: System = field(repr=False)
    _now: int
    _ages: Array
    _due: Array
    _budget: Budget = field(repr=False)

    @property
    def instance(self) -> Instance:
        return self._system.instance

    @property
    def time(self) -> float:
        return self._now * self._system.tick_length

    @property
    def time_left(self) -> float:
        return (self._system.horizon - self._now) * self._system.tick_length

    @property
    def step(self) -> int:
        return self._now // self._system.ticks

    @property
    def date(self) -> date | None:
        calendar = self.instance.calendar
        return calendar.date_of(self.step) if calendar else None

    @property
    def _is_stopped(self) -> bool:
        """Whether there is an occasion now, whatever the policy chooses."""
        return self._now in self._system.fixed_times or bool(self._due.any())

    @property
    def ages(self) -> dict[str, float]:
        ages = (self._ages * self._system.tick_length).tolist()
        return dict(zip(self._system.names, ages, strict=True))

    @property
    def failed(self) -> frozenset[str]:
        return frozenset(self._system.named(self._due))

    def __repr__(self) -> str:
        return f"Situation(time={self.time:g}, failed={sorted(self.failed)}, ages={self.ages})"


def generator(seed: int, *stream: int) -> np.random.Generator:
    return np.random.default_rng([seed, *stream])


def check_sampling(seed: int, counts: Iterable[tuple[str, int]]) -> None:
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"the seed must be a whole number of at least 0, not {seed!r}")
    for noun, count in counts:
        if not isinstance(count, int | np.integer) or not 1 <= count <= MAX_SCENARIOS:
            raise InputError(f"the number of {noun} must be 1 to {MAX_SCENARIOS:,}, not {count!r}")


def _law_in_service(part: Component) -> Distribution | None:
    if part.distribution and not part.failed:
        return part.distribution.in_service(float(part.age))
    return part.distribution


def _refuse_life_limits(instance: Instance) -> None:
    for part in instance.components:
        if part.distribution and part.life_limit:
            raise InputError(
                f"component {part.name!r}: the simulation does not cover a hard limit on a random "
                "life (life_limit); solve --count-failures does. To simulate a table without its "
                'limits, give --column "unused=HEADING" for their column'
            )


def _refuse_plan_settings(instance: Instance) -> None:
    if instance.calendar and instance.calendar.from_today:
        raise InputError(
            "the simulation does not take --from-today (from_today): it replaces a part that has "
            "failed or is due on the start date anyway"
        )
    if instance.discount_rate:
        raise InputError(
            "the simulation does not cover --discount-rate (discount_rate); "
            "--discount-rate 0 turns a file's own off"
        )


def _check_size(instance: Instance) -> None:
    subject = "a decision under uncertainty"
    parts = instance.components
    span = float(instance.horizon * instance.step_length)
    if len(parts) > MAX_PARTS:
        raise LimitReached("size limit", f"{subject} takes up to {MAX_PARTS:,} parts")
    medians = (max(p.distribution.quantile(0.5), 1e-300) for p in parts if p.distribution)
    if sum(span / median for median in medians) > MAX_FAILURES:
        raise LimitReached(
            "size limit",
            f"a scenario would have over {MAX_FAILURES:,} failures; check the step length",
        )
