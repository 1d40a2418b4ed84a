"""The four policies of Almgren et al. (2011), section 7.2. They act only when a part is due."""

import numpy as np

from polyrep.problem.component import Component
from polyrep.problem.instance import Instance
from polyrep.problem.plans import greedy_plan
from polyrep.runtime.arrays import Array
from polyrep.runtime.errors import LimitReached
from polyrep.runtime.limits import Budget
from polyrep.solvers.methods import any_cheapest
from polyrep.stochastic.histories import Scenario, history
from polyrep.stochastic.system import Situation, System

_MOST_MARGINS = 200
_YOUNGEST_REPLACED = 0.2  # T_min of Definition 6, as a fraction of the shortest life


def run_to_failure(situation: Situation) -> Array:
    """Definition 4."""
    return situation._due


class AgePolicy:
    """Definition 5: replace each part whose age has reached its limit, in ticks."""

    def __init__(self, limits: Array) -> None:
        self.limits = limits

    def __call__(self, situation: Situation) -> Array:
        due = situation._due
        return due | (situation._ages >= self.limits) if due.any() else due


def tuned_age_policy(system: System, budget: Budget) -> AgePolicy:
    """Algorithm 3: each limit is the mean life less one margin, the best for mean lives."""
    first = [system.mean_left(i, age) for i, age in enumerate(system.ages_today)]

    def draw(individuals: int) -> Array:
        lives = np.column_stack([first, *[system.mean_lives] * (individuals - 1)])
        lives = np.clip(np.ceil(lives), 1, system.horizon + 1).astype(np.int64)
        lives[system.due_today, 0] = 0
        return np.asarray(lives)

    scenario, steps = Scenario(draw), system.instance.horizon
    margins = range(0, system.horizon + 1, -(-steps // _MOST_MARGINS) * system.ticks)
    policies = (AgePolicy(np.maximum(system.mean_lives - margin, 0)) for margin in margins)
    return min(policies, key=lambda policy: history(system, policy, scenario, budget).weight)


def value_policy(situation: Situation) -> Array:
    """Definition 6: replace a dear part once its remaining value is at most the occasion cost."""
    system, ages, chosen = situation._system, situation._ages, situation._due.copy()
    for i in np.flatnonzero(~chosen).tolist() if chosen.any() else ():
        if system.prices[i] > system.occasion_cost:
            fraction_left = system.mean_left(i, ages[i]) / system.mean_lives[i]
            chosen[i] = fraction_left <= system.occasion_cost / system.prices[i]
        else:
            chosen[i] = ages[i] >= _YOUNGEST_REPLACED * system.mean_lives.min()
    return chosen


def optimization_policy(situation: Situation) -> Array:
    """Definition 7: solve model (11) with expected lives, and do what it does today.

    Today is step 1 of an instance in which a part is due then. Among equal plans, a part waits.
    """
    system, chosen = situation._system, situation._due.copy()
    if not chosen.any():
        return chosen
    horizon = (system.horizon - situation._now) // system.ticks + 1
    parts = {}
    for i, (age, mean) in enumerate(zip(situation._ages, system.mean_lives, strict=True)):
        life = max(1, round(mean / system.ticks))
        left = 0 if chosen[i] else max(1, round(system.mean_left(i, age) / system.ticks))
        if left < horizon:
            # A part that is as good as new takes a new one's place in the plan.
            first = left + 1 if left < life else 1
            parts[i] = Component(str(i), life, system.prices[i], remaining_life=first), left < life
    instance = Instance(
        [part for part, _ in parts.values()], horizon=horizon, occasion_cost=system.occasion_cost
    )
    solution = any_cheapest(instance, Budget(situation._budget.remaining))
    if not solution.is_optimal:
        raise LimitReached(solution.status)
    for i, (part, is_worn) in parts.items():
        chosen[i] |= is_worn and 1 in (
            greedy_plan(part, solution.schedule.occasions, horizon) or ()
        )
    return chosen
