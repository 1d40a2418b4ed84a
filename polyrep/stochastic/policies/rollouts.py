"""Sampled futures under a threshold rule, which the `lookahead` policy improves on.

At an occasion the rule replaces part i if its age has reached `limits[OPPORTUNE, i]`, and it
would reach `limits[FINAL, i]` by the horizon. At `limits[PLANNED, i]` it calls an occasion itself,
or at the last allowed step before that. In a closed step, it replaces only what has failed.
"""

from itertools import product

import numpy as np

from polyrep.runtime.arrays import Array
from polyrep.runtime.compiling import compiled
from polyrep.runtime.limits import Budget
from polyrep.stochastic.system import TUNING, Situation, System, generator
from polyrep.stochastic.timetable import LAST_ALLOWED, NEXT_ALLOWED, NEXT_FIXED

OPPORTUNE, FINAL, PLANNED = range(3)

_QUANTILES = (0.003, 0.01, 0.03, 0.07, 0.15, 0.25, 0.4, 0.6, 0.8, 0.95)
_FRACTIONS_OF_LIMIT = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95)
_TUNING_WORK = 300_000_000
_MOST_ENTRIES = 20_000_000


@compiled
def _when_allowed(time: float, now: float, clock: tuple[int, int, int], nearest: Array) -> float:
    """A time in a closed step moves to the last allowed step, or if that is gone, to the next."""
    (start, end, ticks) = clock
    time = max(time, now + 1)
    step = int(min(start + time, end) / ticks)
    if start + time > end or nearest[LAST_ALLOWED, step] == step:
        return time
    before = nearest[LAST_ALLOWED, step] * ticks - start
    return float(before if before > now else nearest[NEXT_ALLOWED, step] * ticks - start)


@compiled
def _roll_out(
    first: Array,
    later: Array,
    ages: Array,
    choice: Array,
    clock: tuple[int, int, int],
    by_step: tuple[Array, Array, Array],
    nearest: Array | None,
    limits: Array,
    totals: Array,
) -> None:
    """`clock` has the ticks of now, of the horizon and of a step. The times here count from now.

    `by_step` has the parts' costs and the occasion's, and which lives are fixed. `nearest` is the
    timetable's, or None if all steps are alike, which compiles to a faster kernel.
    """
    (start, end, ticks) = clock
    (costs, occasion_costs, is_fixed) = by_step
    parts = later.shape[1]
    individuals = later.shape[2]
    left = end - start
    deadlines = np.empty(parts)
    installed = np.empty(parts)
    used = np.empty(parts, np.int64)
    planned = np.empty(parts)
    thresholds = np.minimum(limits[OPPORTUNE], limits[PLANNED])
    for future in range(len(first)):
        for i in range(parts):
            deadlines[i] = later[future, i, 0] if choice[i] else first[future, i]
            installed[i] = 0.0 if choice[i] else -ages[i]
            used[i] = choice[i]
        total = 0.0
        now = 0.0
        step = start // ticks
        while True:
            coming = np.inf
            if nearest is not None:
                coming = float(nearest[NEXT_FIXED, step] * ticks - start)
            for i in range(parts):
                call = np.inf
                if left - installed[i] >= limits[FINAL, i]:
                    call = np.ceil(installed[i] + limits[PLANNED, i])
                if nearest is not None:
                    call = _when_allowed(call, now, clock, nearest)
                    planned[i] = call
                    if is_fixed[i]:
                        deadlines[i] = _when_allowed(deadlines[i], now, clock, nearest)
                own = min(deadlines[i], call)
                coming = min(coming, own)
            now = max(coming, now + 1)
            if now > left:
                break
            row = 0
            is_allowed = True
            if nearest is not None:
                step = int((start + now) / ticks)
                row = min(step, len(costs) - 1)
                is_allowed = nearest[LAST_ALLOWED, step] == step
            total += occasion_costs[row]
            for i in range(parts):
                is_wanted = (
                    now - installed[i] >= thresholds[i] and left - installed[i] >= limits[FINAL, i]
                )
                if nearest is not None:
                    is_wanted = is_allowed and (is_wanted or now >= planned[i])
                if deadlines[i] == now or is_wanted:
                    total += costs[row, 0, i] + (costs[row, 1, i] if deadlines[i] == now else 0.0)
                    installed[i] = now
                    deadlines[i] = now + later[future, i, used[i]]
                    used[i] = used[i] + 1 if used[i] + 1 < individuals else 0
        totals[future] = total


