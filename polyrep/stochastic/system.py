"""An instance as arrays for simulation: costs in weights, and time in whole ticks."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from math import gcd
from typing import NamedTuple

import numpy as np

from polyrep.geometry.numbers import common_denominator
from polyrep.problem.component import steps_to_limit
from polyrep.problem.instance import Instance
from polyrep.runtime.arrays import Array
from polyrep.runtime.errors import InputError, LimitReached
from polyrep.runtime.limits import Budget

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
    """With `whole_steps`, a failure is found at the end of its step. Otherwise at once."""

    def __init__(self, instance: Instance, whole_steps: bool) -> None:
        _refuse_what_is_not_modelled(instance)
        self.instance, parts = instance, instance.components
        self.ticks = 1 if whole_steps else _FINE_TICKS
        self.horizon = instance.horizon * self.ticks
        self.tick_length = float(instance.step_length / self.ticks)
        self.names = [part.name for part in parts]
        self.laws = [part.distribution for part in parts]
        self.is_fixed = np.array([law is None for law in self.laws])

        prices = [part.cost_at(1) for part in parts]
        extras = [
            Fraction() if p.corrective_cost is None else p.corrective_cost - p.cost_at(1)
            for p in parts
        ]
        amounts = [instance.occasion_cost_at(1), *prices, *extras]
        scale = common_denominator(amounts)
        self.unit = Fraction(gcd(*(int(amount * scale) for amount in amounts)) or 1, scale)
        self.occasion_cost, self.prices = (
            int(amounts[0] / self.unit),
            [int(c / self.unit) for c in prices],
        )
        # A part with a fixed limit is replaced in time, unless it has failed already.
        self.penalties = [
            int(c / self.unit) * bool(p.distribution) for c, p in zip(extras, parts, strict=True)
        ]
        self.penalty_today = sum(
            int(c / self.unit) for c, p in zip(extras, parts, strict=True) if p.failed
        )

        left = [steps_to_limit(p, instance.step_length) for p in parts]
        self._limits = np.array([min(p.life, 2**30) * self.ticks for p in parts], float)
        ages = np.array([float(p.age / instance.step_length) * self.ticks for p in parts])
        worn = self._limits - np.clip(np.array(left, float), 0, 2**30) * self.ticks
        self.ages_today = np.where(self.is_fixed, worn, ages)
        self.due_today = np.array(
            [p.failed or (not n and not p.distribution) for p, n in zip(parts, left, strict=True)]
        )

    @cached_property
    def mean_lives(self) -> Array:
        return np.array([self.mean_left(i, 0) for i in range(len(self.laws))])

    @cached_property
    def usual_occasions(self) -> int:
        """About how often parts fall due, if none is replaced early."""
        medians = self.lives(np.full(len(self.names), np.log(2)))
        return int((self.horizon / medians)[medians <= self.horizon].sum()) + 1

    def mean_left(self, part: int, age: float) -> float:
        """The expected remaining life, in ticks."""
        if law := self.laws[part]:
            return min(law.mean(age * self.tick_length) / self.tick_length, 1e30)
        return float(self._limits[part] - age)

    def lives(self, hazards: Array, ages: Array | None = None) -> Array:
        """Remaining lives in ticks, from standard exponential numbers with the part as last axis.

        A life past the horizon is cut to just past it.
        """
        lives = np.empty(hazards.shape)
        for i, law in enumerate(self.laws):
            age = 0.0 if ages is None else float(ages[i])
            if law:
                times = law.residuals(hazards[..., i], age * self.tick_length)
                lives[..., i] = np.minimum(times, 1e200) / self.tick_length
            else:
                lives[..., i] = self._limits[i] - age
        return np.asarray(np.clip(np.ceil(lives - 1e-7), 1, self.horizon + 1), np.int64)

    def scenarios(self, hazards: Array, ages: Array, due: Array) -> Array:
        """Lives by scenario, part and individual, from hazards with the last two exchanged."""
        lives = self.lives(hazards)
        lives[:, 0] = self.lives(hazards[:, 0], ages) * ~due
        return np.ascontiguousarray(lives.transpose(0, 2, 1))

    def costs(self) -> Costs:
        """For a search in 64 bits."""
        if self.most_weight > MAX_TOTAL_WEIGHT:
            raise LimitReached(
                "size limit", "the costs have too many digits for the two-stage model; round them"
            )
        return Costs(np.array(self.prices), np.array(self.penalties), self.occasion_cost)

    @property
    def most_weight(self) -> int:
        """What it weighs to replace everything at every step."""
        return (self.occasion_cost + sum(self.prices) + sum(map(abs, self.penalties))) * (
            self.instance.horizon + 1
        )

    def require_dearer_failures(self, method: str) -> None:
        for name, penalty in zip(self.names, self.penalties, strict=True):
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


def _refuse_what_is_not_modelled(instance: Instance) -> None:
    subject = "a decision under uncertainty"
    parts, span = instance.components, float(instance.horizon * instance.step_length)
    costs = [instance.occasion_cost, *(part.cost for part in parts)]
    if any(isinstance(cost, tuple) and len(set(cost)) > 1 for cost in costs):
        raise InputError(f"{subject} does not cover costs that vary by step")
    if len(parts) > MAX_PARTS:
        raise LimitReached("size limit", f"{subject} takes up to {MAX_PARTS:,} parts")
    medians = (max(p.distribution.quantile(0.5), 1e-300) for p in parts if p.distribution)
    if sum(span / median for median in medians) > MAX_FAILURES:
        raise LimitReached(
            "size limit",
            f"a scenario would have over {MAX_FAILURES:,} failures; check the step length",
        )