class Futures:
    """A fixed sample of futures. Every choice meets the same ones, so differences are sharp."""

    def __init__(self, system: System, count: int, random: np.random.Generator) -> None:
        self._system = system
        parts = len(system.names)
        self.count = 1 if system.is_fixed.all() else count
        wanted = 2 * system.usual_occasions + 4
        individuals = max(2, min(wanted, 256, _MOST_ENTRIES // (self.count * parts)))
        self._hazards = random.exponential(size=(self.count, parts))
        later = system.lives(random.exponential(size=(self.count, individuals, parts)))
        self._later = np.ascontiguousarray(later.transpose(0, 2, 1))
        timetable = system.timetable
        self._costs = np.array([(each.prices, each.penalties) for each in timetable.costs], float)
        occasion_costs = np.array([each.occasion_cost for each in timetable.costs], float)
        self._by_step = self._costs, occasion_costs, system.is_fixed
        self._nearest = timetable.nearest if timetable.irregularity else None

    def first_lives(self, situation: Situation, span: slice) -> Array:
        return self._system.lives(self._hazards[span], situation._ages, situation._now)

    def costs(
        self, situation: Situation, choice: Array, limits: Array, first: Array, span: slice
    ) -> Array:
        """In each future, what today's replacements and all that follows weigh."""
        system = self._system
        totals = np.empty(len(first))
        clock = (situation._now, system.horizon, system.ticks)
        later = self._later[span]
        _roll_out(
            first,
            later,
            situation._ages,
            choice,
            clock,
            self._by_step,
            self._nearest,
            limits,
            totals,
        )
        prices = self._costs[min(situation.step, len(self._costs) - 1), 0]
        return np.asarray(totals + prices @ choice)


def ageing_parts(system: System) -> Array:
    """The others are never better new than old: their hazard does not rise."""

    def ages(family: str, shape: float) -> bool:
        return family != "expon" and not (family == "weibull" and shape <= 1)

    return np.array(
        [not law or ages(law.family, law.parameters.get("shape", 2)) for law in system.laws]
    )


def rule_choice(situation: Situation, limits: Array, is_stopped: bool) -> Array:
    ages = situation._ages
    due = situation._due
    matters = ages + situation._system.horizon - situation._now >= limits[FINAL]
    chosen = due | (matters & (ages >= limits[PLANNED]))
    return np.asarray(
        chosen | (matters & (ages >= limits[OPPORTUNE]) & (is_stopped or chosen.any()))
    )


def tuned_limits(system: System, seed: int, budget: Budget) -> Array:
    """The best limits that one quantile for all parts gives, then improved one at a time."""
    count = len(system.names)
    ageing = ageing_parts(system)
    by_quantile = system.lives(-np.log1p(-np.outer(_QUANTILES, np.ones(count)))).astype(float)
    by_quantile[:, system.is_fixed] = np.outer(
        _FRACTIONS_OF_LIMIT, system.mean_lives[system.is_fixed]
    )
    grid = np.where(ageing, np.vstack([by_quantile, np.full(count, np.inf)]), np.inf)
    has_penalty = any(max(costs.penalties) > 0 for costs in system.timetable.costs)
    rows = [OPPORTUNE, FINAL, *[PLANNED] * (system.ticks == 1 and has_penalty)]
    trials = 2 * len(rows) * len(grid) * (int(ageing.sum()) + len(grid))
    size = int(np.clip(_TUNING_WORK // (trials * count * system.usual_occasions), 8, 4096))
    futures = Futures(system, size, generator(seed, TUNING))
    today = system.today(budget)
    first = futures.first_lives(today, slice(None))

    def cost(limits: Array) -> float:
        budget.check("tuning the rule that lookahead builds on")
        return float(futures.costs(today, today._due, limits, first, slice(None)).mean())

    def common(opportune: Array, planned: Array) -> Array:
        final = np.where(system.is_fixed, system.mean_lives, opportune)
        return np.array([opportune, final, np.where(system.is_fixed, np.inf, planned)])

    plannings = grid[::-1] if PLANNED in rows else grid[-1:]
    best = min((common(*pair) for pair in product(grid[::-1], plannings)), key=cost)
    lowest = cost(best)
    for _, i, row in product(range(2), np.flatnonzero(ageing), rows):
        for limit in () if system.is_fixed[i] and row != OPPORTUNE else grid[::-1, i]:
            trial = best.copy()
            trial[row, i] = limit
            if row == OPPORTUNE and np.isinf(trial[FINAL, i]):
                trial[FINAL, i] = limit
            if (value := cost(trial)) < lowest:
                best = trial
                lowest = value
    return best
